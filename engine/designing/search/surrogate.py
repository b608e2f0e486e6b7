"""Fits the annealer's closed-form surrogate to the evaluator, at one line."""

import math
from typing import NamedTuple

import numpy as np

from engine.balancing.grouping import Groups
from engine.balancing.rules import rules_of
from engine.designing.search.annealing import Surrogate
from engine.designing.search.evaluator import Evaluator, StationMoments
from engine.designing.search.params import SearchParams
from engine.designing.search.steps import TaskArrays
from engine.designing.search.stopping import Stop
from engine.model import Instance, Layout

_STEP = 1e-4
_STEP_WHEN_OVERTAKING = 5e-3  # A swap of two variants is a jump, which a tiny step would mistake for a slope.


def task_arrays(instance: Instance, groups: Groups, evaluator: Evaluator, stations: int) -> TaskArrays:
    """An instance as the annealer takes it. The annealer's tasks are the groups."""
    count = len(groups.times)
    arcs = np.array(groups.arcs, np.int64).reshape(-1, 2)
    allowed = np.ones((count, stations), np.bool_)
    for group, task in zip(groups.of, instance.task_records, strict=True):
        if task.allowed:
            allowed[group] &= np.isin(np.arange(stations), task.allowed)
    swings = np.zeros((len(instance.tasks), 0))
    if instance.variants:
        swings = (evaluator.means[:, 0] - evaluator.means @ evaluator.shares) * np.sqrt(evaluator.shares)
    moves = np.zeros((count, stations), np.int64)
    if instance.today:
        moves += groups.summed(np.not_equal.outer(instance.today.stations, range(stations))).astype(np.int64)
    return TaskArrays(
        times=groups.times,
        variances=groups.summed(evaluator.variances @ evaluator.shares),
        swings=groups.summed(swings),
        arcs=arcs,
        first_arc=np.r_[0, np.bincount(arcs.ravel(), minlength=count).cumsum()],
        arc_of=np.argsort(arcs.ravel(), kind="stable") // 2,
        allowed=allowed,
        moves=moves,
        home=moves.argmin(axis=1),
        rules=rules_of(groups.apart, groups.machines, instance.rules.max_machines),
    )


class Slopes(NamedTuple):
    """Each station's mean and deviation for one workplace's share of the items, and how much the cycle grows
    with each. The deviation includes the differences between variants."""

    means: np.ndarray
    sds: np.ndarray
    by_mean: np.ndarray
    by_sd: np.ndarray


def slopes_at(layout: Layout, cycle: float, evaluator: Evaluator, stop: Stop) -> Slopes:
    """Measure the slopes at a line with this cycle time, by a small step in each station's mean
    and deviation."""
    variant_means, variant_sds = evaluator.moments(layout)
    means = variant_means @ evaluator.shares
    swings = variant_means - means[:, None]
    sds = np.sqrt((variant_sds**2 + swings**2) @ evaluator.shares)
    variants_overtake = layout.is_parallel and len(evaluator.shares) > 1
    step = means.max() * (_STEP_WHEN_OVERTAKING if variants_overtake else _STEP)
    rises = np.zeros((2, layout.length))
    for station, nudge in enumerate(np.eye(layout.length)[:, :, None] * step):
        if stop():
            break
        longer = StationMoments(variant_means + nudge, variant_sds)
        wider = StationMoments(variant_means, variant_sds + nudge)
        if sd := sds[station]:
            wider = StationMoments(
                variant_means + swings * nudge / sd, variant_sds + variant_sds * nudge / sd
            )
        rises[0, station] = evaluator.cycle(layout, longer) - cycle
        rises[1, station] = evaluator.cycle(layout, wider) - cycle
    workplaces = np.array(layout.workplaces)
    by_mean, by_sd = np.maximum(rises * workplaces / step, 0.0)
    return Slopes(means / workplaces, sds / workplaces, by_mean, by_sd)


def fitted(layout: Layout, slopes: Slopes, params: SearchParams, rng: np.random.Generator) -> Surrogate:
    """A surrogate with these slopes. Its softness is drawn at random, so that no one guess at the curvature
    steers every proposal."""
    means, sds, by_mean, by_sd = slopes
    usual_softness = max(
        sds.mean() / (1 + sum(layout.buffers) / len(means)), params.least_softness * means.max()
    )
    softness = usual_softness * math.exp(rng.uniform(*params.softness_spread))
    prior = params.prior_slope / len(means)
    risk = (by_sd + prior * by_sd.sum()) / (by_mean + prior)
    offset = means + risk * sds - softness * np.log(by_mean + 1e-9)
    # A station that never holds up the line says nothing of where it would start to.
    trust = by_mean / (by_mean + params.prior_slope * prior) + 1e-12
    offset = trust * offset + (1 - trust) * np.average(offset, weights=trust)
    return Surrogate(risk, offset, pace=1 / np.array(layout.workplaces, float), softness=softness)
