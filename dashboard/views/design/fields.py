"""The keys of the request form's fields."""

from typing import Any

from engine.model import Instance


def remembered(name: str, table: Instance | None = None) -> dict[str, Any]:
    """Return the arguments that let a field keep its value while it is out of view.

    Args:
        name: Names the field. A new name makes a new field, which starts at its default. So a name includes
            the field's default wherever a change of that default should replace the user's value.
        table: If given, the field has a value of its own for each table.
    """
    table_name = table.name if table else ""
    return {"key": f"design_{name}_{table_name}", "persist_state": "session"}
