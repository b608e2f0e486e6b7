"""The precedence graph, drawn in columns, with edges that go round the tasks.

An edge that passes a column has a row of its own there, which it shares only with edges from the same task.
It changes row only between columns. Boxes are in the plot's own units, so that this holds at any size.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import plotly.graph_objects as go

from engine import graph
from engine.model import Instance, Layout
from engine.reporting import style, words
from engine.reporting.charts import one_line
from engine.reporting.plotting import Trace, figure, markup

Point = tuple[float, float]
Cell = tuple[int, int]
"""A task and a column: the task's box in its own column, and its edges' row in a later one."""

HALF_WIDTH, HALF_HEIGHT = 0.29, 0.38
_ROOM_FOR_AN_EDGE = 0.3
_SWEEPS = 5
_BEND = [(n / 6, (1 - math.cos(math.pi * n / 6)) / 2) for n in range(7)]
_ARROW = 0.07
_MOST_CELLS = 40_000
_LABELLED_COLUMNS, _LABELLED_ROWS = 24, 34


class Drawing(NamedTuple):
    centres: list[Point]
    edges: list[list[Point]]


def _columns(instance: Instance) -> list[int]:
    """One after a task's latest predecessor. A task with none stands just before its earliest successor."""
    size = len(instance.tasks)
    before, after = (find(size, instance.precedence) for find in (graph.predecessors, graph.successors))
    column = [0] * size
    for task in graph.topological_order(size, instance.precedence):
        column[task] = max((column[earlier] + 1 for earlier in before[task]), default=0)
    return [
        column[task] if before[task] else min((column[later] - 1 for later in after[task]), default=0)
        for task in range(size)
    ]


def _spread(wanted: list[float], room: list[float]) -> list[float]:
    """Rows in the same order, as near to those wanted as their room allows: pool adjacent violators."""
    offsets = [sum(pair) / 2 for pair in zip([0.0, *room], room, strict=False)]
    for n in range(1, len(offsets)):
        offsets[n] += offsets[n - 1]
    pools: list[tuple[float, int]] = []
    for row, offset in zip(wanted, offsets, strict=True):
        total, count = row - offset, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            total, count = total + pools[-1][0], count + pools.pop()[1]
        pools.append((total, count))
    levels = (total / count for total, count in pools for _ in range(count))
    return [level + offset for level, offset in zip(levels, offsets, strict=True)]


def _rows(column: list[int], links: set[tuple[Cell, Cell]]) -> dict[Cell, float]:
    """Sweeps to and fro put each cell level with its neighbours in the column just placed."""
    sides: tuple[dict[Cell, list[Cell]], ...] = (defaultdict(list), defaultdict(list))
    for left, right in sorted(links):
        sides[0][right].append(left)
        sides[1][left].append(right)
    cells = defaultdict(list)
    for cell in sorted({*enumerate(column), *sides[0]}):
        cells[cell[1]].append(cell)
    row = {cell: 0.0 for held in cells.values() for cell in held}
    for sweep in range(_SWEEPS):
        for x in sorted(cells, reverse=bool(sweep % 2)):
            near = {cell: sides[sweep % 2][cell] or [cell] for cell in cells[x]}
            wanted = {cell: sum(map(row.__getitem__, others)) / len(others) for cell, others in near.items()}
            held = sorted(cells[x], key=lambda cell: (wanted[cell], row[cell]))
            room = [1.0 if column[task] == x else _ROOM_FOR_AN_EDGE for task, _ in held]
            row.update(zip(held, _spread([wanted[cell] for cell in held], room), strict=True))
    return row


def drawing(instance: Instance) -> Drawing:
    """A graph too tangled to follow gets its boxes alone."""
    column, reach = _columns(instance), defaultdict[int, int](int)
    for a, b in instance.precedence:
        reach[a] = max(reach[a], column[b] - column[a])
    links: set[tuple[Cell, Cell]] = set()
    if sum(reach.values()) + len(instance.precedence) <= _MOST_CELLS:
        links = {((a, column[b] - 1), (b, column[b])) for a, b in instance.precedence}
        links |= {
            ((a, x), (a, x + 1)) for a, far in reach.items() for x in range(column[a], column[a] + far - 1)
        }
    row, edges = _rows(column, links), []
    for left, right in sorted(links):
        (_, x), (task, _), start, rise = left, right, row[left], row[right] - row[left]
        bend = _BEND if abs(rise) > 1e-9 and len(links) < 2_000 else _BEND[::6]
        edge = [(x + HALF_WIDTH + (1 - 2 * HALF_WIDTH - _ARROW) * a, start + rise * b) for a, b in bend]
        edges.append([*edge, (x + 1 + HALF_WIDTH * (-1 if column[task] == x + 1 else 1), row[right])])
    return Drawing([(x, row[task, x]) for task, x in enumerate(column)], edges)


def _paths(paths: list[list[Point]], **more: object) -> Trace:
    x, y = ([at for path in paths for at in (*(round(p[n], 3) for p in path), None)] for n in range(2))
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "hoverinfo": "skip",
        "showlegend": False,
    } | more


def _box(x: float, y: float) -> list[Point]:
    return [
        (x + a * HALF_WIDTH, y + b * HALF_HEIGHT) for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    ]


def _arrowhead(x: float, y: float) -> list[Point]:
    tip = x - HALF_WIDTH
    return [(tip, y), (tip - _ARROW, y - 0.13), (tip - _ARROW, y + 0.13), (tip, y)]


def _hint(instance: Instance, layout: Layout | None, task: int) -> str:
    if layout:
        s = layout.stations[task]
        where = f"Station {s + 1}, time {instance.times[task][layout.workers[s]]:g}"
    else:
        where = f"Time {min(instance.times[task]):g}"
    return markup(f"Task {one_line(words.task(instance, task, ': {}'))}\n{where}")


def precedence_graph(instance: Instance, layout: Layout | None) -> go.Figure:
    """With a layout, tasks have their station's colour."""
    centres, edges = drawing(instance)
    x, y = zip(*centres, strict=True)
    rows = [*y, *(row for edge in edges for _, row in edge)]
    low, high = min(rows) - 0.6, max(rows) + 0.6
    labelled = max(x) < _LABELLED_COLUMNS and high - low < _LABELLED_ROWS
    heads = [_arrowhead(*centres[task]) for task in sorted({b for _, b in instance.precedence if edges})]
    traces = [
        _paths(edges, line={"color": style.GREY, "width": 1}),
        _paths(heads, line={"width": 0}, fill="toself", fillcolor=style.GREY),
    ]
    length = len(layout.workers) if layout else 1
    for s, colour in enumerate(style.station_colours(length)):
        boxes = [_box(*at) for task, at in enumerate(centres) if not layout or layout.stations[task] == s]
        look = {"line": {"width": 0}, "fill": "toself", "fillcolor": colour}
        traces.append(_paths(boxes, name=f"Station {s + 1}", showlegend=True, **look))
    traces.append(
        {
            "type": "scatter",
            "mode": "text" if labelled else "markers",
            "x": x,
            "y": y,
            "text": [
                markup(one_line(task, min(16, max(4, 70 // (int(max(x)) + 1))))) for task in instance.tasks
            ],
            "textfont": {"color": style.INK, "size": 11},
            "marker": {"opacity": 0},
            "hovertext": [_hint(instance, layout, task) for task in range(len(x))],
            "hoverinfo": "text",
            "showlegend": False,
        }
    )
    height = int(min(700, max(150, 60 + 32 * (high - low))))
    slack = max(0.0, (height - 60) / 32 - (high - low)) / 2
    across = {"visible": False, "range": [-0.5, max(max(x), 5) + 0.5]}
    down = {"visible": False, "range": [high + slack, low - slack]}
    return figure(traces, across, down, height, showlegend=1 < length <= 16)
