"""When a search must stop: at a deadline, or after an amount of work."""

import time

import numba
import numpy as np

from engine.compiled import kernel

WORK, NEXT_LOOK, DEADLINE, MOST_WORK = range(4)
_WORK_BETWEEN_LOOKS = 2_000_000


def start(seconds: float, work: float = np.inf) -> np.ndarray:
    """A new clock. Work is counted in search steps, so a search limited by work alone is repeatable."""
    return np.array([0.0, _WORK_BETWEEN_LOOKS, time.perf_counter() + seconds, work])


def is_over(clock: np.ndarray) -> bool:
    return bool(clock[WORK] >= clock[MOST_WORK] or time.perf_counter() >= clock[DEADLINE])


@numba.njit(cache=True, nogil=False)
def _now() -> float:
    with numba.objmode(now="float64"):
        now = time.perf_counter()
    return now


@kernel
def spend(clock: np.ndarray, work: int) -> bool:
    """Count work, and say whether to stop. Each look at the time also lets Python handle Ctrl-C."""
    clock[WORK] += work
    if clock[WORK] >= clock[NEXT_LOOK]:
        clock[NEXT_LOOK] = clock[WORK] + _WORK_BETWEEN_LOOKS
        if _now() >= clock[DEADLINE]:
            clock[MOST_WORK] = 0.0
    return clock[WORK] >= clock[MOST_WORK]
