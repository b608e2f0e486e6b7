"""Gives every column its role: from the user's choices, then the headings, then the content."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from engine import limits
from engine.errors import BowlineError
from engine.instances.columns import COLUMNS, IGNORE
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column, Grid, Row
from engine.instances.tables.choices import Choices
from engine.instances.tables.diagnostics import Diagnostics, listed
from engine.instances.tables.ids import TaskIndex, check_task_count, says_none
from engine.instances.tables.roles import link_columns, mix
from engine.instances.tables.roles.contents import COLUMNS_JUDGED, Contents
from engine.instances.tables.roles.frame import Frame
from engine.instances.tables.roles.headings import ID_ROLES
from engine.instances.tables.roles.hints import first_roles
from engine.instances.tables.roles.linking import Linking, Source, find_links
from engine.instances.tables.roles.timing import Timing, find_times

_READING_ROLES = ("rating", "allowance")
_SINGLE_ROLES = tuple(spec.role for spec in COLUMNS if not spec.repeatable and spec.role not in ID_ROLES)
_PLURALS = {spec.role: spec.plural for spec in COLUMNS if spec.plural}
_ROWS_SEARCHED_FOR_MIX = 100
_NAME_LETTERS = 4
"""A column whose texts are on average longer than this may hold the tasks' names."""


@dataclass(frozen=True)
class Roles:
    """What each column of a table is used for."""

    columns: list[Column]
    """All of them. Those that are not used have no role."""
    linking: Linking
    timing: Timing
    rows: list[Row]
    """Those under the header that may be tasks."""
    loose: frozenset[int]
    """The numbers of the rows that no precedence touches. Any other is a task, whatever it is called."""

    @cached_property
    def one(self) -> dict[str | None, Column]:
        """The first column of each role."""
        return {column.role: column for column in reversed(self.columns)}


def assign_roles(
    frame: Frame, sheets: list[Grid], second: Source | None, choices: Choices, diagnostics: Diagnostics
) -> Roles:
    """Finds the ids and the precedences, then the times, and then settles the other columns.

    `sheets` are the workbook's other visible ones, and `second` is a file of precedences.
    """
    contents = Contents(frame.rows)
    columns = link_columns.sifted(first_roles(frame, contents, choices, diagnostics), contents)

    linking = find_links(frame, columns, contents, sheets, second, not choices.order, diagnostics)
    rows = frame.rows[: linking.end]
    _check_length(rows, linking)
    if linking.end is not None:
        contents = Contents(rows)
    loose = _loose_rows(rows, linking)
    columns = _with_links(columns, linking)

    def find_mix(time_columns: list[Column]) -> mix.Mix | None:
        return mix.in_file(time_columns, frame.grid, _rows_around(frame, rows, loose), sheets)

    timing = find_times(columns, contents, choices, find_mix, diagnostics)
    columns = _updated(columns, timing.columns)

    _refuse_two_sided(frame, columns, contents, diagnostics)
    if not frame.is_own:
        evident = _unit_columns(columns, contents, timing.columns) + _name_columns(columns, contents)
        columns = _updated(columns, evident)
    columns = _without_unused(frame, columns, timing, diagnostics)
    _report_inferred(frame, columns, diagnostics)
    _report_unused(frame, columns, contents, diagnostics)
    return Roles(columns=columns, linking=linking, timing=timing, rows=rows, loose=loose)


def _updated(columns: list[Column], changed: Iterable[Column]) -> list[Column]:
    """The columns, with each changed one in place of the one at its position."""
    by_position = {column.position: column for column in changed}
    return [by_position.get(column.position, column) for column in columns]


def _with_links(columns: list[Column], linking: Linking) -> list[Column]:
    """Marks the columns of the ids and the precedences. Any other column headed as a task holds names."""
    changed = [column._replace(role="name") for column in columns if column.role == "task"]
    changed += linking.columns
    changed += [columns[position]._replace(role="links", by="") for position in linking.positions]
    if linking.ids:
        changed.append(linking.ids._replace(role="task", by=linking.ids.by or "content"))
    return _updated(columns, changed)


def _check_length(rows: list[Row], linking: Linking) -> None:
    """Refuses a table that is far too long, before each row is judged. A task may take many rows."""
    filled = [row for row in rows if any(row.cells)]
    if len(filled) > limits.TASK_ROWS:
        raise BowlineError(f"it has more than {limits.TASK_ROWS:,} rows, which is the limit.")
    different_ids = {row.text(linking.ids) for row in filled}
    check_task_count(len(different_ids) // 2)


def _loose_rows(rows: list[Row], linking: Linking) -> frozenset[int]:
    """The numbers of the rows that name no other task, and that no other task names."""
    index = TaskIndex([row.text(linking.ids) for row in rows])
    texts = {row.text(column) for row in rows for column in linking.columns}
    if linking.links:
        texts |= linking.links.sides

    named_tasks: set[int] = set()
    for text in texts:
        known, _ = index.leniently(text)
        named_tasks.update(known)
    empty_lists = {text for text in texts if says_none(text) and index.find(text) is None}

    loose = set()
    for task, row in enumerate(rows):
        if task not in named_tasks and all(row.text(column) in empty_lists for column in linking.columns):
            loose.add(row.number)
    return frozenset(loose)


def _rows_around(frame: Frame, rows: list[Row], loose: frozenset[int]) -> list[Row]:
    """The rows that could hold a mix: those over the header, and loose ones at the table's ends."""
    filled = [row for row in rows if row.filled]
    last_linked = max((row.number for row in filled if row.number not in loose), default=0)
    last_rows = filled[1:][-_ROWS_SEARCHED_FOR_MIX:]
    ends = filled[:1] + [row for row in last_rows if row.number > last_linked]
    return frame.above[-_ROWS_SEARCHED_FOR_MIX:] + [row for row in ends if row.number in loose]


def _refuse_two_sided(
    frame: Frame, columns: list[Column], contents: Contents, diagnostics: Diagnostics
) -> None:
    """Reports a column of L, R and E, which stand for the left, the right and either side of a line."""
    for column in columns[:COLUMNS_JUDGED]:
        if column.role not in (None, "other"):
            continue
        sides = {text.upper() for text in contents.texts(column) if text}
        if sides not in ({"L", "R"}, {"L", "R", "E"}):
            continue
        text = f"{column.name} looks like the sides of a two-sided line. Bowline balances one-sided lines."
        if frame.is_own:
            diagnostics.note(text)
        else:
            diagnostics.ask(text, f"--column ignore={column.letter} reads it as one.")


def _without_role(columns: list[Column]) -> list[Column]:
    return [column for column in columns[:COLUMNS_JUDGED] if not column.role]


def _unit_columns(columns: list[Column], contents: Contents, time_columns: list[Column]) -> list[Column]:
    """The columns that hold nothing but units, if the times' headings give none."""
    if not time_columns or any(column.unit for column in time_columns):
        return []
    unit_columns = []
    for column in _without_role(columns):
        texts = {words.folded(text) for text in contents.texts(column) if text}
        if not texts or not texts <= words.units().keys():
            continue
        # A single letter could be anything, unless it stands right after the time.
        if max(map(len, texts)) > 1 or column.position == time_columns[-1].position + 1:
            unit_columns.append(column._replace(role="unit", by="content"))
    return unit_columns


def _name_columns(columns: list[Column], contents: Contents) -> list[Column]:
    """The first column whose texts look like the tasks' names, if no heading gives the names."""
    if any(column.role == "name" for column in columns):
        return []
    for column in contents.could_be_ids(_without_role(columns)):
        letters = sum(map(len, contents.texts(column)))
        if letters > _NAME_LETTERS * len(contents.rows) and not contents.is_numeric(column):
            return [column._replace(role="name", by="content")]
    return []


def _without_unused(
    frame: Frame, columns: list[Column], timing: Timing, diagnostics: Diagnostics
) -> list[Column]:
    """Takes the role from every column that is not used, and leaves one in each role that allows only one."""
    dropped = [
        column
        for column in columns
        if column.role in ("other", IGNORE, "id", "time") and column not in timing.columns
    ]
    for_readings = [column for column in columns if column.role in _READING_ROLES]
    if for_readings and timing.times_are != "readings":
        dropped += for_readings
        diagnostics.note(
            f"{listed(for_readings)} would apply to stopwatch readings; the times were taken as they stand.",
            "--times-are readings changes that.",
        )

    for role in ("predecessors", *_SINGLE_ROLES):
        rivals = [column for column in columns if column.role == role and column not in dropped]
        dropped += _surplus(role, rivals, diagnostics)

    # Of several names, the user's choice is kept, or else the one that is headed as a name.
    names = [column for column in columns if column.role == "name"]
    names.sort(key=lambda column: (column.by != "choice", frame.columns[column.position].role != "name"))
    dropped += names[1:]
    return _updated(columns, [column._replace(role=None) for column in dropped])


def _surplus(role: str, rivals: list[Column], diagnostics: Diagnostics) -> list[Column]:
    """Of the columns with one role, those to drop. It is a problem if two of them are certain."""
    is_single = role in _SINGLE_ROLES
    certain = [column for column in rivals if column.by == "own" or (column.by == "choice" and is_single)]
    if len(certain) > 1:
        diagnostics.ask(
            f"the columns {certain[0].name} and {certain[1].name} mean the same. Keep one.",
            f"--column {role}={certain[0].letter} chooses.",
        )
        return []
    if is_single and len(rivals) > 1:
        return [column for column in rivals if column not in certain]
    return []


def _report_inferred(frame: Frame, columns: list[Column], diagnostics: Diagnostics) -> None:
    """Notes each role that came from a hint in a heading or from a column's content."""
    opening = "" if frame.header else "There is no header. "
    for by, how in (("hint", "By their headings"), ("content", "By their content")):
        groups: dict[str, list[Column]] = {}
        for column in columns:
            if column.role and column.by == by:
                groups.setdefault(column.role, []).append(column)
        phrases = [f"{listed(group)} as the {_PLURALS.get(role, role)}" for role, group in groups.items()]
        if phrases:
            diagnostics.note(
                f"{opening}{how}, Bowline read {'; '.join(phrases)}.", "--column says otherwise."
            )


def _report_unused(frame: Frame, columns: list[Column], contents: Contents, diagnostics: Diagnostics) -> None:
    """Notes the columns that were left out, where that could surprise the user."""

    def is_surprising(column: Column) -> bool:
        if column.role or column.by == "choice":
            return False
        headed = frame.columns[column.position]
        if headed.by == "own" and headed.role in ("time", *ID_ROLES):
            return False
        if column.title:
            return True
        return not frame.is_own and not contents.is_empty(column)

    unused = list(filter(is_surprising, columns))
    if unused:
        diagnostics.note(f"Columns not used: {listed(unused)}.")
