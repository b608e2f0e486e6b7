"""Any valid line at all, or the reason why there is none."""

import math
from dataclasses import replace

import numpy as np

from engine.balancing import clock as clocks
from engine.balancing.probing import MOST_EFFORT, Prober
from engine.balancing.problem import FOUND, UNKNOWN, Plan, Prepared
from engine.errors import BowlineError, quoted
from engine.model import CANNOT, Instance

_LEAST_SECONDS = 5.0


def _unlimited(prepared: Prepared, stations: int, clock: np.ndarray) -> tuple[int, Plan]:
    prober = Prober(prepared, np.ones(stations), clock)
    for effort in range(0, MOST_EFFORT, 2):
        outcome, plan = prober.probe(np.full(stations, prepared.most_ticks), effort)
        if outcome != UNKNOWN or clocks.is_over(clock):
            break
    return outcome, plan


def _freed(instance: Instance, free: set[int]) -> Instance:
    """The instance with some tasks open to every worker and station."""
    times = tuple((1.0,) * len(row) if task in free else row for task, row in enumerate(instance.times))
    allowed = tuple(() if task in free else listed for task, listed in enumerate(instance.allowed))
    return replace(instance, times=times, allowed=allowed)


def _conflict(instance: Instance, stations: int, clock: np.ndarray) -> list[int]:
    """Tasks whose restrictions cannot all hold: free each in turn, and keep it if that lets a line exist."""
    tied = [
        task
        for task, row in enumerate(instance.times)
        if CANNOT in row or (instance.allowed and instance.allowed[task])
    ]
    free: set[int] = set()
    for task in tied:
        if clocks.is_over(clock):
            break
        if _unlimited(Prepared(_freed(instance, free | {task})), stations, clock)[0] not in (FOUND, UNKNOWN):
            free.add(task)
    return [task for task in tied if task not in free]


def _restriction(instance: Instance, task: int) -> str:
    parts = []
    if instance.allowed and instance.allowed[task]:
        parts.append(f"only at station {', '.join(map(str, instance.allowed[task]))}")
    if CANNOT in instance.times[task]:
        able = [w for w, time in zip(instance.workers, instance.times[task], strict=True) if time < math.inf]
        parts.append(f"only by worker {', '.join(map(quoted, able))}")
    return f"{quoted(instance.tasks[task])} ({'; '.join(parts)})"


def first_line(prepared: Prepared, stations: int, seconds: float) -> Plan:
    """A line that keeps every rule, however unevenly it is loaded."""
    instance = prepared.instance
    if not prepared.mixed and not any(instance.allowed):
        even = (np.cumsum(prepared.fastest) - prepared.fastest / 2) / prepared.fastest.sum()
        return Plan(np.minimum(even * stations, stations - 1).astype(np.int64), np.zeros(stations, np.int64))
    clock = clocks.start(max(seconds, _LEAST_SECONDS))
    outcome, plan = _unlimited(prepared, stations, clock)
    if outcome == FOUND:
        return plan
    if outcome == UNKNOWN:
        raise BowlineError(f"{instance.name}: no valid line was found in the time limit. Allow more time.")
    named = [
        _restriction(instance, task) for task in _conflict(instance, stations, clocks.start(_LEAST_SECONDS))
    ]
    raise BowlineError(
        f"{instance.name}: no line of {stations} stations exists. The precedences cannot be kept with "
        f"task {' and task '.join(named[:20])}{' and others' * (len(named) > 20)}."
    )
