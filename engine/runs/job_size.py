"""How large a study is, estimated without solving, and whether the dashboard may run it."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from engine.instances.published.catalog import Entry
from engine.model import Instance, distributions
from engine.runs.lengths import Lengths
from engine.runs.selection import Selection, check_series, members, sampled
from engine.store import instances, runs
from engine.store.database import Database
from engine.study.generated_sets import BUILTIN, builtin_design
from engine.study.settings import Condition, Settings

MOST_CASES = 1_000
MOST_DRAWS = 10**11
MOST_SOLVING_SECONDS = 1800
_ALWAYS_QUICK_TASKS = 30
_TASKS_AT_A_STATION = 4
"""The guess for a line whose station count takes a solve to find."""


class JobSize(NamedTuple):
    cases: int
    solves: int
    replications: int
    draws: int
    solving_seconds: float
    """If every solve that might be hard were to use its whole time limit."""
    may_be_smaller: bool = False
    """Some lines may turn out not to have one of the lengths that were asked for."""
    left_out: str | None = None
    """A note on the lengths that an instance cannot fill."""

    def excess(self) -> str | None:
        """Why this is too much for a run from the dashboard, if it is."""
        if self.cases > MOST_CASES:
            return f"it has {self.cases:,} lines, and the limit here is {MOST_CASES:,}"
        if self.draws > MOST_DRAWS:
            return f"it draws {self.draws:,} random times, and the limit here is {MOST_DRAWS:,}"
        if self.solving_seconds > MOST_SOLVING_SECONDS:
            return (
                f"its solves could take {self.solving_seconds / 60:,.0f} minutes, and the limit here is "
                f"{MOST_SOLVING_SECONDS // 60}"
            )
        return None


def _typical_items(settings: Settings, condition: Condition, stations: int) -> int:
    """A chosen run length is guessed from a level line with four equal tasks at each station."""
    if settings.items or not condition.buffer:
        return settings.fixed_length["items"]
    from engine.simulation.line import Line
    from engine.study.experiment import length_for  # Loading the kernels takes a moment.

    level = Line.of_stations(
        [1.0] * stations, [condition.cv / 2] * stations, distributions.NORMAL, condition.buffer
    )
    return length_for([level], settings).items


def _not_yet_generated(name: str, tasks: int, workers: int | None) -> dict[str, Any]:
    """What `members` will say of a generated instance. Every one has a cycle time."""
    known = {"name": name, "tasks": tasks, "stations": workers}
    return known | {"instance_id": "", "fingerprint": "", "cycle_time": True}


def _members(database: Database, selection: Selection, seed: int) -> list[dict[str, Any]]:
    rows = []
    for name in selection.sets:
        if name == BUILTIN and not instances.members(database, [BUILTIN]):
            for cell in builtin_design()["cells"]:
                rows += [_not_yet_generated(BUILTIN, cell["tasks"], cell.get("workers"))] * cell["count"]
        else:
            rows += members(database, name)
    if series := selection.series:
        check_series(series)
        rows += [_not_yet_generated(series.name(seed), series.tasks, series.workers)] * series.count
    return rows


def job_size(database: Database, selection: Selection, settings: Settings) -> JobSize:
    """The work that a study would take.

    Raises:
        BowlineError: A set is missing, or the study would have no line.
    """
    rows = _members(database, selection, settings.seed)
    return _size_of_sample(rows, instances.with_rules(database, selection.sets), selection, settings)


def size_of_entries(entries: Sequence[Entry], selection: Selection, settings: Settings) -> JobSize:
    """As `job_size`, for the instances of a set that is not in the store yet."""
    rows = [instances.as_member(entry) for entry in entries]
    by_id = {row["instance_id"]: entry.instance for row, entry in zip(rows, entries, strict=True)}
    return _size_of_sample(rows, by_id, selection, settings)


def _needs_a_solve(row: dict[str, Any]) -> bool:
    """Whether an instance's station count follows only from its cycle time."""
    return bool(row["cycle_time"]) and not row["stations"]


def _size_of_sample(
    rows: list[dict[str, Any]], with_rules: Mapping[str, Instance], selection: Selection, settings: Settings
) -> JobSize:
    lengths = Lengths(selection.stations, with_rules)

    def lengths_of(row: dict[str, Any]) -> list[float]:
        if _needs_a_solve(row):
            return [row["tasks"] / _TASKS_AT_A_STATION]
        return list(lengths.of(row, row["stations"]))

    taken = sampled(rows, selection.limit, lengths_of)
    if not taken:
        raise lengths.nothing_to_study()
    size = _size_of([(row["tasks"], stations) for row, counts in taken for stations in counts], settings)
    is_guessed = any(_needs_a_solve(row) for row, _ in taken)
    return size._replace(may_be_smaller=is_guessed and bool(selection.stations), left_out=lengths.note())


def size_of_run(database: Database, run_id: int, settings: Settings) -> JobSize:
    """The work that it would take to study a stored run's lines with other settings."""
    return _size_of(
        [(case["tasks"], case["stations"]) for case in runs.cases_in_state(database, run_id, None)], settings
    )


def _size_of(lines: list[tuple[int, float]], settings: Settings) -> JobSize:
    """The work for some lines, each given by its tasks and its stations."""
    if settings.distributions == ("normal",):
        draws_an_item = sum(stations for _, stations in lines)
    else:
        draws_an_item = sum(tasks for tasks, _ in lines)
    typical = math.ceil(statistics.mean(stations for _, stations in lines))
    items = statistics.mean(_typical_items(settings, condition, typical) for condition in settings.conditions)
    replications = settings.simulations * settings.replications
    hard = sum(settings.solver != "auto" or tasks > _ALWAYS_QUICK_TASKS for tasks, _ in lines)
    depths = len(settings.betas)
    return JobSize(
        cases=len(lines),
        solves=len(lines) * (depths + settings.placebos),
        replications=len(lines) * replications,
        draws=round(draws_an_item * replications * items),
        solving_seconds=hard * depths * settings.time_limit,
    )
