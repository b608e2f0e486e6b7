"""Columns whose cells are lists of ids: predecessors and successors."""

import re
from enum import IntEnum
from typing import NamedTuple

from engine.instances.tables.cells.grid import Column
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.ids import TaskIndex, says_none
from engine.instances.tables.roles.contents import COLUMNS_JUDGED, Contents, References
from engine.instances.tables.roles.headings import ID_ROLES, LINK_ROLES

_MOSTLY = 0.75
_FEW = 0.1
_LEAST_NAMED = 3
"""Numbers are surely links only if they name at least this many different tasks."""
_LEAST_NAMED_BESIDE_HEADING = 4
"""The same, where the ids' heading is understood. Then a heading for links should be understood too."""
_LIST = re.compile(r"^\[|[0-9](; ?|, )[0-9]")
"""Matches a list, and never a single number."""


class _Certainty(IntEnum):
    NO = 0
    MAYBE = 1
    SURELY = 2


class _LinkFit(NamedTuple):
    """How well a column reads as lists of the ids in another."""

    certainty: _Certainty
    ids: Column
    column: Column
    references: References

    @property
    def evidence(self) -> tuple[float, ...]:
        """Two fits with equal evidence could both be meant."""
        return self.certainty, self.references.fitness, self.references.acyclic

    @property
    def rank(self) -> tuple[float, ...]:
        """The best fit has the highest rank. Predecessors break a tie, and then more arcs do."""
        return *self.evidence, self.column.role == "predecessors", len(self.references.arcs)


def sifted(columns: list[Column], contents: Contents) -> list[Column]:
    """The columns, after taking the role from those that are headed as links but name no tasks.

    The user's choice and Bowline's own heading for predecessors always stay. If no column fits, the first
    stays too. Its cells are then reported, and the tasks are not taken for a sequence.
    """
    links = [column for column in columns if column.role in LINK_ROLES]
    if len(links) < 2:
        return columns
    possible_ids = [column for column in columns[:COLUMNS_JUDGED] if column.role in (None, *ID_ROLES)]
    indices = [TaskIndex(contents.texts(column)) for column in contents.could_be_ids(possible_ids)]
    certain = [c for c in links if c.by == "choice" or (c.by == "own" and c.role == "predecessors")]

    def stays(column: Column) -> bool:
        if column in certain:
            return True
        if column.by == "hint" and any(other.role == column.role for other in certain):
            return False
        return any(contents.references(column, index).fitness >= 0.5 for index in indices)

    dropped = [column for column in links if not stays(column)]
    if dropped == links:
        dropped = links[1:]
    return [column._replace(role=None, by="") if column in dropped else column for column in columns]


def continued(column: Column, beside: list[Column], contents: Contents, index: TaskIndex) -> list[Column]:
    """A column of links, and those of the columns `beside` it in which its lists go on, one id to a cell."""
    columns = [column]
    for following in beside:
        if following.role or contents.is_empty(following):
            break
        if _starts_after_gap(contents.texts(columns[-1]), contents.texts(following), index):
            break
        if contents.references(following, index).fitness < _MOSTLY:
            break
        columns.append(following._replace(role=column.role, by="content"))
    return columns


def _starts_after_gap(left_texts: list[str], right_texts: list[str], index: TaskIndex) -> bool:
    """Whether any row names no task on the left but something on the right. A list has no such gaps."""
    for left, right in zip(left_texts, right_texts, strict=True):
        if says_none(left) and index.find(left) is None and not says_none(right):
            return True
    return False


def by_content(
    columns: list[Column], candidates: list[Column], contents: Contents, diagnostics: Diagnostics
) -> tuple[Column, list[Column]] | None:
    """The column of ids and the columns that list them, where no heading names the links.

    `candidates` are the columns that could hold the ids. Lists that point down the table are successors.
    """
    fits = []
    for ids in candidates:
        fits += _fits(columns, ids, contents)
    if not fits:
        return None
    best = max(fits, key=lambda fit: fit.rank)
    column = best.column
    if best.certainty == _Certainty.MAYBE:
        diagnostics.ask(
            f"the numbers in {column.name} could be {column.role}, or something else.",
            f"Say --column {column.role}={column.letter}, or --column ignore={column.letter}.",
        )
        return best.ids, []
    index = TaskIndex(contents.texts(best.ids))
    links = continued(column, columns[column.position + 1 :], contents, index)
    _ask_about_rivals(best, fits, links, diagnostics)
    return best.ids, links


def _fits(columns: list[Column], ids: Column, contents: Contents) -> list[_LinkFit]:
    """A fit for each column that may list these ids."""
    index = TaskIndex(contents.texts(ids))
    ids_are_numbers = contents.is_numeric(ids)
    least_named = _LEAST_NAMED_BESIDE_HEADING if ids.role else _LEAST_NAMED
    least_variety = max(len(contents.rows) / 3, least_named)
    fits = []
    for column in columns[:COLUMNS_JUDGED]:
        if column.position == ids.position:
            continue
        if column.position < ids.position and contents.is_index(column):
            continue
        role_can_change = column.by == "hint" and (column.role in ID_ROLES or not ids_are_numbers)
        if column.role and not role_can_change:
            continue
        references = contents.references(column, index)
        if not references.arcs or references.fitness < 0.5:
            continue
        certainty = _Certainty.SURELY
        if ids_are_numbers and not any(map(_LIST.search, contents.texts(column))):
            certainty = _certainty_of_numbers(references, least_variety)
        if certainty != _Certainty.NO:
            role = "successors" if references.share_upwards < _FEW else "predecessors"
            fits.append(_LinkFit(certainty, ids, column._replace(role=role, by="content"), references))
    return fits


def _certainty_of_numbers(references: References, least_variety: float) -> _Certainty:
    """How sure it is that a column of plain numbers holds links.

    Any small numbers look like numbered tasks. Real links also leave a first task without one, name at
    least `least_variety` different tasks, and point one way or at least form no cycle.
    """
    if not references.empty:
        return _Certainty.NO
    has_lists = references.lists > 0
    points_one_way = not _FEW < references.share_upwards < 1 - _FEW
    is_varied = has_lists or len({named for named, _ in references.arcs}) >= least_variety
    is_mostly_known = references.share_known >= _MOSTLY
    if is_varied and is_mostly_known and (points_one_way or (has_lists and references.acyclic)):
        return _Certainty.SURELY
    if has_lists or points_one_way or (references.acyclic and not references.unknown):
        return _Certainty.MAYBE
    return _Certainty.NO


def _ask_about_rivals(
    best: _LinkFit, fits: list[_LinkFit], links: list[Column], diagnostics: Diagnostics
) -> None:
    """Ask the user about each fit that is as good as the best, and gives other precedences."""
    arcs = set(best.references.arcs)
    reversed_arcs = {(naming, named) for named, naming in arcs}
    link_positions = {column.position for column in links}
    for rival in fits:
        if rival.evidence < best.evidence or set(rival.references.arcs) in (arcs, reversed_arcs):
            continue
        if rival.ids != best.ids and rival.column.position == best.column.position:
            diagnostics.ask(
                f"the {best.column.role} could refer to {best.ids.name} or to {rival.ids.name}.",
                f"Say which, as in --column task={best.ids.letter}.",
            )
        elif rival.ids == best.ids and rival.column.position not in link_positions:
            diagnostics.ask(
                f"{best.column.name} and {rival.column.name} could each hold the precedences.",
                f"Say which, as in --column {best.column.role}={best.column.letter}.",
            )
