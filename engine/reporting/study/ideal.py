"""How much of the ideal bowl's gain is left when tasks cannot be divided."""

import statistics
from collections import Counter
from typing import NamedTuple

from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Mark, station_axis
from engine.reporting.points import Point
from engine.store import findings, instances
from engine.store.database import Database
from engine.store.findings import View
from engine.study import ideal_gains
from engine.study.settings import Condition

_METHOD = (
    "The ideal bowl divides a line's work freely among its stations, for the highest output, with each "
    "station's variance in proportion to its load. Its gain is over equal loads. A line's own gain is that "
    "of its best bowl over its balanced line, which whole tasks leave a little uneven, so it can exceed the "
    "ideal's."
)
_MOST_LINES = 600
_MOST_LENGTHS = 6
_MEASURABLE_GAIN = 0.002
"""In percent. A share of a smaller ideal gain would be mostly noise."""


class GainBesideIdeal(NamedTuple):
    """The gain of one line's best bowl, and that of the ideal bowl, both in percent."""

    stations: int
    ideal: float
    real: float


def gather(database: Database, view: View, condition: Condition) -> list[GainBesideIdeal]:
    """The selected lines to which the ideal applies, which needs a lighter middle and identical workers.

    Each length of line has to be simulated, so this takes a sample of the lines, of the commonest lengths.
    """
    if view.experiment != "mean" or view.problem != "salbp":
        return []
    rows = [row for row in findings.with_instances(database, view, _MOST_LINES) if row["stations"] > 2]
    if not rows:
        return []
    commonest = Counter(row["stations"] for row in rows).most_common(_MOST_LENGTHS)
    lengths = {length for length, _ in commonest}
    instances_by_id = instances.load(database, list({row["instance_id"] for row in rows}))

    lines = []
    for row in rows:
        instance = instances_by_id[row["instance_id"]]
        if row["stations"] in lengths and ideal_gains.applies_to(instance):
            ideal = ideal_gains.ideal_gain(instance, row["stations"], condition)
            lines.append(GainBesideIdeal(row["stations"], ideal, row["gain_percent"]))
    return lines


def point(lines: list[GainBesideIdeal]) -> Point:
    """How much of the ideal gain one or more lines keep."""
    return Point(_finding(lines), _detail(lines), _by_length(lines), _METHOD)


def _means(lines: list[GainBesideIdeal]) -> tuple[float, float]:
    """The mean ideal gain, and the mean real gain."""
    return statistics.fmean(line.ideal for line in lines), statistics.fmean(line.real for line in lines)


def _finding(lines: list[GainBesideIdeal]) -> str:
    """This takes the median, because a few lines gain far more than the ideal by evening out their loads."""
    shares = [line.real / line.ideal for line in lines if line.ideal >= _MEASURABLE_GAIN]
    if not shares:
        return "Even freely divided work would gain next to nothing from a bowl here."
    share = statistics.median(shares)
    subject = "On the typical line, whole tasks" if len(lines) > 1 else "Whole tasks"
    if share < 0.005:
        return f"{subject} keep none of the ideal bowl's gain, at the depths tried."
    if share > 1:
        return f"{subject} keep all of the ideal bowl's gain."
    return f"{subject} keep {share:.0%} of the ideal bowl's gain."


def _detail(lines: list[GainBesideIdeal]) -> str:
    ideal, real = _means(lines)
    opening = f"On average over {words.counted(len(lines), 'line')}, the" if len(lines) > 1 else "The"
    detail = f"{opening} ideal bowl gains {ideal:.3f}%, and the best bowl of whole tasks {real:.3f}%."
    if real > ideal:
        detail += " That is more, because a bowl can also even out what whole tasks leave uneven."
    return detail


def _by_length(lines: list[GainBesideIdeal]) -> Chart:
    """The average gain of the ideal bowl and of the real one, for each number of stations."""
    ideal_marks = []
    real_marks = []
    for length in sorted({line.stations for line in lines}):
        ideal, real = _means([line for line in lines if line.stations == length])
        ideal_marks.append(Mark(str(length), ideal, words.gain(ideal, 3)))
        real_marks.append(Mark(str(length), real, words.gain(real, 3)))
    return Chart(
        [Bars("Work divided freely", ideal_marks, style.GREY), Bars("Whole tasks", real_marks, style.BOWL)],
        place_axis=Axis("Stations"),
        value_axis=Axis("Average gain in output (%)"),
    )


def loads(ideal_loads: tuple[float, ...]) -> Chart:
    """How far each station's ideal load is from an equal share, which is 1."""
    percents = [100 * (load - 1) for load in ideal_loads]
    marks = [Mark(number, percent, words.gain(percent)) for number, percent in enumerate(percents, 1)]
    return Chart(
        [Bars("Work", marks, style.BOWL)],
        place_axis=station_axis(len(marks)),
        value_axis=Axis("Work against an equal share (%)", zero_line="strong"),
    )
