"""How a sheet looks to its owner, where the stored values do not tell that."""

import re
from dataclasses import dataclass, field

from engine import limits
from engine.errors import BowlineError
from engine.instances.tables.cells.grid import Span

Address = tuple[int, int]
"""A cell's row and column, from 0."""

_LITERAL_TEXT = re.compile(r'"[^"]*"|\\.')


@dataclass
class Appearance:
    """One sheet's size, its merged and hidden cells, and the cells that do not show their stored value."""

    height: int = 0
    width: int = 0
    shown: dict[Address, object] = field(default_factory=dict)
    """What replaces a cell's stored value: an error, a percentage, or a formula without a result."""
    merged: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    """Hidden rows and columns count from 1."""
    notes: list[str] = field(default_factory=list)

    def extend_to(self, row: int, column: int) -> None:
        """Grow the sheet so that it includes a cell with content.

        The values are later loaded as a whole rectangle, so the limit applies to empty cells too.
        """
        self.height = max(self.height, row + 1)
        self.width = max(self.width, column + 1)
        check_cell_count(self.height * self.width)


def check_cell_count(count: int) -> None:
    """Refuse a workbook with too many cells. The caller puts the file's name before the message."""
    if count > limits.SHEET_CELLS:
        raise BowlineError(f"spans more than {limits.SHEET_CELLS:,} cells.")


def percent_scale(number_format: str) -> float | None:
    """The factor that turns a stored value into a fraction, or None if the format shows no percent sign.

    A real percent format stores 10% as 0.1. A quoted % is only text after the number, so it stores 10.
    """
    if "%" not in number_format:
        return None
    if "%" in _LITERAL_TEXT.sub("", number_format):
        return 1.0
    return 0.01
