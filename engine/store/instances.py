"""Instances and their sets."""

import hashlib
import json
import logging
from collections.abc import Sequence
from typing import Any

from engine.errors import BowlineError, quoted
from engine.instances.published.catalog import Catalog, Entry
from engine.model import Instance, codec
from engine.store.database import Database, insert, stage

_BATCH = 200


def _record(entry: Entry) -> dict[str, Any]:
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


def add(database: Database, entries: Sequence[Entry], catalog: Catalog | None = None) -> int:
    """Store instances and classes, and return how many instances are new.

    A changed file supersedes its earlier version, which stays for the runs that used it.
    """
    classes = {**(catalog or {}), **{(e.set_name, e.instance.name): e.classes for e in entries if e.classes}}
    with database.writing() as connection:
        known = dict(connection.execute("SELECT instance_id, superseded FROM instances").fetchall())
        fresh = [record for record in map(_record, entries) if known.get(record["instance_id"], True)]
        for start in range(0, len(fresh), _BATCH):
            batch = fresh[start : start + _BATCH]
            insert(
                connection, "instances", [record for record in batch if record["instance_id"] not in known]
            )
        if fresh:
            stage(
                connection,
                [{key: record[key] for key in ("instance_id", "set_name", "name")} for record in fresh],
            )
            replaced = (
                "SELECT count(*) FROM instances i JOIN staged s USING (set_name, name) WHERE i.instance_id "
                "!= s.instance_id AND NOT superseded"
            )
            if count := connection.execute(replaced).fetchall()[0][0]:
                logging.getLogger("engine").warning(
                    "Instances replaced by files of the same name: %d. To keep both, import into "
                    "another set.",
                    count,
                )
            connection.execute(
                """UPDATE instances i SET superseded = i.instance_id != s.instance_id
                FROM staged s WHERE i.set_name = s.set_name AND i.name = s.name"""
            )
        if classes:
            stage(connection, [{"set_name": s, "name": n, **vars(c)} for (s, n), c in classes.items()])
            connection.execute("INSERT OR REPLACE INTO classes FROM staged EXCEPT FROM classes")
    return len(fresh)


def remove(database: Database, set_name: str) -> int:
    """Delete a set with its classes and replaced versions, and return how many instances it had."""
    with database.writing() as connection:
        using = connection.execute(
            """SELECT DISTINCT run_id FROM cases JOIN instances USING (instance_id)
            WHERE set_name = ? ORDER BY run_id""",
            [set_name],
        ).fetchall()
        if using:
            users = ("run " if len(using) == 1 else "runs ") + ", ".join(str(run) for (run,) in using)
            raise BowlineError(
                f"The set {quoted(set_name)} is used by {users}, so it was kept. "
                "Runs are deleted on the dashboard's Runs page."
            )
        connection.execute("DELETE FROM classes WHERE set_name = ?", [set_name])
        removed = connection.execute(
            "DELETE FROM instances WHERE set_name = ? RETURNING superseded", [set_name]
        ).fetchall()
        if not removed:
            stored = connection.execute("SELECT DISTINCT set_name FROM instances ORDER BY 1").fetchall()
            raise BowlineError(
                f"The store holds no set {quoted(set_name)}. Those that can be removed: "
                f"{', '.join(quoted(name) for (name,) in stored) or 'none'}."
            )
    return removed.count((False,))


def sets(database: Database) -> list[dict[str, Any]]:
    return database.rows(
        """SELECT set_name AS name, count(*) AS instances, bool_or(generated) AS generated
        FROM instances WHERE NOT superseded GROUP BY ALL ORDER BY ALL"""
    )


def members(database: Database, set_names: Sequence[str]) -> list[dict[str, Any]]:
    """The sets' instances in their natural order, each with its own station count where it has one."""
    return database.rows(
        r"""SELECT instance_id, set_name, name, fingerprint, tasks, workers, cycle_time,
            coalesce(nullif(workers, 0), stations_upper_bound, stations_today) AS stations,
            coalesce(graph_structure, worker_variance) IS NOT NULL AS classified
        FROM instance_details WHERE NOT superseded AND list_contains(?, set_name)
        ORDER BY set_name, regexp_replace(name, '\d+$', ''), length(name), name""",
        [list(set_names)],
    )


def load(database: Database, instance_ids: Sequence[str]) -> dict[str, Instance]:
    if not instance_ids:
        return {}
    found = database.rows(
        "SELECT instance_id, definition FROM instances WHERE instance_id IN (SELECT unnest(?))",
        [list(instance_ids)],
    )
    return {row["instance_id"]: codec.decode_instance(json.loads(row["definition"])) for row in found}


def with_rules(database: Database, set_names: Sequence[str]) -> dict[str, Instance]:
    """By id, the sets' instances that tie tasks to stations or to each other."""
    tied = database.rows(
        """SELECT instance_id FROM instances WHERE NOT superseded AND list_contains(?, set_name)
        AND (json_array_length(definition, 'allowed') > 0 OR json_array_length(definition, 'together') > 0)
        """,
        [list(set_names)],
    )
    return load(database, [row["instance_id"] for row in tied])


def as_member(entry: Entry) -> dict[str, Any]:
    """The size and station count that `members` will give an instance with no classes, once it is stored."""
    record = _record(entry)
    return record | {"stations": record["workers"] or record["stations_today"]}
