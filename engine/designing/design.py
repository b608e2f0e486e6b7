"""From an instance and a request to a recommended line."""

import functools
from collections.abc import Sequence
from dataclasses import replace

from engine import limits, options
from engine.balancing.loading import load_kernels
from engine.balancing.solve import line_length
from engine.designing import splits
from engine.designing.answering import answer
from engine.designing.budget import Budget, Progress
from engine.designing.choosing import Choice, Chooser
from engine.designing.measuring import Trial
from engine.designing.result import Request
from engine.designing.search.bench import Bench
from engine.designing.search.rounds import Search
from engine.designing.staffing import fewest_people
from engine.designing.whole import Design
from engine.errors import BowlineError, OptionError
from engine.model import Instance, Layout, Stoppage, conditions
from engine.model.conditions import Duration
from engine.simulation.streams import stream

_HEADROOM = 1.1
"""Where a task needs parallel workplaces at all, enough are allowed for it to vary by this much."""


@functools.cache
def _load_kernels(distribution: str, plain: bool) -> None:
    """Compile or load the kernels on a toy line, so that this never counts against a time limit."""
    stoppages = () if plain else (Stoppage(9.0, 1.0), None)
    toy = Instance("toy", ("a", "b"), ((1.0,), (2.0,)), (), stoppages=stoppages)
    request = Request(2, None, None, 1.0, "s", options.CV, distribution, 0, 0.001, 0)
    layout = Layout((0, 1), (0, 0), (0,))
    Search(toy, Bench(toy, request, layout), [layout], stream(), lambda: False).propose(layout)
    Trial(toy, request, [layout], "toy").run(layout)


def _for_takt(chooser: Chooser, takt: float) -> tuple[int, Choice]:
    instance, given = chooser.instance, chooser.request.max_parallel
    longest = splits.longest_work(instance)
    most = given or splits.workplaces_for(longest * (_HEADROOM if longest > takt else 1), takt)
    if most > 1 and splits.longest_work(replace(instance, stoppages=(), stoppage=None)) > most * takt * (
        1 + 1e-12
    ):
        problem = (
            f"{instance.name}: its longest task takes more than {most} workplaces can do in a takt of "
            f"{takt:g}."
        )
        if most < limits.WORKPLACES:
            raise OptionError(f"{problem} Raise max parallel.", "max parallel")
        raise BowlineError(problem)
    return fewest_people(chooser, takt, most)


def _choose(chooser: Chooser, length: int | None, takt: float) -> tuple[int | None, Choice]:
    """The people that fixed times would need, if a takt decides their number, and the line."""
    instance, request = chooser.instance, chooser.request
    if not length:
        return _for_takt(chooser, takt)
    if request.stations or instance.workers:
        return None, chooser.for_split((1,) * length)
    today = instance.today.workplaces if instance.today else (1,) * length
    if request.max_moves is not None or not (request.operators or request.max_parallel):
        return None, chooser.for_split(today)
    people = request.operators or sum(today)
    needed = splits.workplaces_for(splits.longest_work(instance), instance.total_time / people)
    return None, chooser.for_people(people, min(people, request.max_parallel or needed))


def _refuse_uncountable_moves(instance: Instance, request: Request) -> None:
    if not (today := instance.today):
        raise BowlineError(f"{instance.name} has no station column, so max moves has no line to count from.")
    people, most = sum(today.workplaces), max(today.workplaces)
    if (request.operators or people) != people or (request.max_parallel or most) < most:
        raise OptionError(
            f"max moves keeps today's workplaces, with {people} people and up to {most} at a station. "
            "Leave out operators and max parallel, or max moves.",
            "max moves",
            "operators",
            "max parallel",
            "max moves",
        )


def design(
    instance: Instance,
    *,
    stations: int | None = None,
    cycle_time: float | None = None,
    demand: int | None = None,
    shift_hours: float = options.SHIFT_HOURS,
    unit: str | None = None,
    cv: float = options.CV,
    distribution: str = "normal",
    buffer_budget: int | None = None,
    time_limit: float = options.TIME_LIMIT,
    seed: int = options.SEED,
    progress: Progress = lambda share, doing: None,
    operators: int | None = None,
    max_parallel: int | None = None,
    max_machines: int | None = None,
    mtbf: Duration | None = None,
    mttr: Duration | None = None,
    sequence: str | Sequence[str] | None = None,
    max_moves: int | None = None,
) -> Design:
    """Find the assignment of tasks, workers and buffer places with the highest simulated throughput.

    Args:
        instance: What `read` returned.
        stations: The line's length, with one person at each. Without it or `operators`, the fewest people who
            really keep the takt are found; with no takt either, today's stations and workplaces are kept,
            or else the file's own cycle time is the takt.
        cycle_time: The takt time, in the unit of the task times.
        demand: Items wanted in each shift, in place of a takt time.
        shift_hours: The working time in a shift.
        unit: "s", "min" or "h". By default what the table's heading says, or else seconds.
        cv: The variability of tasks that have none of their own.
        distribution: "normal", "lognormal", "gamma" or "exponential".
        buffer_budget: Buffer places to spend. By default as many as today's line has, or none.
        time_limit: Seconds. The result repeats for a seed unless this cuts the search short.
        seed: Seeds all random numbers.
        progress: Called now and then with the share done and a few words.
        operators: So many people, on as many stations as is best.
        max_parallel: The most workplaces at a station. By default as many as the longest task needs.
        max_machines: The most kinds of machine at a station, from the table's machine column.
        mtbf: Every workplace stops after this much work on average: a time, or text such as "4h".
        mttr: The mean length of such a stoppage.
        sequence: How variants are launched: "level", "random", or names such as "A,A,B". By default the
            design chooses a repeating sequence.
        max_moves: The most tasks that may end at another station than today's. The line then keeps today's
            stations and workplaces, even for a takt, unless `stations` is given.

    Raises:
        BowlineError: An option is out of range, or no such line exists.
    """
    known = options.unit_of(unit, instance.unit)
    instance, launch, notes = conditions.with_sequence(
        conditions.with_machine_limit(instance, max_machines), sequence
    )
    if stoppage := conditions.stoppage_of(mtbf, mttr, known or "s"):
        instance = replace(instance, stoppage=stoppage)
    if buffer_budget is None:
        buffer_budget = sum(instance.today.buffers) if instance.today else 0
    request = Request(
        stations,
        cycle_time,
        demand,
        shift_hours,
        known or "s",
        cv,
        distribution,
        buffer_budget,
        time_limit,
        seed,
        unit_assumed=not known,
        operators=operators,
        max_parallel=max_parallel,
        sequence=sequence if sequence in (None, "level", "random") else "given",
        max_moves=max_moves,
    )
    fixed = request.stations or request.operators
    crowded = (request.operators or 0) > len(instance.workers)
    instance.refuse_mixed_in_parallel(crowded or (request.max_parallel or 1) > 1)
    if max_moves is not None:
        _refuse_uncountable_moves(instance, request)
    length, takt = line_length(instance, fixed, None if fixed or max_moves is not None else request.takt)
    if not length and not request.takt:
        request = replace(request, cycle_time=takt)
    progress(0.0, "Loading the search, which is compiled on first use")
    load_kernels(bool(instance.workers))
    _load_kernels(distribution, not (instance.stoppage or instance.stoppages))
    chooser = Chooser(instance, request, launch, Budget(request.time_limit, progress))
    least, choice = _choose(chooser, length, takt)
    return answer(chooser, choice, least, notes)
