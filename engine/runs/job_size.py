"""How large a study is, estimated without solving, and whether the dashboard may run it."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from engine.instances.published.catalog import Entry
from engine.model import Instance, distributions
from engine.runs.cases import check_series, sampled
from engine.runs.lengths import Lengths
from engine.runs.selection import members
from engine.store import instances, runs
from engine.store.database import Database
from engine.store.instances import Member
from engine.study.generated_sets import BUILTIN, builtin_design
from engine.study.selection import Selection
from engine.study.settings import Condition, Settings

_MOST_CASES = 1_000
_MOST_DRAWS = 10**11
_MOST_SOLVING_SECONDS = 1800
_ALWAYS_QUICK_TASKS = 30
_TASKS_AT_A_STATION = 4
"""The guess for a line whose station count takes a solve to find."""


class JobSize(NamedTuple):
    """The work in a study."""

    cases: int
    solves: int
    replications: int
    draws: int
    """The random times that all the simulations need."""
    solving_seconds: float
    """If every solve that might be hard were to use its whole time limit."""
    may_be_smaller: bool = False
    """Some lines may turn out not to have one of the lengths that were asked for."""
    left_out: str | None = None
    """A note on the lengths that an instance cannot fill."""

    def excess(self) -> str | None:
        """Why this is too much for a run from the dashboard, if it is."""
        if self.cases > _MOST_CASES:
            return f"it has {self.cases:,} lines, and the limit here is {_MOST_CASES:,}"
        if self.draws > _MOST_DRAWS:
            return f"it draws {self.draws:,} random times, and the limit here is {_MOST_DRAWS:,}"
        if self.solving_seconds > _MOST_SOLVING_SECONDS:
            return (
                f"its solves could take {self.solving_seconds / 60:,.0f} minutes, and the limit here is "
                f"{_MOST_SOLVING_SECONDS // 60}"
            )
        return None


class _CaseSize(NamedTuple):
    tasks: int
    stations: float
    """A guess need not be a whole number."""


def job_size(database: Database, selection: Selection, settings: Settings) -> JobSize:
    """The work that a study would take.

    Raises:
        BowlineError: A set is missing, or the study would have no line.
    """
    candidates = _expected_members(database, selection, settings.seed)
    return _size_of_sample(candidates, instances.with_rules(database, selection.sets), selection, settings)


def size_of_entries(entries: Sequence[Entry], selection: Selection, settings: Settings) -> JobSize:
    """The work that a study would take, of a set that is not in the store yet."""
    candidates = [instances.as_member(entry) for entry in entries]
    by_id = {member.instance_id: entry.instance for member, entry in zip(candidates, entries, strict=True)}
    return _size_of_sample(candidates, by_id, selection, settings)


def size_of_run(database: Database, run_id: int, settings: Settings) -> JobSize:
    """The work that it would take to study a stored run's lines with other settings."""
    cases = runs.cases_in_state(database, run_id, None)
    return _size_of([_CaseSize(case.tasks, case.stations) for case in cases], settings)


def _not_yet_generated(set_name: str, *, count: int, tasks: int, workers: int | None) -> list[Member]:
    """What can be known of some instances before they are generated. Every one has a cycle time."""
    member = Member(
        instance_id="",
        set_name=set_name,
        name=set_name,
        fingerprint="",
        tasks=tasks,
        stations=workers,
        has_cycle_time=True,
    )
    return [member] * count


def _expected_members(database: Database, selection: Selection, seed: int) -> list[Member]:
    expected = []
    for name in selection.sets:
        if name == BUILTIN and not instances.members(database, [BUILTIN]):
            for cell in builtin_design().cells:
                expected += _not_yet_generated(name, count=cell.count, tasks=cell.tasks, workers=cell.workers)
        else:
            expected += members(database, name)
    series = selection.series
    if series:
        check_series(series)
        expected += _not_yet_generated(
            series.name(seed), count=series.count, tasks=series.tasks, workers=series.workers
        )
    return expected


def _size_of_sample(
    candidates: list[Member], with_rules: Mapping[str, Instance], selection: Selection, settings: Settings
) -> JobSize:
    lengths = Lengths(selection.stations, with_rules)

    def lengths_of(member: Member) -> list[float]:
        if member.needs_a_solve:
            return [member.tasks / _TASKS_AT_A_STATION]
        return list(lengths.of(member, member.stations))

    sample = sampled(candidates, selection.limit, lengths_of)
    if not sample:
        raise lengths.nothing_to_study()
    cases = []
    for member, counts in sample:
        cases += [_CaseSize(member.tasks, stations) for stations in counts]
    is_guessed = any(member.needs_a_solve for member, _ in sample)
    size = _size_of(cases, settings)
    return size._replace(may_be_smaller=is_guessed and bool(selection.stations), left_out=lengths.note())


def _typical_items(settings: Settings, condition: Condition, stations: int) -> int:
    """The items in a replication. A chosen number is guessed from a level line of four tasks a station."""
    if settings.items or not condition.buffer:
        return settings.fixed_length.items
    # Loading the kernels takes a moment.
    from engine.simulation.line import Line
    from engine.study.experiment import length_for

    station_sd = condition.cv / math.sqrt(_TASKS_AT_A_STATION)
    level = Line.of_stations(
        [1.0] * stations, [station_sd] * stations, distributions.NORMAL, condition.buffer
    )
    return length_for([level], settings).items


def _size_of(cases: list[_CaseSize], settings: Settings) -> JobSize:
    if all(distributions.named(name).is_normal for name in settings.distributions):
        # A sum of normal times takes only one draw.
        draws_for_an_item = sum(case.stations for case in cases)
    else:
        draws_for_an_item = sum(case.tasks for case in cases)
    stations = math.ceil(statistics.mean(case.stations for case in cases))
    items = statistics.mean(
        _typical_items(settings, condition, stations) for condition in settings.conditions
    )
    replications = settings.simulations * settings.replications
    hard_cases = [case for case in cases if settings.solver != "auto" or case.tasks > _ALWAYS_QUICK_TASKS]
    depths = len(settings.betas)
    return JobSize(
        cases=len(cases),
        solves=len(cases) * (depths + settings.placebos),
        replications=len(cases) * replications,
        draws=round(draws_for_an_item * replications * items),
        solving_seconds=len(hard_cases) * depths * settings.time_limit,
    )
