"""Finding a task table's header row, and what each column holds."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from engine.errors import BowlineError, quoted
from engine.instances.cells import UNIT_WORDS, narrowed, text_of
from engine.instances.grids import Grid

_TASK = "(task|operation|op|(work)?element|activity|step|job)s?"
_TIME = f"(mean|average|avg|standard|std|{_TASK}|process(ing)?)*(times?|duration)"
_ROLES = {
    "task": _TASK,
    "id": f"({_TASK})?(id|no|nr|num|number|code|#)",
    "name": f"({_TASK})?(name|description|desc)",
    "sd": "(time)?(sd|std|stdev|stddev|(standard|std)deviation|deviation|sigma)(oftime|time)?",
    "cv": "(time)?(cv|coefficientofvariation|variability)",
    "time": f"{_TIME}|mean",
    "cycle": "cycletime",
    "predecessors": "(immediate|direct)?(predecessors?|preds?|precedences?|precededby|preceding|dependson)"
    "(tasks?|ids?)?",
    "allowed": "(allowed|permitted|eligible)(work)?stations?|allowed",
    "station": "(current|today|todays)?(work)?station(no|number|today|#)?",
    "worker": "(current|today|todays)?(worker|operator)",
    "buffer": "buffers?(places)?(after)?",
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT = "|".join([*UNIT_WORDS, "%", r"[hm]{1,2}:[ms]{2}(?::ss)?"])
_UNIT_SUFFIX = re.compile(
    rf"(?i)[\s_,/-]+(?:in[\s_]+)?(?:decimal )?({_UNIT})\.?(?: ?(?:/|per |each) ?\w*\.?)?$"
)
_NOT_PEOPLE = {"min", "max", "avg", "average", "mean", "manual", "machine", "auto", "walk", "setup"}
_WORKER = re.compile(r"(?i)(?:task[\s_]*)?(?:time|duration)[\s_:-]+(.+)", re.DOTALL)
_ONE_WORD_WORKER = re.compile(rf"(?i)time[\s_]+(\w+)(?: ?\(({_UNIT})\))?")
_ROWS_SEARCHED = 100
REQUIRED = ("task", "time", "predecessors")


class Column(NamedTuple):
    position: int
    title: str
    role: str | None
    unit: str = ""
    """As written, in lower case: a word for a time unit, %, or a clock format such as m:ss."""
    worker: str = ""


@dataclass(frozen=True)
class Header:
    grid: Grid
    position: int
    """Of the header among the grid's rows."""
    columns: dict[str | None, list[Column]]

    @property
    def row(self) -> int:
        return self.grid.rows[self.position][0]

    @property
    def missing(self) -> list[str]:
        stand_ins = {"task": ("id", "name"), "time": ("worker time", "cycle")}
        return [
            role for role in REQUIRED if not any(r in self.columns for r in (role, *stand_ins.get(role, ())))
        ]


def _role(title: str) -> str | None:
    squeezed = re.sub(r"[^\w#]|_", "", title.casefold())
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, squeezed)), None)


def _column(position: int, title: str) -> Column:
    if len(title) > 200:
        return Column(position, title, None)
    bare, unit, remark = title, "", ""
    for bracket in _BRACKETS.finditer(title):
        if named := _UNIT_SUFFIX.fullmatch(" " + bracket[1].strip()):
            bare, unit = bare.replace(bracket[0], " ").strip(), named[1].lower()
        else:
            remark = bracket[1].strip()
    if not unit and (suffix := _UNIT_SUFFIX.search(bare)) and _role(bare[: suffix.start()]):
        return Column(position, title, _role(bare[: suffix.start()]), suffix[1].lower())
    role = _role(_BRACKETS.sub(" ", bare))
    if role == "time" and remark:
        return Column(position, title, _role(remark) or "worker time", unit, remark)
    if not role and (worker := _WORKER.fullmatch(bare)):
        return Column(position, title, "worker time", unit, worker[1].strip())
    return Column(position, title, role, unit or "%" * ("%" in title))


def _header_at(grid: Grid, position: int) -> Header:
    columns: dict[str | None, list[Column]] = defaultdict(list)
    found = [
        _column(n, narrowed(text_of(cell)))
        for n, cell in enumerate(grid.rows[position][1][:500])
        if text_of(cell)
    ]
    workers = any(column.role == "worker time" for column in found)
    for column in found:
        # Beside "time A" and "time B", the heading "time H" names a worker and not hours.
        if workers and column.role == "time" and (named := _ONE_WORD_WORKER.fullmatch(column.title)):
            column = Column(column.position, column.title, "worker time", (named[2] or "").lower(), named[1])
        columns[column.role].append(column)
    return Header(grid, position, dict(columns))


def best_header(grid: Grid) -> Header | None:
    """The first row with every required column, or else the row that comes closest."""
    filled = (n for n, (_, cells) in enumerate(grid.rows) if any(map(text_of, cells)))
    best = None
    for position, _ in zip(filled, range(_ROWS_SEARCHED), strict=False):
        header = _header_at(grid, position)
        if not header.missing:
            return header
        if len(header.missing) < (len(best.missing) if best else len(REQUIRED) - 1):
            best = header
    return best


def time_columns(header: Header, source: str, notes: list[str]) -> list[Column]:
    """The one time column, or one for each worker."""
    plain, workers = header.columns.get("time", []), header.columns.get("worker time", [])
    if len(plain) > 1 or (plain and len(workers) > 1) or len({c.worker for c in workers}) < len(workers):
        titles = ", ".join(quoted(column.title) for column in plain + workers)
        raise BowlineError(
            f"{source}, row {header.row}: the columns {titles} could each hold the times. Keep one time "
            "column, or one for each worker."
        )
    if plain and workers:
        notes.append(
            f"Times are from the column {quoted(plain[0].title)}; {quoted(workers[0].title)} is not used."
        )
    if not plain and len(workers) == 1 and not workers[0].unit:
        notes.append(
            f"The heading {quoted(workers[0].title)} names no known unit, so say which: s, min or h."
        )
    if len(workers) > 1 and any(column.worker.casefold() in _NOT_PEOPLE for column in workers):
        names = ", ".join(quoted(column.worker) for column in workers)
        notes.append(
            f"The time columns were read as those of different workers, {names}. If they are not, keep one."
        )
    return plain or workers or header.columns["cycle"][:1]
