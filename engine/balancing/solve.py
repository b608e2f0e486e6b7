"""One way in to every solver."""

import functools
import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine import limits, options
from engine.balancing import clock as clocks
from engine.balancing.check import violations
from engine.balancing.cycle_time import CycleTimeSearch, first_possible
from engine.balancing.first_line import first_line
from engine.balancing.grouping import groups_of
from engine.balancing.loading import load_kernels
from engine.balancing.problem import Plan, Prepared
from engine.balancing.station_count import StationCountSearch
from engine.errors import BowlineError
from engine.model import Balance, Instance, Layout, Station, conditions, profile, stations_of
from engine.model.layout import LEAST_SHARE

_SMOOTHING_SHARE, _SMOOTHING_SECONDS = 0.02, 1.0
"""This share of the time limit, and at most so many seconds, are kept back for breaking ties."""
_SMOOTHING_WORK = 20_000_000
"""About half a second. A limit on work, unlike one on time, gives the same line on every run."""
_EVENING_WORK = 10_000_000
"""For shortening the cycle of the fewest stations. Twice as much seldom gains a thousandth."""
_QUICK_WORK = 50_000
"""For the line and the bound that back up GLPK and HiGHS: about a millisecond."""


class _Solved(NamedTuple):
    layout: Layout
    proved: bool
    bound: float
    stations_bound: int | None = None


@functools.lru_cache(maxsize=1)
def prepared_for(instance: Instance) -> Prepared:
    """A study solves one instance at several depths in a row."""
    return Prepared(instance)


def _shortest_cycle(
    prepared: Prepared, alphas: Sequence[float], seconds: float, work: float, start: Plan | None = None
) -> _Solved:
    kept_back = min(_SMOOTHING_SECONDS, _SMOOTHING_SHARE * seconds)
    clock = clocks.start(seconds - kept_back, work)
    start = start or first_line(prepared, len(alphas), seconds)
    search = CycleTimeSearch(prepared, np.array(alphas), start, clock)
    search.run()
    clock[clocks.MOST_WORK] = clock[clocks.WORK] + min(work, _SMOOTHING_WORK)
    clock[clocks.DEADLINE] += kept_back
    search.smooth()
    return _Solved(prepared.layout(search.plan), search.proved, search.bound * prepared.tick)


def _fewest_stations(
    prepared: Prepared, cycle_time: float, beta: float, seconds: float, work: float
) -> _Solved:
    """The fewest stations, then a short search to even them out."""
    kept_back = _SMOOTHING_SHARE * seconds
    clock = clocks.start(seconds - kept_back, work)
    search = StationCountSearch(prepared, cycle_time, beta, clock)
    search.run()
    plan, left = search.found(), max(0.0, clock[clocks.DEADLINE] + kept_back - time.perf_counter())
    evened = _shortest_cycle(prepared, profile(len(plan.workers), beta), left, min(work, _EVENING_WORK), plan)
    return evened._replace(proved=search.bound == len(plan.workers), stations_bound=search.bound)


def _cycle_time(filled: Sequence[Station], alphas: Sequence[float]) -> float:
    return max(station.load / alpha for station, alpha in zip(filled, alphas, strict=True))


def _shares(stations: int, beta: float, alpha: float, operators: Sequence[int]) -> tuple[float, ...]:
    """Each station's share of the cycle time, which grows with its workplaces."""
    return tuple(
        a * k for a, k in zip(profile(stations, beta, alpha), operators or [1] * stations, strict=True)
    )


def _refuse_long_tasks(instance: Instance, longest: float) -> None:
    groups = groups_of(instance)
    if long := [
        groups.named(instance, n)
        for n in np.flatnonzero(groups.times.min(axis=1) > longest * (1 + 1e-14))[:20]
    ]:
        raise BowlineError(
            f"{instance.name}: a station has {longest:g} at this cycle time, and task {', '.join(long)} "
            f"takes longer{', counting those that must share a station together' * bool(instance.together)}."
            + " 'bowline design' can give a station parallel workplaces."
            * (not instance.workers)
        )


def _refuse_conflicts(prepared: Prepared, seconds: float) -> None:
    """Name the tasks whose allowed stations rule out a line of any length."""
    instance = prepared.instance
    if any(instance.allowed):
        highest = max(max(listed) for listed in instance.allowed if listed)
        longest = min(highest + len(instance.tasks) * instance.has_rules, limits.STATIONS)
        first_line(prepared, longest, seconds)


def _refuse_work_without_room(instance: Instance, filled: Sequence[Station], beta: float) -> None:
    """The cycle time of such a line is too long to be calculated."""
    for number, (station, share) in enumerate(zip(filled, profile(len(filled), beta), strict=True), 1):
        if station.load and share == LEAST_SHARE:
            raise BowlineError(
                f"{instance.name}: a beta of {beta:g} leaves station {number} of {len(filled)} no room, and "
                "no line was found that leaves it empty. Use a larger beta, or fewer stations."
            )


def _by_mip(
    prepared: Prepared, alphas: Sequence[float], cycle_time: float, beta: float, solver: str, seconds: float
) -> _Solved:
    """Where the solver has no line at the time limit, a quick line from the search stands in, unproved.
    With no `alphas`, the fewest stations are wanted.

    The solver's word that it has finished proves nothing finer than its tolerance. Its line is optimal
    if no possible cycle time lies between its bound and that line's, or if the search's bound says so.
    """
    from engine.balancing.mip import bridge

    instance, deadline = prepared.instance, time.perf_counter() + seconds

    def raised(bound: float, alphas: Sequence[float]) -> float:
        return prepared.tick * first_possible(np.array(alphas), bound / prepared.tick)

    if alphas:
        quick = _shortest_cycle(prepared, alphas, seconds, _QUICK_WORK)
        result = bridge.solve(instance, alphas, solver, seconds)
        layout, bound = result.layout or quick.layout, max(raised(result.bound, alphas), quick.bound)
        closed = bound >= _cycle_time(stations_of(instance, layout), alphas) * (1 - 1e-12)
        return _Solved(layout, result.finished and bool(result.layout) and closed, bound)
    quick = _fewest_stations(prepared, cycle_time, beta, seconds, _QUICK_WORK)
    for length in range(quick.stations_bound or 1, len(quick.layout.workers) + 1):
        alphas = profile(length, beta)
        result = bridge.solve(instance, alphas, solver, deadline - time.perf_counter(), at_most=cycle_time)
        if result.layout and _cycle_time(stations_of(instance, result.layout), alphas) <= cycle_time * (
            1 + 1e-12
        ):
            return _Solved(result.layout, True, raised(result.bound, alphas), length)
        if (
            result.layout or not result.finished
        ):  # A line that fits only within the tolerance decides nothing.
            break
    return quick._replace(proved=length == len(quick.layout.workers), stations_bound=length)


def line_length(
    instance: Instance, stations: int | None, cycle_time: float | None
) -> tuple[int | None, float]:
    """The stations to fill, or None where the fewest are wanted, and the cycle time that they must keep."""
    if stations is not None and cycle_time is not None:
        raise BowlineError("Give stations or a cycle time, not both.")
    stations = None if stations is None else options.count("stations", stations)
    cycle_time = None if cycle_time is None else options.number("cycle time", cycle_time)
    if instance.workers:
        if stations not in (None, len(instance.workers)):
            raise BowlineError(
                f"{instance.name} has {len(instance.workers)} workers, one for each station, so stations "
                f"cannot be {stations}."
            )
        return len(instance.workers), cycle_time or math.inf
    if stations or cycle_time:
        return stations, cycle_time or math.inf
    if instance.length:
        return instance.length, math.inf
    if not instance.cycle_time:
        raise BowlineError(f"{instance.name} has no cycle time of its own. Give stations or a cycle time.")
    return None, instance.cycle_time


def balance_within(
    instance: Instance,
    stations: int | None = None,
    cycle_time: float | None = None,
    beta: float = 1.0,
    alpha: float = 1.0,
    solver: str = "auto",
    seconds: float = options.TIME_LIMIT,
    work: float = math.inf,
    operators: tuple[int, ...] = (),
) -> Balance:
    """`balance`, for callers inside the engine: `work` also limits the search, and does so repeatably.

    `operators` are the workplaces at each of the `stations`.
    """
    stations, cycle_time = line_length(instance, stations, cycle_time)
    longest = cycle_time * alpha
    _refuse_long_tasks(instance, longest)
    load_kernels(bool(instance.workers))
    started = time.perf_counter()
    prepared = prepared_for(instance)
    if stations is None:
        _refuse_conflicts(prepared, seconds)
    alphas = _shares(stations or 0, beta, 1.0, operators)
    seconds = max(0.0, seconds - (time.perf_counter() - started))
    if solver != "auto":
        solved = _by_mip(prepared, alphas, longest, beta, solver, seconds)
    elif stations:
        solved = _shortest_cycle(prepared, alphas, seconds, work)
    else:
        solved = _fewest_stations(prepared, longest, beta, seconds, work)

    solved = solved._replace(layout=replace(solved.layout, workplaces=operators))
    if broken := violations(instance, solved.layout):
        raise RuntimeError(f"The solver {solver} returned an invalid line for {instance.name}: {broken[0]}")
    filled = stations_of(instance, solved.layout)
    _refuse_work_without_room(instance, filled, beta)
    reached = _cycle_time(filled, _shares(len(filled), beta, alpha, operators))
    if reached > cycle_time * (1 + 1e-9):
        raise BowlineError(
            f"{instance.name}: the best line found for its {len(filled)} stations has a cycle time of "
            f"{reached:g}, above the {cycle_time:g} asked for."
        )
    exact = (solved.proved and stations) or solved.bound / alpha >= reached * (1 - 1e-12)
    return Balance(
        status="optimal" if solved.proved else "feasible",
        cycle_time=reached,
        lower_bound=reached if exact else solved.bound / alpha,
        seconds=time.perf_counter() - started,
        stations=filled,
        layout=solved.layout,
        instance=instance,
        stations_lower_bound=solved.stations_bound,
    )


def count_stations(instance: Instance, work: float) -> int:
    """The fewest stations for identical workers at the instance's own cycle time, without evening them."""
    _, cycle_time = line_length(instance, None, instance.cycle_time)
    _refuse_long_tasks(instance, cycle_time)
    load_kernels(mixed=False)
    prepared = prepared_for(instance)
    _refuse_conflicts(prepared, options.TIME_LIMIT)
    search = StationCountSearch(prepared, cycle_time, 1.0, clocks.start(math.inf, work))
    search.run()
    return len(search.found().workers)


def balance(
    instance: Instance,
    *,
    stations: int | None = None,
    cycle_time: float | None = None,
    beta: float = 1.0,
    alpha: float = 1.0,
    solver: str = "auto",
    time_limit: float = options.TIME_LIMIT,
    max_machines: int | None = None,
) -> Balance:
    """Assign tasks, and workers where they differ, to stations.

    Args:
        instance: What `read` returned.
        stations: Minimise the cycle time on this many stations. With mixed workers, their number.
        cycle_time: Find the fewest stations that keep this cycle time. With neither, the instance's
            stations and workplaces of today are used, or else its own cycle time.
        beta: Each step towards the middle multiplies a station's share by this. 1 is a level line.
        alpha: The share of the first and last station. It only rescales the cycle time.
        solver: "auto" for the compiled search, or "glpk" or "highs" for the paper's models.
        time_limit: Seconds after which the best line so far is returned, with the status "feasible".
        max_machines: The most kinds of machine at a station, from the table's machine column.

    Raises:
        BowlineError: An option is out of range, or no such line exists.
    """
    as_today = stations is None and cycle_time is None and instance.today
    return balance_within(
        conditions.with_machine_limit(instance, max_machines),
        stations,
        cycle_time,
        options.number("beta", beta),
        options.number("alpha", alpha),
        options.choice("solver", solver, options.SOLVERS),
        options.number("time limit", time_limit),
        operators=as_today.operators if as_today else (),
    )
