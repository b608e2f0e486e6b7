"""The stoppages that every line meets on an evaluator's sample.

Each task's equipment and each workplace stops on fixed items, exactly as often as it should, with repair
times that are evenly spread quantiles. More work makes its repairs longer in place of more frequent, which
keeps its time under repair right and the estimate smooth.
"""

from typing import NamedTuple

import numpy as np

from engine.model import Instance, Stoppage


class Repairs(NamedTuple):
    """The repairs of the tasks' own equipment in one sample, in the order of their items."""

    item: np.ndarray
    lane: np.ndarray
    task: np.ndarray
    length: np.ndarray  # for each unit of the task's time


def slowing_of(instance: Instance) -> np.ndarray:
    """What each task's time is multiplied by, on average, when its repairs are counted in."""
    slowing = np.ones(len(instance.tasks))
    if instance.workplace_stoppage:
        slowing += instance.workplace_stoppage.delay
    for task, stoppage in instance.task_stoppages:
        slowing[task] += stoppage.delay
    return slowing


def _scattered(
    work: float, stoppage: Stoppage, visits: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Which of this many visits to a source meet a repair, and each repair's length."""
    count = min(visits, max(1, round(visits * work / stoppage.mtbf)))
    lengths = -np.log((np.arange(count) + 0.5) / count)
    return rng.integers(visits, size=count), lengths * (visits * stoppage.delay / lengths.sum())


def task_repairs(
    instance: Instance, warmup: int, measured: int, lanes: int, rng: np.random.Generator
) -> Repairs:
    """Scatter the repairs of the tasks' equipment over a sample."""
    visits = [np.zeros(0, np.int64)]
    tasks = [np.zeros(0, np.int64)]
    lengths = [np.zeros(0)]
    for task, stoppage in instance.task_stoppages:
        for first_item, items in ((0, warmup), (warmup, measured)):
            own_visits, own_lengths = _scattered(min(instance.times[task]), stoppage, items * lanes, rng)
            visits.append(first_item * lanes + own_visits)
            tasks.append(np.full(len(own_visits), task, np.int64))
            lengths.append(own_lengths)
    order = np.argsort(np.concatenate(visits), kind="stable")
    item, lane = np.divmod(np.concatenate(visits)[order], lanes)
    return Repairs(item, lane, np.concatenate(tasks)[order], np.concatenate(lengths)[order])


def workplace_repairs(instance: Instance, people: int, visits: int, rng: np.random.Generator) -> np.ndarray:
    """The repair that each of so many visits meets, for a unit of work, if so many people share
    the work evenly.

    It is empty where workplaces do not stop.
    """
    if not instance.workplace_stoppage:
        return np.zeros(0)
    met, lengths = _scattered(instance.total_time / people, instance.workplace_stoppage, visits, rng)
    return np.bincount(met, lengths, visits)
