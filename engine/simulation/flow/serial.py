"""The departure-time recursion of a serial line that blocks after service."""

import numpy as np

from engine.compiled import inner

BUSY, STARVED, STAY, SPAN = range(4)
"""The times that are added up while a line is measured."""
TALLIES = 4


@inner
def tally_stay(left: np.ndarray, now: int, spent: np.ndarray) -> None:
    """Add an item's time in the line. It starts as the item before it leaves the first station, and stays
    until it leaves the last."""
    stay = spent[STAY, 0]
    began = left[now - 1, 1]
    ended = left[now, -2]
    for lane in range(len(stay)):
        stay[lane] += ended[lane] - began[lane]


@inner
def read_clocks(left: np.ndarray, items: int, sign: float, took: np.ndarray, spent: np.ndarray) -> None:
    """Add each station's latest departure to its SPAN, and the last one's to `took`; or take them off."""
    latest = left[(items - 1) % len(left)]
    for lane in range(len(took)):
        took[lane] += sign * latest[-2, lane]
        for s in range(spent.shape[1]):
            spent[SPAN, s, lane] += sign * latest[s + 1, lane]


# Loops over replications are functions of their own. Written inside `advance`, the compiler would find that
# the rows of all stations together overlap, and give up its vector instructions.
@inner
def _depart(
    arrives: np.ndarray, free: np.ndarray, work: np.ndarray, room: np.ndarray, leaves: np.ndarray
) -> None:
    for lane in range(len(work)):
        leaves[lane] = max(max(arrives[lane], free[lane]) + work[lane], room[lane])


@inner
def _depart_and_tally(
    arrives: np.ndarray,
    free: np.ndarray,
    work: np.ndarray,
    room: np.ndarray,
    leaves: np.ndarray,
    busy: np.ndarray,
    starved: np.ndarray,
) -> None:
    for lane in range(len(work)):
        time = work[lane]
        freed = free[lane]
        start = max(arrives[lane], freed)
        leaves[lane] = max(start + time, room[lane])
        busy[lane] += time
        starved[lane] += start - freed


@inner
def advance(times: np.ndarray, buffers: np.ndarray, first: int, left: np.ndarray, spent: np.ndarray) -> None:
    """Move items `first`, `first + 1`, ... through the line, for several replications side by side.

    Item i starts at station s once it has left s - 1 and item i - 1 has left s. It leaves when it is
    finished and there is room, that is, when the item b[s] + 1 places ahead has left s + 1:

        D[i, s] = max(max(D[i, s-1], D[i-1, s]) + T[i, s], D[i - b[s] - 1, s+1])

    `times` is T by [item, station, replication]. `left` is a ring of the latest rows of D, at least
    max(b) + 2 long and all 0 at first. It has a column of zeros at each end, so that the first station
    is never starved and the last never blocked; `buffers` has a last entry for that column. Unless it is
    empty, `spent` gathers time by [BUSY | STARVED, station, replication], and at [STAY, 0] the time that
    items spend in the line. For the rest of its time a station is blocked.

    `feeds.py` repeats this recursion for normal times, so a change here belongs there too.
    """
    ring = len(left)
    for item in range(len(times)):
        now = (first + item) % ring
        for s in range(times.shape[1]):
            arrives = left[now, s]
            free = left[now - 1, s + 1]
            room = left[now - buffers[s] - 1, s + 2]
            work = times[item, s]
            leaves = left[now, s + 1]
            if len(spent):
                _depart_and_tally(arrives, free, work, room, leaves, spent[BUSY, s], spent[STARVED, s])
            else:
                _depart(arrives, free, work, room, leaves)
        if len(spent):
            tally_stay(left, now, spent)
