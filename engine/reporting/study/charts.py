"""Charts of many lines at once, for the page, the report and the slides."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Curve, Mark, Tick, Whisker
from engine.reporting.study.measures import DepthGain, LineGroup
from engine.simulation.estimates import share

SHARE_AXIS = Axis("Lines where a bowl wins (%)", limits=(0, 104), zoomable=False)
_MOST_GROUPS = 10


class VerdictLook(NamedTuple):
    """How the lines with one verdict are shown."""

    name: str
    confirmed: bool
    colour: str


VERDICTS = (
    VerdictLook("Confirmed", confirmed=True, colour=style.CONFIRMED),
    VerdictLook("Not confirmed", confirmed=False, colour=style.GREY),
)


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


def share_panels(groups: list[LineGroup]) -> list[list[LineGroup]]:
    """The groups for each chart. They share one, which draws faster, unless their labels would not fit."""
    if len(groups) <= _MOST_GROUPS:
        return [groups]
    by_length = [group for group in groups if group.is_by_length]
    by_class = [group for group in groups if not group.is_by_length]
    return [panel for panel in (by_length, by_class) if panel]


def shares(panel: list[LineGroup]) -> Chart:
    """How often a bowl wins in each group, by both tests. Each label gives the size of its group."""
    crowded = len(panel) > _MOST_GROUPS
    confirmed = [_group_mark("Confirmed", group, group.measures.confirmed, crowded) for group in panel]
    published = [_group_mark("Paper's test", group, group.measures.published, crowded) for group in panel]
    return Chart(
        [Bars("Confirmed", confirmed, style.CONFIRMED), Bars("Paper's test", published, style.PUBLISHED)],
        place_axis=Axis(zoomable=False, labels="horizontal", label_size=9 if crowded else 11),
        value_axis=SHARE_AXIS,
        height=320,
    )


def _group_mark(series_name: str, group: LineGroup, wins: int, crowded: bool) -> Mark:
    lines = group.measures.instances
    unproved = group.measures.unproved
    name = words.label(group.value)
    full_name = words.counted(group.value, "station") if group.is_by_length else name
    slide_name = words.starred(f"{full_name} ({words.counted(lines, 'line')})", unproved)

    heading = words.TITLES[group.column]
    size = words.counted(lines, "line")
    if crowded:
        heading += ", and below them the number of lines"
        size = str(lines)
    place = f"{words.starred(textwrap.fill(name, 11), unproved)}\n{size}"
    return replace(share_mark(series_name, place, wins, lines), group=heading, slide_name=slide_name)


def gain_by_depth(depths: list[DepthGain], experiment: str) -> Chart:
    """The average gain when every line has the same depth of bowl, with 95% intervals."""
    marks = []
    for depth, lines, gain, margin in depths:
        hover = f"{words.gain(gain, 3)} over {words.counted(lines, 'line')}"
        marks.append(Mark(depth, gain, hover, Whisker(gain - margin, gain + margin)))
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
