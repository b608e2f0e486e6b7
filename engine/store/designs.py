"""Saved line designs."""

import json
from typing import Any

from engine.designing.result import Design
from engine.errors import BowlineError
from engine.store.database import Database
from engine.store.design_codec import decode_design, encode_design
from engine.store.runs import now


def save(database: Database, design: Design) -> int:
    """Store a design with the answers that it holds, and return its id."""
    kept = design.kept
    document = json.dumps(encode_design(design))
    with database.writing() as connection:
        ((design_id,),) = connection.execute(
            """INSERT INTO designs (name, created_at, stations, throughput, gain_percent, document)
            VALUES (?, ?, ?, ?, ?, ?) RETURNING design_id""",
            [
                design.instance.name,
                now(),
                kept.layout.length,
                kept.throughput.value,
                kept.gain.value,
                document,
            ],
        ).fetchall()
    return design_id


def update(database: Database, design_id: int, design: Design) -> None:
    """Store the answers that a saved design has gained. One that was deleted meanwhile stays deleted."""
    document = json.dumps(encode_design(design))
    with database.writing() as connection:
        connection.execute("UPDATE designs SET document = ? WHERE design_id = ?", [document, design_id])


def listing(database: Database) -> list[dict[str, Any]]:
    """A row for each saved design, the latest first."""
    return database.rows("SELECT * EXCLUDE (document) FROM designs ORDER BY design_id DESC")


def load(database: Database, design_id: int) -> Design:
    """A design as it was saved. Give it to a `Designer` to show it or to ask more of it.

    Raises:
        BowlineError: The store has no such design.
    """
    # Compared as text, since a typed number may be too long for any of DuckDB's integers.
    rows = database.rows("SELECT document FROM designs WHERE design_id::VARCHAR = ?", [str(design_id)])
    if not rows:
        raise BowlineError(f"There is no design {design_id}. 'bowline designs' lists those in the store.")
    return decode_design(json.loads(rows[0]["document"]))


def delete(database: Database, design_id: int) -> None:
    """Remove a design from the store, if it is there."""
    with database.writing() as connection:
        connection.execute("DELETE FROM designs WHERE design_id = ?", [design_id])
