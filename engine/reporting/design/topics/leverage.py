"""What to improve: the task, the station, the buffer place and the person that would bring most."""

from collections.abc import Sequence
from typing import Any

from engine.designing.questions.leverage import QUESTION, SAVING, Leverage
from engine.designing.result import Design
from engine.display import Row
from engine.model import stations_of
from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Mark
from engine.reporting.design import digits, figures, json_parts
from engine.reporting.design.topic import Presentation, Topic
from engine.reporting.station_labels import StationLabel, labelled_axis, station_labels

_CLEAR_LEAD = 1.25
"""A station is the one bottleneck if its effect on output is this many times that of any other."""


def _bottleneck_sentence(design: Design, leverage: Leverage, labels: Sequence[StationLabel]) -> str:
    bottleneck = leverage.bottleneck
    effect = leverage.station_effects[bottleneck]
    others = [other for station, other in enumerate(leverage.station_effects) if station != bottleneck]
    if others and effect < _CLEAR_LEAD * max(others):
        sentence = f"The bottleneck shifts, and is most often {labels[bottleneck].in_words}"
    else:
        sentence = f"The real bottleneck is {labels[bottleneck].in_words}"
    loads = [station.load / station.operators for station in stations_of(design.instance, design.kept.layout)]
    fullest = loads.index(max(loads))
    if loads[bottleneck] < loads[fullest] * (1 - 1e-9):
        sentence += f", although {labels[fullest].in_words} is the fullest"
    return f"{sentence}: it sets the pace {effect / sum(leverage.station_effects):.0%} of the time."


def _sentences(design: Design, leverage: Leverage, labels: Sequence[StationLabel]) -> list[str]:
    sentences = []
    if best_tasks := figures.largest(leverage.task_gains, 1):
        name = words.cut(words.task(design.instance, best_tasks[0]))
        gain = digits.more_or_nothing(leverage.task_gains[best_tasks[0]])
        sentences.append(f"Taking {SAVING:.0%} off task {name} would bring {gain}, the most of any task.")
    sentences.append(_bottleneck_sentence(design, leverage, labels))
    if leverage.best_gap is not None and leverage.place_gain is not None:
        place = "One more buffer place"
        if leverage.place_gain >= digits.LEAST_PERCENT:
            place += f", after {labels[leverage.best_gap].in_words},"
        sentences.append(f"{place} would bring {digits.more_or_nothing(leverage.place_gain)}.")
    if leverage.person_gain is not None:
        gain = digits.more_or_nothing(leverage.person_gain)
        people = design.kept.layout.people
        sentences.append(
            f"One more person would bring {gain}: that is the best line found for {people + 1} people, "
            f"against the best for {people}."
        )
    elif design.instance.workers:
        sentences.append("To see what one more person would bring, add a column with that person's times.")
    return sentences


def _bottleneck_chart(leverage: Leverage, labels: Sequence[StationLabel]) -> Chart:
    """How much of the time each station sets the pace. The bottleneck stands out in colour."""
    effects = leverage.station_effects
    marks = []
    for station, effect in enumerate(effects):
        percent = 100 * effect / sum(effects)
        colour = style.BLOCKED if station == leverage.bottleneck else style.GREY
        marks.append(Mark(station + 1, percent, f"{labels[station].title}: {percent:z.0f}%", colour=colour))
    return Chart(
        [Bars("Sets the pace", marks, style.GREY)],
        place_axis=labelled_axis(labels),
        value_axis=Axis("Sets the pace (% of the time)"),
    )


def _row(design: Design, task: int, gain: float, labels: Sequence[StationLabel]) -> Row:
    return {
        "Task": words.task(design.instance, task, ": {}"),
        "Station": labels[design.kept.layout.stations[task]].cell,
        f"If it took {SAVING:.0%} less": digits.percent(gain, "+"),
    }


def _present(design: Design, leverage: Leverage) -> Presentation:
    gains = leverage.task_gains
    labels = station_labels(design.instance, design.kept.layout)
    task_chart = figures.by_task(design, gains, f"More output for {SAVING:.0%} less time (%)", style.BOWL)
    return Presentation(
        sentences=_sentences(design, leverage, labels),
        charts=[task_chart, _bottleneck_chart(leverage, labels)],
        sheet_rows=[_row(design, task, gains[task], labels) for task in figures.largest(gains, len(gains))],
    )


def _json_keys(design: Design, leverage: Leverage | None) -> dict[str, Any]:
    assert leverage is not None, "The question applies to every design."
    next_place = None
    if leverage.best_gap is not None:
        next_place = {"after": leverage.best_gap + 1, "gain_percent": leverage.place_gain}
    return {
        "leverage": json_parts.by_task(design, "gain_percent", leverage.task_gains),
        "bottleneck": leverage.bottleneck + 1,
        "next_place": next_place,
        "next_person_gain_percent": leverage.person_gain,
    }


TOPIC = Topic(
    question=QUESTION,
    name="improve",
    title="What to improve",
    position=30,
    method="Each task in turn is made 10% shorter, with the line left as it is. The bottleneck is the "
    "station whose speed affects output most.",
    present=_present,
    json_keys=_json_keys,
)
