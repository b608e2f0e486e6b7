"""One line's real output, from a balance, a task table, or its stations' mean times."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from engine import arguments, limits, options
from engine.errors import BowlineError
from engine.model import Assumptions, Balance, Distribution, Instance, Layout, conditions, distributions
from engine.model.conditions import Duration
from engine.simulation import run_length
from engine.simulation.line import Line, TaskTimes
from engine.simulation.replications import joined_warnings, replicate
from engine.simulation.result import Simulation
from engine.simulation.streams import stream

_MOST_CHOSEN_DRAWS = 2e9  # Some ten seconds. A longer run has to be asked for.
_WANTED = "a balance, an instance with a line today, or a list of the stations' mean times"
_log = logging.getLogger("engine")


def _line_of_means(means: object, cv: float, distribution: Distribution, sequence: object) -> Line:
    loads = [options.number("mean time", mean) for mean in arguments.items("means", means, _WANTED)]
    options.count("stations", len(loads))
    if sequence is not None:
        raise BowlineError("A sequence needs product variants, and so a task table.")
    cv = distribution.cv(cv)
    return Line.of_stations(loads, [cv * load for load in loads], distribution)


def _instance_and_layout(given: Balance | Instance) -> tuple[Instance, Layout]:
    if isinstance(given, Balance):
        return given.instance, given.layout
    if not given.today:
        raise BowlineError(
            f"{given.name} has no station column, so it gives no line to simulate. Design one."
        )
    return given, given.today


def _assumptions_of(given: object) -> Assumptions:
    if isinstance(given, Balance):
        return given.instance.assumptions
    if isinstance(given, Instance):
        return given.assumptions
    return Assumptions()


def _counts(name: str, given: object, wanted: int, stations: int) -> tuple[int, ...]:
    values = arguments.items(name, given, f"a list of {wanted} whole numbers for {stations} stations")
    counts = tuple(options.count(name, value) for value in values)
    if len(counts) != wanted:
        raise BowlineError(f"{name} needs {wanted} numbers for {stations} stations, not {len(counts)}.")
    return counts


def _with_stoppages(line: Line, mtbf: Duration | None, mttr: Duration | None, unit: str | None) -> Line:
    stoppage = conditions.stoppage_of(mtbf, mttr, unit or "s", line.workplace_stoppage)
    if not stoppage:
        return line
    if not unit and any(isinstance(time, str) and time[-1:].isalpha() for time in (mtbf, mttr)):
        _log.warning("The times name no unit, and were taken as seconds. If they are not, give the unit.")
    return replace(line, workplace_stoppage=stoppage)


def _run(line: Line, replications: int, items: int | None, warmup: int | None, seed: int) -> Simulation:
    """Simulate a line, with the run's length chosen as far as the user has left it open."""
    if replications * (items or options.ITEMS) * line.length > limits.SIMULATED_TIMES:
        raise BowlineError(
            f"replications times items times stations must not exceed {limits.SIMULATED_TIMES:,}."
        )
    most_items = run_length.affordable_items(line, replications, _MOST_CHOSEN_DRAWS)
    length = run_length.choose(
        [line], replications, most_items, items, warmup, least_measured=run_length.for_precision(line)
    )
    simulation = replicate(line, stream(seed), replications, length.items, length.warmup)
    if length.settled:
        return simulation
    advice = "Give more items and a longer warmup, or neither." if items else "Give more items."
    return replace(simulation, warning=joined_warnings(simulation.warning, length.warning(advice)))


def simulate(
    means: Balance | Instance | Sequence[float],
    *,
    cv: float = options.USUAL_CV,
    distribution: str = options.USUAL_DISTRIBUTION,
    buffers: Sequence[int] | None = None,
    parallel: Sequence[int] | None = None,
    mtbf: Duration | None = None,
    mttr: Duration | None = None,
    unit: str | None = None,
    sequence: str | Sequence[str] | None = None,
    items: int | None = None,
    warmup: int | None = None,
    replications: int = options.REPLICATIONS,
    seed: int = options.SEED,
) -> Simulation:
    """Find what a line really makes when its times vary.

    Where the table was read from a design's workbook, its settings take the place of the defaults.

    Args:
        means: What `balance` returned, for that line; or what `read` returned, for today's line in that
            table. Each task then varies by itself, as in studies and designs. It may also be one mean time
            for each station, and each station then varies as a single task does.
        cv: The standard deviation over the mean, for each task that has none of its own. Exponential times
            always have 1.
        distribution: "normal", "lognormal", "gamma" or "exponential".
        buffers: The places after each station but the last. By default the line's own, or none.
        parallel: The workplaces at each station. By default the line's own, or one.
        mtbf: Every workplace stops after this much work on average: a time, or text such as "4h".
        mttr: The mean length of such a stoppage.
        unit: "s", "min" or "h", which text such as "4h" is converted to. By default the table's, or seconds.
        sequence: How variants are launched: "level" (the default), "random", or names such as "A,A,B".
        items: Items made in each replication, the warm-up included. By default, enough for the warm-up.
        warmup: Items at the start that are not measured. By default, as many as the line takes to
            settle. If it has not settled by then, the result's `warning` says so.
        replications: Independent runs, at least 2.
        seed: The same seed gives the same result.

    Raises:
        BowlineError: An argument has the wrong type, or is out of range.
    """
    own = _assumptions_of(means)
    cv = options.number("cv", options.given_or(cv, own.cv))
    family = distributions.named(options.given_or(distribution, own.distribution))
    instance = None
    if isinstance(means, Balance | Instance):
        instance, layout = _instance_and_layout(means)
        instance, launches, notes = conditions.with_sequence(instance, sequence)
        for note in notes:
            _log.warning(note)
        line = TaskTimes(instance, cv, family).on(replace(layout, sequence=launches))
    else:
        line = _line_of_means(means, cv, family, sequence)

    line = _with_stoppages(line, mtbf, mttr, options.unit_of(unit, instance.unit if instance else None))
    if buffers is not None:
        line = replace(line, buffers=_counts("buffers", buffers, line.length - 1, line.length))
    if parallel is not None:
        line = replace(line, workplaces=_counts("parallel", parallel, line.length, line.length))
    if instance:
        instance.refuse_mixed_in_parallel(line.is_parallel)

    replications = options.count("replications", replications)
    items, warmup = options.run_length(items, warmup)
    return _run(line, replications, items, warmup, options.count("seed", seed))
