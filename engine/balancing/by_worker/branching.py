"""Branch and bound for mixed workers: give the hardest task to a worker, and place the workers last.

On a loose precedence graph this needs far fewer nodes than filling stations in order does, because the
few long tasks that decide the cycle time are settled first. The idea is Borba and Ritt's (2014); the
stations' unequal capacities are handled in `domains`.
"""

import functools

import numpy as np

from engine.balancing.bits import beyond_first_gap, lowest, without_lowest
from engine.balancing.by_worker.domains import WORKER, BitProblem, give, largest_station, propagate
from engine.balancing.by_worker.prices import OFFER, is_priced_out, least_cost
from engine.balancing.clock import spend, watched
from engine.balancing.problem import (
    FOUND,
    IMPOSSIBLE,
    SMOOTHER,
    UNKNOWN,
    Assignment,
    ProbeResult,
    Problem,
    blank_assignment,
)
from engine.compiled import inner, part

MOST_TASKS = 62
"""The limit of this search, in which a set of tasks is one signed integer."""
_WORK_PER_NODE = 150
_FIRST_PRICE = 1.5
"""In cycle times. When smoothing, a worker at this price offers three quarters of their capacity."""


@part
def _hardest_task(offers: np.ndarray) -> int:
    """The open task whose two cheapest offers cost the most together, or -1 if no task is open."""
    hardest = -1
    highest_cost = -1.0
    for task in range(len(offers)):
        cost = offers[task].cheapest + offers[task].second
        if offers[task].cheapest < np.inf and cost > highest_cost:
            hardest = task
            highest_cost = cost
    return hardest


@part
def _branch(problem: BitProblem, offers: np.ndarray, node: np.ndarray, child: np.ndarray) -> int:
    """Make one choice in `child`, and rule it out in `node`. Every line of the old node is in one of them.

    The choice is the first of these that is possible:

    1. A worker whose possible stations have a gap takes those before the gap. That happens when their load
       is too large for the middle of a bowl, and propagation can conclude little across a gap.
    2. The hardest open task goes to its cheapest worker.
    3. The busiest worker who still has a choice of stations gets the largest of them.

    Returns how many nodes there are now to search: 2; or 1 if `child` is a contradiction; or 0 if nothing
    was left to choose, so that `node` is a whole line.
    """
    busiest = -1
    for w in range(len(node)):
        child[w] = node[w]
        has_choice = without_lowest(node[w].stations) != 0
        if has_choice and (busiest < 0 or node[w].load > node[busiest].load):
            busiest = w

    for w in range(len(node)):
        far_side = beyond_first_gap(node[w].stations)
        if far_side:
            child[w].stations = node[w].stations & ~far_side
            node[w].stations = far_side
            return 2

    task = _hardest_task(offers)
    if task >= 0:
        cheapest_worker = offers[task].worker
        node[cheapest_worker].open_tasks &= ~(1 << task)
        return 2 if give(problem, child, cheapest_worker, task) else 1

    if busiest < 0:
        return 0
    chosen = 1 << largest_station(problem, node[busiest].stations)
    child[busiest].stations = chosen
    node[busiest].stations &= ~chosen
    return 2


@part
def _write_line(node: np.ndarray, assignment: Assignment) -> None:
    """Copy a node in which every task has one worker, and every worker one station, into `assignment`."""
    for w in range(len(node)):
        station = lowest(node[w].stations)
        assignment.workers[station] = w
        tasks = node[w].own_tasks
        while tasks:
            assignment.stations[lowest(tasks)] = station
            tasks = without_lowest(tasks)


@inner
def _search(
    problem: BitProblem,
    alphas: np.ndarray,
    cost_to_beat: float,
    most_nodes: int,
    stack: np.ndarray,
    offers: np.ndarray,
    clock: np.ndarray,
    assignment: Assignment,
) -> tuple[int, bool]:
    """Search depth first from the node at the bottom of the stack.

    A node is dropped only if it is a contradiction, or if a bound shows that it holds no line that is
    wanted. So an empty stack is a proof. With no `cost_to_beat` the first line ends the search. Otherwise
    each line lowers that cost, and the search goes on.

    Returns the outcome, and whether the search finished.
    """
    top = 0
    nodes = 0
    has_line = False
    while top >= 0 and nodes < most_nodes and not spend(clock, _WORK_PER_NODE):
        node = stack[top]
        child = stack[top + 1]
        top -= 1
        nodes += 1
        if not propagate(problem, node):
            continue
        cost = least_cost(alphas, node)
        if 0 < cost_to_beat <= cost or is_priced_out(problem.times, node, cost_to_beat, offers):
            continue
        branches = _branch(problem, offers, node, child)
        top += branches
        if branches == 0 and propagate(problem, node):
            _write_line(node, assignment)
            if cost_to_beat == 0 or cost == 0:
                return FOUND, True
            has_line = True
            cost_to_beat = cost * SMOOTHER

    finished = top < 0
    if has_line:
        return FOUND, finished
    if finished:
        return IMPOSSIBLE, True
    return UNKNOWN, False


class WorkerSearch:
    """Probes a line of mixed workers by branch and bound. It takes up to MOST_TASKS tasks, and no rules."""

    def __init__(self, problem: Problem, alphas: np.ndarray) -> None:
        self._problem = problem
        self._alphas = alphas
        workers, tasks = problem.times.shape
        # A matrix product with these bits turns each row or column of a table of truth values into a set.
        task_bits = 1 << np.arange(tasks)
        self._station_bits = 1 << np.arange(workers)
        self._downstream = (problem.precedes @ task_bits) | task_bits
        self._upstream = (task_bits @ problem.precedes) | task_bits
        # Each choice gives a task away, or takes a station from a worker.
        most_depth = tasks + workers * workers + 2
        self._stack = np.zeros((most_depth, workers), WORKER)
        self._offers = np.zeros(tasks, OFFER)
        self._root = np.zeros(workers, WORKER)
        self._root["open_tasks"] = task_bits.sum()
        self._root["stations"] = self._station_bits.sum()

    def run(
        self, capacities: np.ndarray, most_nodes: int, clock: np.ndarray, cost_to_beat: float = 0.0
    ) -> ProbeResult:
        """Look for a line within the capacities.

        With a `cost_to_beat`, it looks for the line with the least sum(load**2 / alpha) below that.
        """
        by_capacity = capacities.argsort(kind="stable")[::-1].copy()
        problem = BitProblem(
            times=self._problem.times,
            downstream=self._downstream,
            upstream=self._upstream,
            allowed=self._problem.allowed @ self._station_bits,
            capacities=capacities,
            by_capacity=by_capacity,
        )
        largest_capacity = capacities[by_capacity[0]]
        self._root["price"] = _FIRST_PRICE * largest_capacity / max(self._alphas.tolist()) + 1
        self._stack[0] = self._root
        assignment = blank_assignment(self._problem)
        search = functools.partial(
            _search,
            problem,
            self._alphas,
            cost_to_beat,
            most_nodes,
            self._stack,
            self._offers,
            clock,
            assignment,
        )
        outcome, finished = watched(clock, most_nodes * _WORK_PER_NODE, search)
        return ProbeResult(outcome, assignment, exhaustive=finished)
