"""The frozen values that every part of the engine shares. Each is checked when it is made."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Literal, Self

from engine import graph, limits, options
from engine.errors import BowlineError, quoted

CANNOT = math.inf


def profile(stations: int, beta: float, alpha: float = 1.0) -> tuple[float, ...]:
    """Each station's share of the cycle time: alpha at the ends, times beta for each step inwards."""
    return tuple(alpha * beta ** min(s, stations - 1 - s) for s in range(stations))


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


@dataclass(frozen=True)
class Layout:
    """Where everything stands on a line. All numbers count from 0."""

    stations: tuple[int, ...]
    """The station of each task."""
    workers: tuple[int, ...]
    """The worker at each station, as a column of `Instance.times`: all 0 where workers are identical."""
    buffers: tuple[int, ...]
    """The buffer places after each station but the last."""

    @classmethod
    def unbuffered(cls, stations: Sequence[int], workers: Sequence[int]) -> Self:
        return cls(tuple(stations), tuple(workers), (0,) * (len(workers) - 1))

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        return cls(**{key: tuple(value) for key, value in saved.items()})


@dataclass(frozen=True)
class Instance:
    """Tasks, their times and their order. Optional per-task fields are empty, or have one entry a task."""

    name: str
    tasks: tuple[str, ...]
    times: tuple[tuple[float, ...], ...]
    """A row for each task and a column for each worker; one column where workers are identical."""
    precedence: tuple[tuple[int, int], ...]
    workers: tuple[str, ...] = ()
    cycle_time: float | None = None
    unit: str | None = None
    descriptions: tuple[str, ...] = ()
    sds: tuple[float | None, ...] = ()
    cvs: tuple[float | None, ...] = ()
    allowed: tuple[tuple[int, ...], ...] = ()
    """The stations, counted from 1, where each task may be done. Empty means anywhere."""
    today: Layout | None = None

    def __post_init__(self) -> None:
        if problem := self._problem():
            raise BowlineError(f"{self.name}: {problem}")

    def _problem(self) -> str | None:
        size = len(self.tasks)
        for what, found, most in (
            ("tasks", size, limits.TASKS),
            ("workers", len(self.workers), limits.WORKERS),
            ("precedence relations", len(self.precedence), limits.ARCS),
        ):
            if found > most:
                return f"it has {found:,} {what}, and the limit is {most:,}."
        if not size or len(set(self.tasks)) < size:
            return "it needs at least one task, and a different id for each."
        if len(self.times) != size or any(len(row) != max(1, len(self.workers)) for row in self.times):
            return "it needs one time for each task and worker."
        for task, row in zip(self.tasks, self.times, strict=True):
            if not all(is_time(time) or time == CANNOT for time in row):
                return f"task {quoted(task)} has a time outside 0 to {limits.LONGEST_TIME:g}."
        if undone := [task for task, row in zip(self.tasks, self.times, strict=True) if min(row) == CANNOT]:
            return f"no worker can do task {', '.join(map(quoted, undone))}."
        if not any(min(row) for row in self.times):
            return "every task can be done in no time, so there is nothing to balance."
        if not all(0 <= before < size and 0 <= after < size for before, after in self.precedence):
            return "a precedence relation names a task that does not exist."
        for cycle in graph.cycles(size, self.precedence, most=1):
            return describe_cycle([self.tasks[task] for task in cycle])
        return None

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that affects results. The name is no part of it."""
        times = [[float(time) for time in row] for row in self.times]
        content = [self.tasks, times, sorted(self.precedence), self.workers, self.sds, self.cvs, self.allowed]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]

    def deviation(self, task: int, worker: int, cv: float) -> float:
        """The standard deviation of a task's time: its own where it has one, else `cv` times its mean."""
        if self.sds and (sd := self.sds[task]) is not None:
            return sd
        if self.cvs and (own := self.cvs[task]) is not None:
            cv = own
        return cv * self.times[task][worker]

    def to_dict(self) -> dict[str, Any]:
        """The instance as plain JSON values, with null for a task that a worker cannot do."""
        saved = {field.name: getattr(self, field.name) for field in fields(self)}
        saved["times"] = [[None if time == CANNOT else time for time in row] for row in self.times]
        saved["today"] = self.today and vars(self.today)
        return saved

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        values = {key: _frozen(value) for key, value in saved.items()}
        values["times"] = tuple(tuple(CANNOT if t is None else t for t in row) for row in saved["times"])
        values["today"] = saved["today"] and Layout.from_dict(saved["today"])
        return cls(**values)


def is_time(value: float) -> bool:
    return value == 0 or limits.SHORTEST_TIME <= value <= limits.LONGEST_TIME


def describe_cycle(tasks: Sequence[str]) -> str:
    return f"the precedences form a cycle: {' before '.join(map(quoted, [*tasks, tasks[0]]))}."


@dataclass(frozen=True)
class Station:
    tasks: tuple[str, ...]
    """Task ids, in an order that respects the precedences."""
    worker: str | None
    load: float

    def to_dict(self) -> dict[str, Any]:
        return {"tasks": list(self.tasks), "worker": self.worker, "load": self.load}


def stations_of(instance: Instance, layout: Layout) -> tuple[Station, ...]:
    """A layout in the instance's own names, with each station's load."""
    held: list[list[int]] = [[] for _ in layout.workers]
    for task in graph.topological_order(len(instance.tasks), instance.precedence):
        held[layout.stations[task]].append(task)
    return tuple(
        Station(
            tasks=tuple(instance.tasks[task] for task in tasks),
            worker=instance.workers[worker] if instance.workers else None,
            load=math.fsum(instance.times[task][worker] for task in tasks),
        )
        for tasks, worker in zip(held, layout.workers, strict=True)
    )


@dataclass(frozen=True)
class Balance:
    """A checked assignment of tasks and workers to stations, and what is known of its quality."""

    status: Literal["optimal", "feasible"]
    cycle_time: float
    lower_bound: float
    seconds: float
    stations: tuple[Station, ...]
    layout: Layout
    stations_lower_bound: int | None = None
    """Set when the fewest stations were asked for; `status` then speaks of the station count."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "cycle_time": self.cycle_time,
            "lower_bound": self.lower_bound,
            "seconds": self.seconds,
            "stations": [station.to_dict() for station in self.stations],
            "stations_lower_bound": self.stations_lower_bound,
        }


@dataclass(frozen=True)
class Line:
    """What the simulator needs: each task's mean, deviation and station, and the buffers."""

    means: tuple[float, ...]
    sds: tuple[float, ...]
    stations: tuple[int, ...]
    buffers: tuple[int, ...]
    distribution: str

    def __post_init__(self) -> None:
        options.choice("distribution", self.distribution, options.DISTRIBUTIONS)
        if not any(mean >= limits.SHORTEST_TIME for mean in self.means):
            raise BowlineError("At least one mean time must be above 0.")

    @classmethod
    def of(cls, instance: Instance, layout: Layout, cv: float, distribution: str, theta: float = 1.0) -> Self:
        """The line that a layout makes. With `theta` below 1, deviations shrink towards the middle."""
        scale = profile(len(layout.workers), theta)
        placed = [(task, s, layout.workers[s]) for task, s in enumerate(layout.stations)]
        means = tuple(float(instance.times[task][worker]) for task, _, worker in placed)
        sds = tuple(instance.deviation(task, worker, cv) * scale[s] for task, s, worker in placed)
        sds = means if distribution == "exponential" else sds
        return cls(means, sds, layout.stations, layout.buffers, distribution)

    @property
    def length(self) -> int:
        return len(self.buffers) + 1

    @cached_property
    def moments(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Each station's mean and standard deviation. Tasks are independent, so their variances add."""
        loads, variances = [0.0] * self.length, [0.0] * self.length
        for mean, sd, station in zip(self.means, self.sds, self.stations, strict=True):
            loads[station] += mean
            variances[station] += sd * sd
        return tuple(loads), tuple(map(math.sqrt, variances))
