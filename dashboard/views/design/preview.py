"""The file's cells with a role above each column, and its problems marked."""

from typing import Any

import streamlit as st

from dashboard.components import component
from dashboard.state.draft import Draft
from engine.instances.columns import COLUMNS, IGNORE
from engine.instances.tables.cells.grid import Row
from engine.instances.tables.cells.values import Uncalculated, text_of
from engine.instances.tables.table import Table
from engine.reporting.words import capitalised

_LABELS = {IGNORE: "Not used", **{spec.role: spec.label for spec in COLUMNS}, "links": "Precedences"}
_HELP = {spec.role: spec.help for spec in COLUMNS}
_SHARED_ROLES = (IGNORE, *(spec.role for spec in COLUMNS if spec.repeatable))
_PAGE_ROWS = 200
_MOST_COLUMNS = 60
_WIDEST = 34

_table_preview = component("table_preview")


def _rows_in_view(table: Table, key: str) -> range:
    """Return the positions of the rows to show, after drawing a choice of pages if the table is long.

    A long table opens at its first problem. The last position is that of a blank row, for a new task.
    """
    rows = table.frame.grid.rows
    positions = range(len(rows) + 1)
    pages = [positions[start : start + _PAGE_ROWS] for start in positions[::_PAGE_ROWS]]
    if len(pages) == 1:
        return pages[0]
    problem_rows = {problem.row for problem in table.problems}
    first_problem = next((position for position, row in enumerate(rows) if row.number in problem_rows), 0)
    st.session_state.setdefault(f"page_{key}", first_problem // _PAGE_ROWS)
    page = st.selectbox(
        "Rows shown",
        range(len(pages)),
        format_func=lambda n: f"{pages[n].start + 1:,} to {pages[n].stop:,}",
        key=f"page_{key}",
        width=200,
    )
    return pages[page]


def _remarks(table: Table) -> dict[int, dict[str, dict[str, str]]]:
    """Return the notes and problems by row number, and then by column position or "row" for a whole row.

    Where a cell has both, the problem is shown.
    """
    remarks: dict[int, dict[str, dict[str, str]]] = {}
    for kind, diagnostics in (("note", table.notes), ("problem", table.problems)):
        for diagnostic in diagnostics:
            place = "row" if diagnostic.position is None else str(diagnostic.position)
            remarks.setdefault(diagnostic.row, {})[place] = {
                "kind": kind,
                "text": capitalised(diagnostic.text),
            }
    return remarks


def _row_at(table: Table, position: int) -> Row:
    """Return a row of the table, or the blank one that follows the last."""
    rows = table.frame.grid.rows
    if position < len(rows):
        return rows[position]
    last_number = rows[-1].number if rows else 0
    return Row(last_number + 1, [])


def _cell_texts(row: Row, width: int) -> list[str]:
    """Return exactly `width` texts. A formula that was saved without its value shows as "=?"."""
    texts = ["=?" if isinstance(cell, Uncalculated) else text_of(cell) for cell in row.cells[:width]]
    return texts + [""] * (width - len(texts))


def _rows(table: Table, positions: range, width: int) -> list[dict[str, Any]]:
    """Describe the rows in view for `table_preview.js`."""
    header = table.frame.header
    remarks = _remarks(table)
    used_rows = {row.number for row in (*table.body.tasks, *table.body.idle_stations)}
    rows = []
    for position in positions:
        row = _row_at(table, position)
        if position in header:
            kind = "header"
        elif position < header.start or (used_rows and row.number not in used_rows):
            kind = "unused"
        else:
            kind = ""
        place = table.frame.grid.place(row.number)  # Such as "row 4", or "column D" if tasks run across.
        rows.append(
            {
                "index": position,
                "place": place,
                "label": place.split()[1],
                "kind": kind,
                "cells": _cell_texts(row, width),
                "remarks": remarks.get(row.number, {}),
            }
        )
    return rows


def _column_roles(table: Table) -> list[str]:
    """Return the role of each column in view. If there is room, a blank column follows the table's own."""
    roles = [column.role or IGNORE for column in table.roles.columns[:_MOST_COLUMNS]]
    if table.frame.grid.width < _MOST_COLUMNS:
        roles.append(IGNORE)
    return roles


def _columns(table: Table, roles: list[str], rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Describe the columns for `table_preview.js`. Their widths are in characters."""
    grid = table.frame.grid
    noun = "row" if grid.across else "column"
    used_rows = [row for row in rows if row["kind"] != "unused"]
    columns = []
    for position, role in enumerate(roles):
        longest_text = max((len(row["cells"][position]) for row in used_rows), default=0)
        chooser_width = len(_LABELS[role]) + 4
        width = max(chooser_width, min(longest_text, _WIDEST))
        columns.append({"name": f"{noun} {grid.letter(position)}", "role": role, "width": width})
    return columns


def show(draft: Draft, table: Table) -> None:
    """Draw the table's cells to be edited in place, with a choice of role above each column."""
    grid = table.frame.grid
    # The preview holds its own copy of the edits, so other cells need another widget.
    cells_key = f"{draft.key}_{hash((grid.sheet, grid.across))}"
    key = f"preview_{cells_key}"
    roles = _column_roles(table)
    rows = _rows(table, _rows_in_view(table, cells_key), width=len(roles))
    data = {
        "columns": _columns(table, roles, rows),
        "rows": rows,
        "roles": list(_LABELS.items()),
        "help": _HELP,
        "shared": _SHARED_ROLES,
        "changes": draft.edits.for_browser(),
    }

    def edited() -> None:
        draft.receive_edits(st.session_state[key]["changes"])

    _table_preview(key=key, data=data, on_changes_change=edited)
    if grid.width > _MOST_COLUMNS:
        st.caption(f"The first {_MOST_COLUMNS} of {grid.width:,} columns are shown. All are read.")
