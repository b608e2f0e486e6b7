"""Checks that a text was split into the right cells.

A row with more cells than the others has shifted, and a last row with fewer may be cut short.
"""

import re
from collections import Counter

from engine.errors import quoted
from engine.instances.tables.cells.grid import Row
from engine.instances.tables.cells.values import text_of
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.roles.assignment import Roles
from engine.instances.tables.roles.frame import Frame

_ENDS_IN_A_TIME = re.compile(r"[^\W\d].*[-:=][ ]*[0-9]+[.,][0-9]+$")


def check_widths(frame: Frame, roles: Roles, rows: list[Row], diagnostics: Diagnostics) -> None:
    """Report the signs that the tasks' `rows` in a text file were split in the wrong places."""
    used_width = max(column.position for column in roles.columns if column.role) + 1
    titled_width = max((column.position + 1 for column in roles.columns if column.title), default=used_width)
    _check_headings_line_up(frame, rows, titled_width, diagnostics)
    _check_times_in_names(frame, roles, rows, diagnostics)
    _check_long_rows(frame, roles, rows, used_width, diagnostics)
    _check_last_row(frame, rows, titled_width, diagnostics)


def _check_headings_line_up(
    frame: Frame, rows: list[Row], titled_width: int, diagnostics: Diagnostics
) -> None:
    if frame.grid.delimiter != " " or not frame.header:
        return
    if max(len(row.cells) for row in rows) < titled_width - 1:
        diagnostics.ask(
            "the cells are separated only by spaces, and the headings do not line up with them. Separate "
            "them by tabs or commas."
        )


def _check_times_in_names(frame: Frame, roles: Roles, rows: list[Row], diagnostics: Diagnostics) -> None:
    """Report a table without a header in which most ids look like 'Fit lid: 0.5'."""
    ids = roles.one.get("task")
    if frame.header or not ids or ids.by != "content":
        return
    joined = [row for row in rows if _ENDS_IN_A_TIME.search(row.text(ids))]
    if 2 * len(joined) > len(rows):
        diagnostics.ask(
            f"a time seems to have run into each task's name, as in {quoted(joined[0].filled[0])}. Separate "
            "all cells in the same way."
        )


def _check_long_rows(
    frame: Frame, roles: Roles, rows: list[Row], used_width: int, diagnostics: Diagnostics
) -> None:
    """Report the rows in which a cell without quotes contains the delimiter."""
    usual_width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    header_width = len(frame.header_rows[-1].cells) if frame.header else usual_width
    width = max(header_width, used_width)
    known_ids = {row.text(roles.one.get("task")) for row in rows} - {""}
    after_links = max((column.position + 1 for column in roles.linking.columns), default=width)

    def list_runs_on(row: Row) -> bool:
        """Whether a long row has a task's id in the cell after its list of links."""
        if len(row.cells) <= max(usual_width, after_links):
            return False
        text = text_of(row.cells[after_links])
        return text in known_ids and not text.isdecimal()

    for row in rows:
        is_too_long = any(map(text_of, row.cells[width:])) or len(row.cells) > max(usual_width, width)
        if is_too_long or list_runs_on(row):
            advice = f"Put quotes round any cell with {frame.grid.delimiter!r} in it."
            diagnostics.add(row, None, f"it has more cells than the others. {advice}")


def _check_last_row(frame: Frame, rows: list[Row], titled_width: int, diagnostics: Diagnostics) -> None:
    *others, last = rows
    if not frame.grid.ends_mid_line or last.number != frame.grid.rows[-1].number or not others:
        return
    if len(last.cells) < titled_width and all(len(row.cells) >= titled_width for row in others):
        diagnostics.add(last, None, "it has fewer cells than the others, so the file may be cut short.")
