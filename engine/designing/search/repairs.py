"""The stoppages that every line meets on an evaluator's sample.

Each task's equipment and each workplace stops on fixed items, exactly as often as it should, with repair
times that are evenly spread quantiles. More work makes its repairs longer in place of more frequent, which
keeps its time under repair right and the estimate smooth.
"""

import copy
from typing import NamedTuple

import numpy as np

from engine.model import Instance, Stoppage

_NO_POSITIONS = np.zeros(0, np.int64)


class Repairs(NamedTuple):
    """All repairs of a sample. A source is a task's equipment, or a workplace."""

    item: np.ndarray = _NO_POSITIONS  # [repair], ascending
    lane: np.ndarray = _NO_POSITIONS
    source: np.ndarray = _NO_POSITIONS
    length: np.ndarray = np.zeros(0)  # for each unit of its source's work
    tasks: np.ndarray = _NO_POSITIONS  # those that stop, which are the first sources
    sources: int = 0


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


class RepairPlan:
    """Scatters repairs over a sample. Lines with more workplaces meet the same ones, and some more.

    Args:
        usual_people: Each workplace stops as often as if so many people shared the work evenly.
        spans: The items of the warm-up, and those that are measured.
    """

    def __init__(
        self,
        instance: Instance,
        usual_people: int,
        spans: tuple[int, int],
        lanes: int,
        rng: np.random.Generator,
    ) -> None:
        self._instance = instance
        self._workplace_work = instance.total_time / usual_people
        self._spans = spans
        self._lanes = lanes
        self._rng = rng
        self._by_people: dict[int, Repairs] = {}

    def _scatter(self, people: int) -> Repairs:
        """The repairs of the tasks that stop and then of the workplaces, wherever these stand."""
        instance = self._instance
        sources = [(min(instance.times[task]), stoppage) for task, stoppage in instance.task_stoppages]
        if instance.workplace_stoppage:
            sources += [(self._workplace_work, instance.workplace_stoppage)] * people
        if not sources:
            return Repairs()

        rng = copy.deepcopy(self._rng)
        warmup, measured = self._spans
        visits = []
        source_of = []
        lengths = []
        for source, (work, stoppage) in enumerate(sources):
            for first_item, items in ((0, warmup), (warmup, measured)):
                own_visits, own_lengths = _scattered(work, stoppage, items * self._lanes, rng)
                visits.append(first_item * self._lanes + own_visits)
                source_of.append(np.full(len(own_visits), source, np.int64))
                lengths.append(own_lengths)

        order = np.argsort(np.concatenate(visits), kind="stable")
        item, lane = np.divmod(np.concatenate(visits)[order], self._lanes)
        return Repairs(
            item=item,
            lane=lane,
            source=np.concatenate(source_of)[order],
            length=np.concatenate(lengths)[order],
            tasks=np.array([task for task, _ in instance.task_stoppages], np.int64),
            sources=len(sources),
        )

    def for_people(self, people: int) -> Repairs:
        """The repairs of a line with this many workplaces."""
        if people not in self._by_people:
            self._by_people[people] = self._scatter(people)
        return self._by_people[people]
