"""What a sweep of conditions says about where the bowl pays."""

from typing import Any, NamedTuple

import pandas as pd

from engine.reporting import words
from engine.reporting.study.measures import gain_margin
from engine.study.settings import Condition


class _ConditionGain(NamedTuple):
    """The mean gain of the lines in one condition, in percent, with its 95% interval."""

    condition: Condition
    lines: int
    confirmed: int
    gain: float
    low: float
    high: float


def sentences(by_condition: pd.DataFrame) -> list[str]:
    """The verdict on a sweep, and its best and worst condition, in Markdown."""
    ranked = [_condition_gain(row) for row in by_condition.sort_values("mean_gain").to_dict("records")]
    return [
        _verdict(ranked),
        f"The average change in output is highest {_described(ranked[-1])}.",
        f"It is lowest {_described(ranked[0])}.",
    ]


def _condition_gain(row: dict[Any, Any]) -> _ConditionGain:
    gain = row["mean_gain"]
    if row["instances"] == 1:
        # One line has no spread among lines, so it keeps the interval from its own replications.
        low = row["lowest_gain_low"]
        high = row["highest_gain_high"]
    else:
        margin = gain_margin(row["gain_error"], row["instances"])
        low = gain - margin
        high = gain + margin
    condition = Condition(row["cv"], row["distribution"], row["buffer"])
    return _ConditionGain(condition, row["instances"], row["confirmed"], gain, low, high)


def _verdict(results: list[_ConditionGain]) -> str:
    """The bowl is said to pay or to lose only where the interval of its gain leaves out zero."""
    total = len(results)
    paying = sum(result.low > 0 for result in results)
    losing = sum(result.high < 0 for result in results)
    if paying == total:
        return f"The bowl pays in all {total} conditions."
    if losing == total:
        return f"The bowl loses in all {total} conditions."
    if paying and losing:
        return f"The bowl clearly pays in {paying} of the {total} conditions, and loses in {losing}."
    if paying:
        return f"The bowl clearly pays in {paying} of the {total} conditions."
    if losing:
        return f"The bowl clearly pays in none of the {total} conditions, and loses in {losing}."
    return f"None of the {total} conditions shows a clear gain or loss."


def _described(result: _ConditionGain) -> str:
    return (
        f"with {words.condition(result.condition)}: **{words.gain(result.gain)}** (95% interval "
        f"{words.gain(result.low)} to {words.gain(result.high)}), confirmed on {result.confirmed:,} of "
        f"{words.counted(result.lines, 'line')}"
    )
