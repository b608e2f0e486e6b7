"""Reads the order of the tasks: from their columns, from pairs or a matrix, or as they are listed."""

import itertools

from engine import graph, limits
from engine.errors import BowlineError, quoted
from engine.instances.tables.cells.grid import Column, Grid, Row
from engine.instances.tables.cells.values import refuse_date
from engine.instances.tables.choices import Choices
from engine.instances.tables.diagnostics import Diagnostics, listed
from engine.instances.tables.ids import TaskIndex
from engine.instances.tables.instance.tasks import TaskRows
from engine.instances.tables.links.links import MATRIX, Links
from engine.instances.tables.roles.linking import Linking
from engine.model import describe_cycle

Arcs = set[tuple[int, int]]


def precedences_of(
    tasks: list[TaskRows], linking: Linking, grid: Grid, choices: Choices, diagnostics: Diagnostics
) -> list[tuple[int, int]]:
    """Returns sorted pairs of task indices, the earlier task first. Cycles are reported."""
    if not linking.exists:
        return _listed_order(len(tasks), choices.order, diagnostics)
    if choices.order:
        diagnostics.note(
            f"The table has precedences of its own, so the order {quoted(choices.order)} was not used."
        )

    index = TaskIndex([task.id for task in tasks])
    arcs = _arcs_in_columns(tasks, index, linking, diagnostics)
    if linking.links:
        arcs |= _arcs_in_links(linking.links, linking.place, index, choices.direction, diagnostics)
    _check_count(len(arcs))
    precedences = sorted(arcs)

    first_column = linking.columns[0] if linking.columns else None
    for cycle in graph.cycles(len(tasks), precedences):
        members = [tasks[task] for task in cycle]
        diagnostics.add(members[0].row, first_column, _describe_cycle_in(grid, members))
    return precedences


def _listed_order(count: int, order: str | None, diagnostics: Diagnostics) -> list[tuple[int, int]]:
    """The precedences of a table that gives none."""
    if order == "free":
        return []
    if not order:
        diagnostics.note(
            "No precedences were found, so the tasks keep their listed order.",
            "--order free allows any order, and --precedences reads them from a second file.",
        )
    return list(itertools.pairwise(range(count)))


def _check_count(count: int) -> None:
    if count > limits.ARCS:
        raise BowlineError(f"it has more than {limits.ARCS:,} precedence relations, which is the limit.")


def _describe_cycle_in(grid: Grid, members: list[TaskRows]) -> str:
    lines = "columns" if grid.across else "rows"
    labels = ", ".join(grid.place(task.row.number).split()[1] for task in members)
    return f"{describe_cycle([task.id for task in members])} See {lines} {labels}."


def _arcs_in_columns(
    tasks: list[TaskRows], index: TaskIndex, linking: Linking, diagnostics: Diagnostics
) -> Arcs:
    """The precedences in the columns of predecessors and successors."""
    arcs: Arcs = set()
    if not linking.columns:
        return arcs
    word_for_none = _word_for_none(tasks, index, linking.columns[0])
    if word_for_none:
        diagnostics.note(f"{quoted(word_for_none)} was taken to mean none.")

    for number, task in enumerate(tasks):
        for row, column in itertools.product(task.rows, linking.columns):
            with diagnostics.on(row, column):
                refuse_date(row.cell(column), str(column.role))
                known, unknown = index.listed(row.text(column))
                if column.role == "predecessors":
                    arcs.update((other, number) for other in known)
                else:
                    arcs.update((number, other) for other in known)
                for name in set(unknown) - {word_for_none}:
                    diagnostics.add(row, column, _describe_unknown(name, row, column))
        _check_count(len(arcs))
    return arcs


def _describe_unknown(name: str, row: Row, column: Column) -> str:
    problem = f"the {str(column.role).removesuffix('s')} {quoted(name)} is unknown."
    if isinstance(row.cell(column), float) and ("." in name or len(name) > 3):
        problem += " The spreadsheet may have turned a list into a number."
    return problem


def _word_for_none(tasks: list[TaskRows], index: TaskIndex, column: Column) -> str | None:
    """Finds a word that means 'none' in a language that Bowline does not know.

    Some task has to come first. So if no cell is empty, and just one word is not a task, it means none.
    """
    strange: set[str] = set()
    for task in tasks:
        known, unknown = index.leniently(task.row.text(column))
        if bool(known) == bool(unknown):
            return None  # The cell is empty, or has the word beside a task.
        strange.update(unknown)
    if len(strange) != 1 or len(tasks) < 3:
        return None
    word = strange.pop()
    return word if word.isalpha() and len(word) > 2 else None


def _arcs_in_links(
    links: Links, place: str, index: TaskIndex, direction: str | None, diagnostics: Diagnostics
) -> Arcs:
    """The precedences in pairs or a matrix, which `place` names in words.

    People write these either way round. Where nothing says which way, the listed order decides.
    """
    arcs: Arcs = set()
    unknown: list[str] = []
    for left, right in links.pairs:
        left_tasks, left_unknown = index.listed(left)
        right_tasks, right_unknown = index.listed(right)
        unknown += left_unknown + right_unknown
        _check_count(len(arcs) + len(left_tasks) * len(right_tasks))
        arcs.update(itertools.product(left_tasks, right_tasks))

    if unknown:
        diagnostics.ask(f"{place} names tasks that the table lacks: {listed(dict.fromkeys(unknown))}.")
    if _counts_from_zero(links, arcs, index):
        diagnostics.ask(
            f"{place} seems to count the tasks from 0, and the table counts them from 1. Number both alike."
        )
    if links.strays:
        diagnostics.ask(f"among the precedences in {place} stands {listed(dict.fromkeys(links.strays))}.")

    if direction:
        is_backward = direction == "backward"
    else:
        is_backward = not links.directed and bool(arcs) and all(left > right for left, right in arcs)
    _report_direction(links, place, is_backward, is_chosen=bool(direction), diagnostics=diagnostics)
    if is_backward:
        return {(right, left) for left, right in arcs}
    return arcs


def _counts_from_zero(links: Links, arcs: Arcs, index: TaskIndex) -> bool:
    """Whether the table's ids are 1 to n, while the links name a task 0 and never task n."""
    count = len(index.ids)
    if list(index.ids) != [str(number) for number in range(1, count + 1)]:
        return False
    names_last_task = str(count) in links.sides or any(count - 1 in arc for arc in arcs)
    return "0" in links.sides and not names_last_task


def _report_direction(
    links: Links, place: str, is_backward: bool, is_chosen: bool, diagnostics: Diagnostics
) -> None:
    """Notes where the links stand and, unless their headings say so, which way they were read."""
    opening = f"The precedences are {links.form} in {place}"
    if links.directed and not is_backward:
        diagnostics.note(f"{opening}.")
        return
    earlier = "a row's task" if links.form == MATRIX else "the first"
    later = "a column's task" if links.form == MATRIX else "the second"
    if is_backward:
        earlier, later = later, earlier
    opposite = "forward" if is_backward else "backward"
    flag = "" if is_chosen else f"--direction {opposite} turns them round."
    diagnostics.note(f"{opening}: {earlier} comes before {later}.", flag)
