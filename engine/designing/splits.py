"""Ways to split people among stations. A split is the number of workplaces at each."""

import heapq
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from engine import graph, limits
from engine.balancing.grouping import groups_of
from engine.model import Instance

Split = tuple[int, ...]

_ORDERS = 4
_MOST_SCORED = 40
_MARGINS = (1.0, 0.96, 0.92)
"""Tasks are also cut into stations for these shares of a takt, which leaves room for variation."""


def longest_work(instance: Instance, with_repairs: bool = True) -> float:
    """The longest time of a task, or of tasks that must share a station, with the fastest workers."""
    slowing = np.ones(len(instance.tasks))
    if with_repairs:
        for task, stoppage in instance.task_stoppages:
            slowing[task] += stoppage.delay
        if instance.workplace_stoppage:
            slowing += instance.workplace_stoppage.delay
    times = np.array(instance.times).min(axis=1) * slowing
    return float(groups_of(instance).summed(times).max())


def workplaces_for(work: float, cycle: float) -> int:
    """The parallel workplaces that do so much work on each item within a cycle time."""
    return min(limits.WORKPLACES, max(1, math.ceil(work / cycle * (1 - 1e-12))))


def workplaces_needed(instance: Instance, people: int) -> int:
    """The parallel workplaces that the longest task needs, if this many people are to be evenly loaded."""
    return workplaces_for(longest_work(instance), instance.total_time / people)


class _Cut(NamedTuple):
    """The best way to staff the first few tasks. Smaller is better, field by field."""

    people: float
    tie_break: int
    last_workplaces: int


def _cut(times: np.ndarray, cycle: float, most: int, few_stations: bool) -> Split:
    """The fewest people for tasks in a fixed order, on the fewest stations or else on the most.

    A station with k people that ends at a task is best begun as early as k cycles allow. So the best cut of
    the first tasks follows from the best cuts of fewer. The result is empty if no cut fits.
    """
    ends = np.r_[0, times.cumsum()]
    earliest_start = {
        k: np.searchsorted(ends, ends - k * cycle * (1 + 1e-12)).tolist() for k in range(1, most + 1)
    }
    tie_step = 1 if few_stations else -1
    best = [_Cut(0, 0, 0)]
    for end in range(1, len(ends)):
        candidates = []
        for k, starts in earliest_start.items():
            if starts[end] < end:
                before = best[starts[end]]
                candidates.append((before.people + k, before.tie_break + tie_step, k))
        best.append(_Cut(*min(candidates, default=(math.inf, 0, 0))))

    backwards = []
    end = len(times)
    while end and best[end].people < math.inf:
        backwards.append(best[end].last_workplaces)
        end = earliest_start[best[end].last_workplaces][end]
    return tuple(reversed(backwards))


def _tightest(times: np.ndarray, people: int, most: int, few_stations: bool) -> Split:
    """The cut with the shortest cycle time that needs no more than this many people, by bisection."""
    low = times.sum() / people
    high = times.sum()
    while high > low * 1.005:
        middle = math.sqrt(low * high)
        if 0 < sum(_cut(times, middle, most, few_stations)) <= people:
            high = middle
        else:
            low = middle
    return _cut(times, high, most, few_stations)


def _orders(instance: Instance, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """The groups' times as they are listed, and in other orders that keep the precedences."""
    groups = groups_of(instance)
    count = len(groups.times)
    for turn in range(_ORDERS):
        label = rng.permutation(count) if turn else np.arange(count)
        order = graph.topological_order(count, [(label[a], label[b]) for a, b in groups.arcs])
        yield groups.times[np.argsort(label)[order], 0]


def _first_splits(
    instance: Instance, people: int, most: int, takt: float | None, rng: np.random.Generator
) -> list[Split]:
    """One person at each station, and the cuts of a few task orders. Spare people get stations of
    their own."""
    cuts = [(1,) * people]
    for times in _orders(instance, rng):
        cuts.append(_tightest(times, people, most, few_stations=False))
        cuts.append(_tightest(times, people, most, few_stations=True))
        if takt:
            cuts += [_cut(times, takt * margin, most, few_stations=False) for margin in _MARGINS]
    filled = (cut + (1,) * (people - sum(cut)) for cut in cuts if 0 < sum(cut) <= people)
    return list(dict.fromkeys(filled))


def _neighbours(split: Split, most: int) -> Iterator[Split]:
    """The splits in which two neighbours join, swap or pass a person on, or a person gets a new station."""
    for station, here in enumerate(split):
        before = split[:station]
        after = split[station + 1 :]
        endings: list[Split] = [(1, here - 1, *after), (here - 1, 1, *after)]
        if after:
            there, *rest = after
            endings += [
                (here + there, *rest),
                (there, here, *rest),
                (here - 1, there + 1, *rest),
                (here + 1, there - 1, *rest),
            ]
        for ending in endings:
            if 1 <= min(ending) <= max(ending) <= most:
                yield before + ending


def promising(
    instance: Instance,
    people: int,
    most: int,
    takt: float | None,
    score: Callable[[Split], float],
    rng: np.random.Generator,
) -> dict[Split, float]:
    """Good splits with their scores, the lowest first. A `score` is infinite where a split has no line.

    They come from cuts of a few task orders, and then from the neighbours of the best so far. A small line
    has all of its splits scored.
    """
    scores: dict[Split, float] = {}
    first_splits = _first_splits(instance, people, most, takt, rng)
    waiting = [(-math.inf, float(turn), split) for turn, split in enumerate(first_splits)]
    while waiting and len(scores) < _MOST_SCORED:
        _, _, split = heapq.heappop(waiting)
        if split in scores:
            continue
        scores[split] = score(split)
        for neighbour in _neighbours(split, most):
            heapq.heappush(waiting, (scores[split], rng.random(), neighbour))
    ranked = sorted(scores, key=scores.__getitem__)
    return {split: scores[split] for split in ranked if scores[split] < math.inf}
