"""Reads which tasks must share a station, and which must not."""

from engine.errors import BowlineError, quoted
from engine.instances.tables.cells.grid import Column
from engine.instances.tables.cells.values import refuse_date
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.ids import TaskIndex
from engine.instances.tables.instance.tasks import TaskRows


def pairs_of(
    tasks: list[TaskRows], column: Column | None, diagnostics: Diagnostics
) -> tuple[tuple[int, int], ...]:
    """Pairs each task with those that it lists in a column. Each pair has the lower index first."""
    if not column:
        return ()
    index = TaskIndex([task.id for task in tasks])
    pairs: set[tuple[int, int]] = set()
    for number, task in enumerate(tasks):
        for row in task.rows:
            with diagnostics.on(row, column):
                refuse_date(row.cell(column), "list of tasks")
                known, unknown = index.listed(row.text(column))
                if unknown:
                    raise BowlineError(
                        f"{column.name} names the task {quoted(unknown[0])}, which is unknown."
                    )
                if number in known:
                    raise BowlineError(f"{column.name} names the task itself.")
                pairs.update((min(number, other), max(number, other)) for other in known)
    return tuple(sorted(pairs))
