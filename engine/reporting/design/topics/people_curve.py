"""People: output against head count."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.designing.questions.people_curve import QUESTION, PeopleStep
from engine.designing.request import meets
from engine.designing.result import TODAY, Design
from engine.display import Row
from engine.model import moves_between
from engine.reporting import style, words
from engine.reporting.charts import Axis, Chart, ChartSeries, Curve, Mark, Tick
from engine.reporting.design import digits, figures, json_parts
from engine.reporting.design.topic import Presentation, Topic


def _spare(step: PeopleStep) -> int:
    return step.people - step.layout.people


def _a_shift(design: Design, step: PeopleStep) -> str:
    return digits.items(design, step.throughput.value, design.request.shift)


def _sentences(design: Design, steps: Sequence[PeopleStep]) -> list[str]:
    first = steps[0]
    last = steps[-1]
    finding = (
        f"With {words.people(first.people)}, the best line found makes {_a_shift(design, first)} a shift"
    )
    if len(steps) == 1:
        return [f"{finding}.", "No line was found for another number of people."]
    sentences = [f"{finding}, and with {last.people} it makes {_a_shift(design, last)}."]
    if takt := design.request.takt:
        enough = [step.people for step in steps if meets(step.throughput, takt)]
        if enough:
            sentences.append(f"The first of these lines to meet the takt has {words.people(enough[0])}.")
        else:
            sentences.append("None of these lines meets the takt.")
    if with_spare := [str(step.people) for step in steps if _spare(step)]:
        sentences.append(f"With {words.listed(with_spare)} people, at least one is spare.")
    return sentences


def _hover(design: Design, step: PeopleStep) -> str:
    size = f"{words.people(step.layout.people)} on {words.counted(step.layout.length, 'station')}"
    if _spare(step):
        size += f", and {_spare(step)} spare"
    return f"{_a_shift(design, step)} a shift\n{size}"


def _chart(design: Design, steps: Sequence[PeopleStep]) -> Chart:
    marks = [
        Mark(
            step.people,
            step.throughput.value * design.request.shift,
            hover=_hover(design, step),
            size=figures.dot_size(is_kept=step.layout == design.kept.layout and not _spare(step)),
        )
        for step in steps
    ]
    series: list[ChartSeries] = [Curve("Output", marks, style.RECOMMENDED), *figures.demand_level(design)]
    axis = replace(
        figures.count_axis("People", len(steps)),
        limits=(steps[0].people - 0.5, steps[-1].people + 0.5),
        step=None,
        ticks=[Tick(step.people, str(step.people)) for step in steps],
    )
    return Chart(series, place_axis=axis, value_axis=Axis("Items per shift", zoomable=False))


def _rows(design: Design, steps: Sequence[PeopleStep]) -> list[Row]:
    request = design.request
    rows = []
    for step in steps:
        row = {"People": str(step.people)}
        if any(map(_spare, steps)):
            row["Spare"] = str(_spare(step))
        row["Stations"] = str(step.layout.length)
        row["Items per hour"] = digits.items(design, step.throughput.value, request.hour)
        row["Items per shift"] = _a_shift(design, step)
        if TODAY in design.lines:
            row["Tasks moved"] = str(moves_between(design.baseline.layout, step.layout))
        if request.takt:
            row["Meets the takt"] = "Yes" if meets(step.throughput, request.takt) else "No"
        rows.append(row)
    return rows


def _present(design: Design, steps: tuple[PeopleStep, ...]) -> Presentation:
    rows = _rows(design, steps)
    return Presentation(
        sentences=_sentences(design, steps),
        charts=[_chart(design, steps)],
        terminal_rows=rows,
        sheet_rows=rows,
        lines={words.people(step.people): step.layout for step in steps},
        lists_changes=True,
        is_worth_printing=len(steps) > 1,
    )


def _json_keys(design: Design, steps: tuple[PeopleStep, ...] | None) -> dict[str, Any]:
    curve = []
    for step in steps or ():
        point: dict[str, Any] = {"operators": step.people, "throughput": step.throughput.value}
        if _spare(step):
            point["spare"] = _spare(step)
        curve.append(point | json_parts.layout(design, step.layout))
    return {"people_curve": curve}


TOPIC = Topic(
    question=QUESTION,
    name="people",
    title="People",
    position=35,
    method="For each number of people, the best line found. A person who would add nothing is spare, and "
    "gets no station.",
    present=_present,
    json_keys=_json_keys,
)
