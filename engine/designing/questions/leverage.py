"""What to improve next: the output that a shorter task, another buffer place or another person would bring.

Tasks and places are tried on the line as it stands. Gains are in percent.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine import limits
from engine.designing import splits
from engine.designing.choosing import Chooser
from engine.designing.question import Question, Resources
from engine.designing.result import BALANCED, Design
from engine.designing.search import buffers as buffering
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.rounds import Search
from engine.model import Layout

SAVING = 0.1
_NUDGE = 0.01
"""Small enough to measure a station's own effect on the line, before another station takes over."""
_TIMES_IN_ALL = 200_000_000
_MOST_TIMES_IN_ONE = 4_000_000
"""The station times to simulate: for all estimates together, and for one."""
_BALANCING_WORK = 4_000_000


@dataclass(frozen=True)
class Leverage:
    """What each possible improvement of the kept line would gain."""

    task_gains: tuple[float, ...]
    """The gain if a task took a tenth less, on every item."""
    station_effects: tuple[float, ...]
    """The gain for each percent that a station is made faster. These add up to about 1."""
    best_gap: int | None
    place_gain: float | None
    """Where one more buffer place does most, and its gain. None on a line of one station."""
    person_gain: float | None
    """With all tasks rebalanced. None with mixed workers, since a newcomer's times are unknown."""

    @property
    def bottleneck(self) -> int:
        """The station whose speed affects output most."""
        return int(np.argmax(self.station_effects))


def _with_another_person(design: Design, resources: Resources) -> Layout:
    instance = design.instance
    layout = design.kept.layout
    people = layout.people + 1
    request = replace(design.request, buffer_budget=min(sum(layout.buffers), limits.BUFFER_PLACES))
    if request.stations:
        max_parallel = 1
    else:
        max_parallel = request.max_parallel or max(
            splits.workplaces_needed(instance, people), *layout.workplaces
        )
    params = replace(resources.params, balancing_work=_BALANCING_WORK)
    chooser = Chooser(instance, request, design.lines[BALANCED].layout.sequence, resources.budget, params)
    start = chooser.balanced_for(people, max_parallel)
    search = Search(
        instance,
        Evaluator(instance, request, start),
        [start],
        rng=request.stream(instance, "person"),
        stop=resources.budget.stop_after(),
        params=params,
    )
    search.run(params.rounds_for_a_variation)
    return search.best(1)[0]


def _work_out(design: Design, resources: Resources) -> Leverage:
    instance = design.instance
    layout = design.kept.layout
    tasks = np.arange(len(instance.tasks))
    station_of = np.array(layout.stations)
    estimates = len(tasks) + 2 * layout.length
    evaluator = Evaluator(
        instance,
        design.request,
        layout,
        size=min(_MOST_TIMES_IN_ONE, _TIMES_IN_ALL // estimates),
        settled_after=resources.sample.stretched_for(layout).length.warmup,
    )
    moments = evaluator.task_moments(layout)
    cycle = evaluator.cycle(layout)

    def gain_if_shorter(which_tasks: np.ndarray, saving: float) -> float:
        shorter = moments.scaled(np.where(which_tasks, 1 - saving, 1.0))
        return 100 * (cycle / evaluator.cycle(layout, tasks=shorter) - 1)

    def measured_gain(other: Layout) -> float:
        return resources.sample.stretched_for(other).gain(other, over=layout).value

    def with_a_place_in(gap: int) -> Layout:
        return replace(layout, buffers=buffering.changed(layout.buffers, gap, 1))

    task_gains = [gain_if_shorter(tasks == task, SAVING) for task in tasks]
    station_effects = []
    for station in range(layout.length):
        here = station_of == station
        station_effects.append((gain_if_shorter(here, _NUDGE) - gain_if_shorter(here, -_NUDGE)) / 2)
    best_gap = min(
        range(layout.length - 1), key=lambda gap: evaluator.cycle(with_a_place_in(gap)), default=None
    )
    can_grow = not instance.workers and layout.people < limits.STATIONS
    return Leverage(
        task_gains=tuple(task_gains),
        station_effects=tuple(station_effects),
        best_gap=best_gap,
        place_gain=None if best_gap is None else measured_gain(with_a_place_in(best_gap)),
        person_gain=measured_gain(_with_another_person(design, resources)) if can_grow else None,
    )


QUESTION = Question(key="leverage", answer_type=Leverage, work_out=_work_out)
