"""The published formats: Otto's .alb, Scholl's .IN2 and the ALWABP matrix."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from engine import limits
from engine.errors import BowlineError, quoted
from engine.model import CANNOT, Instance, is_time

_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]{1,20})?")
_COUNT = re.compile(r"[0-9]{1,12}")
_PAIR = re.compile(r"(-?[0-9]{1,12})(?:\s*,\s*|\s+)(-?[0-9]{1,12})")
_REQUIRED = ("number of tasks", "task times", "precedence relations")
_SECTIONS = (*_REQUIRED, "cycle time", "number of stations", "order strength")
_TWO_SIDED = re.compile(r"(?im)^[ \t]*<(task directions?|[a-z ]*(mated|sides?)\b[a-z ]*)>")
_SIDE = re.compile(r"(?im)^[0-9., \t]+[LRE][ \t]*$")


class _Row(NamedTuple):
    source: str
    line: int
    text: str

    def fail(self, problem: str) -> NoReturn:
        raise BowlineError(f"{self.source}, row {self.line}: {problem}")

    def amount(self, what: str, most: int) -> int:
        if not _COUNT.fullmatch(self.text) or not 1 <= int(self.text) <= most:
            self.fail(f"the number of {what} must be from 1 to {most:,}, not {quoted(self.text)}.")
        return int(self.text)

    def time(self, text: str) -> float:
        if not _NUMBER.fullmatch(text) or not is_time(float(text)):
            self.fail(f"{quoted(text)} is not a time. Is the number of tasks right?")
        return float(text)

    def arc(self, tasks: int) -> tuple[int, int]:
        if not (pair := _PAIR.fullmatch(self.text)):
            self.fail(f"{quoted(self.text)} is not a pair of tasks. Is the number of tasks right?")
        for task in map(int, pair.groups()):
            if not 1 <= task <= tasks:
                self.fail(f"there is no task {task}; the file declares {tasks}.")
        return int(pair[1]) - 1, int(pair[2]) - 1


def _rows(text: str, source: str) -> Iterator[_Row]:
    line, read = 1, 0
    for found, match in enumerate(re.finditer(r"\S[^\n]*", text)):
        line, read = line + text.count("\n", read, match.start()), match.start()
        if found > limits.ARCS + 2 * limits.TASKS:
            raise BowlineError(f"{source} has more rows than {limits.ARCS:,} precedence relations need.")
        yield _Row(source, line, match[0].strip())


def has_sections(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*<number of tasks>[ \t]*$", text[:2000]))


def opens_as_listing(text: str) -> bool:
    """Whether text opens with a count and a time."""
    first = [row.text for row in itertools.islice(_rows(text, ""), 2)]
    return bool(first and _COUNT.fullmatch(first[0]) and re.match(r"(?i)[-0-9]|inf\b", first[-1]))


def parse(text: str, source: str, name: str) -> tuple[Instance, list[str]]:
    """The instance, and notes on what had to be assumed."""
    rows = list(_rows(text, source))
    if _TWO_SIDED.search(text) or len(_SIDE.findall(text)) > 1:
        raise BowlineError(
            f"{source} describes a two-sided line, with tasks for its left and right. Bowline balances "
            "only one-sided lines."
        )
    return _listing(rows, name, text) if _COUNT.fullmatch(rows[0].text) else (_alb(rows, name), [])


def _instance(
    row: _Row,
    name: str,
    times: list[tuple[float, ...]],
    arcs: list[tuple[int, int]],
    cycle: float | None = None,
    stations: int | None = None,
) -> Instance:
    try:
        return Instance.numbered(name, times, tuple(sorted(set(arcs))), cycle_time=cycle, stations=stations)
    except BowlineError as error:
        raise BowlineError(row.source + str(error).removeprefix(name)) from None


def _sections(rows: list[_Row]) -> dict[str, list[_Row]]:
    sections: dict[str, list[_Row]] = {}
    current: list[_Row] = []
    for row in rows:
        title = row.text.lower().strip("<>")
        if not row.text.startswith("<"):
            current.append(row)
        elif row.text.lower() == "<end>":
            if any(later.text.startswith("<") for later in rows if later.line > row.line):
                row.fail("more sections follow <end>. Keep one instance in each file.")
            return sections
        elif title not in _SECTIONS or title in sections:
            row.fail(f"the section {quoted(row.text)} is repeated, cut short or not supported.")
        else:
            current = sections[title] = []
    rows[-1].fail("the file stops before <end>, so it may be cut short.")


def _alb(rows: list[_Row], name: str) -> Instance:
    sections = _sections(rows)
    for title in _REQUIRED:
        if title not in sections:
            rows[-1].fail(f"the section <{title}> is missing.")
    for title in ("number of tasks", "cycle time", "number of stations"):
        if title in sections and len(sections[title]) != 1:
            (sections[title] or rows)[-1].fail(f"<{title}> needs exactly one number.")
    declared = sections["number of tasks"][0]
    size = declared.amount("tasks", limits.TASKS)
    times: dict[int, float] = {}
    for row in sections["task times"]:
        parts = row.text.split()
        if len(parts) != 2 or not _COUNT.fullmatch(parts[0]):
            row.fail(f"{quoted(row.text)} is not a task number and a time.")
        if not 1 <= int(parts[0]) <= size or int(parts[0]) in times:
            row.fail(f"task {parts[0]} is repeated, or beyond the {size} tasks that the file declares.")
        times[int(parts[0])] = row.time(parts[1].replace(",", "."))
    if len(times) != size:
        declared.fail(f"the file declares {size} tasks but gives {len(times)} times.")
    arcs = [row.arc(size) for row in sections["precedence relations"]]
    cycle = next((row.time(row.text.replace(",", ".")) for row in sections.get("cycle time", [])), None)
    stations = next(
        (row.amount("stations", limits.STATIONS) for row in sections.get("number of stations", [])), None
    )
    return _instance(declared, name, [(times[task],) for task in sorted(times)], arcs, cycle, stations)


def _listing(rows: list[_Row], name: str, text: str) -> tuple[Instance, list[str]]:
    """A count, a row of times for each task, pairs, and -1 -1. One column is .IN2; more are workers."""
    size = rows[0].amount("tasks", limits.TASKS)
    if len(rows) <= size:
        rows[-1].fail(f"the file declares {size} tasks but stops after {len(rows) - 1}.")
    width = len(rows[1].text.split())
    if width > limits.WORKERS:
        rows[1].fail(f"there are {width:,} workers, and the limit is {limits.WORKERS}.")
    times = []
    for row in rows[1 : size + 1]:
        cells = row.text.split()
        if len(cells) != width:
            row.fail(f"expected {width} times but found {len(cells)}. Is the number of tasks right?")
        times.append(tuple(CANNOT if cell.lower() == "inf" else row.time(cell) for cell in cells))
    arcs: list[tuple[int, int]] = []
    for row in rows[size + 1 :]:
        if re.match(r"-1\s*[,\s]\s*-1(?![0-9])", row.text):
            return _instance(row, name, times, arcs), []
        arcs.append(row.arc(size))
    # Published worker files without the closing pair mention every task. One that does not was probably cut.
    whole = not set(range(size)).difference(*arcs) and text.rstrip(" \t").endswith("\n")
    if not arcs or (width > 1 and not whole):
        rows[-1].fail(
            "the file stops before the closing -1,-1, so it may be cut short. If it is whole, add that row."
        )
    note = (
        f"The file has no closing -1,-1, so it could be cut short. Its last pair is {quoted(rows[-1].text)}."
    )
    return _instance(rows[0], name, times, arcs), [note] * (width == 1)
