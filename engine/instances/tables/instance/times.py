"""Reads the times and variabilities in a task table, all in one unit."""

import math
from typing import NamedTuple

from engine import limits, options
from engine.errors import BowlineError, quoted
from engine.instances.columns import SPEC_OF
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column, Row
from engine.instances.tables.cells.values import Numbers, converted, is_blank, stored_seconds, text_of
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.roles.assignment import Roles
from engine.instances.tables.roles.frame import Frame
from engine.instances.tables.roles.headings import unit_in
from engine.model import CANNOT, is_time

_WORDS_FOR_CANNOT = {"inf", "infinity", "∞", "x", "cannot"}
_TITLE_ROWS = 10


class Variability(NamedTuple):
    """How much a task's time varies. At most one of the two is given."""

    sd: float | None = None
    cv: float | None = None


class _ClockCell(NamedTuple):
    """A cell that the spreadsheet stores as a time value."""

    row: Row
    column: Column
    seconds: float


class TimeReader:
    """Reads lengths of time from a table's cells, and converts them to the unit of the tasks' times."""

    def __init__(
        self, frame: Frame, roles: Roles, rows: list[Row], unit: str | None, diagnostics: Diagnostics
    ) -> None:
        """`unit` is the user's, for times that have none."""
        self._findings = diagnostics
        self._time_columns = roles.timing.columns
        self._sd_column = roles.one.get("sd")
        self._cv_column = roles.one.get("cv")
        self._unit_column = roles.one.get("unit")
        self.delimiter = frame.grid.delimiter

        columns = [*self._time_columns, *filter(None, (self._sd_column, self._cv_column))]
        self._numbers = Numbers((row.cell(column) for row in rows for column in columns), self.delimiter)
        self._minutes_stored_as_hours = _minutes_stored_as_hours(rows, columns, diagnostics)

        headed = next((column.unit for column in self._time_columns if column.unit in options.UNITS), None)
        self._stated_unit = headed or unit or _implied_unit(frame, self._time_columns, diagnostics)
        self.unit = self._stated_unit or self._unit_in_cells(rows)

    def time(self, row: Row, column: Column, what: str = "time") -> float:
        """Reads a task's time or a stopwatch reading. `what` is its name in messages."""
        value, unit = self._value_and_unit(row, column, what)
        if value and not unit and self.unit and not self._stated_unit:
            raise BowlineError(
                f"the time {quoted(row.text(column))} has no unit, but others have. Add (s) or (min) to the "
                "column's heading."
            )
        return self._converted(value, unit, row.cell(column), what)

    def duration(self, row: Row, column: Column, what: str) -> float:
        """Reads any other length of time, such as a repair time. Without a unit it has that of the tasks."""
        value, unit = self._value_and_unit(row, column, what)
        if unit and not self.unit:
            raise BowlineError(
                f"the {what} has a unit and the time has none. Add (s) or (min) to the time's heading."
            )
        return self._converted(value, unit, row.cell(column), what)

    def total(self, row: Row) -> float:
        """Reads the first time on a totals row."""
        column = self._time_columns[0]
        value, unit = self._value_and_unit(row, column, "total")
        return self._converted(value, unit, row.cell(column), "total")

    def times(self, row: Row, are_variants: bool) -> tuple[float, ...]:
        """Reads the row's time in each time column. A time with a problem is reported, and is NaN.

        Among several columns, a blank means that a variant skips the task or that a worker cannot do it.
        """
        may_be_absent = len(self._time_columns) > 1
        if are_variants and not any(map(row.text, self._time_columns)):
            may_be_absent = False

        times = []
        for column in self._time_columns:
            time = math.nan
            says_cannot = not are_variants and row.text(column).casefold() in _WORDS_FOR_CANNOT
            if may_be_absent and (says_cannot or is_blank(row.cell(column))):
                time = 0.0 if are_variants else CANNOT
            else:
                with self._findings.on(row, column):
                    time = self.time(row, column)
            times.append(time)
        return tuple(times)

    def variability(self, row: Row) -> Variability:
        """Reads the row's standard deviation or coefficient of variation, whichever it gives."""
        columns = filter(None, (self._sd_column, self._cv_column))
        filled = [column for column in columns if not is_blank(row.cell(column))]
        if not filled:
            return Variability()
        column = filled[-1]
        with self._findings.on(row, column):
            if len(filled) == 2:
                raise BowlineError("it has both an sd and a cv. Keep one.")
            is_percentage = "%" in column.unit or "%" in row.text(column)
            if column is self._sd_column and not is_percentage:
                return Variability(sd=self.duration(row, column, "sd"))
            return Variability(cv=self._cv(row, column))
        return Variability()

    def _cv(self, row: Row, column: Column) -> float:
        value, has_percent_sign = self._numbers.fraction(row.cell(column), "cv")
        if column.unit == "%" and not has_percent_sign:
            if 0 < value < 1:
                raise BowlineError(
                    f"the cv {quoted(row.text(column))} could be {value:g}% or {100 * value:g}%. "
                    "Drop % from the heading and give fractions such as 0.1."
                )
            value /= 100
        return options.number("cv", value)

    def _value_and_unit(self, row: Row, column: Column, what: str) -> tuple[float, str | None]:
        """A cell's number, and its unit from the cell, the heading or the unit column."""
        unit = column.unit
        if not unit and self._unit_column and SPEC_OF[str(column.role)].uses_unit_column:
            unit = words.units().get(words.folded(row.text(self._unit_column)), "")
        return self._numbers.duration(row.cell(column), what, unit)

    def _converted(self, value: float, unit: str | None, cell: object, what: str) -> float:
        """The value in the tasks' unit, which must be a valid time."""
        if self._minutes_stored_as_hours and stored_seconds(cell):
            value /= 60
        value = converted(value, unit, self.unit)
        if not is_time(value):
            raise BowlineError(
                f"the {what} {quoted(text_of(cell))} must be 0, or from {limits.SHORTEST_TIME:g} to "
                f"{limits.LONGEST_TIME:g}."
            )
        return value + 0.0  # Turns -0.0 into 0.0.

    def _unit_in_cells(self, rows: list[Row]) -> str | None:
        """The unit of the first time that has one."""
        for row in rows:
            for column in self._time_columns:
                try:
                    _, unit = self._value_and_unit(row, column, "time")
                except BowlineError:
                    continue  # Reported when the row is read.
                if unit:
                    return unit
        return None


def _implied_unit(frame: Frame, columns: list[Column], diagnostics: Diagnostics) -> str | None:
    """SMV and SAM are minutes, and a title such as 'Times in seconds' gives the unit of the table below."""
    clues = []
    if all(words.has("in_minutes", column.title) for column in columns):
        clues.append((columns[0].title, "min"))
    for row in frame.above[-_TITLE_ROWS:]:
        title = " ".join(row.filled)
        is_about_other_times = words.has("other", title) or words.has("line_figure", title)
        if words.has("time", title) and not is_about_other_times and not any(map(str.isdigit, title)):
            clues.append((title, unit_in(title, short=False)))

    for text, unit in clues:
        if unit in options.UNITS:
            diagnostics.note(
                f"The times are in {options.UNITS[unit]}, going by {quoted(text)}.", "--unit says otherwise."
            )
            return unit
    return None


def _minutes_stored_as_hours(rows: list[Row], columns: list[Column], diagnostics: Diagnostics) -> bool:
    """Whether the user typed minutes and seconds, which the spreadsheet stored as hours and minutes.

    A spreadsheet stores a typed 1:30 as an hour and a half. The sign of this is that no time has seconds.
    It is undone where the heading says m:ss and every cell fits. Any other doubt is reported as a problem.
    """
    columns = [column for column in columns if not column.unit.startswith("h")]
    cells = []
    for row in rows:
        for column in columns:
            if seconds := stored_seconds(row.cell(column)):
                cells.append(_ClockCell(row, column, seconds))
    whole_minutes = [cell for cell in cells if round(cell.seconds, 3) % 60 == 0]
    suspects = [cell for cell in whole_minutes if cell.seconds >= 3600]

    if len(whole_minutes) == len(cells):
        if suspects and all(cell.column.unit in ("m:ss", "mm:ss") for cell in cells):
            diagnostics.note(
                "The spreadsheet stored the times as hours and minutes. They were read as m:ss, as the "
                "heading says."
            )
            return True
        suspects = cells[:1]

    for row, column, seconds in suspects:
        diagnostics.add(
            row,
            column,
            f"the time {int(seconds // 3600)}:{int(seconds // 60 % 60):02} is stored as hours and "
            "minutes, but may mean minutes and seconds. If so, retype it in seconds or as text; if "
            "not, put (h:mm) in the heading.",
        )
    return False
