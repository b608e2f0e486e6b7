"""The meaning of single cells: text, numbers in either decimal style, and clock times."""

import datetime as dt
import math
import re
from collections.abc import Iterable

from engine.errors import BowlineError, quoted
from engine.options import SECONDS_PER_UNIT

UNIT_WORDS = {
    **dict.fromkeys(("seconds", "second", "secs", "sec", "s"), "s"),
    **dict.fromkeys(("minutes", "minute", "mins", "min"), "min"),
    **dict.fromkeys(("hours", "hour", "hrs", "hr", "h"), "h"),
}
BLANKS = {"", "-", "--", "–", "—", "none", "n/a", "na", "null"}

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_FULL_WIDTH = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_PLAIN = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_CLOCK = re.compile(r"(?:([0-9]{1,4}):(?=[0-5][0-9]:))?([0-9]{1,4}):([0-5][0-9](?:[.,][0-9]+)?)")
_WITH_UNIT = re.compile(rf"(?i)(.*[0-9])\s*({'|'.join(UNIT_WORDS)})\.?")


def text_of(cell: object) -> str:
    """A cell as the user sees it, trimmed. A spreadsheet's 1.0 is 1."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else " ".join(str(cell).translate(_INVISIBLE).split())


def narrowed(text: str) -> str:
    """Text with the full-width digits and brackets of East Asian keyboards as ordinary ones."""
    return text.translate(_FULL_WIDTH)


def is_blank(cell: object) -> bool:
    return text_of(cell).casefold() in BLANKS


def refuse_date(cell: object, what: str) -> None:
    if isinstance(cell, dt.date):
        raise BowlineError(
            f"the spreadsheet has turned the {what} into a date. Format the column as text and retype it."
        )


def stored_seconds(cell: object) -> float | None:
    """The length of a spreadsheet's own time value, or of the h:mm:ss that it saves that as."""
    if isinstance(cell, str) and (clock := _CLOCK.fullmatch(text_of(cell))) and clock[1]:
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
    if isinstance(cell, dt.time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    return cell.total_seconds() if isinstance(cell, dt.timedelta) else None


class Numbers:
    """Reads numbers in the decimal style that a table's unambiguous cells show."""

    def __init__(self, cells: Iterable[object], delimiter: str) -> None:
        texts = [text_of(cell).rstrip("%smin ") for cell in cells if isinstance(cell, str)]
        plain = [text for text in texts if _PLAIN.fullmatch(text) and not _EITHER.fullmatch(text)]
        marks = {mark for mark in ".," if any(mark in text for text in plain)}
        self._mark = "".join(marks) if len(marks) == 1 else ""
        # With no such cell, only the mark that goes with the delimiter is taken as decimal.
        self._usual = "" if marks else "," if delimiter == ";" else "."

    def read(self, cell: object, what: str) -> float:
        refuse_date(cell, what)
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        text = narrowed(text_of(cell)).replace("−", "-")
        if either := _EITHER.fullmatch(text):
            if either[1] in (self._mark, self._usual):
                return float(text.replace(",", "."))
            if self._mark != "," and either[1] == "," and self._mark:
                return float(text.replace(",", ""))
            raise BowlineError(
                f"the {what} {quoted(text)} could be about {text.split(either[1])[0]} or "
                f"{text.replace(either[1], '')}. Write it without a thousands mark, or with a fourth decimal."
            )
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(text.replace(grouped[1], "").replace(",", "."))
        raise BowlineError(
            f"the {what} {quoted(text)} is not a number." if text else f"the {what} is missing."
        )

    def duration(self, cell: object, what: str, heading_unit: str) -> tuple[float, str | None]:
        """A length of time and its unit, from the cell or else from the column's heading."""
        text, in_hours = text_of(cell), heading_unit in ("h:mm", "hh:mm")
        if (seconds := stored_seconds(cell)) is not None:
            return seconds, "s"
        if clock := _CLOCK.fullmatch(text):
            seconds = int(clock[2]) * 60 + float(clock[3].replace(",", "."))
            return seconds * (60 if in_hours or UNIT_WORDS.get(heading_unit) == "h" else 1), "s"
        if len(text) < 100 and (marked := _WITH_UNIT.fullmatch(text)):
            return self.read(marked[1], what), UNIT_WORDS[marked[2].lower()]
        return self.read(cell, what), UNIT_WORDS.get(heading_unit)


def converted(value: float, unit: str | None, target: str | None) -> float:
    if unit and target and unit != target:
        return float(f"{value * SECONDS_PER_UNIT[unit] / SECONDS_PER_UNIT[target]:.15g}")
    return value
