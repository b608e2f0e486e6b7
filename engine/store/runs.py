"""Runs: their settings, their state, and what remains to be done."""

import datetime as dt
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import filelock

from engine.errors import BowlineError, OptionError
from engine.store import run_codec
from engine.store.database import Connection, Database, Record, insert, rows
from engine.study.records import CaseKey
from engine.study.selection import LONGEST_RUN_NAME, Selection
from engine.study.settings import PAPER_CONDITION, Settings

BRIEF = ("run_id", "name", "state", "total", "done", "failed", "unproved")
"""The attributes of a run that lists of runs show."""
_RUN_TABLES = (
    "placebos",
    "verdicts",
    "simulations",
    "assignments",
    "balances",
    "cases",
    "conditions",
    "runs",
)
_ALL_RUNS = """
    SELECT r.* EXCLUDE (seed), c.* EXCLUDE (run_id),
        (SELECT count(*) FROM balances b WHERE b.run_id = r.run_id AND status != 'optimal') AS unproved
    FROM runs r JOIN (
        SELECT run_id, count(*) AS total, count(*) FILTER (state = 'done') AS done,
            count(*) FILTER (state = 'failed') AS failed, count(*) FILTER (generated) AS generated,
            bool_or(stations > tasks) AS has_empty_stations,
            arg_max(message, (length(message), -case_id)) FILTER (state = 'done') AS warning
        FROM cases JOIN instances USING (instance_id) GROUP BY run_id
    ) c USING (run_id) ORDER BY aside, started_at DESC"""
_UNCHECKED_WARNING = (
    "This run is from a version that did not check whether buffered lines had settled, so their throughput "
    "may be too low and their gains off. For settled figures, delete the run or use another seed, and repeat "
    "the study without items and warmup."
)
_EMPTY_STATIONS_WARNING = (
    "Some of this run's lines have more stations than tasks, so their gains are not those of a bowl. Repeat "
    "the study to leave them out."
)


@dataclass(frozen=True)
class Run:
    """A study in the store, and how far it had come when it was read."""

    run_id: int
    fingerprint: str
    name: str
    state: str
    """running, finished, cancelled, interrupted or failed."""
    message: str | None
    cancel_requested: bool
    selection: Selection
    settings: Settings
    versions: dict[str, str]
    created_at: dt.datetime
    started_at: dt.datetime
    ended_at: dt.datetime | None
    aside: bool
    """It accompanies another run, and is not the one that pages and commands take by default."""
    total: int
    done: int
    failed: int
    generated: int
    """These four count cases."""
    unproved: int
    """The solves that were not proved optimal."""
    warning: str | None

    def brief(self) -> dict[str, Any]:
        """The run as `bowline runs` shows it."""
        return {name: getattr(self, name) for name in BRIEF}

    @property
    def default_condition(self) -> int:
        """The id of the condition to show first: the paper's if the run has it."""
        conditions = self.settings.conditions
        if PAPER_CONDITION in conditions:
            return conditions.index(PAPER_CONDITION) + 1
        return 1


class NewRun(NamedTuple):
    """What a run is made of."""

    name: str
    selection: Selection
    settings: Settings
    cases: Sequence[CaseKey]
    aside: bool


class ListedCase(NamedTuple):
    """One of a run's cases, with the name and size of its instance."""

    case_id: int
    instance_id: str
    name: str
    tasks: int
    stations: int
    workers: int
    """0 where the workers are identical."""
    message: str
    """Why the case failed, or a warning about its results. Otherwise it is empty."""


def now() -> dt.datetime:
    """The present time as the store keeps it: in UTC, with no time zone."""
    return dt.datetime.now(dt.UTC).replace(tzinfo=None)


def checked_name(name: str) -> str:
    """A run's name on one line. One that is blank or too long is refused."""
    if not 0 < len(name.strip()) <= LONGEST_RUN_NAME:
        raise OptionError(f"name must have from 1 to {LONGEST_RUN_NAME} characters.", "name")
    return " ".join(name.split())


def fingerprint_of(database: Database, settings: Settings, cases: Sequence[CaseKey]) -> str:
    """The fingerprint of a study in this store. The commands of Bowline 1.0 still lead to its own runs."""
    if any(settings.buffers):
        unchecked = run_codec.unchecked_fingerprint(settings, cases)
        if database.rows("SELECT 1 FROM runs WHERE fingerprint = ?", [unchecked]):
            return unchecked
    return run_codec.fingerprint(settings, cases)


def is_alive(database: Database, fingerprint: str) -> bool:
    """Whether a process is working on a run. It holds the run's lock for as long as it does."""
    try:
        with database.lock(fingerprint).acquire(timeout=0):
            return False
    except filelock.Timeout:
        return True
    except OSError:  # The folder is read-only, so nothing can be running.
        return False


def _run_from(row: Record, database: Database) -> Run:
    values = dict(row)
    settings = run_codec.decode_settings(row["settings"])
    values["settings"] = settings
    values["selection"] = run_codec.decode_selection(row["selection"])
    values["versions"] = json.loads(row["versions"])
    if row["state"] == "running" and not is_alive(database, row["fingerprint"]):
        values["state"] = "interrupted"
    warnings = []
    if row["warning"]:
        warnings.append(row["warning"])
    if run_codec.is_unchecked(settings, row["fingerprint"]):
        warnings.append(_UNCHECKED_WARNING)
    if values.pop("has_empty_stations"):
        warnings.append(_EMPTY_STATIONS_WARNING)
    values["warning"] = " ".join(warnings) or None
    return Run(**values)


def all_runs(database: Database) -> list[Run]:
    """Every run, latest first, but those made aside last. One whose process was killed is interrupted."""
    # The store stays locked meanwhile, so that no run can end between its row and the look at its lock.
    with database.reading() as connection:
        return [_run_from(row, database) for row in rows(connection, _ALL_RUNS)]


def find(database: Database, run_id: int | None) -> Run:
    """One run, by default the latest."""
    runs = all_runs(database)
    if not runs:
        raise BowlineError(f"{database.path} holds no run yet. Start one with 'bowline study --set builtin'.")
    if run_id is None:
        return runs[0]
    for run in runs:
        if run.run_id == run_id:
            return run
    raise BowlineError(f"There is no run {run_id}. 'bowline runs' lists those in the store.")


def with_fingerprint(database: Database, fingerprint: str) -> Run | None:
    """The run that has this fingerprint, if the store has one."""
    return next((run for run in all_runs(database) if run.fingerprint == fingerprint), None)


def with_other_ties(database: Database, run: Run) -> Run | None:
    """The study of the same lines under the other tie rule, however they were selected."""
    fingerprint = fingerprint_of(database, run.settings.with_other_ties, case_keys(database, run.run_id))
    return with_fingerprint(database, fingerprint)


def cases_in_state(database: Database, run_id: int, state: str | None) -> list[ListedCase]:
    """A run's cases that are pending, done or failed, in their order. With None, all of them."""
    listed = database.rows(
        """SELECT case_id, instance_id, name, tasks, stations, workers, coalesce(message, '') AS message
        FROM cases JOIN instances USING (instance_id)
        WHERE run_id = ? AND state = coalesce(?, state) ORDER BY case_id""",
        [run_id, state],
    )
    return [ListedCase(**row) for row in listed]


def case_keys(database: Database, run_id: int) -> list[CaseKey]:
    """A run's cases as they were given to `begin`."""
    return [CaseKey(case.instance_id, case.stations) for case in cases_in_state(database, run_id, None)]


def begin(database: Database, fingerprint: str, new: NewRun, versions: dict[str, str]) -> int:
    """Create the run if it is new, and return its id. The caller holds the run's lock."""
    with database.writing() as connection:
        known = rows(connection, "SELECT run_id FROM runs WHERE fingerprint = ?", [fingerprint])
        if known:
            connection.execute("UPDATE runs SET aside = ? WHERE fingerprint = ?", [new.aside, fingerprint])
            return known[0]["run_id"]
        ((run_id,),) = connection.execute(
            """INSERT INTO runs
                (fingerprint, name, state, selection, settings, seed, versions, created_at, started_at, aside)
            VALUES ($fingerprint, $name, 'running', $selection, $settings, $seed, $versions, $now, $now,
                $aside)
            RETURNING run_id""",
            {
                "fingerprint": fingerprint,
                "name": new.name,
                "selection": run_codec.encode_selection(new.selection),
                "settings": run_codec.encode_settings(new.settings),
                "seed": new.settings.seed,
                "versions": json.dumps(versions),
                "now": now(),
                "aside": new.aside,
            },
        ).fetchall()
        _insert_conditions_and_cases(connection, run_id, new)
    return run_id


def _insert_conditions_and_cases(connection: Connection, run_id: int, new: NewRun) -> None:
    conditions = [
        {"run_id": run_id, "condition_id": condition_id, **condition._asdict()}
        for condition_id, condition in enumerate(new.settings.conditions, 1)
    ]
    insert(connection, "conditions", conditions)
    cases = [
        {"run_id": run_id, "case_id": case_id, "state": "pending", **case._asdict()}
        for case_id, case in enumerate(new.cases, 1)
    ]
    insert(connection, "cases", cases)
    if rows(connection, "FROM staged ANTI JOIN instances USING (instance_id) LIMIT 1"):
        raise BowlineError("A set of this study was removed while the study was starting.")


def restart(database: Database, run_id: int, versions: dict[str, str]) -> None:
    """Mark a run as running. Cases that failed get another try.

    The `versions` are recorded only if there is work left for them.
    """
    with database.writing() as connection:
        unfinished = rows(
            connection,
            """SELECT versions FROM runs SEMI JOIN (FROM cases WHERE state != 'done') USING (run_id)
            WHERE run_id = ?""",
            [run_id],
        )
        if unfinished:
            joined = run_codec.joined_versions(json.loads(unfinished[0]["versions"]), versions)
            connection.execute("UPDATE runs SET versions = ? WHERE run_id = ?", [json.dumps(joined), run_id])
        connection.execute(
            """UPDATE runs SET state = 'running', message = NULL, cancel_requested = false, started_at = ?,
                ended_at = NULL WHERE run_id = ?""",
            [now(), run_id],
        )
        connection.execute(
            "UPDATE cases SET state = 'pending', message = NULL WHERE run_id = ? AND state = 'failed'",
            [run_id],
        )


def end(database: Database, run_id: int, state: str, message: str | None = None) -> None:
    """Record that a run has stopped, in which state, and why."""
    with database.writing() as connection:
        connection.execute(
            "UPDATE runs SET state = ?, message = ?, ended_at = ? WHERE run_id = ?",
            [state, message, now(), run_id],
        )


def request_cancel(database: Database, run_id: int) -> None:
    """Ask a run to stop. Its process looks for the request every few seconds."""
    with database.writing() as connection:
        connection.execute("UPDATE runs SET cancel_requested = true WHERE run_id = ?", [run_id])


def cancel_requested(database: Database, run_id: int) -> bool:
    """Whether someone has asked a run to stop since it was last started."""
    return bool(database.rows("SELECT 1 FROM runs WHERE run_id = ? AND cancel_requested", [run_id]))


def rename(database: Database, run_id: int, name: str) -> None:
    """Give a run another name. Its command still leads to it."""
    with database.writing() as connection:
        connection.execute("UPDATE runs SET name = ? WHERE run_id = ?", [checked_name(name), run_id])


def delete(database: Database, run: Run) -> None:
    """Remove a run and its results, unless it is still going. Its instances stay."""
    with database.writing() as connection:
        if is_alive(database, run.fingerprint):
            raise BowlineError("This run is still going. Cancel it before deleting it.")
        for table in _RUN_TABLES:
            connection.execute(f"DELETE FROM {table} WHERE run_id = ?", [run.run_id])
