"""The meaning of single cells: text, numbers in either decimal style, and clock times."""

import datetime as dt
import math
import re
from collections.abc import Iterable

from engine.errors import BowlineError, quoted
from engine.instances.tables import words
from engine.options import SECONDS_PER_UNIT

BLANKS = {"", "-", "--", "–", "—", "none", "n/a", "na", "null"}
"""What people write in a cell to say that it has no value."""

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_FULL_WIDTH = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}

_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
"""Such as 1,234, where the mark could be a decimal mark or a thousands mark."""
_PLAIN = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?")
"""Such as 12, 0,5 or 1e3."""
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
"""Such as 1,234.5 or 1 234."""
_CLOCK = re.compile(r"(?:([0-9]{1,4}):(?=[0-5][0-9]:))?([0-9]{1,4}):([0-5][0-9](?:[.,][0-9]+)?)")
"""Such as 1:30 or 0:01:30. The groups are the hours, if any, the minutes and the seconds."""
_WITH_UNIT = re.compile(r"(.*[0-9])\s*([^\W\d_]+)\.?")
_TOO_LONG_FOR_A_TIME = 100


class Percent(float):
    """A fraction that a spreadsheet shows as a percentage."""


class Uncalculated:
    """Stands for a formula whose result the workbook does not hold."""

    def __str__(self) -> str:
        return ""


class BrokenRow:
    """Stands for a row whose quotation marks do not pair up."""

    def __str__(self) -> str:
        return '"'


def text_of(cell: object) -> str:
    """A cell as the user sees it, without extra spaces. A spreadsheet's 1.0 is 1."""
    if isinstance(cell, str) and cell.isascii():  # The usual case, so it goes first.
        return " ".join(cell.split())
    if isinstance(cell, Percent):
        return f"{100 * cell:.12g}%"
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    if cell is None:
        return ""
    return " ".join(str(cell).translate(_INVISIBLE).split())


def narrowed(text: str) -> str:
    """The text with ordinary digits and brackets for the full-width ones of East Asian keyboards."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def is_blank(cell: object) -> bool:
    """Whether a cell is empty, or says that it has no value, as '-' and 'n/a' do."""
    return text_of(cell).casefold() in BLANKS


def _number_and_unit(text: str) -> tuple[str, str | None]:
    """Split a known unit of time from a text: '12 sec' gives ('12', 's'), and '12' gives ('12', None)."""
    if len(text) >= _TOO_LONG_FOR_A_TIME or text[-1:].isdigit():
        return text, None
    match = _WITH_UNIT.fullmatch(text)
    if not match:
        return text, None
    unit = words.units().get(words.folded(match[2]))
    if not unit:
        return text, None
    return match[1], unit


def looks_timed(cell: object) -> bool:
    """Whether a cell could be a length of time."""
    if isinstance(cell, str):
        text, _ = _number_and_unit(narrowed(text_of(cell)))
        if text.startswith("-"):
            return False
        return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text) or _CLOCK.fullmatch(text))
    if isinstance(cell, int | float):
        return cell >= 0 and not isinstance(cell, bool | Percent)
    return isinstance(cell, dt.time | dt.timedelta | Uncalculated)


def refuse_date(cell: object, what: str) -> None:
    """Raise an error if the cell is a date. Spreadsheets turn entries such as 1-2 into dates."""
    if isinstance(cell, dt.date):
        raise BowlineError(
            f"the spreadsheet has turned the {what} into a date. Format the column as text and retype it."
        )


def stored_seconds(cell: object) -> float | None:
    """The seconds in a spreadsheet's own time value, or in the text h:mm:ss. None for any other cell."""
    if isinstance(cell, str):
        clock = _CLOCK.fullmatch(text_of(cell))
        if clock and clock[1]:
            hours, minutes, seconds = clock.groups()
            return int(hours) * 3600 + int(minutes) * 60 + _decimal(seconds)
    if isinstance(cell, dt.time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds()
    return None


def _decimal(text: str) -> float:
    """The value of a number whose point or comma is a decimal mark."""
    return float(text.replace(",", "."))


def _decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks in those cells that can be read in only one way."""
    texts = [_number_and_unit(text_of(cell))[0].rstrip("% ") for cell in cells if isinstance(cell, str)]
    clear = [text for text in texts if _PLAIN.fullmatch(text) and not _AMBIGUOUS.fullmatch(text)]
    return {mark for mark in ".," if any(mark in text for text in clear)}


class Numbers:
    """Reads numbers in the decimal style that a table's unambiguous cells show.

    In every method, `what` names the value for an error message, as in 'time'.
    """

    def __init__(self, cells: Iterable[object], delimiter: str) -> None:
        marks = _decimal_marks(cells)
        self._comma_marks_thousands = marks == {"."}
        self._decimal_mark: str | None = None
        """None if the cells use both marks."""
        if len(marks) == 1:
            (self._decimal_mark,) = marks
        elif not marks:  # No cell shows the style, so take the mark that goes with the delimiter.
            self._decimal_mark = "," if delimiter == ";" else "."

    def read(self, cell: object, what: str) -> float:
        """The number in a cell. Raises BowlineError if there is none, or if it could be read in two ways."""
        refuse_date(cell, what)
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        text = narrowed(text_of(cell)).replace("−", "-")
        if ambiguous := _AMBIGUOUS.fullmatch(text):
            return self._read_ambiguous(text, mark=ambiguous[1], what=what)
        if _PLAIN.fullmatch(text):
            return _decimal(text)
        if grouped := _GROUPED.fullmatch(text):
            return _decimal(text.replace(grouped[1], ""))
        if not text:
            raise BowlineError(f"the {what} is missing.")
        raise BowlineError(f"the {what} {quoted(text)} is not a number.")

    def _read_ambiguous(self, text: str, mark: str, what: str) -> float:
        if mark == self._decimal_mark:
            return _decimal(text)
        before, after = text.split(mark)
        if mark == "," and self._comma_marks_thousands:
            return float(before + after)
        raise BowlineError(
            f"the {what} {quoted(text)} could be about {before} or {before}{after}. "
            "Write it without a thousands mark, or with a fourth decimal."
        )

    def fraction(self, cell: object, what: str) -> tuple[float, bool]:
        """The number in a cell, with 10% as 0.1, and whether it was shown as a percentage."""
        text = narrowed(text_of(cell))
        is_percentage = "%" in text
        if is_percentage and not isinstance(cell, Percent):
            return self.read(text.strip("% "), what) / 100, True
        return self.read(cell, what), is_percentage

    def duration(self, cell: object, what: str, heading_unit: str) -> tuple[float, str | None]:
        """The length of time in a cell, and its unit: the cell's own, or else the heading's, or else None."""
        seconds = stored_seconds(cell)
        if seconds is not None:
            return seconds, "s"
        text = narrowed(text_of(cell))
        if clock := _CLOCK.fullmatch(text):
            seconds = int(clock[2]) * 60 + _decimal(clock[3])
            if heading_unit in ("h", "h:mm", "hh:mm"):  # Then 1:30 is an hour and a half.
                seconds *= 60
            return seconds, "s"
        number, unit = _number_and_unit(text)
        if unit:
            return self.read(number, what), unit
        if heading_unit in SECONDS_PER_UNIT:
            return self.read(cell, what), heading_unit
        return self.read(cell, what), None


def converted(value: float, unit: str | None, target: str | None) -> float:
    """A time in the `target` unit. It stays as it is if either unit is unknown."""
    if unit and target and unit != target:
        # Fifteen digits drop the rounding error that the conversion leaves.
        return float(f"{value * SECONDS_PER_UNIT[unit] / SECONDS_PER_UNIT[target]:.15g}")
    return value
