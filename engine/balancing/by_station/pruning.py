"""The tests by which a whole load of the open station need not be kept.

A load is given as a path: one step for each candidate that it takes, beside the tasks that cannot wait.
"""

import numpy as np

from engine.balancing.by_station.bounds import MEASURES, WEIGHT_TOLERANCE, Bounds
from engine.balancing.by_station.candidates import is_ready
from engine.balancing.by_station.opening import TAKEN, OpenStation, breaks_rule
from engine.balancing.problem import Problem
from engine.balancing.rules import RuleArrays
from engine.compiled import part

PATH_STEP = np.dtype(
    [
        ("position", np.int64),  # of the candidate taken; the other fields are as they were before it
        ("most_idle", np.int64),
        ("machines", np.int64),
        ("value_left", np.float64),
    ]
)


@part
def can_improve(
    problem: Problem, status: np.ndarray, listed: np.ndarray, path: np.ndarray, machines: int, idle: int
) -> bool:
    """Whether a ready task could be added to the load, or replace a task of it that it dominates.

    These are the maximum load rule and Jackson's dominance rule. Either change only takes time off later
    stations, so if any line exists, one exists without this load.
    """
    position = 0
    while position < len(listed):
        outside = listed[position]
        if status[outside.task] == TAKEN:
            position += 1
            continue
        if is_ready(problem.first_predecessor, problem.predecessors, status, outside.task):
            if outside.time <= idle and not breaks_rule(problem.rules, status, machines, outside.task):
                return True
            for depth in range(len(path)):
                inside = listed[path[depth].position]
                fits = outside.time - inside.time <= idle
                if fits & problem.dominates[outside.task, inside.task]:  # Unlike `and`, `&` needs no jump.
                    return True
        position = outside.skip_to
    return False


@part
def leaves_too_much(
    bounds: Bounds, station: int, opened: OpenStation, waiting_time: int, listed: np.ndarray, path: np.ndarray
) -> bool:
    """Whether the tasks that a load leaves exceed the later stations, in time or by some measure.

    They are the tasks that could wait, less those on the path. No line can then follow from the load.
    """
    time_left = waiting_time
    for depth in range(len(path)):
        task = listed[path[depth].position].task
        time_left -= opened.tasks[task].time_later
    too_much = time_left > bounds.time_room[station + 1]
    for measure in range(MEASURES):
        weight_left = opened.waiting_weight[measure]
        for depth in range(len(path)):
            task = listed[path[depth].position].task
            weight_left -= bounds.weight[measure, task]
        too_much |= weight_left > bounds.room[measure, station + 1] + WEIGHT_TOLERANCE
    return too_much


@part
def is_free_of_rules(rules: RuleArrays, task: int, machines: int) -> bool:
    """Whether no rule can keep a task out of any load that needs these machines.

    That is so if the task need be apart from no other, and needs no further machine.
    """
    may_meet_all = rules.first_apart[task] == rules.first_apart[task + 1]
    return may_meet_all and (rules.machines[task] & ~machines) == 0
