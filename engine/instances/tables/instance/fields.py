"""Reads the columns that give each task one value, according to their entries in `COLUMNS`."""

import re
from typing import Any

from engine import options
from engine.errors import BowlineError, quoted
from engine.instances.columns import COLUMNS, SPEC_OF, ColumnSpec, ValueKind
from engine.instances.tables.cells.grid import Column, Row
from engine.instances.tables.cells.values import Numbers, is_blank, refuse_date
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.instance.times import TimeReader
from engine.instances.tables.roles.assignment import Roles
from engine.model.records import END_WORDS


class CellReader:
    """Reads a cell as the kind of value that its column holds."""

    def __init__(self, time_reader: TimeReader, station_of: dict[int, int]) -> None:
        """`station_of` gives the place in today's line, from 0, of each station number in the table."""
        self._time_reader = time_reader
        self._station_of = station_of
        self._is_renumbered = any(number != station + 1 for number, station in station_of.items())
        self._spellings: dict[tuple[str, str], str] = {}

    def read(self, row: Row, column: Column) -> Any:
        """Returns the cell's value, or None if it is blank. Raises a `BowlineError` if it is not valid."""
        spec = SPEC_OF[str(column.role)]
        text = row.text(column)
        if spec.kind is ValueKind.TEXT:
            return text or None
        if is_blank(row.cell(column)):
            return None
        match spec.kind:
            case ValueKind.CATEGORY:
                # A category keeps its first spelling, whatever the letter case of later ones.
                return self._spellings.setdefault((spec.role, text.casefold()), text)
            case ValueKind.DURATION:
                return self._time_reader.duration(row, column, spec.role)
            case ValueKind.SHARE:
                return self._share(row, column, spec)
            case ValueKind.STATIONS:
                return self._stations(row, column, spec)
        raise TypeError(f"The column {spec.role} is of {spec.kind}, which needs code of its own.")

    def _share(self, row: Row, column: Column, spec: ColumnSpec) -> float:
        cell = row.cell(column)
        value, has_percent_sign = Numbers([cell], self._time_reader.delimiter).fraction(cell, spec.role)
        if value > 1 and not has_percent_sign:
            value /= 100
        if not 0 < value <= 1:
            raise BowlineError(
                f"the {spec.role} {quoted(row.text(column))} must be above 0% and at most 100%."
            )
        return value

    def _stations(self, row: Row, column: Column, spec: ColumnSpec) -> tuple[int, ...] | None:
        """The stations, by their places in today's line from 0, or as FIRST and LAST."""
        refuse_date(row.cell(column), f"{spec.role} stations")
        text = row.text(column)
        if text.casefold() in ("any", "all"):
            return None
        parts = re.split(r"[,;\s]+", text.casefold())
        ends = [end for end, word in END_WORDS.items() if word in parts]
        rest = " ".join(part for part in parts if part not in END_WORDS.values()).strip()
        try:
            numbers = options.stations_in(rest) if rest or not ends else ()
        except BowlineError as error:
            raise BowlineError(f"{spec.role} {error} The words first and last may be listed too.") from None
        if self._is_renumbered:
            stations = [self._station_of[number] for number in numbers if number in self._station_of]
        else:
            stations = [number - 1 for number in numbers]
        if not stations and not ends:
            raise BowlineError(f"none of its {spec.role} stations is in the station column.")
        return (*stations, *ends)


def fields_of(row: Row, roles: Roles, reader: CellReader, diagnostics: Diagnostics) -> dict[str, Any]:
    """Reads the columns that name a field of `Task`, as keywords for it. Blank cells are left out."""
    fields = {}
    for spec in COLUMNS:
        column = roles.one.get(spec.role)
        if spec.field and column:
            with diagnostics.on(row, column):
                value = reader.read(row, column)
                if value is not None:
                    fields[spec.field] = value
    return fields
