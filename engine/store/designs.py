"""Saved line designs."""

import json
from typing import Any

from engine.designing.whole import Design
from engine.errors import BowlineError
from engine.store.database import Database
from engine.store.runs import now


def save(database: Database, design: Design) -> int:
    best = design.kept
    with database.writing() as connection:
        ((design_id,),) = connection.execute(
            """INSERT INTO designs (name, created_at, stations, throughput, gain_percent, document)
            VALUES (?, ?, ?, ?, ?, ?) RETURNING design_id""",
            [
                design.instance.name,
                now(),
                len(best.layout.workers),
                best.throughput.value,
                best.gain.value,
                json.dumps(design.to_document()),
            ],
        ).fetchall()
    return design_id


def listing(database: Database) -> list[dict[str, Any]]:
    return database.rows("SELECT * EXCLUDE (document) FROM designs ORDER BY design_id DESC")


def load(database: Database, design_id: int) -> Design:
    # Compared as text, since a typed number may be too long for any of DuckDB's integers.
    for row in database.rows("SELECT document FROM designs WHERE design_id::VARCHAR = ?", [str(design_id)]):
        return Design.from_document(json.loads(row["document"]))
    raise BowlineError(f"There is no design {design_id}. 'bowline designs' lists those in the store.")


def delete(database: Database, design_id: int) -> None:
    with database.writing() as connection:
        connection.execute("DELETE FROM designs WHERE design_id = ?", [design_id])
