"""Small changes to a line, for a search that simulates each of them."""

from dataclasses import replace

import numpy as np

from engine import limits
from engine.balancing.grouping import Groups
from engine.designing.search import buffers as buffering
from engine.designing.search.tuning import StepOdds
from engine.model import Layout, launch

_LONGEST_DOUBLED = 12
_DOUBLING_ODDS = 0.3


def moved_tasks(layout: Layout, groups: Groups, rng: np.random.Generator) -> Layout:
    """A group of tasks goes to another station, and half the time another comes back. It may break a rule."""
    at = np.array(layout.stations)
    task = rng.integers(len(at))
    source, hop = at[task], 1 + int(rng.random() ** StepOdds().nearness * (len(layout.workers) - 1))
    target = (source + rng.choice([-hop, hop])) % len(layout.workers)
    if rng.random() < 0.5 and len(there := np.flatnonzero(at == target)):
        at[groups.of == groups.of[rng.choice(there)]] = source
    at[groups.of == groups.of[task]] = target
    return replace(layout, stations=tuple(at.tolist()))


def with_a_move_undone(layout: Layout, today: Layout, groups: Groups) -> list[Layout]:
    """For each task that has moved, the line with its group back where it was. It may break a rule."""
    at, home = np.array(layout.stations), np.array(today.stations)
    moved = np.flatnonzero((at != home) & (home < len(layout.workers)))
    undone = (np.where(groups.of == groups.of[task], home[task], at) for task in moved)
    return [replace(layout, stations=tuple(each.tolist())) for each in undone]


def moved_place(layout: Layout, rng: np.random.Generator) -> Layout:
    fewer = buffering.changed(layout.buffers, int(rng.choice(np.flatnonzero(layout.buffers))), -1)
    return replace(layout, buffers=buffering.changed(fewer, int(rng.integers(len(fewer))), 1))


def moved_launch(layout: Layout, period: int, rng: np.random.Generator) -> Layout:
    """One item changes its place in the sequence, or two swap. A short sequence may grow to two periods."""
    doubled = len(layout.sequence) > period or (
        2 * period <= min(_LONGEST_DOUBLED, limits.SEQUENCE) and rng.random() < _DOUBLING_ODDS
    )
    items = list(layout.sequence) * (period * (1 + doubled) // len(layout.sequence))
    a, b = rng.choice(len(items), 2, replace=False)
    if rng.random() < 0.5:
        items[a], items[b] = items[b], items[a]
    else:
        items.insert(b, items.pop(a))
    return replace(layout, sequence=launch.shortest(tuple(items)))
