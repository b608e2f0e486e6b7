"""An instance as it will be once a new line has become today's line."""

import re
from dataclasses import replace

from engine.model import Instance, Layout


def adopted(instance: Instance, layout: Layout) -> Instance:
    """The instance with a valid layout as today's line.

    Stations keep their names where a table can hold them. A mixed worker who has no station is left out.
    """
    position_of = {number: position for position, number in enumerate(layout.numbers)}
    names = _names(instance, layout)
    tasks = instance.task_records
    if layout.is_renumbered or names:
        tasks = tuple(replace(task, allowed=_renumbered(task.allowed, position_of)) for task in tasks)

    workers = instance.worker_records
    if layout.length < len(workers):
        present = sorted(layout.workers)
        workers = tuple(workers[worker] for worker in present)
        tasks = tuple(replace(task, times=tuple(task.times[worker] for worker in present)) for task in tasks)
        layout = replace(layout, workers=tuple(map(present.index, layout.workers)))
    today = replace(layout, numbers=())
    return replace(instance, task_records=tasks, worker_records=workers, today=today, station_names=names)


def number_in_name(name: str) -> int:
    """The number that ends a station's name. A table's stations stand in the order of these."""
    return int(re.findall("[0-9]+", name)[-1])


def _renumbered(allowed: tuple[int, ...], position_of: dict[int, int]) -> tuple[int, ...]:
    """The positions of those allowed stations that the line has, and then the ends as they were."""
    positions = sorted(position_of[number] for number in allowed if number in position_of)
    ends = [number for number in allowed if number < 0]
    return (*positions, *ends)


def _names(instance: Instance, layout: Layout) -> tuple[str, ...]:
    """Today's names, with the next free number for a new station. Empty where they are 1, 2, 3 and so on,
    and also where no number is free."""
    names = []
    previous = -1
    for number in layout.numbers:
        name = instance.station_name(number) or str(max(1, previous + 1))
        if number_in_name(name) <= previous:
            return ()
        names.append(name)
        previous = number_in_name(name)
    is_plain = all(name == str(position) for position, name in enumerate(names, 1))
    return () if is_plain else tuple(names)
