"""Which rows of a grid are the table's header."""

import itertools
import re
import statistics
from collections import Counter

from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column, Grid, Row
from engine.instances.tables.cells.values import is_blank, looks_timed, narrowed, text_of
from engine.instances.tables.choices import Choices
from engine.instances.tables.roles.headings import ID_ROLES, LINK_ROLES, columns_of, unit_in

MAIN_ROLES = 3
"""The number of main roles, which are the tasks, the times and the precedences."""

_ROWS_SEARCHED = 100
_COLUMNS_SEARCHED = 500
_ROWS_SAMPLED = 5
"""This many rows under a possible header are compared with it."""
_FAILED_NUMBER = re.compile(r"(?i)nan|inf|n/a|#[a-z/0]+[!?]|#n/a")


def find_header(grid: Grid, choices: Choices) -> range:
    """The positions of the header's rows. The range is empty if the grid has no header.

    The user's choice goes first, then the row with the most known headings, and then the table's shape.
    """
    if choices.header_row is not None:
        top = next((n for n, row in enumerate(grid.rows) if row.number == choices.header_row), None)
        return range(0) if top is None else _with_second_row(grid, top)
    positions = list(itertools.islice((n for n, row in enumerate(grid.rows) if row.filled), _ROWS_SEARCHED))
    rows = [grid.rows[position] for position in positions]
    best = _header_by_words(rows, choices)
    if best is None:
        best = _header_by_shape(rows)
    if best is None:
        return range(0)
    return _with_second_row(grid, positions[best])


def named_roles(columns: list[Column], own: bool = False) -> int:
    """How many of the main roles have a heading. With `own`, only Bowline's own headings count."""
    roles = {column.role for column in columns if column.by == "own" or not own}
    link_roles = ["predecessors"] if own else LINK_ROLES
    return sum(not roles.isdisjoint(group) for group in (ID_ROLES, ["time"], link_roles))


def titles_of(header: list[Row], width: int) -> list[str]:
    """A title for each column. Two rows are joined, as for 'Time' above 's', or 'Reading' above 1, 2, 3."""
    if not header:
        return [""] * width
    if len(header) == 1:
        return _texts(header[0], width)
    upper_row, lower_row = header
    titles = []
    spanning = ""  # An upper heading also covers the columns to its right, while they have lower ones.
    for upper, lower in zip(_texts(upper_row, width), _texts(lower_row, width), strict=True):
        if upper or not lower:
            spanning = upper
        if is_blank(lower) or lower == upper or words.is_only("unit", lower):
            titles.append(upper)
        elif _is_unit(lower):
            titles.append(f"{spanning} ({lower.strip('()[]')})")
        else:
            titles.append(f"{spanning} {lower}".strip())
    return titles


def _header_by_words(rows: list[Row], choices: Choices) -> int | None:
    """The place of the first row with the highest score for its headings. The score must be at least 2."""
    chosen = {words.folded(name) for _, name in choices.columns if isinstance(name, str) and len(name) > 2}
    best = None
    best_score = 1
    for place, row in enumerate(rows):
        score = _heading_score(row, _rows_under(rows, place), chosen)
        if score > best_score:
            best = place
            best_score = score
        if best_score > MAIN_ROLES + len(chosen):
            break
    return best


def _heading_score(row: Row, under: list[Row], chosen: set[str]) -> int:
    """A point for each main role that a row names, and for each heading that the user has `chosen`.

    A full set of Bowline's own headings beats any other row. Tasks' names can hold the words of headings
    too, so a row with numbers usually scores nothing.
    """
    texts = _texts(row, min(len(row.cells), _COLUMNS_SEARCHED))
    columns = columns_of(texts, texts)
    own_count = named_roles(columns, own=True)
    if own_count == MAIN_ROLES:
        return MAIN_ROLES + len(chosen) + 1
    credible = [c for c in columns if c.role != "time" or any(looks_timed(below.cell(c)) for below in under)]
    score = named_roles(credible) + len(chosen.intersection(map(words.folded, texts)))
    numbers = [text for text in texts if looks_timed(text)]
    if numbers and score:
        are_column_numbers = len(numbers) > 2 and _count_from_one(numbers)
        if are_column_numbers or _heads_a_matrix(row, under):
            return max(score, 2)
        score = 0
    has_own_time = any(column.role == "time" and column.by == "own" for column in columns)
    if has_own_time and own_count > 1:
        return max(score, own_count)
    return score


def _header_by_shape(rows: list[Row]) -> int | None:
    """The place of the row of text that stands above the first rows of data, and is about as wide."""
    data_widths = [len(row.filled) for row in rows if _is_data(row)]
    usual_width = statistics.median_low(data_widths) if data_widths else 2
    least_width = max(min(2, usual_width), usual_width - 1)
    for place, row in enumerate(rows):
        width = len(row.filled)
        if width < least_width:
            continue
        under = _rows_under(rows, place)
        if _is_data(row):
            if _heads_a_matrix(row, under):
                return place
            if width >= usual_width or not under or _is_data(under[0]):
                return None  # The data have begun, with no header above them.
        else:
            # A row of text with fewer cells than the text under it only groups the headings.
            only_groups = bool(under) and not _is_data(under[0]) and len(under[0].filled) > width
            if not only_groups:
                return place
    return None


def _with_second_row(grid: Grid, top: int) -> range:
    """The header at `top`, with its second row if it has one.

    That is a row of units or labels under it, or a row above it that tells equal headings apart.
    """
    rows = grid.rows
    width = min(grid.width, _COLUMNS_SEARCHED)
    titles = _texts(rows[top], width)
    if top + 2 < len(rows) and _continues_header(titles, _texts(rows[top + 1], width)):
        return range(top, top + 2)
    if top > 0 and not _is_data(rows[top - 1]) and _tells_apart(_texts(rows[top - 1], width), titles):
        return range(top - 1, top + 1)
    return range(top, top + 1)


def _continues_header(upper: list[str], lower: list[str]) -> bool:
    """Whether the lower row holds the headings' units, or the labels under a heading that spans columns."""
    additions = {n: text for n, text in enumerate(lower) if not is_blank(text) and text != upper[n]}
    first_heading = next((n for n, text in enumerate(upper) if text), 0)
    if first_heading in additions and not words.is_only("unit", additions[first_heading]):
        return False
    numbers = [text for text in additions.values() if looks_timed(text)]
    if len(additions) > 1 and any(not upper[n] or upper.count(upper[n]) > 1 for n in additions):
        # These are labels under a spanning heading. Any numbers among them must be 1, 2 and so on.
        return _count_from_one(numbers) and len(numbers) != 1
    return not numbers and any(map(_is_unit, additions.values()))


def _tells_apart(upper: list[str], titles: list[str]) -> bool:
    """Whether the upper row has text above at least two titles that are not unique."""
    counts = Counter(filter(None, titles))
    repeated = [title for text, title in zip(upper, titles, strict=True) if text and counts[title] > 1]
    return len(repeated) > 1


def _heads_a_matrix(row: Row, under: list[Row]) -> bool:
    """Whether a row, after one to three other headings, has the ids that stand down the first column."""
    texts = row.filled
    ids = [below.filled[0] for below in under]
    for start in range(1, min(4, len(texts) - 2)):
        headings = texts[start : start + len(ids)]
        if len(headings) > 2 and headings == ids[: len(headings)]:
            return True
    return False


def _rows_under(rows: list[Row], place: int) -> list[Row]:
    return rows[place + 1 : place + 1 + _ROWS_SAMPLED]


def _texts(row: Row, width: int) -> list[str]:
    """Exactly `width` texts of a row, cut off or filled up."""
    padding = [""] * (width - len(row.cells))
    return [narrowed(text_of(cell)) for cell in row.cells[:width]] + padding


def _is_unit(text: str) -> bool:
    bare = text.strip("()[]. ")
    if bare == "%":
        return True
    return len(bare) < 16 and not any(map(str.isdigit, bare)) and bool(unit_in(f"({bare})"))


def _is_data(row: Row) -> bool:
    """Whether a row holds a number, or something that stands for one, such as #DIV/0!."""
    cells = zip(row.cells[:_COLUMNS_SEARCHED], row.texts, strict=False)
    return any(looks_timed(cell) or _FAILED_NUMBER.fullmatch(text) for cell, text in cells)


def _count_from_one(texts: list[str]) -> bool:
    return texts == [str(n + 1) for n in range(len(texts))]
