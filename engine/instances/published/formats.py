"""Reads the published formats: Otto's .alb, Scholl's .IN2 and the ALWABP matrix of worker times.

An .alb file has sections. The other two are listings: a count, a row of times for each task, and pairs.
"""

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
_CLOSING_PAIR = re.compile(r"-1\s*[,\s]\s*-1(?![0-9])")
_REQUIRED_SECTIONS = ("number of tasks", "task times", "precedence relations")
_SECTIONS = (*_REQUIRED_SECTIONS, "cycle time", "number of stations", "order strength")
_TWO_SIDED_SECTION = re.compile(r"(?im)^[ \t]*<(task directions?|[a-z ]*(mated|sides?)\b[a-z ]*)>")
_ROW_WITH_SIDE = re.compile(r"(?im)^[0-9., \t]+[LRE][ \t]*$")


class _TextRow(NamedTuple):
    """A row of the file that is not blank."""

    source: str
    number: int
    text: str

    def fail(self, problem: str) -> NoReturn:
        """Raises an error that names this row."""
        raise BowlineError(f"{self.source}, row {self.number}: {problem}")

    def amount(self, what: str, most: int) -> int:
        """Reads the whole row as a number of tasks or stations."""
        if not _COUNT.fullmatch(self.text) or not 1 <= int(self.text) <= most:
            self.fail(f"the number of {what} must be from 1 to {most:,}, not {quoted(self.text)}.")
        return int(self.text)

    def time(self, text: str) -> float:
        """Reads a part of the row as a time."""
        if not _NUMBER.fullmatch(text) or not is_time(float(text)):
            self.fail(f"{quoted(text)} is not a time. Is the number of tasks right?")
        return float(text)

    def arc(self, tasks: int) -> tuple[int, int]:
        """Reads the row as a pair of tasks. The file counts them from 1, and the result from 0."""
        pair = _PAIR.fullmatch(self.text)
        if not pair:
            self.fail(f"{quoted(self.text)} is not a pair of tasks. Is the number of tasks right?")
        for task in map(int, pair.groups()):
            if not 1 <= task <= tasks:
                self.fail(f"there is no task {task}; the file declares {tasks}.")
        return int(pair[1]) - 1, int(pair[2]) - 1


def has_sections(text: str) -> bool:
    """Whether a text starts like an .alb file."""
    return bool(re.search(r"(?im)^[ \t]*<number of tasks>[ \t]*$", text[:2000]))


def opens_as_listing(text: str) -> bool:
    """Whether a text starts with a count and a time."""
    first = [row.text for row in itertools.islice(_rows(text, ""), 2)]
    return bool(first and _COUNT.fullmatch(first[0]) and re.match(r"(?i)[-0-9]|inf\b", first[-1]))


def parse(text: str, source: str, name: str) -> tuple[Instance, list[str]]:
    """Returns the instance, and notes on what had to be assumed. `source` names the file in messages."""
    rows = list(_rows(text, source))
    if _TWO_SIDED_SECTION.search(text) or len(_ROW_WITH_SIDE.findall(text)) > 1:
        raise BowlineError(
            f"{source} describes a two-sided line, with tasks for its left and right. Bowline balances "
            "only one-sided lines."
        )
    if _COUNT.fullmatch(rows[0].text):
        return _parse_listing(rows, name, ends_with_whole_row=text.rstrip(" \t").endswith("\n"))
    return _parse_alb(rows, name), []


def _rows(text: str, source: str) -> Iterator[_TextRow]:
    number = 1
    position = 0
    for count, match in enumerate(re.finditer(r"\S[^\n]*", text)):
        if count > limits.ARCS + 2 * limits.TASKS:
            raise BowlineError(f"{source} has more rows than {limits.ARCS:,} precedence relations need.")
        number += text.count("\n", position, match.start())
        position = match.start()
        yield _TextRow(source, number, match[0].strip())


def _instance(
    source: str,
    name: str,
    times: list[tuple[float, ...]],
    arcs: list[tuple[int, int]],
    cycle_time: float | None = None,
    stations: int | None = None,
) -> Instance:
    """Makes the instance. An error names the file, and not the instance."""
    precedence = tuple(sorted(set(arcs)))
    try:
        return Instance.numbered(name, times, precedence, cycle_time=cycle_time, stations=stations)
    except BowlineError as error:
        raise BowlineError(source + str(error).removeprefix(name)) from None


def _parse_alb(rows: list[_TextRow], name: str) -> Instance:
    sections = _sections(rows)
    for title in _REQUIRED_SECTIONS:
        if title not in sections:
            rows[-1].fail(f"the section <{title}> is missing.")
    for title in ("number of tasks", "cycle time", "number of stations"):
        if title in sections and len(sections[title]) != 1:
            last = sections[title][-1] if sections[title] else rows[-1]
            last.fail(f"<{title}> needs exactly one number.")

    (count_row,) = sections["number of tasks"]
    size = count_row.amount("tasks", limits.TASKS)
    time_of = _alb_times(sections["task times"], size)
    if len(time_of) != size:
        count_row.fail(f"the file declares {size} tasks but gives {len(time_of)} times.")
    times: list[tuple[float, ...]] = [(time_of[task],) for task in sorted(time_of)]
    arcs = [row.arc(size) for row in sections["precedence relations"]]

    cycle_time = None
    if "cycle time" in sections:
        (row,) = sections["cycle time"]
        cycle_time = row.time(row.text.replace(",", "."))
    stations = None
    if "number of stations" in sections:
        (row,) = sections["number of stations"]
        stations = row.amount("stations", limits.STATIONS)
    return _instance(count_row.source, name, times, arcs, cycle_time=cycle_time, stations=stations)


def _sections(rows: list[_TextRow]) -> dict[str, list[_TextRow]]:
    """The rows under each title of an .alb file."""
    sections: dict[str, list[_TextRow]] = {}
    current: list[_TextRow] = []
    for position, row in enumerate(rows):
        title = row.text.lower().strip("<>")
        if not row.text.startswith("<"):
            current.append(row)
        elif row.text.lower() == "<end>":
            if any(later.text.startswith("<") for later in rows[position + 1 :]):
                row.fail("more sections follow <end>. Keep one instance in each file.")
            return sections
        elif title not in _SECTIONS or title in sections:
            row.fail(f"the section {quoted(row.text)} is repeated, cut short or not supported.")
        else:
            current = []
            sections[title] = current
    rows[-1].fail("the file stops before <end>, so it may be cut short.")


def _alb_times(rows: list[_TextRow], size: int) -> dict[int, float]:
    """The times by task number."""
    time_of: dict[int, float] = {}
    for row in rows:
        parts = row.text.split()
        if len(parts) != 2 or not _COUNT.fullmatch(parts[0]):
            row.fail(f"{quoted(row.text)} is not a task number and a time.")
        task = int(parts[0])
        if not 1 <= task <= size or task in time_of:
            row.fail(f"task {parts[0]} is repeated, or beyond the {size} tasks that the file declares.")
        time_of[task] = row.time(parts[1].replace(",", "."))
    return time_of


def _parse_listing(rows: list[_TextRow], name: str, ends_with_whole_row: bool) -> tuple[Instance, list[str]]:
    """Reads a count, a row of times for each task, pairs, and -1 -1. Several times on a row are workers."""
    last = rows[-1]
    size = rows[0].amount("tasks", limits.TASKS)
    if len(rows) <= size:
        last.fail(f"the file declares {size} tasks but stops after {len(rows) - 1}.")
    times = _listed_times(rows[1 : size + 1])

    arcs: list[tuple[int, int]] = []
    for row in rows[size + 1 :]:
        if _CLOSING_PAIR.match(row.text):
            return _instance(last.source, name, times, arcs), []
        arcs.append(row.arc(size))

    # Published worker files without the closing pair mention every task. One that does not was probably cut.
    has_workers = len(times[0]) > 1
    mentioned = set(itertools.chain.from_iterable(arcs))
    looks_whole = len(mentioned) == size and ends_with_whole_row
    if not arcs or (has_workers and not looks_whole):
        last.fail(
            "the file stops before the closing -1,-1, so it may be cut short. If it is whole, add that row."
        )
    notes = []
    if not has_workers:
        notes.append(
            f"The file has no closing -1,-1, so it could be cut short. Its last pair is {quoted(last.text)}."
        )
    return _instance(last.source, name, times, arcs), notes


def _listed_times(rows: list[_TextRow]) -> list[tuple[float, ...]]:
    """The times by task and worker."""
    width = len(rows[0].text.split())
    if width > limits.WORKERS:
        rows[0].fail(f"there are {width:,} workers, and the limit is {limits.WORKERS}.")
    times = []
    for row in rows:
        cells = row.text.split()
        if len(cells) != width:
            row.fail(f"expected {width} times but found {len(cells)}. Is the number of tasks right?")
        times.append(tuple(CANNOT if cell.lower() == "inf" else row.time(cell) for cell in cells))
    return times
