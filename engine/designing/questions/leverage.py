"""What to improve next: the output that a shorter task, another buffer place or another person would bring.

Tasks and places are tried on the line as it stands. Gains are in percent.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from engine import limits
from engine.designing import splits
from engine.designing.budget import Budget
from engine.designing.choosing import Chooser
from engine.designing.result import BALANCED, Answer
from engine.designing.sample import Sample
from engine.designing.search import buffers as buffering
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import SearchParams
from engine.designing.search.rounds import Search
from engine.model import Layout
from engine.simulation.streams import stream

SAVING = 0.1
_NUDGE = 0.01
"""Small enough to measure a station's own hold on the line, before another station takes over."""
_TIMES_IN_ALL, _MOST_TIMES = 200_000_000, 4_000_000
_WORK = 4_000_000


@dataclass(frozen=True)
class Leverage:
    tasks: tuple[float, ...]
    """The gain if a task took a tenth less, on every item."""
    stations: tuple[float, ...]
    """The gain for each percent that a station is made faster. These add up to about 1."""
    gap: int | None
    place: float | None
    """Where one more buffer place does most, and its gain. None on a line of one station."""
    person: float | None
    """With all tasks rebalanced. None with mixed workers, since a newcomer's times are unknown."""

    @property
    def bottleneck(self) -> int:
        return int(np.argmax(self.stations))

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        return cls(
            tuple(saved["tasks"]), tuple(saved["stations"]), saved["gap"], saved["place"], saved["person"]
        )


def _with_another_person(answer: Answer, layout: Layout, budget: Budget) -> Layout:
    instance, people = answer.instance, sum(layout.workplaces) + 1
    request = replace(answer.request, buffer_budget=min(sum(layout.buffers), limits.BUFFER_PLACES))
    needed = splits.workplaces_for(splits.longest_work(instance), instance.total_time / people)
    most = 1 if request.stations else request.max_parallel or max(needed, *layout.workplaces)
    chooser = Chooser(
        instance, request, answer.lines[BALANCED].layout.sequence, budget, SearchParams(balancing_work=_WORK)
    )
    start = chooser.balanced_for(people, most)
    rng = stream(request.seed, instance.fingerprint, "design", "person")
    bench = Evaluator(instance, request, start)
    search = Search(instance, bench, [start], rng=rng, stop=budget.stop_after(), params=SearchParams())
    search.run(SearchParams().rounds_for_a_variation)
    return search.best(1)[0]


def leverage(answer: Answer, trial: Sample, budget: Budget) -> Leverage:
    instance, layout = answer.instance, answer.kept.layout
    at, stations = np.array(layout.stations), range(len(layout.workers))
    size = min(_MOST_TIMES, _TIMES_IN_ALL // (len(at) + 2 * len(stations)))
    bench = Evaluator(instance, answer.request, layout, size, trial.stretched_for(layout).length.warmup)
    times, cycle = bench.task_moments(layout), bench.cycle(layout)

    def gain(saved: np.ndarray) -> float:
        return 100 * (cycle / bench.cycle(layout, tasks=times.scaled(1 - saved)) - 1)

    def measured(other: Layout) -> float:
        return trial.stretched_for(other).gain(other, over=layout).value

    by_task = tuple(gain(SAVING * (np.arange(len(at)) == task)) for task in range(len(at)))
    by_station = tuple((gain(_NUDGE * (at == s)) - gain(-_NUDGE * (at == s))) / 2 for s in stations)
    roomier = [replace(layout, buffers=buffering.changed(layout.buffers, gap, 1)) for gap in stations[:-1]]
    best = min(roomier, key=bench.cycle, default=None)
    can_grow = not instance.workers and sum(layout.workplaces) < limits.STATIONS
    return Leverage(
        by_task,
        by_station,
        roomier.index(best) if best else None,
        measured(best) if best else None,
        measured(_with_another_person(answer, layout, budget)) if can_grow else None,
    )
