"""Opening the next station of a partial line: the tasks left, their values, and those that cannot wait."""

import math
from typing import NamedTuple

import numpy as np

from engine.balancing.bits import all_below, lowest, row_has, without_lowest
from engine.balancing.by_station.bounds import MEASURES, Bounds
from engine.balancing.problem import NEVER, Problem
from engine.balancing.rules import RuleArrays, too_many_machines
from engine.compiled import part

LEFT, TAKEN, DONE = range(3)
"""A task's status: it is left for a later station, taken into the open one, or done at an earlier one."""

_LEAST_SKILL = 0.01
"""Keeps the value finite where no other worker can do the task."""

_TASK = np.dtype(
    [
        ("time", np.int64),  # at the open station; NEVER if it cannot be done there
        ("time_later", np.int64),  # the least that it takes at a later station; NEVER if it cannot wait
        ("value", np.float64),  # how good it is to have it done: see `priorities`
        ("best_time", np.int64),  # with mixed workers, its shortest time among the free workers
        ("second_time", np.int64),  # its second shortest time among them
        ("skill", np.float64),  # the sum of their skills
        ("chain_time", np.int64),  # of the longest chain of candidates that ends with it
    ]
)


class OpenStation(NamedTuple):
    """The state of every task, as seen from the station that is being filled."""

    tasks: np.ndarray  # [task]: a record, which is valid for the tasks left
    status: np.ndarray  # [task]: LEFT, TAKEN or DONE
    tasks_left: np.ndarray  # begins with the tasks not yet done, in precedence order
    waiting_weight: np.ndarray  # [measure]: of the tasks that can wait


class DueLoad(NamedTuple):
    """The open station once it holds the tasks that cannot wait, and the totals of the tasks that can."""

    load: int  # at least NEVER if the tasks that cannot wait cannot share the station
    machines: int
    waiting_count: int
    waiting_time: int  # the least that they take at later stations
    waiting_value: float


def new_open_station(tasks: int) -> OpenStation:
    """Allocate the arrays, which every station of a search then reuses."""
    return OpenStation(
        tasks=np.zeros(tasks, _TASK),
        status=np.empty(tasks, np.int8),
        tasks_left=np.empty(tasks, np.int64),
        waiting_weight=np.empty(MEASURES),
    )


@part
def list_tasks_left(times: np.ndarray, done: np.ndarray, opened: OpenStation) -> tuple[int, int]:
    """List the tasks that the partial line `done` lacks. Returns their number and their total time.

    Every task gets the status DONE here. `take_due` then corrects that for the tasks listed.
    """
    count = 0
    time_left = 0
    for task in range(len(times)):
        # A task that is done is written too, and overwritten by the next. So the loop needs no jump.
        opened.tasks_left[count] = task
        opened.status[task] = DONE
        time = times[task]
        if not row_has(done, task):
            count += 1
            time_left += time
    return count, time_left


@part
def rank_workers(
    times: np.ndarray, skills: np.ndarray, used_workers: int, capacity: int, opened: OpenStation, count: int
) -> None:
    """Note each task's two shortest times among the free workers, and the sum of their skills.

    `capacity` is the largest of the later stations, so a longer time counts as NEVER. With two times, the
    shortest without any one worker is known at once.
    """
    for k in range(count):
        task = opened.tasks_left[k]
        best_time = NEVER
        second_time = NEVER
        skill = 0.0
        free_workers = all_below(len(times)) & ~used_workers
        while free_workers:
            worker = lowest(free_workers)
            free_workers = without_lowest(free_workers)
            time = times[worker, task] if times[worker, task] <= capacity else NEVER
            second_time = min(second_time, max(best_time, time))
            best_time = min(best_time, time)
            skill += skills[worker, task]
        record = opened.tasks[task]
        record.best_time = best_time
        record.second_time = second_time
        record.skill = skill


@part
def value_for_others(times: np.ndarray, skills: np.ndarray, opened: OpenStation, count: int) -> None:
    """Note each task's later time and its value, if the worker with these times and skills stands here.

    A task's value is the time that the other free workers would take for it. The best of them cannot do
    everything, so all count. A skill is about 1 / time**2, so 1 / sqrt(their sum) is a soft minimum: near
    the best time where one worker stands out, and below it where several are good.
    """
    for k in range(count):
        task = opened.tasks_left[k]
        record = opened.tasks[task]
        record.time_later = record.second_time if times[task] == record.best_time else record.best_time
        record.value = 1 / math.sqrt(max(record.skill - skills[task], _LEAST_SKILL))


@part
def breaks_rule(rules: RuleArrays, status: np.ndarray, machines: int, task: int) -> bool:
    """Whether a task would break a rule if it joined the tasks taken, which need `machines`."""
    for pair in range(rules.first_apart[task], rules.first_apart[task + 1]):
        if status[rules.apart[pair]] == TAKEN:
            return True
    return too_many_machines(rules, machines | rules.machines[task])


@part
def take_due(
    problem: Problem, bounds: Bounds, station: int, worker: int, opened: OpenStation, count: int
) -> DueLoad:
    """Take the tasks that cannot wait into the open station, and add up the others.

    A task cannot wait if this is its latest station, if no other free worker can do it, or if it precedes
    a task that cannot wait. Going through the tasks backwards meets each one after all its successors.
    """
    status = opened.status
    for k in range(count):
        status[opened.tasks_left[k]] = LEFT
    for measure in range(MEASURES):
        opened.waiting_weight[measure] = 0.0
    load = 0
    machines = 0
    waiting_count = 0
    waiting_time = 0
    waiting_value = 0.0
    for k in range(count - 1, -1, -1):
        task = opened.tasks_left[k]
        record = opened.tasks[task]
        record.time = problem.times[worker, task] if problem.allowed[task, station] else NEVER
        if status[task] == LEFT and bounds.latest_station[task] > station and record.time_later < NEVER:
            waiting_count += 1
            waiting_time += record.time_later
            waiting_value += record.value
            for measure in range(MEASURES):
                opened.waiting_weight[measure] += bounds.weight[measure, task]
            continue
        load += NEVER if breaks_rule(problem.rules, status, machines, task) else record.time
        if load >= NEVER:
            break
        status[task] = TAKEN
        machines |= problem.rules.machines[task]
        for arc in range(problem.first_predecessor[task], problem.first_predecessor[task + 1]):
            predecessor = problem.predecessors[arc]
            if status[predecessor] == LEFT:
                status[predecessor] = TAKEN
    return DueLoad(load, machines, waiting_count, waiting_time, waiting_value)
