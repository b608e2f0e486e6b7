"""An instance as the rows of a task table, such that reading them gives the instance back."""

import itertools
from collections.abc import Sequence
from dataclasses import astuple

from engine import graph
from engine.model import CANNOT, Instance, Layout

Row = dict[str, object]


def _time_cells(instance: Instance, task: int, unit: str | None) -> Row:
    suffix = f" ({unit})" if unit else ""
    if instance.variants:
        shares = [f"{100 * each.share:.12f}".rstrip("0").rstrip(".") for each in instance.variants]
        named = zip(instance.variants, shares, instance.task_records[task].variant_times, strict=True)
        return {f"time {each.name} ({share}%){suffix}": time for each, share, time in named}
    if instance.readings:
        values, rating, allowance = astuple(instance.readings[task])
        titles = [
            f"reading {n + 1}{suffix}" for n in range(max(len(each.values) for each in instance.readings))
        ]
        return dict(itertools.zip_longest(titles, values)) | {"rating": rating, "allowance": allowance}
    titles = [f"time {worker}{suffix}" for worker in instance.workers] or [f"time{suffix}"]
    return {
        title: None if time == CANNOT else time
        for title, time in zip(titles, instance.times[task], strict=True)
    }


def _own_sd(instance: Instance, task: int) -> float | None:
    """What the readings do not give by themselves."""
    sd = instance.sds[task] if instance.sds else None
    if sd is None or not instance.readings:
        return sd
    return sd / instance.readings[task].factor if instance.readings[task].deviation is None else None


def _equipment(instance: Instance, unit: str | None) -> list[Row]:
    """Each task's cells in those of these columns that the instance uses."""
    suffix, columns = f" ({unit})" if unit else "", dict[str, Sequence[object]]()
    for title, pairs in (("same station as", instance.together), ("different station from", instance.apart)):
        if pairs:
            others = graph.predecessors(len(instance.tasks), pairs)
            columns[title] = ["; ".join(instance.tasks[other] for other in listed) for listed in others]
    if instance.machines:
        columns["machine"] = instance.machines
    for title in ("mtbf", "mttr") if instance.stoppages else ():
        columns[title + suffix] = [each and getattr(each, title) for each in instance.stoppages]
    return [{title: cells[task] for title, cells in columns.items()} for task in range(len(instance.tasks))]


def _task_row(instance: Instance, task: int, predecessors: list[int], unit: str | None) -> Row:
    return {
        "task": instance.tasks[task],
        "name": instance.descriptions[task] if instance.descriptions else None,
        **_time_cells(instance, task, unit),
        "predecessors": "; ".join(instance.tasks[before] for before in predecessors),
        "sd": _own_sd(instance, task),
        "cv": instance.cvs[task] if instance.cvs else None,
        "allowed stations": ",".join(map(str, instance.allowed[task])) if instance.allowed else None,
    }


def task_rows(instance: Instance, layout: Layout | None, unit: str | None) -> list[Row]:
    """With a layout, rows go by station, and a station without tasks has a row of its own."""
    size = len(instance.tasks)
    before = graph.predecessors(size, instance.precedence)
    rows = [
        _task_row(instance, task, before[task], unit) | more
        for task, more in enumerate(_equipment(instance, unit))
    ]
    if not layout:
        return [row | {"station": None} for row in rows]
    order, placed = graph.topological_order(size, instance.precedence), []
    for s, (worker, places) in enumerate(zip(layout.workers, [*layout.buffers, None], strict=True)):
        station: Row = {"station": s + 1} | ({"worker": instance.workers[worker]} if instance.workers else {})
        station |= {"operators": layout.operators[s]} if layout.operators else {}
        held = [rows[task] for task in order if layout.stations[task] == s] or [dict.fromkeys(rows[0])]
        placed += [station | row | {"buffer after": places if n == 0 else None} for n, row in enumerate(held)]
    return placed
