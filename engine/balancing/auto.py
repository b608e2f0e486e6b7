"""The solver `auto`: the compiled searches, with the time and the work shared out among their stages."""

from collections.abc import Sequence

import numpy as np

from engine.balancing import clock as clocks
from engine.balancing.cycle_time import CycleTimeSearch
from engine.balancing.first_line import first_line
from engine.balancing.prepared import PreparedInstance
from engine.balancing.problem import Assignment
from engine.balancing.solution import Solution
from engine.balancing.station_count import StationCountSearch
from engine.model import profile

_LAST_STAGE_SHARE = 0.02
"""This share of the time limit is kept back for the last stage, which breaks ties."""
_MOST_SMOOTHING_SECONDS = 1.0
"""No more than this is kept back for smoothing."""
_SMOOTHING_WORK = 20_000_000
"""This takes about half a second. A limit on work, unlike one on time, gives the same line on every run."""
_SHORTENING_WORK = 10_000_000
"""For shortening the cycle time of the fewest stations. Twice as much seldom gains a thousandth."""


def shortest_cycle(
    prepared: PreparedInstance,
    alphas: Sequence[float],
    seconds: float,
    work: float,
    start: Assignment | None = None,
) -> Solution:
    """Find the shortest cycle time on stations with these alphas, and then the smoothest line that has it.

    `start` is a valid line to begin with, if one is known.
    """
    kept_back = min(_MOST_SMOOTHING_SECONDS, _LAST_STAGE_SHARE * seconds)
    clock = clocks.start(seconds - kept_back, work)
    if start is None:
        start = first_line(prepared, len(alphas), seconds)
    search = CycleTimeSearch(prepared, np.array(alphas), start, clock)
    search.run()
    clocks.extend(clock, seconds=kept_back, work=min(work, _SMOOTHING_WORK))
    search.smooth()
    return Solution(prepared.layout(search.assignment), search.proved, search.lower_bound * prepared.tick)


def fewest_stations(
    prepared: PreparedInstance, cycle_time: float, beta: float, seconds: float, work: float
) -> Solution:
    """Find the fewest stations that keep a cycle time, and then even out their loads by a short search."""
    kept_back = _LAST_STAGE_SHARE * seconds
    clock = clocks.start(seconds - kept_back, work)
    search = StationCountSearch(prepared, cycle_time, beta, clock)
    search.run()
    line = search.best_line()
    length = len(line.workers)
    evened = shortest_cycle(
        prepared,
        profile(length, beta),
        seconds=max(0.0, clocks.seconds_left(clock) + kept_back),
        work=min(work, _SHORTENING_WORK),
        start=line,
    )
    return evened._replace(proved=search.lower_bound == length, stations_lower_bound=search.lower_bound)
