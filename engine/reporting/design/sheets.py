"""What each station's printed sheet says."""

from typing import NamedTuple

from engine import graph
from engine.designing.result import TODAY
from engine.designing.whole import Design
from engine.model import Station, stations_of
from engine.reporting import words
from engine.reporting.design import digits


class Sheet(NamedTuple):
    title: str
    facts: list[str]
    rows: list[dict[str, str]]
    """Its tasks in order. `Change` is empty for one that is done here today."""
    changes: list[str] | None
    """None if today's line is not known."""


def _rows(design: Design, s: int, order: list[int]) -> list[dict[str, str]]:
    instance, layout, unit = design.instance, design.kept.layout, design.request.unit
    today, worker = instance.today, layout.workers[s]
    suffix = "" if design.request.unit_assumed else f" ({unit})"
    columns = {
        each.name: tuple(task.time(worker, v) for task in instance.task_records)
        for v, each in enumerate(instance.variants)
    } or {"": tuple(row[worker] for row in instance.times)}
    return [
        {"Step": str(step), "Task": words.task(instance, task, ": {}")}
        | ({"Machine": instance.machines[task]} if instance.machines else {})
        | {
            f"Time{f', {name}' * bool(name)}{suffix}": digits.time(times[task]) if times[task] else "-"
            for name, times in columns.items()
        }
        | (
            {"Change": f"From station {today.stations[task] + 1}" * (today.stations[task] != s)}
            if today
            else {}
        )
        for step, task in enumerate((task for task in order if layout.stations[task] == s), 1)
    ]


def _facts(design: Design, s: int, station: Station) -> list[str]:
    request, layout = design.request, design.kept.layout
    unit = "" if request.unit_assumed else f"\xa0{request.unit}"
    loads = [f"{name} {digits.time(load)}{unit}" for name, load in station.loads.items()]
    facts = [f"Work on an item: {', '.join(loads) or digits.time(station.load) + unit}"]
    facts += [f"Takt: {digits.time(request.takt)}{unit}"] if request.takt else []
    facts += [f"Worker: {station.worker}"] if station.worker else []
    facts += [f"{station.operators} workplaces, each doing every step on its own item"] * (
        station.operators > 1
    )
    if s < len(layout.buffers) and layout.buffers[s]:
        facts.append(f"{words.counted(layout.buffers[s], 'buffer place')} after this station")
    if not s and (sequence := design.sequence_of(layout)):
        facts.append(f"Launch order: {words.runs(sequence) if isinstance(sequence, list) else 'random'}")
    return facts


def _changes(design: Design, s: int) -> list[str]:
    instance, today, layout = design.instance, design.lines[TODAY].layout, design.kept.layout
    found = []
    for task, source, target in sorted(design.moves, key=lambda move: move.target != s + 1):
        if target == s + 1:
            found.append(f"New here: {words.task(instance, task)}, from station {source}.")
        elif source == s + 1:
            found.append(f"No longer here: {words.task(instance, task)} goes to station {target}.")
    if s >= len(today.workers):
        return ["This station is new.", *found]
    if today.workers[s] != layout.workers[s]:
        was, now = (instance.workers[each.workers[s]] for each in (today, layout))
        found.append(f"{now} takes over from {was}.")
    if today.workplaces[s] != layout.workplaces[s]:
        found.append(f"Workplaces: {layout.workplaces[s]}, where today has {today.workplaces[s]}.")
    before, after = ((*each.buffers, 0)[s] for each in (today, layout))
    return found + [f"Buffer places after this station: {after}, where today has {before}."] * (
        before != after
    )


def sheets(design: Design) -> list[Sheet]:
    instance = design.instance
    order = graph.topological_order(len(instance.tasks), instance.precedence)
    stations = stations_of(instance, design.kept.layout)
    return [
        Sheet(
            f"Station {s + 1} of {len(stations)}",
            _facts(design, s, station),
            _rows(design, s, order),
            _changes(design, s) if TODAY in design.lines else None,
        )
        for s, station in enumerate(stations)
    ]
