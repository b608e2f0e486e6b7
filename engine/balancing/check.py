"""The one checker that every assignment passes before it is used, whoever made it."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from engine.errors import quoted
from engine.model import CANNOT, Instance, Layout

Pair = tuple[int, int]


class Broken(NamedTuple):
    """A rule that a line breaks, and the task that breaks it."""

    rule: Literal["order", "worker", "allowed", "together", "apart", "machines", "cap"]
    task: int
    other: int = -1
    """The pair's second task, for the rules that have one."""


class Concerns(NamedTuple):
    """What must be checked for some tasks: the tasks themselves, and the pairs that any of them is in."""

    tasks: Sequence[int]
    precedence: Sequence[Pair]
    together: Sequence[Pair]
    apart: Sequence[Pair]


def _pairs_by_group(pairs: Sequence[Pair], group_of: Sequence[int]) -> list[list[Pair]]:
    """For each group, the pairs that any of its tasks is in."""
    by_group: list[list[Pair]] = [[] for _ in range(max(group_of) + 1)]
    for pair in pairs:
        for group in {group_of[task] for task in pair}:
            by_group[group].append(pair)
    return by_group


def concerns_of(instance: Instance, group_of: Sequence[int]) -> list[Concerns]:
    """For each group of tasks, all that must be checked when that group alone moves."""
    tasks: list[list[int]] = [[] for _ in range(max(group_of) + 1)]
    for task, group in enumerate(group_of):
        tasks[group].append(task)
    precedence = _pairs_by_group(instance.precedence, group_of)
    together = _pairs_by_group(instance.rules.together, group_of)
    apart = _pairs_by_group(instance.rules.apart, group_of)
    return list(map(Concerns, tasks, precedence, together, apart))


def machines_at(instance: Instance, station_of: Sequence[int], station: int) -> list[str]:
    """The kinds of machine that a station needs, in the order of its tasks."""
    kinds = []
    for task, its_station in zip(instance.task_records, station_of, strict=True):
        if its_station == station and task.machine and task.machine not in kinds:
            kinds.append(task.machine)
    return kinds


def machine_counts(instance: Instance, layout: Layout) -> dict[str, int]:
    """How many machines of each kind a line needs. A workplace has one of each kind that its tasks use."""
    return _machine_counts(instance, layout.stations, layout.workplaces)


def _machine_counts(
    instance: Instance, station_of: Sequence[int], workplaces: Sequence[int]
) -> dict[str, int]:
    in_use = zip((task.machine for task in instance.task_records), station_of, strict=True)
    counts = dict.fromkeys(instance.machine_kinds, 0)
    for kind, station in set(in_use):
        if kind:
            counts[kind] += workplaces[station]
    return counts


def broken_by(
    instance: Instance, station_of: Sequence[int], layout: Layout, concerns: Concerns
) -> Iterator[Broken]:
    """The rules that a line would break with its tasks at `station_of`, among those in `concerns`."""
    for before, after in concerns.precedence:
        if station_of[before] > station_of[after]:
            yield Broken("order", before, after)
    for task in concerns.tasks:
        record = instance.task_records[task]
        station = station_of[task]
        if record.time(layout.workers[station]) == CANNOT:
            yield Broken("worker", task)
        if not record.is_allowed_at(station, layout.numbers):
            yield Broken("allowed", task)
    for first, second in concerns.together:
        if station_of[first] != station_of[second]:
            yield Broken("together", first, second)
    for first, second in concerns.apart:
        if station_of[first] == station_of[second]:
            yield Broken("apart", first, second)
    limit = instance.rules.max_machines
    if limit:
        last_task_at = {station_of[task]: task for task in concerns.tasks}
        for station, task in sorted(last_task_at.items()):
            if len(machines_at(instance, station_of, station)) > limit:
                yield Broken("machines", task)
    for kind, cap in instance.rules.machine_caps:
        users = [task for task in concerns.tasks if instance.task_records[task].machine == kind]
        if users and _machine_counts(instance, station_of, layout.workplaces)[kind] > cap:
            yield Broken("cap", users[0])


def _station_in_words(instance: Instance, layout: Layout, station: int) -> str:
    """What follows the word "station" in a sentence: today's name, or where a new station stands."""
    return instance.station_name(layout.numbers[station]) or f"{station + 1} (new)"


def _in_words(instance: Instance, layout: Layout, broken: Broken) -> str:
    """A sentence for the user, in which stations have today's names."""
    rule, task, other = broken
    station = layout.stations[task]

    def placed(index: int) -> str:
        name = _station_in_words(instance, layout, layout.stations[index])
        return f"{quoted(instance.tasks[index])} at station {name}"

    match rule:
        case "order":
            return f"Task {placed(task)} must come before task {placed(other)}."
        case "worker":
            worker = instance.workers[layout.workers[station]]
            return f"Worker {quoted(worker)} cannot do task {placed(task)}."
        case "allowed":
            return f"Task {placed(task)} is allowed only at {instance.where_allowed(task)}."
        case "together":
            return f"Task {placed(task)} must share a station with task {placed(other)}."
        case "apart":
            return f"Task {placed(task)} must not share it with task {quoted(instance.tasks[other])}."
        case "machines":
            kinds = ", ".join(map(quoted, sorted(machines_at(instance, layout.stations, station))))
            limit = instance.rules.max_machines
            name = _station_in_words(instance, layout, station)
            return f"Station {name} has the machines {kinds}, and may have only {limit}."
        case "cap":
            kind = instance.task_records[task].machine
            needed = machine_counts(instance, layout)[kind]
            cap = dict(instance.rules.machine_caps)[kind]
            return f"The line needs {needed} machines of the kind {quoted(kind)}, and may have only {cap}."


def _is_staffed(instance: Instance, layout: Layout) -> bool:
    """Whether each station has a mixed worker of its own. Identical workers are all 0."""
    if instance.workers:
        present = set(layout.workers).intersection(range(len(instance.workers)))
        return len(present) == layout.people
    return not any(layout.workers)


def violations(instance: Instance, layout: Layout) -> list[str]:
    """Every rule that a layout breaks, in words. The list is empty for a valid layout."""
    tasks = range(len(instance.tasks))
    if len(layout.stations) != len(tasks):
        return [f"Every task needs one of the {layout.length} stations."]
    if not _is_staffed(instance, layout):
        return ["Every worker needs a station of their own."]
    everything = Concerns(tasks, instance.precedence, instance.rules.together, instance.rules.apart)
    all_broken = broken_by(instance, layout.stations, layout, everything)
    return [_in_words(instance, layout, broken) for broken in all_broken]
