"""A walk on which every step is simulated. It finds what the surrogate knows nothing of: where buffer places
go, the launch sequence, and how variants, stoppages and overtaking play together."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.compiled import inner, part
from engine.designing.search import sampled
from engine.designing.search.annealing import Annealer, Schedule, anneal
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import StepOdds
from engine.designing.search.pressure import Surrogate
from engine.designing.search.sampled import COURSE, LIMIT, Run
from engine.model import Layout
from engine.model.sequence import Given
from engine.simulation.times.bits import uniform

_SWAP_ODDS = 0.3


class Stretch(NamedTuple):
    """Some steps of a walk, at one temperature and on one sample."""

    steps: int
    temperature: float
    slack: float
    """A simulation is given up once its line is this much time further behind than could be accepted."""
    launch_odds: float
    places_odds: float
    """The other steps change tasks and workers."""


class _Walker(NamedTuple):
    """The line that is walking. Its parts are views of `now`, so that one loop saves or restores them all."""

    now: np.ndarray
    accepted: np.ndarray
    accepted_course: np.ndarray
    group_of: np.ndarray  # [task]
    stations_in_use: int
    """Those with a task. A step must not empty one, since an empty station would pass for a buffer place."""


@part
def _any_below(count: int, words: np.ndarray) -> int:
    return int(uniform(words) * count)


@part
def _move_places(buffers: np.ndarray, words: np.ndarray) -> bool:
    """Move a buffer place, or now and then several, to another gap. That is often the next one.

    The last of the `buffers` is no gap, and one of the others must have a place.
    """
    gaps = len(buffers) - 1
    source = _any_below(gaps, words)
    while not buffers[source]:
        source = _any_below(gaps, words)
    target = _any_below(gaps, words)
    if uniform(words) < 0.5:
        target = source + 2 * _any_below(2, words) - 1
    if target == source or not 0 <= target < gaps:
        return False
    share = uniform(words) * uniform(words)
    places = 1 + int(share * share * buffers[source])
    buffers[source] -= places
    buffers[target] += places
    return True


@part
def _reverse(order: np.ndarray, first: int, last: int) -> None:
    while first < last:
        order[first], order[last] = order[last], order[first]
        first += 1
        last -= 1


@part
def _move_launch(order: np.ndarray, words: np.ndarray) -> bool:
    """Swap two items of the launch sequence, or let two neighbouring runs of items change places."""
    one = _any_below(len(order), words)
    other = _any_below(len(order), words)
    first = min(one, other)
    last = max(one, other)
    if uniform(words) < _SWAP_ODDS:
        order[first], order[last] = order[last], order[first]
        return order[first] != order[last]
    cut = first + _any_below(last - first, words)
    for start, end in ((first, cut), (cut + 1, last), (first, last)):
        _reverse(order, start, end)
    return first < last


@part
def _stations_in_use(annealer: Annealer) -> int:
    count = 0
    for size in annealer.line.sizes:
        count += size > 0
    return count


@inner
def _walk(
    walker: _Walker,
    stretch: Stretch,
    run: Run,
    annealer: Annealer,
    model: Surrogate,
    schedule: Schedule,
    odds: StepOdds,
) -> None:
    """Take Metropolis steps on the simulated cycle. The first turn takes no step, and only
    simulates the start.

    A change of tasks is the annealer's next accepted step, so that hopeless ones are never simulated. Most
    others fall behind within a few items, and are given up there.
    """
    words = annealer.words
    course = run.flow.course
    cycle = np.inf
    for turn in range(stretch.steps + 1):
        kind = uniform(words)
        if not turn:
            is_changed = True
        elif kind < stretch.launch_odds:
            is_changed = _move_launch(run.order, words)
        elif kind > 1 - stretch.places_odds:
            is_changed = _move_places(run.buffers[annealer.slots.first : annealer.slots.last + 1], words)
        else:
            is_changed = anneal(annealer, model, schedule, odds) > 0
            is_changed &= _stations_in_use(annealer) >= walker.stations_in_use

        margin = -stretch.temperature * math.log(uniform(words))
        reached = np.inf
        if is_changed:
            for task in range(len(run.stations)):
                run.stations[task] = annealer.line.at[walker.group_of[task]]
            for check in range(course.shape[1]):
                behind = margin * (check + 1) * sampled.ITEMS_BETWEEN_CHECKS + stretch.slack
                course[LIMIT, check] = walker.accepted_course[check] + behind if turn else np.inf
            sampled.add_up(run)
            reached = sampled.cycle(run)

        if reached < cycle + margin:
            cycle = reached
            for check in range(course.shape[1]):
                walker.accepted_course[check] = course[COURSE, check]
            for index in range(len(walker.now)):
                walker.accepted[index] = walker.now[index]
        else:
            for index in range(len(walker.now)):
                walker.now[index] = walker.accepted[index]


class Walk:
    """A line on its walk, stretch by stretch. It keeps its stations and workplaces.

    Args:
        annealer: Stands on the same line, with a slot for each station.
        model, schedule, odds: How the annealer proposes one change of tasks.
    """

    def __init__(
        self,
        start: Layout,
        group_of: np.ndarray,
        annealer: Annealer,
        model: Surrogate,
        schedule: Schedule,
        odds: StepOdds,
    ) -> None:
        self._start = start
        order = start.sequence.variants if isinstance(start.sequence, Given) else (0,)
        parts = [annealer.line.at, annealer.line.workers, np.array((*start.buffers, 0)), np.array(order)]
        now = np.concatenate(parts, dtype=np.int64)
        ends = np.cumsum([len(part) for part in parts])
        self._at, self._workers, self._buffers, self._order = np.split(now, ends[:-1])
        self._walker = _Walker(now, now.copy(), np.empty(0), group_of, len(set(start.stations)))
        annealer = annealer._replace(line=annealer.line._replace(at=self._at, workers=self._workers))
        self._proposing = (annealer, model, schedule, odds)

    def take(self, stretch: Stretch, evaluator: Evaluator) -> Layout:
        """Walk on for a stretch, on this evaluator's sample, and return the line that is reached."""
        start = self._start
        run = evaluator.run_of(start)._replace(
            workers=self._workers, buffers=self._buffers, order=self._order
        )
        walker = self._walker._replace(accepted_course=np.empty(run.flow.course.shape[1]))
        _walk(walker, stretch, run, *self._proposing)
        return replace(
            start,
            stations=tuple(self._at[walker.group_of].tolist()),
            workers=tuple(self._workers.tolist()),
            buffers=tuple(self._buffers[:-1].tolist()),
            sequence=Given(tuple(self._order.tolist())).simplest() if stretch.launch_odds else start.sequence,
        )
