"""Tasks that must share a station, taken together as one group."""

import functools
from typing import NamedTuple

import numpy as np

from engine.errors import BowlineError, quoted
from engine.model import Instance
from engine.model.records import FIRST, LAST

MOST_NAMED = 20
"""The most tasks that one list in a message names."""


class Groups(NamedTuple):
    """An instance in terms of its groups. Where no tasks must share a station, each task is a group."""

    of: np.ndarray  # [task]: its group
    times: np.ndarray  # [group, worker]
    arcs: list[tuple[int, int]]  # the precedences between groups
    ties: list[tuple[int, tuple[int, ...]]]  # for each task that lists allowed stations: its group, and those
    apart: list[tuple[int, int]]  # the pairs of groups that must not share a station
    machines: np.ndarray  # [group]: a bit for each kind that it needs; 0 if there is no limit

    def summed(self, by_task: np.ndarray) -> np.ndarray:
        """Add up an array with a row for each task into one with a row for each group."""
        return _summed(self.of, by_task)

    def allowed_on(self, length: int) -> np.ndarray:
        """[group, station]: whether the group may stand there, on a line of this length."""
        position_of_end = {FIRST: 0, LAST: length - 1}
        allowed = np.ones((len(self.times), length), np.bool_)
        for group, listed in self.ties:
            positions = [position_of_end.get(station, station) for station in listed]
            allowed[group] &= np.isin(np.arange(length), positions)
        return allowed

    def named(self, instance: Instance, group: int) -> str:
        """The ids of a group's tasks, as a list for a message."""
        tasks = np.flatnonzero(self.of == group)[:MOST_NAMED]
        return ", ".join(quoted(instance.tasks[task]) for task in tasks)


def _summed(group_of: np.ndarray, by_task: np.ndarray) -> np.ndarray:
    totals = np.zeros((group_of.max() + 1, *by_task.shape[1:]))
    np.add.at(totals, group_of, by_task)
    return totals


def _group_of(instance: Instance) -> np.ndarray:
    """Each task's group. Groups are numbered in the order of their first tasks.

    A task that comes between two that share a station must be there too. So if each pair that shares counts
    as a precedence in both directions, the groups are the strongly connected components of the graph.
    """
    tasks = len(instance.tasks)
    together = instance.rules.together
    if not together:
        return np.arange(tasks)
    from scipy.sparse import coo_array, csgraph

    reversed_pairs = [(second, first) for first, second in together]
    arcs = np.array([*instance.precedence, *together, *reversed_pairs])
    adjacency = coo_array((np.ones(len(arcs)), arcs.T), (tasks, tasks))
    _, labels = csgraph.connected_components(adjacency, connection="strong")
    _, first_tasks, component_of = np.unique(labels, return_index=True, return_inverse=True)
    group_of_component = np.argsort(np.argsort(first_tasks))
    return group_of_component[component_of]


def _common_stations(groups: Groups) -> dict[int, set[int]]:
    """For each group that is tied to stations, those that suit all its tasks on a line of some length.

    A task that may be last rules out no station, since the line could end there.
    """
    common: dict[int, set[int]] = {}
    for group, listed in groups.ties:
        if LAST not in listed:
            positions = {0 if station == FIRST else station for station in listed}
            common.setdefault(group, positions).intersection_update(positions)
    return common


def _machine_sets(instance: Instance, group_of: list[int]) -> np.ndarray:
    """For each group, a bit for each kind of machine that it needs. Without a limit, none is counted."""
    machines = np.zeros(max(group_of) + 1, np.int64)
    if instance.rules.max_machines:
        for task, group in zip(instance.task_records, group_of, strict=True):
            if task.machine:
                machines[group] |= 1 << instance.machine_kinds.index(task.machine)
    return machines


def _refuse_impossible(instance: Instance, groups: Groups) -> None:
    """Raise an error for the first group that no station can take."""

    def error(group: int, why: str) -> BowlineError:
        return BowlineError(
            f"{instance.name}: the rules cannot all hold. The tasks {groups.named(instance, group)} must "
            f"share a station, by the rules or by standing between tasks that do, but {why}."
        )

    for first, second in instance.rules.apart:
        if groups.of[first] == groups.of[second]:
            pair = f"{quoted(instance.tasks[first])} and {quoted(instance.tasks[second])}"
            raise error(groups.of[first], f"{pair} must be apart")
    common_stations = _common_stations(groups)
    limit = instance.rules.max_machines
    for group, machines in enumerate(groups.machines.tolist()):
        kinds = machines.bit_count()
        if limit and kinds > limit:
            raise error(group, f"they need {kinds} kinds of machine, and the limit is {limit}")
        if np.isinf(groups.times[group]).all():
            raise error(group, "no worker can do them all")
        if group in common_stations and not common_stations[group]:
            raise error(group, "no station is allowed for them all")


@functools.lru_cache(maxsize=1)
def groups_of(instance: Instance) -> Groups:
    """Merge the tasks that must share a station.

    Raises:
        BowlineError: The tasks of some group cannot share any station.
    """
    group_array = _group_of(instance)
    group_of = group_array.tolist()
    arcs = [(group_of[before], group_of[after]) for before, after in instance.precedence]
    groups = Groups(
        of=group_array,
        times=_summed(group_array, np.array(instance.times, float)),
        arcs=[(before, after) for before, after in dict.fromkeys(arcs) if before != after],
        ties=[
            (group_of[index], task.allowed)
            for index, task in enumerate(instance.task_records)
            if task.allowed
        ],
        apart=[(group_of[first], group_of[second]) for first, second in instance.rules.apart],
        machines=_machine_sets(instance, group_of),
    )
    if instance.rules:
        _refuse_impossible(instance, groups)
    return groups
