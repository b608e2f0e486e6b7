"""From an instance and a request to a recommended line."""

import functools
from collections.abc import Sequence
from dataclasses import replace

from engine import options
from engine.balancing.loading import load_kernels
from engine.designing.answering import answer
from engine.designing.budget import Budget, Progress
from engine.designing.choosing import Choice, Chooser
from engine.designing.goal import Goal, People, Stations, Takt, goal_of, with_takt_of
from engine.designing.request import Request
from engine.designing.sample import Sample
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import SearchParams
from engine.designing.search.rounds import Search
from engine.designing.search.stopping import never
from engine.designing.staffing import fewest_people, people_with_fixed_times
from engine.designing.whole import Design
from engine.model import Instance, Layout, Stoppage, Task, conditions
from engine.model.conditions import Duration
from engine.simulation.streams import stream


@functools.cache
def _load_kernels(distribution: str, has_stoppages: bool) -> None:
    """Compile or load the kernels on a toy line, so that this never counts against a time limit."""
    stoppage = Stoppage(mtbf=9.0, mttr=1.0) if has_stoppages else None
    toy = Instance("toy", (Task("a", (1.0,), stoppage=stoppage), Task("b", (2.0,))))
    request = Request(distribution=distribution, time_limit=0.001, seed=0)
    layout = Layout.unbuffered(stations=(0, 1), workers=(0, 0))
    evaluator = Evaluator(toy, request, layout)
    Search(toy, evaluator, [layout], rng=stream(), stop=never, params=SearchParams()).propose(layout)
    Sample(toy, request, [layout], "toy").run(layout)


def _choose(chooser: Chooser, goal: Goal) -> tuple[Choice, int | None]:
    """The best line for a goal, and for a takt also the people that fixed times would need."""
    match goal:
        case Stations(workplaces):
            return chooser.for_split(workplaces), None
        case People(count, max_parallel):
            return chooser.for_people(count, max_parallel), None
        case Takt():
            least = people_with_fixed_times(chooser, goal)
            return fewest_people(chooser, goal, least), least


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
        instance = replace(instance, workplace_stoppage=stoppage)
    if buffer_budget is None:
        buffer_budget = sum(instance.today.buffers) if instance.today else 0
    request = Request(
        stations=stations,
        people=operators,
        takt_time=cycle_time,
        demand=demand,
        shift_hours=shift_hours,
        unit=known or "s",
        unit_assumed=not known,
        cv=cv,
        distribution=distribution,
        buffer_budget=buffer_budget,
        max_parallel=max_parallel,
        max_moves=max_moves,
        sequence=sequence if sequence in (None, "level", "random") else "given",
        time_limit=time_limit,
        seed=seed,
    )
    goal = goal_of(instance, request)
    request = with_takt_of(goal, request)
    progress(0.0, "Loading the search, which is compiled on first use")
    load_kernels(bool(instance.workers))
    _load_kernels(distribution, bool(instance.workplace_stoppage or instance.task_stoppages))
    chooser = Chooser(instance, request, launch, Budget(request.time_limit, progress), SearchParams())
    choice, least = _choose(chooser, goal)
    return answer(chooser, choice, least, list(notes))
