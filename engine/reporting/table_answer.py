"""How a file was read, in a sentence, a table and a document. The page and the command share them."""

from collections import defaultdict
from typing import Any

from engine import options
from engine.instances.tables.table import Table
from engine.model import Instance
from engine.reporting import words

_EVIDENCE = {
    "own": "its heading",
    "hint": "its heading and content",
    "content": "its content",
    "choice": "your choice",
}
_EXAMPLE_ROWS = 3
_MOST_COLUMNS = 60


def summary(instance: Instance) -> str:
    """One sentence on what an instance holds."""
    if instance.unit:
        work = f"{instance.total_time:,.6g} {options.UNITS[instance.unit]} of work"
    else:
        work = f"a total time of {instance.total_time:,.6g} (no unit given)"
    tasks = words.counted(len(instance.tasks), "task")
    precedences = words.counted(len(instance.precedence), "precedence")
    parts = [f"{instance.name}: {tasks}, {precedences}, {work}"]

    if instance.times_are == "workers":
        parts.append(f"{len(instance.workers)} different workers, and the fastest counted for each task")
    elif instance.times_are == "variants":
        parts.append(f"{len(instance.variants)} variants, weighted by their mix")
    elif instance.times_are == "readings":
        reading_count = sum(len(task.readings.values) for task in instance.task_records if task.readings)
        parts.append(words.counted(reading_count, "stopwatch reading"))

    rule_count = len(instance.rules.together) + len(instance.rules.apart)
    if rule_count:
        parts.append(words.counted(rule_count, "rule"))
    if instance.task_stoppages:
        parts.append(f"{words.counted(len(instance.task_stoppages), 'task')} with stoppages")
    return "; ".join(parts) + "."


def column_rows(table: Table) -> list[dict[str, str]]:
    """A row of text for each column that is not empty: what it was read as, why, and its first cells."""
    examples = table.body.tasks[:_EXAMPLE_ROWS]
    if not examples:
        examples = [row for row in table.frame.rows[:50] if row.filled][:_EXAMPLE_ROWS]
    columns = [
        column
        for column in table.roles.columns
        if column.role or column.title or any(row.text(column) for row in examples)
    ]
    letter_heading = "Row" if table.frame.grid.across else "Column"

    rows = []
    for column in columns[:_MOST_COLUMNS]:
        read_as = column.role or "-"
        if column.role == "time" and column.unit:
            read_as += f" ({column.unit})"
        rows.append(
            {
                letter_heading: column.letter,
                "Heading": column.title[:40],
                "Read as": read_as,
                "Going by": _EVIDENCE.get(column.by, "") if column.role else "",
                "First cells": " | ".join(row.text(column)[:24] for row in examples),
            }
        )
    return rows


def document(instance: Instance, table: Table | None) -> dict[str, Any]:
    """What `bowline check --json` prints. A role that several columns share has a list of headings."""
    headings = defaultdict(list)
    if table:
        for column in table.roles.columns:
            if column.role:
                headings[column.role].append(column.title or column.letter)
    return {
        "tasks": len(instance.tasks),
        "precedences": len(instance.precedence),
        "total_time": instance.total_time,
        "unit": instance.unit,
        "times_are": instance.times_are,
        "mix": {variant.name: variant.share for variant in instance.variants} or None,
        "stations": instance.length,
        "columns": {role: names if len(names) > 1 else names[0] for role, names in headings.items()},
    }
