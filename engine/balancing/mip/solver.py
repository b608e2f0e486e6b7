"""The solvers `glpk` and `highs`, each backed up by a quick search of `auto`.

That search gives a lower bound. It also gives the line, unproved, if the solver finds none in time.
"""

import time
from collections.abc import Sequence

import numpy as np

from engine.balancing import auto
from engine.balancing.cycle_time import first_possible
from engine.balancing.mip import bridge
from engine.balancing.prepared import PreparedInstance
from engine.balancing.solution import ROUNDING, Solution, cycle_time_of
from engine.model import profile, stations_of

_QUICK_WORK = 50_000
"""This takes about a millisecond."""


def _raised(prepared: PreparedInstance, alphas: Sequence[float], lower_bound: float) -> float:
    """A lower bound, raised to the next cycle time that the task times can make."""
    return prepared.tick * first_possible(np.array(alphas), lower_bound / prepared.tick)


def shortest_cycle(
    prepared: PreparedInstance, alphas: Sequence[float], solver: str, seconds: float
) -> Solution:
    """Find the shortest cycle time on stations with these alphas.

    A solver that finishes has proved nothing finer than its tolerance. So its line counts as optimal only
    if no possible cycle time lies between the lower bound and the line's own.
    """
    instance = prepared.instance
    quick = auto.shortest_cycle(prepared, alphas, seconds, _QUICK_WORK)
    result = bridge.solve(instance, alphas, solver, seconds)
    lower_bound = max(_raised(prepared, alphas, result.lower_bound), quick.lower_bound)
    if result.layout is None:
        return Solution(quick.layout, proved=False, lower_bound=lower_bound)
    cycle_time = cycle_time_of(stations_of(instance, result.layout), alphas)
    meets_bound = lower_bound >= cycle_time * (1 - ROUNDING)
    return Solution(result.layout, proved=result.finished and meets_bound, lower_bound=lower_bound)


def fewest_stations(
    prepared: PreparedInstance, cycle_time: float, beta: float, solver: str, seconds: float
) -> Solution:
    """Find the fewest stations that keep a cycle time, by solving for each length from the lower bound up.

    It goes on to the next length only when the solver has proved that this one has no line.
    """
    instance = prepared.instance
    deadline = time.perf_counter() + seconds
    quick = auto.fewest_stations(prepared, cycle_time, beta, seconds, _QUICK_WORK)
    for length in range(quick.stations_lower_bound or 1, quick.layout.length + 1):
        alphas = profile(length, beta)
        result = bridge.solve(instance, alphas, solver, deadline - time.perf_counter(), at_most=cycle_time)
        if result.layout is not None:
            if cycle_time_of(stations_of(instance, result.layout), alphas) > cycle_time * (1 + ROUNDING):
                break  # A line that fits only within the solver's tolerance decides nothing.
            lower_bound = _raised(prepared, alphas, result.lower_bound)
            return Solution(result.layout, proved=True, lower_bound=lower_bound, stations_lower_bound=length)
        if not result.finished:
            break
    return quick._replace(proved=length == quick.layout.length, stations_lower_bound=length)
