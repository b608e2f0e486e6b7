"""The work to be done on a line: its tasks, their order, and who does them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from engine import graph, limits
from engine.arguments import wrong_type
from engine.errors import BowlineError, quoted
from engine.model.fingerprint import fingerprint_of
from engine.model.layout import Layout
from engine.model.records import (
    CANNOT,
    END_WORDS,
    Assumptions,
    Pairs,
    Rules,
    Stoppage,
    Task,
    Variant,
    Worker,
    is_time,
    mean_time,
    tidy,
)

_NO_PARALLEL = "mixed workers cannot be combined with parallel workplaces: each worker has one station."


@dataclass(frozen=True, repr=False)
class Instance:
    """A balancing problem, as `engine.read` returns it.

    Tasks, workers and variants are referred to by their positions here, counted from 0.

    Raises:
        BowlineError: The parts do not fit together, or are beyond Bowline's limits.
    """

    name: str
    task_records: tuple[Task, ...]
    precedence: Pairs = ()
    """Pairs of tasks, of which the first must be done before the second."""
    worker_records: tuple[Worker, ...] = ()
    """Empty where workers are identical."""
    variants: tuple[Variant, ...] = ()
    """Empty where the line makes one product."""
    rules: Rules = field(default_factory=Rules)
    workplace_stoppage: Stoppage | None = None
    """The stoppages of every workplace, whichever tasks it has."""
    today: Layout | None = None
    """The line as it stands today."""
    stations: int | None = None
    """The line's length, where the file gives that and no layout."""
    cycle_time: float | None = None
    """The cycle time that the file asks for."""
    unit: str | None = None
    station_names: tuple[str, ...] = ()
    """What the table calls today's stations. Empty where they are simply 1, 2, 3 and so on."""
    assumptions: Assumptions = field(default=Assumptions(), compare=False)
    """Only the defaults of some arguments, so they are neither stored nor fingerprinted."""

    def __post_init__(self) -> None:
        problem = _over_a_limit(self) or _wrong_shape(self) or _wrong_times(self) or _wrong_pairs(self)
        if problem:
            raise BowlineError(f"{self.name}: {problem}")

    def __hash__(self) -> int:
        """Instances are keys of caches, and to hash every field of every task would be slow."""
        return hash((self.name, self.times))

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.tasks)} tasks, {len(self.precedence)} precedences>"

    @classmethod
    def numbered(
        cls,
        name: str,
        times: Sequence[Sequence[float]],
        precedence: Pairs = (),
        *,
        cycle_time: float | None = None,
        stations: int | None = None,
    ) -> Self:
        """An instance whose tasks and workers are named 1, 2, 3 and so on, from times by task and worker."""
        tasks = tuple(Task(str(number), tuple(row)) for number, row in enumerate(times, 1))
        workers: tuple[Worker, ...] = ()
        if tasks and len(times[0]) > 1:
            workers = tuple(Worker(str(number + 1)) for number in range(len(times[0])))
        return cls(name, tasks, precedence, workers, cycle_time=cycle_time, stations=stations)

    @cached_property
    def tasks(self) -> tuple[str, ...]:
        """The tasks' ids."""
        return tuple(task.id for task in self.task_records)

    @cached_property
    def workers(self) -> tuple[str, ...]:
        """The workers' names. Empty where workers are identical."""
        return tuple(worker.name for worker in self.worker_records)

    @cached_property
    def times(self) -> tuple[tuple[float, ...], ...]:
        """The mean times, with a row for each task and a column for each worker. Identical workers share
        one column."""
        workers = range(max(1, len(self.workers)))
        return tuple(tuple(map(task.time, workers)) for task in self.task_records)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that affects results. It seeds the instance's random numbers."""
        return fingerprint_of(
            self.task_records,
            self.precedence,
            self.worker_records,
            self.variants,
            self.rules,
            self.workplace_stoppage,
        )

    @property
    def length(self) -> int | None:
        """The number of stations that the instance has of its own: one for each worker, or today's, or the
        file's."""
        if self.workers:
            return len(self.workers)
        if self.today:
            return self.today.length
        return self.stations

    @property
    def total_time(self) -> float:
        """The work in one item, with the fastest worker for each task."""
        return tidy(math.fsum(map(min, self.times)))

    @property
    def times_are(self) -> str | None:
        """What the table's several time columns are, as one of `options.TIMES_ARE`. None for one column."""
        if self.workers:
            return "workers"
        if self.variants:
            return "variants"
        if self.has_readings:
            return "readings"
        return None

    @property
    def has_readings(self) -> bool:
        """Whether the times come from stopwatch readings. Either every task has them, or none."""
        return self.task_records[0].readings is not None

    @cached_property
    def machine_kinds(self) -> tuple[str, ...]:
        """The kinds of machine that any task needs, sorted."""
        return tuple(sorted({task.machine for task in self.task_records if task.machine}))

    @cached_property
    def task_stoppages(self) -> tuple[tuple[int, Stoppage], ...]:
        """The tasks whose own equipment stops, each with its stoppages."""
        return tuple((index, task.stoppage) for index, task in enumerate(self.task_records) if task.stoppage)

    def station_name(self, number: int) -> str | None:
        """Today's name for one of a layout's `numbers`. None for a station that today's line lacks."""
        if self.today and number >= self.today.length:
            return None
        if self.station_names:
            return self.station_names[number]
        return str(number + 1)

    def where_allowed(self, task: int) -> str:
        """A task's allowed stations in words, such as "station 10, 20 or the last station"."""
        allowed = self.task_records[task].allowed
        names = [self.station_name(number) or str(number + 1) for number in allowed if number >= 0]
        places = [f"station {', '.join(names)}"] if names else []
        places += [f"the {word} station" for end, word in END_WORDS.items() if end in allowed]
        return " or ".join(places)

    def with_mix(self, shares: Sequence[float]) -> Self:
        """The instance with other shares of its variants, and so with another average product."""
        variants = tuple(
            replace(variant, share=share) for variant, share in zip(self.variants, shares, strict=True)
        )
        tasks = tuple(
            replace(task, times=(mean_time(task.variant_times, variants),)) for task in self.task_records
        )
        return replace(self, variants=variants, task_records=tasks)

    def refuse_mixed_in_parallel(self, is_parallel: bool) -> None:
        """Raise an error if parallel workplaces are asked of a mixed workforce."""
        if self.workers and is_parallel:
            raise BowlineError(f"{self.name}: {_NO_PARALLEL}")


def checked_instance(value: object) -> Instance:
    """The argument of a public function that takes an instance, or an error that says how to get one."""
    if not isinstance(value, Instance):
        raise wrong_type("instance", "what engine.read returns for a file or a data frame", value)
    return value


def describe_cycle(tasks: Sequence[str]) -> str:
    """The end of a sentence that names the tasks of a cycle of precedences."""
    return f"the precedences form a cycle: {' before '.join(map(quoted, [*tasks, tasks[0]]))}."


def _over_a_limit(instance: Instance) -> str | None:
    rules = instance.rules
    # Kinds of machine are only counted, and so only limited, under a rule about them.
    machine_kinds = len(instance.machine_kinds) if rules.max_machines else 0
    for what, count, most in (
        ("tasks", len(instance.tasks), limits.TASKS),
        ("workers", len(instance.workers), limits.WORKERS),
        ("variants", len(instance.variants), limits.VARIANTS),
        ("rules", len(rules.together) + len(rules.apart), limits.ARCS),
        ("kinds of machine", machine_kinds, limits.MACHINES),
        ("caps on machines", len(rules.machine_caps), limits.MACHINES),
        ("precedence relations", len(instance.precedence), limits.ARCS),
    ):
        if count > most:
            return f"it has {count:,} {what}, and the limit is {most:,}."
    return None


def _wrong_shape(instance: Instance) -> str | None:
    if not instance.tasks or len(set(instance.tasks)) < len(instance.tasks):
        return "it needs at least one task, and a different id for each."
    time_columns = max(1, len(instance.workers))
    has_readings = instance.has_readings
    for task in instance.task_records:
        if len(task.times) != time_columns:
            return "it needs one time for each task and worker."
        if len(task.variant_times) != len(instance.variants) or (task.readings is not None) != has_readings:
            return "its variants and readings must cover every task."
    if instance.workers and instance.variants:
        return "mixed workers cannot be combined with product variants."
    if instance.workers and instance.today and instance.today.is_parallel:
        return _NO_PARALLEL
    if instance.station_names and (
        not instance.today or len(instance.station_names) != instance.today.length
    ):
        return "it needs one name for each of today's stations, or none."
    return None


def _wrong_times(instance: Instance) -> str | None:
    impossible = []
    for task, times in zip(instance.tasks, instance.times, strict=True):
        if not all(is_time(time) or time == CANNOT for time in times):
            return f"task {quoted(task)} has a time outside 0 to {limits.LONGEST_TIME:g}."
        if min(times) == CANNOT:
            impossible.append(task)
    if impossible:
        return f"no worker can do task {', '.join(map(quoted, impossible))}."
    if not any(min(times) for times in instance.times):
        return "every task can be done in no time, so there is nothing to balance."
    return None


def _wrong_pairs(instance: Instance) -> str | None:
    count = len(instance.tasks)
    for first, second in (*instance.precedence, *instance.rules.together, *instance.rules.apart):
        if not (0 <= first < count and 0 <= second < count):
            return "a precedence relation or a rule names a task that does not exist."
    cycle = next(iter(graph.cycles(count, instance.precedence, most=1)), None)
    if cycle:
        return describe_cycle([instance.tasks[task] for task in cycle])
    return None
