"""The departure times of a line whose stations may have several workplaces, on which items can overtake."""

from typing import NamedTuple

import numpy as np

from engine.compiled import inner
from engine.simulation.flow.serial import BUSY, STARVED, tally_stay


class Held(NamedTuple):
    """The items at a station's other workplaces. Station s has the rows from `first[s]` to `first[s + 1]`."""

    first: np.ndarray
    finish: np.ndarray  # [row, replication]
    variant: np.ndarray
    passing_finish: np.ndarray  # [replication]: of the item that is being passed along
    passing_variant: np.ndarray


def held_at(workplaces: tuple[int, ...], lanes: int) -> Held:
    """The state at the start, when each of a station's other workplaces holds a finished item."""
    first = np.r_[0, np.cumsum(np.array(workplaces, np.int64) - 1)]
    rows = (first[-1], lanes)
    return Held(first, np.zeros(rows), np.zeros(rows, np.uint8), np.zeros(lanes), np.zeros(lanes, np.uint8))


@inner
def _let_earliest_pass(held: Held, s: int, has_variants: bool) -> None:
    """Of the passing item and those that station s holds, make the one that finishes first the
    passing one."""
    passing = held.passing_finish
    kind = held.passing_variant
    for row in range(held.first[s], held.first[s + 1]):
        finish = held.finish[row]
        variant = held.variant[row]
        if has_variants:
            for lane in range(len(passing)):
                if finish[lane] <= passing[lane]:
                    variant[lane], kind[lane] = kind[lane], variant[lane]
        for lane in range(len(passing)):
            earlier = min(finish[lane], passing[lane])
            later = max(finish[lane], passing[lane])
            finish[lane] = later
            passing[lane] = earlier


@inner
def advance(
    times: np.ndarray,
    launched: np.ndarray,
    buffers: np.ndarray,
    first: int,
    left: np.ndarray,
    held: Held,
    spent: np.ndarray,
) -> None:
    """Move items through a line as the serial `advance` does, but let them overtake at a station.

    At each step, the workplace that was freed in the last step takes the next item from upstream. Of the k
    items that the station then has, the one that finishes first is the next to leave:

        D[i, s] = max(least of (held finishes, max(D[i, s-1], D[i-1, s]) + T[i, s]), D[i - b[s] - 1, s+1])

    No item that starts later can leave before it, since its workplace is free only after that departure.
    The term for room is the serial one: a station with k workplaces has room for k - 1 more items, and its
    departures are k - 1 items behind.

    `times` is by [variant, step, station, replication]. With one row of variants it serves every item.
    """
    ring = len(left)
    has_variants = len(times) > 1
    passing = held.passing_finish
    kind = held.passing_variant
    for item in range(len(launched)):
        now = (first + item) % ring
        if has_variants:
            for lane in range(len(passing)):
                kind[lane] = launched[item, lane]
        for s in range(times.shape[2]):
            arrives = left[now, s]
            free = left[now - 1, s + 1]
            room = left[now - buffers[s] - 1, s + 2]
            leaves = left[now, s + 1]
            work = times[0, item, s]
            if has_variants:
                for lane in range(len(passing)):
                    passing[lane] = max(arrives[lane], free[lane]) + times[kind[lane], item, s, lane]
            else:
                for lane in range(len(passing)):
                    passing[lane] = max(arrives[lane], free[lane]) + work[lane]
            if len(spent):
                busy = spent[BUSY, s]
                starved = spent[STARVED, s]
                for lane in range(len(passing)):
                    start = max(arrives[lane], free[lane])
                    busy[lane] += passing[lane] - start
                    starved[lane] += start - free[lane]
            _let_earliest_pass(held, s, has_variants)
            for lane in range(len(passing)):
                leaves[lane] = max(passing[lane], room[lane])
        if len(spent):
            tally_stay(left, now, spent)
