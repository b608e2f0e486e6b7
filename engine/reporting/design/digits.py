"""A design's numbers, with no more digits than its task times carry."""

import math

from engine.designing.result import Measured
from engine.designing.whole import Design
from engine.model import Instance
from engine.simulation.estimates import Estimate

_FEWEST_DIGITS, _MOST_DIGITS = 2, 4
_THREE_DIGITS = 0.01
"""No task's mean time is known better than this, however many digits it is written with."""
_STEPS = [step * 10.0**power for power in range(0, -5, -1) for step in (1, 0.5)]


def _resolution(instance: Instance) -> float:
    """The largest of 1, 0.5, 0.1, 0.05 and so on of which every time is a multiple."""
    rows = [task.variant_times or task.times for task in instance.task_records]
    times = {time for row in rows for time in row if math.isfinite(time)}
    fits = (step for step in _STEPS if all(abs(t / step - round(t / step)) < 1e-6 for t in times))
    return next(fits, _STEPS[-1])


def _grain(design: Design) -> float:
    """The share of an output figure by which its last digit is in doubt."""
    if forecast := design.forecast:
        return (1 - forecast.throughput[0] / forecast.throughput[1]) / 3
    return max(_resolution(design.instance) / design.kept.cycle_time, _THREE_DIGITS)


def _shown(value: float, like: float, grain: float) -> str:
    first = math.floor(math.log10(like))
    last = math.floor(math.log10(like * max(grain, 1e-12)))
    last = min(max(last, first + 1 - _MOST_DIGITS), first + 1 - _FEWEST_DIGITS, max(0, first - 2))
    return f"{round(value, -last):,.{max(0, -last)}f}"


def items(design: Design, throughput: float, span: float) -> str:
    """What is made in a span of time. Up to 999, it is never rounded to tens."""
    return _shown(throughput * span, throughput * span, _grain(design))


def output(design: Design, span: float) -> str:
    """Of the line that is kept: the forecast's interval where there is one."""
    value = design.kept.throughput.value
    if not (forecast := design.forecast):
        return items(design, value, span)
    ends = (_shown(end * span, value * span, _grain(design)) for end in forecast.throughput)
    return " to ".join(dict.fromkeys(ends))


def percent(value: float, sign: str = "") -> str:
    """Two digits of a small change, and tenths of a large one."""
    return "0%" if abs(value) < 0.005 else f"{value:{sign}.{1 if abs(value) >= 0.995 else 2}f}%"


def percents(low: float, high: float, sign: str = "") -> str:
    """An interval. A wide one has whole numbers."""
    ends = (f"{end:{sign}.0f}%" if high - low >= 3 else percent(end, sign) for end in (low, high))
    return " to ".join(dict.fromkeys(ends))


def is_measurable(gain: Estimate) -> bool:
    return (gain.low > 0 or gain.high < 0) and abs(gain.value) >= 0.005


def gain(estimate: Estimate) -> str:
    return percent(estimate.value, "+") if is_measurable(estimate) else "0%"


def chance(share: float) -> str:
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def chance_in_a_shift(line: Measured) -> str:
    return chance(line.chance.value) if line.chance else "-"


def time(value: float) -> str:
    """A task's time or a load."""
    return f"{value:.4g}" if value < 1e4 else f"{value:.0f}"
