"""The line as it stands today, from a task table's station, worker and buffer columns."""

import re

from engine import options
from engine.errors import BowlineError, quoted
from engine.instances.cells import is_blank
from engine.instances.columns import Column
from engine.instances.task_rows import Body, Findings, Row
from engine.model import CANNOT, Layout

_STATION = re.compile(r"(?i)(?:(?:work ?)?station|stn?|ws|s|op)?[ .#-]*([0-9]{1,9})(?:[.,]0+)?")


def _by_station(
    rows: list[Row], at: list[int], column: Column | None, findings: Findings
) -> dict[int, tuple[Row, str]]:
    """What a column says of each station. It may say so on one row or on all."""
    said: dict[int, tuple[Row, str]] = {}
    for row, station in zip(rows, at, strict=True):
        if column and not is_blank(row.cell(column)):
            first, text = said.setdefault(station, (row, row.text(column)))
            if text.casefold() != row.text(column).casefold():
                findings.add(
                    row, f"{quoted(column.title)} differs from row {first.number}, at the same station."
                )
    return said


def _station_numbers(rows: list[Row], column: Column, findings: Findings) -> list[int] | None:
    numbers = []
    for row in rows:
        if found := _STATION.fullmatch(row.text(column)):
            numbers.append(int(found[1]))
        else:
            findings.add(
                row,
                f"the station {quoted(row.text(column))} is not a number. Give every task's station, "
                "or none.",
            )
    return numbers if len(numbers) == len(rows) else None


def _staffing(said: dict[int, tuple[Row, str]], workers: tuple[str, ...], findings: Findings) -> list[int]:
    if not said:
        findings.notes.append(
            "Today's workers were taken to stand in the order of their time columns. A worker column can "
            "say otherwise."
        )
        return list(range(len(workers)))
    placed: dict[int, int] = {}
    for station, (row, name) in said.items():
        fits = [w for w, worker in enumerate(workers) if worker == name]
        fits = fits or [w for w, worker in enumerate(workers) if worker.casefold() == name.casefold()]
        if len(fits) != 1 or fits[0] in placed.values():
            findings.add(row, f"the worker {quoted(name)} has no time column, or stands at two stations.")
        else:
            placed[station] = fits[0]
    others = [w for w in range(len(workers)) if w not in placed.values()]
    if len(others) > 1:
        findings.notes.append(
            "Workers whose station is not given were placed in the order of their time columns."
        )
    return [placed[s] if s in placed else others.pop(0) for s in range(len(workers))]


def todays_line(
    body: Body,
    columns: dict[str, Column],
    workers: tuple[str, ...],
    times: list[tuple[float, ...]],
    findings: Findings,
) -> Layout | None:
    rows = body.tasks + body.idle_stations
    if all(is_blank(row.cell(columns.get("station"))) for row in body.tasks):
        return None
    if not (numbers := _station_numbers(rows, columns["station"], findings)):
        return None
    used = sorted(set(numbers))
    if workers and 1 <= used[0] <= used[-1] <= len(workers):
        used = list(range(1, len(workers) + 1))
    if used != list(range(1, len(used) + 1)):
        findings.notes.append(f"The stations, {used[0]} to {used[-1]}, were renumbered 1 to {len(used)}.")
    if workers and len(used) != len(workers):
        findings.add(
            rows[0], f"the table has {len(used)} stations but {len(workers)} workers. Each station has one."
        )
        return None
    at = [used.index(number) for number in numbers]
    staff = [0] * len(used)
    if workers:
        staff = _staffing(_by_station(rows, at, columns.get("worker"), findings), workers, findings)
        for row, s, timed in zip(body.tasks, at, times, strict=False):
            if timed[staff[s]] == CANNOT:
                findings.add(
                    row, f"today's worker at this station, {quoted(workers[staff[s]])}, cannot do the task."
                )
    buffers = [0] * len(used)
    for s, (row, text) in _by_station(rows, at, columns.get("buffer"), findings).items():
        with findings.on(row):
            if not re.fullmatch(r"[0-9]{1,9}([.,]0+)?", text):
                raise BowlineError(f"the buffer {quoted(text)} is not a whole number of places.")
            buffers[s] = options.count("buffers", float(text.replace(",", ".")))
    with findings.on(rows[-1]):
        options.count("stations", len(used))
    return Layout(tuple(at[: len(body.tasks)]), tuple(staff), tuple(buffers[:-1]))


def renumbered(
    allowed: tuple[tuple[int, ...], ...], today: Layout, rows: list[Row], column: Column, findings: Findings
) -> tuple[tuple[int, ...], ...]:
    """Allowed stations in today's new numbering, where that differs from the table's."""
    written = _station_numbers(rows, column, findings) or []
    new = {number: s + 1 for number, s in zip(written, today.stations, strict=True)}
    if all(old == number for old, number in new.items()):
        return allowed
    for row, listed in zip(rows, allowed, strict=True):
        if listed and not new.keys() & listed:
            findings.add(row, "none of its allowed stations is in the station column.")
    return tuple(tuple(new[old] for old in listed if old in new) for listed in allowed)
