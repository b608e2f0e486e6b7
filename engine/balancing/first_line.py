"""Any valid line at all, or the reason why there is none."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.balancing import clock as clocks
from engine.balancing.grouping import MOST_NAMED
from engine.balancing.prepared import PreparedInstance
from engine.balancing.probing import MOST_EFFORT, Prober
from engine.balancing.problem import FOUND, IMPOSSIBLE, UNKNOWN, Assignment, ProbeResult
from engine.errors import BowlineError, quoted
from engine.model import CANNOT, Instance

LEAST_SECONDS = 5.0
"""The search for a first line may take this long, however short the time limit is."""


def first_line(prepared: PreparedInstance, stations: int, seconds: float) -> Assignment:
    """Find a line that keeps every rule, however unevenly it is loaded.

    Raises:
        BowlineError: No such line exists, or none was found in time.
    """
    instance = prepared.instance
    has_tied_tasks = any(task.allowed for task in instance.task_records)
    if not (prepared.mixed or has_tied_tasks or instance.rules.apart or instance.rules.max_machines):
        return _cut_evenly(prepared.fastest, stations)
    result = _probe_without_capacities(prepared, stations, clocks.start(max(seconds, LEAST_SECONDS)))
    if result.outcome == FOUND:
        return result.assignment
    if result.outcome == UNKNOWN:
        raise BowlineError(f"{instance.name}: no valid line was found in the time limit. Allow more time.")
    raise BowlineError(_why_no_line(instance, stations))


def _cut_evenly(times: np.ndarray, stations: int) -> Assignment:
    """Lay the tasks end to end, cut that into equal parts, and put each task where its middle falls."""
    middles = (np.cumsum(times) - times / 2) / times.sum()
    station_of = np.minimum(middles * stations, stations - 1).astype(np.int64)
    return Assignment(stations=station_of, workers=np.zeros(stations, np.int64))


def _probe_without_capacities(prepared: PreparedInstance, stations: int, clock: np.ndarray) -> ProbeResult:
    """Look for a line in which any station may have any load, with more effort until there is an answer."""
    prober = Prober(prepared, np.ones(stations), clock)
    if prepared.instance.rules:
        prober.ignore_times()
    capacities = np.full(stations, prepared.most_ticks)
    for effort in range(0, MOST_EFFORT, 2):
        result = prober.probe(capacities, effort)
        if result.outcome != UNKNOWN or clocks.is_over(clock):
            break
    return result


def _freed(instance: Instance, free: set[int]) -> Instance:
    """The instance with some tasks open to every worker and station, and under no rule."""
    tasks = list(instance.task_records)
    for task in free:
        any_worker = (1.0,) * len(tasks[task].times)
        tasks[task] = replace(tasks[task], times=any_worker, allowed=(), machine="")
    rules = replace(
        instance.rules,
        together=tuple(pair for pair in instance.rules.together if free.isdisjoint(pair)),
        apart=tuple(pair for pair in instance.rules.apart if free.isdisjoint(pair)),
    )
    return replace(instance, task_records=tuple(tasks), rules=rules)


def _conflicting_tasks(instance: Instance, stations: int, clock: np.ndarray) -> list[int]:
    """A small set of tasks whose restrictions cannot all hold.

    Each restricted task is freed in turn. If there is still no line, the conflict does not need that task,
    and it stays free.
    """
    restricted = [task for task in range(len(instance.tasks)) if _restrictions(instance, task)]
    free: set[int] = set()
    for task in restricted:
        if clocks.is_over(clock):
            break
        relaxed = PreparedInstance(_freed(instance, free | {task}))
        if _probe_without_capacities(relaxed, stations, clock).outcome == IMPOSSIBLE:
            free.add(task)
    return [task for task in restricted if task not in free]


def _partners(instance: Instance, pairs: Sequence[tuple[int, int]], task: int) -> str:
    """The tasks that are paired with one task, as a list for a message. It is empty if there are none."""
    partners = []
    for first, second in pairs:
        if first == task:
            partners.append(second)
        elif second == task:
            partners.append(first)
    return ", ".join(quoted(instance.tasks[partner]) for partner in partners[:MOST_NAMED])


def _restrictions(instance: Instance, task: int) -> list[str]:
    """A phrase for each thing that limits where a task can go, other than its precedences."""
    record = instance.task_records[task]
    phrases = []
    if record.allowed:
        phrases.append(f"only at {instance.where_allowed(task)}")
    if CANNOT in record.times:
        able = [name for worker, name in enumerate(instance.workers) if record.time(worker) != CANNOT]
        phrases.append(f"only by worker {', '.join(map(quoted, able))}")
    if together := _partners(instance, instance.rules.together, task):
        phrases.append(f"with {together}")
    if apart := _partners(instance, instance.rules.apart, task):
        phrases.append(f"apart from {apart}")
    if instance.rules.max_machines and record.machine:
        phrases.append(f"on the machine {quoted(record.machine)}")
    return phrases


def _why_no_line(instance: Instance, stations: int) -> str:
    """The message for an instance that has no line of this length. It names the tasks in conflict."""
    conflict = _conflicting_tasks(instance, stations, clocks.start(LEAST_SECONDS))
    only_conflict = _freed(instance, set(range(len(instance.tasks))) - set(conflict))

    line = f"line of {stations} stations"
    limit = instance.rules.max_machines
    if limit and only_conflict.machine_kinds:
        kinds = "kind" if limit == 1 else "kinds"
        line += f" and at most {limit} {kinds} of machine at each"

    described = []
    for task in conflict[:MOST_NAMED]:
        restrictions = "; ".join(_restrictions(only_conflict, task))
        described.append(f"{quoted(instance.tasks[task])} ({restrictions})")
    tasks = " and task ".join(described)
    if len(conflict) > MOST_NAMED:
        tasks += " and others"
    return f"{instance.name}: no {line} exists. The precedences cannot be kept with task {tasks}."
