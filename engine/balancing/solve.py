"""The one way in to every solver: it checks the request, chooses the solver, and checks the line."""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import replace

from engine import options
from engine.balancing import auto, refusals
from engine.balancing import clock as clocks
from engine.balancing.check import violations
from engine.balancing.loading import load_kernels
from engine.balancing.prepared import PreparedInstance, prepared_for
from engine.balancing.solution import ROUNDING, Solution, cycle_time_of
from engine.balancing.station_count import StationCountSearch
from engine.errors import BowlineError
from engine.model import Balance, Instance, checked_instance, conditions, profile, stations_of

_CYCLE_TOLERANCE = 1e-9
"""A line keeps the cycle time that was asked for if it exceeds it by no more than this share."""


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
        BowlineError: An argument has the wrong type or is out of range, or no such line exists.
    """
    instance = checked_instance(instance)
    workplaces: tuple[int, ...] = ()
    if stations is None and cycle_time is None and instance.today and instance.today.is_parallel:
        workplaces = instance.today.workplaces
    line = balance_within(
        conditions.with_machine_limit(instance, max_machines),
        stations=stations,
        cycle_time=cycle_time,
        beta=options.number("beta", beta),
        alpha=options.number("alpha", alpha),
        solver=options.choice("solver", solver, options.SOLVERS),
        seconds=options.number("time limit", time_limit),
        workplaces=workplaces,
    )
    if instance.rules.machine_caps:
        for exceeded in violations(line.instance, line.layout):
            logging.getLogger("engine").warning("%s Only a design keeps to caps on machines.", exceeded)
    return line


def balance_within(
    instance: Instance,
    stations: int | None = None,
    cycle_time: float | None = None,
    beta: float = 1.0,
    alpha: float = 1.0,
    solver: str = "auto",
    seconds: float = options.TIME_LIMIT,
    work: float = math.inf,
    workplaces: tuple[int, ...] = (),
) -> Balance:
    """Balance a line as `balance` does, for callers inside the engine. Caps on machines are left out.

    Args:
        work: A limit on the steps of the search. Unlike `seconds`, it gives the same line on every run.
        workplaces: The parallel workplaces at each of the `stations`. By default each has one.
    """
    stations, cycle_time = line_length(instance, stations, cycle_time)
    end_capacity = cycle_time * alpha  # The solvers take the share of the end stations as 1.
    refusals.refuse_long_tasks(instance, end_capacity)
    load_kernels(mixed=bool(instance.workers))

    started = time.perf_counter()
    prepared = prepared_for(conditions.without_machine_caps(instance))
    if stations is None:
        refusals.refuse_conflicting_stations(prepared, seconds)
    seconds = max(0.0, seconds - (time.perf_counter() - started))
    if stations is None:
        solution = _fewest_stations(prepared, end_capacity, beta, solver, seconds, work)
    else:
        alphas = with_workplaces(profile(stations, beta), workplaces)
        solution = _shortest_cycle(prepared, alphas, solver, seconds, work)

    layout = replace(solution.layout, workplaces=workplaces)
    if broken := violations(prepared.instance, layout):
        raise RuntimeError(f"The solver {solver} returned an invalid line for {instance.name}: {broken[0]}")
    filled = stations_of(instance, layout)
    refusals.refuse_load_without_room(instance, filled, beta)
    reached = cycle_time_of(filled, with_workplaces(profile(layout.length, beta, alpha), workplaces))
    if reached > cycle_time * (1 + _CYCLE_TOLERANCE):
        raise BowlineError(
            f"{instance.name}: the best line found for its {layout.length} stations has a cycle time of "
            f"{reached:g}, above the {cycle_time:g} asked for."
        )

    lower_bound = solution.lower_bound / alpha
    cycle_is_proved = solution.proved and stations is not None
    if cycle_is_proved or lower_bound >= reached * (1 - ROUNDING):
        lower_bound = reached
    return Balance(
        status="optimal" if solution.proved else "feasible",
        cycle_time=reached,
        lower_bound=lower_bound,
        seconds=time.perf_counter() - started,
        stations=filled,
        layout=layout,
        instance=instance,
        stations_lower_bound=solution.stations_lower_bound,
    )


def count_stations(instance: Instance, work: float) -> int:
    """The fewest stations for identical workers at the instance's own cycle time, without evening them."""
    _, cycle_time = line_length(instance, stations=None, cycle_time=instance.cycle_time)
    refusals.refuse_long_tasks(instance, cycle_time)
    load_kernels(mixed=False)
    prepared = prepared_for(instance)
    refusals.refuse_conflicting_stations(prepared, options.TIME_LIMIT)
    search = StationCountSearch(prepared, cycle_time, beta=1.0, clock=clocks.start(math.inf, work))
    search.run()
    return len(search.best_line().workers)


def line_length(
    instance: Instance, stations: int | None, cycle_time: float | None
) -> tuple[int | None, float]:
    """Settle what is asked for, from a user's two options and the instance's own figures.

    Returns the number of stations, or None if the fewest are wanted, and the cycle time that they must
    keep. That is infinite if any will do.

    Raises:
        BowlineError: An option is not valid, the two do not agree, or there is nothing to go by.
    """
    if stations is not None and cycle_time is not None:
        raise BowlineError("Give stations or a cycle time, not both.")
    if stations is not None:
        stations = options.count("stations", stations)
    most_cycle_time = math.inf if cycle_time is None else options.number("cycle time", cycle_time)
    if instance.workers:
        workers = len(instance.workers)
        if stations not in (None, workers):
            raise BowlineError(
                f"{instance.name} has {workers} workers, one for each station, so stations "
                f"cannot be {stations}."
            )
        return workers, most_cycle_time
    if stations is not None or cycle_time is not None:
        return stations, most_cycle_time
    if instance.length:
        return instance.length, math.inf
    if not instance.cycle_time:
        raise BowlineError(f"{instance.name} has no cycle time of its own. Give stations or a cycle time.")
    return None, instance.cycle_time


def with_workplaces(shares: tuple[float, ...], workplaces: Sequence[int]) -> tuple[float, ...]:
    """Each station's share of the cycle time, multiplied by its workplaces if those are given."""
    if not workplaces:
        return shares
    return tuple(share * count for share, count in zip(shares, workplaces, strict=True))


def _shortest_cycle(
    prepared: PreparedInstance, alphas: Sequence[float], solver: str, seconds: float, work: float
) -> Solution:
    if solver == "auto":
        return auto.shortest_cycle(prepared, alphas, seconds, work)
    from engine.balancing.mip import solver as mip  # Pyomo is slow to import.

    return mip.shortest_cycle(prepared, alphas, solver, seconds)


def _fewest_stations(
    prepared: PreparedInstance, cycle_time: float, beta: float, solver: str, seconds: float, work: float
) -> Solution:
    if solver == "auto":
        return auto.fewest_stations(prepared, cycle_time, beta, seconds, work)
    from engine.balancing.mip import solver as mip  # Pyomo is slow to import.

    return mip.fewest_stations(prepared, cycle_time, beta, solver, seconds)
