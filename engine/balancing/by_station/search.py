"""The station-by-station search of a line of one length, from either end and with a chosen effort."""

import functools

import numpy as np

from engine.balancing.by_station import beam, priorities
from engine.balancing.by_station.knowledge import Knowledge
from engine.balancing.by_station.layer import new_layer, words_for
from engine.balancing.by_station.loads import new_workspace
from engine.balancing.clock import WORK, watched
from engine.balancing.problem import (
    FOUND,
    IMPOSSIBLE,
    UNKNOWN,
    Direction,
    ProbeResult,
    Problem,
    blank_assignment,
    mirrored,
)

_LEAST_STEPS = 100
"""The steps for each station at the least effort."""
_TASKS_PER_EXTRA_STEP = 4
"""A partial line gets one more step for every this many tasks, which it needs to reach its first load."""
_EFFORT_FOR_WIDTH = 0.85
"""This part of the effort goes into more partial lines, and the rest into more steps for each."""
_FIRST_PRICED_EFFORT = 6
"""The effort from which `packing` is used. Easy lines are settled before it, and never load that kernel."""
_MOST_LEAD = 6
"""The most steps of effort that one direction gets more than the other.

A direction that is still the cheaper one with this lead has nothing left to try.
"""
_MOST_WORDS = 20_000_000
"""The memory for all layers, which is 160 MB."""
_SPARE_LAYERS = 10
"""The layer being built takes at most as much memory as this many finished ones."""
_WORK_PER_TASK_AND_WORKER = 8
"""Beside its steps, a partial line takes at most about this much work for each task and worker."""
_MOST_REMEMBERED = 64
"""The sets of capacities whose knowledge is kept. A search for the shortest cycle returns to only a few."""


class StationSearch:
    """Probes a line of one length station by station, and remembers what earlier probes have proved.

    `problems` has one problem for each `Direction`. All other arguments describe the line forwards.
    """

    def __init__(self, problems: tuple[Problem, Problem], alphas: np.ndarray) -> None:
        forwards = problems[Direction.FORWARDS]
        self._problems = problems
        self._alphas = (alphas, alphas[::-1].copy())
        self._total_time = int(forwards.fastest.sum())
        self._workspace = new_workspace(forwards)
        self._remembered: dict[bytes, Knowledge] = {}
        self._backward_lead = 0  # The extra effort of the search backwards; negative if forwards gets more.

    def forget_searches(self) -> None:
        """Forget what searches have proved. Call this when a task's allowed stations have changed."""
        for knowledge in self._remembered.values():
            knowledge.forget_searches()

    def may_fit(self, capacities: np.ndarray) -> bool:
        """Whether the bounds, with no search, leave it possible that a line fits the capacities."""
        knowledge = self._knowledge(capacities)
        return all(knowledge.bounds(direction) is not None for direction in Direction)

    def probe(self, capacities: np.ndarray, effort: int, clock: np.ndarray) -> ProbeResult:
        """Look for a line within the capacities, from one end and then from the other.

        One end often has far fewer choices, and so is nearer to a proof. It goes first, and its effort is
        raised from probe to probe until both ends take about the same work.
        """
        if effort >= _FIRST_PRICED_EFFORT:
            self._knowledge(capacities).add_prices(len(capacities) * (_LEAST_STEPS << effort), clock)
        leader = Direction.BACKWARDS if self._backward_lead > 0 else Direction.FORWARDS
        turns = ((leader, effort + abs(self._backward_lead)), (leader.opposite, effort))
        work = {}
        for direction, own_effort in turns:
            work_before = clock[WORK]
            result = self.run(capacities, own_effort, direction, clock)
            if result.outcome != UNKNOWN:
                return result
            work[direction] = clock[WORK] - work_before
        if work[Direction.FORWARDS] > 2 * work[Direction.BACKWARDS]:
            self._backward_lead = min(self._backward_lead + 1, _MOST_LEAD)
        elif work[Direction.BACKWARDS] > 2 * work[Direction.FORWARDS]:
            self._backward_lead = max(self._backward_lead - 1, -_MOST_LEAD)
        return result

    def run(
        self,
        capacities: np.ndarray,
        effort: int,
        direction: Direction,
        clock: np.ndarray,
        cost_to_beat: float = 0.0,
    ) -> ProbeResult:
        """Look for a line within the capacities from one end. Each step of effort doubles the work.

        With a `cost_to_beat`, it looks for the line with the least sum(load**2 / alpha) below that. This
        needs identical workers.
        """
        problem = self._problems[direction]
        knowledge = self._knowledge(capacities)
        assignment = blank_assignment(problem)
        bounds = knowledge.bounds(direction)
        if bounds is None:
            return ProbeResult(IMPOSSIBLE, assignment, exhaustive=True)

        tasks, stations = problem.allowed.shape
        width, steps = _width_and_steps(tasks, stations, effort)
        params = beam.BeamParams(
            capacities=knowledge.capacities[direction],
            largest_capacity=knowledge.largest_capacity,
            alphas=self._alphas[direction],
            total_time=self._total_time,
            cost_to_beat=cost_to_beat,
            steps=steps,
            priority_rule=priorities.rule_for(effort),
            skills=priorities.skills_for(problem, knowledge.largest_capacity, effort),
        )
        words = words_for(tasks)
        history = beam.new_history(stations, width, words, knowledge.most_time_done[direction])
        layer = new_layer(width, words)
        arguments = (problem, bounds, params, history, layer, self._workspace, clock, assignment)
        most_work = stations * width * (steps + _WORK_PER_TASK_AND_WORKER * problem.times.size)
        outcome, exhaustive = watched(clock, most_work, beam.search, *arguments)
        if outcome == FOUND and direction is Direction.BACKWARDS:
            assignment = mirrored(assignment)
        return ProbeResult(outcome, assignment, exhaustive)

    def _knowledge(self, capacities: np.ndarray) -> Knowledge:
        key = capacities.tobytes()
        if key not in self._remembered:
            if len(self._remembered) == _MOST_REMEMBERED:
                oldest = next(iter(self._remembered))
                del self._remembered[oldest]
            self._remembered[key] = Knowledge(self._problems, capacities)
        return self._remembered[key]


@functools.lru_cache
def _width_and_steps(tasks: int, stations: int, effort: int) -> tuple[int, int]:
    """The partial lines that a layer keeps, and the steps that each may take when the layer is full."""
    widest = _MOST_WORDS // ((stations + _SPARE_LAYERS) * (words_for(tasks) + 1))
    width = min(int(2 ** (effort * _EFFORT_FOR_WIDTH)), widest)
    steps = (_LEAST_STEPS << effort) // width + tasks // _TASKS_PER_EXTRA_STEP
    return width, steps
