"""The charts of a design's lines, and the parts that the topics' charts share."""

from collections.abc import Sequence

from engine.designing.result import Design, Measured
from engine.options import UNITS
from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Curve, Mark, Tick, one_line
from engine.reporting.design import digits
from engine.reporting.design.answer import COLOURS, NAMES
from engine.reporting.yamazumi import highest, yamazumi

_TASKS_SHOWN = 10
_DOT_SIZE = 10
_KEPT_DOT_SIZE = 18


def loads(design: Design, line: Measured, width: int, by_variant: bool = True) -> Chart:
    """The Yamazumi chart of one of a design's lines. All its lines are drawn on the same scale."""
    instance = design.instance
    by_variant = by_variant and bool(instance.variants)
    top = max(highest(instance, other.layout, by_variant) for other in design.lines.values())
    return yamazumi(
        instance,
        line.layout,
        top,
        unit=UNITS[design.request.unit],
        by_variant=by_variant,
        takt=design.request.takt,
        width=width,
    )


def output(design: Design) -> Chart:
    """Each line's real output in a shift, beside what it would make if times were fixed."""
    shift = design.request.shift
    real = []
    fixed = []
    for name, line in design.lines.items():
        throughput = line.throughput.value
        real_hover = digits.items(design, throughput, shift)
        real.append(Mark(NAMES[name], throughput * shift, real_hover, colour=COLOURS[name]))
        fixed_hover = digits.items(design, 1 / line.cycle_time, shift)
        fixed.append(Mark(NAMES[name], shift / line.cycle_time, fixed_hover))
    return Chart(
        [
            Bars("Real output", real, style.GREY, in_legend=False),
            Curve("If times were fixed", fixed, style.BLOCKED, line=None, marker="diamond", marker_size=10),
        ],
        place_axis=Axis(zoomable=False),
        value_axis=Axis("Items per shift"),
    )


def largest(values: Sequence[float], count: int) -> list[int]:
    """The positions of the few largest values, the largest first. Values that are not above 0 are
    left out."""
    ranking = sorted(range(len(values)), key=lambda position: -values[position])
    return [position for position in ranking[:count] if values[position] > 1e-6]


def dot_size(is_kept: bool) -> int:
    """The diameter of a point on a curve of lines. That of the kept line is larger."""
    return _KEPT_DOT_SIZE if is_kept else _DOT_SIZE


def count_axis(title: str, highest_count: int) -> Axis:
    """An axis of whole numbers. A short one has a tick at each, so that it shows no fractions."""
    return Axis(title, step=1 if highest_count <= 16 else None, zero_line="hidden", zoomable=False)


def by_task(design: Design, percents: Sequence[float], title: str, colour: str) -> Chart:
    """A bar for each of the tasks with the largest values, listed downwards."""
    marks = []
    ticks = []
    for row, task in enumerate(largest(percents, _TASKS_SHOWN)):
        name = words.task(design.instance, task, " {}")
        station = design.kept.layout.stations[task] + 1
        hover = f"{one_line(name)}\nStation {station}: {digits.percent(percents[task])}"
        marks.append(Mark(row, percents[task], hover))
        ticks.append(Tick(row, one_line(name, 28)))
    return Chart(
        [Bars(title, marks, colour)],
        place_axis=Axis(ticks=ticks, zero_line="hidden", grid=False),
        value_axis=Axis(title),
        sideways=True,
    )
