"""Forecast: how far the stopwatch readings leave the output uncertain, and which tasks to time again."""

from typing import Any

from engine.designing.questions.forecast import QUESTION, Forecast
from engine.designing.result import Design
from engine.reporting import style, words
from engine.reporting.design import compare, digits, figures, json_parts
from engine.reporting.design.topic import Presentation, Topic

_TASKS_NAMED = 3


def _number_of_readings(design: Design) -> str:
    counts = [len(task.readings.values) for task in design.instance.task_records if task.readings]
    if min(counts) < max(counts):
        return f"{min(counts)} to {max(counts)} readings"
    return "1 reading" if counts[0] == 1 else f"{counts[0]} readings"


def _sentences(design: Design, forecast: Forecast) -> list[str]:
    sentences = [
        f"With {_number_of_readings(design)} of each task, the line makes "
        f"{digits.output(design, design.request.hour)} items an hour, with 95% confidence."
    ]
    if any(forecast.gain):
        low, high = forecast.gain
        sentences.append(
            f"The chance that it beats {compare.baseline_in_words(design)} is "
            f"{digits.chance(forecast.chance_of_gain)}: {digits.percents(low, high, '+')}."
        )
    if forecast.chance_of_takt is not None:
        sentences.append(
            f"The chance that it keeps the takt in the long run is {digits.chance(forecast.chance_of_takt)}."
        )
    if least_sure := figures.largest(forecast.variance_shares, _TASKS_NAMED):
        names = words.listed([words.cut(words.task(design.instance, task)) for task in least_sure])
        share = sum(forecast.variance_shares[task] for task in least_sure)
        sentences.append(f"Most worth timing again: {names}, with {share:.0%} of the uncertainty.")
    return sentences


def _present(design: Design, forecast: Forecast) -> Presentation:
    percents = [100 * share for share in forecast.variance_shares]
    chart = figures.by_task(design, percents, "Share of the uncertainty (%)", style.PUBLISHED)
    return Presentation(_sentences(design, forecast), [chart])


def _json_keys(design: Design, forecast: Forecast | None) -> dict[str, Any]:
    return {
        "forecast_ci": list(forecast.throughput) if forecast else None,
        "forecast_gain_ci": list(forecast.gain) if forecast else None,
        "forecast_gain_chance": forecast.chance_of_gain if forecast else None,
        "forecast_takt_chance": forecast.chance_of_takt if forecast else None,
        "time_again": json_parts.by_task(design, "share", forecast.variance_shares) if forecast else None,
    }


TOPIC = Topic(
    question=QUESTION,
    name="forecast",
    title="Forecast",
    position=20,
    method="Each task's true mean and variance are drawn many times from what its readings allow, and the "
    "line is simulated with each draw.",
    present=_present,
    json_keys=_json_keys,
)
