"""What each station's printed sheet says."""

from collections import defaultdict
from typing import NamedTuple

from engine.designing.result import TODAY, Design
from engine.display import Row
from engine.model import Station, stations_of
from engine.model.balance import tasks_by_station
from engine.reporting import words
from engine.reporting.design import digits
from engine.reporting.design.changes import changes
from engine.reporting.station_labels import StationLabel, numbered, station_labels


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


def _sources(design: Design) -> dict[int, StationLabel]:
    """Today's station of each task that leaves it."""
    today = design.instance.today
    if not today:
        return {}
    labels = station_labels(design.instance, today)
    numbers = zip(today.task_numbers, design.kept.layout.task_numbers, strict=True)
    return {task: labels[today.stations[task]] for task, (old, new) in enumerate(numbers) if old != new}


def _task_row(design: Design, step: int, task: int, source: StationLabel | None) -> Row:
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
    unit = design.request.stated_unit
    for heading, time in times.items():
        row[f"{heading} ({unit})" if unit else heading] = digits.time(time) if time else "-"

    if instance.today:
        row["Change"] = f"From {source.in_words}" if source else ""
    return row


def _facts(design: Design, index: int, station: Station) -> list[str]:
    request = design.request
    layout = design.kept.layout
    unit = digits.unit_after_time(design)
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
    if index < layout.length - 1 and layout.buffers[index]:
        facts.append(f"{words.counted(layout.buffers[index], 'buffer place')} after this station")
    sequence = design.sequence_of(layout)
    if index == 0 and sequence:
        facts.append(f"Launch order: {words.runs(sequence) if isinstance(sequence, list) else 'random'}")
    return facts


def _changes_by_station(design: Design) -> dict[int, list[str]]:
    """What each station's sheet says of the changes, by the station's number."""
    by_station = defaultdict(list)
    for change in changes(design):
        for number, sentence in change.on_sheets.items():
            by_station[number].append(sentence)
    return by_station


def sheets(design: Design) -> list[StationSheet]:
    """A sheet for each station of the kept line."""
    layout = design.kept.layout
    labels = station_labels(design.instance, layout)
    is_in_order = labels == numbered(layout.length)
    tasks_at = tasks_by_station(design.instance, layout)
    sources = _sources(design)
    changes_at = _changes_by_station(design)
    pages = []
    for index, station in enumerate(stations_of(design.instance, layout)):
        tasks = tasks_at[index]
        title = labels[index].title
        facts = _facts(design, index, station)
        if is_in_order:
            title += f" of {layout.length}"
        else:
            facts.insert(0, f"Position on the line: {index + 1} of {layout.length}")
        sheet = StationSheet(
            title=title,
            facts=facts,
            rows=[_task_row(design, step, task, sources.get(task)) for step, task in enumerate(tasks, 1)],
            new_rows=[row for row, task in enumerate(tasks) if task in sources],
            changes=changes_at[layout.numbers[index]] if TODAY in design.lines else None,
        )
        pages.append(sheet)
    return pages
