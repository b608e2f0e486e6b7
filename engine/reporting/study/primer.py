"""The idea of a bowl, on a small line. Nothing here needs a compiled kernel or a run."""

import plotly.graph_objects as go

from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, station_axis
from engine.reporting.plotting import axis_settings, figure
from engine.reporting.study import charts, paper_tables
from engine.simulation import sketch

IDEA = (
    "On a line where each item moves on only when it is ready, stations wait for each other. One is "
    "**blocked** when it has finished and the next has not, and **starved** when it has nothing to work on. "
    "A delay at either end holds up one neighbour, but a delay in the middle holds up two. So a line can "
    "make more if its middle has a little less work than its ends: a **bowl**. Too deep a bowl overloads the "
    "ends, and loses."
)
_VISIBLE = 0.005


def sentence(cv: float, depth: int) -> str:
    gains = sketch.sketch(cv).gains
    gain, best = gains[depth], int(gains.argmax())
    if not depth:
        now = "This is the balanced line."
    elif abs(gain) < _VISIBLE:
        now = "This bowl makes as much as the balanced line."
    else:
        now = f"This bowl makes {abs(gain):.2f}% {'more' if gain > 0 else 'less'} than the balanced line."
    if gains[best] < _VISIBLE:
        return f"{now} With times this steady, no bowl pays."
    return f"{now} The best depth here is about {best}%."


def loads(depth: int) -> go.Figure:
    numbers = list(range(1, sketch.STATIONS + 1))
    bars = {
        "type": "bar",
        "x": numbers,
        "y": (100 * sketch.loads_at(depth)).tolist(),
        "marker": {"color": style.BOWL if depth else style.BALANCED},
        "hovertemplate": "%{y:.0f}%<extra></extra>",
    }
    level = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": 100,
        "y1": 100,
        "line": {"color": style.GREY, "dash": "dot"},
    }
    x = axis_settings(station_axis(len(numbers)))
    y = axis_settings(Axis("Work (% of an equal share)", limits=(0, 125), zoomable=False))
    return figure([bars], x, y, height=250, shapes=[level])


def gains(cv: float, depth: int) -> go.Figure:
    found = sketch.sketch(cv).gains.tolist()
    curve = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(sketch.DEPTHS),
        "y": found,
        "line": {"color": style.BOWL},
        "marker": {"size": [14 * (each == depth) for each in sketch.DEPTHS], "opacity": 1},
        "hovertemplate": "%{x}% deep: %{y:+.2f}%<extra></extra>",
    }
    reach = max(0.3, 1.3 * max(found), -1.1 * found[depth])
    x = Axis("Depth (%)", zero_line="hidden", zoomable=False)
    y = Axis("Output against balanced (%)", limits=(-reach, reach), zero_line="strong", zoomable=False)
    return figure([curve], axis_settings(x), axis_settings(y), height=250)


def published() -> Chart:
    """How often the paper found a bowl, in each experiment."""
    colours = {"mean": style.BOWL, "deviation": style.PAPER}
    series = []
    for experiment, shares in paper_tables.published_shares().items():
        marks = [
            charts.printed_mark(f"{words.PROBLEMS[problem]}\n{group}", share)
            for (problem, group), share in shares.items()
        ]
        series.append(Bars(words.EXPERIMENTS[experiment], marks, colours[experiment]))
    return Chart(series, place_axis=Axis(zoomable=False), value_axis=charts.SHARE_AXIS, height=280)
