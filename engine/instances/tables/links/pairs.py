"""Precedences as pairs: in two columns, in one cell each, or as arrows."""

import itertools
import re
from typing import NamedTuple

from engine import limits
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column, Row
from engine.instances.tables.cells.values import Uncalculated
from engine.instances.tables.ids import TaskIndex, says_none
from engine.instances.tables.links.links import PAIRS, UNCALCULATED_MARK, Links
from engine.instances.tables.roles.headings import ID_ROLES, LINK_ROLES, columns_of

_ARROW = re.compile(r"-+>|=>|→")
_PAIR_SEPARATOR = re.compile(r"[:;,<\s]+|-")
_COMMENT_MARKS = ("# ", "//")
_LONGEST_ID = 300
_MOST_PADDED_CELLS = 5 * limits.SHEET_CELLS


class _Sides(NamedTuple):
    """The columns of the earlier tasks, and those of the later ones."""

    earlier: list[Column]
    later: list[Column]
    directed: bool
    """Whether the headings make it certain which is which."""


def pairs_in(rows: list[Row], index: TaskIndex) -> Links | None:
    """The pairs of tasks in these rows, if any. Empty rows and comments are skipped."""
    table = []
    for row in rows:
        texts = _texts(row)
        if any(texts) and not texts[0].startswith(_COMMENT_MARKS):
            table.append(texts)
    lines = [" ".join(filter(None, texts)) for texts in table]
    if any(map(_ARROW.search, lines)) and (links := _arrow_links(lines, index)):
        return links
    under_heading = table[1:] if len(table) > 1 else table
    if all(sum(map(bool, texts)) == 1 for texts in under_heading):  # Each pair is in one cell.
        table = [_split_pair(line, index) for line in lines]
    return _column_links(table, index)


def _texts(row: Row) -> list[str]:
    cells = zip(row.cells, row.texts, strict=True)
    return [UNCALCULATED_MARK if isinstance(cell, Uncalculated) else text for cell, text in cells]


def _names_only_tasks(text: str, index: TaskIndex) -> bool:
    """Whether a text names at least one task, and nothing else."""
    known, unknown = index.leniently(text)
    return bool(known) and not unknown


def _split_pair(text: str, index: TaskIndex) -> list[str]:
    """Split a pair that stands in one cell, such as '2;5', '(A, B)' or 'C: A, B'.

    An id may contain a separator, so it takes the first split that gives only known tasks.
    """
    if index.find(text) is not None:
        return [text]
    bare = text.strip("()[]{},; ")
    separators = _PAIR_SEPARATOR.finditer(bare[:_LONGEST_ID])
    splits = [[bare[: separator.start()], bare[separator.end() :]] for separator in separators]
    for left, right in splits:
        if _names_only_tasks(left, index):
            _, unknown = index.leniently(right)
            if not unknown:
                return [left, right]
    return splits[0] if splits else [text]


def _arrow_links(lines: list[str], index: TaskIndex) -> Links | None:
    """Read chains such as A -> B -> C. The lines before the first chain that names a task are a title."""
    pairs: list[tuple[str, str]] = []
    strays = []
    in_title = True
    for line in lines:
        chain = [side.strip(";, ") for side in _ARROW.split(line)]
        if in_title and len(chain) > 1 and any(_names_only_tasks(side, index) for side in chain):
            in_title = False
        if in_title:
            continue
        if len(chain) == 1 and index.find(chain[0]) is None:
            strays.append(chain[0])
        pairs.extend(itertools.pairwise(chain))
    if not pairs:
        return None
    return Links(PAIRS, pairs, directed=True, strays=tuple(strays))


def _column_links(table: list[list[str]], index: TaskIndex) -> Links | None:
    """Read pairs whose sides stand in different columns. The row above the first pair is their header."""
    start = _first_pair_row(table, index)
    if start is None or max(map(len, table)) * len(table) > _MOST_PADDED_CELLS:
        return None
    cells = [list(column) for column in itertools.zip_longest(*table[start:], fillvalue="")]
    header = table[start - 1] if start > 0 else []
    titles = header[: len(cells)] + [""] * (len(cells) - len(header))
    usable = [c for c in columns_of(titles, titles) if _lists_tasks(c, cells[c.position], index)]
    earlier, later, directed = _sides(_without_extras(usable, cells))
    if not earlier or not later:
        return None
    full_count = sum(all(cells[column.position]) for column in earlier + later)
    if full_count > 2 and not directed:
        return None
    pairs: list[tuple[str, str]] = []
    for left, right in itertools.product(earlier, later):
        pairs.extend(zip(cells[left.position], cells[right.position], strict=True))
    return Links(PAIRS, list(dict.fromkeys(pairs)), directed)


def _first_pair_row(table: list[list[str]], index: TaskIndex) -> int | None:
    for position, texts in enumerate(table):
        if len(texts) > 1 and any(_names_only_tasks(text, index) for text in texts):
            return position
    return None


def _lists_tasks(column: Column, cells: list[str], index: TaskIndex) -> bool:
    """Whether a column could be a side of the pairs: its heading allows it, and half its cells name tasks."""
    has_other_role = column.role not in (None, *ID_ROLES, *LINK_ROLES)
    if has_other_role and not (words.has("first", column.title) or words.has("second", column.title)):
        return False
    filled = [text for text in cells if text and (index.find(text) is not None or not says_none(text))]
    fitting_count = sum(_names_only_tasks(text, index) for text in filled)
    return bool(filled) and 2 * fitting_count >= len(filled)


def _without_extras(usable: list[Column], cells: list[list[str]]) -> list[Column]:
    """Drop a first column that only numbers the rows, and a last one with a weight that never changes."""
    full = [column for column in usable if all(cells[column.position])]
    if len(full) < 3:
        return usable
    extras = []
    if _numbers_the_rows(cells[full[0].position]):
        extras.append(full[0])
    if len(set(cells[full[-1].position])) == 1:
        extras.append(full[-1])
    return [column for column in usable if column not in extras]


def _numbers_the_rows(texts: list[str]) -> bool:
    """Whether the texts count up from 0 or from 1."""
    numbers = [str(n) for n in range(len(texts) + 1)]
    return texts in (numbers[:-1], numbers[1:])


def _sides(usable: list[Column]) -> _Sides:
    """Decide by their headings which columns hold the earlier tasks, or else take the first column.

    Beside a column of tasks, a heading such as 'After' or 'Before' could be meant either way.
    """
    earlier = [c for c in usable if c.role == "predecessors" or words.has("first", c.title)]
    later = [c for c in usable if c.role == "successors" or words.has("second", c.title)]
    others = [c for c in usable if c not in earlier + later]
    id_columns = [c for c in others if c.role in ID_ROLES]
    if earlier and later and not id_columns:
        return _Sides(earlier, later, directed=True)
    if others:
        tasks = id_columns[-1] if id_columns else others[-1]
        if earlier:
            return _Sides(earlier, [tasks], directed=earlier[0].role == "predecessors")
        if later:
            return _Sides([tasks], later, directed=later[0].role == "successors")
    return _Sides(usable[:1], usable[1:], directed=False)
