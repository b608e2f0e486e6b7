"""Sorts the rows under the header into tasks, totals, idle stations and remarks."""

import re
from enum import Enum, auto
from typing import NamedTuple

from engine.errors import quoted
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Row
from engine.instances.tables.cells.values import BrokenRow, Uncalculated
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.roles.assignment import Roles
from engine.instances.tables.roles.frame import Frame
from engine.instances.tables.rows.figures import FigureFinder, is_code, is_summary
from engine.instances.tables.rows.widths import check_widths

UNCALCULATED = (
    "a formula has no stored result, since the program that wrote the workbook calculates nothing. Open it "
    "in Excel or LibreOffice, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it."
)

_TOTAL = re.compile(
    r"(?i)((grand|sub|line)[ -]?)?(totals?|totale|sum|summe|suma|soma|gesamt)"
    r"( (times?|work|of|task|cycle|line|station|processing|duration)\b.*| ?\(.*\))?:?"
)
_DASHES = ("-", "--", "–", "—")


class Body(NamedTuple):
    """The rows under a table's header, without its remarks and blank rows."""

    tasks: list[Row]
    totals: list[Row]
    idle_stations: list[Row]
    """Rows that give a station and no task."""


def body_of(frame: Frame, roles: Roles, diagnostics: Diagnostics) -> Body:
    """Sort a table's rows, note each remark that is left out, and report the rows that cannot be read."""
    sorter = _RowSorter(frame, roles)
    sorter.sort(diagnostics)
    tasks = sorter.rows[_RowKind.TASK]
    totals = sorter.rows[_RowKind.TOTAL]
    remarks = sorter.rows[_RowKind.REMARK]
    if tasks:
        finder = FigureFinder(frame, roles, tasks, after_gap=sorter.after_gap, totals=totals)
        tasks, figures = finder.split(diagnostics)
        remarks = remarks + figures
    _note_remarks(frame, remarks, diagnostics)
    _report_uncalculated(roles, tasks, diagnostics)
    if frame.grid.delimiter and tasks and not frame.grid.across:
        check_widths(frame, roles, tasks, diagnostics)
    return Body(tasks, totals, idle_stations=sorter.rows[_RowKind.IDLE_STATION])


def _note_remarks(frame: Frame, remarks: list[Row], diagnostics: Diagnostics) -> None:
    for row in sorted(remarks, key=lambda row: row.number):
        row_or_column, place = frame.grid.place(row.number).split()
        diagnostics.note(
            f"{row_or_column.title()} {place}, {quoted(row.filled[0])}, was taken for a remark and left out.",
            row=row,
        )


def _report_uncalculated(roles: Roles, tasks: list[Row], diagnostics: Diagnostics) -> None:
    used_columns = [column for column in roles.columns if column.role]
    for column in used_columns:
        for row in tasks:
            if isinstance(row.cell(column), Uncalculated):
                diagnostics.add(row, column, UNCALCULATED)


def _says_total(text: str) -> bool:
    before_bracket = text.partition("(")[0]
    return bool(_TOTAL.fullmatch(text)) or words.is_only("total", before_bracket, "standard", "time")


class _RowKind(Enum):
    TASK = auto()
    TOTAL = auto()
    IDLE_STATION = auto()
    REMARK = auto()


class _RowSorter:
    """Goes down the rows once. A gap is a blank row, a repeated header, or a total."""

    def __init__(self, frame: Frame, roles: Roles) -> None:
        self.rows: dict[_RowKind, list[Row]] = {kind: [] for kind in _RowKind}
        self.after_gap: set[int] = set()
        """The row numbers of the tasks that come first after a gap."""
        self._frame = frame
        self._roles = roles
        self._ids = roles.one.get("task")

        mix_rows = {row.number for row in roles.timing.mix.rows} if roles.timing.mix else set()
        self._unsorted = [row for row in roles.rows if row.number not in mix_rows]
        timed = [row for row in self._unsorted if self._has_time(row)]
        self._last_timed = timed[-1].number if timed else 0

        ids_are_codes = sum(is_code(row.text(self._ids)) for row in timed) > 0.8 * len(timed)
        tasks_fill_many_cells = not timed or len(timed[0].filled) > 2
        self._titles_stand_out = not frame.is_own and (ids_are_codes or tasks_fill_many_cells)
        """Whether a row with only a word in it is so unlike the tasks that it must be a section's title."""

    def sort(self, diagnostics: Diagnostics) -> None:
        headers = [row.texts for row in self._frame.header_rows]
        is_after_gap = False
        for row in self._unsorted:
            if row.cells and isinstance(row.cells[0], BrokenRow):
                diagnostics.add(row, None, "its quotation marks do not pair up, or a cell is far too long.")
            elif isinstance(row.cell(self._ids), Uncalculated):
                diagnostics.add(row, self._ids, UNCALCULATED)
            elif all(text in _DASHES for text in row.filled) or row.texts in headers:
                is_after_gap = True
            else:
                kind = self._kind_of(row, is_after_gap)
                self.rows[kind].append(row)
                if kind is _RowKind.TOTAL:
                    is_after_gap = True
                elif kind is _RowKind.TASK and is_after_gap:
                    self.after_gap.add(row.number)
                    is_after_gap = False

    def _has_time(self, row: Row) -> bool:
        return any(row.text(column) for column in self._roles.timing.columns)

    def _has_links(self, row: Row) -> bool:
        return any(row.text(column) for column in self._roles.linking.columns)

    def _kind_of(self, row: Row, is_after_gap: bool) -> _RowKind:
        task = row.text(self._ids)
        is_loose = row.number in self._roles.loose
        if is_loose and any(map(_says_total, [task, *row.filled[:2]])):
            return _RowKind.TOTAL
        if not self._has_links(row) and not self._has_time(row):
            if not task and row.text(self._roles.one.get("station")):
                return _RowKind.IDLE_STATION
            if self._is_remark(row, is_after_gap):
                return _RowKind.REMARK
        # A last time without an id is a total, unless it looks like another figure, such as the takt.
        is_last_without_id = self._ids is not None and not task and row.number == self._last_timed
        if is_last_without_id and is_loose and not self._could_be_figure(row, is_after_gap):
            return _RowKind.TOTAL
        return _RowKind.TASK

    def _could_be_figure(self, row: Row, is_after_gap: bool) -> bool:
        if is_summary(row.filled[0]):
            return True
        return is_after_gap and len(row.filled) > 1 and not self._frame.is_own

    def _is_remark(self, row: Row, is_after_gap: bool) -> bool:
        """Whether a row with no time and no links is a remark, and not a task whose time was forgotten."""
        task = row.text(self._ids)
        if not task:
            return len(row.filled) == 1 or not self._frame.is_own
        if len(row.filled) != 1 or row.number not in self._roles.loose:
            return False
        is_title = not self._frame.header and not self.rows[_RowKind.TASK]
        is_section_title = self._titles_stand_out and not is_code(task)
        is_footnote = task.startswith("# ") or (is_after_gap and row.number > self._last_timed)
        return is_title or is_section_title or is_footnote
