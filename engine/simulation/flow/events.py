"""One run of a line, event by event, for watching it. It needs no compiled kernel.

The recursions give the same times far faster, but not which item stands at which workplace.
"""

import heapq
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

Span = tuple[float, float]


@dataclass
class Visit:
    """An item's stay at a workplace. From `finished` until `left` it is blocked."""

    item: int
    station: int
    workplace: int
    started: float
    finished: float
    left: float = 0.0


def visits(
    time_of: Callable[[int, int], float], items: int, buffers: Sequence[int], workplaces: Sequence[int]
) -> list[Visit]:
    """Every visit, in the order of their starts, on a line that is empty at first.

    `time_of(item, station)` includes repairs.
    """
    last = len(workplaces) - 1
    now = 0.0
    begun: list[Visit] = []
    free = [deque(range(count)) for count in workplaces]
    waiting = [deque(range(items)), *(deque[int]() for _ in buffers)]
    blocked = [deque[Visit]() for _ in workplaces]
    working: list[tuple[float, int]] = []

    def advance(s: int) -> bool:
        """Start an item at station s or let one leave it, if either can be done."""
        if free[s] and waiting[s]:
            item = waiting[s].popleft()
            begun.append(Visit(item, s, free[s].popleft(), now, now + time_of(item, s)))
            heapq.heappush(working, (begun[-1].finished, len(begun) - 1))
        elif blocked[s] and (s == last or len(waiting[s + 1]) < buffers[s] + len(free[s + 1])):
            visit = blocked[s].popleft()
            visit.left = now
            free[s].append(visit.workplace)
            if s < last:
                waiting[s + 1].append(visit.item)
        else:
            return False
        return True

    changed = [0]
    while changed or working:
        if not changed:
            now, index = heapq.heappop(working)
            blocked[begun[index].station].append(begun[index])
            changed.append(begun[index].station)
        elif advance(s := changed.pop()):
            changed += range(max(0, s - 1), min(last, s + 1) + 1)
    return begun


class Reel(NamedTuple):
    """A run whose clock is 0 when the line has warmed up."""

    buffers: Sequence[int]
    workplaces: Sequence[int]
    visits: list[Visit]
    end: float
    """When the last item starts, after which the line would run empty."""
    repairs: Mapping[tuple[int, int], list[Span]] = {}
    """By item and station, counted from the visit's start."""
    variants: Sequence[int] = ()
    """By item."""


def reel(
    times: Sequence[Sequence[float]], buffers: Sequence[int], workplaces: Sequence[int], warmup: int
) -> Reel:
    """Run a line on station times, given by item and station, and start its clock after the warm-up."""
    all_visits = visits(lambda item, s: times[item][s], len(times), buffers, workplaces)
    finished = sorted(visit.left for visit in all_visits if visit.station == len(buffers))
    warmed_up = finished[warmup - 1]
    for visit in all_visits:
        visit.started -= warmed_up
        visit.finished -= warmed_up
        visit.left -= warmed_up
    last_start = max(visit.started for visit in all_visits if visit.station == 0)
    return Reel(buffers, workplaces, all_visits, end=last_start)
