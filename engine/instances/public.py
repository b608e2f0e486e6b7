"""`engine.read`, which reads an instance from a file or from a data frame."""

import logging
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from engine.arguments import wrong_type
from engine.instances import reading
from engine.instances.tables.choices import Columns, Mix
from engine.model import Instance

if TYPE_CHECKING:
    import pandas as pd


def read(
    path: "reading.FilePath | pd.DataFrame",
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    tasks_run: str | None = None,
    columns: Columns | None = None,
    unit: str | None = None,
    times_are: str | None = None,
    mix: Mix | None = None,
    precedences: "reading.FilePath | pd.DataFrame | None" = None,
    direction: str | None = None,
    order: str | None = None,
) -> Instance:
    """Read a task table (text, a workbook or a DataFrame) or a benchmark file (.alb, .IN2, worker times).

    Whatever had to be inferred is logged as a warning to the logger "engine". The keywords overrule that.

    Args:
        path: The file, whose format is recognised by content, or a pandas DataFrame.
        encoding: The text encoding of a file.
        sheet: The workbook's sheet.
        header_row: The number of the row with the headings, or 0 if there is none. A DataFrame's column
            labels are row 1, unless it was read with header=None.
        tasks_run: "down" the rows, or "across" the columns.
        columns: A heading or a letter for each role, as in {"time": "SMV"} or {"time": ["C", "D"]}.
        unit: "s", "min" or "h", for times that name none.
        times_are: What several time columns are: "workers", "variants" or "readings".
        mix: The variants' shares at any scale, as in {"A": 2, "B": 1}.
        precedences: A second file or DataFrame with pairs or a matrix, or a file with a Graphviz graph.
        direction: "forward" if the first of a pair, or a matrix's row, comes first; else "backward".
        order: For a table with no precedences: "listed" keeps its order, and "free" allows any.

    Raises:
        BowlineError: The table cannot be read. The message lists every problem with its row. The rows of
            a DataFrame are named by their labels in its index.
    """
    encoding, sheet, columns, mix, precedences = map(
        _unless_empty, (encoding, sheet, columns, mix, precedences)
    )
    _check_source("path", path)
    if precedences is not None:
        _check_source("precedences", precedences)
    if _is_data_frame(path) or _is_data_frame(precedences):
        from engine.instances.dataframes import reading as dataframes
    if _is_data_frame(path):
        columns = dataframes.with_tuple_labels_listed(columns, path)

    choices = reading.choices_of(
        encoding=encoding,
        sheet=sheet,
        header_row=header_row,
        tasks_run=tasks_run,
        columns=columns,
        unit=unit,
        times_are=times_are,
        mix=mix,
        precedences=None if _is_data_frame(precedences) else precedences,
        direction=direction,
        order=order,
    )
    if _is_data_frame(precedences):
        choices = replace(choices, precedence_cells=dataframes.precedence_cells(precedences))

    if _is_data_frame(path):
        source = dataframes.SOURCE
        instance, notes = dataframes.parse(path, choices)
    else:
        source = os.fspath(path)
        instance, notes = reading.parse(reading.file_bytes(Path(source)), source, choices)
    for note in notes:
        logging.getLogger("engine").warning("%s: %s", source, note)
    return instance


def _unless_empty(value: Any) -> Any:
    """None in place of 0, False or an empty text or list, which also mean that a keyword is not given."""
    if isinstance(value, int | str | list | tuple) and not value:
        return None
    return value


def _is_data_frame(value: object) -> "TypeGuard[pd.DataFrame]":
    """Whoever has a data frame has imported pandas already, so reading a file need not import it."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def _check_source(name: str, value: object) -> None:
    is_path = isinstance(value, str | os.PathLike) and isinstance(os.fspath(value), str)
    if not is_path and not _is_data_frame(value):
        raise wrong_type(name, "the path of a file or a pandas DataFrame", value)
