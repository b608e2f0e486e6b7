"""Charts of one line, which only the dashboard shows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import plotly.graph_objects as go

from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Curve, Mark, Whisker, station_axis
from engine.reporting.plotting import Trace, axis_settings, figure
from engine.reporting.station_labels import StationLabel, labelled_axis, numbered

if TYPE_CHECKING:
    from engine.study.closeup import Closeup


class _StateLook(NamedTuple):
    """How a state of a station is shown."""

    name: str
    explained: str
    colour: str


_BUSY = _StateLook("Busy", "Busy", style.BUSY)
_BLOCKED = _StateLook("Blocked", "Blocked: no room downstream", style.BLOCKED)
_STARVED = _StateLook("Starved", "Starved: nothing to work on", style.STARVED)
_DOWN = _StateLook("Down", "Down: under repair", style.DOWN)


def station_shares(
    shares: Sequence[Sequence[float]],
    height: int = 300,
    down: Sequence[float] = (),
    labels: Sequence[StationLabel] = (),
) -> Chart:
    """How each station spends its time. `shares` has the busy, blocked and starved share of each."""
    series = [
        _state_bars(state, [station[column] for station in shares])
        for column, state in enumerate((_BUSY, _BLOCKED, _STARVED))
    ]
    if any(down):
        series.append(_state_bars(_DOWN, down))
    return Chart(
        series,
        place_axis=labelled_axis(labels or numbered(len(shares))),
        value_axis=Axis("Share of time (%)", limits=(0, 100)),
        height=height,
        bar_layout="stack",
    )


def _state_bars(state: _StateLook, shares: Sequence[float]) -> Bars:
    marks = [
        Mark(number, 100 * share, f"{state.explained}\n{share:z.1%} of the time")
        for number, share in enumerate(shares, 1)
    ]
    return Bars(state.name, marks, state.colour)


def throughput_by_depth(screened: Sequence[Mapping[str, float]], experiment: str) -> Chart:
    """A line's throughput at each depth, with 95% intervals. The first row is the balanced line."""
    marks = []
    for row in screened:
        items = 1000 * row["throughput"]
        whisker = Whisker(1000 * row["throughput_low"], 1000 * row["throughput_high"])
        hover = f"{items:#.5g} items per 1,000 time units"
        marks.append(Mark(words.depth(row["parameter"]), items, hover, whisker))
    return Chart(
        [
            Curve("Balanced line", marks[:1], style.BALANCED, line=None, marker_size=9),
            Curve("Bowls", marks[1:], style.BOWL, line=None, marker_size=9),
        ],
        place_axis=Axis(words.depth_title(experiment), zero_line="hidden"),
        value_axis=Axis("Items per 1,000 time units"),
    )


def timeline(run: "Closeup") -> go.Figure:
    """What each station is doing while the first items move through the line."""
    stations = run.starts.shape[1]
    became_free = np.vstack([np.zeros(stations), run.departures[:-1]])
    traces = [
        _spans(_BUSY, run.starts, run.finishes),
        _spans(_BLOCKED, run.finishes, run.departures),
        _spans(_STARVED, became_free, run.starts),
    ]
    x = axis_settings(Axis("Time since the line started (time units)"))
    y = axis_settings(replace(station_axis(stations), limits=(stations + 0.6, 0.4)))
    return figure(traces, x, y, height=min(600, 130 + 32 * stations), barmode="overlay")


def _spans(state: _StateLook, starts: np.ndarray, ends: np.ndarray) -> Trace:
    """A bar for each item at each station. Only the busy ones are numbered and outlined."""
    items, stations = starts.shape
    item_numbers = np.repeat(np.arange(1, items + 1), stations).tolist()
    is_busy = state is _BUSY
    return {
        "type": "bar",
        "orientation": "h",
        "name": state.explained,
        "y": np.tile(np.arange(1, stations + 1), items).tolist(),
        "base": starts.ravel().tolist(),
        "x": (ends - starts).ravel().tolist(),
        "text": item_numbers if is_busy else None,
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": style.INK},
        "marker": {"color": state.colour, "line": {"color": "white", "width": 0.8 if is_busy else 0}},
        "hovertext": [f"Item {number}: {state.explained.lower()}" for number in item_numbers],
        "hoverinfo": "text",
    }


def welch_plot(run: "Closeup", warmup: int) -> go.Figure:
    """The gap between finished items as the line starts up, with the warm-up shaded."""

    def curve(name: str, gaps: np.ndarray, colour: str, width: float) -> Trace:
        return {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": [1 + run.stride * point for point in range(1, len(gaps) + 1)],
            "y": gaps.tolist(),
            "line": {"color": colour, "width": width},
        }

    traces = [
        curve("Mean over replications", run.gaps, style.GREY, width=1),
        curve("Moving average", run.smoothed_gaps, style.BOWL, width=2.5),
    ]
    shade = {
        "type": "rect",
        "x0": 0,
        "x1": warmup,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "fillcolor": style.GREY,
        "opacity": 0.15,
        "line": {"width": 0},
    }
    x = axis_settings(Axis("Item (shaded: warm-up, not measured)"))
    y = axis_settings(Axis("Gap between items (time units)"))
    return figure(traces, x, y, shapes=[shade])
