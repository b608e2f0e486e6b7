"""Where the boxes and edges of a precedence graph go. Tasks stand in columns, and edges go round them.

An edge that passes a column has a row of its own there, which it shares only with edges from the same task.
It changes row only between columns. Boxes are in the plot's own units, so that this holds at any size.
"""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from engine import graph
from engine.model import Instance

Position = tuple[float, float]
"""A column and a row, either of which may be a fraction."""

HALF_WIDTH = 0.29
HALF_HEIGHT = 0.38
ARROW_LENGTH = 0.07
_ROOM_FOR_AN_EDGE = 0.3
_SWEEPS = 5
_MOST_LINKS = 40_000
_MOST_CURVED_LINKS = 2_000

# The shapes of a link, as shares of its length and of its rise.
_CURVE = [(n / 6, (1 - math.cos(math.pi * n / 6)) / 2) for n in range(7)]
_STRAIGHT = [(0.0, 0.0), (1.0, 1.0)]


class Drawing(NamedTuple):
    """The centre of each task's box, and the paths that make up the edges."""

    centres: list[Position]
    edges: list[list[Position]]


class _Slot(NamedTuple):
    """What takes up a row: a task's box in its own column, or its edges as they pass a later column."""

    task: int
    column: int


_Link = tuple[_Slot, _Slot]
"""The piece of an edge between two neighbouring columns."""


def drawing(instance: Instance) -> Drawing:
    """Lay out the graph. One that is too tangled to follow gets boxes, but no edges."""
    column_of = _columns(instance)
    links = _links(instance, column_of)
    row_of = _rows(column_of, links)

    edges = []
    for left, right in links:
        rise = row_of[right] - row_of[left]
        shape = _CURVE if abs(rise) > 1e-9 and len(links) < _MOST_CURVED_LINKS else _STRAIGHT
        start = left.column + HALF_WIDTH
        length = 1 - 2 * HALF_WIDTH - ARROW_LENGTH
        path = [(start + length * along, row_of[left] + rise * up) for along, up in shape]
        ends_at_box = column_of[right.task] == right.column
        end = right.column - HALF_WIDTH if ends_at_box else right.column + HALF_WIDTH
        edges.append([*path, (end, row_of[right])])
    return Drawing([(column, row_of[_Slot(task, column)]) for task, column in enumerate(column_of)], edges)


def _columns(instance: Instance) -> list[int]:
    """A task stands just after its latest predecessor, or with none, just before its earliest successor."""
    size = len(instance.tasks)
    predecessors = graph.predecessors(size, instance.precedence)
    successors = graph.successors(size, instance.precedence)
    column_of = [0] * size
    for task in graph.topological_order(size, instance.precedence):
        column_of[task] = max((column_of[earlier] + 1 for earlier in predecessors[task]), default=0)
    for task in range(size):
        if not predecessors[task]:
            column_of[task] = min((column_of[later] - 1 for later in successors[task]), default=0)
    return column_of


def _links(instance: Instance, column_of: list[int]) -> list[_Link]:
    """The pieces of all edges, in order. There are none if there would be too many."""
    reach: dict[int, int] = defaultdict(int)
    for earlier, later in instance.precedence:
        reach[earlier] = max(reach[earlier], column_of[later] - column_of[earlier])
    if sum(reach.values()) + len(instance.precedence) > _MOST_LINKS:
        return []

    links = set()
    for earlier, later in instance.precedence:
        links.add((_Slot(earlier, column_of[later] - 1), _Slot(later, column_of[later])))
    for task, columns in reach.items():
        for column in range(column_of[task], column_of[task] + columns - 1):
            links.add((_Slot(task, column), _Slot(task, column + 1)))
    return sorted(links)


def _rows(column_of: list[int], links: list[_Link]) -> dict[_Slot, float]:
    """The row of every slot.

    Sweeps go right and left in turn. Each puts a slot level with its neighbours in the column just placed.
    """
    on_the_left: dict[_Slot, list[_Slot]] = defaultdict(list)
    on_the_right: dict[_Slot, list[_Slot]] = defaultdict(list)
    for left, right in links:
        on_the_left[right].append(left)
        on_the_right[left].append(right)

    boxes = {_Slot(task, column) for task, column in enumerate(column_of)}
    row_of = dict.fromkeys(sorted({*boxes, *on_the_left}), 0.0)
    slots_in: dict[int, list[_Slot]] = defaultdict(list)
    for slot in row_of:
        slots_in[slot.column].append(slot)

    for sweep in range(_SWEEPS):
        leftwards = sweep % 2 == 1
        placed_neighbours = on_the_right if leftwards else on_the_left
        for column in sorted(slots_in, reverse=leftwards):
            wanted = {}
            for slot in slots_in[column]:
                neighbours = placed_neighbours[slot] or [slot]
                wanted[slot] = sum(row_of[neighbour] for neighbour in neighbours) / len(neighbours)
            in_order = sorted(wanted, key=lambda slot: (wanted[slot], row_of[slot]))
            heights = [1.0 if slot in boxes else _ROOM_FOR_AN_EDGE for slot in in_order]
            rows = _spread([wanted[slot] for slot in in_order], heights)
            row_of.update(zip(in_order, rows, strict=True))
    return row_of


def _spread(wanted: list[float], heights: list[float]) -> list[float]:
    """Rows in the same order that do not overlap, as near as possible to those wanted.

    Take from each row its offset in a tight stack. What is left must only be in rising order, and the
    method of pooling adjacent violators gives the nearest such values.
    """
    distances = [(above + below) / 2 for above, below in itertools.pairwise([0.0, *heights])]
    offsets = list(itertools.accumulate(distances))
    pools: list[tuple[float, int]] = []
    for row, offset in zip(wanted, offsets, strict=True):
        total = row - offset
        count = 1
        while pools:
            earlier_total, earlier_count = pools[-1]
            if earlier_total / earlier_count <= total / count:
                break
            pools.pop()
            total += earlier_total
            count += earlier_count
        pools.append((total, count))

    levels = []
    for total, count in pools:
        levels += [total / count] * count
    return [level + offset for level, offset in zip(levels, offsets, strict=True)]
