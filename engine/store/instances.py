"""Instances and their sets."""

import hashlib
import json
import logging
from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

from engine.errors import BowlineError, quoted
from engine.instances.published.catalog import Catalog, Entry
from engine.model import Instance, codec
from engine.store.database import Connection, Database, Record, insert, stage

_INSERTED_AT_ONCE = 200
_log = logging.getLogger("engine")


class Member(NamedTuple):
    """What a study needs to know of an instance in a set, without loading it."""

    instance_id: str
    set_name: str
    name: str
    fingerprint: str
    tasks: int
    stations: int | None
    """Its own station count: its number of workers, or else the published bound, or else today's."""
    has_cycle_time: bool
    classified: bool = False
    """The store has its graph structure or its worker variance."""

    @property
    def needs_a_solve(self) -> bool:
        """Whether its station count follows only from its cycle time."""
        return self.has_cycle_time and not self.stations


def _record(entry: Entry) -> Record:
    """An entry's row in the table `instances`. Its id is a digest of its set's name and its stored form."""
    instance = entry.instance
    definition = json.dumps(codec.encode_instance(instance), separators=(",", ":"))
    return {
        "instance_id": hashlib.sha256(f"{entry.set_name}\n{definition}".encode()).hexdigest()[:20],
        "set_name": entry.set_name,
        "name": instance.name,
        "fingerprint": instance.fingerprint,
        "generated": entry.generated,
        "superseded": False,
        "tasks": len(instance.tasks),
        "workers": len(instance.workers),
        "cycle_time": instance.cycle_time,
        "stations_today": len(instance.today.workers) if instance.today else instance.stations,
        "definition": definition,
    }


def as_member(entry: Entry) -> Member:
    """What `members` will say of an instance with no classes, once it is stored."""
    record = _record(entry)
    return Member(
        instance_id=record["instance_id"],
        set_name=entry.set_name,
        name=record["name"],
        fingerprint=record["fingerprint"],
        tasks=record["tasks"],
        stations=record["workers"] or record["stations_today"],
        has_cycle_time=bool(record["cycle_time"]),
    )


def add(database: Database, entries: Sequence[Entry], catalog: Catalog | None = None) -> int:
    """Store instances and classes, and return how many instances are new.

    A changed file supersedes its earlier version, which stays for the runs that used it. A version that
    comes back counts as new.
    """
    classes = dict(catalog or {})
    for entry in entries:
        if entry.classes:
            classes[entry.set_name, entry.instance.name] = entry.classes
    with database.writing() as connection:
        is_current = dict(connection.execute("SELECT instance_id, NOT superseded FROM instances").fetchall())
        new = [record for record in map(_record, entries) if not is_current.get(record["instance_id"])]
        never_stored = [record for record in new if record["instance_id"] not in is_current]
        for first in range(0, len(never_stored), _INSERTED_AT_ONCE):
            insert(connection, "instances", never_stored[first : first + _INSERTED_AT_ONCE])
        if new:
            _make_current(connection, new)
        if classes:
            _save_classes(connection, classes)
    return len(new)


def _make_current(connection: Connection, records: list[Record]) -> None:
    """Let these versions supersede all others that have the same set and name."""
    keys = ("instance_id", "set_name", "name")
    stage(connection, [{key: record[key] for key in keys} for record in records])
    ((replaced,),) = connection.execute(
        """SELECT count(*) FROM instances i JOIN staged s USING (set_name, name)
        WHERE i.instance_id != s.instance_id AND NOT superseded"""
    ).fetchall()
    if replaced:
        _log.warning(
            "Instances replaced by files of the same name: %d. To keep both, import into another set.",
            replaced,
        )
    connection.execute(
        """UPDATE instances i SET superseded = i.instance_id != s.instance_id
        FROM staged s WHERE i.set_name = s.set_name AND i.name = s.name"""
    )


def _save_classes(connection: Connection, catalog: Catalog) -> None:
    """Only rows that differ are written, so that a repeated import leaves the file as it is."""
    records = [
        {"set_name": set_name, "name": name, **asdict(classes)}
        for (set_name, name), classes in catalog.items()
    ]
    stage(connection, records)
    connection.execute("INSERT OR REPLACE INTO classes FROM staged EXCEPT FROM classes")


def _refuse_if_used(connection: Connection, set_name: str) -> None:
    using = connection.execute(
        """SELECT DISTINCT run_id FROM cases JOIN instances USING (instance_id)
        WHERE set_name = ? ORDER BY run_id""",
        [set_name],
    ).fetchall()
    if using:
        noun = "run" if len(using) == 1 else "runs"
        run_ids = ", ".join(str(run_id) for (run_id,) in using)
        raise BowlineError(
            f"The set {quoted(set_name)} is used by {noun} {run_ids}, so it was kept. "
            "Runs are deleted on the dashboard's Runs page."
        )


def remove(database: Database, set_name: str) -> int:
    """Delete a set with its classes and replaced versions, and return how many instances it had."""
    with database.writing() as connection:
        _refuse_if_used(connection, set_name)
        connection.execute("DELETE FROM classes WHERE set_name = ?", [set_name])
        removed = connection.execute(
            "DELETE FROM instances WHERE set_name = ? RETURNING superseded", [set_name]
        ).fetchall()
        if not removed:
            stored = connection.execute("SELECT DISTINCT set_name FROM instances ORDER BY 1").fetchall()
            names = ", ".join(quoted(name) for (name,) in stored) or "none"
            raise BowlineError(
                f"The store holds no set {quoted(set_name)}. Those that can be removed: {names}."
            )
    return sum(not superseded for (superseded,) in removed)


def sets(database: Database) -> list[Record]:
    """Each stored set's `name`, its number of `instances`, and whether they are `generated`."""
    return database.rows(
        """SELECT set_name AS name, count(*) AS instances, bool_or(generated) AS generated
        FROM instances WHERE NOT superseded GROUP BY ALL ORDER BY ALL"""
    )


def members(database: Database, set_names: Sequence[str]) -> list[Member]:
    """The sets' instances in their natural order, in which "line 2" comes before "line 10"."""
    listed = database.rows(
        r"""SELECT instance_id, set_name, name, fingerprint, tasks,
            coalesce(nullif(workers, 0), stations_upper_bound, stations_today) AS stations,
            coalesce(cycle_time, 0) != 0 AS has_cycle_time,
            coalesce(graph_structure, worker_variance) IS NOT NULL AS classified
        FROM instance_details WHERE NOT superseded AND list_contains(?, set_name)
        ORDER BY set_name, regexp_replace(name, '\d+$', ''), length(name), name""",
        [list(set_names)],
    )
    return [Member(**row) for row in listed]


def load(database: Database, instance_ids: Sequence[str]) -> dict[str, Instance]:
    """Stored instances by their ids, including any that have been superseded."""
    if not instance_ids:
        return {}
    stored = database.rows(
        "SELECT instance_id, definition FROM instances WHERE instance_id IN (SELECT unnest(?))",
        [list(instance_ids)],
    )
    return {row["instance_id"]: codec.decode_instance(json.loads(row["definition"])) for row in stored}


def with_rules(database: Database, set_names: Sequence[str]) -> dict[str, Instance]:
    """By id, the sets' instances that tie tasks to stations or to each other."""
    tied = database.rows(
        """SELECT instance_id FROM instances WHERE NOT superseded AND list_contains(?, set_name)
        AND (json_array_length(definition, 'allowed') > 0 OR json_array_length(definition, 'together') > 0)
        """,
        [list(set_names)],
    )
    return load(database, [row["instance_id"] for row in tied])
