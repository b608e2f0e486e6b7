"""The stoppages that every line meets on an evaluator's sample.

Each task's equipment and each station stops on fixed items, exactly as often as it should, with repair times
that are evenly spread quantiles. More work at a station makes its repairs longer in place of more frequent,
which keeps its time under repair right and the estimate smooth.
"""

from typing import NamedTuple

import numpy as np

from engine.model import Instance, Layout, Stoppage


class Repairs(NamedTuple):
    """All repairs of a sample. A source is a task's equipment, or a station's workplaces."""

    item: np.ndarray  # [repair], ascending
    lane: np.ndarray
    source: np.ndarray
    length: np.ndarray  # for each unit of its source's work
    station: np.ndarray  # [source]
    scale: np.ndarray  # [source]: its work on an item


class RepairPlan(NamedTuple):
    """A sample's repairs, before it is known where their sources stand and how much work they do."""

    unplaced: Repairs
    tasks: np.ndarray
    """The tasks that stop, which are the first sources. The stations follow, if they stop."""

    def on(self, layout: Layout, loads: np.ndarray, times: np.ndarray) -> Repairs:
        """The repairs of a line that has these mean times, by station and by task."""
        task_stations = np.array(layout.stations)[self.tasks]
        return self.unplaced._replace(
            station=np.r_[task_stations, np.arange(len(loads))], scale=np.r_[times[self.tasks], loads]
        )


def _scattered(
    work: float, stoppage: Stoppage, visits: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Which of this many visits to a source meet a repair, and each repair's length."""
    count = min(visits, max(1, round(visits * work / stoppage.mtbf)))
    lengths = -np.log((np.arange(count) + 0.5) / count)
    return rng.integers(visits, size=count), lengths * (visits * stoppage.delay / lengths.sum())


def plan_repairs(
    instance: Instance, like: Layout, warmup: int, measured: int, lanes: int, rng: np.random.Generator
) -> RepairPlan:
    """Scatter the repairs over a sample, for lines with the workplaces of `like`."""
    sources = [(min(instance.times[task]), stoppage) for task, stoppage in instance.task_stoppages]
    if instance.workplace_stoppage:
        for count in like.workplaces:
            sources.append((instance.total_time * count / like.people, instance.workplace_stoppage))

    no_positions = np.zeros(0, np.int64)
    visits = [no_positions]
    source_of = [no_positions]
    lengths = [np.zeros(0)]
    for source, (work, stoppage) in enumerate(sources):
        for first_item, items in ((0, warmup), (warmup, measured)):
            own_visits, own_lengths = _scattered(work, stoppage, items * lanes, rng)
            visits.append(first_item * lanes + own_visits)
            source_of.append(np.full(len(own_visits), source, np.int64))
            lengths.append(own_lengths)

    order = np.argsort(np.concatenate(visits), kind="stable")
    item, lane = np.divmod(np.concatenate(visits)[order], lanes)
    repairs = Repairs(
        item=item,
        lane=lane,
        source=np.concatenate(source_of)[order],
        length=np.concatenate(lengths)[order],
        station=no_positions,
        scale=np.zeros(0),
    )
    return RepairPlan(repairs, np.array([task for task, _ in instance.task_stoppages], np.int64))
