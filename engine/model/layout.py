"""Where tasks, workers and buffers stand on a line."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from engine.errors import BowlineError
from engine.model.sequence import LEVEL, LaunchSequence

LEAST_SHARE = 1e-200
"""No task fits in a share this small. Smaller ones would round to 0, and loads are divided by them."""


def profile(stations: int, beta: float, alpha: float = 1.0) -> tuple[float, ...]:
    """Each station's share of the cycle time: alpha at the ends, times beta for each step inwards."""
    steps_inwards = (min(station, stations - 1 - station) for station in range(stations))
    return tuple(alpha * max(beta**steps, LEAST_SHARE) for steps in steps_inwards)


@dataclass(frozen=True, slots=True)
class Layout:
    """Where everything stands on a line. Tasks, workers and stations count from 0.

    A search copies a layout at each step and uses it as a key, so it holds only tuples of numbers. Whether
    it keeps an instance's rules is for `balancing.check` to say.

    Raises:
        BowlineError: The parts do not describe the same stations.
    """

    stations: tuple[int, ...]
    """The station of each task."""
    workers: tuple[int, ...]
    """The worker at each station. All are 0 where workers are identical."""
    buffers: tuple[int, ...]
    """The buffer places after each station but the last."""
    workplaces: tuple[int, ...] = ()
    """The parallel workplaces at each station. If left out, it becomes one at each."""
    sequence: LaunchSequence = LEVEL
    """The order in which variants are launched."""
    numbers: tuple[int, ...] = ()
    """What each station is known by. If left out, it becomes 0, 1, 2 and so on.

    A station keeps its number of today when others close or open. A new one has a number that today's line
    does not have. Moves and allowed stations speak of these numbers, and all else of positions.
    """

    def __post_init__(self) -> None:
        length = self.length
        if not self.workplaces:
            object.__setattr__(self, "workplaces", (1,) * length)
        if not self.numbers:
            object.__setattr__(self, "numbers", tuple(range(length)))
        if not self.stations or min(self.stations) < 0 or max(self.stations) >= length:
            raise BowlineError(f"Every task needs one of the {length} stations.")
        if len(self.buffers) != length - 1 or min(self.buffers, default=0) < 0:
            raise BowlineError("Every station but the last needs a number of buffer places, of 0 or more.")
        if len(self.workplaces) != length or min(self.workplaces) < 1:
            raise BowlineError("Every station needs at least one workplace.")
        if len(set(self.numbers)) != length or len(self.numbers) != length:
            raise BowlineError("Every station needs a number of its own.")

    @classmethod
    def unbuffered(cls, stations: Sequence[int], workers: Sequence[int]) -> Self:
        """A layout with no buffer places, and one workplace at each station."""
        return cls(tuple(stations), tuple(workers), buffers=(0,) * (len(workers) - 1))

    @property
    def length(self) -> int:
        """The number of stations."""
        return len(self.workers)

    @property
    def people(self) -> int:
        """The number of people, which is one for each workplace."""
        return sum(self.workplaces)

    @property
    def is_parallel(self) -> bool:
        """Whether any station has several workplaces."""
        return self.people > self.length

    @property
    def is_renumbered(self) -> bool:
        """Whether any station's number differs from its position."""
        return self.numbers != tuple(range(self.length))

    @property
    def task_numbers(self) -> list[int]:
        """The number of each task's station."""
        return [self.numbers[station] for station in self.stations]


def moves_between(first: Layout, second: Layout) -> int:
    """The number of tasks that stand at different stations in two layouts."""
    return sum(map(operator.ne, first.task_numbers, second.task_numbers))
