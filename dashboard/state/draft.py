"""A file on its way to an instance, with its user's choices and edits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from engine import number_lists
from engine.errors import BowlineError
from engine.instances import reading
from engine.instances.reading import Opened, Reading
from engine.instances.tables.cells.grid import Grid, Row
from engine.instances.tables.choices import Choices, File
from engine.instances.tables.diagnostics import Diagnostic
from engine.instances.tables.roles.frame import Frame
from engine.instances.tables.table import Table
from engine.instances.writing import task_rows
from engine.model import Instance, Variant


@dataclass(frozen=True)
class TableEdits:
    """What the user has changed in the preview of a table. Rows and columns count from 0."""

    roles: dict[int, str] = field(default_factory=dict)
    """The role that was chosen for a column."""
    cells: dict[tuple[int, int], str] = field(default_factory=dict)
    """The text that was typed in a cell, by its row and column."""

    @classmethod
    def from_browser(cls, sent: Any) -> Self | None:
        """Read the edits as `table_preview.js` reports them. Return None if they have another shape."""
        try:
            roles = {int(column): role for column, role in sent["roles"].items()}
            cells = {}
            for place, text in sent["cells"].items():
                row, column = place.split(",")
                cells[int(row), int(column)] = text
        except (AttributeError, KeyError, TypeError, ValueError):
            return None
        return cls(roles, cells)

    def for_browser(self) -> dict[str, dict[str, str]]:
        """Return the edits in the form that `table_preview.js` takes and reports."""
        return {
            "roles": {str(column): role for column, role in self.roles.items()},
            "cells": {f"{row},{column}": text for (row, column), text in self.cells.items()},
        }


class _LastRead(NamedTuple):
    """A table, with the choices and edits under which it was read."""

    choices: Choices
    edits: TableEdits
    table: Table


class Draft:
    """A file and how its user wants it read. It lasts while the user looks at a design or another file.

    In each `choose_` method, None leaves the matter to the reader again.

    Attributes:
        key: Names the file in the keys of its widgets.
        choices: What the user has said about the file.
        edits: The cells and roles that the user has changed.
    """

    def __init__(self, file: File, key: str) -> None:
        self.file = file
        self.key = key
        self.choices = Choices()
        self.edits = TableEdits()
        self._share_refusal = ""
        self._opened: Opened | None = None
        self._benchmark: Reading | None = None
        self._last_read: _LastRead | None = None

    def choose_sheet(self, sheet: str | None) -> None:
        """Read another sheet of the workbook. What was said about the old sheet's cells is dropped."""
        self.choices = replace(self.choices, sheet=sheet)
        self._start_on_other_cells()

    def choose_tasks_run(self, tasks_run: str | None) -> None:
        """Read the tasks "down" or "across". Every cell moves, so what was said about cells is dropped."""
        self.choices = replace(self.choices, tasks_run=tasks_run)
        self._start_on_other_cells()

    def choose_encoding(self, encoding: str | None) -> None:
        """Decode a text file in another way."""
        self.choices = replace(self.choices, encoding=encoding)
        self._close_file()

    def choose_header_row(self, header_row: int | None) -> None:
        """Take the headings from the row with this number, or with 0 read a table that has none."""
        self.choices = replace(self.choices, header_row=header_row)
        self._close_file()

    def choose_unit(self, unit: str | None) -> None:
        """Set the unit of times that name none."""
        self.choices = replace(self.choices, unit=unit)

    def choose_times_are(self, times_are: str | None) -> None:
        """Say whether the time columns are workers, variants or readings. Typed shares are dropped."""
        self.choices = replace(self.choices, times_are=times_are, mix=())

    def choose_order(self, order: str | None) -> None:
        """Say whether tasks without precedences keep their listed order."""
        self.choices = replace(self.choices, order=order)

    def choose_direction(self, direction: str | None) -> None:
        """Say which task of a pair comes first."""
        self.choices = replace(self.choices, direction=direction)

    def choose_second_file(self, file: File | None) -> None:
        """Take the precedences from a second file."""
        self.choices = replace(self.choices, precedences=file)

    def receive_edits(self, sent: object) -> None:
        """Take the edited cells and the chosen roles that the preview reports.

        It reports all of them each time, so that none is lost when two changes arrive together.
        """
        edits = TableEdits.from_browser(sent)
        if edits is not None:
            self.edits = edits

    def type_shares(self, typed: Mapping[str, str]) -> None:
        """Set the variants' shares from the text typed for each. If one is refused, all stay as they were."""
        try:
            mix = tuple((name, number_lists.number_in("share", text)) for name, text in typed.items())
        except BowlineError as error:
            self._share_refusal = f"A {error}"
        else:
            self.choices = replace(self.choices, mix=mix)

    def forget_shares(self) -> None:
        """Go back to the shares that the table gives."""
        self.choices = replace(self.choices, mix=())

    def take_share_refusal(self) -> str:
        """Return why the typed shares were refused, or an empty string. Each refusal is given once."""
        refusal = self._share_refusal
        self._share_refusal = ""
        return refusal

    def share_of(self, variant: Variant) -> float:
        """Return the share to show for a variant: as it was typed, or else the table's in percent."""
        return dict(self.choices.mix).get(variant.name, round(100 * variant.share, 2))

    def opened(self) -> Opened:
        """Return the file's cells, without the edits. A benchmark file is shown as a task table.

        Raises:
            BowlineError: The file cannot be opened.
        """
        if self._opened is None:
            self._opened = self._open_file()
        return self._opened

    def table(self) -> Table:
        """Return the table as it reads with the choices and edits. It is read again only when they change.

        Raises:
            BowlineError: The file, or the second file, cannot be opened.
        """
        opened = self.opened()  # This comes first, since opening a benchmark file changes the choices.
        choices = self.choices
        edits = self.edits
        last_read = self._last_read
        if last_read is None or last_read.choices != choices or last_read.edits != edits:
            last_read = _LastRead(choices, edits, self._read_table(opened, choices, edits))
            self._last_read = last_read
        return last_read.table

    def instance(self) -> Instance | None:
        """Return the instance to design a line for, or None while the table has problems."""
        instance = self.table().instance
        if instance is None or self._benchmark is None:
            return instance
        # A task table has no place for these two.
        published = self._benchmark.instance
        return replace(instance, cycle_time=published.cycle_time, stations=published.stations)

    def _close_file(self) -> None:
        """Have the table looked for again, the next time that it is needed."""
        self._opened = None
        self._last_read = None

    def _start_on_other_cells(self) -> None:
        self._close_file()
        self.edits = TableEdits()
        self.choices = replace(self.choices, header_row=None, times_are=None, mix=())

    def _open_file(self) -> Opened:
        where_to_look = Choices(
            encoding=self.choices.encoding,
            sheet=self.choices.sheet,
            header_row=self.choices.header_row,
            tasks_run=self.choices.tasks_run,
        )
        content = reading.open_file(self.file.data, self.file.source, where_to_look)
        if isinstance(content, Opened):
            return content
        self._benchmark = content
        self.choose_times_are("workers" if content.instance.workers else None)
        return Opened(self.file.source, _as_task_table(content.instance), sheets=[])

    def _read_table(self, opened: Opened, choices: Choices, edits: TableEdits) -> Table:
        frame = opened.frame.edited(edits.cells, width=1 + max(edits.roles, default=0))
        columns = tuple((role, column) for column, role in edits.roles.items())
        table = reading.table_in(opened._replace(frame=frame), replace(choices, columns=columns))
        if self._benchmark:
            table.notes.extend(Diagnostic(note) for note in self._benchmark.notes)
        return table


def _as_task_table(instance: Instance) -> Frame:
    """Write an instance as cells, with the headings in the first row."""
    tasks = task_rows(instance, None, None)
    rows = [Row(1, list(tasks[0]))]
    for number, task in enumerate(tasks, start=2):
        rows.append(Row(number, list(task.values())))
    return Frame(Grid(rows), header=range(1))
