"""Runs: their settings, their state, and what remains to be done."""

import datetime as dt
import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import filelock

from engine.errors import BowlineError, OptionError
from engine.store.database import Database, insert, rows
from engine.study.settings import PAPER_CONDITION, Settings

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
_LONGEST_NAME = 200
_CHECKED = "-checked"
_THEN = " and then "
_UNCHECKED_WARNING = (
    "This run is from a version that did not check whether buffered lines had settled, so their throughput "
    "may be too low and their gains off. For settled figures, delete the run or use another seed, and repeat "
    "the study without items and warmup."
)
_EMPTY_STATIONS_WARNING = (
    "Some of this run's lines have more stations than tasks, so their gains are not those of a bowl. Repeat "
    "the study to leave them out."
)
BRIEF = ("run_id", "name", "state", "total", "done", "failed", "unproved")


@dataclass(frozen=True)
class Run:
    run_id: int
    fingerprint: str
    name: str
    state: str
    """running, finished, cancelled, interrupted or failed."""
    message: str | None
    cancel_requested: bool
    selection: dict[str, Any]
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
    unproved: int
    warning: str | None

    def brief(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in BRIEF}

    @property
    def default_condition(self) -> int:
        conditions = self.settings.conditions
        return conditions.index(PAPER_CONDITION) + 1 if PAPER_CONDITION in conditions else 1


class NewRun(NamedTuple):
    """What a run is made of."""

    name: str
    selection: dict[str, Any]
    settings: Settings
    cases: Sequence[tuple[str, int]]
    """The instance id and the station count of each."""
    aside: bool


def now() -> dt.datetime:
    """Times in the store are UTC."""
    return dt.datetime.now(dt.UTC).replace(tzinfo=None)


def checked_name(name: str) -> str:
    if not 0 < len(name.strip()) <= _LONGEST_NAME:
        raise OptionError(f"name must have from 1 to {_LONGEST_NAME} characters.", "name")
    return " ".join(name.split())


def fingerprint_of(database: Database, settings: Settings, cases: Sequence[tuple[str, int]]) -> str:
    """The same settings on the same cases are the same run.

    Bowline 1.0 gave buffered lines the paper's run length by default, and never checked it. Its commands
    still lead to those runs, which are told from later ones by the lack of a mark. It knew only smooth
    ties, which therefore add nothing.
    """

    def digest(values: dict[str, Any]) -> str:
        named = {name: value for name, value in values.items() if (name, value) != ("ties", "smooth")}
        return hashlib.sha256(json.dumps([named, cases], sort_keys=True).encode()).hexdigest()[:20]

    unmarked = digest(vars(settings) | settings.fixed_length)
    if not any(settings.buffers) or database.rows("SELECT 1 FROM runs WHERE fingerprint = ?", [unmarked]):
        return unmarked
    return digest(vars(settings)) + _CHECKED


def is_alive(database: Database, fingerprint: str) -> bool:
    """A run's process holds this lock for as long as it lives."""
    try:
        with database.lock(fingerprint).acquire(timeout=0):
            return False
    except OSError as error:  # Held, or in a read-only folder, where nothing can be running.
        return isinstance(error, filelock.Timeout)


def all_runs(database: Database) -> list[Run]:
    """Latest first, but those made aside last. A run whose process was killed is shown as interrupted."""
    with database.reading() as connection:
        found = rows(
            connection,
            """SELECT r.* EXCLUDE (seed), c.* EXCLUDE (run_id),
                (SELECT count(*) FROM balances b WHERE b.run_id = r.run_id AND status != 'optimal')
                    AS unproved
            FROM runs r JOIN (
                SELECT run_id, count(*) AS total, count(*) FILTER (state = 'done') AS done,
                    count(*) FILTER (state = 'failed') AS failed, count(*) FILTER (generated) AS generated,
                    bool_or(stations > tasks) AS has_empty_stations,
                    arg_max(message, (length(message), -case_id)) FILTER (state = 'done') AS warning
                FROM cases JOIN instances USING (instance_id) GROUP BY run_id
            ) c USING (run_id) ORDER BY aside, started_at DESC""",
        )
        for row in found:
            if row["state"] == "running" and not is_alive(database, row["fingerprint"]):
                row["state"] = "interrupted"
            row.update({key: json.loads(row[key]) for key in ("selection", "versions")})
            row["settings"] = Settings(**json.loads(row["settings"]))
            warnings = [row["warning"]] if row["warning"] else []
            if any(row["settings"].buffers) and not row["fingerprint"].endswith(_CHECKED):
                warnings.append(_UNCHECKED_WARNING)
            if row.pop("has_empty_stations"):
                warnings.append(_EMPTY_STATIONS_WARNING)
            row["warning"] = " ".join(warnings) or None
    return [Run(**row) for row in found]


def find(database: Database, run_id: int | None) -> Run:
    """One run, by default the latest."""
    runs = all_runs(database)
    for run in runs:
        if run_id in (None, run.run_id):
            return run
    if not runs:
        raise BowlineError(f"{database.path} holds no run yet. Start one with 'bowline study --set builtin'.")
    raise BowlineError(f"There is no run {run_id}. 'bowline runs' lists those in the store.")


def with_fingerprint(database: Database, fingerprint: str) -> Run | None:
    return next((run for run in all_runs(database) if run.fingerprint == fingerprint), None)


def cases(database: Database, run_id: int) -> list[tuple[str, int]]:
    """The instance id and the station count of each of a run's cases, as they were given to `begin`."""
    return [(case["instance_id"], case["stations"]) for case in cases_in_state(database, run_id, None)]


def with_other_ties(database: Database, run: Run) -> Run | None:
    """The study of the same lines under the other tie rule, however they were selected."""
    fingerprint = fingerprint_of(database, run.settings.with_other_ties, cases(database, run.run_id))
    return with_fingerprint(database, fingerprint)


def begin(database: Database, fingerprint: str, new: NewRun, versions: dict[str, str]) -> int:
    """Create the run if it is new, and return its id. The caller holds the run's lock."""
    with database.writing() as connection:
        if known := rows(connection, "SELECT run_id FROM runs WHERE fingerprint = ?", [fingerprint]):
            connection.execute("UPDATE runs SET aside = ? WHERE fingerprint = ?", [new.aside, fingerprint])
            return known[0]["run_id"]
        ((run_id,),) = connection.execute(
            """INSERT INTO runs
                (fingerprint, name, state, selection, settings, seed, versions, created_at, started_at, aside)
            VALUES (?, ?, 'running', ?, ?, ?, ?, ?, ?, ?) RETURNING run_id""",
            [
                fingerprint,
                new.name,
                json.dumps(new.selection),
                json.dumps(vars(new.settings)),
                new.settings.seed,
                json.dumps(versions),
                now(),
                now(),
                new.aside,
            ],
        ).fetchall()
        conditions = [
            {"run_id": run_id, "condition_id": n, **c._asdict()}
            for n, c in enumerate(new.settings.conditions, 1)
        ]
        insert(connection, "conditions", conditions)
        listed = [
            {
                "run_id": run_id,
                "case_id": n,
                "instance_id": instance_id,
                "stations": stations,
                "state": "pending",
            }
            for n, (instance_id, stations) in enumerate(new.cases, 1)
        ]
        insert(connection, "cases", listed)
        if rows(connection, "FROM staged ANTI JOIN instances USING (instance_id) LIMIT 1"):
            raise BowlineError("A set of this study was removed while the study was starting.")
    return run_id


def _joined(recorded: dict[str, str], current: dict[str, str]) -> dict[str, str]:
    """Each library's versions, in the order in which they worked on the run."""
    used = {name: recorded[name].split(_THEN) if name in recorded else [] for name in recorded | current}
    return {
        name: _THEN.join(dict.fromkeys([*known, *filter(None, [current.get(name)])]))
        for name, known in used.items()
    }


def restart(database: Database, run_id: int, versions: dict[str, str]) -> None:
    """Mark a run as running. Cases that failed get another try."""
    with database.writing() as connection:
        for row in rows(
            connection,
            "SELECT versions FROM runs SEMI JOIN (FROM cases WHERE state != 'done') USING (run_id) WHERE "
            "run_id = ?",
            [run_id],
        ):
            joined = json.dumps(_joined(json.loads(row["versions"]), versions))
            connection.execute("UPDATE runs SET versions = ? WHERE run_id = ?", [joined, run_id])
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
    with database.writing() as connection:
        connection.execute(
            "UPDATE runs SET state = ?, message = ?, ended_at = ? WHERE run_id = ?",
            [state, message, now(), run_id],
        )


def cases_in_state(database: Database, run_id: int, state: str | None) -> list[dict[str, Any]]:
    """A run's cases in their order. With None for the state, all of them."""
    return database.rows(
        """SELECT case_id, instance_id, name, tasks, stations, workers, message
        FROM cases JOIN instances USING (instance_id)
        WHERE run_id = ? AND state = coalesce(?, state) ORDER BY case_id""",
        [run_id, state],
    )


def request_cancel(database: Database, run_id: int) -> None:
    with database.writing() as connection:
        connection.execute("UPDATE runs SET cancel_requested = true WHERE run_id = ?", [run_id])


def cancel_requested(database: Database, run_id: int) -> bool:
    return bool(database.rows("SELECT 1 FROM runs WHERE run_id = ? AND cancel_requested", [run_id]))


def rename(database: Database, run_id: int, name: str) -> None:
    with database.writing() as connection:
        connection.execute("UPDATE runs SET name = ? WHERE run_id = ?", [checked_name(name), run_id])


def delete(database: Database, run: Run) -> None:
    with database.writing() as connection:
        if is_alive(database, run.fingerprint):
            raise BowlineError("This run is still going. Cancel it before deleting it.")
        for table in _RUN_TABLES:
            connection.execute(f"DELETE FROM {table} WHERE run_id = ?", [run.run_id])
