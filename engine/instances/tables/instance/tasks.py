"""Groups a table's rows into tasks. One task may take several rows, and one id may stand for two tasks."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from engine.errors import BowlineError, quoted
from engine.instances.tables.cells.grid import Grid, Row
from engine.instances.tables.cells.values import refuse_date
from engine.instances.tables.choices import Choices
from engine.instances.tables.diagnostics import Diagnostics, listed
from engine.instances.tables.ids import check_task_count, tidied
from engine.instances.tables.roles.assignment import Roles


class TaskRows(NamedTuple):
    """A task's id, and the rows of the table that describe it."""

    id: str
    rows: list[Row]

    @property
    def row(self) -> Row:
        """The first row, which holds the values that a task has only once."""
        return self.rows[0]


def tasks_of(
    rows: list[Row], grid: Grid, roles: Roles, choices: Choices, diagnostics: Diagnostics
) -> list[TaskRows]:
    """Finds each task's id and rows, and reports ids that are missing or repeated."""
    id_column = roles.one.get("task")
    if id_column:
        ids = tidied([row.text(id_column) for row in rows])
    else:
        diagnostics.note("No column names the tasks, so they were numbered.")
        ids = [str(number) for number in range(1, len(rows) + 1)]

    tasks: list[TaskRows] = []
    first_with_id: dict[str, TaskRows] = {}
    for row, task_id in zip(rows, ids, strict=True):
        earlier = first_with_id.get(task_id) if task_id else None
        if tasks and not task_id and _has_only_links(row, roles):
            tasks[-1].rows.append(row)
        elif earlier and choices.times_are == "readings":
            earlier.rows.append(row)
        elif earlier and task_id == tasks[-1].id and _continues(tasks[-1], row, roles):
            tasks[-1].rows.append(row)
        else:
            tasks.append(TaskRows(task_id, [row]))
            first_with_id.setdefault(task_id, tasks[-1])
            with diagnostics.on(row, id_column):
                refuse_date(row.cell(id_column), "task id")
                if not task_id:
                    raise BowlineError("the task id is missing.")
                if earlier and roles.linking.exists:
                    place = grid.place(earlier.row.number)
                    raise BowlineError(f"task {quoted(task_id)} is a duplicate of {place}.")
    check_task_count(len(tasks))

    on_several_rows = [task.id for task in tasks if len(task.rows) > 1]
    if on_several_rows and choices.times_are != "readings":
        diagnostics.note(f"Read as one task each, though on several rows: {listed(on_several_rows)}.")
    if roles.linking.exists:
        return tasks
    return _with_repeats_numbered(tasks, choices, diagnostics)


def _has_only_links(row: Row, roles: Roles) -> bool:
    """Whether a row holds nothing but more predecessors or successors for the task above it."""
    links = [column for column in roles.linking.columns if row.text(column)]
    return len(row.filled) == len(links)


def _continues(task: TaskRows, row: Row, roles: Roles) -> bool:
    """Whether a row only adds to the task above it: under merged cells, or with one more predecessor."""
    time_columns = [column for column in roles.timing.columns if row.text(column)]
    if any(row.text(column) != task.row.text(column) for column in time_columns):
        return False
    if roles.one["task"].position in row.borrowed:
        return all(column.position in row.borrowed for column in time_columns)
    links_above = [task.rows[-1].text(column) for column in roles.linking.columns]
    links = [row.text(column) for column in roles.linking.columns]
    return any(links_above) and any(links) and links != links_above


def _with_repeats_numbered(
    tasks: list[TaskRows], choices: Choices, diagnostics: Diagnostics
) -> list[TaskRows]:
    """In a plain sequence of steps, a step that is listed twice is done twice. The second is 'A (2)'."""
    counts = Counter(task.id for task in tasks)
    repeated = [task_id for task_id, count in counts.items() if task_id and count > 1]
    if not repeated:
        return tasks
    if len(repeated) > max(1, len(counts) / 2) and not choices.order:
        diagnostics.ask(
            "most tasks are listed more than once. The rows could be stopwatch readings, or steps that "
            "are each done again.",
            "Say --times-are readings, or --order listed.",
        )
    diagnostics.note(
        f"Listed more than once, and read as a task each time: {listed(repeated)}.",
        "If the rows are readings of one task, say --times-are readings.",
    )

    def ids_for(task_id: str) -> Iterator[str]:
        yield task_id
        for number in itertools.count(2):
            if f"{task_id} ({number})" not in counts:
                yield f"{task_id} ({number})"

    new_ids = {task_id: ids_for(task_id) for task_id in repeated}
    return [task._replace(id=next(new_ids[task.id])) if task.id in new_ids else task for task in tasks]
