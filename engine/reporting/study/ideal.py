"""How much of the ideal bowl's gain is left when tasks cannot be divided."""

import statistics
from collections import Counter
from typing import NamedTuple

from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Mark, station_axis
from engine.store import findings, instances
from engine.store.database import Database
from engine.store.findings import View
from engine.study import ideal_gains
from engine.study.settings import Condition

METHOD = (
    "The ideal bowl divides a line's work freely among its stations, for the highest output, with each "
    "station's variance in proportion to its load. Its gain is over equal loads. A line's own gain is that "
    "of its best bowl over its balanced line, which whole tasks leave a little uneven, so it can exceed the "
    "ideal's."
)
_MOST_LINES, _MOST_LENGTHS = 600, 6
_MEASURABLE = 0.002


class Kept(NamedTuple):
    stations: int
    ideal: float
    real: float
    """Gains in percent."""


def gather(database: Database, view: View, condition: Condition) -> list[Kept]:
    """For a lighter middle with identical workers. Of many lines, a sample of the commonest lengths."""
    if view.experiment != "mean" or view.problem != "salbp":
        return []
    rows = [row for row in findings.with_instances(database, view, _MOST_LINES) if row["stations"] > 2]
    lengths = dict(Counter(row["stations"] for row in rows).most_common(_MOST_LENGTHS))
    loaded = instances.load(database, list({row["instance_id"] for row in rows})) if rows else {}
    return [
        Kept(
            row["stations"], ideal_gains.ideal_gain(instance, row["stations"], condition), row["gain_percent"]
        )
        for row in rows
        if row["stations"] in lengths and ideal_gains.applies_to(instance := loaded[row["instance_id"]])
    ]


def _means(lines: list[Kept]) -> tuple[float, float]:
    return statistics.fmean(line.ideal for line in lines), statistics.fmean(line.real for line in lines)


def finding(lines: list[Kept]) -> str:
    """By the median, since a few lines gain far more than the ideal from evening out."""
    shares = [line.real / line.ideal for line in lines if line.ideal >= _MEASURABLE]
    if not shares:
        return "Even freely divided work would gain next to nothing from a bowl here."
    share, who = (
        statistics.median(shares),
        "On the typical line, whole tasks" if len(lines) > 1 else "Whole tasks",
    )
    if share < 0.005:
        return f"{who} keep none of the ideal bowl's gain, at the depths tried."
    return f"{who} keep {'all' if share > 1 else f'{share:.0%}'} of the ideal bowl's gain."


def detail(lines: list[Kept]) -> str:
    ideal, real = _means(lines)
    whose = f"On average over {words.counted(len(lines), 'line')}, the" if len(lines) > 1 else "The"
    beyond = " That is more, because a bowl can also even out what whole tasks leave uneven." * bool(
        real > ideal
    )
    return f"{whose} ideal bowl gains {ideal:.3f}%, and the best bowl of whole tasks {real:.3f}%.{beyond}"


def by_length(lines: list[Kept]) -> Chart:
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
