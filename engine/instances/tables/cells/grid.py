"""A sheet or a text file as rows of cells."""

import itertools
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

from xlsxwriter.utility import xl_col_to_name

from engine import limits
from engine.errors import quoted
from engine.instances.tables.cells.values import text_of


class Column(NamedTuple):
    """A column of a table, and what the reader takes it to hold."""

    position: int
    """Its place in a row, from 0."""
    title: str
    letter: str = ""
    """Where the user finds it: a letter, or a row's number if the tasks run across."""
    role: str | None = None
    unit: str = ""
    """s, min, h, %, or a clock format such as m:ss."""
    kind: str = ""
    """What sort of time it holds; see `headings`."""
    label: str = ""
    """Whose time it holds, where it is one of several."""
    by: str = ""
    """What gave it its role: one of Bowline's `own` headings, a `hint`, its `content`, or a `choice`."""

    @property
    def name(self) -> str:
        """What messages call the column: its heading in quotes, or else its place."""
        if self.title:
            return quoted(self.title)
        if self.letter.isdecimal():
            return f"row {self.letter}"
        return f"column {self.letter}"


@dataclass(slots=True)
class Row:
    """One row of cells. It must never be changed, since its texts are worked out only once."""

    number: int
    """The number that the user sees, from 1."""
    cells: list[object]
    borrowed: frozenset[int] = frozenset()
    """The positions whose value comes from a merged cell above or beside them."""
    _texts: list[str] | None = field(default=None, init=False, compare=False, repr=False)

    @property
    def texts(self) -> list[str]:
        """Every cell as the user sees it."""
        if self._texts is None:
            self._texts = list(map(text_of, self.cells))
        return self._texts

    @property
    def filled(self) -> list[str]:
        """The texts that are neither empty nor borrowed from a merged cell."""
        if self.borrowed:
            return [text for n, text in enumerate(self.texts) if text and n not in self.borrowed]
        return list(filter(None, self.texts))

    def cell(self, column: Column | None) -> object:
        """The value in a column. It is None if there is no column, or if the row ends before it."""
        if column and column.position < len(self.cells):
            return self.cells[column.position]
        return None

    def text(self, column: Column | None) -> str:
        """The text in a column. It is empty if there is no column, or if the row ends before it."""
        if column and column.position < len(self.cells):
            return self.texts[column.position]
        return ""

    def padded(self, width: int) -> "Row":
        """A copy with empty cells added, so that it is at least `width` cells long."""
        padding = [""] * (width - len(self.cells))
        return Row(self.number, [*self.cells, *padding], self.borrowed)


class Span(NamedTuple):
    """A rectangle of merged cells, by position from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Grid:
    """The cells of one sheet, or of one way to split a text."""

    rows: list[Row]
    sheet: str = ""
    delimiter: str = ""
    """Empty for a sheet of a workbook."""
    ends_mid_line: bool = False
    """Whether the text's last line has no line break, so that the file may be cut short."""
    across: bool = False
    """Whether rows and columns have changed places."""
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    """Hidden rows and columns count from 1."""
    merged: tuple[Span, ...] = ()
    notes: tuple[str, ...] = ()

    @cached_property
    def width(self) -> int:
        """The number of cells in the longest row."""
        return max((len(row.cells) for row in self.rows), default=0)

    def place(self, number: int) -> str:
        """Where the user finds the row with this number: 'row 3', or 'column C' if the tasks run across."""
        if self.across:
            return f"column {xl_col_to_name(number - 1)}"
        return f"row {number}"

    def letter(self, position: int) -> str:
        """Where the user finds the column at this position: 'C', or '3' if the tasks run across."""
        if self.across:
            return str(position + 1)
        return xl_col_to_name(position)

    def turned(self) -> Self:
        """The grid with its columns as rows. It is empty if filling up short rows would make it too large."""
        fits = self.width * len(self.rows) <= limits.SHEET_CELLS
        rows = self.rows if fits else []
        columns = itertools.zip_longest(*(row.cells for row in rows), fillvalue="")
        return replace(
            self,
            rows=[Row(number, list(cells)) for number, cells in enumerate(columns, 1)],
            across=True,
            hidden_rows=self.hidden_columns,
            hidden_columns=self.hidden_rows,
            merged=tuple(Span(span.left, span.top, span.right, span.bottom) for span in self.merged),
        )

    def unmerged(self) -> Self:
        """The grid with each merged cell's value copied into the cells that it covers.

        Text is only copied downwards, since text that is merged sideways is a title.
        """
        rows = list(self.rows)
        for r, borrowed in self._borrowed_values().items():
            cells = [borrowed.get(c, cell) for c, cell in enumerate(rows[r].cells)]
            rows[r] = Row(rows[r].number, cells, frozenset(borrowed))
        return replace(self, rows=rows, merged=())

    def _borrowed_values(self) -> dict[int, dict[int, object]]:
        """The value that each covered cell takes, by its row and then its column."""
        values: dict[int, dict[int, object]] = {}
        for top, left, bottom, right in self.merged:
            if top >= len(self.rows) or left >= len(self.rows[top].cells):
                continue
            cells = self.rows[top].cells
            value = cells[left]
            last_row = min(bottom, len(self.rows) - 1)
            last_column = left if isinstance(value, str) else min(right, len(cells) - 1)
            for r, c in itertools.product(range(top, last_row + 1), range(left, last_column + 1)):
                if (r, c) != (top, left):
                    values.setdefault(r, {})[c] = value
        return values
