"""The annealer's surrogates: a guess that suits any line, and one that is fitted to the simulation of one."""

import math
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.designing.search import sampled
from engine.designing.search.params import SearchParams
from engine.designing.search.pressure import Surrogate
from engine.designing.search.sampled import Run, StationMoments
from engine.designing.search.stopping import Stop

_STEP = 1e-3
_STEP_WHEN_OVERTAKING = 5e-3  # A swap of two variants is a jump, which a tiny step would mistake for a slope.
_WORKPLACES = np.maximum(np.arange(limits.WORKPLACES + 1.0), 1)
_SAME_SPREAD = np.ones(len(_WORKPLACES))


class Loads(NamedTuple):
    """Each station's mean and deviation for one workplace's share of the items. The mean includes repairs,
    and the deviation the differences between variants."""

    means: np.ndarray
    sds: np.ndarray
    usual_softness: float


def loads_of(run: Run, slowing: np.ndarray, params: SearchParams) -> Loads:
    """A line's loads, where repairs multiply each task's time by its `slowing`.

    The soft maximum is the softer the more they vary, and the fewer places absorb that.
    """
    variant_means, variant_sds = run.moments
    work = variant_means @ run.shares
    sds = np.sqrt((variant_sds**2 + (variant_means - work[:, None]) ** 2) @ run.shares) / run.workplaces
    times = run.task_means[np.arange(len(run.stations)), run.workers[run.stations]] @ run.shares
    means = np.bincount(run.stations, times * slowing, len(work)) / run.workplaces
    return Loads(means, sds, max(sds.mean() / (1 + run.buffers.mean()), params.least_softness * means.max()))


def guessed(loads: Loads, slots: int, params: SearchParams, rng: np.random.Generator) -> Surrogate:
    """A surrogate that treats all stations much alike. It is drawn at random, since no one guess suits
    all lines."""
    cycle = loads.means.mean()
    risk = rng.uniform(*params.guessed_risk)
    softness = loads.usual_softness * math.exp(rng.uniform(*params.guessed_softness))
    unevenness = cycle / slots * 10 ** rng.uniform(*params.guessed_unevenness)
    if rng.random() < params.steady_odds:
        risk = 0.0
        softness = min(softness, params.steady_softness * cycle)
        unevenness = 0.0
    return Surrogate(
        risk=np.full(slots, risk),
        offset=rng.normal(cycle, unevenness, slots),
        spread=_WORKPLACES ** rng.uniform(*params.guessed_spread),
        softness=softness,
    )


class Slopes(NamedTuple):
    """How much the cycle grows with each station's mean and deviation, as `Loads` has them."""

    by_mean: np.ndarray
    by_sd: np.ndarray


def slopes_at(run: Run, loads: Loads, stop: Stop) -> Slopes:
    """Measure the slopes at a line, by a small step in each station's mean and deviation."""
    cycle = sampled.cycle(run)
    means, sds = run.moments
    swings = means - (means @ run.shares)[:, None]
    variants_overtake = run.workplaces.max() > 1 and len(run.shares) > 1
    step = loads.means.max() * (_STEP_WHEN_OVERTAKING if variants_overtake else _STEP)
    rises = np.zeros((2, len(means)))
    for station, workplaces in enumerate(run.workplaces):
        if stop():
            break
        nudge = np.zeros((len(means), 1))
        nudge[station] = step * workplaces
        longer = StationMoments(means + nudge, sds)
        wider = StationMoments(means, sds + nudge)
        if sd := loads.sds[station] * workplaces:
            wider = StationMoments(means + swings * nudge / sd, sds + sds * nudge / sd)
        rises[0, station] = sampled.cycle(run._replace(moments=longer)) - cycle
        rises[1, station] = sampled.cycle(run._replace(moments=wider)) - cycle
    return Slopes(*np.maximum(rises / step, 0.0))


def fitted(loads: Loads, slopes: Slopes, params: SearchParams, rng: np.random.Generator) -> Surrogate:
    """A surrogate with these slopes. Its softness is drawn at random, so that no one guess at the curvature
    steers every proposal."""
    by_mean, by_sd = slopes
    softness = loads.usual_softness * math.exp(rng.uniform(*params.fitted_softness))
    prior = params.prior_slope / len(by_mean)
    risk = (by_sd + prior * by_sd.sum()) / (by_mean + prior)
    offset = loads.means + risk * loads.sds - softness * np.log(by_mean + 1e-9)
    # A station that never holds up the line says nothing of where it would start to.
    trust = by_mean / (by_mean + params.prior_slope * prior) + 1e-12
    offset = trust * offset + (1 - trust) * np.average(offset, weights=trust)
    return Surrogate(risk, offset, _SAME_SPREAD, softness)
