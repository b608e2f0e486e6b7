"""The one description of how long a line's tasks and stations take.

`TaskTimes` gives each task's mean and deviation for any worker and variant. Placed on a layout, it makes a
`Line`. The simulator, the design search and the animation all start from these two.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from engine import limits
from engine.errors import BowlineError
from engine.model import Distribution, Instance, Layout, Stoppage, profile
from engine.model.sequence import LEVEL, LaunchSequence, Level, level_order


class Product(NamedTuple):
    """Each task's mean time and standard deviation on one product."""

    means: tuple[float, ...]
    sds: tuple[float, ...]
    share: float = 1.0
    """A variant's share of the items."""
    name: str = ""
    """A variant's name."""


class StationTimes(NamedTuple):
    """Each station's mean time and standard deviation on one product, without repairs."""

    loads: tuple[float, ...]
    sds: tuple[float, ...]


class Equipment(NamedTuple):
    """Something that can stop: a task's own equipment, or a station's workplaces."""

    station: int
    work: float
    """Its mean working time on an item."""
    stoppage: Stoppage

    @property
    def stops_per_item(self) -> float:
        """The mean number of its stoppages for an item."""
        return self.work / self.stoppage.mtbf

    @property
    def downtime(self) -> float:
        """Its mean time under repair for an item."""
        return self.work * self.stoppage.delay


@dataclass(frozen=True)
class Line:
    """All that a simulation needs to know of a line.

    A field that `Layout` or `Instance` also has means the same here.

    Raises:
        BowlineError: The line has no work, or would stop so often that it cannot be simulated.
    """

    average: Product
    """The product, or with variants their mean, which is then not simulated."""
    distribution: Distribution
    stations: tuple[int, ...]
    buffers: tuple[int, ...]
    workplaces: tuple[int, ...]
    sequence: LaunchSequence = LEVEL
    """With variants it is `Random` or `Given`, and never `Level`."""
    variants: tuple[Product, ...] = ()
    task_stoppages: tuple[tuple[int, Stoppage], ...] = ()
    workplace_stoppage: Stoppage | None = None

    length: int = field(init=False, compare=False)
    """The number of stations."""
    times: StationTimes = field(init=False, compare=False)
    """The stations' times on the average product."""
    equipment: tuple[Equipment, ...] = field(init=False, compare=False)
    """All that can stop, with the tasks' equipment first."""
    is_parallel: bool = field(init=False, compare=False)
    """Whether any station has several workplaces, so that items can overtake each other."""
    is_plain: bool = field(init=False, compare=False)
    """Whether the line has one product, one workplace at each station, and no stoppages."""

    def __post_init__(self) -> None:
        if max(self.average.means) < limits.SHORTEST_TIME:
            raise BowlineError("At least one mean time must be above 0.")
        object.__setattr__(self, "length", len(self.workplaces))
        object.__setattr__(self, "times", self.times_of(self.average))
        object.__setattr__(self, "equipment", self._equipment())
        object.__setattr__(self, "is_parallel", max(self.workplaces) > 1)
        object.__setattr__(self, "is_plain", not (self.variants or self.equipment or self.is_parallel))
        for _, work, stoppage in self.equipment:
            if work > limits.STOPPAGES_PER_ITEM * stoppage.mtbf:
                raise BowlineError(
                    f"An mtbf of {stoppage.mtbf:g} would stop work of {work:g} more than "
                    f"{limits.STOPPAGES_PER_ITEM:,} times an item. Is it in the unit of the task times?"
                )

    @classmethod
    def of_stations(
        cls, loads: Sequence[float], sds: Sequence[float], distribution: Distribution, places: int = 0
    ) -> Self:
        """A plain line with one task at each station, and this many buffer places between each two."""
        length = len(loads)
        return cls(
            average=Product(tuple(loads), tuple(sds)),
            distribution=distribution,
            stations=tuple(range(length)),
            buffers=(places,) * (length - 1),
            workplaces=(1,) * length,
        )

    def _equipment(self) -> tuple[Equipment, ...]:
        equipment = []
        for task, stoppage in self.task_stoppages:
            equipment.append(Equipment(self.stations[task], self.average.means[task], stoppage))
        if self.workplace_stoppage:
            for station, load in enumerate(self.times.loads):
                equipment.append(Equipment(station, load, self.workplace_stoppage))
        return tuple(equipment)

    @property
    def products(self) -> tuple[Product, ...]:
        """What is really made: the variants, or else the one product."""
        return self.variants or (self.average,)

    def times_of(self, product: Product) -> StationTimes:
        """The stations' times on a product. Tasks are independent, so their variances add."""
        loads = [0.0] * self.length
        variances = [0.0] * self.length
        for mean, sd, station in zip(product.means, product.sds, self.stations, strict=True):
            loads[station] += mean
            variances[station] += sd * sd
        return StationTimes(tuple(loads), tuple(map(math.sqrt, variances)))

    @property
    def times_by_product(self) -> list[StationTimes]:
        """The stations' times on each of `products`."""
        if self.variants:
            return [self.times_of(variant) for variant in self.variants]
        return [self.times]

    def task_arrays(self) -> tuple[np.ndarray, np.ndarray]:
        """All tasks' means and all their deviations, by [task, product]."""
        means = np.array([product.means for product in self.products], float)
        sds = np.array([product.sds for product in self.products], float)
        return means.T.copy(), sds.T.copy()

    @property
    def cycle_time(self) -> float:
        """The cycle time that fixed times, one product and perfect equipment would give."""
        return max(load / count for load, count in zip(self.times.loads, self.workplaces, strict=True))

    @property
    def downtimes(self) -> list[float]:
        """Each station's mean time under repair for an item."""
        downtimes = [0.0] * self.length
        if self.workplace_stoppage:
            downtimes = [load * self.workplace_stoppage.delay for load in self.times.loads]
        for task, stoppage in self.task_stoppages:
            downtimes[self.stations[task]] += self.average.means[task] * stoppage.delay
        return downtimes


@dataclass(frozen=True)
class TaskTimes:
    """How long an instance's tasks take, wherever they stand."""

    instance: Instance
    cv: float
    """The variability of tasks that have none of their own."""
    distribution: Distribution

    def mean_and_sd(
        self, task: int, worker: int = 0, variant: int | None = None, steadying: float = 1.0
    ) -> tuple[float, float]:
        """A task's mean time and standard deviation for a worker, on a variant or on the average product.

        The deviation is multiplied by `steadying`, where the distribution allows that.
        """
        record = self.instance.task_records[task]
        mean = float(record.time(worker, variant))
        return mean, self.distribution.deviation(mean, record.deviation(mean, self.cv) * steadying)

    def table(self) -> tuple[np.ndarray, np.ndarray]:
        """All means and all deviations, by [task, worker, variant]. One product counts as one variant.

        Where a worker cannot do a task, its mean is infinite and its deviation 0.
        """
        instance = self.instance
        variants: Sequence[int | None] = range(len(instance.variants)) or [None]
        shape = (len(instance.tasks), max(1, len(instance.workers)), len(variants))
        pairs = [self.mean_and_sd(task, worker, variants[v]) for task, worker, v in np.ndindex(shape)]
        means, sds = np.array(pairs).T.reshape(2, *shape).copy()
        return means, np.where(np.isfinite(means), sds, 0.0)

    def _product(self, layout: Layout, variant: int | None, steadying: Sequence[float]) -> Product:
        pairs = [
            self.mean_and_sd(task, layout.workers[station], variant, steadying[station])
            for task, station in enumerate(layout.stations)
        ]
        means, sds = zip(*pairs, strict=True)
        if variant is None:
            return Product(means, sds)
        record = self.instance.variants[variant]
        return Product(means, sds, record.share, record.name)

    def on(self, layout: Layout, theta: float = 1.0) -> Line:
        """The line that these tasks make on a layout. With `theta` below 1, deviations shrink by that factor
        for each step towards the middle."""
        instance = self.instance
        steadying = profile(layout.length, theta)
        sequence = layout.sequence
        if instance.variants and isinstance(sequence, Level):
            sequence = level_order([variant.share for variant in instance.variants])
        return Line(
            average=self._product(layout, None, steadying),
            distribution=self.distribution,
            stations=layout.stations,
            buffers=layout.buffers,
            workplaces=layout.workplaces,
            sequence=sequence,
            variants=tuple(self._product(layout, v, steadying) for v in range(len(instance.variants))),
            task_stoppages=instance.task_stoppages,
            workplace_stoppage=instance.workplace_stoppage,
        )
