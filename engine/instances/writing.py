"""Writes an instance as the rows of a task table, such that reading them gives the instance back."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from engine import graph
from engine.instances.adopting import number_in_name
from engine.instances.columns import COLUMNS, SPEC_OF, ColumnSpec, ValueKind
from engine.model import CANNOT, Instance, Layout, Readings, Task
from engine.model.records import END_WORDS

RowCells = dict[str, object]
"""The cells of one row, by heading. None is a blank cell."""

_ColumnCells = dict[str, Sequence[object]]
"""Whole columns by heading, each with a cell for every task."""

_DEFAULT_OF = {field.name: field.default for field in dataclasses.fields(Task)}


def task_rows(instance: Instance, layout: Layout | None, unit: str | None) -> list[RowCells]:
    """Returns a row for each task. `unit` goes into the headings of the times.

    With a layout, the rows go by station, and a station without tasks has a row of its own. Its stations
    must have the numbers of their positions, as they do on today's line; see `adopting.adopted`.
    """
    if not layout:
        instance = dataclasses.replace(instance, station_names=())
    columns: _ColumnCells = {}
    for spec in COLUMNS:
        if spec.field:
            columns |= _field_column(instance, spec, unit)
        else:
            columns |= _special_columns(instance, spec, unit)
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    if layout:
        return _by_station(rows, instance, layout)
    return [row | {_heading("station"): None} for row in rows]


def _heading(role: str, unit: str | None = None) -> str:
    spec = SPEC_OF[role]
    heading = spec.heading or role
    return _with_unit(heading, unit) if spec.kind is ValueKind.DURATION else heading


def _with_unit(heading: str, unit: str | None) -> str:
    return f"{heading} ({unit})" if unit else heading


def _field_column(instance: Instance, spec: ColumnSpec, unit: str | None) -> _ColumnCells:
    """The column of one field of `Task`. It is left out, or left blank, if every task has the default."""
    heading = _heading(spec.role, unit)
    values = [getattr(task, spec.field) for task in instance.task_records]
    if any(value != _DEFAULT_OF[spec.field] for value in values):
        return {heading: [_cell(instance, value, spec.kind) for value in values]}
    if spec.always_written:
        return {heading: [None] * len(values)}
    return {}


def _cell(instance: Instance, value: Any, kind: ValueKind) -> object:
    if kind is ValueKind.STATIONS:
        return ",".join(_allowed_station(instance, station) for station in value)
    return value


def _allowed_station(instance: Instance, station: int) -> str:
    if station in END_WORDS:
        return END_WORDS[station]
    if name := instance.station_name(station):
        return str(number_in_name(name))
    return str(station + 1)


def _station_cell(instance: Instance, station: int) -> int | str:
    """A station's name, as a number where that loses nothing."""
    name = instance.station_name(station) or str(station + 1)
    number = number_in_name(name)
    return number if str(number) == name else name


def _special_columns(instance: Instance, spec: ColumnSpec, unit: str | None) -> _ColumnCells:
    """The columns of a role that is not simply a field of `Task`. Those of stations come from the layout."""
    tasks = instance.task_records
    heading = _heading(spec.role, unit)
    match spec.role:
        case "task":
            return {heading: instance.tasks}
        case "time":
            return _time_columns(instance, unit)
        case "predecessors":
            return {heading: _lists_of_ids(instance, instance.precedence)}
        case "sd":
            return {_heading("sd"): list(map(_stated_sd, tasks))}
        case "cv":
            return {heading: [task.cv for task in tasks]}
        case "together" if instance.rules.together:
            return {heading: _lists_of_ids(instance, instance.rules.together)}
        case "apart" if instance.rules.apart:
            return {heading: _lists_of_ids(instance, instance.rules.apart)}
        case "mtbf" if instance.task_stoppages:
            return {heading: [task.stoppage.mtbf if task.stoppage else None for task in tasks]}
        case "mttr" if instance.task_stoppages:
            return {heading: [task.stoppage.mttr if task.stoppage else None for task in tasks]}
    return {}


def _time_columns(instance: Instance, unit: str | None) -> _ColumnCells:
    """One column of times, or one for each variant, reading or worker."""
    tasks = instance.task_records
    if instance.has_readings:
        return _reading_columns([task.readings for task in tasks if task.readings], unit)

    columns: _ColumnCells = {}
    for index, variant in enumerate(instance.variants):
        percent = f"{100 * variant.share:.12f}".rstrip("0").rstrip(".")
        heading = _with_unit(f"{_heading('time')} {variant.name} ({percent}%)", unit)
        columns[heading] = [task.variant_times[index] for task in tasks]
    for index, worker in enumerate(instance.workers):
        heading = _with_unit(f"{_heading('time')} {worker}", unit)
        columns[heading] = [None if task.times[index] == CANNOT else task.times[index] for task in tasks]
    if not columns:
        columns[_heading("time", unit)] = [task.times[0] for task in tasks]
    return columns


def _reading_columns(studies: list[Readings], unit: str | None) -> _ColumnCells:
    columns: _ColumnCells = {}
    for index in range(max(len(study.values) for study in studies)):
        heading = _with_unit(f"reading {index + 1}", unit)
        columns[heading] = [study.values[index] if index < len(study.values) else None for study in studies]
    columns[_heading("rating")] = [study.rating for study in studies]
    columns[_heading("allowance")] = [study.allowance for study in studies]
    return columns


def _stated_sd(task: Task) -> float | None:
    """The sd as the user stated it. Several readings give their own, and a rating scales a stated one."""
    if task.sd is None or task.readings is None:
        return task.sd
    if task.readings.deviation is None:
        return task.sd / task.readings.factor
    return None


def _lists_of_ids(instance: Instance, pairs: Sequence[tuple[int, int]]) -> list[str]:
    """For each task, the ids of the first tasks of those pairs in which it is the second."""
    firsts = graph.predecessors(len(instance.tasks), pairs)
    return ["; ".join(instance.tasks[task] for task in tasks) for tasks in firsts]


def _by_station(rows: list[RowCells], instance: Instance, layout: Layout) -> list[RowCells]:
    """Sorts the tasks' rows by station and then by precedence, and adds the stations' own columns."""
    rows_at: list[list[RowCells]] = [[] for _ in range(layout.length)]
    for task in graph.topological_order(len(rows), instance.precedence):
        rows_at[layout.stations[task]].append(rows[task])

    placed = []
    for station, station_rows in enumerate(rows_at):
        opening: RowCells = {_heading("station"): _station_cell(instance, station)}
        if instance.workers:
            opening[_heading("worker")] = instance.workers[layout.workers[station]]
        if layout.is_parallel:
            opening[_heading("operators")] = layout.workplaces[station]
        if not station_rows:
            station_rows = [dict.fromkeys(rows[0])]
        for position, row in enumerate(station_rows):
            shows_buffer = position == 0 and station < len(layout.buffers)
            buffer = layout.buffers[station] if shows_buffer else None
            placed.append(opening | row | {_heading("buffer"): buffer})
    return placed
