"""Reads a table whose cells and header are known: first its columns' roles, then its rows, then its tasks."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.errors import BowlineError, quoted
from engine.instances import settings_sheet
from engine.instances.tables.cells.grid import Column, Grid, Row
from engine.instances.tables.cells.values import Uncalculated
from engine.instances.tables.choices import Choices
from engine.instances.tables.diagnostics import Diagnostic, Diagnostics, joined, listed
from engine.instances.tables.instance.assembly import instance_of
from engine.instances.tables.roles.assignment import Roles, assign_roles
from engine.instances.tables.roles.contents import COLUMNS_JUDGED
from engine.instances.tables.roles.frame import Frame
from engine.instances.tables.roles.linking import Source
from engine.instances.tables.rows.body import UNCALCULATED, Body, body_of
from engine.model import Instance

_MOST_NOTES = 50
_ROWS_SEARCHED_FOR_FORMULAS = 200


@dataclass(frozen=True)
class Table:
    """How a table was read, even where that gave no instance."""

    frame: Frame
    roles: Roles
    body: Body
    sketch: Instance | None
    """The instance, or while there are problems as much of it as could be read."""
    problems: list[Diagnostic]
    notes: list[Diagnostic]

    @property
    def instance(self) -> Instance | None:
        """The instance, or None if the table has problems."""
        return None if self.problems else self.sketch

    def located(self, problem: Diagnostic) -> Diagnostic:
        """Returns the problem with the name of its row at the start of its text."""
        if not problem.row:
            return problem
        return problem._replace(text=f"{self.frame.grid.place(problem.row)}: {problem.text}")


def read_table(
    frame: Frame, sheets: Sequence[Grid], second: Source | None, name: str, choices: Choices
) -> Table:
    """Reads a table as far as its problems allow.

    `sheets` are all of the workbook's, `second` is a file of precedences, and `name` is for the instance.
    """
    diagnostics = Diagnostics()
    _report_sheet(frame, sheets, choices, diagnostics)
    _report_layout(frame, choices, diagnostics)

    other_sheets = [grid for grid in sheets if grid.sheet != frame.grid.sheet and not grid.hidden]
    settings = next((grid for grid in other_sheets if grid.sheet == settings_sheet.SHEET), None)
    if settings:
        other_sheets.remove(settings)
    roles = assign_roles(frame, other_sheets, second, choices, diagnostics)
    if not choices.order and _hides_formulas(frame, roles):
        diagnostics.ask(UNCALCULATED)
    if not roles.one.get("task") and roles.linking.columns:
        diagnostics.ask(
            "no column holds the ids that the precedences refer to.", "Name it, as in --column task=A."
        )

    body = Body([], [], [])
    sketch = None
    if not diagnostics.problems:
        try:
            body = body_of(frame, roles, diagnostics)
            _report_hidden_cells(frame, roles, body.tasks, diagnostics)
            if not body.tasks and not diagnostics.problems:
                diagnostics.ask(_no_tasks(frame))
            if body.tasks and not any(problem.text == UNCALCULATED for problem in diagnostics.problems):
                sketch = instance_of(frame, roles, body, name, choices, diagnostics)
            if sketch and settings and not diagnostics.problems:
                sketch = settings_sheet.with_settings(sketch, settings, diagnostics)
        except BowlineError as error:
            diagnostics.ask(str(error).removeprefix(f"{name}: "))

    return Table(
        frame=frame,
        roles=roles,
        body=body,
        sketch=sketch,
        problems=_sorted_problems(diagnostics.problems),
        notes=_first_notes(diagnostics.notes),
    )


def _report_sheet(frame: Frame, sheets: Sequence[Grid], choices: Choices, diagnostics: Diagnostics) -> None:
    """Says which sheet was read, unless that is obvious."""
    if frame.rivals:
        diagnostics.ask(
            f"it has a task table on each of the sheets {listed(frame.rivals)}. Say which sheet to read.",
            "Use --sheet.",
        )
        return
    if len(sheets) < 2 or choices.sheet:
        return
    hidden = [grid.sheet for grid in sheets if grid.hidden]
    if hidden or not frame.is_own:
        text = f"The table is from the sheet {quoted(frame.grid.sheet)}."
        if hidden:
            text += f" Hidden, and not read: {listed(hidden)}."
        diagnostics.note(text, "--sheet names another.")


def _report_layout(frame: Frame, choices: Choices, diagnostics: Diagnostics) -> None:
    """Says which way the tasks run and where the header is, if that had to be inferred."""
    grid = frame.grid
    if grid.across and not choices.tasks_run:
        diagnostics.note(
            "The tasks were read across, one in each column.", "--tasks-run down says otherwise."
        )
    header_was_inferred = bool(frame.header) and not frame.is_own and choices.header_row is None
    if header_was_inferred and any(row.filled for row in frame.above):
        diagnostics.note(
            f"The headings are in {grid.place(frame.header_row)}.", "--header-row says otherwise."
        )
    for note in grid.notes:
        diagnostics.note(note)


def _report_hidden_cells(frame: Frame, roles: Roles, rows: list[Row], diagnostics: Diagnostics) -> None:
    """Says which values were read although the user does not see them: hidden ones and merged ones."""
    grid = frame.grid
    used = [column for column in roles.columns if column.role]
    hidden = [grid.place(row.number) for row in rows if row.number in grid.hidden_rows]
    hidden += [column.name for column in used if column.position + 1 in grid.hidden_columns]
    if hidden:
        diagnostics.note(f"Hidden in the workbook, but read like the rest: {joined(hidden)}.")
    merged = [column for column in used if any(column.position in row.borrowed for row in rows)]
    if merged:
        diagnostics.note(f"A merged cell counts for each task that it covers, in {listed(merged)}.")


def _hides_formulas(frame: Frame, roles: Roles) -> bool:
    """Whether formulas without results stand where the times or the precedences may be."""
    if roles.timing.columns and roles.linking.exists:
        return False

    def is_uncertain(column: Column) -> bool:
        if roles.timing.columns and frame.columns[column.position].role:
            return False
        return column.by == "content" or (not column.role and column.by != "choice")

    rows = frame.grid.rows[:_ROWS_SEARCHED_FOR_FORMULAS]
    uncertain = filter(is_uncertain, roles.columns[:COLUMNS_JUDGED])
    return any(isinstance(row.cell(column), Uncalculated) for column in uncertain for row in rows)


def _no_tasks(frame: Frame) -> str:
    if frame.header:
        return f"there are no tasks under the header in {frame.grid.place(frame.header_row)}."
    return "it has no tasks."


def _sorted_problems(problems: list[Diagnostic]) -> list[Diagnostic]:
    return sorted(set(problems), key=lambda problem: (problem.row, problem.text, problem.position or 0))


def _first_notes(notes: list[Diagnostic]) -> list[Diagnostic]:
    """Puts the notes about the whole table first, and shortens a long list."""
    notes = sorted(notes, key=lambda note: bool(note.row))
    if len(notes) <= _MOST_NOTES:
        return notes
    rest = Diagnostic(f"There are {len(notes) - _MOST_NOTES:,} more notes like these.")
    return [*notes[:_MOST_NOTES], rest]
