"""The rows under a task table's header: which are tasks, and a record of what is wrong with them."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from engine import limits
from engine.errors import BowlineError, quoted
from engine.instances.cells import is_blank, text_of
from engine.instances.columns import Column, Header
from engine.instances.grids import BrokenRow

_TOTAL = re.compile(
    r"(?i)((grand|sub|line)[ -]?)?(totals?|totale|sum|summe|suma|soma|gesamt)"
    r"( (times?|work|of|task|cycle|line|station|processing|duration)\b.*| ?\(.*\))?:?"
)
_SUMMARY = re.compile(
    r"(?i)(takt|cycle time|average|avg|mean|min(imum)?|max(imum)?|demand|count)( time)?( ?\(.*\))?:?"
)


class Row(NamedTuple):
    number: int
    cells: list[object]

    def cell(self, column: Column | None) -> object:
        return self.cells[column.position] if column and column.position < len(self.cells) else None

    def text(self, column: Column | None) -> str:
        return text_of(self.cell(column))


class Findings:
    """Problems by row, so that all can be reported at once, and notes on what was assumed."""

    def __init__(self) -> None:
        self._problems: list[tuple[int, str]] = []
        self.notes: list[str] = []

    def add(self, row: Row, problem: str) -> None:
        self._problems.append((row.number, problem))

    @contextlib.contextmanager
    def on(self, row: Row) -> Iterator[None]:
        try:
            yield
        except BowlineError as error:
            self.add(row, str(error))

    @property
    def problems(self) -> list[str]:
        return [f"row {number}: {problem}" for number, problem in sorted(set(self._problems))]


class Body(NamedTuple):
    tasks: list[Row]
    totals: list[Row]
    idle_stations: list[Row]
    """Rows that give a station and no task."""


def _check_widths(header: Header, ids: Column, rows: list[Row], findings: Findings) -> None:
    """In delimited text, a row with more cells than the others has shifted, and one with fewer may be cut."""
    titles = header.grid.rows[header.position][1]
    named = max(n for n, cell in enumerate(titles) if text_of(cell)) + 1
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    known, after_list = {row.text(ids) for row in rows} - {""}, header.columns["predecessors"][0].position + 1
    for row in rows:
        spills = any(map(text_of, row.cells[len(titles) :])) or len(row.cells) > max(
            usual, len(titles), named
        )
        beside = row.cells[after_list : after_list + 1] if len(row.cells) > usual else []
        if spills or any(text_of(cell) in known and not text_of(cell).isdecimal() for cell in beside):
            findings.add(
                row,
                "it has more cells than the others. Put quotes round any cell with "
                f"{header.grid.delimiter!r} in it.",
            )
    last = rows[-1]
    whole = len(rows) > 1 and all(len(row.cells) >= named for row in rows[:-1])
    if (
        header.grid.ends_mid_line
        and last.number == header.grid.rows[-1][0]
        and whole
        and len(last.cells) < named
    ):
        findings.add(last, "it has fewer cells than the others, so the file may be cut short.")


def body_of(header: Header, ids: Column, times: list[Column], findings: Findings) -> Body:
    predecessors, station = header.columns["predecessors"][0], header.columns.get("station", [None])[0]
    titles = [text_of(cell) for cell in header.grid.rows[header.position][1]]
    rows = [Row(*row) for row in header.grid.rows[header.position + 1 :]]
    last_timed = max((row.number for row in rows if any(row.text(c) for c in times)), default=0)
    body, apart = Body([], [], []), False
    for row in rows:
        texts = [text_of(cell) for cell in row.cells]
        filled = [text for text in texts if text]
        if row.cells and isinstance(row.cells[0], BrokenRow):
            findings.add(row, "its quotation marks do not pair up, or a cell is far too long.")
        elif not filled or texts == titles:
            apart = True
        elif is_blank(row.cell(predecessors)) and any(map(_TOTAL.fullmatch, [row.text(ids), *filled[:2]])):
            body.totals.append(row)
            apart = True
        elif not any(row.text(column) for column in (ids, predecessors, *times)) and row.text(station):
            body.idle_stations.append(row)
        elif (
            len(filled) == 1
            and not any(row.text(c) for c in (predecessors, *times))
            and (not row.text(ids) or filled[0].startswith("# ") or (apart and row.number > last_timed))
        ) or (body.tasks and is_blank(row.cell(predecessors)) and _SUMMARY.fullmatch(filled[0])):
            findings.notes.append(
                f"Row {row.number}, {quoted(filled[0])}, was taken for a remark and left out."
            )
        elif not row.text(ids) and is_blank(row.cell(predecessors)) and row.number == last_timed:
            body.totals.append(row)
        else:
            body.tasks.append(row)
            apart = False
        if len(body.tasks) > limits.TASKS:
            raise BowlineError(f"it has more than {limits.TASKS:,} tasks, which is the limit.")
    if header.grid.delimiter and body.tasks:
        _check_widths(header, ids, body.tasks, findings)
    return body
