"""What a line will make, given that a few stopwatch readings leave its tasks' true times uncertain.

Each task's true variance is drawn as s² (n - 1) / χ²(n - 1), and its true mean from N(mean, variance / n).
Each draw gets a short simulation on the same random numbers, and so do the times as read. The ratio of the
two outputs is then multiplied by the output from the design's own long simulation.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from engine.designing.question import Question, Resources
from engine.designing.result import Design, Measured
from engine.designing.search import sampled
from engine.designing.search.evaluator import Evaluator, TaskMoments
from engine.model import Distribution, Layout, distributions
from engine.simulation.estimates import NORMAL_QUANTILE

Interval = tuple[float, float]

_TIMES_IN_A_DRAW = 120_000
_TIMES_IN_ALL = 400_000_000
_FEWEST_DRAWS = 200
_MOST_DRAWS = 800
_LEAST_SHARE = 0.01
"""Of a task's mean reading. With two readings, draws would otherwise often be negative."""


@dataclass(frozen=True)
class Forecast:
    """The kept line's output and gain as 95 % intervals, which include the uncertainty of the readings."""

    throughput: Interval
    gain: Interval
    """In percent, over today's line or else the balanced one."""
    chance_of_gain: float
    chance_of_takt: float | None
    """The chance that the line keeps the takt in the long run. None without a takt."""
    variance_shares: tuple[float, ...]
    """Each task's share in the uncertainty of the throughput."""


class _TimeStudy(NamedTuple):
    """What the readings say of each task."""

    means: np.ndarray
    sds: np.ndarray
    """A single reading shows no spread, so its task has the one that is assumed for it."""
    counts: np.ndarray


def _time_study(design: Design, distribution: Distribution) -> _TimeStudy:
    tasks = design.instance.task_records
    cv = distribution.cv(design.request.cv)
    return _TimeStudy(
        means=np.array([task.time() for task in tasks]),
        sds=np.array([task.deviation(task.time(), cv) for task in tasks]),
        counts=np.array([len(task.readings.values) for task in tasks if task.readings]),
    )


def _possible_times(
    study: _TimeStudy, distribution: Distribution, draws: int, rng: np.random.Generator
) -> list[TaskMoments]:
    """Draws of the tasks' true means and variances."""
    freedom = np.maximum(study.counts - 1, 1)
    widening = np.where(study.counts > 1, freedom / rng.chisquare(freedom, (draws, len(freedom))), 1.0)
    variances = study.sds**2 * widening
    means = np.maximum(rng.normal(study.means, np.sqrt(variances / study.counts)), _LEAST_SHARE * study.means)
    if distribution.fixed_cv is not None:
        variances = (distribution.fixed_cv * means) ** 2
    return [
        TaskMoments(means[draw].reshape(-1, 1, 1), variances[draw].reshape(-1, 1, 1)) for draw in range(draws)
    ]


def _variance_shares(study: _TimeStudy, layout: Layout, evaluator: Evaluator) -> tuple[float, ...]:
    """Each task's share in the uncertainty of the cycle time.

    A station's share is the square of what its own margin of error does to the cycle. Its tasks divide that
    by the squares of their margins.
    """
    station_of = np.array(layout.stations)
    run = evaluator.run_of(layout)
    quantiles = np.where(study.counts > 1, stdtrit(np.maximum(study.counts - 1, 1), 0.975), NORMAL_QUANTILE)
    squared_margins = (quantiles * study.sds) ** 2 / study.counts

    def cycle_with(station: int, more_load: float) -> float:
        means = run.moments.means.copy()
        means[station] = np.maximum(means[station] + more_load, 0)
        return sampled.cycle(run._replace(moments=run.moments._replace(means=means)))

    shares = np.zeros(len(station_of))
    for station in np.unique(station_of[squared_margins > 0]):
        here = station_of == station
        margin = np.sqrt(squared_margins[here].sum())
        slope = (cycle_with(station, margin) - cycle_with(station, -margin)) / margin
        shares[here] = squared_margins[here] * slope**2
    return tuple((shares / (shares.sum() or 1.0)).tolist())


def _interval(values: np.ndarray) -> Interval:
    low, high = np.quantile(values, (0.025, 0.975), method="weibull").tolist()
    return low, high


def _work_out(design: Design, resources: Resources) -> Forecast:
    instance = design.instance
    request = design.request
    distribution = distributions.named(request.distribution)
    study = _time_study(design, distribution)
    rng = request.stream(instance, "forecast")
    kept_evaluator = Evaluator(instance, request, design.kept.layout, _TIMES_IN_A_DRAW)
    draws = min(max(_TIMES_IN_ALL // kept_evaluator.size, _FEWEST_DRAWS), _MOST_DRAWS)
    possible_times = _possible_times(study, distribution, draws, rng)
    # The long simulation has an error too. Each draw gets one, in units of its interval's half-width.
    simulation_errors = rng.standard_normal(draws) / NORMAL_QUANTILE

    def throughputs(line: Measured) -> np.ndarray:
        evaluator = Evaluator(instance, request, line.layout, _TIMES_IN_A_DRAW)
        cycles = np.array([evaluator.cycle(line.layout, tasks=times) for times in possible_times])
        value, _, high = line.throughput
        return (value + (high - value) * simulation_errors) * evaluator.cycle(line.layout) / cycles

    kept = throughputs(design.kept)
    gains = np.zeros(draws)
    if design.baseline.layout != design.kept.layout:
        gains = 100 * (kept / throughputs(design.baseline) - 1)
    return Forecast(
        throughput=_interval(kept),
        gain=_interval(gains),
        chance_of_gain=float((gains > 0).mean()),
        chance_of_takt=float((kept * request.takt >= 1 - 1e-9).mean()) if request.takt else None,
        variance_shares=_variance_shares(study, design.kept.layout, kept_evaluator),
    )


QUESTION = Question(
    key="forecast",
    answer_type=Forecast,
    work_out=_work_out,
    applies=lambda design: design.instance.has_readings,
    searches=False,
)
