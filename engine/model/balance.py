"""What balancing returns: a layout in the instance's own names, with its loads and its quality."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from engine import graph
from engine.display import Displayed, ResultSummary, Row
from engine.model.instance import Instance
from engine.model.layout import Layout


@dataclass(frozen=True)
class Station:
    """One station of a line, with its tasks and its worker by name."""

    tasks: tuple[str, ...]
    """Task ids, in an order that respects the precedences."""
    worker: str | None
    load: float
    """The work on one item, however many workplaces there are."""
    loads: dict[str, float] = field(default_factory=dict, hash=False)
    """The load by variant, where there are any. `load` is then their mean, weighted by the mix."""
    operators: int = 1
    """The people at the station, each with a workplace of their own."""
    name: str | None = None
    """Today's name or number, which the station keeps when others close. None for a new station."""

    def to_dict(self, with_operators: bool = False, with_name: bool = False) -> dict[str, Any]:
        """The station as JSON documents give it."""
        document: dict[str, Any] = {"tasks": list(self.tasks), "worker": self.worker, "load": self.load}
        if with_operators:
            document["operators"] = self.operators
        if with_name:
            document["name"] = int(self.name) if self.name and self.name.isdecimal() else self.name
        if self.loads:
            document["loads"] = dict(self.loads)
        return document


def tasks_by_station(instance: Instance, layout: Layout) -> list[list[int]]:
    """Each station's tasks, in an order that respects the precedences."""
    by_station: list[list[int]] = [[] for _ in range(layout.length)]
    for task in graph.topological_order(len(instance.tasks), instance.precedence):
        by_station[layout.stations[task]].append(task)
    return by_station


def stations_of(instance: Instance, layout: Layout) -> tuple[Station, ...]:
    """A layout in the instance's own names, with each station's load."""
    stations = []
    for station, indices in enumerate(tasks_by_station(instance, layout)):
        tasks = [instance.task_records[index] for index in indices]
        worker = layout.workers[station]
        loads = {}
        for position, variant in enumerate(instance.variants):
            loads[variant.name] = math.fsum(task.time(worker, position) for task in tasks)
        stations.append(
            Station(
                tasks=tuple(task.id for task in tasks),
                worker=instance.workers[worker] if instance.workers else None,
                load=math.fsum(task.time(worker) for task in tasks),
                loads=loads,
                operators=layout.workplaces[station],
                name=instance.station_name(layout.numbers[station]),
            )
        )
    return tuple(stations)


class Evenness(NamedTuple):
    """The textbook figures of a balance. They take times as fixed, and the heaviest load as the cycle."""

    efficiency: float
    """The work in an item, over the cycle times the people."""
    balance_delay: float
    """The share of idle time, which is 1 less the efficiency."""
    smoothness_index: float
    """The root of the sum of the squares of everyone's idle time in a cycle."""


def evenness(stations: Sequence[Station]) -> Evenness:
    """How evenly the work is shared among the people at some stations."""
    loads = []
    for station in stations:
        loads += [station.load / station.operators] * station.operators
    heaviest = max(loads)
    idle_times = [heaviest - load for load in loads]
    delay = math.fsum(idle_times) / (heaviest * len(loads))
    return Evenness(efficiency=1 - delay, balance_delay=delay, smoothness_index=math.hypot(*idle_times))


@dataclass(frozen=True)
class Balance(Displayed):
    """A checked assignment of tasks and workers to stations, and what is known of its quality."""

    status: Literal["optimal", "feasible"]
    cycle_time: float
    lower_bound: float
    seconds: float
    stations: tuple[Station, ...]
    layout: Layout = field(repr=False)
    instance: Instance = field(repr=False)
    stations_lower_bound: int | None = None
    """Set when the fewest stations were asked for. `status` then speaks of the station count."""

    def to_dict(self) -> dict[str, Any]:
        """The document that `bowline balance --json` prints."""
        return {
            "status": self.status,
            "cycle_time": self.cycle_time,
            "lower_bound": self.lower_bound,
            "seconds": self.seconds,
            "stations": [station.to_dict(self.layout.is_parallel) for station in self.stations],
            "stations_lower_bound": self.stations_lower_bound,
            **evenness(self.stations)._asdict(),
        }

    def _summary(self) -> ResultSummary:
        return summary_of(self)


def _station_row(balance: Balance, number: int, station: Station) -> Row:
    row = {"Station": str(number)}
    if station.worker:
        row["Worker"] = station.worker
    if balance.layout.is_parallel:
        row["Workplaces"] = str(station.operators)
    row["Load"] = f"{station.load:.10g}"
    for variant, load in station.loads.items():
        row[f"Load: {variant}"] = f"{load:.10g}"
    row["Tasks"] = ", ".join(station.tasks)
    return row


def summary_of(balance: Balance) -> ResultSummary:
    """A balance in words, with a row for each station."""
    quality = "proved optimal" if balance.status == "optimal" else "not proved optimal in the time limit"
    cycle_time = f"Cycle time {balance.cycle_time:.10g}"
    bound = f"lower bound {balance.lower_bound:.10g}"
    if balance.stations_lower_bound:
        sentences = [
            f"{len(balance.stations)} stations, {quality}; "
            f"at least {balance.stations_lower_bound} are needed.",
            f"{cycle_time}; {bound}.",
        ]
    else:
        sentences = [f"{cycle_time}, {quality}; {bound}."]
    efficiency, delay, smoothness = evenness(balance.stations)
    sentences.append(
        f"Line efficiency {efficiency:.1%}, balance delay {delay:.1%}, smoothness index {smoothness:.4g}."
    )
    rows = [_station_row(balance, number, station) for number, station in enumerate(balance.stations, 1)]
    return ResultSummary(sentences, rows)
