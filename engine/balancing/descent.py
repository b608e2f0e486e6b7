"""Local improvement of a line by moving one task, or swapping two."""

import numpy as np

from engine.balancing.clock import spend, watched
from engine.balancing.problem import Assignment, Problem
from engine.balancing.rules import hold_at
from engine.compiled import inner, part

_WINDOW = np.dtype([("first", np.int64), ("last", np.int64)])
"""The stations between which a task can move while all other tasks stay."""
_LEAST_GAIN = 1e-12
"""A smaller relative gain may be an error of rounding. Such changes could undo each other for ever."""
_USUAL_WORK_PER_PAIR = 20
"""A whole descent seldom takes more work than this for each pair of tasks."""


@part
def _find_windows(problem: Problem, station_of: np.ndarray, stations: int, windows: np.ndarray) -> None:
    """Fill in each task's window: from its last predecessor's station to its first successor's.

    Tasks are numbered in precedence order, so a task's window is set up before its successors narrow it.
    """
    for task in range(len(station_of)):
        windows[task].first = 0
        windows[task].last = stations - 1
        for arc in range(problem.first_predecessor[task], problem.first_predecessor[task + 1]):
            predecessor = problem.predecessors[arc]
            windows[task].first = max(windows[task].first, station_of[predecessor])
            windows[predecessor].last = min(windows[predecessor].last, station_of[task])


@inner
def _descend(
    problem: Problem,
    capacities: np.ndarray,
    alphas: np.ndarray,
    clock: np.ndarray,
    assignment: Assignment,
    loads: np.ndarray,
    windows: np.ndarray,
) -> None:
    """Make every move or swap that lowers the cost, until a whole pass over the tasks finds none.

    A task goes from station a to station b, and in a swap another task goes from b to a. The precedences
    hold if both stay within their windows and neither precedes the other. Only the two stations change, so
    only their capacities, rules and costs are checked. The cost falls at each change, so the descent ends.
    """
    times = problem.times
    station_of = assignment.stations
    worker_at = assignment.workers
    tasks = len(station_of)
    stations = len(capacities)
    for task in range(tasks):
        loads[station_of[task]] += times[worker_at[station_of[task]], task]
    _find_windows(problem, station_of, stations, windows)

    improved = True
    while improved and not spend(clock, tasks * tasks // 4):
        improved = False
        for task in range(tasks):
            # One loop tries the moves and then the swaps. A negative `other` is a move to station -1 - other.
            for other in range(-stations, task):
                is_swap = other >= 0
                a = station_of[task]
                b = station_of[other] if is_swap else -1 - other
                if a == b or b < windows[task].first or b > windows[task].last:
                    continue
                if not problem.allowed[task, b]:
                    continue
                load_a = loads[a] - times[worker_at[a], task]
                load_b = loads[b] + times[worker_at[b], task]
                if is_swap:
                    if a < windows[other].first or a > windows[other].last:
                        continue
                    if problem.precedes[other, task] or not problem.allowed[other, a]:
                        continue
                    load_a += times[worker_at[a], other]
                    load_b -= times[worker_at[b], other]

                old_cost = loads[a] / alphas[a] * loads[a] + loads[b] / alphas[b] * loads[b]
                new_cost = load_a / alphas[a] * load_a + load_b / alphas[b] * load_b
                fits = load_a <= capacities[a] and load_b <= capacities[b]
                if not (fits and new_cost < old_cost * (1 - _LEAST_GAIN)):
                    continue

                station_of[task] = b
                if is_swap:
                    station_of[other] = a
                if hold_at(problem.rules, station_of, a) and hold_at(problem.rules, station_of, b):
                    loads[a] = load_a
                    loads[b] = load_b
                    improved = True
                    _find_windows(problem, station_of, stations, windows)
                else:
                    station_of[task] = a
                    if is_swap:
                        station_of[other] = b


def descend(
    problem: Problem, capacities: np.ndarray, alphas: np.ndarray, clock: np.ndarray, assignment: Assignment
) -> np.ndarray:
    """Lower a line's sum(load**2 / alpha) within the capacities, until no move or swap lowers it further.

    It changes `assignment` in place, and returns the new loads.
    """
    tasks = len(assignment.stations)
    loads = np.zeros(len(capacities), np.int64)
    windows = np.empty(tasks, _WINDOW)
    usual_work = _USUAL_WORK_PER_PAIR * tasks**2
    watched(clock, usual_work, _descend, problem, capacities, alphas, clock, assignment, loads, windows)
    return loads
