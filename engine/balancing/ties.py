"""An arbitrary one of the lines that share a cycle time: the tie rule `any`.

Tasks are taken in random order. Each goes to a station drawn evenly from those at which it, and the tasks
placed before it, still leave a line of that cycle time. Workers are then placed in the same way. So every
optimum can be drawn, and the chances depend neither on the solver nor on the loads below the cycle time.
"""

import time
from dataclasses import replace

import numpy as np

from engine.balancing import clock as clocks
from engine.balancing.check import violations
from engine.balancing.cycle_time import capacities_for
from engine.balancing.prepared import prepared_for
from engine.balancing.probing import Prober
from engine.balancing.problem import FOUND, IMPOSSIBLE, Assignment
from engine.balancing.solution import cycle_time_of
from engine.model import Balance, Instance, conditions, profile, stations_of

_EFFORTS = (3, 7, 11)
"""If probes with these efforts leave it unknown whether a task can go to a station, it does not go there."""
_MOST_WORK = 100_000_000
"""After this, the tasks not yet placed stay where the last line found has them."""


def _find_line(prober: Prober, capacities: np.ndarray) -> Assignment | None:
    """A line within the capacities that keeps all tied tasks at their stations, if one can be found."""
    for effort in _EFFORTS:
        result = prober.probe(capacities, effort)
        if result.outcome == FOUND:
            return result.assignment
        if result.outcome == IMPOSSIBLE:
            break
    return None


def _place_tasks(
    prober: Prober, assignment: Assignment, capacities: np.ndarray, rng: np.random.Generator
) -> Assignment:
    """Tie each task in turn to the first station, in random order, that still leaves a line.

    `assignment` is always a line that agrees with the tasks tied so far. So the station that it gives the
    next task needs no search.
    """
    problem = prober.forwards
    tasks = len(assignment.stations)
    stations = len(capacities)
    earliest = np.zeros(tasks, np.int64)
    latest = np.full(tasks, stations - 1)
    tied_loads = np.zeros_like(capacities)
    for task in rng.permutation(tasks):
        has_room = problem.allowed[task] & (tied_loads + problem.fastest[task] <= capacities)
        for station in rng.permutation(stations):
            if station == assignment.stations[task]:
                break
            is_possible = earliest[task] <= station <= latest[task] and has_room[station]
            if is_possible and not clocks.is_over(prober.clock):
                prober.tie(task, station)
                line = _find_line(prober, capacities)
                if line is not None:
                    assignment = line
                    break
        prober.tie(task, station)
        tied_loads[station] += problem.fastest[task]
        np.maximum(earliest, station, out=earliest, where=problem.precedes[task])
        np.minimum(latest, station, out=latest, where=problem.precedes[:, task])
    return assignment


def _can_staff(fits: np.ndarray) -> bool:
    """Whether every worker can have a station of their own, among those marked in fits[worker, station]."""
    from scipy.optimize import linear_sum_assignment

    matching = linear_sum_assignment(fits, maximize=True)
    return bool(fits[matching].all())


def _place_workers(
    times: np.ndarray, assignment: Assignment, capacities: np.ndarray, rng: np.random.Generator
) -> Assignment:
    """Give each worker in turn the first station, in random order, that leaves one for every other worker."""
    stations = len(capacities)
    is_at = np.equal.outer(assignment.stations, range(stations))  # [task, station]
    fits = times @ is_at <= capacities  # [worker, station]
    has_choice = fits.sum() > stations
    if has_choice:
        for worker in rng.permutation(stations):
            for station in rng.permutation(np.flatnonzero(fits[worker])):
                fits[worker] = False
                fits[worker, station] = True
                if _can_staff(fits):
                    break
    return assignment._replace(workers=fits.argmax(axis=0))


def any_like(
    instance: Instance, solved: Balance, beta: float, rng: np.random.Generator, seconds: float
) -> Balance:
    """Draw another line with the stations and the cycle time of one that was solved for `beta`."""
    started = time.perf_counter()
    prepared = prepared_for(conditions.without_machine_caps(instance))
    alphas = np.array(profile(len(solved.layout.workers), beta))
    assignment = prepared.assignment(solved.layout)
    prober = Prober(prepared, alphas, clocks.start(seconds, _MOST_WORK))
    cycle_ticks = float((prober.loads(assignment) / alphas).max())
    capacities = capacities_for(alphas, cycle_ticks, prepared.most_ticks)

    assignment = _place_tasks(prober, assignment, capacities, rng)
    if prepared.mixed:
        assignment = _place_workers(prepared.times, assignment, capacities, rng)

    layout = prepared.layout(assignment)
    if broken := violations(prepared.instance, layout):
        raise RuntimeError(f"An invalid line was drawn for {instance.name}: {broken[0]}")
    stations = stations_of(instance, layout)
    return replace(
        solved,
        layout=layout,
        stations=stations,
        cycle_time=cycle_time_of(stations, alphas.tolist()),
        seconds=solved.seconds + time.perf_counter() - started,
    )
