"""What each station's printed sheet says."""

from typing import NamedTuple

from engine.designing.result import TODAY, Design
from engine.display import Row
from engine.model import Layout, Station, stations_of
from engine.model.balance import tasks_by_station
from engine.reporting import words
from engine.reporting.design import digits


class StationSheet(NamedTuple):
    """One printed page, for the people at one station."""

    title: str
    facts: list[str]
    rows: list[Row]
    """Its tasks in order."""
    new_rows: list[int]
    """The positions of the tasks that are done elsewhere today."""
    changes: list[str] | None
    """None if today's line is not known."""


def _task_row(design: Design, step: int, task: int) -> Row:
    instance = design.instance
    record = instance.task_records[task]
    station = design.kept.layout.stations[task]
    worker = design.kept.layout.workers[station]
    row = {"Step": str(step), "Task": words.task(instance, task, ": {}")}
    if instance.machine_kinds:
        row["Machine"] = record.machine

    times = {"Time": record.time(worker)}
    if instance.variants:
        times = {
            f"Time, {variant.name}": record.time(worker, v) for v, variant in enumerate(instance.variants)
        }
    unit = "" if design.request.unit_assumed else f" ({design.request.unit})"
    for heading, time in times.items():
        row[heading + unit] = digits.time(time) if time else "-"

    if instance.today:
        source = instance.today.stations[task]
        row["Change"] = "" if source == station else f"From station {source + 1}"
    return row


def _places_after(layout: Layout, index: int) -> int:
    return layout.buffers[index] if index < len(layout.buffers) else 0


def _facts(design: Design, index: int, station: Station) -> list[str]:
    request = design.request
    layout = design.kept.layout
    unit = "" if request.unit_assumed else f"\N{NO-BREAK SPACE}{request.unit}"
    work = digits.time(station.load) + unit
    if station.loads:
        work = ", ".join(f"{variant} {digits.time(load)}{unit}" for variant, load in station.loads.items())
    facts = [f"Work on an item: {work}"]
    if request.takt:
        facts.append(f"Takt: {digits.time(request.takt)}{unit}")
    if station.worker:
        facts.append(f"Worker: {station.worker}")
    if station.operators > 1:
        facts.append(f"{station.operators} workplaces, each doing every step on its own item")
    if places := _places_after(layout, index):
        facts.append(f"{words.counted(places, 'buffer place')} after this station")
    sequence = design.sequence_of(layout)
    if index == 0 and sequence:
        facts.append(f"Launch order: {words.runs(sequence) if isinstance(sequence, list) else 'random'}")
    return facts


def _changes(design: Design, index: int) -> list[str]:
    instance = design.instance
    today = design.lines[TODAY].layout
    kept = design.kept.layout
    arriving = []
    leaving = []
    for task, source, target in design.moves:
        if target == index:
            arriving.append(f"New here: {words.task(instance, task)}, from station {source + 1}.")
        elif source == index:
            leaving.append(f"No longer here: {words.task(instance, task)} goes to station {target + 1}.")
    changes = arriving + leaving
    if index >= today.length:
        return ["This station is new.", *changes]

    if today.workers[index] != kept.workers[index]:
        newcomer = instance.workers[kept.workers[index]]
        changes.append(f"{newcomer} takes over from {instance.workers[today.workers[index]]}.")
    if today.workplaces[index] != kept.workplaces[index]:
        changes.append(f"Workplaces: {kept.workplaces[index]}, where today has {today.workplaces[index]}.")
    places = _places_after(kept, index)
    places_today = _places_after(today, index)
    if places != places_today:
        changes.append(f"Buffer places after this station: {places}, where today has {places_today}.")
    return changes


def sheets(design: Design) -> list[StationSheet]:
    """A sheet for each station of the kept line."""
    layout = design.kept.layout
    today = design.instance.today
    tasks = tasks_by_station(design.instance, layout)
    return [
        StationSheet(
            title=f"Station {index + 1} of {layout.length}",
            facts=_facts(design, index, station),
            rows=[_task_row(design, step, task) for step, task in enumerate(tasks[index], 1)],
            new_rows=[
                row for row, task in enumerate(tasks[index]) if today and today.stations[task] != index
            ],
            changes=_changes(design, index) if TODAY in design.lines else None,
        )
        for index, station in enumerate(stations_of(design.instance, layout))
    ]
