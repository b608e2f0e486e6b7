"""The rules that limit which tasks share a station, as the kernels see them.

There are two: pairs of tasks that must be apart, and a limit on the kinds of machine at a station. Under
both, a valid station stays valid when a task is taken away from it. The searches rely on that.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.balancing.bits import without_lowest
from engine.compiled import part


class RuleArrays(NamedTuple):
    """The pairs of tasks that must be apart and the limit on machines, in a form that a kernel can read."""

    first_apart: np.ndarray  # task i must be apart from apart[first_apart[i] : first_apart[i + 1]]
    apart: np.ndarray
    machines: np.ndarray  # [task]: a bit for each kind of machine that it needs
    max_machines: int  # 0 if there is no limit; no task then has a bit in `machines`
    exist: bool  # whether any rule concerns any task


def adjacency_lists(starts: np.ndarray, ends: np.ndarray, tasks: int) -> tuple[np.ndarray, np.ndarray]:
    """Turn the pairs of tasks (starts[k], ends[k]) into one list for each task.

    Returns `first` and `neighbours`. The list of task i is neighbours[first[i] : first[i + 1]].
    """
    order = starts.argsort(kind="stable")
    first = starts[order].searchsorted(np.arange(tasks + 1))
    return first, ends[order]


def rules_of(
    apart: Sequence[Sequence[int]] | np.ndarray, machines: np.ndarray, max_machines: int | None
) -> RuleArrays:
    """Build the arrays from the pairs that must be apart, and from each task's set of machines."""
    tasks = len(machines)
    if len(apart):
        pairs = np.array(apart, np.int64).reshape(-1, 2)
        both_ways = np.concatenate([pairs, pairs[:, ::-1]])
        first_apart, others = adjacency_lists(both_ways[:, 0], both_ways[:, 1], tasks)
    else:
        first_apart = np.zeros(tasks + 1, np.int64)
        others = np.empty(0, np.int64)
    return RuleArrays(
        first_apart=first_apart,
        apart=others,
        machines=machines.copy(),
        max_machines=max_machines or 0,
        exist=len(apart) > 0 or bool(machines.any()),
    )


@part
def too_many_machines(rules: RuleArrays, machines: int) -> bool:
    """Whether a set of machines is above the limit: some remain when as many as are allowed are removed."""
    for _ in range(rules.max_machines):
        machines = without_lowest(machines)
    return machines != 0


@part
def hold_at(rules: RuleArrays, station_of: np.ndarray, station: int) -> bool:
    """Whether the tasks at one station keep the rules. `station_of` gives each task's station."""
    if not rules.exist:
        return True
    machines = 0
    for task in range(len(station_of)):
        if station_of[task] == station:
            machines |= rules.machines[task]
            for pair in range(rules.first_apart[task], rules.first_apart[task + 1]):
                if station_of[rules.apart[pair]] == station:
                    return False
    return not too_many_machines(rules, machines)
