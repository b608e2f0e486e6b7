"""What a table's columns hold, whatever their headings say."""

import itertools
import re
from typing import NamedTuple

from engine import graph, limits
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column, Row
from engine.instances.tables.cells.values import is_blank, looks_timed
from engine.instances.tables.ids import TaskIndex, says_none

COLUMNS_JUDGED = 40
"""Ids, links and names are looked for only in this many columns, from the left."""

_MOST_CANDIDATES = 12
_GIVE_UP_AFTER = 20
"""A column clearly holds no links once its unknown names exceed twice the known ones by this many."""
_FRACTION = re.compile(r"0[.,][0-9]*[1-9][0-9]*")


class References(NamedTuple):
    """What a column gives when its cells are read as lists of the ids in another column."""

    arcs: list[tuple[int, int]]
    """Pairs of the row that is named and the row that names it."""
    unknown: int
    """How many names belong to no task."""
    empty: int = 0
    """How many cells name no task."""
    lists: int = 0
    """How many cells name several tasks."""

    @property
    def share_known(self) -> float:
        """The share of the names that belong to a task."""
        return len(self.arcs) / max(1, len(self.arcs) + self.unknown)

    @property
    def share_upwards(self) -> float:
        """The share of the arcs that name a row higher in the table, as predecessors usually do."""
        return sum(named < naming for named, naming in self.arcs) / max(1, len(self.arcs))

    @property
    def self_references(self) -> int:
        """How often a row names itself."""
        return sum(named == naming for named, naming in self.arcs)

    @property
    def fitness(self) -> float:
        """The share of the names that belong to another row's task. It is 1 for a column with no names."""
        name_count = len(self.arcs) + self.unknown
        if not name_count:
            return 1.0
        return (len(self.arcs) - self.self_references) / name_count

    @property
    def acyclic(self) -> bool:
        """Whether the arcs form no cycle."""
        size = 1 + max(map(max, self.arcs), default=0)
        return len(graph.topological_order(size, self.arcs)) == size


class _CellCounts(NamedTuple):
    timed: int
    """The cells that could be times."""
    other: int
    """The cells that hold anything else, and are not blank."""


def _could_be_task(row: Row) -> bool:
    """Whether a row is neither a title, which has one cell, nor a total."""
    texts = row.filled
    if len(texts) + len(row.borrowed) <= 1:
        return False
    return not any(words.is_only("total", text, "time") for text in texts[:2])


class Contents:
    """Judges a table's columns by the cells in them."""

    def __init__(self, rows: list[Row], most_rows: int = 2 * limits.TASKS, only_tasks: bool = True) -> None:
        """With `only_tasks`, titles and totals are left out, unless no other rows remain."""
        self.rows = [row for row in rows[:most_rows] if row.filled]
        if only_tasks:
            task_rows = [row for row in self.rows if _could_be_task(row)]
            if task_rows:
                self.rows = task_rows
        self._texts: dict[int, list[str]] = {}
        self._counts: dict[int, _CellCounts] = {}

    def texts(self, column: Column) -> list[str]:
        """A column's text in each of the rows."""
        if column.position not in self._texts:
            self._texts[column.position] = [row.text(column) for row in self.rows]
        return self._texts[column.position]

    def _cell_counts(self, column: Column) -> _CellCounts:
        if column.position not in self._counts:
            cells = [row.cell(column) for row in self.rows]
            untimed = [cell for cell in cells if not looks_timed(cell)]
            self._counts[column.position] = _CellCounts(
                timed=len(cells) - len(untimed), other=sum(not is_blank(cell) for cell in untimed)
            )
        return self._counts[column.position]

    def _share_of_rows(self, count: int) -> float:
        return count / max(1, len(self.rows))

    def is_empty(self, column: Column) -> bool:
        """Whether all of a column's cells are blank."""
        return self._cell_counts(column) == _CellCounts(timed=0, other=0)

    def is_numeric(self, column: Column) -> bool:
        """Whether a column is not empty, and at least half of its values could be times."""
        counts = self._cell_counts(column)
        return counts.timed > 0 and counts.timed >= counts.other

    def share_timed(self, column: Column) -> float:
        """The share of the rows whose cell in this column could be a time."""
        return self._share_of_rows(self._cell_counts(column).timed)

    def share_filled(self, column: Column) -> float:
        """The share of the rows that have text in this column."""
        return self._share_of_rows(sum(map(bool, self.texts(column))))

    def share_distinct(self, column: Column) -> float:
        """The number of different texts in a column, as a share of the rows."""
        return self._share_of_rows(len(set(self.texts(column)) - {""}))

    def is_flag(self, column: Column) -> bool:
        """Whether a column holds nothing but 0 and 1."""
        return set(self.texts(column)) <= {"", "0", "1"}

    def is_index(self, column: Column) -> bool:
        """Whether a column numbers the rows: from 0 or 1, or as 10, 20, 30.

        Five numbers or more may be in any order. Fewer could form such a series by chance.
        """
        texts = [text.removesuffix(".0").removesuffix(".") for text in self.texts(column) if text]
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
        if len(numbers) < max(2, 0.8 * len(texts)):
            return False
        if len(numbers) > 4:
            numbers.sort()
        steps = [following - number for number, following in itertools.pairwise(numbers)]
        step = steps[0]
        return step in (1, 10) and numbers[0] in (0, step) and steps.count(step) >= 0.8 * len(steps)

    def could_be_ids(self, columns: list[Column]) -> list[Column]:
        """The first few of the columns that tell most rows apart, and hold no measurement such as 0.5."""
        return list(itertools.islice(filter(self._could_be_id_column, columns), _MOST_CANDIDATES))

    def _could_be_id_column(self, column: Column) -> bool:
        return (
            self.share_filled(column) >= 0.8
            and self.share_distinct(column) >= 0.6
            and not any(map(_FRACTION.fullmatch, self.texts(column)))
        )

    def references(self, column: Column, index: TaskIndex, thorough: bool = False) -> References:
        """Read a column's cells as lists of the ids in `index`.

        Unless `thorough`, it stops early on a column that clearly holds something else.
        """
        arcs: list[tuple[int, int]] = []
        unknown = empty = lists = 0
        for naming, text in enumerate(self.texts(column)):
            tasks, unknown_names = index.leniently(text)
            arcs += [(named, naming) for named in tasks]
            unknown += len(unknown_names)
            if len(tasks) > 1:
                lists += 1
            names_nothing = not tasks and not unknown_names
            # A 0 in the row of task 0 means no task.
            if names_nothing or (tasks == [naming] and says_none(text)):
                empty += 1
            if len(arcs) > limits.ARCS or (not thorough and unknown > _GIVE_UP_AFTER + 2 * len(arcs)):
                break
        return References(arcs, unknown, empty, lists)
