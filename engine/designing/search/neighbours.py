"""Small changes to a line, for a search that simulates each of them."""

from dataclasses import replace

import numpy as np

from engine import limits
from engine.balancing.grouping import Groups
from engine.designing.search import buffers as buffering
from engine.model import Layout
from engine.model.sequence import Given

_LONGEST_DOUBLED = 12
_DOUBLING_ODDS = 0.3


def moved_tasks(layout: Layout, groups: Groups, nearness: float, rng: np.random.Generator) -> Layout:
    """Move a group of tasks to another station, and half the time another one back. That may break a rule."""
    stations = np.array(layout.stations)
    task = rng.integers(len(stations))
    source = stations[task]
    distance = 1 + int(rng.random() ** nearness * (layout.length - 1))
    target = (source + rng.choice([-distance, distance])) % layout.length
    at_target = np.flatnonzero(stations == target)
    if rng.random() < 0.5 and len(at_target):
        stations[groups.of == groups.of[rng.choice(at_target)]] = source
    stations[groups.of == groups.of[task]] = target
    return replace(layout, stations=tuple(stations.tolist()))


def with_a_move_undone(layout: Layout, today: Layout, groups: Groups) -> list[Layout]:
    """For each task that has moved, the line with its group back where it was. That may break a rule."""
    now = np.array(layout.stations)
    home = np.array(today.stations)
    layouts = []
    for task in np.flatnonzero((now != home) & (home < layout.length)):
        undone = np.where(groups.of == groups.of[task], home[task], now)
        layouts.append(replace(layout, stations=tuple(undone.tolist())))
    return layouts


def moved_place(layout: Layout, rng: np.random.Generator) -> Layout:
    """Move one buffer place to a random gap. The line must have one."""
    fewer = buffering.changed(layout.buffers, int(rng.choice(np.flatnonzero(layout.buffers))), -1)
    return replace(layout, buffers=buffering.changed(fewer, int(rng.integers(len(fewer))), 1))


def moved_launch(layout: Layout, period: int, rng: np.random.Generator) -> Layout:
    """Move one item in the launch sequence, or swap two. A short sequence may grow to two periods."""
    if not isinstance(layout.sequence, Given):
        return layout
    order = layout.sequence.variants
    may_double = 2 * period <= min(_LONGEST_DOUBLED, limits.SEQUENCE)
    is_doubled = len(order) > period or (may_double and rng.random() < _DOUBLING_ODDS)
    length = 2 * period if is_doubled else period
    items = list(order) * (length // len(order))
    first, second = rng.choice(len(items), 2, replace=False)
    if rng.random() < 0.5:
        items[first], items[second] = items[second], items[first]
    else:
        items.insert(second, items.pop(first))
    return replace(layout, sequence=Given(tuple(items)).simplest())
