"""Turns a pandas DataFrame into a grid of cells."""

import datetime as dt
import decimal
import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine import limits
from engine.errors import BowlineError
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Grid, Row
from engine.instances.tables.cells.values import text_of

_UNNAMED = re.compile(r"Unnamed: [0-9]+(_level_[0-9]+)?")
"""The label that pandas gives to a column without a heading."""
_INDEX_HEADING = "id"
_LARGEST_EXACT_INTEGER = 2**53
_LONGEST_ROW_LABEL = 40


@dataclass(frozen=True)
class LabelledGrid(Grid):
    """The cells of a data frame. Messages name its rows by their labels in the index."""

    has_headings: bool = False
    """Whether the first row holds the frame's column labels."""
    row_labels: tuple[str, ...] = ()
    """What messages call each of the frame's rows. None of them has a space."""
    column_labels: tuple[Hashable, ...] = ()
    """The frame's own label of each column, those from the index included."""

    def place(self, number: int) -> str:
        """Where the frame's owner finds one of these rows."""
        if self.across:
            return super().place(number)
        position = number - 2 if self.has_headings else number - 1
        return "the labels" if position < 0 else f"row {self.row_labels[position]}"


class _FrameColumn(NamedTuple):
    label: Hashable
    """None for an index without a name."""
    cells: list[object]


def grid_of(data: pd.DataFrame, source: str, index_is_ids: bool = False) -> LabelledGrid:
    """Returns a frame's cells under a row with its labels. `source` names the frame in messages.

    The index gives the first columns, unless it only counts the rows and `index_is_ids` is false.
    """
    if data.size > limits.SHEET_CELLS:
        raise BowlineError(f"{source} has more than {limits.SHEET_CELLS:,} cells.")
    columns = [_FrameColumn(label, _cells(values)) for label, values in data.items()]
    if index_is_ids:
        index_columns = [_FrameColumn(data.index.name, _cells(data.index))]
    else:
        index_columns = _index_columns(data.index, columns)

    has_headings = index_is_ids or _has_headings(index_columns, columns)
    columns = index_columns + columns
    rows = [list(cells) for cells in zip(*(column.cells for column in columns), strict=True)]
    if has_headings:
        headings = [_INDEX_HEADING if label is None else _label_text(label) for label, _ in index_columns]
        rows.insert(0, [*headings, *_headings(data.columns)])
    return LabelledGrid(
        rows=[Row(number, cells) for number, cells in enumerate(rows, 1)],
        has_headings=has_headings,
        row_labels=_row_labels(data.index),
        column_labels=tuple(column.label for column in columns),
    )


def is_matrix(data: pd.DataFrame) -> bool:
    """Whether a frame has the same task ids as the labels of its rows and of its columns."""
    # The labels 0, 1, 2 are those that pandas gives when there are none, so they name no tasks.
    if data.index.nlevels > 1 or list(data.columns) == list(range(data.shape[1])):
        return False
    return set(map(_label_text, data.index)) == set(map(_label_text, data.columns))


def index_could_be_ids(index: pd.Index) -> bool:
    """Whether an unnamed index of integers could be task ids. The one that pandas makes starts at 0."""
    return index.name is None and _counts_rows(index) and index.is_unique and 0 not in index


def _counts_rows(index: pd.Index) -> bool:
    return all(isinstance(label, Integral) for label in index)


def _index_columns(index: pd.Index, columns: list[_FrameColumn]) -> list[_FrameColumn]:
    """The levels of the index that say something about the tasks."""
    index_columns = []
    for level in map(index.get_level_values, range(index.nlevels)):
        if level.name is None:
            groups_rows = index.nlevels > 1 and not level.is_unique
            if groups_rows or _counts_rows(level) or isinstance(level, pd.DatetimeIndex):
                continue
        cells = _cells(level)
        # After set_index(..., drop=False) a column says the same.
        is_copy = any(column.cells == cells and level.name in (None, column.label) for column in columns)
        if not is_copy:
            index_columns.append(_FrameColumn(level.name, cells))
    return index_columns


def _has_headings(index_columns: list[_FrameColumn], columns: list[_FrameColumn]) -> bool:
    """Whether the labels are more than the numbers that pandas gives to columns when it has no header."""
    labels = [column.label for column in index_columns + columns if column.label is not None]
    if not all(isinstance(label, Integral) for label in labels):
        return True
    # Beside an index of ids, the labels 1, 2 and 3 name workers or readings.
    return bool(index_columns) and 0 not in labels


def _headings(labels: pd.Index) -> list[str]:
    """One heading for each column. Several levels are joined: ('time', 'Ann', 's') gives 'time Ann (s)'."""
    if labels.nlevels == 1:
        return list(map(_label_text, labels))
    headings = []
    group = ""
    for upper, *lower in labels:
        # In the file, a heading that spans several columns stood only over the first of them.
        is_spanned = _UNNAMED.fullmatch(str(upper)) and any(map(_label_text, lower))
        if not is_spanned:
            group = _label_text(upper)
        headings.append(_joined_levels([group, *map(_label_text, lower)]))
    return headings


def _joined_levels(texts: Sequence[str]) -> str:
    parts = [text for text in dict.fromkeys(texts) if text]
    if len(parts) > 1 and parts[-1] in words.units():
        parts[-1] = f"({parts[-1]})"
    return " ".join(parts)


def _label_text(label: Hashable) -> str:
    if isinstance(label, tuple):
        return _joined_levels(list(map(_label_text, label)))
    text = text_of(_cell(label))
    return "" if _UNNAMED.fullmatch(text) else text


def _row_labels(index: pd.Index) -> tuple[str, ...]:
    """The index's labels if they are short and all different. Otherwise rows are named by position."""
    labels = tuple(map(_label_text, index))
    are_words = all(label and " " not in label and len(label) <= _LONGEST_ROW_LABEL for label in labels)
    if are_words and len(set(labels)) == len(labels):
        return labels
    return tuple(f"iloc[{position}]" for position in range(len(labels)))


def _cells(values: pd.Series | pd.Index) -> list[object]:
    cells = list(map(_cell, values))
    if values.dtype.kind == "f" and getattr(values.dtype, "itemsize", None) == 4:
        # A 32-bit 0.1 arrives as 0.10000000149. Its own shortest text is what the user wrote.
        return [float(str(np.float32(cell))) if isinstance(cell, float) else cell for cell in cells]
    return cells


def _cell(value: object) -> object:
    """A frame's value as the cell that a sheet would have: text, a number or a date."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if isinstance(value, Iterable) and pd.api.types.is_list_like(value):
        items = [text_of(_cell(item)) for item in value]
        if isinstance(value, set | frozenset):
            items.sort()
        return "; ".join(filter(None, items))
    if pd.isna(value):
        return ""
    if isinstance(value, dt.timedelta | np.timedelta64):
        return _duration_text(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value) if abs(int(value)) < _LARGEST_EXACT_INTEGER else str(value)
    if isinstance(value, np.floating | decimal.Decimal):
        return float(str(value))
    return value


def _duration_text(value: dt.timedelta | np.timedelta64) -> str:
    """Seconds as text, so that they are not suspected of being a spreadsheet's hours and minutes."""
    try:
        return f"{pd.Timedelta(value) / pd.Timedelta(seconds=1)} s"
    except ValueError:
        return str(value)  # It is in months, or centuries long. As a time it is reported with its row.
