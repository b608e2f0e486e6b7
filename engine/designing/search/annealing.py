"""Proposes good assignments by annealing on a closed-form surrogate for the simulated cycle."""

import math
from typing import NamedTuple

import numpy as np

from engine.balancing.rules import hold_at
from engine.compiled import inner
from engine.designing.search import steps
from engine.designing.search.params import StepOdds
from engine.designing.search.steps import Position, TaskArrays
from engine.simulation.times.bits import uniform

_KEPT = 4
_LARGEST_EXPONENT = 300.0  # The sum of a thousand such powers still fits a double.
_SAME_SCORE = 1e-9


class Surrogate(NamedTuple):
    """A formula for a line's cycle time, which is far quicker than a simulation.

    cycle = softness * log(sum(exp(((mean + risk * deviation) * pace - offset) / softness))) + a constant

    That is a soft maximum over stations. `risk` and `offset` are set so that its slopes match the
    simulation's at the line where annealing starts. A station's deviation includes that of its load
    between the variants, and its pace is 1 over its workplaces.
    """

    risk: np.ndarray
    offset: np.ndarray
    pace: np.ndarray
    softness: float


class Schedule(NamedTuple):
    """The temperatures at which an anneal starts and ends, its length, and its limit on moves."""

    hot: float
    cold: float
    steps: int
    most_moves: int
    """The most moves from today's line. A start with more may keep or lower their number."""
    price: float
    """What a move adds to the score. With 0, moves are not counted at all."""


class Finds(NamedTuple):
    """The few best lines met. A score is infinite until its row is filled."""

    scores: np.ndarray
    at: np.ndarray  # [find, task]
    workers: np.ndarray  # [find, station]


class _Scratch(NamedTuple):
    pressures: np.ndarray  # [station]: its term of the model's sum
    source_swings: np.ndarray
    target_swings: np.ndarray


@inner
def _pressure(model: Surrogate, s: int, mean: float, variance: float, swings: np.ndarray) -> float:
    """One station's term of the surrogate's sum."""
    for variant in range(len(swings)):
        variance += swings[variant] * swings[variant]
    excess = (mean + model.risk[s] * math.sqrt(max(variance, 0.0))) * model.pace[s] - model.offset[s]
    return math.exp(max(-_LARGEST_EXPONENT, min(_LARGEST_EXPONENT, excess / model.softness)))


@inner
def _keep(line: Position, s: int, mean: float, variance: float, swings: np.ndarray) -> None:
    line.means[s] = mean
    line.variances[s] = variance
    for variant in range(len(swings)):
        line.swings[s, variant] = swings[variant]


@inner
def _total(values: np.ndarray) -> float:
    total = 0.0
    for n in range(len(values)):
        total += values[n]
    return total


@inner
def _remember(finds: Finds, score: float, same_within: float, line: Position) -> None:
    """Put a line in the place of the worst find, unless it is worse still, or a find has the same score."""
    worst = 0
    for k in range(len(finds.scores)):
        if abs(finds.scores[k] - score) <= same_within:
            return
        if finds.scores[k] > finds.scores[worst]:
            worst = k
    if score < finds.scores[worst]:
        finds.scores[worst] = score
        for task in range(len(line.at)):
            finds.at[worst, task] = line.at[task]
        for s in range(len(line.workers)):
            finds.workers[worst, s] = line.workers[s]


@inner
def _anneal(
    tasks: TaskArrays,
    model: Surrogate,
    schedule: Schedule,
    odds: StepOdds,
    line: Position,
    scratch: _Scratch,
    words: np.ndarray,
    finds: Finds,
) -> None:
    """Take Metropolis steps under a falling temperature, and keep the best lines in `finds`.

    The score is the surrogate's cycle plus the price of the moves. A step changes only two stations, so only
    their terms of the sum are worked out again. A step that is not accepted is undone by applying it again.
    """
    pressures, source_swings, target_swings = scratch
    for s in range(len(line.workers)):
        line.means[s], line.variances[s] = steps.recount(tasks, line, s, line.swings[s])
        pressures[s] = _pressure(model, s, line.means[s], line.variances[s], line.swings[s])
    total = _total(pressures)
    limited = schedule.price > 0
    moves = steps.moves_in(tasks, line.at) if limited else 0
    score = model.softness * math.log(total) + schedule.price * moves
    temperature = schedule.hot
    cooling = (schedule.cold / schedule.hot) ** (1 / schedule.steps)
    for _ in range(schedule.steps):
        temperature *= cooling
        step = steps.draw(tasks, line, odds, limited, words)
        if step.kind == steps.REFUSED:
            continue
        steps.apply(step, line)
        source = step.source
        target = step.target
        source_mean, source_variance = steps.evaluate(tasks, line, step, source, source_swings)
        target_mean, target_variance = steps.evaluate(tasks, line, step, target, target_swings)
        new_moves = steps.moves_after(tasks, line, step, moves) if limited else 0
        if source_mean + target_mean < np.inf and new_moves <= max(moves, schedule.most_moves):
            source_pressure = _pressure(model, source, source_mean, source_variance, source_swings)
            target_pressure = _pressure(model, target, target_mean, target_variance, target_swings)
            others = max(total - pressures[source] - pressures[target], 0.0)
            new_score = model.softness * math.log(others + source_pressure + target_pressure)
            if (
                new_score + schedule.price * new_moves - score < -temperature * math.log(uniform(words))
                and hold_at(tasks.rules, line.at, source)
                and hold_at(tasks.rules, line.at, target)
            ):
                _keep(line, source, source_mean, source_variance, source_swings)
                _keep(line, target, target_mean, target_variance, target_swings)
                pressures[source] = source_pressure
                pressures[target] = target_pressure
                total = _total(pressures)
                moves = new_moves
                score = model.softness * math.log(total) + schedule.price * moves
                _remember(finds, score, _SAME_SCORE * model.softness, line)
                continue
        steps.apply(step, line)


def anneal(
    tasks: TaskArrays,
    model: Surrogate,
    schedule: Schedule,
    odds: StepOdds,
    at: np.ndarray,
    workers: np.ndarray,
    words: np.ndarray,
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The few best lines met from a valid start, each as its tasks' stations and its stations' workers."""
    length = len(workers)
    variants = tasks.swings.shape[1]
    line = Position(at, workers, np.empty(length), np.empty(length), np.empty((length, variants)))
    scratch = _Scratch(np.empty(length), np.empty(variants), np.empty(variants))
    finds = Finds(
        scores=np.full(_KEPT, np.inf),
        at=np.empty((_KEPT, len(at)), np.int64),
        workers=np.empty((_KEPT, length), np.int64),
    )
    _anneal(tasks, model, schedule, odds, line, scratch, words, finds)
    return [(finds.at[k], finds.workers[k]) for k in np.flatnonzero(np.isfinite(finds.scores))]
