"""The idea of a bowl, shown on a small line. Nothing here needs a compiled kernel or a run."""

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


def sentence(cv: float, depth: int) -> str:
    """What a bowl of this depth gains on the small line, and which depth would be best."""
    gain_at = sketch.sketch(cv).gains
    gain = gain_at[depth]
    best_depth = int(gain_at.argmax())
    if depth == 0:
        verdict = "This is the balanced line."
    elif abs(gain) < words.VISIBLE_GAIN:
        verdict = "This bowl makes as much as the balanced line."
    else:
        verdict = f"This bowl makes {abs(gain):.2f}% {'more' if gain > 0 else 'less'} than the balanced line."
    if gain_at[best_depth] < words.VISIBLE_GAIN:
        return f"{verdict} With times this steady, no bowl pays."
    return f"{verdict} The best depth here is about {best_depth}%."


def loads(depth: int) -> go.Figure:
    """Each station's work at this depth, with a dotted line at an equal share."""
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
    """The gain at every depth, with a dot at the chosen one."""
    gain_at = sketch.sketch(cv).gains.tolist()
    curve = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(sketch.DEPTHS),
        "y": gain_at,
        "line": {"color": style.BOWL},
        "marker": {"size": [14 if other == depth else 0 for other in sketch.DEPTHS], "opacity": 1},
        "hovertemplate": "%{x}% deep: %{y:+.2f}%<extra></extra>",
    }
    reach = max(0.3, 1.3 * max(gain_at), -1.1 * gain_at[depth])
    x = Axis("Depth (%)", zero_line="hidden", zoomable=False)
    y = Axis("Output against balanced (%)", limits=(-reach, reach), zero_line="strong", zoomable=False)
    return figure([curve], axis_settings(x), axis_settings(y), height=250)


def published() -> Chart:
    """How often the paper found a bowl, in each experiment."""
    colours = {"mean": style.BOWL, "deviation": style.PAPER}
    series = []
    for experiment, name in words.EXPERIMENTS.items():
        marks = []
        for cell in paper_tables.printed_groups(experiment):
            group = f"{cell.key.stations} stations" if cell.key.stations else f"{cell.key.group} variance"
            marks.append(charts.printed_mark(f"{words.PROBLEMS[cell.problem]}\n{group}", cell.bowl_share))
        series.append(Bars(name, marks, colours[experiment]))
    return Chart(series, place_axis=Axis(zoomable=False), value_axis=charts.SHARE_AXIS, height=280)
