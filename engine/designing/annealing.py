"""Proposes good assignments by annealing on a closed-form stand-in for the simulated cycle."""

import math
from typing import NamedTuple

import numpy as np

from engine.compiled import inner, kernel

KEPT = 4


class Tasks(NamedTuple):
    times: np.ndarray  # [task, worker]
    variances: np.ndarray
    arcs: np.ndarray  # [arc, (before, after)]
    first_arc: np.ndarray  # the arcs that touch task i are arc_of[first_arc[i] : first_arc[i + 1]]
    arc_of: np.ndarray
    allowed: np.ndarray  # [task, station]


class Model(NamedTuple):
    """cycle = softness * log(sum(exp((mean + risk * deviation - offset) / softness))), plus a constant.

    That is a soft maximum over stations. `risk` and `offset` are set so that its slopes match the
    simulation's at the line where annealing starts.
    """

    risk: np.ndarray
    offset: np.ndarray
    softness: float


@inner
def _pressure(model: Model, s: int, mean: float, variance: float) -> float:
    excess = mean + model.risk[s] * math.sqrt(max(variance, 0.0)) - model.offset[s]
    return math.exp(max(-300.0, min(300.0, excess / model.softness)))


@inner
def _in_order(tasks: Tasks, at: np.ndarray, task: int) -> bool:
    for k in range(tasks.first_arc[task], tasks.first_arc[task + 1]):
        if at[tasks.arcs[tasks.arc_of[k], 0]] > at[tasks.arcs[tasks.arc_of[k], 1]]:
            return False
    return bool(tasks.allowed[task, at[task]])


@inner
def _exchange(
    at: np.ndarray, workers: np.ndarray, a: int, b: int, with_tasks: bool, with_workers: bool
) -> None:
    """Two stations trade their tasks, their workers, or both. Doing it again undoes it."""
    for task in range(len(at) if with_tasks else 0):
        at[task] = b if at[task] == a else a if at[task] == b else at[task]
    if with_workers:
        workers[a], workers[b] = workers[b], workers[a]


@inner
def _recount(tasks: Tasks, at: np.ndarray, workers: np.ndarray, s: int) -> tuple[float, float]:
    """A station's mean and variance. The mean is infinite if a task there breaks a rule."""
    mean = variance = 0.0
    for task in range(len(at)):
        if at[task] == s:
            mean += tasks.times[task, workers[s]] if _in_order(tasks, at, task) else np.inf
            variance += tasks.variances[task, workers[s]]
    return mean, variance


@inner
def _remember(
    found: np.ndarray, scores: np.ndarray, score: float, at: np.ndarray, workers: np.ndarray
) -> None:
    worst = 0
    for k in range(len(scores)):
        if abs(scores[k] - score) <= 1e-9 * score:
            return
        worst = k if scores[k] > scores[worst] else worst
    if score < scores[worst]:
        scores[worst] = score
        for task in range(len(at)):
            found[worst, task] = at[task]
        for s in range(len(workers)):
            found[worst, len(at) + s] = workers[s]


@kernel
def anneal(
    tasks: Tasks,
    model: Model,
    at: np.ndarray,
    workers: np.ndarray,
    hot: float,
    cold: float,
    steps: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """The few best lines met, each a row of stations by task and then workers by station, and their scores.

    A step moves a task, swaps two, or now and then lets two stations trade tasks or workers.
    """
    count, length = len(at), len(workers)
    mean, variance, pressure = np.empty(length), np.empty(length), np.empty(length)
    for s in range(length):
        mean[s], variance[s] = _recount(tasks, at, workers, s)
        pressure[s] = _pressure(model, s, mean[s], variance[s])
    found, scores = np.zeros((KEPT, count + length), np.int64), np.full(KEPT, np.inf)
    total, heat, cooling = pressure.sum(), hot, (cold / hot) ** (1 / steps)
    for _ in range(steps):
        heat *= cooling
        i, j, kind = int(rng.random() * count), -1, rng.random()
        a = at[i]
        hop = 1 + int(rng.random() ** 3 * (length - 1))
        b = (a + (hop if rng.random() < 0.5 else length - hop)) % length
        whole = kind < 1 / count
        trade_tasks, trade_workers = kind * count < 0.7, kind * count > 0.3
        if whole:
            _exchange(at, workers, a, b, trade_tasks, trade_workers)
            mean_a, variance_a = _recount(tasks, at, workers, a)
            mean_b, variance_b = _recount(tasks, at, workers, b)
        else:
            v, w, at[i] = workers[a], workers[b], b
            mean_a, variance_a = mean[a] - tasks.times[i, v], variance[a] - tasks.variances[i, v]
            mean_b, variance_b = mean[b] + tasks.times[i, w], variance[b] + tasks.variances[i, w]
            if not _in_order(tasks, at, i):
                at[i] = a
                continue
            for _ in range(3 * length if kind > 0.35 else 0):
                other = int(rng.random() * count)
                if at[other] == b and other != i:
                    j, at[other] = other, a
                    mean_a, variance_a = mean_a + tasks.times[j, v], variance_a + tasks.variances[j, v]
                    mean_b, variance_b = mean_b - tasks.times[j, w], variance_b - tasks.variances[j, w]
                    mean_a += 0.0 if _in_order(tasks, at, j) else np.inf
                    break
        if mean_a + mean_b < np.inf:
            pressure_a, pressure_b = (
                _pressure(model, a, mean_a, variance_a),
                _pressure(model, b, mean_b, variance_b),
            )
            changed = max(total - pressure[a] - pressure[b], 0.0) + pressure_a + pressure_b
            if model.softness * math.log(changed / total) < heat * rng.standard_exponential():
                mean[a], variance[a], pressure[a] = mean_a, variance_a, pressure_a
                mean[b], variance[b], pressure[b] = mean_b, variance_b, pressure_b
                total = pressure.sum()
                _remember(found, scores, total, at, workers)
                continue
        if whole:
            _exchange(at, workers, a, b, trade_tasks, trade_workers)
        else:
            at[i] = a
            if j >= 0:
                at[j] = b
    return found, scores
