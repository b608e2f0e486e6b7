"""The variants' shares, from wherever a file or its user gives them.

Throughout, `columns` are the columns of times, one for each variant. A list of shares has one for each of
them, or is empty if any is missing.
"""

import contextlib
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from engine.errors import BowlineError, quoted
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column, Grid, Row
from engine.instances.tables.cells.values import Numbers, looks_timed, narrowed, text_of
from engine.instances.tables.diagnostics import listed

_NUMBER = r"[0-9]+(?:[.,][0-9]+)*"
_WITH_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+")
_SHARE_IN_HEADING = re.compile(
    r"[\s,:=-]*(?:"
    rf"\((?P<before>[^()0-9]*)(?P<bracketed>{_NUMBER})(?P<after>[^()0-9]*)\)"
    rf"|(?<![0-9])(?P<percentage>{_NUMBER}) ?%)"
)
_SHARE_AFTER_NAME = rf"(?i)(?<!\w){{name}}(?!\w)[\s:=;(-]*({_NUMBER})"
_SHARE_BEFORE_NAME = rf"(?i)({_NUMBER}) ?%? ?(?:\w+ )?{{name}}(?!\w)"
_ROWS_SEARCHED = 200
_COLUMNS_SEARCHED = 50
_FAR_ABOVE = 3.0
"""A row of demands has only numbers that are more than this multiple of the longest time."""
_WHOLE_TOLERANCE = 0.015


class Mix(NamedTuple):
    """The share of each variant, and where it was found."""

    shares: list[float]
    """At any scale: they need not add up to 1."""
    place: str = ""
    """Where the file gives it, in words."""
    rows: tuple[Row, ...] = ()
    """The rows that hold it, and so are not tasks."""


def bare_name(label: str) -> str:
    """A column's label without the share in it: 'Basic (60%)' gives 'Basic'."""
    name, _ = _name_and_share(label)
    return name or label


def named_by(mix: Iterable[tuple[str, float]], column: Column) -> list[float]:
    """The shares in a mix whose names mean this column. An exact name goes first.

    The column 'Time Basic model' can be called that, or 'Basic model', or 'Basic'.
    """
    variant = bare_name(column.label)
    if exact := [share for name, share in mix if name in (variant, column.title)]:
        return exact
    forms = {words.folded(column.title), words.folded(variant), words.without(variant, "variant")} - {""}
    return [share for name, share in mix if forms & {words.folded(name), words.without(name, "variant")}]


def matched(mix: Sequence[tuple[str, float]], columns: list[Column]) -> list[float]:
    """A mix's shares in the order of the columns. Raises BowlineError unless it names each exactly once."""
    shares_by_column = [named_by(mix, column) for column in columns]
    if len(mix) != len(columns) or any(len(shares) != 1 for shares in shares_by_column):
        raise BowlineError(
            f"the mix must give one share to each of {listed(bare_name(c.label) for c in columns)}, but "
            f"names {listed(name for name, _ in mix)}."
        )
    return [shares[0] for shares in shares_by_column]


def in_file(columns: list[Column], grid: Grid, around: list[Row], sheets: list[Grid]) -> Mix | None:
    """The mix that a file gives: in the headings, in rows near the table, beside it, or on other `sheets`.

    `around` are those of the grid's rows that could be something other than tasks.
    """
    nearby = _in_rows(around, columns, grid.delimiter)
    if not nearby:
        nearby = _from_large_row(grid, around, columns)
    if shares := _from_headings(columns):
        return Mix(shares, place="the headings", rows=nearby.rows if nearby else ())
    if nearby:
        return nearby._replace(place=grid.place(nearby.rows[0].number))
    if beside := _from_block([row for row in grid.rows[:_ROWS_SEARCHED] if row.filled], columns):
        return Mix(beside.shares, place=f"the table that starts in {grid.place(beside.rows[0].number)}")
    for sheet in sheets:
        if on_sheet := _in_rows(sheet.rows[:_ROWS_SEARCHED], columns, delimiter=None):
            return Mix(on_sheet.shares, place=f"the sheet {quoted(sheet.sheet)}")
    return None


def _share(cell: object, delimiter: str = "") -> float | None:
    """The share or the demand in a cell, or None if it holds no such number."""
    text = narrowed(text_of(cell))
    if _WITH_THOUSANDS.fullmatch(text) and delimiter != ";":
        return float(text.replace(",", ""))
    try:
        share, _ = Numbers([cell], delimiter).fraction(cell, "share")
    except BowlineError:
        return None
    return share if 0 <= share < math.inf else None


def _all_or_none(shares: list[float | None]) -> list[float]:
    known = [share for share in shares if share is not None]
    return known if len(known) == len(shares) else []


def _shares_in_row(row: Row, columns: list[Column], delimiter: str = "") -> list[float]:
    return _all_or_none([_share(row.cell(column), delimiter) for column in columns])


def _make_a_whole(shares: list[float]) -> bool:
    """Whether the shares add up to 1 or to 100, apart from rounding."""
    return any(abs(sum(shares) / whole - 1) <= _WHOLE_TOLERANCE for whole in (1, 100))


def _headed_as_variants(columns: list[Column]) -> bool:
    return all(column.kind == "variants" for column in columns)


def _name_and_share(label: str) -> tuple[str, float | None]:
    """Split a label such as 'Basic 60%' or 'Basic (demand 300)'."""
    for match in _SHARE_IN_HEADING.finditer(label):
        if match["percentage"]:
            number = match["percentage"]
        else:
            number = match["bracketed"]
            remark = f"{match['before']} {match['after']}"
            if "%" not in remark and not words.has("mix", remark):
                continue
        name = label[: match.start()] + label[match.end() :]
        return name.strip(), _share(number)
    return label, None


def _from_headings(columns: list[Column]) -> list[float]:
    """The shares in the headings. Beside plain names they must make a whole, since Ann may work 80%."""
    shares = _all_or_none([_name_and_share(column.label)[1] for column in columns])
    if _make_a_whole(shares) or _headed_as_variants(columns):
        return shares
    return []


def _in_rows(rows: list[Row], columns: list[Column], delimiter: str | None) -> Mix | None:
    """The mix in one of the rows, or in a block of them.

    `delimiter` is None for rows of another sheet, whose cells do not line up with the columns.
    """
    rows = [row for row in rows if row.filled]
    for row in rows:
        if delimiter is not None and (shares := _from_row(row, columns, delimiter)):
            return Mix(shares, rows=(row,))
        if shares := _from_sentence(row, columns):
            return Mix(shares, rows=(row,))
    return _from_block(rows, columns)


def _from_row(row: Row, columns: list[Column], delimiter: str) -> list[float]:
    """A share under each heading. A task such as 'Mix the glue' has numbers there too, but not a whole."""
    label = row.filled[0].partition("(")[0]
    if not words.has("mix", label) and label != "%":
        return []
    shares = _shares_in_row(row, columns, delimiter)
    if _make_a_whole(shares) or words.is_only("mix", label, "variant", "period", "other"):
        return shares
    return []


def _from_large_row(grid: Grid, around: list[Row], columns: list[Column]) -> Mix | None:
    """A last or first row of percentages, or of numbers far above every time, whatever it is called.

    It counts only under headings that say that the columns are variants.
    """
    if not _headed_as_variants(columns):
        return None
    rows = [row for row in around if row.filled and _shares_in_row(row, columns)]
    if not rows:
        return None
    for row in (rows[-1], rows[0]):
        shares = _shares_in_row(row, columns, grid.delimiter)
        if not shares:
            continue
        if all("%" in row.text(column) for column in columns):
            return Mix(shares, rows=(row,))
        longest_time = max(_other_numbers(grid, row, columns), default=math.inf)
        if min(shares) > _FAR_ABOVE * longest_time:
            return Mix(shares, rows=(row,))
    return None


def _other_numbers(grid: Grid, skipped: Row, columns: list[Column]) -> Iterator[float]:
    """The positive numbers that the columns have in the grid's first rows, except in the `skipped` row."""
    for row in grid.rows[:_ROWS_SEARCHED]:
        if row is skipped:
            continue
        for column in columns:
            if number := _share(row.cell(column), grid.delimiter):
                yield number


def _from_sentence(row: Row, columns: list[Column]) -> list[float]:
    """The shares in a text such as 'Mix: Basic 75%; Deluxe 25%', or '60% A, 40% B'."""
    sentence = narrowed(" ; ".join(row.filled))[:1_000]
    announced = words.has("mix", sentence[:60])
    if not announced and sentence.count("%") < len(columns):
        return []
    for template in (_SHARE_AFTER_NAME, _SHARE_BEFORE_NAME):
        shares = _all_or_none([_share_in_sentence(sentence, template, column) for column in columns])
        if shares and (announced or _make_a_whole(shares)):
            return shares
    return []


def _share_in_sentence(sentence: str, template: str, column: Column) -> float | None:
    """The number beside a variant's name, or else beside that name without a word such as 'model'."""
    name = bare_name(column.label)
    short_name = r"\W*".join(map(re.escape, words.without(name, "variant").split()))
    for pattern in (re.escape(name), short_name):
        if pattern and (match := re.search(template.format(name=pattern), sentence)):
            return _share(match[1])
    return None


def _from_block(rows: list[Row], columns: list[Column]) -> Mix | None:
    """A small table of its own, with a row for each variant under a heading such as Demand."""
    for top, header in enumerate(rows):
        block = rows[top + 1 : top + 1 + len(columns)]
        for position, cell in enumerate(header.cells[:_COLUMNS_SEARCHED]):
            if isinstance(cell, str) and words.has("mix", cell):
                with contextlib.suppress(BowlineError):
                    return Mix(matched(_named_shares(block, position), columns), rows=(header, *block))
    return None


def _named_shares(block: list[Row], position: int) -> list[tuple[str, float]]:
    """The shares at one position in the rows, each with its name."""
    mix = []
    for row in block:
        share = _share(row.cell(Column(position, "")))
        if share is not None:
            mix.append((_name_before(row, position), share))
    return mix


def _name_before(row: Row, position: int) -> str:
    """The nearest text to the left of a position that is not a number, or else the row's first text."""
    cells = list(zip(row.cells[:position], row.texts, strict=False))
    for cell, text in reversed(cells):
        if text and not looks_timed(cell):
            return text
    return row.filled[0] if row.filled else ""
