"""The question that every search asks: is there a line within these station capacities?"""

from functools import cached_property

import numpy as np

from engine.balancing.by_station.search import StationSearch
from engine.balancing.by_worker import branching
from engine.balancing.descent import descend
from engine.balancing.prepared import PreparedInstance
from engine.balancing.problem import (
    FOUND,
    NEVER,
    SMOOTHER,
    UNKNOWN,
    Assignment,
    Direction,
    ProbeResult,
    Problem,
    loads_of,
)

MOST_EFFORT = 36
"""Searches raise the effort up to this. In practice the clock stops them long before."""

_BRANCHING_NODES = 2_000
"""For the search by worker at the least effort. This settles most small lines."""
_SMOOTHING_NODES = 20_000
"""For the search by worker when smoothing, which has no second try."""
_SMOOTHING_PASSES = ((6, Direction.FORWARDS), (8, Direction.BACKWARDS), (12, Direction.FORWARDS))
"""The effort and direction of each search by station when smoothing.

A narrow search lowers the cost to beat, which spares a wide one most of its work.
"""
_MOST_SMOOTHING = 1 << 16
"""Long lines skip the later passes: the stations times 2**effort stay within this."""


def _without_times(problem: Problem) -> Problem:
    """The same problem, in which every task that a worker can do takes no time."""
    times = np.where(problem.times < NEVER, 0, NEVER)
    return problem._replace(times=times, fastest=np.zeros_like(problem.fastest))


def _allow_only(problem: Problem, task: int, station: int) -> None:
    """Tie a task to a station. It can then be swapped with no other task, so it loses all dominance."""
    problem.allowed[task] = False
    problem.allowed[task, station] = True
    problem.dominates[task] = False
    problem.dominates[:, task] = False


class Prober:
    """Searches for lines of one length, by worker where that suits the instance and otherwise by station."""

    def __init__(self, prepared: PreparedInstance, alphas: np.ndarray, clock: np.ndarray) -> None:
        self.alphas = alphas
        self.clock = clock
        self.mixed = prepared.mixed
        self.forwards, self.backwards = prepared.problems(len(alphas))
        self._has_tied_tasks = False
        has_few_tasks = len(prepared.order) <= branching.MOST_TASKS
        self.branches_by_worker = prepared.mixed and has_few_tasks and not self.forwards.rules.exist

    @cached_property
    def _by_station(self) -> StationSearch:
        return StationSearch((self.forwards, self.backwards), self.alphas)

    @cached_property
    def _by_worker(self) -> branching.WorkerSearch:
        return branching.WorkerSearch(self.forwards, self.alphas)

    def ignore_times(self) -> None:
        """Let tasks take no time. Call this before any search.

        Where only the rules are in question, that spares the search most of its choices.
        """
        self.forwards = _without_times(self.forwards)
        self.backwards = _without_times(self.backwards)

    def tie(self, task: int, station: int) -> None:
        """Allow a task at this station only, in all later probes."""
        if not self._has_tied_tasks:
            # Every search of the instance shares the table of dominance, so this one needs its own copy.
            self.forwards = self.forwards._replace(dominates=self.forwards.dominates.copy())
            self.backwards = self.backwards._replace(dominates=self.backwards.dominates.copy())
            self._by_station = StationSearch((self.forwards, self.backwards), self.alphas)
            self._has_tied_tasks = True
        self._by_station.forget_searches()
        _allow_only(self.forwards, task, station)
        _allow_only(self.backwards, -1 - task, -1 - station)

    def may_fit(self, capacities: np.ndarray) -> bool:
        """Whether the bounds, with no search, leave it possible that a line fits the capacities."""
        return self._by_station.may_fit(capacities)

    def probe(self, capacities: np.ndarray, effort: int) -> ProbeResult:
        """Look for a line within the capacities. Each step of effort doubles the work."""
        if self.branches_by_worker:
            result = self._by_worker.run(capacities, _BRANCHING_NODES << effort, self.clock)
            if result.outcome != UNKNOWN:
                return result
        return self._by_station.probe(capacities, effort, self.clock)

    def loads(self, assignment: Assignment) -> np.ndarray:
        """Each station's load, in ticks."""
        return loads_of(self.forwards, assignment)

    def descend(self, assignment: Assignment, capacities: np.ndarray) -> np.ndarray:
        """Even out a line in place by moves and swaps, and return its new loads."""
        return descend(self.forwards, capacities, self.alphas, self.clock, assignment)

    def smoothed(self, assignment: Assignment, capacities: np.ndarray) -> Assignment:
        """The line with the least sum(load**2 / alpha) that a fixed amount of work finds in the capacities.

        The search starts from `assignment`, which it may change.
        """
        cost_to_beat = self._cost_to_beat(self.descend(assignment, capacities))
        if self.branches_by_worker:
            result = self._by_worker.run(capacities, _SMOOTHING_NODES, self.clock, cost_to_beat)
            return result.assignment if result.outcome == FOUND else assignment
        if self.mixed:  # The search by station can smooth only the lines of identical workers.
            return assignment
        for effort, direction in _SMOOTHING_PASSES:
            if len(capacities) << effort > _MOST_SMOOTHING:
                break
            result = self._by_station.run(capacities, effort, direction, self.clock, cost_to_beat)
            if result.outcome == FOUND:
                assignment = result.assignment
                cost_to_beat = self._cost_to_beat(self.descend(assignment, capacities))
            if result.exhaustive:
                break
        return assignment

    def _cost_to_beat(self, loads: np.ndarray) -> float:
        return float((loads / self.alphas * loads).sum()) * SMOOTHER
