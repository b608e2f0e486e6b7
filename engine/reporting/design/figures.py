"""The charts of a design's lines, and the parts that the topics' charts share."""

from collections.abc import Mapping, Sequence

from engine.designing.result import BALANCED, BOWL, Design, Measured
from engine.options import UNITS
from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, ChartSeries, Curve, Mark, Threshold, Tick, one_line
from engine.reporting.design import digits
from engine.reporting.design.compare import COLOURS, NAMES, shown_lines
from engine.reporting.station_labels import station_labels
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
        labels=station_labels(instance, line.layout),
    )


def demand_level(design: Design) -> list[Threshold]:
    """The level line of one shift's demand, if there is a takt."""
    request = design.request
    if request.takt is None:
        return []
    due = request.items_due(request.takt)
    return [Threshold(f"Demand, {due:,}", due, style.BLOCKED)]


def _output_bars(design: Design, lines: Mapping[str, Measured]) -> Bars:
    shift = design.request.shift
    marks = []
    for name, line in lines.items():
        hover = digits.items(design, line.throughput.value, shift)
        marks.append(Mark(NAMES[name], line.throughput.value * shift, hover, colour=COLOURS[name]))
    return Bars("Real output", marks, style.GREY, in_legend=False)


def output_against_today(design: Design) -> Chart:
    """For a slide: the kept line's output in a shift, beside today's and the demand."""
    lines = {name: line for name, line in design.lines.items() if name not in (BALANCED, BOWL)}
    series: list[ChartSeries] = [_output_bars(design, lines), *demand_level(design)]
    return Chart(series, place_axis=Axis(), value_axis=Axis("Items per shift"))


def output(design: Design) -> Chart:
    """Each line's real output in a shift, beside what it would make if times were fixed."""
    shift = design.request.shift
    lines = shown_lines(design)
    fixed = [
        Mark(NAMES[name], shift / line.cycle_time, digits.items(design, 1 / line.cycle_time, shift))
        for name, line in lines.items()
    ]
    return Chart(
        [
            _output_bars(design, lines),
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
    layout = design.kept.layout
    labels = station_labels(design.instance, layout)
    marks = []
    ticks = []
    for row, task in enumerate(largest(percents, _TASKS_SHOWN)):
        name = words.task(design.instance, task, " {}")
        station = labels[layout.stations[task]].title
        hover = f"{one_line(name)}\n{station}: {digits.percent(percents[task])}"
        marks.append(Mark(row, percents[task], hover))
        ticks.append(Tick(row, one_line(name, 28)))
    return Chart(
        [Bars(title, marks, colour)],
        place_axis=Axis(ticks=ticks, zero_line="hidden", grid=False),
        value_axis=Axis(title),
        sideways=True,
    )
