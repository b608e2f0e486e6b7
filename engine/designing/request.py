"""What an engineer asks of a design."""

from dataclasses import dataclass

import numpy as np

from engine import limits, options
from engine.errors import BowlineError
from engine.model import Instance, distributions
from engine.simulation.estimates import Estimate
from engine.simulation.line import TaskTimes
from engine.simulation.streams import stream

_COUNTS = {
    "stations": "stations",
    "demand": "demand",
    "buffer_budget": "buffer budget",
    "seed": "seed",
    "people": "operators",
    "max_parallel": "max parallel",
    "max_moves": "max moves",
}
_NUMBERS = {"takt_time": "cycle time", "shift_hours": "shift hours", "cv": "cv", "time_limit": "time limit"}
"""The fields that are checked as whole numbers and as real ones, each with the name of its option."""
_OPTIONAL = ("stations", "people", "takt_time", "demand", "max_parallel", "max_moves", "seed")


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `engine.design`, which describes them, once they are checked.

    `goal.goal_of` works out from them what is to be searched for.
    """

    stations: int | None = None
    people: int | None = None
    takt_time: float | None = None
    demand: int | None = None
    shift_hours: float = options.SHIFT_HOURS
    unit: str = "s"
    unit_assumed: bool = False
    """Whether neither the table nor its user named the unit."""
    cv: float = options.CV
    distribution: str = "normal"
    buffer_budget: int = 0
    max_parallel: int | None = None
    max_moves: int | None = None
    sequence: str | None = None
    """One of "level", "random" and "given", or None if the design chooses the sequence."""
    time_limit: float = options.TIME_LIMIT
    seed: int | None = options.SEED
    """None is a seed like any other, as it has been in every release."""

    def __post_init__(self) -> None:
        for check, option_names in ((options.count, _COUNTS), (options.number, _NUMBERS)):
            for field, option in option_names.items():
                value = getattr(self, field)
                if value is not None or field not in _OPTIONAL:
                    object.__setattr__(self, field, check(option, value))
        options.choice("unit", self.unit, options.SECONDS_PER_UNIT)
        distributions.named(self.distribution)
        if self.takt_time and self.demand:
            raise BowlineError("Give a cycle time or a demand, not both.")
        if self.stations and (self.people or self.asks_for_parallel):
            raise BowlineError(
                "stations means one person at each. For parallel workplaces, give operators in its place."
            )

    @property
    def asks_for_parallel(self) -> bool:
        """Whether the user has expressly allowed several workplaces at a station."""
        return self.max_parallel is not None and self.max_parallel > 1

    @property
    def most_moves(self) -> int:
        """The most tasks that may leave today's station. With no limit, it is more than any line has."""
        return limits.TASKS if self.max_moves is None else self.max_moves

    @property
    def stated_unit(self) -> str | None:
        """The unit, unless it was only assumed."""
        return None if self.unit_assumed else self.unit

    @property
    def hour(self) -> float:
        """An hour in the unit of the task times."""
        return 3600 / options.SECONDS_PER_UNIT[self.unit]

    @property
    def shift(self) -> float:
        """A shift in the unit of the task times."""
        return self.shift_hours * self.hour

    @property
    def takt(self) -> float | None:
        """The time that the line may take for each item, whether that or a demand was given."""
        if self.demand:
            return self.shift / self.demand
        return self.takt_time

    def items_due(self, takt: float) -> int:
        """The whole items that a takt asks of one shift."""
        return max(1, int(self.shift / takt + 1e-6))

    def times_of(self, instance: Instance) -> TaskTimes:
        """An instance's task times, varying as this request says."""
        return TaskTimes(instance, self.cv, distributions.named(self.distribution))

    def stream(self, instance: Instance, *purpose: object) -> np.random.Generator:
        """The random numbers for one purpose in a design. The words of a purpose are part of its results."""
        return stream(self.seed, instance.fingerprint, "design", *purpose)


def meets(throughput: Estimate, takt: float) -> bool:
    """Whether a line keeps a takt. It does only if the whole interval of its throughput does."""
    return throughput.low * takt >= 1 - 1e-9
