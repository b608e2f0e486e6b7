"""Finds the rows that look like tasks but are figures about the line: 'Takt time', 'Max', or a sum of others.

A task may be called Count or Demand too. So such a row is left out only if no precedence touches it, and if
it stands apart or its number agrees with its name.
"""

import contextlib
import math
import re
import statistics

from engine.errors import BowlineError, quoted
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column, Row
from engine.instances.tables.cells.values import Numbers
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.roles.assignment import Roles
from engine.instances.tables.roles.frame import Frame

_TAKT = re.compile(r"(?i)(takt|cycle time)( time)?( ?\(.*\))?:?")
_SUMMARY_TOLERANCE = 0.02
_SUM_TOLERANCE = 1e-3
_FAR_ABOVE_IF_NAMED = 2.0
"""A row with a summary's name is a figure if its time is more than this multiple of the longest task's."""
_FAR_ABOVE_IN_FOOTER = 5.0
"""The same multiple for a row in the footer, whatever its name."""
_LONGEST_LETTER_CODE = 2
_SHORTEST_WORD = 6


def is_summary(text: str) -> bool:
    """Whether a text is the name of a summary, such as 'Takt time' or 'Max'."""
    return bool(_TAKT.fullmatch(text)) or words.is_only("summary", text.partition("(")[0], "time")


def is_code(task: str) -> bool:
    """Whether an id is a code, such as 'A' or 'OP10', and not a word."""
    return len(task) <= _LONGEST_LETTER_CODE or any(map(str.isdigit, task))


class FigureFinder:
    """Tells the figures from the tasks, among rows that all look like tasks.

    The footer is the rows after the last gap, provided that no precedence touches any of them.
    """

    def __init__(
        self, frame: Frame, roles: Roles, rows: list[Row], after_gap: set[int], totals: list[Row]
    ) -> None:
        """`after_gap` has the numbers of the rows that follow a blank row or a total."""
        self._frame = frame
        self._rows = rows
        self._after_gap = after_gap
        self._loose = roles.loose
        self._ids = roles.one.get("task")
        self._times = _times_by_row(rows, roles.timing.columns[0], frame.grid.delimiter)

        last_gap = max(after_gap - {rows[0].number}, default=math.inf)
        above = [row for row in rows if row.number < last_gap]
        below = rows[len(above) :]
        self._ids_are_codes = sum(is_code(row.text(self._ids)) for row in above) > 0.6 * len(above)
        self._longest_time = max(map(self._time, above), default=0.0)
        self._footer_start = last_gap if all(row.number in self._loose for row in below) else math.inf
        self._footer_follows_total = len(totals) == 1 and above[-1].number < totals[0].number < last_gap

    def split(self, diagnostics: Diagnostics) -> tuple[list[Row], list[Row]]:
        """The tasks, and the figures. Sums of other rows are in neither, and get a note of their own."""
        suspects = {row.number for row in self._rows if self._is_suspect(row)}
        sure_tasks = [row.number for row in self._rows if row.number not in suspects]
        task_times = [self._times[number] for number in sure_tasks if number in self._times]

        def is_figure(suspect: Row) -> bool:
            if self._is_set_apart(suspect):
                return True
            is_between_tasks = bool(sure_tasks) and sure_tasks[0] < suspect.number < sure_tasks[-1]
            if is_between_tasks and not self._is_in_footer(suspect):
                return False
            return not is_summary(suspect.filled[0]) or self._agrees_with_name(suspect, task_times)

        tasks = []
        figures = []
        follows_figure = False
        for row in self._rows:
            is_suspect = row.number in suspects
            if is_suspect and (follows_figure or is_figure(row)):
                figures.append(row)
                follows_figure = True
                continue
            tasks.append(row)
            follows_figure = False
            if is_suspect or self._is_doubtful(row):
                diagnostics.note(
                    f"{quoted(row.filled[0])} was read as a task. If it is a remark, remove it.", row=row
                )

        sums = self._sum_rows(tasks)
        for row in sums:
            diagnostics.note(f"{quoted(row.filled[0])} adds up other rows' times, and was left out.", row=row)
        return _without(tasks, sums), figures

    def _time(self, row: Row) -> float:
        return self._times.get(row.number, 0.0)

    def _is_in_footer(self, row: Row) -> bool:
        return row.number >= self._footer_start

    def _lacks_id(self, row: Row) -> bool:
        return self._ids is not None and not row.text(self._ids)

    def _is_word_among_codes(self, row: Row) -> bool:
        task = row.text(self._ids)
        return self._ids_are_codes and len(task) >= _SHORTEST_WORD and not is_code(task)

    def _is_suspect(self, row: Row) -> bool:
        """Whether a row could be a figure. The first row under a header never is."""
        if row.number not in self._loose or (row is self._rows[0] and self._frame.header):
            return False
        label = row.filled[0]
        if row.text(self._ids) not in ("", label):
            return False
        return is_summary(label) or self._looks_like_figure(row)

    def _looks_like_figure(self, row: Row) -> bool:
        """Whether a row looks like a figure, although its name is not that of a summary."""
        has_figure_name = words.has("line_figure", row.filled[0])
        is_in_footer = self._is_in_footer(row)
        if self._frame.is_own:  # The rows under Bowline's own headings are trusted more.
            return has_figure_name and is_in_footer
        if has_figure_name:
            return True
        is_far_above = self._time(row) > _FAR_ABOVE_IN_FOOTER * self._longest_time
        if is_in_footer and (is_far_above or self._lacks_id(row)):
            return True
        is_incomplete = row.number not in self._times or len(row.filled) < len(self._rows[0].filled)
        return (is_in_footer or is_incomplete) and self._is_word_among_codes(row)

    def _is_doubtful(self, row: Row) -> bool:
        """Whether a row that is no suspect is still odd enough for a note."""
        return self._is_in_footer(row) and (self._footer_follows_total or self._is_word_among_codes(row))

    def _is_set_apart(self, row: Row) -> bool:
        """Whether a suspect's form shows that it is a figure, whatever its number is."""
        label = row.filled[0]
        return (
            row.number not in self._times
            or self._lacks_id(row)
            or row.number in self._after_gap
            or label.endswith(":")
            or bool(_TAKT.fullmatch(label))
        )

    def _agrees_with_name(self, row: Row, task_times: list[float]) -> bool:
        """Whether a summary's number is the tasks' least, greatest or mean time, or count, as its name says.

        A number far above all the times agrees with any name.
        """
        value = self._times[row.number]
        if not task_times or value > _FAR_ABOVE_IF_NAMED * max(task_times):
            return True
        label = words.folded(row.filled[0])
        if label.startswith("demand"):
            return False
        if label.startswith("min"):
            expected = min(task_times)
        elif label.startswith("max"):
            expected = max(task_times)
        elif label.startswith("count"):
            expected = len(task_times)
        else:
            expected = statistics.fmean(task_times)
        return abs(value - expected) <= _SUMMARY_TOLERANCE * expected

    def _sum_rows(self, rows: list[Row]) -> list[Row]:
        """The rows that add others up: 'Front total', task 1 above 1.1 and 1.2, or a last row of any name."""
        sums = []
        section: list[Row] = []
        for position, row in enumerate(rows):
            says_total = any(words.has("total", text) for text in row.filled[:2])
            is_subtotal = says_total and self._adds_up(row, section)
            subtasks = self._subtasks(rows, position)
            if is_subtotal or (len(subtasks) > 1 and self._adds_up(row, subtasks)):
                sums.append(row)
                section = []
            else:
                section.append(row)
        if rows and self._ends_in_total(rows, sums):
            sums.append(rows[-1])
        return sums

    def _ends_in_total(self, rows: list[Row], sums: list[Row]) -> bool:
        """Whether the last row is a total, in a language whose word for that Bowline does not know."""
        last = rows[-1]
        if self._frame.is_own or last.text(self._ids).isdecimal() or last in sums:
            return False
        others = _without(rows[:-1], sums)
        return len(others) > 2 and self._adds_up(last, others)

    def _subtasks(self, rows: list[Row], position: int) -> list[Row]:
        """The rows right after one row whose ids go on from its id, as 1.1 and 1.2 do from 1."""
        prefix = f"{rows[position].text(self._ids)}."
        end = position + 1
        while end < len(rows) and rows[end].text(self._ids).startswith(prefix):
            end += 1
        return rows[position + 1 : end]

    def _adds_up(self, row: Row, parts: list[Row]) -> bool:
        """Whether a row's time is the sum of the parts' times, and no precedence touches the row."""
        total = sum(map(self._time, parts))
        return row.number in self._loose and abs(self._time(row) - total) < _SUM_TOLERANCE * total


def _times_by_row(rows: list[Row], column: Column, delimiter: str) -> dict[int, float]:
    """Each time that can be read, by its row's number."""
    numbers = Numbers((row.cell(column) for row in rows), delimiter)
    times = {}
    for row in rows:
        with contextlib.suppress(BowlineError):
            times[row.number], _ = numbers.duration(row.cell(column), "time", heading_unit="")
    return times


def _without(rows: list[Row], others: list[Row]) -> list[Row]:
    numbers = {row.number for row in others}
    return [row for row in rows if row.number not in numbers]
