"""An instance as the rows of a task table, such that reading them gives the instance back."""

from engine import graph
from engine.model import CANNOT, Instance, Layout

Row = dict[str, object]


def _task_row(instance: Instance, task: int, predecessors: list[int], unit: str | None) -> Row:
    suffix = f" ({unit})" if unit else ""
    titles = [f"time {worker}{suffix}" for worker in instance.workers] or [f"time{suffix}"]
    return {
        "task": instance.tasks[task],
        "name": instance.descriptions[task] if instance.descriptions else None,
        **{
            title: None if time == CANNOT else time
            for title, time in zip(titles, instance.times[task], strict=True)
        },
        "predecessors": "; ".join(instance.tasks[before] for before in predecessors),
        "sd": instance.sds[task] if instance.sds else None,
        "cv": instance.cvs[task] if instance.cvs else None,
        "allowed stations": ",".join(map(str, instance.allowed[task])) if instance.allowed else None,
    }


def task_rows(instance: Instance, layout: Layout | None, unit: str | None) -> list[Row]:
    """With a layout, rows go by station, and a station without tasks has a row of its own."""
    size = len(instance.tasks)
    before = graph.predecessors(size, instance.precedence)
    rows = [_task_row(instance, task, before[task], unit) for task in range(size)]
    if not layout:
        return [row | {"station": None} for row in rows]
    order, placed = graph.topological_order(size, instance.precedence), []
    for s, (worker, places) in enumerate(zip(layout.workers, [*layout.buffers, None], strict=True)):
        station: Row = {"station": s + 1} | ({"worker": instance.workers[worker]} if instance.workers else {})
        held = [rows[task] for task in order if layout.stations[task] == s] or [dict.fromkeys(rows[0])]
        placed += [station | row | {"buffer after": places if n == 0 else None} for n, row in enumerate(held)]
    return placed
