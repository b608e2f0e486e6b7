"""A design's numbers as text, with no more digits than its task times carry."""

import functools
import math

from engine.designing.questions import forecast
from engine.designing.result import Design, Measured
from engine.model import Instance
from engine.simulation.estimates import Estimate

LEAST_PERCENT = 0.005
"""A smaller change is shown as none."""

_FEWEST_DIGITS = 2
_MOST_DIGITS = 4
_BEST_PRECISION = 0.01
"""No task's mean time is known better than this share of it, however many digits it is written with."""
_STEPS = [step * 10.0**power for power in range(0, -5, -1) for step in (1, 0.5)]
_WIDE_INTERVAL = 3
"""In percentage points."""


@functools.lru_cache(maxsize=4)
def _resolution(instance: Instance) -> float:
    """The largest of 1, 0.5, 0.1, 0.05 and so on of which every time is a multiple."""
    times: set[float] = set()
    for task in instance.task_records:
        times.update(filter(math.isfinite, task.variant_times or task.times))
    for step in _STEPS:
        if all(abs(time / step - round(time / step)) < 1e-6 for time in times):
            return step
    return _STEPS[-1]


def _precision(design: Design) -> float:
    """The share of an output figure by which its last digit is uncertain."""
    if expected := forecast.QUESTION.answer_in(design):
        low, high = expected.throughput
        return (1 - low / high) / 3
    return max(_resolution(design.instance) / design.kept.cycle_time, _BEST_PRECISION)


def _rounded(value: float, like: float, precision: float) -> str:
    """A value rounded where a figure of the size of `like` becomes uncertain. Places count as
    powers of 10."""
    first_place = math.floor(math.log10(like))
    last_place = math.floor(math.log10(like * max(precision, 1e-12)))
    last_place = max(last_place, first_place + 1 - _MOST_DIGITS)
    last_place = min(last_place, first_place + 1 - _FEWEST_DIGITS)
    last_place = min(last_place, max(0, first_place - 2))  # Up to 999, nothing is rounded to tens.
    return f"{round(value, -last_place):,.{max(0, -last_place)}f}"


def _range(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def items(design: Design, throughput: float, span: float) -> str:
    """What a line with this throughput makes in a span of time."""
    return _rounded(throughput * span, throughput * span, _precision(design))


def output(design: Design, span: float) -> str:
    """What the kept line makes in a span of time. Where there is a forecast, this is its interval."""
    throughput = design.kept.throughput.value
    expected = forecast.QUESTION.answer_in(design)
    if not expected:
        return items(design, throughput, span)
    low, high = (_rounded(end * span, throughput * span, _precision(design)) for end in expected.throughput)
    return _range(low, high)


def percent(value: float, sign: str = "") -> str:
    """A change in percent: two decimals of a small one, and one of a large one. `sign` may be "+"."""
    if abs(value) < LEAST_PERCENT:
        return "0%"
    decimals = 1 if abs(value) >= 0.995 else 2
    return f"{value:{sign}.{decimals}f}%"


def percents(low: float, high: float, sign: str = "") -> str:
    """An interval of changes in percent. A wide one has whole numbers."""
    if high - low >= _WIDE_INTERVAL:
        return _range(f"{low:{sign}.0f}%", f"{high:{sign}.0f}%")
    return _range(percent(low, sign), percent(high, sign))


def more_or_less(gain: float) -> str:
    """A gain in percent, as in "2.5% more" or "0.31% less"."""
    return f"{percent(abs(gain))} {'more' if gain >= 0 else 'less'}"


def against(gain: Estimate, other: str) -> str:
    """A comparison, as in "2.5% more than today", "0.31% less than today" or "as much as today"."""
    if not is_measurable(gain):
        return f"as much as {other}"
    return f"{more_or_less(gain.value)} than {other}"


def more_or_nothing(gain: float) -> str:
    """A gain in percent, as in "2.5% more". A loss or a tiny gain is "nothing measurable"."""
    return more_or_less(gain) if gain >= LEAST_PERCENT else "nothing measurable"


def is_measurable(gain: Estimate) -> bool:
    """Whether a gain or a loss is clear of the noise, and large enough to be shown."""
    return (gain.low > 0 or gain.high < 0) and abs(gain.value) >= LEAST_PERCENT


def gain(estimate: Estimate) -> str:
    """A gain with its sign, or 0% if it is not measurable."""
    return percent(estimate.value, "+") if is_measurable(estimate) else "0%"


def chance(share: float) -> str:
    """A probability in percent, which is never shown as certain or impossible."""
    if share > 0.99:
        return "over 99%"
    if share < 0.01:
        return "under 1%"
    return f"{share:.0%}"


def chance_in_a_shift(line: Measured) -> str:
    """A line's chance of meeting one shift's demand, or a dash if there is no takt."""
    return chance(line.chance.value) if line.chance else "-"


def unit_after_time(design: Design) -> str:
    """What follows a time: its unit, or nothing if that was only assumed."""
    unit = design.request.stated_unit
    return f"\N{NO-BREAK SPACE}{unit}" if unit else ""


def time(value: float) -> str:
    """A task's time or a load, to four digits."""
    return f"{value:.4g}" if value < 1e4 else f"{value:.0f}"
