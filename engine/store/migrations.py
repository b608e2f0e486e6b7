"""The store's format number, and the steps that bring an older store up to it.

To change the format, edit schema.sql, append the SQL that makes the same change to STEPS, and keep a
small store of the outgoing format in tests/stores.
"""

from pathlib import Path

from duckdb import DuckDBPyConnection

STEPS = [
    """ALTER TABLE runs ADD COLUMN aside BOOLEAN DEFAULT false;
    CREATE TABLE placebos (
        run_id INTEGER NOT NULL,
        case_id INTEGER NOT NULL,
        condition_id INTEGER NOT NULL,
        published_p DOUBLE NOT NULL,
        published_bowl BOOLEAN NOT NULL
    );""",
]
"""STEPS[0] takes format 1 to format 2, and so on."""


def current_format() -> int:
    """The number of the format that this release writes."""
    return len(STEPS) + 1


def create(connection: DuckDBPyConnection) -> None:
    """Make the tables and views of the current format in an empty database."""
    connection.execute(Path(__file__).with_name("schema.sql").read_text(encoding="utf-8"))
    connection.execute(f"INSERT INTO bowline VALUES ({current_format()})")


def upgrade(connection: DuckDBPyConnection, stored_format: int) -> None:
    """Bring an older store to the current format. The caller makes it one transaction."""
    for step in STEPS[stored_format - 1 :]:
        connection.execute(step)
    connection.execute(f"UPDATE bowline SET format = {current_format()}")
