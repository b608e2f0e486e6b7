"""A design's charts."""

import math
from collections.abc import Sequence
from dataclasses import replace

from engine.designing.questions.leverage import SAVING
from engine.designing.questions.moves import knee
from engine.designing.result import Measured
from engine.designing.whole import Design
from engine.options import SECONDS_PER_UNIT, UNITS
from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Curve, Mark, Note, Tick, one_line, station_axis
from engine.reporting.design import digits
from engine.reporting.design.answer import COLOURS, NAMES
from engine.reporting.design.questions import ranked
from engine.reporting.yamazumi import highest, yamazumi

TASKS_SHOWN = 10
_MOST_EVEN_MOVES = 20
_MOVE_TICKS = (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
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


def moves(design: Design) -> Chart:
    """The gain over today's line against the number of tasks moved.

    A long curve is drawn against the square root of the moves, which leaves room for the first few.
    """
    steps = design.move_curve
    is_long = steps[-1].moves > _MOST_EVEN_MOVES
    place = math.sqrt if is_long else float
    marks = [
        Mark(
            place(step.moves),
            step.gain.value,
            hover=f"{words.counted(step.moves, 'move')}: {digits.gain(step.gain)}",
            size=_dot_size(is_kept=step.layout == design.kept.layout),
            slide_name=str(step.moves),
        )
        for step in steps
    ]

    callouts = []
    if bend := knee(steps):
        text = f"The knee: {words.counted(bend.moves, 'move')}, {digits.gain(bend.gain)}"
        callouts.append(Note(place(bend.moves), bend.gain.value, text))

    axis = _count_axis("Tasks moved from today's line", steps[-1].moves)
    if is_long:
        axis = replace(axis, ticks=[Tick(place(count), str(count)) for count in _MOVE_TICKS])
    return Chart(
        [Curve("More output than today", marks, style.RECOMMENDED)],
        place_axis=axis,
        value_axis=Axis("More output than today (%)", zoomable=False),
        callouts=callouts,
    )


def buffers(design: Design) -> Chart:
    """Output against the number of buffer places, with the lead time on a second axis if it is known."""
    request = design.request
    steps = design.buffer_curve
    marks = []
    for step in steps:
        items = digits.items(design, step.throughput.value, request.shift)
        mark = Mark(
            sum(step.buffers),
            step.throughput.value * request.shift,
            hover=f"{items} a shift\nPlaces by gap: {', '.join(map(str, step.buffers))}",
            size=_dot_size(is_kept=step.buffers == design.kept.layout.buffers),
        )
        marks.append(mark)
    chart = Chart(
        [Curve("Output", marks, style.RECOMMENDED)],
        place_axis=_count_axis("Buffer places in all", sum(steps[-1].buffers)),
        value_axis=Axis("Items per shift", zoomable=False),
    )

    lead_times = [(sum(step.buffers), step.lead_time) for step in steps if step.lead_time]
    if not lead_times:
        return chart
    unit = words.fitting_unit(max(lead_time for _, lead_time in lead_times), request.unit)
    lead_marks = [
        Mark(places, lead_time * SECONDS_PER_UNIT[request.unit] / SECONDS_PER_UNIT[unit])
        for places, lead_time in lead_times
    ]
    lead_curve = Curve("Lead time", lead_marks, style.PUBLISHED, line="dot", marker=None, on_second_axis=True)
    lead_axis = Axis(f"Lead time ({unit})", grid=False, zoomable=False)
    return replace(chart, series=[*chart.series, lead_curve], second_axis=lead_axis)


def leverage(design: Design) -> Chart:
    """The tasks whose shortening would raise output most."""
    return _by_task(design, design.leverage.tasks, f"More output for {SAVING:.0%} less time (%)", style.BOWL)


def doubt(design: Design) -> Chart:
    """The tasks whose readings add most to the uncertainty of the forecast."""
    shares = [100 * share for share in design.forecast.doubt] if design.forecast else []
    return _by_task(design, shares, "Share of the uncertainty (%)", style.PUBLISHED)


def bottleneck(design: Design) -> Chart:
    """How much of the time each station sets the pace. The bottleneck stands out in colour."""
    effects = design.leverage.stations
    marks = []
    for station, effect in enumerate(effects):
        percent = 100 * effect / sum(effects)
        colour = style.BLOCKED if station == design.leverage.bottleneck else style.GREY
        marks.append(Mark(station + 1, percent, f"Station {station + 1}: {percent:z.0f}%", colour=colour))
    return Chart(
        [Bars("Sets the pace", marks, style.GREY)],
        place_axis=station_axis(len(effects)),
        value_axis=Axis("Sets the pace (% of the time)"),
    )


def _dot_size(is_kept: bool) -> int:
    return _KEPT_DOT_SIZE if is_kept else _DOT_SIZE


def _count_axis(title: str, largest: int) -> Axis:
    """An axis of whole numbers. A short one has a tick at each, so that it shows no fractions."""
    return Axis(title, step=1 if largest <= 16 else None, zero_line="hidden", zoomable=False)


def _by_task(design: Design, percents: Sequence[float], title: str, colour: str) -> Chart:
    """The tasks with the largest values, listed downwards."""
    marks = []
    ticks = []
    for row, task in enumerate(ranked(tuple(percents), TASKS_SHOWN)):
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
