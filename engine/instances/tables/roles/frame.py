"""Finds the table among the cells: its sheet, which way it runs, and its header."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from engine import limits, options
from engine.errors import BowlineError, quoted
from engine.instances.tables.cells.grid import Column, Grid, Row
from engine.instances.tables.choices import Choices
from engine.instances.tables.diagnostics import listed
from engine.instances.tables.ids import TaskIndex
from engine.instances.tables.roles.contents import COLUMNS_JUDGED, Contents
from engine.instances.tables.roles.header import MAIN_ROLES, find_header, named_roles, titles_of
from engine.instances.tables.roles.headings import columns_of

_ROWS_JUDGED = 200
_ID_COLUMNS_TRIED = 3


class Merit(NamedTuple):
    """How much a frame looks like a task table. In a comparison, a later field only breaks a tie."""

    own_roles: int = 0
    """If tasks, times and predecessors all have Bowline's own headings, how many roles have one."""
    headed: int = 0
    """How many of tasks, times and precedences have a heading. One alone may be chance, and counts as 0."""
    has_two_own_headings: bool = False
    has_times: bool = False
    has_ids: bool = False
    has_links: bool = False
    has_clean_times: bool = False
    """Whether nearly every row has a time."""


@dataclass(frozen=True)
class Frame:
    """A grid, and which of its rows are the header."""

    grid: Grid
    header: range
    """Positions among the grid's rows. It is empty if there is no header."""
    rivals: tuple[str, ...] = ()
    """The sheets that could equally be meant, this one among them."""

    @property
    def above(self) -> list[Row]:
        """The rows above the header."""
        return self.grid.rows[: self.header.start]

    @property
    def header_rows(self) -> list[Row]:
        """The rows of the header: none, one or two."""
        return [self.grid.rows[position] for position in self.header]

    @property
    def rows(self) -> list[Row]:
        """The rows under the header."""
        return self.grid.rows[self.header.stop :]

    @property
    def header_row(self) -> int:
        """The number that the user sees on the header's first row, or 0 if there is no header."""
        return self.grid.rows[self.header.start].number if self.header else 0

    @cached_property
    def columns(self) -> list[Column]:
        """All the columns, each with the role that its heading suggests."""
        width = self.grid.width
        letters = [self.grid.letter(position) for position in range(width)]
        return columns_of(titles_of(self.header_rows, width), letters)

    @cached_property
    def own(self) -> int:
        """How many of the tasks, the times and the predecessors have one of Bowline's own headings."""
        return named_roles(self.columns, own=True)

    @property
    def is_own(self) -> bool:
        """Whether the tasks, the times and the predecessors all have Bowline's own headings."""
        return self.own == MAIN_ROLES

    @property
    def is_announced(self) -> bool:
        """Whether headings in any language name two of the tasks, the times and the precedences."""
        return self.merit.headed > 1

    @cached_property
    def merit(self) -> Merit:
        """How much this looks like a task table, for choosing among sheets and ways to read them."""
        if not self.is_own:
            return _inferred_merit(self)
        own_roles = {column.role for column in self.columns if column.by == "own"}
        return Merit(own_roles=len(own_roles), headed=MAIN_ROLES, has_two_own_headings=True, has_times=True)

    def edited(self, edits: dict[tuple[int, int], str], width: int = 0) -> "Frame":
        """A copy with cells replaced or added, and at least `width` columns.

        The keys of `edits` are rows and columns of the grid, from 0.
        """
        height = max([len(self.grid.rows), *(row + 1 for row, _ in edits)])
        width = max([width, *(column + 1 for _, column in edits)])
        if height * width > limits.SHEET_CELLS:
            raise BowlineError(f"A table is limited to {limits.SHEET_CELLS:,} cells.")
        rows = list(self.grid.rows)
        while len(rows) < height:
            number = rows[-1].number + 1 if rows else 1
            rows.append(Row(number, []))
        if width > self.grid.width:
            rows = [row.padded(width) for row in rows]
        header_width = len(rows[self.header[-1]].cells) if self.header else 0
        for (row, column), text in edits.items():
            rows[row] = _with_cell(rows[row], column, text, header_width)
        return replace(self, grid=replace(self.grid, rows=rows))


def _with_cell(row: Row, position: int, text: str, header_width: int) -> Row:
    cells = row.padded(max(position + 1, header_width)).cells
    cells[position] = text
    # If a row has more cells than the header, clearing the extra ones mends it.
    while len(cells) > header_width and cells[-1] == "":
        cells.pop()
    return Row(row.number, cells, row.borrowed - {position})


def _inferred_merit(frame: Frame) -> Merit:
    """The merit of a frame without Bowline's own headings, judged by its first rows."""
    contents = Contents(frame.rows, most_rows=_ROWS_JUDGED)
    if frame.grid.across and len(contents.rows) < 2:
        return Merit()
    columns = frame.columns[:COLUMNS_JUDGED]
    timed = [c for c in columns if contents.share_timed(c) >= 0.7 and not contents.is_index(c)]
    candidates = contents.could_be_ids(columns)
    ids = [c for c in candidates if c.role or contents.is_index(c) or not contents.is_numeric(c)]

    if frame.grid.across and not any(column.role == "time" for column in timed):
        # Read across, the tasks' own names stand where headings would, and they may hold any word.
        headed = frame.own
    else:
        credible = [c for c in frame.columns if c.role != "time" or c.by == "own" or contents.is_numeric(c)]
        headed = named_roles(credible)
    return Merit(
        headed=headed if headed > 1 else 0,
        has_two_own_headings=frame.own > 1,
        has_times=bool(timed),
        has_ids=bool(ids),
        has_links=any(_is_referred_to(column, columns, contents) for column in ids[:_ID_COLUMNS_TRIED]),
        has_clean_times=any(contents.share_timed(column) > 0.9 for column in timed),
    )


def _is_referred_to(ids: Column, columns: list[Column], contents: Contents) -> bool:
    """Whether any of the columns reads as precedences between these ids."""
    index = TaskIndex(contents.texts(ids))
    for column in columns:
        if column.position <= ids.position and contents.is_index(column):
            continue
        references = contents.references(column, index)
        if references.arcs and references.fitness > 0.7 and references.empty and references.acyclic:
            return True
    return False


def _best_way(grid: Grid, choices: Choices) -> Frame:
    """The table with its tasks down the rows, or across the columns if that fits better."""
    ways = [choices.tasks_run] if choices.tasks_run else options.TASKS_RUN
    frames = []
    for way in ways:
        oriented = grid.turned() if way == "across" else grid
        oriented = oriented.unmerged()
        frame = Frame(oriented, find_header(oriented, choices))
        frames.append(frame)
        if frame.is_own:
            break
    # Cleaner times alone are no reason to read a table across.
    return max(frames, key=lambda frame: frame.merit._replace(has_clean_times=False))


def table_in_text(grids: Iterable[Grid], choices: Choices) -> Frame:
    """The best table among the ways to split a text.

    Once a way gives Bowline's own headings, only other delimiters are tried, and only down the rows.
    """
    frames: list[Frame] = []
    for grid in grids:
        if any(frame.is_own for frame in frames):
            if grid.delimiter == " ":
                break
            choices = replace(choices, tasks_run=choices.tasks_run or "down")
        frames.append(_best_way(grid, choices))
    if not frames:
        return Frame(Grid([]), header=range(0))
    return max(frames, key=lambda frame: frame.merit)


def table_in_workbook(sheets: list[Grid], source: str, choices: Choices) -> Frame:
    """The table on the sheet that was asked for, or else the best table on any visible sheet."""
    if choices.sheet:
        wanted = [grid for grid in sheets if grid.sheet == choices.sheet]
    else:
        wanted = [grid for grid in sheets if not grid.hidden]
    if not wanted:
        missing = f"sheet {quoted(choices.sheet)}" if choices.sheet else "visible sheet"
        raise BowlineError(f"{source} has no {missing}. Its sheets are {listed(g.sheet for g in sheets)}.")
    frames = [_best_way(grid, choices) for grid in wanted]
    best = max(frames, key=lambda frame: frame.merit)
    rivals = [frame.grid.sheet for frame in frames if _is_rival(frame, best)]
    if len(rivals) > 1:
        return replace(best, rivals=tuple(rivals))
    return best


def _is_rival(frame: Frame, best: Frame) -> bool:
    """Whether a sheet could be meant as well as the best one.

    Where headings announce the tables, those decide. Otherwise all of the merit must be equal.
    """
    if frame.is_own != best.is_own:
        return False
    if best.is_announced:
        return frame.merit.headed == best.merit.headed
    return best.merit.has_times and frame.merit == best.merit
