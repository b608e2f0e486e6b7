"""Any valid line at all, or the reason why there is none."""

import math
from dataclasses import replace

import numpy as np

from engine.balancing import clock as clocks
from engine.balancing.probing import MOST_EFFORT, Prober
from engine.balancing.problem import FOUND, UNKNOWN, Plan, Prepared
from engine.errors import BowlineError, quoted
from engine.model import CANNOT, Instance

LEAST_SECONDS = 5.0
"""The search for a first line may take this long, however short the time limit is."""


def _unlimited(prepared: Prepared, stations: int, clock: np.ndarray) -> tuple[int, Plan]:
    prober = Prober(prepared, np.ones(stations), clock)
    if prepared.instance.has_rules:
        prober.ignore_times()
    for effort in range(0, MOST_EFFORT, 2):
        outcome, plan, _ = prober.probe(np.full(stations, prepared.most_ticks), effort)
        if outcome != UNKNOWN or clocks.is_over(clock):
            break
    return outcome, plan


def _freed(instance: Instance, free: set[int]) -> Instance:
    """The instance with some tasks open to every worker and station, and under no rule."""
    tasks = list(instance.task_records)
    for task in free:
        tasks[task] = replace(tasks[task], times=(1.0,) * len(tasks[task].times), allowed=(), machine="")
    rules = replace(
        instance.rules,
        together=tuple(filter(free.isdisjoint, instance.rules.together)),
        apart=tuple(filter(free.isdisjoint, instance.rules.apart)),
    )
    return replace(instance, task_records=tuple(tasks), rules=rules)


def _conflict(instance: Instance, stations: int, clock: np.ndarray) -> list[int]:
    """Tasks whose restrictions cannot all hold: free each in turn, and keep it if that lets a line exist."""
    tied = [task for task in range(len(instance.tasks)) if _restrictions(instance, task)]
    free: set[int] = set()
    for task in tied:
        if clocks.is_over(clock):
            break
        if _unlimited(Prepared(_freed(instance, free | {task})), stations, clock)[0] not in (FOUND, UNKNOWN):
            free.add(task)
    return [task for task in tied if task not in free]


def _restrictions(instance: Instance, task: int) -> list[str]:
    parts = []
    if instance.allowed and instance.allowed[task]:
        parts.append(f"only at station {', '.join(map(str, instance.allowed[task]))}")
    if CANNOT in instance.times[task]:
        able = [w for w, time in zip(instance.workers, instance.times[task], strict=True) if time < math.inf]
        parts.append(f"only by worker {', '.join(map(quoted, able))}")
    for pairs, rule in ((instance.together, "with"), (instance.apart, "apart from")):
        if others := [instance.tasks[sum(pair) - task] for pair in pairs if task in pair]:
            parts.append(f"{rule} {', '.join(map(quoted, others[:20]))}")
    if instance.max_machines and instance.task_records[task].machine:
        parts.append(f"on the machine {quoted(instance.machines[task])}")
    return parts


def first_line(prepared: Prepared, stations: int, seconds: float) -> Plan:
    """A line that keeps every rule, however unevenly it is loaded."""
    instance = prepared.instance
    if not prepared.mixed and not any(instance.allowed) and not (instance.apart or instance.max_machines):
        even = (np.cumsum(prepared.fastest) - prepared.fastest / 2) / prepared.fastest.sum()
        return Plan(np.minimum(even * stations, stations - 1).astype(np.int64), np.zeros(stations, np.int64))
    clock = clocks.start(max(seconds, LEAST_SECONDS))
    outcome, plan = _unlimited(prepared, stations, clock)
    if outcome == FOUND:
        return plan
    if outcome == UNKNOWN:
        raise BowlineError(f"{instance.name}: no valid line was found in the time limit. Allow more time.")
    conflict = _conflict(instance, stations, clocks.start(LEAST_SECONDS))
    rest = _freed(instance, set(range(len(instance.tasks))) - set(conflict))
    named = [
        f"{quoted(instance.tasks[task])} ({'; '.join(_restrictions(rest, task))})" for task in conflict[:20]
    ]
    limit = (
        f" and at most {instance.max_machines} kind{'s' * (instance.max_machines != 1)} of machine at each"
        * any(rest.machines * bool(rest.max_machines))
    )
    raise BowlineError(
        f"{instance.name}: no line of {stations} stations{limit} exists. The precedences cannot be kept with "
        f"task {' and task '.join(named)}{' and others' * (len(conflict) > 20)}."
    )
