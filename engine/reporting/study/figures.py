"""Plotly figures of many lines at once, which only the dashboard shows."""

import pandas as pd
import plotly.graph_objects as go

from engine.reporting import style, words
from engine.reporting.charts import Axis, Tick, one_line
from engine.reporting.plotting import axis_settings, figure, markup
from engine.reporting.study.charts import VERDICTS

_LOSS_TO_GAIN = [[0.0, "#E69F00"], [0.5, "#E8ECEF"], [1.0, "#2B8CC9"]]
_SETTING_TITLES = {
    "cv": "Variability (deviation over mean)",
    "buffer": "Buffer places between stations",
    "stations": "Stations",
}


def gain_points(results: pd.DataFrame) -> go.Figure:
    """A point for each line's gain, by its number of stations. A click gives the line's case id."""
    traces = []
    for name, confirmed, colour in VERDICTS:
        rows = results[results["confirmed"] == confirmed]
        # Multiples of the golden ratio spread the points evenly, and the same way on every visit.
        jitter = (rows["case_id"] * 0.618 % 1 - 0.5) * 0.6
        hovers = [
            markup(f"{one_line(instance)}: {words.gain(gain)}")
            for instance, gain in zip(rows["instance"], rows["gain_percent"], strict=True)
        ]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "x": (rows["stations"] + jitter).tolist(),
                "y": rows["gain_percent"].tolist(),
                "customdata": rows[["case_id"]].to_numpy().tolist(),
                "marker": {"color": colour, "size": 7, "opacity": 0.75},
                "hovertext": hovers,
                "hoverinfo": "text",
            }
        )
    step = max(1, int(results["stations"].max() - results["stations"].min()) // 12)
    x = axis_settings(Axis("Stations", step=step))
    y = axis_settings(Axis("Gain in output (%)", zero_line="strong"))
    return figure(traces, x, y, height=250)


def run_against_run(common: pd.DataFrame) -> go.Figure:
    """Each line's gain in one run against its gain in another. A click gives its case id in the first."""
    gains = common[["first_gain", "second_gain"]].to_numpy()
    ends = [float(gains.min()), float(gains.max())]
    diagonal = {
        "type": "scatter",
        "mode": "lines",
        "name": "Same gain in both",
        "x": ends,
        "y": ends,
        "line": {"color": style.GREY, "dash": "dot"},
        "hoverinfo": "skip",
    }
    points = {
        "type": "scatter",
        "mode": "markers",
        "name": "One line",
        "x": common["first_gain"].tolist(),
        "y": common["second_gain"].tolist(),
        "customdata": common[["case_id"]].to_numpy().tolist(),
        "marker": {"color": style.BOWL, "size": 7, "opacity": 0.7},
        "hovertext": [markup(one_line(name)) for name in common["instance"]],
        "hoverinfo": "text",
    }
    x = axis_settings(Axis("Gain in this run (%)"))
    y = axis_settings(Axis("Gain in the other run (%)"))
    return figure([diagonal, points], x, y, height=340)


def gain_map(rows: pd.DataFrame, across: str, down: str, reach: float) -> go.Figure:
    """A heat map of the mean gain for each pair of two settings, in colours from -`reach` to `reach`.

    The cells are drawn as bars, because those can be clicked.
    """
    x_values = sorted(set(rows[across]))
    y_values = sorted(set(rows[down]))
    gains = rows["mean_gain"].tolist()
    cells = {
        "type": "bar",
        "x": [x_values.index(value) for value in rows[across]],
        "base": [y_values.index(value) - 0.48 for value in rows[down]],
        "y": [0.96] * len(rows),
        "width": 0.98,
        "marker": {"color": gains, "colorscale": _LOSS_TO_GAIN, "cmin": -reach, "cmax": reach},
        "text": [
            words.starred(words.gain(gain), unproved)
            for gain, unproved in zip(gains, rows["unproved"], strict=True)
        ],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textfont": {"color": style.INK},
        "hovertext": [
            f"A bowl is confirmed on {confirmed} of {lines} lines"
            for confirmed, lines in zip(rows["confirmed"], rows["instances"], strict=True)
        ],
        "hoverinfo": "text",
    }
    x = axis_settings(_setting_axis(across, x_values))
    y = axis_settings(_setting_axis(down, y_values))
    return figure([cells], x, y, height=max(260, 110 + 34 * len(y_values)), barmode="overlay")


def _setting_axis(setting: str, values: list[float]) -> Axis:
    ticks = [Tick(position, f"{value:g}") for position, value in enumerate(values)]
    return Axis(_SETTING_TITLES[setting], ticks=ticks, grid=False, zero_line="hidden", zoomable=False)
