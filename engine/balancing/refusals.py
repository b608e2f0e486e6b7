"""Requests that no line can meet, each refused with a message that names the cause."""

from collections.abc import Sequence

import numpy as np

from engine import limits
from engine.balancing.first_line import first_line
from engine.balancing.grouping import MOST_NAMED, groups_of
from engine.balancing.prepared import PreparedInstance
from engine.balancing.station_count import is_tied_to_last, stations_named
from engine.errors import BowlineError
from engine.model import Instance, Station, profile
from engine.model.layout import LEAST_SHARE

_ROUNDING = 1e-14
"""A task may exceed a capacity by this share, which is the error in a sum of times."""


def refuse_long_tasks(instance: Instance, capacity: float) -> None:
    """Raise an error if some task takes longer than the largest capacity, even with the fastest worker."""
    groups = groups_of(instance)
    too_long = np.flatnonzero(groups.times.min(axis=1) > capacity * (1 + _ROUNDING))
    if len(too_long) == 0:
        return
    tasks = ", ".join(groups.named(instance, group) for group in too_long[:MOST_NAMED])
    message = f"{instance.name}: a station has {capacity:g} at this cycle time, and task {tasks} takes longer"
    if instance.rules.together:
        message += ", counting those that must share a station together"
    message += "."
    if not instance.workers:
        message += " 'bowline design' can give a station parallel workplaces."
    raise BowlineError(message)


def refuse_conflicting_stations(prepared: PreparedInstance, seconds: float) -> None:
    """Raise an error that names the tasks, if their allowed stations rule out a line of any length."""
    instance = prepared.instance
    if not any(task.allowed for task in instance.task_records):
        return
    if is_tied_to_last(instance):
        return  # No one length stands for all, so the search must try each.
    length = max(1, stations_named(instance))
    if instance.rules:  # They may force each task onto a further station of its own.
        length += len(instance.tasks)
    first_line(prepared, min(length, limits.STATIONS), seconds)


def refuse_load_without_room(instance: Instance, stations: Sequence[Station], beta: float) -> None:
    """Raise an error if a station has a load but almost no share, which makes the cycle time enormous."""
    shares = profile(len(stations), beta)
    for number, (station, share) in enumerate(zip(stations, shares, strict=True), 1):
        if station.load and share == LEAST_SHARE:
            raise BowlineError(
                f"{instance.name}: a beta of {beta:g} leaves station {number} of {len(stations)} no room, "
                "and no line was found that leaves it empty. Use a larger beta, or fewer stations."
            )
