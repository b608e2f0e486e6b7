"""Precedence graphs, given as a task count and (before, after) pairs of task indices."""

import heapq
from collections.abc import Sequence

Arcs = Sequence[tuple[int, int]]


def successors(tasks: int, arcs: Arcs) -> list[list[int]]:
    found: list[list[int]] = [[] for _ in range(tasks)]
    for before, after in arcs:
        found[before].append(after)
    return found


def predecessors(tasks: int, arcs: Arcs) -> list[list[int]]:
    return successors(tasks, [(after, before) for before, after in arcs])


def topological_order(tasks: int, arcs: Arcs) -> list[int]:
    """Tasks with predecessors first, otherwise by index. Tasks on or behind a cycle are left out."""
    following = successors(tasks, arcs)
    waiting = [0] * tasks
    for _, after in arcs:
        waiting[after] += 1
    ready = [task for task in range(tasks) if not waiting[task]]
    order = []
    while ready:
        order.append(heapq.heappop(ready))
        for after in following[order[-1]]:
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(ready, after)
    return order


def cycles(tasks: int, arcs: Arcs, most: int = 20) -> list[list[int]]:
    """Cycles with no task in common, each in precedence order from its lowest task."""
    found: list[list[int]] = []
    while len(found) < most and (stuck := set(range(tasks)) - set(topological_order(tasks, arcs))):
        previous = {after: before for before, after in arcs if before in stuck}
        seen: dict[int, int] = {}
        task = min(stuck)
        while task not in seen:
            seen[task] = len(seen)
            task = previous[task]
        cycle = list(seen)[seen[task] :][::-1]
        start = cycle.index(min(cycle))
        found.append(cycle[start:] + cycle[:start])
        members = set(cycle)
        arcs = [arc for arc in arcs if arc[1] not in members]
    return found


def order_strength(tasks: int, arcs: Arcs) -> float:
    """The share of task pairs whose order is fixed, directly or through other tasks."""
    following = successors(tasks, arcs)
    later = [0] * tasks
    for task in reversed(topological_order(tasks, arcs)):
        for after in following[task]:
            later[task] |= later[after] | 1 << after
    return sum(mask.bit_count() for mask in later) / max(1, tasks * (tasks - 1) // 2)
