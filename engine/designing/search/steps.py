"""The annealer's steps. Each changes two stations, and applying it twice undoes it."""

from typing import NamedTuple

import numpy as np

from engine.balancing.rules import RuleArrays
from engine.compiled import inner
from engine.designing.search.params import StepOdds
from engine.simulation.times.bits import uniform

NO_TASK = -1
REFUSED, SHIFT, TRADE_TASKS, TRADE_WORKERS, TRADE_BOTH = range(5)


class TaskArrays(NamedTuple):
    """An instance as the annealer's kernels take it."""

    times: np.ndarray  # [task, worker]
    variances: np.ndarray
    swings: np.ndarray  # [task, variant]: its time less the average, times the root of the variant's share
    arcs: np.ndarray  # [arc, (before, after)]
    first_arc: np.ndarray  # the arcs that touch task i are arc_of[first_arc[i] : first_arc[i + 1]]
    arc_of: np.ndarray
    allowed: np.ndarray  # [task, station]
    moves: np.ndarray  # [task, station]: what standing there counts as, in moves from today's line
    home: np.ndarray  # [task]: the station where it counts least
    rules: RuleArrays


class Position(NamedTuple):
    """The line that is being annealed."""

    at: np.ndarray  # [task]: its station
    workers: np.ndarray  # [station]
    means: np.ndarray
    variances: np.ndarray
    swings: np.ndarray  # [station, variant]


class Step(NamedTuple):
    """A change to two stations.

    A shift takes `task` from `source` to `target`, and `partner` back if there is one. In a trade the two
    stations exchange all their tasks, their workers, or both.
    """

    kind: int
    source: int
    target: int
    task: int
    partner: int


@inner
def _may_stand(tasks: TaskArrays, at: np.ndarray, task: int) -> bool:
    """Whether a task is at an allowed station, and in order with all its neighbours."""
    for k in range(tasks.first_arc[task], tasks.first_arc[task + 1]):
        if at[tasks.arcs[tasks.arc_of[k], 0]] > at[tasks.arcs[tasks.arc_of[k], 1]]:
            return False
    return bool(tasks.allowed[task, at[task]])


@inner
def draw(tasks: TaskArrays, line: Position, odds: StepOdds, limited: bool, words: np.ndarray) -> Step:
    """Choose a random step. A shift that breaks a precedence is refused at once, since most do."""
    at = line.at
    count = len(at)
    length = len(line.workers)
    task = int(uniform(words) * count)
    source = at[task]
    reach = 1 + int(uniform(words) ** odds.nearness * (length - 1))
    target = (source + (reach if uniform(words) < 0.5 else length - reach)) % length

    trade = uniform(words) * count
    if trade < 1:
        kind = TRADE_BOTH
        if trade < odds.trade_tasks_only:
            kind = TRADE_TASKS
        elif trade > 1 - odds.trade_workers_only:
            kind = TRADE_WORKERS
        return Step(kind, source, target, task, NO_TASK)

    if limited and tasks.home[task] != source and uniform(words) < odds.home:
        target = tasks.home[task]
    at[task] = target
    valid = _may_stand(tasks, at, task)
    partner = NO_TASK
    if valid and uniform(words) < odds.swap:
        for _ in range(odds.looks_for_a_partner * length):
            other = int(uniform(words) * count)
            if at[other] == target and other != task:
                partner = other
                at[partner] = source
                valid = _may_stand(tasks, at, partner)
                at[partner] = target
                break
    at[task] = source
    return Step(SHIFT if valid else REFUSED, source, target, task, partner)


@inner
def apply(step: Step, line: Position) -> None:
    """Change who stands where. The stations' totals are left to the caller."""
    at = line.at
    workers = line.workers
    both = step.source + step.target  # Taking either station from this gives the other.
    if step.kind == SHIFT:
        at[step.task] = both - at[step.task]
        if step.partner != NO_TASK:
            at[step.partner] = both - at[step.partner]
        return
    if step.kind != TRADE_WORKERS:
        for task in range(len(at)):
            if at[task] == step.source or at[task] == step.target:
                at[task] = both - at[task]
    if step.kind != TRADE_TASKS:
        workers[step.source], workers[step.target] = workers[step.target], workers[step.source]


@inner
def recount(tasks: TaskArrays, line: Position, s: int, swings: np.ndarray) -> tuple[float, float]:
    """A station's mean and variance, with its swings in `swings`. The mean is infinite if a task there is out
    of order, or not allowed."""
    mean = variance = 0.0
    for variant in range(len(swings)):
        swings[variant] = 0.0
    for task in range(len(line.at)):
        if line.at[task] == s:
            mean += tasks.times[task, line.workers[s]] if _may_stand(tasks, line.at, task) else np.inf
            variance += tasks.variances[task, line.workers[s]]
            for variant in range(len(swings)):
                swings[variant] += tasks.swings[task, variant]
    return mean, variance


@inner
def evaluate(
    tasks: TaskArrays, line: Position, step: Step, s: int, swings: np.ndarray
) -> tuple[float, float]:
    """As `recount`, for one of the stations of a step that has been applied. A shift needs no loop."""
    if step.kind != SHIFT:
        return recount(tasks, line, s, swings)
    worker = line.workers[s]
    mean = line.means[s]
    variance = line.variances[s]
    for variant in range(len(swings)):
        swings[variant] = line.swings[s, variant]
    for task in (step.task, step.partner):
        if task != NO_TASK:
            sign = 1.0 if line.at[task] == s else -1.0
            mean += sign * tasks.times[task, worker]
            variance += sign * tasks.variances[task, worker]
            for variant in range(len(swings)):
                swings[variant] += sign * tasks.swings[task, variant]
    return mean, variance


@inner
def moves_in(tasks: TaskArrays, at: np.ndarray) -> int:
    """Count an assignment's moves from today's line."""
    total = 0
    for task in range(len(at)):
        total += tasks.moves[task, at[task]]
    return total


@inner
def moves_after(tasks: TaskArrays, line: Position, step: Step, before: int) -> int:
    """Count the moves once a step has been applied, from their number before it."""
    if step.kind != SHIFT:
        return moves_in(tasks, line.at)
    after = before + tasks.moves[step.task, step.target] - tasks.moves[step.task, step.source]
    if step.partner != NO_TASK:
        after += tasks.moves[step.partner, step.source] - tasks.moves[step.partner, step.target]
    return after
