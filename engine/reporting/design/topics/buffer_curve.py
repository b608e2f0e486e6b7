"""Buffers: what more or fewer places would do to output and to lead time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.designing.questions.buffer_curve import QUESTION, BufferStep
from engine.designing.result import Design
from engine.options import SECONDS_PER_UNIT
from engine.reporting import style, words
from engine.reporting.charts import Axis, Chart, Curve, Mark
from engine.reporting.design import digits, figures, json_parts
from engine.reporting.design.topic import Presentation, Topic, has_several_stations


def _sentences(design: Design, steps: Sequence[BufferStep]) -> list[str]:
    first = steps[0]
    last = steps[-1]
    gain = 100 * (last.throughput.value / first.throughput.value - 1)
    finding = (
        f"Going from {sum(first.buffers)} to {words.counted(sum(last.buffers), 'buffer place')} would bring "
        f"{digits.more_or_nothing(gain)}."
    )
    if not (first.lead_time and last.lead_time):
        return [
            finding,
            "This design was saved with its tasks held still. Design it again to have them rebalanced.",
        ]
    before = words.duration(first.lead_time, design.request.unit)
    after = words.duration(last.lead_time, design.request.unit)
    return [finding, f"Lead time goes from {before} to {after}. Tasks are rebalanced at each point."]


def _chart(design: Design, steps: Sequence[BufferStep]) -> Chart:
    """Output against the number of buffer places, with the lead time on a second axis if it is known."""
    request = design.request
    marks = []
    for step in steps:
        items = digits.items(design, step.throughput.value, request.shift)
        mark = Mark(
            sum(step.buffers),
            step.throughput.value * request.shift,
            hover=f"{items} a shift\nPlaces by gap: {', '.join(map(str, step.buffers))}",
            size=figures.dot_size(is_kept=step.buffers == design.kept.layout.buffers),
        )
        marks.append(mark)
    chart = Chart(
        [Curve("Output", marks, style.RECOMMENDED)],
        place_axis=figures.count_axis("Buffer places in all", sum(steps[-1].buffers)),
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


def _present(design: Design, steps: tuple[BufferStep, ...]) -> Presentation:
    return Presentation(
        sentences=_sentences(design, steps),
        charts=[_chart(design, steps)],
        lines={words.counted(sum(step.buffers), "place"): step.layout for step in steps if step.layout},
    )


def _json_keys(design: Design, steps: tuple[BufferStep, ...] | None) -> dict[str, Any]:
    curve = []
    for step in steps or ():
        point: dict[str, Any] = {"buffers": list(step.buffers), "throughput": step.throughput.value}
        if step.layout:
            point["lead_time"] = step.lead_time
            point |= json_parts.layout(design, step.layout)
        curve.append(point)
    return {"buffer_curve": curve}


TOPIC = Topic(
    question=QUESTION,
    name="buffers",
    title="Buffers",
    position=40,
    method="For each number of places, the search places them and rebalances the tasks. Lead time runs from "
    "an item's start until it leaves the line.",
    present=_present,
    json_keys=_json_keys,
    is_shown=has_several_stations,
    in_terminal=False,
)
