"""The chain of work that decides when a serial line finishes, and so how that time answers to the loads."""

import numpy as np

from engine.compiled import inner

_ARRIVAL, _OWN_STATION, _ROOM = range(3)
"""What a departure waited for last."""


@inner
def trace(
    means: np.ndarray,
    sds: np.ndarray,
    places: int,
    draws: np.ndarray,
    left: np.ndarray,
    waited: np.ndarray,
    on_path: np.ndarray,
    draws_on_path: np.ndarray,
) -> float:
    """The time for all items, where item i takes means[s] + sds[s] * draws[i, s] at station s.

    That time is the sum of the times on one path back through the recursion of `serial.advance`. So its
    derivative by means[s] is the number of those at station s, which is added to `on_path`, and by sds[s]
    the sum of their draws, added to `draws_on_path`.

    `left` is a zeroed ring of `places + 2` rows, with a column to spare at each end. `waited` is scratch.
    """
    items, stations = draws.shape
    now = 0
    for item in range(items):
        before = now
        now = now + 1 if now <= places else 0
        ahead = now + 1 if now <= places else 0
        for s in range(stations):
            arrives = left[now, s]
            free = left[before, s + 1]
            room = left[ahead, s + 2]
            done = max(arrives, free) + max(0.0, means[s] + sds[s] * draws[item, s])
            left[now, s + 1] = max(done, room)
            started_after = _OWN_STATION if free >= arrives else _ARRIVAL
            waited[item, s] = _ROOM if room > done else started_after

    item = items - 1
    s = stations - 1
    while item >= 0:
        if waited[item, s] == _ROOM:
            item -= places + 1
            s += 1
            continue
        if means[s] + sds[s] * draws[item, s] > 0:
            on_path[s] += 1.0
            draws_on_path[s] += draws[item, s]
        if waited[item, s] == _ARRIVAL:
            s -= 1
        else:
            item -= 1
    return left[now, stations]
