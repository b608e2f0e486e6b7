"""When a search must stop: at a deadline, after an amount of work, or on Ctrl-C.

A clock is an array of three numbers, so that Python and a running kernel can both read and change it.
"""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

import numpy as np

from engine.compiled import part

Returned = TypeVar("Returned")

WORK, MOST_WORK, DEADLINE = range(3)
"""The places in a clock: the work done so far, its limit, and the last moment by `time.perf_counter`."""

_BRIEF_WORK = 3_000_000
"""This takes some hundredths of a second, which is too little to be worth a thread."""
_WATCH_SECONDS = 0.1
"""How often the watching thread wakes up, so that it notices Ctrl-C."""


def start(seconds: float, work: float = np.inf) -> np.ndarray:
    """Start a new clock. Work is counted in search steps, so a search limited by work alone repeats."""
    return np.array([0.0, work, time.perf_counter() + seconds])


def extend(clock: np.ndarray, seconds: float, work: float) -> None:
    """Put the deadline back by `seconds`, and allow exactly `work` more work from now on."""
    clock[MOST_WORK] = clock[WORK] + work
    clock[DEADLINE] += seconds


def uncounted(clock: np.ndarray, job: Callable[[], object]) -> None:
    """Do a job, and put the deadline back by the time that it takes."""
    started = time.perf_counter()
    job()
    clock[DEADLINE] += time.perf_counter() - started


def seconds_left(clock: np.ndarray) -> float:
    """The time until the deadline. It is negative after the deadline."""
    return clock[DEADLINE] - time.perf_counter()


def is_over(clock: np.ndarray) -> bool:
    """Whether the work or the time has run out."""
    return bool(clock[WORK] >= clock[MOST_WORK] or time.perf_counter() >= clock[DEADLINE])


@part
def spend(clock: np.ndarray, work: int) -> bool:
    """Count work in a kernel, and return whether the kernel must stop."""
    clock[WORK] += work
    return clock[WORK] >= clock[MOST_WORK]


def watched(
    clock: np.ndarray, most_work: float, search: Callable[..., Returned], *arguments: Any
) -> Returned:
    """Call a kernel that may do up to about `most_work`, and stop it at the deadline or on Ctrl-C.

    A kernel sees neither the time nor Ctrl-C. Unless it is sure to be brief, it therefore runs in another
    thread. This thread watches for both, and stops the kernel by lowering its limit on work to 0.
    """
    if most_work <= _BRIEF_WORK:
        return search(*arguments)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(search, *arguments)
        try:
            while not running.done() and seconds_left(clock) > 0:
                wait([running], min(seconds_left(clock), _WATCH_SECONDS))
        finally:
            if not running.done():
                clock[MOST_WORK] = 0.0
        return running.result()
