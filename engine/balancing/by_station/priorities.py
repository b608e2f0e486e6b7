"""Priority rules, which give each task a value. The best partial line leaves the least value to be done.

This only guides a search that must drop partial lines, and no proof rests on it. No one rule suits every
instance, so successive efforts take the rules in turn.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.balancing.by_station.bounds import ROUNDED, Bounds
from engine.balancing.problem import Problem
from engine.compiled import part


class PriorityRule(NamedTuple):
    """A rule for identical workers. A task's value is its share of a station, plus three weighted terms."""

    long: float  # the weight of that share squared, so that short tasks are kept to fill gaps
    awkward: float  # the weight of its rounded share, so that tasks which pack badly go early
    urgent: float  # the weight of its share times the part of the total time that waits for the task


class _MixedPriorityRule(NamedTuple):
    """A rule for mixed workers. A task costs a worker its share of their station, plus two terms.

    Both terms are due to the precedences, so both are scaled by the order strength.
    """

    overhead: float  # for any task: even a worker who is very quick at it must be at the right station
    neighbours: float  # the weight of their mean share for its neighbours, which tend to come with the task


_RULES = (
    PriorityRule(long=0.1, awkward=0.0, urgent=0.05),
    PriorityRule(long=0.05, awkward=0.3, urgent=0.02),
    PriorityRule(long=0.02, awkward=0.0, urgent=0.3),
    PriorityRule(long=0.5, awkward=0.05, urgent=0.1),
)
_MIXED_RULES = (
    _MixedPriorityRule(overhead=0.1, neighbours=0.0),
    _MixedPriorityRule(overhead=0.06, neighbours=0.2),
    _MixedPriorityRule(overhead=0.2, neighbours=0.0),
)
_MOST_SHARE = 1.5
"""The share of a station that a task counts as where the worker cannot do it."""
_LEAST_COST = 0.01
"""Keeps a skill finite for a task that takes no time."""
_NO_SKILLS = np.empty((1, 0))


def rule_for(effort: int) -> PriorityRule:
    """The rule that a search of identical workers uses at this effort."""
    return _RULES[effort % len(_RULES)]


@part
def value_of(rule: PriorityRule, time: int, capacity: int, bounds: Bounds, task: int) -> float:
    """The value of a task that takes `time`, for identical workers. A more valuable task should go sooner."""
    share = time / capacity
    waiting = bounds.positional_weight[task] / max(1, bounds.time_room[0])
    rounded_share = bounds.weight[ROUNDED, task]
    return share * (1 + rule.long * share + rule.urgent * waiting) + rule.awkward * rounded_share


def _mean_of_neighbours(problem: Problem, shares: np.ndarray) -> np.ndarray:
    """[worker, task]: the worker's mean share over the task's direct predecessors and successors."""
    tasks = len(problem.fastest)
    arc_starts = np.repeat(np.arange(tasks), np.diff(problem.first_successor))
    task_of_pair = np.concatenate([arc_starts, problem.successors])
    neighbour_of_pair = np.concatenate([problem.successors, arc_starts])
    sums = np.array([np.bincount(task_of_pair, row[neighbour_of_pair], tasks) for row in shares])
    return sums / np.maximum(np.bincount(task_of_pair, minlength=tasks), 1)


def skills_for(problem: Problem, capacity: int, effort: int) -> np.ndarray:
    """How well each of the mixed workers suits each task, as [worker, task].

    A skill is 1 / cost**2, or 0 where the task does not fit the capacity. `opening.value_for_others` turns
    skills into values. Identical workers need none.
    """
    if len(problem.times) == 1:
        return _NO_SKILLS
    rule = _MIXED_RULES[effort % len(_MIXED_RULES)]
    shares = np.minimum(problem.times / capacity, _MOST_SHARE)
    pairs = math.comb(len(problem.fastest), 2)
    order_strength = (np.count_nonzero(problem.precedes) + 1) / (pairs + 1)
    extra: float | np.ndarray = rule.overhead
    if rule.neighbours:
        extra = rule.overhead + rule.neighbours * _mean_of_neighbours(problem, shares)
    cost = np.maximum(shares + order_strength * extra, _LEAST_COST)
    return np.where(problem.times <= capacity, 1 / cost**2, 0.0)
