"""Puts the tasks, their times, their order and today's line together as an instance."""

import math
from collections import Counter
from dataclasses import replace

from engine import graph
from engine.errors import BowlineError, quoted
from engine.instances.tables.choices import Choices
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.instance.fields import CellReader, fields_of
from engine.instances.tables.instance.precedences import precedences_of
from engine.instances.tables.instance.readings import readings_of
from engine.instances.tables.instance.rules import pairs_of
from engine.instances.tables.instance.stoppages import stoppage_of
from engine.instances.tables.instance.tasks import TaskRows, tasks_of
from engine.instances.tables.instance.times import TimeReader, Variability
from engine.instances.tables.instance.todays_line import todays_line
from engine.instances.tables.instance.totals import check_totals
from engine.instances.tables.roles import mix
from engine.instances.tables.roles.assignment import Roles
from engine.instances.tables.roles.frame import Frame
from engine.instances.tables.rows.body import Body
from engine.model import CANNOT, Instance, Readings, Rules, Task, Variant, Worker, mean_time


def instance_of(
    frame: Frame, roles: Roles, body: Body, name: str, choices: Choices, diagnostics: Diagnostics
) -> Instance | None:
    """Reads the instance in a table's rows. If there are problems, the result is only a sketch, or None."""
    grid = frame.grid
    times_are = roles.timing.times_are
    task_rows = tasks_of(body.tasks, grid, roles, choices, diagnostics)
    first_rows = [task.row for task in task_rows]
    precedences = precedences_of(task_rows, roles.linking, grid, choices, diagnostics)

    time_reader = TimeReader(frame, roles, body.tasks, choices.unit, diagnostics)
    timed_rows = body.tasks if choices.times_are == "readings" else first_rows
    check_totals(body.totals, timed_rows, grid, roles, time_reader, diagnostics)
    tasks = _timed_tasks(frame, task_rows, roles, time_reader, diagnostics)

    workers: tuple[Worker, ...] = ()
    variants: tuple[Variant, ...] = ()
    if times_are == "workers":
        workers = tuple(Worker(column.label) for column in roles.timing.columns)
        _report_impossible_tasks(tasks, task_rows, roles, diagnostics)
    elif times_are == "variants":
        variants = _variants(roles, diagnostics)
        tasks = [_with_variants(task, variants) for task in tasks]

    today = todays_line(first_rows + body.idle_stations, tasks, workers, grid, roles, diagnostics)
    cell_reader = CellReader(time_reader, today.station_of)
    for index, row in enumerate(first_rows):
        stoppage = stoppage_of(row, roles, cell_reader, diagnostics)
        tasks[index] = replace(
            tasks[index], stoppage=stoppage, **fields_of(row, roles, cell_reader, diagnostics)
        )
    rules = Rules(
        together=pairs_of(task_rows, roles.one.get("together"), diagnostics),
        apart=pairs_of(task_rows, roles.one.get("apart"), diagnostics),
    )

    if diagnostics.problems:
        return _sketch(name, tasks, task_rows, precedences, time_reader.unit)
    return Instance(
        name=name,
        task_records=tuple(tasks),
        precedence=tuple(precedences),
        worker_records=workers,
        variants=variants,
        rules=rules,
        today=today.layout,
        unit=time_reader.unit,
        station_names=today.names,
    )


def _timed_tasks(
    frame: Frame, task_rows: list[TaskRows], roles: Roles, reader: TimeReader, diagnostics: Diagnostics
) -> list[Task]:
    """The tasks with their ids, times and variability. Without readings, each time column gives a time."""
    if roles.timing.times_are == "readings":
        studies = readings_of(frame, task_rows, roles, reader, diagnostics)
        return [
            _studied_task(task.id, readings, reader.variability(task.row))
            for task, readings in zip(task_rows, studies, strict=True)
        ]
    tasks = []
    for task in task_rows:
        times = reader.times(task.row, are_variants=roles.timing.times_are == "variants")
        sd, cv = reader.variability(task.row)
        tasks.append(Task(task.id, times, sd=sd, cv=cv))
    return tasks


def _studied_task(task_id: str, readings: Readings, stated: Variability) -> Task:
    """A task that was timed by stopwatch. The spread of its readings overrules a stated sd or cv."""
    sd = readings.deviation
    if sd is None and stated.sd is not None:
        sd = stated.sd * readings.factor
    cv = stated.cv if sd is None else None
    return Task(task_id, (readings.time,), sd=sd, cv=cv, readings=readings)


def _report_impossible_tasks(
    tasks: list[Task], task_rows: list[TaskRows], roles: Roles, diagnostics: Diagnostics
) -> None:
    for task, rows in zip(tasks, task_rows, strict=True):
        if all(time == CANNOT for time in task.times):
            diagnostics.add(rows.row, roles.timing.columns[0], f"no worker can do task {quoted(task.id)}.")


def _variants(roles: Roles, diagnostics: Diagnostics) -> tuple[Variant, ...]:
    """A variant for each time column, with shares that add up to 1."""
    columns = roles.timing.columns
    given_mix = roles.timing.mix
    shares = given_mix.shares if given_mix else [1.0] * len(columns)
    total = math.fsum(shares)
    if not 0 < total < math.inf:
        raise BowlineError("the mix needs a share above 0 for at least one variant.")
    variants = tuple(
        Variant(mix.bare_name(column.label), share / total)
        for column, share in zip(columns, shares, strict=True)
    )

    described = ", ".join(f"{quoted(variant.name)} {100 * variant.share:.3g}%" for variant in variants)
    if not given_mix:
        diagnostics.note(
            f"No mix was found, so the variants have equal shares: {described}.", "--mix gives the real ones."
        )
    elif given_mix.place:
        diagnostics.note(f"The mix is from {given_mix.place}: {described}.", "--mix says otherwise.")
    return variants


def _with_variants(task: Task, variants: tuple[Variant, ...]) -> Task:
    """Takes a task's times as those of the variants. Its own time becomes their weighted mean."""
    return replace(task, times=(mean_time(task.times, variants),), variant_times=task.times)


def _sketch(
    name: str,
    tasks: list[Task],
    task_rows: list[TaskRows],
    precedences: list[tuple[int, int]],
    unit: str | None,
) -> Instance | None:
    """What can be shown of a table that has problems: bad times count as 0, and cycles are cut."""
    counts = Counter(task.id for task in tasks)
    sketched = []
    for task, rows in zip(tasks, task_rows, strict=True):
        is_unique = bool(task.id) and counts[task.id] == 1
        task_id = task.id if is_unique else f"{task.id}?{rows.row.number}"
        shortest = min(filter(math.isfinite, task.times), default=0.0)
        sketched.append(Task(task_id, (shortest,)))

    outside_cycles = set(graph.topological_order(len(tasks), precedences))
    kept = tuple(
        (before, after) for before, after in precedences if before < after or after in outside_cycles
    )
    try:
        return Instance(name, tuple(sketched), kept, unit=unit)
    except BowlineError:
        return None
