"""Fewest moves: how much of the gain a small change brings."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.designing.questions.move_curve import QUESTION, MoveStep, knee
from engine.designing.result import Design
from engine.display import Row
from engine.reporting import style, words
from engine.reporting.charts import Axis, Chart, Curve, Mark, Note, Tick
from engine.reporting.design import digits, figures, json_parts
from engine.reporting.design.topic import Presentation, Topic, has_several_stations
from engine.reporting.station_labels import station_labels

_MOST_EVEN_MOVES = 20
_MOVE_TICKS = (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
_NAMED_IN_TERMINAL = 8


def _moves(step: MoveStep) -> str:
    return words.counted(step.moves, "move")


def _was_cut_short(design: Design) -> bool:
    """Whether the time limit ended the search for the curve, or for the line at its end."""
    return design.answers[QUESTION.key].cut_short or design.cut_short


def _knee(design: Design, steps: Sequence[MoveStep]) -> MoveStep | None:
    """The knee, on a curve that is whole and that rises above today's output there."""
    if _was_cut_short(design) or steps[-1].gain.value <= steps[0].gain.value:
        return None
    bend = knee(steps)
    if bend and bend.gain.low > 0:
        return bend
    return None


def _result(design: Design, step: MoveStep) -> str:
    """What a step makes against today, with its head count if that differs."""
    clause = digits.against(step.gain, "today")
    today = design.baseline.layout.people
    if step.layout.people != today:
        clause += f", with {words.people(step.layout.people)} in place of {today}"
    return clause


def _without_moves(design: Design) -> str:
    if design.request.max_moves == 0:
        return "No task was allowed to move."
    if _was_cut_short(design):
        return "No move that gains anything was found in the time given."
    return "No move of a task was found to gain anything measurable."


def _sentences(design: Design, steps: Sequence[MoveStep]) -> list[str]:
    first = steps[0]
    last = steps[-1]
    if not last.moves:
        return [_without_moves(design)]
    sentences = [f"With {_moves(last)}, the line makes {_result(design, last)}."]
    if bend := _knee(design, steps):
        share = (bend.gain.value - first.gain.value) / (last.gain.value - first.gain.value)
        finding = f"The curve bends at {_moves(bend)}, for {_result(design, bend)}"
        sentences.insert(0, f"{finding}: {share:.0%} of what the moves add.")
    elif last.gain.low > 0 and last.moves > 1 and not _was_cut_short(design):
        sentences.append("No smaller change stands out.")
    if first.moves and first is not last:
        sentences.append(f"The nearest such line that was found has {_moves(first)}.")
    elif not first.moves and first.layout != design.baseline.layout and digits.is_measurable(first.gain):
        sentences.append(f"With the other changes alone, it makes {_result(design, first)}.")
    return sentences


def _chart(design: Design, steps: Sequence[MoveStep]) -> Chart:
    """The gain over today's line against the number of tasks moved.

    A long curve is drawn against the square root of the moves, which leaves room for the first few.
    """
    is_long = steps[-1].moves > _MOST_EVEN_MOVES
    place = math.sqrt if is_long else float
    marks = [
        Mark(
            place(step.moves),
            step.gain.value,
            hover=f"{_moves(step)}: {digits.gain(step.gain)}",
            size=figures.dot_size(is_kept=step.layout == design.kept.layout),
            slide_name=str(step.moves),
        )
        for step in steps
    ]
    callouts = []
    if bend := _knee(design, steps):
        callouts.append(
            Note(place(bend.moves), bend.gain.value, f"The knee: {_moves(bend)}, {digits.gain(bend.gain)}")
        )
    axis = figures.count_axis("Tasks moved from today's line", steps[-1].moves)
    if is_long:
        axis = replace(axis, ticks=[Tick(place(count), str(count)) for count in _MOVE_TICKS])
    return Chart(
        [Curve("Against today", marks, style.RECOMMENDED)],
        place_axis=axis,
        value_axis=Axis("Output against today (%)", zoomable=False),
        callouts=callouts,
    )


def _row(design: Design, step: MoveStep, most_named: int) -> Row:
    today = design.baseline.layout.task_numbers
    labels = station_labels(design.instance, step.layout)
    moved = [
        f"{design.instance.tasks[task]} to {labels[station].short}"
        for task, station in enumerate(step.layout.stations)
        if step.layout.numbers[station] != today[task]
    ]
    if len(moved) > most_named:
        moved[most_named:] = ["…"]
    return {
        "Tasks moved": str(step.moves),
        "Items per hour": digits.items(design, step.throughput.value, design.request.hour),
        "Against today": digits.gain(step.gain),
        "Task to station": ", ".join(moved),
    }


def _present(design: Design, steps: tuple[MoveStep, ...]) -> Presentation:
    return Presentation(
        sentences=_sentences(design, steps),
        charts=[_chart(design, steps)],
        terminal_rows=[_row(design, step, _NAMED_IN_TERMINAL) for step in steps],
        sheet_rows=[_row(design, step, len(design.instance.tasks)) for step in steps],
        lines={f"{_moves(step)}, {digits.gain(step.gain)}": step.layout for step in steps},
        lists_changes=True,
        is_worth_printing=len(steps) > 1,
    )


def _json_keys(design: Design, steps: tuple[MoveStep, ...] | None) -> dict[str, Any]:
    curve = []
    for step in steps or ():
        point = {"moves": step.moves, "throughput": step.throughput.value, "gain_percent": step.gain.value}
        curve.append(point | json_parts.layout(design, step.layout))
    return {"move_curve": curve}


TOPIC = Topic(
    question=QUESTION,
    name="moves",
    title="Fewest moves",
    position=10,
    method="For each number of tasks that may leave today's station, the best line found. The knee is the "
    "step that lies highest above a straight line from the first to the last. A curve that was "
    "cut short has none.",
    present=_present,
    json_keys=_json_keys,
    is_shown=has_several_stations,
)
