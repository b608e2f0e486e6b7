"""What to improve next: the output that a shorter task, another buffer place or another person would bring.

Tasks and places are tried on the line as it stands. Gains are in percent.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine import limits
from engine.designing.question import Question, Resources
from engine.designing.result import Design
from engine.designing.search import buffers as buffering
from engine.designing.search.evaluator import Evaluator
from engine.designing.variations import Variations
from engine.model import Layout

SAVING = 0.1
_NUDGE = 0.01
"""Small enough to measure a station's own effect on the line, before another station takes over."""
_DECIMALS = 4
"""Of a gain in percent. Beyond them, the evaluator has only rounding."""
_TIMES_IN_ALL = 600_000_000
_TIMES_FOR_A_SECOND = 60_000_000
_MOST_TIMES_IN_ONE = 4_000_000
"""The station times to simulate: for all estimates together, for each second of the time limit,
and for one."""
_MOST_SIMULATED = 150
"""Of the tasks, and of the gaps. The others' gains follow from their stations' effects."""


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
    """Over the best line found for as many people as now. None with mixed workers, since a newcomer's times
    are unknown."""

    @property
    def bottleneck(self) -> int:
        """The station whose speed affects output most."""
        return int(np.argmax(self.station_effects))


def _person_gain(design: Design, resources: Resources) -> float | None:
    """What one more person adds, beyond all that rebalancing gives without them."""
    layout = design.kept.layout
    budget = resources.budget
    if design.instance.workers or layout.people >= limits.STATIONS:
        return None
    variations = Variations(design, layout, "person", budget, resources.params)
    stop = budget.until(share=0.4)
    without = layout
    if not stop():
        without = variations.best_for(layout.people, stop) or layout
    larger = variations.best_for(layout.people + 1, budget.until()) or without
    sample = resources.sample.stretched_for(larger)
    return max(0.0, min(sample.gain(larger, over=smaller).value for smaller in (without, layout)))


def _task_gains(
    layout: Layout,
    evaluator: Evaluator,
    station_effects: np.ndarray,
    gain_if_shorter: Callable[[np.ndarray, float], float],
) -> np.ndarray:
    """Each task's gain. The most promising tasks are simulated, and the others keep in proportion
    to those."""
    stations = np.array(layout.stations)
    tasks = np.arange(len(stations))
    times = evaluator.tasks.means[tasks, np.array(layout.workers)[stations]] @ evaluator.shares
    share_of_station = times / np.maximum(np.bincount(stations, times), limits.SHORTEST_TIME)[stations]
    gains = 100 * SAVING * share_of_station * np.maximum(station_effects[stations], 0)
    promising = np.argsort(-gains, kind="stable")[:_MOST_SIMULATED]
    simulated = np.array([gain_if_shorter(tasks == task, SAVING) for task in promising])
    gains *= min(1.0, simulated.sum() / (gains[promising].sum() or 1.0))
    gains[promising] = simulated
    return gains


def _work_out(design: Design, resources: Resources) -> Leverage:
    layout = design.kept.layout
    estimates = (
        min(len(layout.stations), _MOST_SIMULATED) + 2 * layout.length + min(layout.length, _MOST_SIMULATED)
    )
    times_in_all = min(_TIMES_IN_ALL, int(_TIMES_FOR_A_SECOND * design.request.time_limit))
    evaluator = Evaluator(
        design.instance,
        design.request,
        layout,
        size=min(_MOST_TIMES_IN_ONE, times_in_all // estimates),
        settled_after=resources.sample.stretched_for(layout).warmup,
    )
    cycle = evaluator.cycle(layout)

    def gain_if_shorter(which_tasks: np.ndarray, saving: float) -> float:
        shorter = evaluator.tasks.scaled(np.where(which_tasks, 1 - saving, 1.0))
        return round(100 * (cycle / evaluator.cycle(layout, shorter) - 1), _DECIMALS)

    def with_a_place_in(gap: int) -> Layout:
        return replace(layout, buffers=buffering.changed(layout.buffers, gap, 1))

    stations = np.array(layout.stations)
    effects = np.zeros(layout.length)
    for station in range(layout.length):
        here = stations == station
        effects[station] = (gain_if_shorter(here, _NUDGE) - gain_if_shorter(here, -_NUDGE)) / 2

    gaps = sorted(np.argsort(-effects[:-1] - effects[1:], kind="stable")[:_MOST_SIMULATED].tolist())
    best_gap = min(gaps, key=lambda gap: evaluator.cycle(with_a_place_in(gap)), default=None)
    place_gain = None
    if best_gap is not None:
        buffered = with_a_place_in(best_gap)
        place_gain = resources.sample.stretched_for(buffered).gain(buffered, over=layout).value
    person_gain = _person_gain(design, resources)
    return Leverage(
        task_gains=tuple(_task_gains(layout, evaluator, effects, gain_if_shorter).tolist()),
        station_effects=tuple(effects.tolist()),
        best_gap=best_gap,
        place_gain=place_gain,
        person_gain=person_gain,
    )


QUESTION = Question(key="leverage", answer_type=Leverage, work_out=_work_out)
