"""What a sweep says of where the bowl pays."""

from typing import Any

import pandas as pd

from engine.reporting import words
from engine.reporting.study.summary import gain_margin
from engine.study.settings import Condition

Measures = dict[Any, Any]


def _interval(measures: Measures) -> tuple[float, float]:
    """The 95 % interval of a condition's mean gain over its lines. A single line has its own."""
    if measures["instances"] == 1:
        return measures["lowest_gain_low"], measures["highest_gain_high"]
    margin = gain_margin(measures["gain_error"], measures["instances"])
    return measures["mean_gain"] - margin, measures["mean_gain"] + margin


def _described(measures: Measures) -> str:
    condition = Condition(measures["cv"], measures["distribution"], measures["buffer"])
    low, high = _interval(measures)
    return (
        f"with {words.condition(condition)}: **{words.gain(measures['mean_gain'])}** (95% interval "
        f"{words.gain(low)} to {words.gain(high)}), confirmed on {measures['confirmed']:,} of "
        f"{words.counted(measures['instances'], 'line')}"
    )


def sentences(by_condition: pd.DataFrame) -> list[str]:
    """In Markdown. The bowl is said to pay or lose only where the interval of its gain is clear of zero."""
    ranked = by_condition.sort_values("mean_gain").to_dict("records")
    paying = sum(_interval(measures)[0] > 0 for measures in ranked)
    losing = sum(_interval(measures)[1] < 0 for measures in ranked)
    if paying == len(ranked):
        verdict = f"The bowl pays in all {len(ranked)} conditions."
    elif losing == len(ranked):
        verdict = f"The bowl loses in all {len(ranked)} conditions."
    elif paying and losing:
        verdict = f"The bowl clearly pays in {paying} of the {len(ranked)} conditions, and loses in {losing}."
    elif paying:
        verdict = f"The bowl clearly pays in {paying} of the {len(ranked)} conditions."
    elif losing:
        verdict = f"The bowl clearly pays in none of the {len(ranked)} conditions, and loses in {losing}."
    else:
        verdict = f"None of the {len(ranked)} conditions shows a clear gain or loss."
    return [
        verdict,
        f"The average change in output is highest {_described(ranked[-1])}.",
        f"It is lowest {_described(ranked[0])}.",
    ]
