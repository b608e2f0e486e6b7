"""The roles that columns have before their content is searched: the user's, and those of trusted headings."""

import re
from collections.abc import Callable

from engine.errors import quoted
from engine.instances.columns import COLUMNS, ROLES
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column
from engine.instances.tables.cells.values import is_blank
from engine.instances.tables.choices import Choices
from engine.instances.tables.diagnostics import Diagnostics, listed
from engine.instances.tables.roles import headings
from engine.instances.tables.roles.contents import Contents
from engine.instances.tables.roles.frame import Frame

STATION = re.compile(r"(?i)(?:(?:work ?)?station|stn?|ws|s|op)?[ .#-]*([0-9]{1,9})(?:[.,]0+)?")
"""A station as people write it, such as 3, 'WS3' or 'Station 3'. The group is its number."""

_STOPPAGE_ROLES = ("mtbf", "mttr", "availability")
_NUMERIC_ROLES = {spec.role for spec in COLUMNS if spec.is_numeric}


def first_roles(frame: Frame, contents: Contents, choices: Choices, diagnostics: Diagnostics) -> list[Column]:
    """All the columns, with the roles that the user chose and those of the headings that can be trusted.

    A table with Bowline's own headings is read by those alone, unless the user asks for more. In any other
    table, a heading counts only if the column's content agrees with it.
    """
    columns = _with_choices(frame.columns, choices, diagnostics)
    passed_over = _times_to_pass_over(columns, frame, contents)
    if passed_over:
        diagnostics.note(
            f"Passed over, as hidden or as no time of a task: {listed(passed_over)}.",
            "--column time=HEADING takes one.",
        )
        columns = [column._replace(role="other") if column in passed_over else column for column in columns]

    wanted_roles = {"rating", "allowance"}  # Other headings for these count even beside Bowline's own.
    if choices.times_are or passed_over:
        wanted_roles.add("time")

    def is_trusted(column: Column) -> bool:
        if column.by == "choice" or column.role in (None, "other"):
            return True
        if column.by == "own" and column.role in (*_STOPPAGE_ROLES, "operators"):
            return _has_partner(column, columns) and _content_agrees(column, contents)
        if frame.is_own and column.by == "own":
            return True
        if frame.is_own and column.role not in wanted_roles:
            return False
        return _content_agrees(column, contents)

    return [c if is_trusted(c) else c._replace(role=None, kind="", label="", by="") for c in columns]


def _with_choices(columns: list[Column], choices: Choices, diagnostics: Diagnostics) -> list[Column]:
    """Give columns the roles that the user chose. Other columns lose those roles, except task and time."""
    columns = list(columns)
    for role, name in choices.columns:
        matches = _columns_called(name, columns)
        if len(matches) != 1:
            problem = "several columns" if matches else "no column"
            titles = listed(column for column in columns if column.title) or "missing"
            diagnostics.ask(
                f"it has {problem} {quoted(name)}. The headings are {titles}.",
                "A letter such as C also names a column.",
            )
        elif column := headings.chosen(matches[0], role):
            columns[column.position] = column
        else:
            diagnostics.ask(f"{quoted(role)} is no role of a column. The roles are {', '.join(ROLES)}.")
    taken = {column.role for column in columns if column.by == "choice"} - {"task", "time"}
    return [c._replace(role="other") if c.role in taken and c.by != "choice" else c for c in columns]


def _columns_called(name: str | int, columns: list[Column]) -> list[Column]:
    """The columns that the user means by a position, a heading or a letter. Closer matches go first."""
    if isinstance(name, int):
        return columns[name : name + 1]
    if exact := [c for c in columns if c.title == name]:
        return exact
    if in_any_case := [c for c in columns if c.title.casefold() == name.casefold()]:
        return in_any_case
    if by_letter := [c for c in columns if c.letter == name.upper()]:
        return by_letter
    return [c for c in columns if c.title and words.folded(c.title) == words.folded(name)]


def _has_partner(column: Column, columns: list[Column]) -> bool:
    """Operators mean something only beside a station, and a figure for stoppages only beside another."""
    partner_roles = {"station"} if column.role == "operators" else set(_STOPPAGE_ROLES) - {column.role}
    return any(other.role in partner_roles for other in columns)


def _content_agrees(column: Column, contents: Contents) -> bool:
    """Whether a column holds what its heading says."""
    if column.role == "time":
        return _holds_times(column, contents)
    texts = [text for text in contents.texts(column) if not is_blank(text)]

    def at_least_half(test: Callable[[str], object], total: int) -> bool:
        return 2 * sum(bool(test(text)) for text in texts) >= total

    if column.role == "station":
        # Under any heading but Bowline's own, blank cells count against the column.
        return at_least_half(STATION.fullmatch, len(texts) if column.by == "own" else len(contents.rows))
    if column.role == "operators":
        return at_least_half(lambda text: text.removesuffix(".0").isdecimal(), len(texts))
    if column.role in _NUMERIC_ROLES:
        return at_least_half(lambda text: text[0].isdigit() or text[0] in ".,+", len(texts))
    return True


def _holds_times(column: Column, contents: Contents) -> bool:
    if column.by == "own" and (contents.is_empty(column) or contents.share_timed(column) > 0):
        return True
    # Under a heading such as 'Model A', 0 and 1 only say whether the task applies.
    holds_ticks = bool(column.label) and column.by == "hint" and contents.is_flag(column)
    return contents.is_numeric(column) and not holds_ticks


def _times_to_pass_over(columns: list[Column], frame: Frame, contents: Contents) -> list[Column]:
    """The columns headed as times that seem not to be the tasks' times, provided that another remains."""
    headed = [c for c in columns if c.role == "time" and c.by != "choice" and not c.label]
    timed = [column for column in headed if _holds_times(column, contents)]
    unlikely = [column for column in timed if _is_no_task_time(column, frame, contents)]
    return unlikely if len(unlikely) < len(timed) else []


def _is_no_task_time(column: Column, frame: Frame, contents: Contents) -> bool:
    """Whether a column is hidden, repeats one cycle time for the whole line, or holds the time of day."""
    if column.position + 1 in frame.grid.hidden_columns:
        return True
    texts = list(filter(None, contents.texts(column)))
    if len(texts) <= 2:
        return False
    if column.kind == "cycle" and len(set(texts)) == 1:
        return True
    clocks = [text.zfill(8) for text in texts if ":" in text]
    return len(clocks) == len(texts) and clocks == sorted(set(clocks))
