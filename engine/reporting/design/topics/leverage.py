"""What to improve: the task, the station, the buffer place and the person that would bring most."""

from typing import Any

from engine.designing.questions.leverage import QUESTION, SAVING, Leverage
from engine.designing.result import Design
from engine.display import Row
from engine.model import stations_of
from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Mark, station_axis
from engine.reporting.design import digits, figures, json_parts
from engine.reporting.design.topic import Presentation, Topic

_CLEAR_LEAD = 1.25
"""A station is the one bottleneck if its effect on output is this many times that of any other."""


def _bottleneck_sentence(design: Design, leverage: Leverage) -> str:
    bottleneck = leverage.bottleneck
    effect = leverage.station_effects[bottleneck]
    others = [other for station, other in enumerate(leverage.station_effects) if station != bottleneck]
    if others and effect < _CLEAR_LEAD * max(others):
        sentence = f"The bottleneck shifts, and is most often station {bottleneck + 1}"
    else:
        sentence = f"The real bottleneck is station {bottleneck + 1}"
    loads = [station.load / station.operators for station in stations_of(design.instance, design.kept.layout)]
    fullest = loads.index(max(loads))
    if loads[bottleneck] < loads[fullest] * (1 - 1e-9):
        sentence += f", although station {fullest + 1} is the fullest"
    return f"{sentence}: it sets the pace {effect / sum(leverage.station_effects):.0%} of the time."


def _sentences(design: Design, leverage: Leverage) -> list[str]:
    sentences = []
    if best_tasks := figures.largest(leverage.task_gains, 1):
        name = words.cut(words.task(design.instance, best_tasks[0]))
        gain = digits.more_or_nothing(leverage.task_gains[best_tasks[0]])
        sentences.append(f"Taking {SAVING:.0%} off task {name} would bring {gain}, the most of any task.")
    sentences.append(_bottleneck_sentence(design, leverage))
    if leverage.best_gap is not None and leverage.place_gain is not None:
        place = "One more buffer place"
        if leverage.place_gain >= digits.LEAST_PERCENT:
            place += f", between stations {leverage.best_gap + 1} and {leverage.best_gap + 2},"
        sentences.append(f"{place} would bring {digits.more_or_nothing(leverage.place_gain)}.")
    if leverage.person_gain is not None:
        gain = digits.more_or_nothing(leverage.person_gain)
        sentences.append(f"One more person, with all tasks rebalanced, would bring {gain}.")
    elif design.instance.workers:
        sentences.append("To see what one more person would bring, add a column with that person's times.")
    return sentences


def _bottleneck_chart(leverage: Leverage) -> Chart:
    """How much of the time each station sets the pace. The bottleneck stands out in colour."""
    effects = leverage.station_effects
    marks = []
    for station, effect in enumerate(effects):
        percent = 100 * effect / sum(effects)
        colour = style.BLOCKED if station == leverage.bottleneck else style.GREY
        marks.append(Mark(station + 1, percent, f"Station {station + 1}: {percent:z.0f}%", colour=colour))
    return Chart(
        [Bars("Sets the pace", marks, style.GREY)],
        place_axis=station_axis(len(effects)),
        value_axis=Axis("Sets the pace (% of the time)"),
    )


def _row(design: Design, task: int, gain: float) -> Row:
    return {
        "Task": words.task(design.instance, task, ": {}"),
        "Station": str(design.kept.layout.stations[task] + 1),
        f"If it took {SAVING:.0%} less": digits.percent(gain, "+"),
    }


def _present(design: Design, leverage: Leverage) -> Presentation:
    gains = leverage.task_gains
    task_chart = figures.by_task(design, gains, f"More output for {SAVING:.0%} less time (%)", style.BOWL)
    return Presentation(
        sentences=_sentences(design, leverage),
        charts=[task_chart, _bottleneck_chart(leverage)],
        sheet_rows=[_row(design, task, gains[task]) for task in figures.largest(gains, len(gains))],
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
