"""Where the precedences are: in the table's columns, elsewhere in its file, or in a second file.

Throughout, `candidates` are the columns that could hold the tasks' ids.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engine import graph, limits
from engine.errors import quoted
from engine.instances.tables import words
from engine.instances.tables.cells.graphviz import Graph
from engine.instances.tables.cells.grid import Column, Grid, Row
from engine.instances.tables.diagnostics import Diagnostics, listed
from engine.instances.tables.ids import TaskIndex
from engine.instances.tables.links.links import MATRIX, Links, graph_links
from engine.instances.tables.links.matrix import matrix_in
from engine.instances.tables.links.pairs import pairs_in
from engine.instances.tables.roles import identifying, link_columns
from engine.instances.tables.roles.contents import COLUMNS_JUDGED, Contents
from engine.instances.tables.roles.frame import Frame
from engine.instances.tables.roles.headings import LINK_ROLES

_GAPS_TRIED = 4
_LARGEST_SHARE_UNKNOWN = 0.2
_OPENING_CELLS = 10


class Source(NamedTuple):
    """A place other than the table that may hold the precedences."""

    name: str
    """What messages call it."""
    readings: Sequence[Grid | Graph]
    """Its sheets, or the ways to split its text."""
    announced: bool = True
    """Whether the user or a heading says that it holds the precedences."""


class Linking(NamedTuple):
    """Where a table has its ids and its precedences."""

    ids: Column | None = None
    columns: Sequence[Column] = ()
    """The columns of predecessors and of successors."""
    links: Links | None = None
    """The precedences that are not in such columns."""
    place: str = ""
    """Where those links stand, in words."""
    end: int | None = None
    """Where the tasks' rows end, if the links stand under them."""
    positions: frozenset[int] = frozenset()
    """The table's own columns that hold the links."""

    @property
    def exists(self) -> bool:
        """Whether a place for the precedences was found."""
        return bool(self.columns or self.links)


def find_links(
    frame: Frame,
    columns: list[Column],
    contents: Contents,
    sheets: list[Grid],
    second: Source | None,
    search: bool,
    diagnostics: Diagnostics,
) -> Linking:
    """Find a table's ids and its precedences.

    `sheets` are the workbook's other sheets, and `second` is a file of precedences that the user gives.
    Without `search`, only that file and the headings are followed.
    """
    candidates = identifying.candidates_in(columns, contents)
    linking = None
    if second:
        linking = _in_source(second, candidates, contents)
        if not linking:
            diagnostics.ask(f"{second.name} holds no pairs, matrix or graph of this table's tasks.")
    if any(column.role in LINK_ROLES for column in columns):
        headed = _by_heading(frame, columns, candidates, contents, diagnostics)
        if linking:
            return headed._replace(links=linking.links, place=linking.place)
        return headed
    if search and not second:
        linking = _search(frame, columns, candidates, contents, sheets, diagnostics)
    if linking:
        return linking
    return Linking(ids=identifying.unreferred(candidates, columns, contents))


def _by_heading(
    frame: Frame,
    columns: list[Column],
    candidates: list[Column],
    contents: Contents,
    diagnostics: Diagnostics,
) -> Linking:
    """The columns that are headed as links, with the untitled ones in which their lists go on."""
    headed = [column for column in columns if column.role in LINK_ROLES]
    ids = identifying.referred_to(headed, candidates, frame, diagnostics)
    index = TaskIndex(contents.texts(ids) if ids else [])
    if frame.header and frame.grid.delimiter != " ":
        # Between delimiters, a cell beyond the header is a sign that its row has shifted.
        columns = columns[: len(frame.header_rows[-1].cells)]
    links = []
    for column in headed:
        untitled = list(itertools.takewhile(lambda c: not c.title, columns[column.position + 1 :]))
        links += link_columns.continued(column, untitled, contents, index)
    return Linking(ids, columns=links)


def _search(
    frame: Frame,
    columns: list[Column],
    candidates: list[Column],
    contents: Contents,
    sheets: list[Grid],
    diagnostics: Diagnostics,
) -> Linking | None:
    """Look for precedences that no column's heading names. The first place that has them is used."""
    if linking := _under_table(frame, columns):
        return linking
    if linking := _in_side_matrix(frame, candidates, contents):
        return linking
    if linking := _in_side_pairs(frame, columns, candidates, contents):
        return linking
    if ids_and_links := link_columns.by_content(columns, candidates, contents, diagnostics):
        ids, links = ids_and_links
        return Linking(ids, columns=links)
    return _on_sheets(sheets, candidates, contents, diagnostics)


def _under_table(frame: Frame, columns: list[Column]) -> Linking | None:
    """Pairs or a matrix after a gap, which is a row with at most one cell."""
    rows = frame.rows
    is_wide = [len(row.filled) > 1 for row in rows[: 2 * limits.TASKS]]
    gaps = [n for n in range(2, len(is_wide)) if is_wide[n - 1] and not is_wide[n]]
    for gap in gaps[:_GAPS_TRIED]:
        contents = Contents(rows[:gap])
        source = Source("the rows under the table", [Grid(rows[gap:])], announced=False)
        if linking := _in_source(source, identifying.candidates_in(columns, contents), contents):
            return linking._replace(end=gap)
    return None


def _in_side_matrix(frame: Frame, candidates: list[Column], contents: Contents) -> Linking | None:
    """A matrix in the tasks' own rows."""
    rows = frame.header_rows[-1:] + contents.rows
    for ids in candidates:
        links = matrix_in(rows, TaskIndex(contents.texts(ids)))
        if links and ids.position not in links.positions:
            if frame.grid.across:  # Undo the turn, so that the pairs are as the user sees the matrix.
                links = links._replace(pairs=[(right, left) for left, right in links.pairs])
            return Linking(ids, links=links, place="the table", positions=links.positions)
    return None


def _in_side_pairs(
    frame: Frame, columns: list[Column], candidates: list[Column], contents: Contents
) -> Linking | None:
    """Pairs in the first two neighbouring columns with headings such as From and To."""
    for left, right in itertools.pairwise(columns[:COLUMNS_JUDGED]):
        if words.is_only("first", left.title, "task") and words.is_only("second", right.title, "task"):
            rows = frame.grid.rows[frame.header.start :]
            grid = Grid([Row(row.number, [row.cell(left), row.cell(right)]) for row in rows])
            others = [column for column in candidates if column not in (left, right)]
            linking = _in_source(Source(f"{left.name} and {right.name}", [grid]), others, contents)
            if not linking:
                return None
            return linking._replace(positions=frozenset((left.position, right.position)))
    return None


def _on_sheets(
    sheets: list[Grid], candidates: list[Column], contents: Contents, diagnostics: Diagnostics
) -> Linking | None:
    """The precedences on the first sheet that has any. The user is asked if the sheets disagree."""
    linkings = {}
    for grid in sheets:
        first_row = next((row.filled for row in grid.rows if row.filled), [])
        announced = any(map(_mentions_links, [grid.sheet, *first_row[:_OPENING_CELLS]]))
        source = Source(f"the sheet {quoted(grid.sheet)}", [grid], announced)
        if linking := _in_source(source, candidates, contents):
            linkings[grid.sheet] = linking
        elif announced and first_row:
            diagnostics.ask(
                f"{source.name} could not be read as pairs or a matrix of this table's tasks.",
                "--order reads the table without it.",
            )
    versions = {frozenset(linking.links.pairs) for linking in linkings.values() if linking.links}
    if len(versions) > 1:
        diagnostics.ask(
            f"the sheets {listed(linkings)} could each hold the precedences. Give the right one as a second "
            "file.",
            "That is --precedences.",
        )
    return next(iter(linkings.values()), None)


def _mentions_links(text: str) -> bool:
    return any(words.has(role, text) for role in LINK_ROLES)


def _in_source(source: Source, candidates: list[Column], contents: Contents) -> Linking | None:
    """The reading of a source, and the ids, that leave the smallest share of names unknown.

    Between two that are equal in this, one that has pairs is better.
    """
    best = None
    least_flaws = (math.inf, True)
    for ids in candidates:
        index = TaskIndex(contents.texts(ids))
        for links in _readings(source, index):
            share_unknown = links.share_unknown(index)
            flaws = (share_unknown, not links.pairs)
            if flaws < least_flaws and (source.announced or _are_precedences(links, index)):
                best = Linking(ids, links=links, place=source.name)
                least_flaws = flaws
                if share_unknown == 0 and links.pairs:
                    return best
    return best


def _readings(source: Source, index: TaskIndex) -> Iterator[Links]:
    """Each way to read a source. A matrix goes before pairs, since its 1s could pass for task 1."""
    for reading in source.readings:
        if isinstance(reading, Graph):
            yield graph_links(reading, index)
    tables = [reading.unmerged().rows for reading in source.readings if isinstance(reading, Grid)]
    for find in (matrix_in, pairs_in):
        for rows in tables:
            if links := find(rows, index):
                yield links


def _are_precedences(links: Links, index: TaskIndex) -> bool:
    """Whether links that nothing announces are precedences.

    They must mostly name known tasks. Pairs that nothing gives a direction must also form no cycle.
    """
    if links.share_unknown(index) > _LARGEST_SHARE_UNKNOWN:
        return False
    arcs = list(itertools.islice(_arcs(links, index), limits.ARCS))
    if not arcs:
        return False
    return links.directed or links.form == MATRIX or not graph.cycles(len(index.ids), arcs, most=1)


def _arcs(links: Links, index: TaskIndex) -> Iterator[tuple[int, int]]:
    for left, right in links.pairs:
        left_tasks, _ = index.leniently(left)
        right_tasks, _ = index.leniently(right)
        yield from itertools.product(left_tasks, right_tasks)
