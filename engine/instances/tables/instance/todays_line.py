"""Reads today's line: each task's station, and each station's worker, buffer and workplaces."""

import re
from typing import NamedTuple

from engine import options
from engine.errors import BowlineError, quoted
from engine.instances.tables.cells.grid import Column, Grid, Row
from engine.instances.tables.cells.values import is_blank
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.roles.assignment import Roles
from engine.instances.tables.roles.hints import STATION
from engine.model import CANNOT, Layout, Task, Worker

_WHOLE_NUMBER = re.compile(r"[0-9]{1,9}([.,]0+)?")
_NOT_OF_THE_NAME = re.compile(r"(?i)^((work ?)?station)?[ .#-]*|(?<=[0-9])[.,]0+$")


class TodaysLine(NamedTuple):
    """The line that a table describes, if it describes one."""

    layout: Layout | None
    station_of: dict[int, int]
    """For each station number in the table, such as 10 or 20, that station's place in the layout from 0."""
    names: tuple[str, ...] = ()
    """What the table calls each station. Empty where that is simply 1, 2, 3 and so on."""


def todays_line(
    rows: list[Row],
    tasks: list[Task],
    workers: tuple[Worker, ...],
    grid: Grid,
    roles: Roles,
    diagnostics: Diagnostics,
) -> TodaysLine:
    """Reads today's line. `rows` has a row for each of the `tasks`, and then those of empty stations."""
    no_line = TodaysLine(layout=None, station_of={})
    column = roles.one.get("station")
    if not column or all(is_blank(row.cell(column)) for row in rows[: len(tasks)]):
        return no_line
    numbers = _station_numbers(rows, column, diagnostics)
    if numbers is None:
        return no_line

    station_of = _renumbering(numbers, len(workers), diagnostics)
    length = len(station_of)
    if workers and length != len(workers):
        problem = f"the table has {length} stations but {len(workers)} workers. Each station has one."
        diagnostics.add(rows[0], column, problem)
        return no_line
    with diagnostics.on(rows[-1], column):
        options.count("stations", length)

    stations = [station_of[number] for number in numbers]
    reader = _StationReader(rows, stations, length, grid, diagnostics)
    staff = [0] * length
    if workers:
        staff = reader.staff(roles.one.get("worker"), [worker.name for worker in workers])
        for task, row, station in zip(tasks, rows, stations, strict=False):
            if task.time(staff[station]) == CANNOT:
                name = quoted(workers[staff[station]].name)
                diagnostics.add(row, column, f"today's worker at this station, {name}, cannot do the task.")

    buffers = reader.counts(roles.one.get("buffer"), option="buffers", default=0)
    layout = Layout(
        stations=tuple(stations[: len(tasks)]),
        workers=tuple(staff),
        buffers=buffers[:-1],
        workplaces=reader.counts(roles.one.get("operators"), option="parallel", default=1),
    )
    return TodaysLine(layout, station_of, _names(rows, column, numbers, list(station_of)))


def _station_numbers(rows: list[Row], column: Column, diagnostics: Diagnostics) -> list[int] | None:
    """Each row's station as the table numbers it, or None if any row lacks one."""
    numbers = []
    for row in rows:
        text = row.text(column)
        if match := STATION.fullmatch(text):
            numbers.append(int(match[1]))
        else:
            problem = f"the station {quoted(text)} is not a number. Give every task's station, or none."
            diagnostics.add(row, column, problem)
    return numbers if len(numbers) == len(rows) else None


def _renumbering(numbers: list[int], worker_count: int, diagnostics: Diagnostics) -> dict[int, int]:
    """Gives each of the table's station numbers its place in the line, from 0."""
    used = sorted(set(numbers))
    if 1 <= used[0] <= used[-1] <= worker_count:
        # Each worker has a station, even one that no row names.
        used = list(range(1, worker_count + 1))
    if used != list(range(1, len(used) + 1)):
        diagnostics.note(
            f"The stations, {used[0]} to {used[-1]}, were renumbered 1 to {len(used)}. "
            "A design keeps their names."
        )
    return {number: station for station, number in enumerate(used)}


def _names(rows: list[Row], column: Column, numbers: list[int], in_order: list[int]) -> tuple[str, ...]:
    """Each station's name as its first row spells it, but without the word "station" or a decimal ending."""
    spelling: dict[int, str] = {}
    for row, number in zip(rows, numbers, strict=True):
        spelling.setdefault(number, _NOT_OF_THE_NAME.sub("", row.text(column)))
    names = tuple(spelling.get(number, str(number)) for number in in_order)
    is_plain = all(name == str(position) for position, name in enumerate(names, 1))
    return () if is_plain else names


class _StationReader:
    """Reads the columns that describe stations. A value may stand on one of a station's rows, or on all."""

    def __init__(
        self, rows: list[Row], stations: list[int], length: int, grid: Grid, diagnostics: Diagnostics
    ) -> None:
        self._rows = rows
        self._stations = stations
        self._length = length
        self._grid = grid
        self._findings = diagnostics

    def counts(self, column: Column | None, option: str, default: int) -> tuple[int, ...]:
        """Reads a whole number for each station, which must be in the range of the `option`."""
        counts = [default] * self._length
        if not column:
            return tuple(counts)
        for station, row in self._first_filled_rows(column).items():
            text = row.text(column)
            with self._findings.on(row, column):
                if not _WHOLE_NUMBER.fullmatch(text):
                    raise BowlineError(f"the {column.role} {quoted(text)} is not a whole number.")
                counts[station] = options.count(option, float(text.replace(",", ".")))
        return tuple(counts)

    def staff(self, column: Column | None, names: list[str]) -> list[int]:
        """Reads the worker at each station. Those who are not named fill the other stations in order."""
        row_of_station = self._first_filled_rows(column) if column else {}
        if not row_of_station:
            self._findings.note(
                "Today's workers were taken to stand in the order of their time columns. A worker column can "
                "say otherwise."
            )
            return list(range(len(names)))

        worker_at: dict[int, int] = {}
        for station, row in row_of_station.items():
            name = row.text(column)
            matches = _workers_called(name, names)
            if len(matches) == 1 and matches[0] not in worker_at.values():
                worker_at[station] = matches[0]
            else:
                problem = f"the worker {quoted(name)} has no time column, or stands at two stations."
                self._findings.add(row, column, problem)

        unplaced = [worker for worker in range(len(names)) if worker not in worker_at.values()]
        if len(unplaced) > 1:
            self._findings.note(
                "Workers whose station is not given were placed in the order of their time columns."
            )
        free_stations = [station for station in range(self._length) if station not in worker_at]
        worker_at.update(zip(free_stations, unplaced, strict=True))
        return [worker_at[station] for station in range(self._length)]

    def _first_filled_rows(self, column: Column) -> dict[int, Row]:
        """The first row of each station that has a value in the column. Later rows must agree with it."""
        first_rows: dict[int, Row] = {}
        for row, station in zip(self._rows, self._stations, strict=True):
            if is_blank(row.cell(column)):
                continue
            first = first_rows.setdefault(station, row)
            if first.text(column).casefold() != row.text(column).casefold():
                place = self._grid.place(first.number)
                self._findings.add(row, column, f"{column.name} differs from {place}, at the same station.")
        return first_rows


def _workers_called(name: str, names: list[str]) -> list[int]:
    """The workers with exactly this name, or else those with it in any letter case."""
    if name in names:
        return [worker for worker, other in enumerate(names) if other == name]
    return [worker for worker, other in enumerate(names) if other.casefold() == name.casefold()]
