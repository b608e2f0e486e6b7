"""Charts of many lines at once, for the page, the report and the slides."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Curve, Mark, Tick, Whisker
from engine.reporting.study.summary import gain_margin
from engine.simulation.estimates import share
from engine.store.findings import Group

SHARE_AXIS = Axis("Lines where a bowl wins (%)", limits=(0, 104), zoomable=False)
VERDICTS = (("Confirmed", True, style.CONFIRMED), ("Not confirmed", False, style.GREY))
"""The name of each verdict, whether it is the confirmed one, and its colour."""
_MOST_GROUPS = 10


def share_mark(series_name: str, place: str, wins: int, lines: int) -> Mark:
    """A bar for the share of lines on which a bowl wins, in percent, with its 95% interval."""
    if not lines:
        return Mark(place, None)
    percent, low, high = (100 * part for part in share(wins, lines))
    hover = f"{series_name}: {wins} of {lines} lines, {percent:.0f}% ({low:.0f}% to {high:.0f}%)"
    return Mark(place, percent, hover, Whisker(low, high))


def printed_mark(place: str, printed_share: float | None) -> Mark:
    """A bar for a share that the paper prints, in percent."""
    if printed_share is None:
        return Mark(place, None)
    return Mark(place, 100 * printed_share, f"Paper: {printed_share:.0%}")


def share_panels(groups: list[Group]) -> list[list[Group]]:
    """The groups for each chart. They share one, which draws faster, unless their labels would not fit."""
    if len(groups) <= _MOST_GROUPS:
        return [groups]
    by_length = [group for group in groups if group[0] == "stations"]
    by_class = [group for group in groups if group[0] != "stations"]
    return [panel for panel in (by_length, by_class) if panel]


def shares(panel: list[Group]) -> Chart:
    """How often a bowl wins in each group, by both tests. Each label gives the size of its group."""
    crowded = len(panel) > _MOST_GROUPS
    confirmed = [_group_mark("Confirmed", group, group[1]["confirmed"], crowded) for group in panel]
    published = [_group_mark("Paper's test", group, group[1]["published"], crowded) for group in panel]
    return Chart(
        [Bars("Confirmed", confirmed, style.CONFIRMED), Bars("Paper's test", published, style.PUBLISHED)],
        place_axis=Axis(zoomable=False, labels="horizontal", label_size=9 if crowded else 11),
        value_axis=SHARE_AXIS,
        height=320,
    )


def _group_mark(series_name: str, group: Group, wins: int, crowded: bool) -> Mark:
    column, row = group
    name = words.label(row[column])
    star = "*" if row["unproved"] else ""
    size = words.counted(row["instances"], "line")
    full_name = words.counted(row[column], "station") if column == "stations" else name
    slide_name = f"{full_name} ({size}){star}"

    heading = words.TITLES[column]
    if crowded:
        heading += ", and below them the number of lines"
        size = str(row["instances"])
    mark = share_mark(series_name, f"{textwrap.fill(name, 11)}{star}\n{size}", wins, row["instances"])
    return replace(mark, group=heading, slide_name=slide_name)


def gain_by_depth(depths: pd.DataFrame, experiment: str) -> Chart:
    """The average gain when every line has the same depth of bowl, with 95% intervals."""
    marks = []
    for row in depths.to_dict("records"):
        gain = row["mean_gain"]
        margin = gain_margin(row["gain_error"], row["instances"])
        hover = f"{words.gain(gain, 3)} over {words.counted(row['instances'], 'line')}"
        marks.append(Mark(words.depth(row["parameter"]), gain, hover, Whisker(gain - margin, gain + margin)))
    return Chart(
        [Curve("Average gain", marks, style.BOWL, marker_size=8)],
        place_axis=Axis(words.depth_title(experiment), zero_line="hidden"),
        value_axis=Axis("Average gain in output (%)", zero_line="strong"),
    )


def gain_ranges(gains: pd.DataFrame) -> list[tuple[float, float]]:
    """The range of each bar in `gain_spread`. A range includes its lower end, but not its upper end."""
    edges = np.histogram_bin_edges(gains["gain_percent"], bins=30)
    edges[-1] = np.nextafter(edges[-1], np.inf)
    return list(itertools.pairwise(edges.tolist()))


def gain_spread(gains: pd.DataFrame) -> Chart:
    """A histogram of the lines' gains, with a series for each of the `VERDICTS`."""
    ranges = gain_ranges(gains)
    edges = np.unique(ranges)
    decimals = max(0, math.ceil(-math.log10(edges[1] - edges[0])))
    series = []
    for name, confirmed, colour in VERDICTS:
        counts, _ = np.histogram(gains.loc[gains["confirmed"] == confirmed, "gain_percent"], edges)
        marks = []
        for (low, high), count in zip(ranges, counts.tolist(), strict=True):
            middle = (low + high) / 2
            hover = f"{count} lines gain {low:z.2f}% to {high:z.2f}%"
            marks.append(Mark(middle, count, hover, slide_name=f"{middle:.{decimals}f}"))
        series.append(Bars(name, marks, colour))
    return Chart(
        series,
        place_axis=Axis("Gain of each line's best bowl (%)"),
        value_axis=Axis("Lines"),
        bar_layout="stack",
        bar_gap=0.08,
    )


def bowl_picture(experiment: str) -> Chart:
    """A drawing of a balanced line beside a bowl. It shows the idea, not data."""
    if experiment == "mean":
        balanced = _sketched_stations(0, loads=[1.0] * 5)
        bowl = _sketched_stations(6, loads=[1.12, 0.96, 0.84, 0.96, 1.12])
    else:
        balanced = _sketched_stations(0, loads=[1.0] * 5, swings=[0.2] * 5)
        bowl = _sketched_stations(6, loads=[1.0] * 5, swings=[0.2, 0.11, 0.04, 0.11, 0.2])
    return Chart(
        [
            Bars("Balanced line", balanced, style.BALANCED, whisker_colour=style.BLOCKED),
            Bars("Bowl", bowl, style.BOWL, whisker_colour=style.BLOCKED),
        ],
        place_axis=Axis(ticks=[Tick(2, "Balanced line"), Tick(8, "Bowl")], zoomable=False),
        value_axis=Axis("Time", labels="hidden", grid=False, zoomable=False),
        height=140,
        bar_layout="overlay",
        compact=True,
    )


def _sketched_stations(first_place: int, loads: Sequence[float], swings: Sequence[float] = ()) -> list[Mark]:
    marks = []
    for station, load in enumerate(loads):
        whisker = Whisker(load - swings[station], load + swings[station]) if swings else None
        marks.append(Mark(first_place + station, load, whisker=whisker, slide_name=f"Station {station + 1}"))
    return marks
