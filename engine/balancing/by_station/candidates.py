"""The tasks that could join the open station, in the order in which they are tried."""

from typing import NamedTuple

import numpy as np

from engine.balancing.by_station.opening import LEFT, TAKEN, OpenStation
from engine.balancing.problem import Problem
from engine.compiled import part

_CANDIDATE = np.dtype(
    [
        ("task", np.int64),
        ("time", np.int64),
        ("value", np.float64),
        ("skip_to", np.int64),  # the first later position whose task is not a successor of this one
        ("time_from_here", np.int64),  # of this candidate and all later ones
    ]
)


class Candidates(NamedTuple):
    """The list of candidates, and the stack that is used to make it."""

    listed: np.ndarray  # [position]
    ready: np.ndarray  # a stack of tasks whose predecessors are all listed; the next one is on top


def new_candidates(tasks: int) -> Candidates:
    """Allocate the arrays, which every station of a search then reuses."""
    return Candidates(listed=np.empty(tasks + 1, _CANDIDATE), ready=np.empty(tasks, np.int64))


@part
def is_ready(first_predecessor: np.ndarray, predecessors: np.ndarray, status: np.ndarray, task: int) -> bool:
    """Whether all the direct predecessors of a task are done, or taken into the open station."""
    ready = True
    for arc in range(first_predecessor[task], first_predecessor[task + 1]):
        ready &= status[predecessors[arc]] != LEFT
    return ready


@part
def _push(records: np.ndarray, stack: np.ndarray, bottom: int, top: int, task: int) -> None:
    """Insert a task in stack[bottom:top], beneath the tasks that have as much value per tick or more."""
    own = records[task]
    while top > bottom:
        other = records[stack[top - 1]]
        if other.value * own.time < own.value * other.time:
            break
        stack[top] = stack[top - 1]
        top -= 1
    stack[top] = task


@part
def list_candidates(
    problem: Problem, opened: OpenStation, count_left: int, idle: int, candidates: Candidates
) -> int:
    """List the tasks that could join the open station, and return their number.

    A task joins only together with all its predecessors that are left. So it is a candidate only if they
    are, and if the longest chain of them that ends with the task fits the idle time.

    The most value per tick goes first, except that a task is followed at once by the successors that it
    makes ready. To leave the task out is then to skip a whole run of the list, which `reach` makes use of.
    """
    records = opened.tasks
    status = opened.status
    listed = candidates.listed
    stack = candidates.ready
    first_predecessor = problem.first_predecessor
    predecessors = problem.predecessors

    top = 0
    for k in range(count_left):
        task = opened.tasks_left[k]
        records[task].chain_time = records[task].time
        fits = (status[task] == LEFT) & (records[task].time <= idle)  # Unlike `and`, `&` needs no jump.
        if fits and is_ready(first_predecessor, predecessors, status, task):
            _push(records, stack, 0, top, task)
            top += 1

    count = 0
    while top > 0:
        top -= 1
        task = stack[top]
        candidate = listed[count]
        candidate.task = task
        candidate.time = records[task].time
        candidate.value = records[task].value
        count += 1
        status[task] = TAKEN  # Only while the list is made, so that its successors count as ready.
        bottom = top
        for arc in range(problem.first_successor[task], problem.first_successor[task + 1]):
            successor = problem.successors[arc]
            record = records[successor]
            record.chain_time = max(record.chain_time, records[task].chain_time + record.time)
            if record.chain_time <= idle and is_ready(first_predecessor, predecessors, status, successor):
                _push(records, stack, bottom, top, successor)
                top += 1

    listed[count].time_from_here = 0
    for position in range(count - 1, -1, -1):
        candidate = listed[position]
        skip_to = position + 1
        while skip_to < count and problem.precedes[candidate.task, listed[skip_to].task]:
            skip_to = listed[skip_to].skip_to
        candidate.skip_to = skip_to
        candidate.time_from_here = candidate.time + listed[position + 1].time_from_here
        status[candidate.task] = LEFT
    return count
