"""The evaluator's kernel: the recursion of `flow/parallel.py`, on draws that were made beforehand.

It works in single precision, on all replications at once. A test holds it to the simulator.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.compiled import inner, part
from engine.designing.search.lanes import LANES, everywhere, if_less, load, store
from engine.designing.search.repairs import Repairs

_MOST_SKEW = 0.6
ITEMS_BETWEEN_CHECKS = 12
"""The warm-up and the measured items are both multiples of this."""

OLDEST, NEWEST, RING, HELD = range(4)
"""A station's marks in `Flow.clocks`. From RING on, it keeps its latest departures: one more than the buffer
before it has places. From HELD on, it keeps the finish and the variant of the item at each other
workplace."""


class StationMoments(NamedTuple):
    """The means and standard deviations of a line's stations, by [station, variant]."""

    means: np.ndarray
    sds: np.ndarray


class Draws(NamedTuple):
    """One sample of standard normal draws. All stations read the same pool, each from a place of its own.

    The pool repeats after the measured items, so every station meets each draw once. None is lucky in its
    mean or its spread, and a line of any length is served.
    """

    pool: np.ndarray
    repair_pool: np.ndarray  # the same for the workplaces' repairs, or empty
    starts: np.ndarray  # [station], and for repairs [workplace]
    warmup: int
    items: int
    skewed: bool
    launches: np.ndarray  # [item, lane]: the variants, if they are launched at random


class Flow(NamedTuple):
    """Scratch for one run."""

    clocks: np.ndarray  # rows of lanes: one for each workplace and buffer place, and one more
    variants: np.ndarray  # the same rows
    delays: np.ndarray  # [station, lane]: the repairs that the present item will meet
    marks: np.ndarray  # [station, OLDEST | NEWEST | RING | HELD], and a row for beyond the last
    course: np.ndarray  # [COURSE | LIMIT, check]


COURSE, LIMIT = range(2)
"""At each check: the mean time that the items so far have taken, and the time above which the run
is given up."""


class Run(NamedTuple):
    """All that one simulation reads and writes."""

    draws: Draws
    repairs: Repairs
    task_means: np.ndarray  # [task, worker, variant]
    task_variances: np.ndarray
    shares: np.ndarray  # [variant]
    stations: np.ndarray  # [task]
    workers: np.ndarray  # [station]
    buffers: np.ndarray  # [station], with a 0 for the last
    workplaces: np.ndarray
    order: np.ndarray  # the variants in their order of launch, unless that is random
    moments: StationMoments
    flow: Flow


@inner
def add_up(run: Run) -> None:
    """Work out the stations' moments from their tasks'."""
    means, sds = run.moments
    for station in range(len(means)):
        for variant in range(len(run.shares)):
            means[station, variant] = 0.0
            sds[station, variant] = 0.0
    for task in range(len(run.stations)):
        station = run.stations[task]
        for variant in range(len(run.shares)):
            means[station, variant] += run.task_means[task, run.workers[station], variant]
            sds[station, variant] += run.task_variances[task, run.workers[station], variant]
    for station in range(len(means)):
        for variant in range(len(run.shares)):
            sds[station, variant] = np.sqrt(sds[station, variant])


@part
def _later(first: Any, second: Any) -> Any:
    return if_less(second, first, first, second)


@part
def _time(mean: Any, sd: Any, z: Any, skewed: bool) -> Any:
    """Times from normal draws. A skewed one is Wilson and Hilferty's cube, which is close to a gamma time."""
    if skewed:
        third = sd / (everywhere(3.0) * mean + everywhere(1e-30))
        third = if_less(third, everywhere(_MOST_SKEW), third, everywhere(_MOST_SKEW))
        root = everywhere(1.0) - third * third + third * z
        return _later(mean * root * root * root, everywhere(0.0))
    return _later(mean + sd * z, everywhere(0.0))


@part
def _lay_out(flow: Flow, buffers: np.ndarray, workplaces: np.ndarray) -> None:
    """Give each station its rows. Beyond the last there is always room."""
    marks = flow.marks
    start = 0
    for s in range(len(marks)):
        marks[s, OLDEST] = start
        marks[s, NEWEST] = start
        marks[s, RING] = start
        if s < len(workplaces):
            marks[s, HELD] = start + (buffers[s - 1] + 1) * LANES
            start = marks[s, HELD] + (workplaces[s] - 1) * LANES
    for row in range(0, start, LANES):
        store(flow.clocks, row, everywhere(0.0))
        store(flow.variants, row, everywhere(0.0))
    store(flow.clocks, start, everywhere(-np.inf))


@part
def _reset_clocks(flow: Flow) -> float:
    """Put all clocks back to the latest departure, which keeps their digits. Return the mean of
    those times."""
    latest = flow.marks[len(flow.marks) - 2, NEWEST]
    elapsed = 0.0
    for lane in range(LANES):
        elapsed += flow.clocks[latest + lane]
    now = load(flow.clocks, latest)
    for row in range(0, len(flow.clocks), LANES):
        store(flow.clocks, row, load(flow.clocks, row) - now)
    return elapsed / LANES


@inner
def cycle(run: Run) -> float:
    """The mean time between two items after the warm-up, or infinity if the run passes a limit."""
    draws = run.draws
    repairs = run.repairs
    flow = run.flow
    clocks = flow.clocks
    marks = flow.marks
    means, sds = run.moments
    _lay_out(flow, run.buffers, run.workplaces)
    is_random = len(draws.launches) > 0
    # With overtaking, or at random, a station's lanes can hold different variants.
    variants_mix = is_random
    for workplaces in run.workplaces:
        variants_mix |= workplaces > 1 and len(run.shares) > 1

    elapsed = 0.0
    repair = 0
    for item in range(draws.items):
        variant = np.uint64(run.order[item % len(run.order)])
        variants = load(draws.launches, item * LANES) if is_random else everywhere(variant)
        while repair < len(repairs.item) and repairs.item[repair] == item:
            task = repairs.task[repair]
            lane = repairs.lane[repair]
            its_variant = np.uint64(draws.launches[item, lane]) if is_random else variant
            work = run.task_means[task, run.workers[run.stations[task]], its_variant]
            flow.delays[run.stations[task], lane] += repairs.length[repair] * work
            repair += 1

        passing = everywhere(-np.inf)
        workplace = 0
        for station in range(len(run.workplaces)):
            s = np.uint64(station)  # An unsigned index needs no test for its sign.
            mean = everywhere(means[s, variant])
            sd = everywhere(sds[s, variant])
            for other in range(means.shape[1] if variants_mix else 0):
                mean = if_less(everywhere(other - 0.5), variants, everywhere(means[s, other]), mean)
                sd = if_less(everywhere(other - 0.5), variants, everywhere(sds[s, other]), sd)
            time = _time(mean, sd, load(draws.pool, draws.starts[s] + item * LANES), draws.skewed)
            if len(repairs.item):
                time = time + load(flow.delays, station * LANES)
                store(flow.delays, station * LANES, everywhere(0.0))
            if len(draws.repair_pool):
                share = mean * everywhere(1 / run.workplaces[s])
                for _ in range(run.workplaces[s]):
                    time = time + share * load(draws.repair_pool, draws.starts[workplace] + item * LANES)
                    workplace += 1
            passing = _later(passing, load(clocks, marks[s, NEWEST])) + time

            following = s + np.uint64(1)
            row = marks[s, HELD]
            while row < marks[following, RING]:  # The item that finishes first is the one to pass on.
                finish = load(clocks, row)
                if variants_mix:
                    held = load(flow.variants, row)
                    store(flow.variants, row, if_less(passing, finish, held, variants))
                    variants = if_less(passing, finish, variants, held)
                store(clocks, row, _later(finish, passing))
                passing = if_less(passing, finish, passing, finish)
                row += LANES

            passing = _later(passing, load(clocks, marks[following, OLDEST]))
            row = marks[s, OLDEST]
            store(clocks, row, passing)
            marks[s, NEWEST] = row
            marks[s, OLDEST] = row + LANES if row + LANES < marks[s, HELD] else marks[s, RING]

        check, beyond = divmod(item, ITEMS_BETWEEN_CHECKS)
        if beyond == ITEMS_BETWEEN_CHECKS - 1:
            elapsed += _reset_clocks(flow)
            flow.course[COURSE, check] = elapsed
            if elapsed > flow.course[LIMIT, check]:
                return np.inf
    warmed_up = flow.course[COURSE, draws.warmup // ITEMS_BETWEEN_CHECKS - 1]
    return (elapsed - warmed_up) / (draws.items - draws.warmup)
