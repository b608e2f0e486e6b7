"""Precedences as marks in a square of cells."""

from engine import limits
from engine.instances.tables.cells.grid import Column, Row
from engine.instances.tables.cells.values import Uncalculated, text_of
from engine.instances.tables.ids import TaskIndex
from engine.instances.tables.links.links import MATRIX, UNCALCULATED_MARK, Links

_MARKS = {"1", "1.0", "1,0", "x", "×", "✓", "✔", "●", "true", "yes", "y"}
_NO_MARKS = {"", "0", "0.0", "0,0", "-1", "-", "–", "—", ".", "false", "no", "n"}
_HEADER_ROWS_SEARCHED = 20
_LABEL_COLUMNS_SEARCHED = 10


def matrix_in(rows: list[Row], index: TaskIndex) -> Links | None:
    """The matrix in these rows, if any. Each pair is the task of a mark's row, and that of its column."""
    rows = [row for row in rows if any(cell != "" for cell in row.cells)]
    for top, header in enumerate(rows[:_HEADER_ROWS_SEARCHED]):
        if links := _matrix_under(header, rows[top + 1 :], index):
            return links
    return _unlabelled_matrix(rows, index)


def _matrix_under(header: Row, rows: list[Row], index: TaskIndex) -> Links | None:
    """A matrix whose columns have their ids in `header`. One task may be left out.

    Its rows have their ids on the left, or else are in the same order as the columns.
    """
    least_tasks = max(2, len(index) - 1)
    column_ids = {}
    for position, cell in enumerate(header.cells):
        task = index.find(text_of(cell))
        if task is not None:
            column_ids[position] = index.ids[task]
    has_repeats = len(set(column_ids.values())) < len(column_ids)
    if has_repeats or len(column_ids) < least_tasks:
        return None

    for position in range(min(min(column_ids), _LABEL_COLUMNS_SEARCHED)):
        labelled_rows = _rows_with_ids(rows, Column(position, ""), index)
        if len(labelled_rows) >= least_tasks and (links := _read_marks(labelled_rows, column_ids)):
            return links
    if len(rows) == len(column_ids) == len(index):
        return _read_marks(list(zip(column_ids.values(), rows, strict=True)), column_ids)
    return None


def _rows_with_ids(rows: list[Row], labels: Column, index: TaskIndex) -> list[tuple[str, Row]]:
    """The rows that name a task in the column `labels`, each after that task's id."""
    labelled_rows = []
    for row in rows:
        task = index.find(row.text(labels))
        if task is not None:
            labelled_rows.append((index.ids[task], row))
    return labelled_rows


def _unlabelled_matrix(rows: list[Row], index: TaskIndex) -> Links | None:
    """A full square of marks at the ends of the rows, in the tasks' order. One other row may be above it."""
    ids = [task for task in index.ids if task]
    if len(ids) < 3 or len(rows) - len(ids) not in (0, 1):
        return None
    square = rows[-len(ids) :]
    lengths = {_filled_length(row) for row in square}
    if len(lengths) > 1:
        return None
    first_position = min(lengths) - len(ids)
    if first_position < 0:
        return None
    return _read_marks(list(zip(ids, square, strict=True)), dict(enumerate(ids, first_position)))


def _filled_length(row: Row) -> int:
    """A row's length without the empty cells at its end."""
    return max((position + 1 for position, cell in enumerate(row.cells) if text_of(cell)), default=0)


def _read_marks(labelled_rows: list[tuple[str, Row]], column_ids: dict[int, str]) -> Links | None:
    """The links that the marks stand for, or None if too many cells hold something else.

    The diagonal may hold anything.
    """
    pairs = []
    strays = []
    for row_id, row in labelled_rows:
        for position, cell in enumerate(row.cells):
            if cell == "" or position not in column_ids or column_ids[position] == row_id:
                continue
            mark = UNCALCULATED_MARK if isinstance(cell, Uncalculated) else text_of(cell).casefold()
            if mark in _MARKS:
                pairs.append((row_id, column_ids[position]))
            elif mark not in _NO_MARKS:
                strays.append(mark)
        if max(len(pairs), len(strays)) > limits.ARCS:
            break
    if 2 * len(strays) > len(pairs):
        return None
    return Links(MATRIX, pairs, positions=frozenset(column_ids), strays=tuple(strays))
