"""Precedence graphs, given as a task count and (before, after) pairs of task indices."""

import heapq
from collections.abc import Sequence

Arcs = Sequence[tuple[int, int]]


def successors(tasks: int, arcs: Arcs) -> list[list[int]]:
    """For each task, the tasks that come directly after it."""
    following: list[list[int]] = [[] for _ in range(tasks)]
    for before, after in arcs:
        following[before].append(after)
    return following


def predecessors(tasks: int, arcs: Arcs) -> list[list[int]]:
    """For each task, the tasks that come directly before it."""
    return successors(tasks, [(after, before) for before, after in arcs])


def topological_order(tasks: int, arcs: Arcs) -> list[int]:
    """The tasks with predecessors first, and otherwise by index. Any on or after a cycle are left out."""
    following = successors(tasks, arcs)
    waiting = [0] * tasks
    for _, after in arcs:
        waiting[after] += 1
    ready = [task for task in range(tasks) if not waiting[task]]
    order = []
    while ready:
        task = heapq.heappop(ready)
        order.append(task)
        for after in following[task]:
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(ready, after)
    return order


def cycles(tasks: int, arcs: Arcs, most: int = 20) -> list[list[int]]:
    """Up to `most` cycles with no task in common, each in precedence order from its lowest task."""
    disjoint_cycles: list[list[int]] = []
    while len(disjoint_cycles) < most:
        stuck = set(range(tasks)) - set(topological_order(tasks, arcs))
        if not stuck:
            break
        cycle = _cycle_among(stuck, arcs)
        disjoint_cycles.append(cycle)
        members = set(cycle)
        arcs = [(before, after) for before, after in arcs if after not in members]
    return disjoint_cycles


def _cycle_among(stuck: set[int], arcs: Arcs) -> list[int]:
    """One cycle among the tasks that cannot be ordered.

    Each of them has a predecessor among them, so a walk backwards must come to some task a second time.
    """
    previous = {after: before for before, after in arcs if before in stuck}
    step_of: dict[int, int] = {}
    task = min(stuck)
    while task not in step_of:
        step_of[task] = len(step_of)
        task = previous[task]
    walk = list(step_of)
    cycle = list(reversed(walk[step_of[task] :]))
    start = cycle.index(min(cycle))
    return cycle[start:] + cycle[:start]


def order_strength(tasks: int, arcs: Arcs) -> float:
    """The share of task pairs whose order is fixed, directly or through other tasks."""
    following = successors(tasks, arcs)
    later = [0] * tasks  # For each task, a bit for every task that must come after it.
    for task in reversed(topological_order(tasks, arcs)):
        for after in following[task]:
            later[task] |= later[after] | 1 << after
    ordered_pairs = sum(mask.bit_count() for mask in later)
    all_pairs = tasks * (tasks - 1) // 2
    return ordered_pairs / max(1, all_pairs)
