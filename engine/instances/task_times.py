"""The times and variabilities in a task table, all in one unit."""

import itertools
import math

from engine import limits, options
from engine.errors import BowlineError, quoted
from engine.instances.cells import UNIT_WORDS, Numbers, converted, is_blank, stored_seconds, text_of
from engine.instances.columns import Column
from engine.instances.task_rows import Body, Findings, Row
from engine.model import CANNOT, is_time

_CANNOT = {"inf", "infinity", "∞", "x", "cannot"}
_TOTALS_AGREE = 0.01


class TimeReader:
    def __init__(
        self, rows: list[Row], columns: list[Column], others: list[Column], delimiter: str, findings: Findings
    ) -> None:
        self._columns, self._findings = columns, findings
        self._numbers = Numbers((row.cell(c) for row in rows for c in columns + others), delimiter)
        self._typed_as_hours = self._mistaken_for_hours(rows, columns + others)
        self._heading_unit = next((UNIT_WORDS[c.unit] for c in columns if c.unit in UNIT_WORDS), None)
        self.unit = self._heading_unit or self._unit_in_cells(rows)

    def _mistaken_for_hours(self, rows: list[Row], columns: list[Column]) -> bool:
        """A spreadsheet stores a typed 1:30 as an hour and a half, which shows in its having no seconds.

        That is undone where the heading says m:ss and every cell fits. Any other doubt is an error.
        """
        stored = [
            (row, column, seconds)
            for row in rows
            for column in columns
            if not column.unit.startswith("h") and (seconds := stored_seconds(row.cell(column)))
        ]
        whole = [found for found in stored if not round(found[2], 3) % 60]
        long = [found for found in whole if found[2] >= 3600]
        if long and whole == stored and all(column.unit in ("m:ss", "mm:ss") for _, column, _ in stored):
            self._findings.notes.append(
                "The spreadsheet stored the times as hours and minutes. They were read as m:ss, as the "
                "heading says."
            )
            return True
        for row, _, seconds in whole[:1] if whole == stored else long:
            self._findings.add(
                row,
                f"the time {int(seconds // 3600)}:{int(seconds // 60 % 60):02} is stored as hours and "
                "minutes, but may mean minutes and seconds. If so, retype it in seconds or as text; if "
                "not, put (h:mm) in the heading.",
            )
        return False

    def _unit_in_cells(self, rows: list[Row]) -> str | None:
        for row in rows:
            for column in self._columns:
                try:
                    if unit := self._numbers.duration(row.cell(column), "time", column.unit)[1]:
                        return unit
                except BowlineError:
                    continue  # Reported when the row is read.
        return None

    def _length(self, row: Row, column: Column, what: str) -> float:
        cell = row.cell(column)
        value, unit = self._numbers.duration(cell, what, column.unit)
        if self._typed_as_hours and stored_seconds(cell):
            value /= 60
        if value and not unit and self.unit and not self._heading_unit and what == "time":
            raise BowlineError(
                f"the time {quoted(text_of(cell))} has no unit, but others have. Add (s) or (min) to the "
                "column's heading."
            )
        if unit and not self.unit and what == "sd":
            raise BowlineError(
                "the sd has a unit and the time has none. Add (s) or (min) to the time's heading."
            )
        if not is_time(value := converted(value, unit, self.unit)):
            raise BowlineError(
                f"the {what} {quoted(text_of(cell))} must be 0, or from {limits.SHORTEST_TIME:g} to "
                f"{limits.LONGEST_TIME:g}."
            )
        return value + 0.0

    def times(self, row: Row) -> tuple[float, ...]:
        found = []
        for column in self._columns:
            found.append(math.nan)
            with self._findings.on(row):
                cannot = len(self._columns) > 1 and (
                    is_blank(row.cell(column)) or row.text(column).casefold() in _CANNOT
                )
                found[-1] = CANNOT if cannot else self._length(row, column, "time")
        return tuple(found)

    def variability(
        self, row: Row, sd: Column | None, cv: Column | None
    ) -> tuple[float | None, float | None]:
        """The row's standard deviation or coefficient of variation, whichever it gives."""
        with self._findings.on(row):
            given = [column for column in (sd, cv) if column and not is_blank(row.cell(column))]
            if len(given) == 2:
                raise BowlineError("it has both an sd and a cv. Keep one.")
            for column in given:
                cell, text = row.cell(column), row.text(column)
                if column is sd and "%" not in column.unit + text:
                    return self._length(row, column, "sd"), None
                value = self._numbers.read(text.rstrip("% ") if "%" in text else cell, "cv")
                if column.unit == "%" and "%" not in text and 0 < value < 1:
                    raise BowlineError(
                        f"the cv {quoted(text)} could be {value:g}% or {100 * value:g}%. Drop % from the "
                        "heading and give fractions such as 0.1."
                    )
                return None, options.number("cv", value / 100 if "%" in column.unit + text else value)
        return None, None

    def check_totals(self, body: Body, times: list[tuple[float, ...]]) -> None:
        """A totals row is left out only if it adds up: otherwise it may be a task, or rows may be lost.

        It may total all the tasks, those above it, or those since the totals row before.
        """
        timed = [
            (row.number, 0.0 if t[0] == CANNOT else t[0]) for row, t in zip(body.tasks, times, strict=True)
        ]
        for previous, row in itertools.pairwise([Row(0, []), *body.totals[:200]]):
            try:
                stated = self._length(row, self._columns[0], "total")
            except BowlineError:
                continue  # Blank, or a formula that was never calculated.
            spans = ((0, math.inf), (0, row.number), (previous.number, row.number))
            sums = [sum(time for number, time in timed if first < number < last) for first, last in spans]
            if stated and not any(
                math.isnan(s) or math.isclose(s, stated, rel_tol=_TOTALS_AGREE) for s in sums
            ):
                self._findings.add(
                    row,
                    f"it looks like a totals row, but says {stated:g} where the tasks add up to "
                    f"{sums[0]:g}. Correct it or remove it; if it is a task, give it an id and a name of "
                    "its own.",
                )
        if len(timed) > 3 and math.isclose(timed[-1][1], sum(time for _, time in timed[:-1])):
            self._findings.notes.append(
                f"Row {timed[-1][0]} was read as a task, though its time is the sum of all the others."
            )
