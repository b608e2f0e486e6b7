"""Whether an instance has work for every station of a line."""

from engine import graph
from engine.balancing.grouping import Groups, groups_of
from engine.model import Instance


def _windows(groups: Groups, stations: int) -> list[tuple[int, int]]:
    """Each group's first and last possible station, by its allowed stations and those of its neighbours."""
    first = [min(allowed, default=1) for allowed in groups.allowed]
    last = [min(stations, max(allowed, default=stations)) for allowed in groups.allowed]
    turn = {group: n for n, group in enumerate(graph.topological_order(len(first), groups.arcs))}
    arcs = sorted(groups.arcs, key=lambda arc: turn[arc[0]])
    for before, after in arcs:
        first[after] = max(first[after], first[before])
    for before, after in reversed(arcs):
        last[before] = min(last[before], last[after])
    return list(zip(first, last, strict=True))


def leaves_a_station_empty(instance: Instance, stations: int) -> bool:
    """True if lines of this length must have an empty station: the tasks are too few, or are tied elsewhere.

    Each station in turn takes the waiting group whose last possible station comes soonest. No other choice
    fills more stations. Gaps in a list of allowed stations are not considered, so False proves nothing.

    Raises:
        BowlineError: The instance's rules contradict each other.
    """
    waiting = sorted(_windows(groups_of(instance), stations), key=lambda window: window[1])
    if any(first > last for first, last in waiting):
        return False  # No line of this length exists, and the solver says why.
    for station in range(1, stations + 1):
        taken = next(((first, last) for first, last in waiting if first <= station <= last), None)
        if taken is None:
            return True
        waiting.remove(taken)
    return False
