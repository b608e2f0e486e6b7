"""Means, intervals and tests on the responses of replications. All intervals are 95 %."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

NORMAL_QUANTILE = 1.959964
"""This many standard deviations, to each side, hold 95 % of a normal distribution."""
_ROUNDING = 1e-11


class Estimate(NamedTuple):
    """A figure, with the ends of its 95 % interval."""

    value: float
    low: float
    high: float


@functools.cache
def _quantile(freedom: int) -> float:
    return float(stdtrit(freedom, 0.975))


def _margin(values: np.ndarray, mean: float) -> float:
    """Half the width of Student's interval for the mean."""
    count = len(values)
    centred = values - mean
    return _quantile(count - 1) * math.sqrt(float((centred * centred).sum()) / (count - 1) / count)


def _two_sided(difference: float, error: float, freedom: int, scale: float) -> float:
    """Student's p value. A difference that is only rounding error is no evidence, even where
    nothing varies."""
    if abs(difference) <= _ROUNDING * scale:
        return 1.0
    if not error:
        return 0.0
    return float(2 * stdtr(freedom, -abs(difference) / error))


def throughput(responses: np.ndarray, items: int) -> Estimate:
    """Items per unit of time: `items` over the mean response, with the delta method's interval."""
    mean = float(responses.sum()) / len(responses)
    value = items / mean
    relative_margin = _margin(responses, mean) / mean
    return Estimate(value, max(0.0, value * (1 - relative_margin)), value * (1 + relative_margin))


def independent_p(first: np.ndarray, second: np.ndarray) -> float:
    """Student's two-sided two-sample test, for samples of equal size."""
    error = math.sqrt((first.var(ddof=1) + second.var(ddof=1)) / len(first))
    return _two_sided(first.mean() - second.mean(), error, 2 * len(first) - 2, first.mean())


def paired_gain(baseline: np.ndarray, other: np.ndarray) -> tuple[Estimate, float]:
    """The other line's throughput gain in percent, and the paired test's two-sided p value.

    The gain is mean(baseline - other) / mean(other). Its interval is the paired interval of the
    numerator on the same scale, so it excludes 0 exactly when p < 0.05.
    """
    saved = baseline - other
    mean_saved = float(saved.mean())
    scale = float(other.mean())
    p = _two_sided(mean_saved, saved.std(ddof=1) / math.sqrt(len(saved)), len(saved) - 1, scale)
    gain = 0.0 if p == 1 else mean_saved
    margin = _margin(saved, mean_saved) if saved.std() > _ROUNDING * scale else 0.0
    return Estimate(100 * gain / scale, 100 * (gain - margin) / scale, 100 * (gain + margin) / scale), p


def share(cases: int, total: int) -> Estimate:
    """A proportion with Wilson's interval."""
    z = NORMAL_QUANTILE
    p = cases / total
    centre = (p + z * z / (2 * total)) / (1 + z * z / total)
    margin = z * math.sqrt(p * (1 - p) / total + z * z / (4 * total**2)) / (1 + z * z / total)
    return Estimate(p, max(0.0, min(p, centre - margin)), min(1.0, max(p, centre + margin)))


def paired_shares(first: int, second: int, both: int, total: int) -> Estimate:
    """The difference of two proportions of the same cases, with Agresti and Min's interval."""
    only_first = first - both + 0.5
    only_second = second - both + 0.5
    count = total + 2
    centre = (only_first - only_second) / count
    margin = NORMAL_QUANTILE * math.sqrt(only_first + only_second - count * centre**2) / count
    return Estimate((first - second) / total, max(-1.0, centre - margin), min(1.0, centre + margin))
