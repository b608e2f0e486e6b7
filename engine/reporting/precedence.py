"""The precedence graph as a Plotly figure."""

from collections.abc import Sequence

import plotly.graph_objects as go

from engine.model import Instance, Layout
from engine.reporting import style, words
from engine.reporting.charts import one_line
from engine.reporting.plotting import Trace, figure, markup
from engine.reporting.precedence_layout import ARROW_LENGTH, HALF_HEIGHT, HALF_WIDTH, Position, drawing
from engine.reporting.station_labels import StationLabel, numbered

_MOST_LABELLED_COLUMNS = 24
_MOST_LABELLED_ROWS = 34
_MOST_STATIONS_IN_LEGEND = 16
_ROW_PIXELS = 32
_FRAME_PIXELS = 60


def precedence_graph(
    instance: Instance, layout: Layout | None, labels: Sequence[StationLabel] = ()
) -> go.Figure:
    """The graph of an instance. With a layout, each task has its station's colour."""
    centres, edges = drawing(instance)
    last_column = max(column for column, _ in centres)
    rows = [row for _, row in centres]
    for edge in edges:
        rows.extend(row for _, row in edge)
    top = min(rows) - 0.6
    bottom = max(rows) + 0.6

    arrowheads = []
    if edges:
        targets = sorted({later for _, later in instance.precedence})
        arrowheads = [_arrowhead(*centres[task]) for task in targets]
    traces = [_paths(edges) | {"line": {"color": style.GREY, "width": 1}}, _filled(arrowheads, style.GREY)]

    stations = layout.length if layout else 1
    labels = labels or numbered(stations)
    station_of = layout.stations if layout else [0] * len(centres)
    for station, colour in enumerate(style.station_colours(stations)):
        boxes = [_box(*centre) for task, centre in enumerate(centres) if station_of[task] == station]
        traces.append(_filled(boxes, colour) | {"name": markup(labels[station].title), "showlegend": True})

    labelled = last_column < _MOST_LABELLED_COLUMNS and bottom - top < _MOST_LABELLED_ROWS
    hovers = [_hover(instance, layout, labels, task) for task in range(len(centres))]
    traces.append(_task_labels(instance, hovers, centres, labelled))

    height = int(min(700, max(150, _FRAME_PIXELS + _ROW_PIXELS * (bottom - top))))
    # A small graph gets empty rows and columns around it, so that its boxes keep their usual size.
    spare_rows = max(0.0, (height - _FRAME_PIXELS) / _ROW_PIXELS - (bottom - top)) / 2
    x = {"visible": False, "range": [-0.5, max(last_column, 5) + 0.5]}
    y = {"visible": False, "range": [bottom + spare_rows, top - spare_rows]}
    return figure(traces, x, y, height, showlegend=1 < stations <= _MOST_STATIONS_IN_LEGEND)


def _paths(paths: list[list[Position]]) -> Trace:
    """Many paths as one trace, which draws much faster. Plotly lifts the pen at each None."""
    xs: list[float | None] = []
    ys: list[float | None] = []
    for path in paths:
        xs += [round(x, 3) for x, _ in path] + [None]
        ys += [round(y, 3) for _, y in path] + [None]
    return {"type": "scatter", "mode": "lines", "x": xs, "y": ys, "hoverinfo": "skip", "showlegend": False}


def _filled(outlines: list[list[Position]], colour: str) -> Trace:
    return _paths(outlines) | {"line": {"width": 0}, "fill": "toself", "fillcolor": colour}


def _box(x: float, y: float) -> list[Position]:
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    return [(x + across * HALF_WIDTH, y + down * HALF_HEIGHT) for across, down in corners]


def _arrowhead(x: float, y: float) -> list[Position]:
    """The arrowhead that touches the left side of the box with this centre."""
    tip = x - HALF_WIDTH
    return [(tip, y), (tip - ARROW_LENGTH, y - 0.13), (tip - ARROW_LENGTH, y + 0.13), (tip, y)]


def _task_labels(instance: Instance, hovers: list[str], centres: list[Position], visible: bool) -> Trace:
    """The id in each box, and its hover text. Without visible ids, clear markers carry the hover text."""
    xs, ys = zip(*centres, strict=True)
    columns = int(max(xs)) + 1
    letters = min(16, max(4, 70 // columns))
    return {
        "type": "scatter",
        "mode": "text" if visible else "markers",
        "x": xs,
        "y": ys,
        "text": [markup(one_line(task, letters)) for task in instance.tasks],
        "textfont": {"color": style.INK, "size": 11},
        "marker": {"opacity": 0},
        "hovertext": [markup(hover) for hover in hovers],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _hover(instance: Instance, layout: Layout | None, labels: Sequence[StationLabel], task: int) -> str:
    if layout:
        station = layout.stations[task]
        facts = f"{labels[station].title}, time {instance.times[task][layout.workers[station]]:g}"
    else:
        facts = f"Time {min(instance.times[task]):g}"
    return f"Task {one_line(words.task(instance, task, ': {}'))}\n{facts}"
