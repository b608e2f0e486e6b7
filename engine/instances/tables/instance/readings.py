"""Reads stopwatch readings, with their rating and allowance."""

import re
import statistics
from typing import NamedTuple

from engine import limits
from engine.errors import BowlineError, quoted
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column, Row
from engine.instances.tables.cells.values import Numbers, is_blank, text_of
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.instance.tasks import TaskRows
from engine.instances.tables.instance.times import TimeReader
from engine.instances.tables.roles.assignment import Roles
from engine.instances.tables.roles.frame import Frame
from engine.model import Readings

_RANGES = {"rating": (0.3, 3.0), "allowance": (0.0, 1.0)}
"""As fractions. A larger number can only be in percent."""
_SURELY_PERCENT = 3.5
_BARE_NUMBER = re.compile(r"[0-9]+([.,][0-9]{1,2})?")
_LABELLED_NUMBER = re.compile(r"([^0-9]+)([0-9]+(?:[.,][0-9]+)? ?%?)")
_LONGEST_TITLE = 500
_OUTLIER_DEVIATIONS = 5.0
_OUTLIER_SHARE = 0.5
_MAD_TO_SD = 1.4826
"""Turns the median absolute deviation of a normal sample into its standard deviation."""


class _ReadingCell(NamedTuple):
    value: float
    row: Row
    column: Column


def readings_of(
    frame: Frame, tasks: list[TaskRows], roles: Roles, reader: TimeReader, diagnostics: Diagnostics
) -> list[Readings]:
    """Reads each task's time study. Its readings may stand in several columns and on several rows."""

    def adjustments(role: str) -> list[float | None]:
        if column := roles.one.get(role):
            return _adjustments_in_column(tasks, column, reader.delimiter, diagnostics)
        return [_adjustment_in_title(frame.above, role, diagnostics)] * len(tasks)

    ratings = adjustments("rating")
    allowances = adjustments("allowance")

    studies = []
    for task, rating, allowance in zip(tasks, ratings, allowances, strict=True):
        cells = _reading_cells(task, roles.timing.columns, reader, diagnostics)
        _report_outliers(task, cells, diagnostics)
        # A task without a valid reading has been reported. It counts as 0 in the sketch.
        values = tuple(cell.value for cell in cells) or (0.0,)
        studies.append(Readings(values, rating=rating or 1.0, allowance=allowance or 0.0))

    applied = []
    if any(ratings):
        applied.append("rating")
    if any(allowances):
        applied.append("allowance")
    described = " and ".join(applied) or "no rating or allowance"
    diagnostics.note(f"Each task's time is the mean of its readings, with {described}.")
    return studies


def _reading_cells(
    task: TaskRows, columns: list[Column], reader: TimeReader, diagnostics: Diagnostics
) -> list[_ReadingCell]:
    """The task's valid readings. A merged cell that covers several of its rows counts once."""
    cells = []
    filled = 0
    for row in task.rows:
        repeated = row.borrowed - task.row.borrowed
        for column in columns:
            if is_blank(row.cell(column)) or column.position in repeated:
                continue
            filled += 1
            with diagnostics.on(row, column):
                cells.append(_ReadingCell(reader.time(row, column, "reading"), row, column))
    if not 0 < filled <= limits.READINGS:
        problem = f"task {quoted(task.id)} needs from 1 to {limits.READINGS:,} readings."
        diagnostics.add(task.row, columns[0], problem)
    return cells


def _report_outliers(task: TaskRows, cells: list[_ReadingCell], diagnostics: Diagnostics) -> None:
    """An outlier is far from the median, both as a share of it and compared with the readings' spread."""
    if len(cells) < 3:
        return
    median = statistics.median(cell.value for cell in cells)
    deviation = _MAD_TO_SD * statistics.median(abs(cell.value - median) for cell in cells)
    furthest = max(_OUTLIER_DEVIATIONS * deviation, _OUTLIER_SHARE * median)
    for cell in cells:
        if abs(cell.value - median) > furthest:
            diagnostics.note(
                f"Task {quoted(task.id)} has a wild reading of {cell.value:g}, where most are near "
                f"{median:g}. It was kept; clear the cell to leave it out.",
                row=cell.row,
                column=cell.column,
            )


def _adjustments_in_column(
    tasks: list[TaskRows], column: Column, delimiter: str, diagnostics: Diagnostics
) -> list[float | None]:
    """Each task's rating or allowance, or None where it is blank."""
    role = str(column.role)
    cells = [row.cell(column) for task in tasks for row in task.rows]
    numbers = Numbers(cells, delimiter)
    # One large bare number shows that all bare numbers in the column are percentages.
    large = 1.0 if role == "allowance" and column.unit == "%" else _SURELY_PERCENT
    bare_cells = [cell for cell in cells if _BARE_NUMBER.fullmatch(text_of(cell))]
    in_percent = any(numbers.read(cell, role) >= large for cell in bare_cells)

    values = []
    for task in tasks:
        value = None
        rows = [row for row in task.rows if not is_blank(row.cell(column))]
        if rows:
            with diagnostics.on(rows[0], column):
                if len({row.text(column) for row in rows}) > 1:
                    raise BowlineError(f"task {quoted(task.id)} has different {role}s on its rows. Give one.")
                value = _adjustment(rows[0].cell(column), role, numbers, in_percent=in_percent)
        values.append(value)
    if blanks := values.count(None):
        diagnostics.note(f"A blank {role}, on {blanks} of the tasks, changes nothing.")
    return values


def _adjustment_in_title(above: list[Row], role: str, diagnostics: Diagnostics) -> float | None:
    """One rating or allowance for all tasks, which stands over the table, as in 'Rating: 110%'."""
    for row in above:
        title = " ".join(row.filled)[:_LONGEST_TITLE]
        for label, number in _LABELLED_NUMBER.findall(title):
            if words.has(role, label):
                with diagnostics.on(row, None):
                    return _adjustment(number, role, Numbers([number], ""), in_percent=False)
    return None


def _adjustment(cell: object, role: str, numbers: Numbers, in_percent: bool) -> float:
    """Reads 110%, 1.1 or 110 as a fraction. With `in_percent`, any bare number is a percentage."""
    value, has_percent_sign = numbers.fraction(cell, role)
    low, high = _RANGES[role]
    if not has_percent_sign:
        if role == "allowance" and not in_percent and 1 <= value < 2:
            raise BowlineError(
                f"the allowance {quoted(text_of(cell))} could be {value:g}% or a factor. Write it with %."
            )
        if in_percent or value >= high:
            value /= 100
    if not low <= value <= high:
        raise BowlineError(f"the {role} {quoted(text_of(cell))} must be from {low:.0%} to {high:.0%}.")
    return value
