"""A user's task table, as an instance. Every problem is reported with its row, all at once."""

import contextlib
from collections.abc import Iterable

from engine import graph, limits, options
from engine.errors import BowlineError, all_at_once, quoted
from engine.instances.cells import is_blank, refuse_date
from engine.instances.columns import Column, Header, best_header, time_columns
from engine.instances.grids import Grid
from engine.instances.task_ids import TaskIndex, tidied
from engine.instances.task_rows import Findings, Row, body_of
from engine.instances.task_times import TimeReader
from engine.instances.todays_line import renumbered, todays_line
from engine.model import CANNOT, Instance, describe_cycle

_SINGLE = ("predecessors", "sd", "cv", "allowed", "station", "worker", "buffer")


def find_header(grids: Iterable[Grid], source: str, sheet: str | None) -> Header | None:
    """The header of the file's task table, or None if nothing in it resembles one."""
    found = [header for grid in grids if sheet in (None, grid.sheet) and (header := best_header(grid))]
    complete = [header for header in found if not header.missing]
    if len(complete) > 1 and complete[0].grid.sheet:
        names = ", ".join(quoted(header.grid.sheet) for header in complete)
        raise BowlineError(
            f"{source} has a task table on each of the sheets {names}. Say which sheet to read."
        )
    return min(found, key=lambda header: (len(header.missing), -len(header.columns)), default=None)


def _id_and_name(header: Header) -> tuple[Column, Column | None]:
    """Where several columns could hold the ids, it is the one that the predecessors refer to."""
    candidates = [column for role in ("task", "id", "name") for column in header.columns.get(role, [])][:5]
    rows = [Row(*row) for row in header.grid.rows[header.position + 1 :][: 2 * limits.TASKS]]

    def resolved(column: Column) -> tuple[int, list[list[int]]]:
        """How badly a column fits, and the predecessors that it would give."""
        ids = [row.text(column) for row in rows]
        index, misses, before = TaskIndex(ids), int(not any(ids)), []
        for row in rows:
            with contextlib.suppress(BowlineError):
                known, unknown = index.listed(row.text(header.columns["predecessors"][0]))
                misses += len(unknown)
                before.append(known)
        return misses, before

    ranked = sorted(((*resolved(column), column) for column in candidates), key=lambda fit: fit[0])
    _, before, ids = ranked[0]
    for misses, otherwise, rival in ranked[1:]:
        if not misses and otherwise != before:
            raise BowlineError(
                f"row {header.row}: the predecessors could refer to the column {quoted(ids.title)} or to "
                f"{quoted(rival.title)}. Remove one."
            )
    names = [column for role in ("name", "task") for column in header.columns.get(role, []) if column != ids]
    return ids, names[0] if names else None


def _read_ids(rows: list[Row], column: Column, findings: Findings) -> list[str]:
    ids = tidied([row.text(column) for row in rows])
    first: dict[str, int] = {}
    for row, task in zip(rows, ids, strict=True):
        with findings.on(row):
            refuse_date(row.cell(column), "task id")
            if not task:
                raise BowlineError("the task id is missing.")
            if task in first:
                raise BowlineError(f"task {quoted(task)} is a duplicate of row {first[task]}.")
            first[task] = row.number
    return ids


def _read_arcs(rows: list[Row], ids: list[str], column: Column, findings: Findings) -> list[tuple[int, int]]:
    index = TaskIndex(ids)
    arcs: set[tuple[int, int]] = set()
    for task, row in enumerate(rows):
        with findings.on(row):
            refuse_date(row.cell(column), "predecessors")
            known, unknown = index.listed(row.text(column))
            arcs.update((before, task) for before in known)
            for name in unknown:
                hint = " The spreadsheet may have turned a list into a number." * isinstance(
                    row.cell(column), float
                )
                findings.add(
                    row, f"the predecessor {quoted(name)} is unknown.{hint * ('.' in name or len(name) > 3)}"
                )
        if len(arcs) > limits.ARCS:
            raise BowlineError(f"it has more than {limits.ARCS:,} precedence relations, which is the limit.")
    for cycle in graph.cycles(len(ids), sorted(arcs)):
        where = ", ".join(str(rows[task].number) for task in cycle)
        findings.add(rows[cycle[0]], f"{describe_cycle([ids[task] for task in cycle])} See rows {where}.")
    return sorted(arcs)


def _read_allowed(row: Row, column: Column | None, findings: Findings) -> tuple[int, ...]:
    with findings.on(row):
        refuse_date(row.cell(column), "allowed stations")
        if not is_blank(row.cell(column)) and row.text(column).casefold() not in ("any", "all"):
            try:
                return options.stations_in(row.text(column))
            except BowlineError as error:
                raise BowlineError(f"allowed {error}") from None
    return ()


def parse(header: Header, source: str, name: str) -> tuple[Instance, list[str]]:
    """The instance, and notes on whatever had to be assumed."""
    where = f"{source}, row {header.row}"
    if header.missing:
        raise BowlineError(
            f"{where}: the header has no {quoted(header.missing[0])} column. It needs task, time and "
            "predecessors."
        )
    for role in _SINGLE:
        if len(same := header.columns.get(role, [])) > 1:
            raise BowlineError(
                f"{where}: the columns {quoted(same[0].title)} and {quoted(same[1].title)} mean the same. "
                "Keep one."
            )
    columns = {role: header.columns[role][0] for role in _SINGLE if role in header.columns}
    findings = Findings()
    timed = time_columns(header, source, findings.notes)
    if len(timed) > limits.WORKERS:
        raise BowlineError(f"{where}: it has {len(timed)} workers, and the limit is {limits.WORKERS}.")
    try:
        id_column, name_column = _id_and_name(header)
        body = body_of(header, id_column, timed, findings)
        ids = _read_ids(body.tasks, id_column, findings)
        arcs = _read_arcs(body.tasks, ids, columns["predecessors"], findings)
    except BowlineError as error:
        raise BowlineError(f"{source}: {error}") from None
    rows = body.tasks
    if not rows:
        raise all_at_once(
            source, findings.problems or [f"there are no tasks under the header in row {header.row}."]
        )

    spread = [columns[role] for role in ("sd", "cv") if role in columns]
    reader = TimeReader(rows, timed, spread, header.grid.delimiter, findings)
    times = [reader.times(row) for row in rows]
    for row, task, row_times in zip(rows, ids, times, strict=True):
        if all(time == CANNOT for time in row_times):
            findings.add(row, f"no worker can do task {quoted(task)}.")
    reader.check_totals(body, times)
    sds, cvs = zip(
        *(reader.variability(row, columns.get("sd"), columns.get("cv")) for row in rows), strict=True
    )
    allowed = tuple(_read_allowed(row, columns.get("allowed"), findings) for row in rows)
    workers = tuple(column.worker for column in timed) if len(timed) > 1 else ()
    today = todays_line(body, columns, workers, times, findings)
    if today:
        allowed = renumbered(allowed, today, rows, columns["station"], findings)
    if findings.problems:
        raise all_at_once(source, findings.problems)
    if unused := header.columns.get(None):
        findings.notes.append(
            f"Columns not used: {', '.join(quoted(column.title) for column in unused[:20])}."
        )
    descriptions = tuple(row.text(name_column) for row in rows)
    instance = Instance(
        name=name,
        tasks=tuple(ids),
        times=tuple(times),
        precedence=tuple(arcs),
        workers=workers,
        unit=reader.unit,
        descriptions=descriptions if any(descriptions) else (),
        sds=sds if any(sd is not None for sd in sds) else (),
        cvs=cvs if any(cv is not None for cv in cvs) else (),
        allowed=allowed if any(allowed) else (),
        today=today,
    )
    return instance, findings.notes[:50]
