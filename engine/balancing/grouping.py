"""Tasks that must share a station, taken as one."""

import functools
from typing import NamedTuple, NoReturn

import numpy as np

from engine.errors import BowlineError, quoted
from engine.model import Instance


class Groups(NamedTuple):
    """An instance in terms of its groups. Without a rule for the same station, each task is one."""

    of: np.ndarray  # [task]: its group
    times: np.ndarray  # [group, worker]
    arcs: list[tuple[int, int]]
    allowed: list[tuple[int, ...]]
    apart: list[tuple[int, int]]
    machines: np.ndarray  # [group]: a bit for each kind that it needs; 0 if there is no limit

    def summed(self, by_task: np.ndarray) -> np.ndarray:
        totals = np.zeros((self.of.max() + 1, *by_task.shape[1:]))
        np.add.at(totals, self.of, by_task)
        return totals

    def named(self, instance: Instance, group: int) -> str:
        return ", ".join(quoted(instance.tasks[task]) for task in np.flatnonzero(self.of == group)[:20])


def _group_of(instance: Instance) -> np.ndarray:
    """A task between two that share a station is there too. So a group is a cycle, if sharing goes both
    ways."""
    if not instance.together:
        return np.arange(len(instance.tasks))
    from scipy.sparse import coo_array, csgraph

    arcs = np.array([*instance.precedence, *instance.together, *(pair[::-1] for pair in instance.together)])
    size = (len(instance.tasks),) * 2
    labels = csgraph.connected_components(coo_array((np.ones(len(arcs)), arcs.T), size), connection="strong")[
        1
    ]
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


def _refuse_impossible(instance: Instance, groups: Groups, nowhere: set[int]) -> None:
    def refuse(group: int, why: str) -> NoReturn:
        raise BowlineError(
            f"{instance.name}: the rules cannot all hold. The tasks {groups.named(instance, group)} must "
            f"share a station, by the rules or by standing between tasks that do, but {why}."
        )

    for a, b in instance.apart:
        if groups.of[a] == groups.of[b]:
            refuse(groups.of[a], f"{quoted(instance.tasks[a])} and {quoted(instance.tasks[b])} must be apart")
    for group, (times, machines) in enumerate(zip(groups.times, groups.machines.tolist(), strict=True)):
        if machines.bit_count() > (instance.max_machines or 0):
            refuse(
                group,
                f"they need {machines.bit_count()} kinds of machine, and the limit is "
                f"{instance.max_machines}",
            )
        if np.isinf(times).all():
            refuse(group, "no worker can do them all")
        if group in nowhere:
            refuse(group, "no station is allowed for them all")


@functools.lru_cache(maxsize=1)
def groups_of(instance: Instance) -> Groups:
    of = _group_of(instance)
    count, place = of.max() + 1, of.tolist()
    allowed: list[set[int] | None] = [None] * count
    for group, listed in zip(place, instance.allowed, strict=False):
        if listed:
            allowed[group] = set(listed) if (so_far := allowed[group]) is None else so_far & set(listed)
    machines, kinds = np.zeros(count, np.int64), sorted(set(instance.machines) - {""})
    for group, kind in zip(place, instance.machines if instance.max_machines else (), strict=False):
        machines[group] |= 1 << kinds.index(kind) if kind else 0
    arcs = list(dict.fromkeys((place[a], place[b]) for a, b in instance.precedence if place[a] != place[b]))
    apart = [(place[a], place[b]) for a, b in instance.apart]
    groups = Groups(of, np.empty(0), arcs, [tuple(sorted(each or ())) for each in allowed], apart, machines)
    groups = groups._replace(times=groups.summed(np.array(instance.times, float)))
    if instance.has_rules:
        _refuse_impossible(instance, groups, {group for group, each in enumerate(allowed) if each == set()})
    return groups
