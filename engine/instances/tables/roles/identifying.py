"""Which column holds the tasks' ids."""

from typing import NamedTuple

from engine.instances.tables.cells.grid import Column
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.ids import TaskIndex
from engine.instances.tables.roles.contents import COLUMNS_JUDGED, Contents, References
from engine.instances.tables.roles.frame import Frame
from engine.instances.tables.roles.headings import ID_ROLES

_MOST_HEADED = 5


class _IdFit(NamedTuple):
    """How well the columns of links fit one column that could hold the ids."""

    ids: Column
    references: References
    faults: int
    """Unknown names, and rows that name themselves. A column without any id has one more."""
    telling_arcs: int
    """The arcs that name any task but 0. So a column with a task 'Start' beats one in which that word means
    no task, but a 0 decides nothing."""

    @property
    def rank(self) -> tuple[int, int]:
        """The best fit has the lowest rank."""
        return self.faults, -self.telling_arcs


def candidates_in(columns: list[Column], contents: Contents) -> list[Column]:
    """The columns that could hold the ids. Those whose heading says so come first."""
    chosen = [column for column in columns if column.role == "task" and column.by == "choice"]
    if chosen:
        return chosen[:1]
    headed = []
    for role in ID_ROLES:
        headed += [column for column in columns if column.role == role and column.by != "choice"]
    unheaded = [column for column in columns[:COLUMNS_JUDGED] if not column.role]
    return headed[:_MOST_HEADED] + contents.could_be_ids(unheaded)


def referred_to(
    links: list[Column], candidates: list[Column], frame: Frame, diagnostics: Diagnostics
) -> Column | None:
    """The candidate that the columns of `links` refer to.

    Candidates without a heading are tried only if those with one fit badly.
    """
    headers = [row.cells for row in frame.header_rows]
    contents = Contents([row for row in frame.rows if row.cells not in headers], only_tasks=False)

    fits = [_fit(ids, links, contents) for ids in candidates if ids.role]
    fits.sort(key=lambda fit: fit.rank)
    if not fits or (fits[0].faults and fits[0].references.fitness <= 0.5):
        unheaded = [_fit(ids, links, contents) for ids in candidates if not ids.role]
        if fits:
            unheaded = [fit for fit in unheaded if fit.references.arcs]
        fits = sorted(fits + unheaded, key=lambda fit: fit.rank)
    if not fits:
        return None

    best, *rivals = fits
    for rival in rivals:
        both_have_arcs = best.references.arcs and rival.references.arcs
        if both_have_arcs and not rival.faults and rival.references.arcs != best.references.arcs:
            diagnostics.ask(
                f"the predecessors could refer to {best.ids.name} or to {rival.ids.name}.",
                f"Say which, as in --column task={rival.ids.letter}.",
            )
    return best.ids


def _fit(ids: Column, links: list[Column], contents: Contents) -> _IdFit:
    texts = contents.texts(ids)
    index = TaskIndex(texts)
    arcs = []
    unknown = 0
    for column in links:
        in_column = contents.references(column, index, thorough=True)
        arcs += in_column.arcs
        unknown += in_column.unknown
    references = References(arcs, unknown)
    faults = unknown + references.self_references
    if len(index) == 0:
        faults += 1
    return _IdFit(ids, references, faults, telling_arcs=sum(texts[named] != "0" for named, _ in arcs))


def unreferred(candidates: list[Column], columns: list[Column], contents: Contents) -> Column | None:
    """The ids of a table without precedences: the first likely column that tells all the tasks apart."""
    likely = _likely_ids(candidates, columns[:COLUMNS_JUDGED], contents)
    for column in likely:
        if contents.share_distinct(column) >= contents.share_filled(column):
            return column
    return likely[0] if likely else None


def _likely_ids(candidates: list[Column], columns: list[Column], contents: Contents) -> list[Column]:
    """The columns headed as ids; or else those with names or row numbers; or else one with numeric codes."""
    if headed := [c for c in candidates if c.role and contents.share_filled(c) >= 0.5]:
        return headed
    full = [c for c in columns if not c.role and contents.share_filled(c) >= 0.8]
    if names := [c for c in full if not contents.is_numeric(c) or contents.is_index(c)]:
        return names
    numeric = [c for c in columns if c.role in (None, "time") and contents.is_numeric(c)]
    if len(numeric) > 1:  # One must be left for the times.
        first = numeric[0]
        if first in candidates and all(map(str.isdecimal, contents.texts(first))):
            return [first]
    return []
