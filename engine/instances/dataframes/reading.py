"""Reads a data frame's cells as a task table, or as the precedences of one."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from engine.errors import BowlineError
from engine.instances.dataframes.cells import LabelledGrid, grid_of, index_could_be_ids, is_matrix
from engine.instances.reading import Opened, Reading, reading_of, table_in
from engine.instances.tables.cells.grid import Grid
from engine.instances.tables.choices import Choices, Columns
from engine.instances.tables.roles.frame import table_in_text
from engine.instances.tables.table import Table

SOURCE = "DataFrame"
"""The name of a data frame in messages, and of its instance."""


def parse(data: pd.DataFrame, choices: Choices) -> Reading:
    """Returns the instance in a data frame, with notes on what had to be inferred."""
    if choices.sheet is not None:
        raise BowlineError("sheet is for a workbook, and a DataFrame has no sheets. Leave it out.")
    grid = grid_of(data, SOURCE)
    if data.empty or not any(row.filled for row in grid.rows[-len(data) :]):
        raise BowlineError(f"{SOURCE} is empty.")
    table = _table(grid, choices)

    # Unnamed integers in the index are usually left over from filtering or sorting. They are the ids only
    # if the precedences name them, and name nothing else.
    if _lacks_ids(table) and index_could_be_ids(data.index):
        with_index = _table(grid_of(data, SOURCE, index_is_ids=True), choices)
        if _has_precedences(with_index):
            table = with_index
    return reading_of(table, SOURCE, choices)


def precedence_cells(data: pd.DataFrame) -> Grid:
    """Returns the cells of a data frame that holds pairs of tasks or a matrix."""
    return grid_of(data, "precedences", index_is_ids=is_matrix(data))


def with_tuple_labels_listed(columns: Columns | None, data: pd.DataFrame) -> Columns | None:
    """Puts each label of a MultiIndex in a list. Otherwise that tuple would name several columns."""
    if not isinstance(columns, Mapping):
        return columns
    labels = set(map(str, data.columns))
    listed = dict(columns)
    for role, name in columns.items():
        if isinstance(name, tuple) and str(name) in labels:
            listed[role] = [name]
    return listed


def _table(grid: LabelledGrid, choices: Choices) -> Table:
    # A label that is no text, such as 2 or ('time', 'Ann'), is not the column's heading in the grid.
    position_of = {
        str(label): position
        for position, label in enumerate(grid.column_labels)
        if label is not None and not isinstance(label, str)
    }
    if choices.tasks_run != "across":
        columns = tuple((role, position_of.get(str(name), name)) for role, name in choices.columns)
        choices = replace(choices, columns=columns)

    frame = table_in_text([grid], choices)
    if grid.has_headings and choices.header_row is None and not frame.header and not frame.grid.across:
        # The labels are headings even where they look like a task, as 'job', 101 and 102 do.
        frame = replace(frame, header=range(1))
    return table_in(Opened(SOURCE, frame, sheets=[]), choices)


def _has_precedences(table: Table) -> bool:
    """Whether the table's precedences name any of its tasks."""
    return table.roles.linking.exists and table.sketch is not None and bool(table.sketch.precedence)


def _lacks_ids(table: Table) -> bool:
    """Whether the table's problems could come from its having no column of ids."""
    has_id_heading = any(column.role in ("task", "id") for column in table.frame.columns)
    return bool(table.problems) and not has_id_heading and not _has_precedences(table)
