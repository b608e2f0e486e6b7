"""What a line will make, given that a few stopwatch readings leave its tasks' true times uncertain.

Each task's true variance is drawn as s² (n - 1) / χ²(n - 1), and its true mean from N(mean, variance / n).
Every draw is simulated on the same random numbers, which gives its output as a multiple of that with the
times as read. The design's own long simulation gives that one.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import stdtrit

from engine.designing.result import Answer, Measured
from engine.designing.search.evaluator import Evaluator, TaskMoments
from engine.simulation.streams import stream

Interval = tuple[float, float]

_TIMES_IN_A_DRAW, _TIMES_IN_ALL = 30_000, 100_000_000
_FEWEST_DRAWS, _MOST_DRAWS = 200, 800
_NORMAL_QUANTILE = 1.959964
_LEAST_SHARE = 0.01
"""Of a task's mean reading. With two readings, draws would otherwise often be negative."""


@dataclass(frozen=True)
class Forecast:
    throughput: Interval
    gain: Interval
    """In percent, over today's line or else the balanced one."""
    chance_of_gain: float
    chance_of_takt: float | None
    """That the line keeps the takt in the long run."""
    doubt: tuple[float, ...]
    """Each task's share in the uncertainty of the throughput."""

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        lists: dict[str, Any] = {key: tuple(saved[key]) for key in ("throughput", "gain", "doubt")}
        return cls(**saved | lists)


def _spreads(answer: Answer) -> np.ndarray:
    """A single reading shows no spread, so its task has the one that is assumed for it."""
    instance = answer.instance
    cv = answer.request.times_of(instance).distribution.cv(answer.request.cv)
    return np.array([task.deviation(task.time(), cv) for task in instance.task_records])


def _counts(answer: Answer) -> np.ndarray:
    return np.array([len(each.values) for each in answer.instance.readings])


def _possible_times(answer: Answer, draws: int, rng: np.random.Generator) -> list[TaskMoments]:
    read, counts = np.array(answer.instance.times)[:, 0], _counts(answer)
    freedom = np.maximum(counts - 1, 1)
    widening = np.where(counts > 1, freedom / rng.chisquare(freedom, (draws, len(read))), 1.0)
    variances = _spreads(answer) ** 2 * widening
    means = np.maximum(rng.normal(read, np.sqrt(variances / counts)), _LEAST_SHARE * read)
    if answer.request.distribution == "exponential":
        variances = means**2
    return [
        TaskMoments(mean[:, None], variance[:, None]) for mean, variance in zip(means, variances, strict=True)
    ]


def _doubt(answer: Answer, bench: Evaluator) -> tuple[float, ...]:
    """A station's share is the square of what its own margin of error does to the cycle. Its tasks divide
    that by the squares of their margins."""
    layout, counts = answer.kept.layout, _counts(answer)
    at, moments = np.array(layout.stations), bench.moments(layout)
    quantiles = np.where(counts > 1, stdtrit(np.maximum(counts - 1, 1), 0.975), _NORMAL_QUANTILE)
    squares = (quantiles * _spreads(answer)) ** 2 / counts
    shares = np.zeros(len(at))
    for s in np.unique(at[squares > 0]):
        margin = np.sqrt(squares[at == s].sum())
        step = margin * (np.arange(len(layout.workers)) == s)[:, None]
        longer, shorter = (
            bench.cycle(layout, moments._replace(means=np.maximum(moments.means + by, 0)))
            for by in (step, -step)
        )
        shares[at == s] = squares[at == s] * ((longer - shorter) / margin) ** 2
    return tuple((shares / (shares.sum() or 1.0)).tolist())


def _interval(values: np.ndarray) -> Interval:
    low, high = np.quantile(values, (0.025, 0.975), method="weibull").tolist()
    return low, high


def forecast(answer: Answer) -> Forecast | None:
    instance, request = answer.instance, answer.request
    if not instance.readings:
        return None
    rng = stream(request.seed, instance.fingerprint, "design", "forecast")
    bench = Evaluator(instance, request, answer.kept.layout, _TIMES_IN_A_DRAW)
    draws = min(max(_TIMES_IN_ALL // bench.size, _FEWEST_DRAWS), _MOST_DRAWS)
    possible, noise = _possible_times(answer, draws, rng), rng.standard_normal(draws) / _NORMAL_QUANTILE

    def throughputs(line: Measured) -> np.ndarray:
        own = Evaluator(instance, request, line.layout, _TIMES_IN_A_DRAW)
        cycles = np.array([own.cycle(line.layout, tasks=times) for times in possible])
        value, _, high = line.throughput
        return (value + (high - value) * noise) * own.cycle(line.layout) / cycles

    kept = throughputs(answer.kept)
    same = answer.baseline.layout == answer.kept.layout
    gains = np.zeros(draws) if same else 100 * (kept / throughputs(answer.baseline) - 1)
    return Forecast(
        _interval(kept),
        _interval(gains),
        float((gains > 0).mean()),
        float((kept * request.takt >= 1 - 1e-9).mean()) if request.takt else None,
        _doubt(answer, bench),
    )
