"""The variants' shares, from wherever a file or its user gives them."""

import contextlib
import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from engine.errors import BowlineError, quoted
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column, Grid, Row
from engine.instances.tables.cells.values import Numbers, looks_timed, narrowed, text_of
from engine.instances.tables.findings import listed

_NUMBER = r"[0-9]+(?:[.,][0-9]+)*"
_IN_HEADING = re.compile(rf"[\s,:=-]*(?:\(([^()0-9]*)({_NUMBER})([^()0-9]*)\)|(?<![0-9])({_NUMBER}) ?%)")
_IN_LINE = (rf"(?<!\w){{}}(?!\w)[\s:=;(-]*({_NUMBER})", rf"({_NUMBER}) ?%? ?(?:\w+ )?{{}}(?!\w)")
_ROWS_SEARCHED = 200
_FAR_ABOVE = 3.0
_ROUNDING = 0.015


class Mix(NamedTuple):
    shares: list[float]
    """At any scale."""
    place: str = ""
    """Where the file gives it, in words."""
    rows: tuple[Row, ...] = ()
    """Those that hold it, and so are no tasks."""


def _share(cell: object, delimiter: str = "") -> float | None:
    text = narrowed(text_of(cell))
    if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+", text) and delimiter != ";":
        return float(text.replace(",", ""))
    with contextlib.suppress(BowlineError):
        if 0 <= (share := Numbers([cell], delimiter).fraction(cell, "share")[0]) < math.inf:
            return share
    return None


def _complete(shares: Iterable[float | None], columns: list[Column]) -> list[float]:
    """A share for every column, or else none."""
    found = [share for share in shares if share is not None]
    return found if len(found) == len(columns) else []


def _make_a_whole(shares: list[float]) -> bool:
    return any(abs(sum(shares) / whole - 1) <= _ROUNDING for whole in (1, 100))


def _in_heading(label: str) -> tuple[str, float | None]:
    for found in _IN_HEADING.finditer(label):
        around = f"{found[1] or ''} {found[3] or ''}"
        if found[4] or "%" in around or words.has("mix", around):
            return (label[: found.start()] + label[found.end() :]).strip(), _share(found[2] or found[4])
    return label, None


def bare_name(label: str) -> str:
    """A column's label without the share in it."""
    return _in_heading(label)[0] or label


def named_by(mix: Iterable[tuple[str, float]], column: Column) -> list[float]:
    """'Time Basic model' answers to that, to 'Basic model' and to 'Basic'."""
    name = bare_name(column.label)
    if exact := [share for said, share in mix if said in (name, column.title)]:
        return exact
    names = {words.folded(column.title), words.folded(name), words.without(name, "variant")} - {""}
    return [share for said, share in mix if names & {words.folded(said), words.without(said, "variant")}]


def matched(mix: Sequence[tuple[str, float]], columns: list[Column]) -> list[float]:
    shares = [named_by(mix, column) for column in columns]
    if len(mix) != len(columns) or any(len(found) != 1 for found in shares):
        raise BowlineError(
            f"the mix must give one share to each of {listed(bare_name(c.label) for c in columns)}, but "
            f"names {listed(name for name, _ in mix)}."
        )
    return [found[0] for found in shares]


def _from_headings(columns: list[Column]) -> list[float]:
    """Beside plain names only percentages that make a whole are a mix: Ann may work 80%."""
    shares = _complete((_in_heading(column.label)[1] for column in columns), columns)
    return shares if _make_a_whole(shares) or all(column.kind == "variants" for column in columns) else []


def _from_row(row: Row, columns: list[Column], delimiter: str) -> list[float]:
    """A share under each heading. A task such as 'Mix the glue' has numbers there too, but no whole."""
    label = row.filled[0].partition("(")[0]
    if not words.has("mix", label) and label != "%":
        return []
    shares = _complete((_share(row.cell(column), delimiter) for column in columns), columns)
    return (
        shares if _make_a_whole(shares) or words.is_only("mix", label, "variant", "period", "other") else []
    )


def _from_large_row(grid: Grid, around: list[Row], columns: list[Column]) -> Mix | None:
    """Under headings that say variants, a row of numbers far above every time holds demands, in any
    language."""
    rows = [
        row for row in around if row.filled and _complete((_share(row.cell(c)) for c in columns), columns)
    ]
    for row in rows[-1:] + rows[:1] if all(column.kind == "variants" for column in columns) else ():
        shares = _complete((_share(row.cell(column), grid.delimiter) for column in columns), columns)
        others = (
            _share(other.cell(c), grid.delimiter)
            for other in grid.rows[:_ROWS_SEARCHED]
            if other is not row
            for c in columns
        )
        in_percent = all("%" in row.text(column) for column in columns)
        if shares and (in_percent or min(shares) > _FAR_ABOVE * max(filter(None, others), default=math.inf)):
            return Mix(shares, rows=(row,))
    return None


def _from_line(row: Row, columns: list[Column]) -> list[float]:
    """Such as 'Mix: Basic 75%; Deluxe 25%', or '60% A, 40% B'."""
    line = narrowed(" ; ".join(row.filled))[:1_000]
    announced = words.has("mix", line[:60])

    def share(form: str, name: str) -> float | None:
        short = r"\W*".join(map(re.escape, words.without(name, "variant").split()))
        matches = (re.search("(?i)" + form.format(each), line) for each in (re.escape(name), short) if each)
        return next((_share(found[1]) for found in matches if found), None)

    for form in _IN_LINE if announced or line.count("%") >= len(columns) else ():
        shares = _complete((share(form, bare_name(column.label)) for column in columns), columns)
        if shares and (announced or _make_a_whole(shares)):
            return shares
    return []


def _name_before(row: Row, position: int) -> str:
    cells = zip(row.cells[:position], row.texts, strict=False)
    return next(
        (text for cell, text in reversed(list(cells)) if text and not looks_timed(cell)),
        "".join(row.filled[:1]),
    )


def _from_block(rows: list[Row], columns: list[Column]) -> Mix | None:
    """A small table of its own: a row for each variant, under a heading such as Demand."""
    for top, header in enumerate(rows):
        block = rows[top + 1 : top + 1 + len(columns)]
        for position, cell in enumerate(header.cells[:50]):
            if isinstance(cell, str) and words.has("mix", cell):
                shares = [
                    (_name_before(row, position), _share(row.cell(Column(position, "")))) for row in block
                ]
                with contextlib.suppress(BowlineError):
                    given = [(name, share) for name, share in shares if share is not None]
                    return Mix(matched(given, columns), rows=(header, *block))
    return None


def _in_rows(rows: list[Row], columns: list[Column], delimiter: str | None) -> Mix | None:
    """With a `delimiter`, even an empty one, the rows share the table's columns."""
    rows = [row for row in rows if row.filled]
    for row in rows:
        if shares := (delimiter is not None and _from_row(row, columns, delimiter)) or _from_line(
            row, columns
        ):
            return Mix(shares, rows=(row,))
    return _from_block(rows, columns)


def in_file(columns: list[Column], grid: Grid, around: list[Row], sheets: list[Grid]) -> Mix | None:
    """`around` are those of the grid's rows that could be something other than tasks."""
    found = _in_rows(around, columns, grid.delimiter) or _from_large_row(grid, around, columns)
    if shares := _from_headings(columns):
        return Mix(shares, "the headings", found.rows if found else ())
    if found:
        return found._replace(place=grid.place(found.rows[0].number))
    if beside := _from_block([row for row in grid.rows[:_ROWS_SEARCHED] if row.filled], columns):
        return Mix(beside.shares, f"the table that starts in {grid.place(beside.rows[0].number)}")
    for sheet in sheets:
        if found := _in_rows(sheet.rows[:_ROWS_SEARCHED], columns, None):
            return Mix(found.shares, f"the sheet {quoted(sheet.sheet)}")
    return None
