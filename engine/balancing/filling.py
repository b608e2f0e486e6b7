"""Whether an instance has a task for every station of a line."""

from typing import NamedTuple

import numpy as np

from engine import graph
from engine.balancing.grouping import Groups, groups_of
from engine.model import Instance


class _Window(NamedTuple):
    """The first and the last station that a group of tasks can have."""

    first: int
    last: int


def _windows(groups: Groups, stations: int) -> list[_Window]:
    """Each group's window, by its own allowed stations and those of its predecessors and successors."""
    positions = [np.flatnonzero(row) for row in groups.allowed_on(stations)]
    first = [int(allowed.min(initial=stations)) for allowed in positions]
    last = [int(allowed.max(initial=-1)) for allowed in positions]
    order = graph.topological_order(len(first), groups.arcs)
    position_of = {group: position for position, group in enumerate(order)}
    arcs = sorted(groups.arcs, key=lambda arc: position_of[arc[0]])
    for before, after in arcs:
        first[after] = max(first[after], first[before])
    for before, after in reversed(arcs):
        last[before] = min(last[before], last[after])
    return list(map(_Window, first, last))


def leaves_a_station_empty(instance: Instance, stations: int) -> bool:
    """Whether lines of this length must have an empty station: the tasks are too few, or are tied elsewhere.

    Each station in turn takes the waiting group whose last possible station comes soonest. No other choice
    fills more stations. Gaps in a list of allowed stations are not considered, so False proves nothing.

    Raises:
        BowlineError: The instance's rules contradict each other.
    """
    waiting = sorted(_windows(groups_of(instance), stations), key=lambda window: window.last)
    if any(window.first > window.last for window in waiting):
        return False  # No line of this length exists, and the solver says why.
    for station in range(stations):
        taken = next((window for window in waiting if window.first <= station <= window.last), None)
        if taken is None:
            return True
        waiting.remove(taken)
    return False
