"""The parts of an instance: tasks, workers, product variants and rules."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from engine import limits, options

CANNOT = math.inf
"""The time of a task for a worker who cannot do it."""

FIRST = -2
LAST = -1
"""Among a task's allowed stations, these stand for the two ends of the line, however long it is. They are
stored and fingerprinted, so their values are released."""
END_WORDS = {FIRST: "first", LAST: "last"}

Pairs = tuple[tuple[int, int], ...]
"""Pairs of tasks, by their positions in the instance."""


def is_time(value: float) -> bool:
    """Whether a task may take this long."""
    return value == 0 or limits.SHORTEST_TIME <= value <= limits.LONGEST_TIME


def tidy(value: float) -> float:
    """The value without the rounding noise in its last digits, so that 30 at 110% is 33."""
    return float(f"{value:.14g}")


@dataclass(frozen=True, slots=True)
class Readings:
    """The stopwatch readings of one task, with the rating and the allowance that adjust them."""

    values: tuple[float, ...]
    rating: float = 1.0
    allowance: float = 0.0

    @property
    def factor(self) -> float:
        """What a reading is multiplied by to give a standard time."""
        return self.rating * (1 + self.allowance)

    @property
    def time(self) -> float:
        """The task's standard time."""
        return tidy(statistics.fmean(self.values) * self.factor)

    @property
    def deviation(self) -> float | None:
        """The standard deviation of the standard time from item to item. None with only one reading."""
        if len(self.values) < 2:
            return None
        mean = statistics.fmean(self.values)
        squares = math.fsum((value - mean) ** 2 for value in self.values)
        return tidy(math.sqrt(squares / (len(self.values) - 1)) * self.factor)


@dataclass(frozen=True, slots=True)
class Stoppage:
    """How often equipment fails, and for how long."""

    mtbf: float
    """The mean working time between failures."""
    mttr: float
    """The mean time that a repair takes."""

    @property
    def delay(self) -> float:
        """The mean time under repair for each unit of work."""
        return self.mttr / self.mtbf


@dataclass(frozen=True, slots=True)
class Task:
    """One indivisible piece of work, with all that its row in a task table says of it.

    A further field needs a default that means "not given", and must hold a number, text or a truth value.
    It is then stored and fingerprinted with no change to the codec.
    """

    id: str
    times: tuple[float, ...]
    """The mean time for each worker, or one time where workers are identical. With variants it is their
    mean, weighted by the mix. With readings it is their standard time."""
    name: str = ""
    sd: float | None = None
    cv: float | None = None
    """The task's own standard deviation, or that over its mean. At most one of the two is given."""
    allowed: tuple[int, ...] = ()
    """The stations where it may be done: their numbers from 0, FIRST or LAST. Empty means anywhere."""
    machine: str = ""
    """The kind of machine that it needs, if any."""
    stoppage: Stoppage | None = None
    """The stoppages of its own equipment."""
    readings: Readings | None = None
    variant_times: tuple[float, ...] = ()
    """The mean time on each of the instance's variants, with 0 for one that skips the task."""

    def time(self, worker: int = 0, variant: int | None = None) -> float:
        """The mean time that a worker takes on a variant, or by default on the average product.

        The solvers, the simulator and the charts all take their times from here. The fields hold what the
        table states, and are what is written and stored.
        """
        if variant is None:
            return self.times[worker]
        return self.variant_times[variant]

    def deviation(self, mean: float, default_cv: float) -> float:
        """The standard deviation of the task where it takes `mean`: its own, or else `default_cv` of that."""
        is_skipped = bool(self.variant_times) and mean == 0
        if is_skipped:
            return 0.0
        if self.sd is not None:
            return self.sd
        if self.cv is not None:
            return self.cv * mean
        return default_cv * mean

    def is_allowed_at(self, station: int, numbers: Sequence[int]) -> bool:
        """Whether the task may be done at a position, on a line whose stations have these numbers."""
        if not self.allowed or numbers[station] in self.allowed:
            return True
        if station == 0 and FIRST in self.allowed:
            return True
        return station == len(numbers) - 1 and LAST in self.allowed


@dataclass(frozen=True, slots=True)
class Worker:
    """One person of a mixed workforce. Each task holds that person's time for it."""

    name: str


@dataclass(frozen=True, slots=True)
class Variant:
    """One of several products that are made on the same line. Each task holds its time on it."""

    name: str
    share: float
    """Its share of all items. The variants' shares add up to 1."""


def mean_time(variant_times: Sequence[float], variants: Sequence[Variant]) -> float:
    """A task's time on the average product, from its time on each variant."""
    weighted = (variant.share * time for variant, time in zip(variants, variant_times, strict=True))
    return tidy(math.fsum(weighted))


@dataclass(frozen=True, slots=True)
class Rules:
    """What limits which tasks may share a station."""

    together: Pairs = ()
    """Tasks that must share a station."""
    apart: Pairs = ()
    """Tasks that must not."""
    max_machines: int | None = None
    """The most kinds of machine at one station."""
    machine_caps: tuple[tuple[str, int], ...] = ()
    """Kinds of machine, in sorted order, each with the most that the whole line may have. Only a design
    keeps to these."""

    def __bool__(self) -> bool:
        """Whether any rule limits what a single station may have."""
        return bool(self.together or self.apart or self.max_machines)


@dataclass(frozen=True, slots=True)
class Assumptions:
    """What a simulation or a design assumes unless it is told otherwise. A design's workbook states them."""

    cv: float = options.CV
    distribution: str = "normal"
    shift_hours: float = options.SHIFT_HOURS
