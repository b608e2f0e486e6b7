"""What the searches take and return: a problem as arrays, an assignment, and the result of a probe."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from engine.balancing.rules import RuleArrays
from engine.compiled import inner

NEVER = 1 << 48
"""The time of a task that cannot be done. It exceeds any capacity, and sums of it fit 64 bits."""

FOUND, IMPOSSIBLE, UNKNOWN = range(3)
"""The outcomes of a probe: a line, a proof that there is none, or neither. Kernels return these numbers."""

SMOOTHER = 1 - 1e-9
"""A line is smoother than another if its sum(load**2 / alpha) is below this share of the other's."""


class Direction(IntEnum):
    """The way in which a search goes along the line. It is the index into any pair of values for both."""

    FORWARDS = 0
    BACKWARDS = 1

    @property
    def opposite(self) -> "Direction":
        """The direction of a search from the other end."""
        return Direction.BACKWARDS if self is Direction.FORWARDS else Direction.FORWARDS


class Problem(NamedTuple):
    """An instance on a line of one length, as the kernels see it.

    Times are in ticks. Tasks are numbered in precedence order, so a successor always has a higher number.
    The direct successors of task i are successors[first_successor[i] : first_successor[i + 1]], and its
    direct predecessors are listed in the same way.
    """

    times: np.ndarray  # [worker, task]; identical workers share one row
    fastest: np.ndarray  # [task]: its time with the fastest worker
    first_successor: np.ndarray
    successors: np.ndarray
    first_predecessor: np.ndarray
    predecessors: np.ndarray
    precedes: np.ndarray  # [task, task]: directly or through others
    dominates: np.ndarray  # [task, task]: see `relate_tasks`
    rules: RuleArrays
    allowed: np.ndarray  # [task, station]


class Assignment(NamedTuple):
    """A line as the searches hold it, with the tasks numbered as in its `Problem`."""

    stations: np.ndarray  # [task]
    workers: np.ndarray  # [station]


class ProbeResult(NamedTuple):
    """What a search says about one set of station capacities."""

    outcome: int
    assignment: Assignment
    """The line, if the outcome is FOUND. Otherwise it means nothing."""
    exhaustive: bool
    """Whether the search left nothing untried."""


@inner
def relate_tasks(
    first_successor: np.ndarray,
    successors: np.ndarray,
    times: np.ndarray,
    kinds: np.ndarray,
    precedes: np.ndarray,
    dominates: np.ndarray,
) -> None:
    """Fill in which tasks precede which, directly or not, and Jackson's dominance among tasks of one kind.

    Task h dominates task j if it is no shorter, and precedes all that j precedes. Suppose that j is at some
    station and h at a later one. If h fits in place of j, swapping them keeps the precedences and only
    shortens the later station. That holds whatever the capacities are.
    """
    tasks = len(times)
    for task in range(tasks - 1, -1, -1):
        for arc in range(first_successor[task], first_successor[task + 1]):
            successor = successors[arc]
            precedes[task, successor] = True
            for later in range(tasks):
                precedes[task, later] |= precedes[successor, later]
    for h in range(tasks):
        for j in range(tasks):
            if h != j and kinds[h] == kinds[j] and times[h] >= times[j]:
                precedes_all = True
                for arc in range(first_successor[j], first_successor[j + 1]):
                    precedes_all &= precedes[h, successors[arc]]
                # Of two tasks that could replace each other, only the first dominates.
                dominates[h, j] = precedes_all and not (j < h and dominates[j, h])


def mirrored(assignment: Assignment) -> Assignment:
    """The same line seen from its other end, with tasks and stations both numbered in reverse."""
    last_station = len(assignment.workers) - 1
    stations = last_station - assignment.stations[::-1]
    return Assignment(stations, workers=assignment.workers[::-1].copy())


def blank_assignment(problem: Problem) -> Assignment:
    """An assignment of the right size, for a kernel to fill in."""
    tasks, stations = problem.allowed.shape
    return Assignment(stations=np.zeros(tasks, np.int64), workers=np.zeros(stations, np.int64))


def loads_of(problem: Problem, assignment: Assignment) -> np.ndarray:
    """Each station's load, in ticks."""
    worker_of_task = assignment.workers[assignment.stations]
    times = problem.times[worker_of_task, np.arange(len(assignment.stations))]
    return np.bincount(assignment.stations, times, len(assignment.workers)).astype(np.int64)
