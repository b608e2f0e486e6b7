"""Figures of many lines at once."""

import itertools
import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.reporting import style, words
from engine.reporting.study.paper_tables import Cell, cell_name
from engine.reporting.study.summary import gain_margin
from engine.reporting.style import axis, error_bars, figure
from engine.simulation.estimates import share
from engine.store.findings import Group

SHARE_AXIS = axis("Lines where a bowl wins (%)", range=[0, 104], fixedrange=True)
TIE_COLOURS = {"smooth": style.PUBLISHED, "any": style.BOWL}
_MOST_GROUPS = 10
_VERDICTS = (("Confirmed", True, style.CONFIRMED), ("Not confirmed", False, style.GREY))
_GAIN_TITLE = "Gain in output (%)"


def share_bars(name: str, colour: str, labels: list[Any], cases: list[int], totals: list[int]) -> style.Trace:
    shares = [
        [100 * part for part in share(case, total or 1)] for case, total in zip(cases, totals, strict=True)
    ]
    values, lows, highs = map(list, zip(*shares, strict=True))
    return {
        "type": "bar",
        "name": name,
        "x": labels,
        "y": [value if total else None for value, total in zip(values, totals, strict=True)],
        "marker": {"color": colour},
        "error_y": error_bars(values, lows, highs),
        "hovertext": [
            f"{name}: {c} of {t} lines, {v:.0f}% ({lo:.0f}% to {hi:.0f}%)"
            for c, t, (v, lo, hi) in zip(cases, totals, shares, strict=True)
        ],
        "hoverinfo": "text",
    }


def share_panels(groups: list[Group]) -> list[list[Group]]:
    """The groups for each chart. All share one, which draws faster, unless their labels would not fit."""
    if len(groups) <= _MOST_GROUPS:
        return [groups]
    apart = ([group for group in groups if (group[0] == "stations") == wanted] for wanted in (True, False))
    return [panel for panel in apart if panel]


def shares(panel: list[Group]) -> go.Figure:
    """Both verdicts for each group, with intervals. Each label gives the group's size."""
    crowded, labels = len(panel) > _MOST_GROUPS, []
    for column, row in panel:
        name = "<br>".join(map(style.plain, textwrap.wrap(words.label(row[column]), 11)))
        size = str(row["instances"]) if crowded else words.counted(row["instances"], "line")
        labels.append(f"{name}{'*' * bool(row['unproved'])}<br>{size}")
    titles = [words.TITLES[column] + ", and below them the number of lines" * crowded for column, _ in panel]
    totals = [row["instances"] for _, row in panel]
    traces = [
        share_bars(name, colour, [titles, labels], [row[key] for _, row in panel], totals)
        for name, colour, key in (
            ("Confirmed", style.CONFIRMED, "confirmed"),
            ("Paper's test", style.PUBLISHED, "published"),
        )
    ]
    for trace in traces:
        trace["meta"] = [
            f"{words.counted(row[column], 'station') if column == 'stations' else words.label(row[column])} "
            f"({words.counted(row['instances'], 'line')}){'*' * bool(row['unproved'])}"
            for column, row in panel
        ]
    x = axis(
        "",
        type="multicategory",
        tickangle=0,
        fixedrange=True,
        dividercolor=style.GREY,
        tickfont={"size": 9 if crowded else 11},
    )
    return figure(traces, x, SHARE_AXIS, height=320)


def gain_by_depth(depths: pd.DataFrame, experiment: str) -> go.Figure:
    gains, totals = depths["mean_gain"].to_numpy(float), depths["instances"]
    margins = np.array([gain_margin(e, n) for e, n in zip(depths["gain_error"], totals, strict=True)])
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "Average gain",
        "x": [words.depth(parameter) for parameter in depths["parameter"]],
        "y": gains.tolist(),
        "error_y": error_bars(gains.tolist(), (gains - margins).tolist(), (gains + margins).tolist()),
        "hovertext": [
            f"{words.gain(g, 3)} over {words.counted(n, 'line')}" for g, n in zip(gains, totals, strict=True)
        ],
        "hoverinfo": "text",
        "marker": {"color": style.BOWL, "size": 8},
    }
    return figure(
        [trace],
        axis(words.depth_title(experiment), zeroline=False),
        axis("Average gain in output (%)", zerolinecolor=style.GREY),
    )


def gain_ranges(gains: pd.DataFrame) -> list[list[float]]:
    """The bars of the histogram. Each includes its lower end and not its upper."""
    edges = np.histogram_bin_edges(gains["gain_percent"], bins=30)
    edges[-1] = np.nextafter(edges[-1], np.inf)
    return np.c_[edges[:-1], edges[1:]].tolist()


def gain_spread(gains: pd.DataFrame) -> go.Figure:
    ranges = gain_ranges(gains)
    edges = np.unique(ranges)
    decimals = max(0, math.ceil(-math.log10(edges[1] - edges[0])))
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": ((edges[:-1] + edges[1:]) / 2).tolist(),
            "y": np.histogram(gains.loc[gains["confirmed"] == confirmed, "gain_percent"], edges)[0].tolist(),
            "customdata": ranges,
            "meta": [f"{(low + high) / 2:.{decimals}f}" for low, high in itertools.pairwise(edges)],
            "marker": {"color": colour},
            "hovertemplate": "%{y} lines gain %{customdata[0]:.2f}% to %{customdata[1]:.2f}%<extra></extra>",
        }
        for name, confirmed, colour in _VERDICTS
    ]
    return figure(
        traces, axis("Gain of each line's best bowl (%)"), axis("Lines"), barmode="stack", bargap=0.08
    )


def gain_points(results: pd.DataFrame) -> go.Figure:
    """One point for each line. Each carries its case id."""
    traces = []
    for name, confirmed, colour in _VERDICTS:
        rows = results[results["confirmed"] == confirmed]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "x": (rows["stations"] + (rows["case_id"] * 0.618 % 1 - 0.5) * 0.6).tolist(),
                "y": rows["gain_percent"].tolist(),
                "customdata": rows[["case_id"]].to_numpy().tolist(),
                "marker": {"color": colour, "size": 7, "opacity": 0.75},
                "hovertext": [
                    f"{style.plain(n)}: {words.gain(g)}"
                    for n, g in zip(rows["instance"], rows["gain_percent"], strict=True)
                ],
                "hoverinfo": "text",
            }
        )
    step = max(1, int(results["stations"].max() - results["stations"].min()) // 12)
    return figure(
        traces, axis("Stations", dtick=step), axis(_GAIN_TITLE, zerolinecolor=style.GREY), height=250
    )


def _sideways(bars: style.Trace) -> style.Trace:
    turned = {"x": "y", "y": "x", "error_y": "error_x"}
    return {turned.get(key, key): value for key, value in bars.items()} | {"orientation": "h"}


def printed_bars(labels: list[str], printed: list[float | None]) -> style.Trace:
    return {
        "type": "bar",
        "name": "The paper",
        "x": labels,
        "y": [value and 100 * value for value in printed],
        "marker": {"color": style.PAPER},
        "hovertext": [f"Paper: {value or 0:.0%}" for value in printed],
        "hoverinfo": "text",
    }


def beside_paper(cells: list[Cell], series: list[tuple[str, str, list[Cell | None], str]]) -> go.Figure:
    """Each series has a name, a colour, its own cells, and the key of its share. Many groups are listed
    downwards, where their names have room."""
    crowded = len(cells) > 6
    labels = [style.plain(cell_name(cell)).replace(", ", ", " if crowded else "<br>") for cell in cells]
    traces = [printed_bars(labels, [cell["paper_bowl_share"] for cell in cells])]
    for name, colour, own, key in series:
        totals = [cell["instances"] if cell else 0 for cell in own]
        cases = [round(cell[key] * cell["instances"]) if cell else 0 for cell in own]
        traces.append(share_bars(name, colour, labels, cases, totals))
    groups = axis("", type="category", fixedrange=True)
    if crowded:
        return figure(
            list(map(_sideways, traces)),
            SHARE_AXIS,
            groups | {"autorange": "reversed"},
            110 + 30 * len(cells),
        )
    return figure(traces, groups, SHARE_AXIS)


def run_against_run(common: pd.DataFrame) -> go.Figure:
    ends = [float(f(common[["first_gain", "second_gain"]].to_numpy())) for f in (np.min, np.max)]
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": "Same gain in both",
            "x": ends,
            "y": ends,
            "line": {"color": style.GREY, "dash": "dot"},
            "hoverinfo": "skip",
        },
        {
            "type": "scatter",
            "mode": "markers",
            "name": "One line",
            "x": common["first_gain"].tolist(),
            "y": common["second_gain"].tolist(),
            "customdata": common[["case_id"]].to_numpy().tolist(),
            "marker": {"color": style.BOWL, "size": 7, "opacity": 0.7},
            "hovertext": [style.plain(name) for name in common["instance"]],
            "hoverinfo": "text",
        },
    ]
    return figure(traces, axis("Gain in this run (%)"), axis("Gain in the other run (%)"), height=340)


def gain_map(rows: pd.DataFrame, across: str, down: str, reach: float) -> go.Figure:
    """The mean gain in each combination of two settings. Cells are bars, since those can be clicked."""
    titles = {
        "cv": "Variability (deviation over mean)",
        "buffer": "Buffer places between stations",
        "stations": "Stations",
    }
    columns, lines = sorted(set(rows[across])), sorted(set(rows[down]))
    gains = rows["mean_gain"].tolist()
    cells = {
        "type": "bar",
        "x": [columns.index(value) for value in rows[across]],
        "base": [lines.index(value) - 0.48 for value in rows[down]],
        "y": [0.96] * len(rows),
        "width": 0.98,
        "marker": {"color": gains, "colorscale": style.LOSS_TO_GAIN, "cmin": -reach, "cmax": reach},
        "text": [
            f"{words.gain(gain)}{'*' * bool(unproved)}"
            for gain, unproved in zip(gains, rows["unproved"], strict=True)
        ],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textfont": {"color": style.INK},
        "hovertext": [
            f"A bowl is confirmed on {c} of {n} lines"
            for c, n in zip(rows["confirmed"], rows["instances"], strict=True)
        ],
        "hoverinfo": "text",
    }

    def ticks(column: str, values: list[float]) -> dict[str, Any]:
        shown = {"tickvals": list(range(len(values))), "ticktext": [f"{value:g}" for value in values]}
        return axis(titles[column], **shown, showgrid=False, zeroline=False, fixedrange=True)

    return figure(
        [cells],
        ticks(across, columns),
        ticks(down, lines),
        height=max(260, 110 + 34 * len(lines)),
        barmode="overlay",
    )


def bowl_picture(experiment: str) -> go.Figure:
    """A drawing of the idea, not data."""
    level, bowl = [1.0] * 5, [1.12, 0.96, 0.84, 0.96, 1.12] if experiment == "mean" else [1.0] * 5
    swings = [0.2] * 5, [0.2] * 5 if experiment == "mean" else [0.2, 0.11, 0.04, 0.11, 0.2]
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": list(range(start, start + 5)),
            "meta": [f"Station {s}" for s in range(1, 6)],
            "y": loads,
            "marker": {"color": colour},
            "hoverinfo": "skip",
        }
        | (
            {}
            if experiment == "mean"
            else {"error_y": {"array": swing, "color": style.BLOCKED, "thickness": 1.5}}
        )
        for name, start, loads, swing, colour in (
            ("Balanced line", 0, level, swings[0], style.BALANCED),
            ("Bowl", 6, bowl, swings[1], style.BOWL),
        )
    ]
    x = axis("", tickvals=[2, 8], ticktext=["Balanced line", "Bowl"], fixedrange=True)
    y = axis("Time", showticklabels=False, showgrid=False, fixedrange=True)
    return figure(
        traces, x, y, height=140, showlegend=False, barmode="overlay", margin={"l": 0, "r": 0, "t": 0, "b": 0}
    )
