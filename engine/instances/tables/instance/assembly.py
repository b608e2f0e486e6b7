"""Puts the tasks, their times, their order and today's line together."""

import contextlib
import math
from collections import Counter
from collections.abc import Sequence

from engine import graph, model
from engine.errors import BowlineError, quoted
from engine.instances.tables.cells.grid import Row
from engine.instances.tables.choices import Choices
from engine.instances.tables.findings import Findings
from engine.instances.tables.instance import equipment
from engine.instances.tables.instance.precedences import precedences_of
from engine.instances.tables.instance.readings import readings_of
from engine.instances.tables.instance.tasks import Task, tasks_of
from engine.instances.tables.instance.times import TimeReader
from engine.instances.tables.instance.todays_line import allowed_stations, todays_line
from engine.instances.tables.roles import mix
from engine.instances.tables.roles.assignment import Roles
from engine.instances.tables.roles.frame import Frame
from engine.instances.tables.rows.body import Body
from engine.model import CANNOT, Instance, Rules, Variant, Worker, mean_time


def _variants(roles: Roles, findings: Findings) -> tuple[Variant, ...]:
    columns, found = roles.timing.columns, roles.timing.mix
    shares = found.shares if found else [1.0] * len(columns)
    if not 0 < (total := math.fsum(shares)) < math.inf:
        raise BowlineError("the mix needs a share above 0 for at least one variant.")
    variants = tuple(
        Variant(mix.bare_name(column.label), share / total)
        for column, share in zip(columns, shares, strict=True)
    )
    described = ", ".join(f"{quoted(variant.name)} {100 * variant.share:.3g}%" for variant in variants)
    if not found:
        findings.note(
            f"No mix was found, so the variants have equal shares: {described}.", "--mix gives the real ones."
        )
    elif found.place:
        findings.note(f"The mix is from {found.place}: {described}.", "--mix says otherwise.")
    return variants


def _first_times(rows: list[Row], roles: Roles, reader: TimeReader) -> list[tuple[int, float]]:
    found = []
    for row in rows:
        found.append((row.number, 0.0 if len(roles.timing.columns) > 1 else math.nan))
        with contextlib.suppress(BowlineError):  # Reported with the task's times.
            found[-1] = (row.number, reader.length(row, roles.timing.columns[0], "time"))
    return found


def _workers(
    tasks: list[Task], roles: Roles, times: list[tuple[float, ...]], findings: Findings
) -> tuple[str, ...]:
    for task, row in zip(tasks, times, strict=True):
        if all(time == CANNOT for time in row):
            findings.add(task.row, roles.timing.columns[0], f"no worker can do task {quoted(task.id)}.")
    return tuple(column.label for column in roles.timing.columns)


def _sketch(
    name: str,
    tasks: list[Task],
    times: Sequence[Sequence[float]],
    arcs: list[tuple[int, int]],
    unit: str | None,
) -> Instance | None:
    """What can be shown of a table that has problems: bad times count as 0, and cycles are cut."""
    counts = Counter(task.id for task in tasks)
    ids = tuple(
        task.id if task.id and counts[task.id] == 1 else f"{task.id}?{task.row.number}" for task in tasks
    )
    known = tuple((min(filter(math.isfinite, row), default=0.0),) for row in times)
    free = set(graph.topological_order(len(ids), arcs))
    with contextlib.suppress(BowlineError):
        return Instance(
            name,
            tuple(map(model.Task, ids, known)),
            tuple((a, b) for a, b in arcs if a < b or b in free),
            unit=unit,
        )
    return None


def instance_of(
    frame: Frame, roles: Roles, body: Body, name: str, choices: Choices, findings: Findings
) -> Instance | None:
    """If that adds problems to `findings`, it is only a sketch."""
    tasks = tasks_of(body.tasks, roles, choices, findings)
    rows, times_are = [task.row for task in tasks], roles.timing.times_are
    arcs = precedences_of(tasks, roles.linking, frame.grid, choices, findings)
    reader = TimeReader(frame, roles, body.tasks, choices.unit, findings)
    reader.check_totals(
        body, _first_times(body.tasks if choices.times_are == "readings" else rows, roles, reader)
    )
    sds, cvs = zip(*map(reader.variability, rows), strict=True)
    readings = readings_of(frame, tasks, roles, reader, findings) if times_are == "readings" else []
    if readings:
        times: list[tuple[float, ...]] = [(each.time,) for each in readings]
        sds = tuple(
            sd and sd * each.factor if each.deviation is None else each.deviation
            for each, sd in zip(readings, sds, strict=True)
        )
        cvs = tuple(cv if sd is None else None for sd, cv in zip(sds, cvs, strict=True))
    else:
        times = [reader.times(row, 0.0 if times_are == "variants" else CANNOT) for row in rows]
    workers = _workers(tasks, roles, times, findings) if times_are == "workers" else ()
    variants = _variants(roles, findings) if times_are == "variants" else ()
    today, numbering = todays_line(rows, body.idle_stations, roles, workers, times, findings)
    allowed = allowed_stations(rows, roles.one.get("allowed"), numbering, findings)
    together, apart = (
        equipment.pairs_of(tasks, roles.one.get(role), findings) for role in ("together", "apart")
    )
    stoppages = equipment.stoppages_of(rows, roles, reader, findings)
    means = [(mean_time(row, variants),) for row in times] if variants else times
    if findings.problems:
        return _sketch(name, tasks, means, arcs, reader.unit)
    machines = equipment.machines_of(rows, roles.one.get("machine"))
    records = tuple(
        model.Task(
            id=task.id,
            times=means[n],
            name=task.row.text(roles.one.get("name")),
            sd=sds[n],
            cv=cvs[n],
            allowed=tuple(number - 1 for number in allowed[n]),
            machine=machines[n] if machines else "",
            stoppage=stoppages[n] if stoppages else None,
            readings=readings[n] if readings else None,
            variant_times=times[n] if variants else (),
        )
        for n, task in enumerate(tasks)
    )
    return Instance(
        name=name,
        task_records=records,
        precedence=tuple(arcs),
        worker_records=tuple(map(Worker, workers)),
        variants=variants,
        rules=Rules(together, apart),
        today=today,
        unit=reader.unit,
    )
