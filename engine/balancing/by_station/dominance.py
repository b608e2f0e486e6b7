"""Partial lines that need not be continued, because another of their layer has got at least as far.

A line is dominated by one that has done the same tasks and one more. It is also dominated by one that has
done a task h in place of a task j, where h dominates j. Whatever finishes the first line finishes the other
too: without the extra task, or with j in place of h.
"""

import numpy as np

from engine.balancing.bits import row_flip, row_has
from engine.balancing.by_station.layer import DROPPED, NO_ROW, Layer, copy_row, look_up
from engine.balancing.clock import spend
from engine.balancing.problem import Problem
from engine.compiled import part


@part
def _count_done(first: np.ndarray, neighbours: np.ndarray, row: np.ndarray, task: int) -> int:
    """How many of a task's direct predecessors, or of its direct successors, a partial line has done."""
    count = 0
    for arc in range(first[task], first[task + 1]):
        if row_has(row, neighbours[arc]):
            count += 1
    return count


@part
def _is_dominated(
    problem: Problem, layer: Layer, row: np.ndarray, capacity_so_far: int, removable: np.ndarray
) -> bool:
    """Whether the layer holds a line that dominates `row`.

    Each line that would do so is built and looked up: a ready task is added, and then each task that it
    dominates is removed in turn. Only a task with no successor done can be removed. No line of the layer
    has done more than `capacity_so_far`, which spares most of the look-ups.
    """
    times = problem.fastest
    idle = capacity_so_far
    removable_count = 0
    for task in range(len(times)):
        if row_has(row, task):
            idle -= times[task]
            removable[removable_count] = task  # The next task overwrites it unless it is counted.
            if _count_done(problem.first_successor, problem.successors, row, task) == 0:
                removable_count += 1

    copy_row(row, layer.new)
    for added in range(len(times)):
        if row_has(row, added):
            continue
        predecessors = problem.first_predecessor[added + 1] - problem.first_predecessor[added]
        if _count_done(problem.first_predecessor, problem.predecessors, row, added) < predecessors:
            continue
        row_flip(layer.new, added)
        if times[added] <= idle:
            _, better_row = look_up(layer)
            if better_row != NO_ROW:
                return True
        for k in range(removable_count):
            removed = removable[k]
            fits = times[added] - times[removed] <= idle
            if problem.dominates[added, removed] & fits:  # Unlike `and`, `&` needs no jump.
                row_flip(layer.new, removed)
                _, better_row = look_up(layer)
                if better_row != NO_ROW:
                    return True
                row_flip(layer.new, removed)
        row_flip(layer.new, added)
    return False


@part
def drop_dominated(
    problem: Problem, layer: Layer, capacity_so_far: int, scratch: np.ndarray, clock: np.ndarray
) -> None:
    """Mark every dominated line of a layer as dropped. `scratch` needs room for a number for each task.

    A line may be dropped because of one that is dropped too. Dominance has no cycles, so such a chain
    always ends at a line that stays.
    """
    for row in range(layer.state[0].size):
        if spend(clock, len(scratch)):
            break
        if _is_dominated(problem, layer, layer.rows[row], capacity_so_far, scratch):
            layer.entries[row].score = DROPPED
