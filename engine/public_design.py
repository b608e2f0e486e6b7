"""`engine.design` and what it returns: the released face over `designing` and `reporting`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

from engine import options
from engine.arguments import wrong_type
from engine.designing.budget import Progress, ignore_progress
from engine.designing.designer import Designer
from engine.designing.request import Request
from engine.designing.result import Design
from engine.display import Displayed, ResultSummary
from engine.instances.adopting import adopted
from engine.instances.writing import task_rows
from engine.model import Instance, Station, checked_instance, conditions, stations_of
from engine.model.conditions import Duration, MachineCaps
from engine.model.sequence import Random
from engine.reporting.design import answer, spelling, tables
from engine.reporting.design.document import document

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class LineDesign(Displayed):
    """The line that `engine.design` recommends. Only `to_dict` does any further work."""

    throughput: float
    """Items for each unit of the task times."""
    throughput_ci: tuple[float, float]
    """Its 95 % interval, with the task times taken as exact."""
    operators: int
    """The people on the whole line."""
    stations: tuple[Station, ...]
    buffers: tuple[int, ...]
    """The places after each station but the last."""
    meets_takt: bool | None
    """None if there is no takt."""
    cut_short: bool
    """Whether the time limit ended the search early."""
    notes: tuple[str, ...]

    # Internal: the commands and the dashboard work with these.
    result: Design = field(repr=False)
    designer: Designer = field(repr=False, compare=False)

    @classmethod
    def of(cls, designer: Designer) -> Self:
        """Make the public result from a designer's first answer."""
        result = designer.first_answer()
        kept = result.kept
        return cls(
            throughput=kept.throughput.value,
            throughput_ci=(kept.throughput.low, kept.throughput.high),
            operators=kept.layout.people,
            stations=stations_of(result.instance, kept.layout),
            buffers=kept.layout.buffers,
            meets_takt=result.meets_takt,
            cut_short=result.cut_short,
            notes=result.notes,
            result=result,
            designer=designer,
        )

    def to_dict(self) -> dict[str, Any]:
        """The document that `bowline design --json` prints. The first call works out the curves
        and the leverage."""
        return document(self.designer.ask_all(self.result))

    def to_frame(self) -> "pd.DataFrame":
        """The task table with a row for each task and its `station`, counted from 1, in the line's order."""
        import pandas as pd

        instance = replace(adopted(self.result.instance, self.result.kept.layout), station_names=())
        rows = task_rows(instance, instance.today, self.result.request.stated_unit)
        frame = pd.DataFrame([row for row in rows if row["task"] is not None])
        return frame.dropna(axis="columns", how="all")

    def _summary(self) -> ResultSummary:
        result = self.result
        following = answer.sentences(result, spelling.as_arguments)
        sentences = [answer.headline(result), *following, answer.basis(result), *result.notes]
        return ResultSummary(sentences, tables.station_rows(result, result.kept))


def _kind_of_sequence(sequence: object) -> str | None:
    if sequence is None:
        return None
    if isinstance(sequence, str) and sequence in ("level", "random"):
        return sequence
    return "given"


def design(
    instance: Instance,
    *,
    stations: int | None = None,
    cycle_time: float | None = None,
    demand: int | None = None,
    shift_hours: float = options.USUAL_SHIFT_HOURS,
    unit: str | None = None,
    cv: float = options.USUAL_CV,
    distribution: str = options.USUAL_DISTRIBUTION,
    buffer_budget: int | None = None,
    time_limit: float = options.TIME_LIMIT,
    seed: int = options.SEED,
    progress: Progress = ignore_progress,
    operators: int | None = None,
    max_parallel: int | None = None,
    max_machines: int | None = None,
    mtbf: Duration | None = None,
    mttr: Duration | None = None,
    sequence: str | Sequence[str] | None = None,
    max_moves: int | None = None,
    machines: MachineCaps | None = None,
) -> LineDesign:
    """Find the assignment of tasks, workers and buffer places with the highest simulated throughput.

    Where the instance was read from a design's workbook, its settings take the place of the defaults.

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
        time_limit: Seconds for the search. The result repeats for a seed unless this cuts the search short.
        seed: Seeds all random numbers.
        progress: Called now and then with the share done and a few words.
        operators: The number of people. They go on as many stations as is best.
        max_parallel: The most workplaces at a station. By default today's most, or what the longest task
            needs if that is more.
        max_machines: The most kinds of machine at a station, from the table's machine column.
        mtbf: Every workplace stops after this much work on average: a time, or text such as "4h".
        mttr: The mean length of such a stoppage.
        sequence: How variants are launched: "level", "random", or names such as "A,A,B". By default the
            design chooses a repeating sequence.
        max_moves: The most tasks that may end at another station than today's. The line then keeps today's
            stations and workplaces, even for a takt, unless `stations`, `operators` or `max_parallel`
            is given.
        machines: The most machines of some kinds on the whole line, as in {"press": 2} or "press=2,saw=1".

    Raises:
        BowlineError: An argument has the wrong type or is out of range, or no such line exists.
    """
    instance = checked_instance(instance)
    if not callable(progress):
        raise wrong_type("progress", "a function of the share done and a few words", progress)
    known_unit = options.unit_of(unit, instance.unit)
    instance = conditions.with_machine_limit(instance, max_machines)
    instance = conditions.with_machine_caps(instance, machines)
    if sequence is None and instance.today and isinstance(instance.today.sequence, Random):
        sequence = "random"
    stoppage = conditions.stoppage_of(mtbf, mttr, known_unit or "s", instance.workplace_stoppage)
    sequenced = conditions.with_sequence(replace(instance, workplace_stoppage=stoppage), sequence)
    if buffer_budget is None:
        buffer_budget = sum(instance.today.buffers) if instance.today else 0
    request = Request(
        stations=stations,
        people=operators,
        takt_time=cycle_time,
        demand=demand,
        shift_hours=options.given_or(shift_hours, instance.assumptions.shift_hours),
        unit=known_unit or "s",
        unit_assumed=not known_unit,
        cv=options.given_or(cv, instance.assumptions.cv),
        distribution=options.given_or(distribution, instance.assumptions.distribution),
        buffer_budget=buffer_budget,
        max_parallel=max_parallel,
        max_moves=max_moves,
        sequence=_kind_of_sequence(sequence),
        time_limit=time_limit,
        seed=seed,
    )
    return LineDesign.of(Designer.search(sequenced, request, progress=progress))
