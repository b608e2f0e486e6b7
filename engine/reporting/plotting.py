"""Draws a `Chart` as a Plotly figure. Figures that never reach a slide use its frame and its escaping too."""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from engine.reporting import style
from engine.reporting.charts import Axis, Bars, Chart, Curve, Mark, Note, Threshold, is_in_legend

Trace = dict[str, Any]
"""A Plotly trace. Plotly builds a figure several times faster from dictionaries than from its own classes."""

_LEGEND = {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom", "traceorder": "normal"}
_MARGIN = {"l": 10, "r": 10, "t": 30, "b": 10}
_NO_MARGIN = {"l": 0, "r": 0, "t": 0, "b": 0}
_WHISKER_LOOK = {"color": "#6B7785", "thickness": 1.2, "width": 3}
_LABEL_LOOK = {
    "textposition": "inside",
    "insidetextanchor": "middle",
    "textangle": 0,
    "textfont": {"color": style.INK, "size": 11},
}
_CALLOUT_LOOK = {"ax": 70, "ay": 45, "standoff": 8, "arrowcolor": style.GREY, "arrowwidth": 1}


def markup(text: str) -> str:
    """Plain text as Plotly's markup. Tags in the text are shown, not obeyed."""
    return html.escape(text, quote=False).replace("\n", "<br>")


def axis_settings(axis: Axis) -> dict[str, Any]:
    """Plotly's settings for an axis."""
    settings: dict[str, Any] = {
        "title": {"text": markup(axis.title), "font": {"size": 13}, "standoff": 16},
        "automargin": True,
    }
    if axis.limits:
        settings["range"] = list(axis.limits)
    if axis.step:
        settings["dtick"] = axis.step
    if axis.ticks:
        settings["tickvals"] = [tick.position for tick in axis.ticks]
        settings["ticktext"] = [markup(tick.label) for tick in axis.ticks]
    if not axis.zoomable:
        settings["fixedrange"] = True
    if not axis.grid:
        settings["showgrid"] = False
    if axis.zero_line == "strong":
        settings["zerolinecolor"] = style.GREY
    elif axis.zero_line == "hidden":
        settings["zeroline"] = False
    if axis.labels == "horizontal":
        settings["tickangle"] = 0
    elif axis.labels == "hidden":
        settings["showticklabels"] = False
    if axis.label_size:
        settings["tickfont"] = {"size": axis.label_size}
    return settings


def figure(
    traces: Sequence[Trace], x: dict[str, Any], y: dict[str, Any], height: int = 300, **layout: Any
) -> go.Figure:
    """A figure with Bowline's margins and legend. `x`, `y` and `layout` are Plotly's settings."""
    shared = {"xaxis": x, "yaxis": y, "height": height, "margin": _MARGIN, "legend": _LEGEND, "template": {}}
    return go.Figure({"data": list(traces), "layout": shared | layout}, _validate=False)


def draw(chart: Chart) -> go.Figure:
    """The figure of a chart. A click on it gives the numbers of the series and of the mark, in order."""
    traces = []
    for series in chart.series:
        if isinstance(series, Bars):
            traces.append(_bars_trace(series, chart.sideways))
        elif isinstance(series, Curve):
            traces.append(_curve_trace(series, chart.sideways))
        else:
            traces.append(_threshold_trace(series, chart.place_axis))
    if chart.captions:
        traces.append(_captions_trace(chart.captions))

    places = _place_axis_settings(chart)
    values = axis_settings(chart.value_axis)
    if chart.sideways:
        return figure(traces, values, places, chart.height, **_layout(chart))
    return figure(traces, places, values, chart.height, **_layout(chart))


def as_figure(chart: Chart | go.Figure) -> go.Figure:
    """The figure of a chart, for callers that are also given ready figures."""
    return draw(chart) if isinstance(chart, Chart) else chart


def _layout(chart: Chart) -> dict[str, Any]:
    wants_legend = len(chart.series) > 1 or chart.always_legend
    has_legend = wants_legend and any(map(is_in_legend, chart.series))
    layout: dict[str, Any] = {"barmode": chart.bar_layout, "showlegend": has_legend and not chart.compact}
    if chart.compact:
        layout["margin"] = _NO_MARGIN
    if chart.bar_gap is not None:
        layout["bargap"] = chart.bar_gap
    if any(mark.label for mark in _all_marks(chart)):
        layout["uniformtext"] = {"minsize": 9, "mode": "hide"}
    if chart.second_axis:
        on_the_right = {"overlaying": "y", "side": "right", "tickmode": "auto"}
        layout["yaxis2"] = axis_settings(chart.second_axis) | on_the_right
    if chart.callouts:
        layout["annotations"] = [
            {"x": note.place, "y": note.value, "text": markup(note.text), **_CALLOUT_LOOK}
            for note in chart.callouts
        ]
    return layout


def _all_marks(chart: Chart) -> list[Mark]:
    marks: list[Mark] = []
    for series in chart.series:
        if not isinstance(series, Threshold):
            marks.extend(series.marks)
    return marks


def _place_axis_settings(chart: Chart) -> dict[str, Any]:
    settings = axis_settings(chart.place_axis)
    marks = _all_marks(chart)
    if any(mark.group for mark in marks):
        settings["type"] = "multicategory"
        settings["dividercolor"] = style.GREY
    elif any(isinstance(mark.place, str) for mark in marks):
        # Plotly would otherwise put names such as "3" on a scale of numbers.
        settings["type"] = "category"
    if chart.sideways:
        settings["autorange"] = "reversed"
    return settings


def _places(marks: Sequence[Mark]) -> list[Any]:
    places = [markup(mark.place) if isinstance(mark.place, str) else mark.place for mark in marks]
    if any(mark.group for mark in marks):
        return [[markup(mark.group) for mark in marks], places]
    return places


def _error_bars(marks: Sequence[Mark], colour: str | None) -> dict[str, Any]:
    reaches = [mark.whisker_lengths for mark in marks]
    lengths = {"arrayminus": [below for below, _ in reaches], "array": [above for _, above in reaches]}
    if colour:
        return lengths | {"color": colour, "thickness": 1.5}
    return lengths | _WHISKER_LOOK


def _marks_trace(name: str, marks: Sequence[Mark], sideways: bool, whisker_colour: str | None) -> Trace:
    """The part of a trace that bars and curves have in common."""
    place_key, value_key = ("y", "x") if sideways else ("x", "y")
    trace: Trace = {
        "name": markup(name),
        place_key: _places(marks),
        value_key: [mark.value for mark in marks],
        "hoverinfo": "skip",
    }
    if sideways:
        trace["orientation"] = "h"
    if any(mark.hover for mark in marks):
        trace["hovertext"] = [markup(mark.hover) for mark in marks]
        trace["hoverinfo"] = "text"
    if any(mark.whisker for mark in marks):
        trace[f"error_{value_key}"] = _error_bars(marks, whisker_colour)
    return trace


def _bars_trace(bars: Bars, sideways: bool) -> Trace:
    trace = _marks_trace(bars.name, bars.marks, sideways, bars.whisker_colour)
    trace["type"] = "bar"
    trace["marker"] = {"color": bars.colour}
    if any(mark.colour for mark in bars.marks):
        trace["marker"]["color"] = [mark.colour or bars.colour for mark in bars.marks]
    if bars.outlined:
        trace["marker"]["line"] = {"color": "white", "width": 0.8}
    if any(mark.size for mark in bars.marks):
        trace["width"] = [mark.size for mark in bars.marks]
    if any(mark.label for mark in bars.marks):
        trace["text"] = [markup(mark.label) for mark in bars.marks]
        trace.update(_LABEL_LOOK)
    if not bars.in_legend:
        trace["showlegend"] = False
    return trace


def _curve_trace(curve: Curve, sideways: bool) -> Trace:
    trace = _marks_trace(curve.name, curve.marks, sideways, whisker_colour=None)
    trace["type"] = "scatter"
    modes = []
    if curve.line:
        modes.append("lines")
        trace["line"] = {"color": curve.colour, "dash": curve.line, "width": curve.line_width}
    if curve.marker:
        modes.append("markers")
        trace["marker"] = {"color": curve.colour, "symbol": curve.marker, "size": curve.marker_size}
        if any(mark.size for mark in curve.marks):
            trace["marker"]["size"] = [mark.size or curve.marker_size for mark in curve.marks]
            trace["marker"]["opacity"] = 1  # Plotly makes markers of several sizes translucent.
            trace["cliponaxis"] = False
    trace["mode"] = "+".join(modes)
    if curve.on_second_axis:
        trace["yaxis"] = "y2"
    return trace


def _threshold_trace(threshold: Threshold, place_axis: Axis) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": markup(threshold.name),
        "x": list(place_axis.limits or ()),
        "y": [threshold.value, threshold.value],
        "line": {"color": threshold.colour, "dash": "dash"},
        "hoverinfo": "skip",
    }


def _captions_trace(captions: Sequence[Note]) -> Trace:
    return {
        "type": "scatter",
        "mode": "text",
        "x": [note.place for note in captions],
        "y": [note.value for note in captions],
        "text": [markup(note.text) for note in captions],
        "hoverinfo": "skip",
        "showlegend": False,
    }
