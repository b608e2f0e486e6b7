"""Where tasks, workers and buffers stand on a line."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

LEAST_SHARE = 1e-200
"""No task fits in a share this small. Smaller ones would round to 0, and loads are divided by them."""


def profile(stations: int, beta: float, alpha: float = 1.0) -> tuple[float, ...]:
    """Each station's share of the cycle time: alpha at the ends, times beta for each step inwards."""
    steps = (min(station, stations - 1 - station) for station in range(stations))
    return tuple(alpha * max(beta**step, LEAST_SHARE) for step in steps)


@dataclass(frozen=True)
class Layout:
    """Where everything stands on a line. All numbers count from 0."""

    stations: tuple[int, ...]
    """The station of each task."""
    workers: tuple[int, ...]
    """The worker at each station, as a column of `Instance.times`: all 0 where workers are identical."""
    buffers: tuple[int, ...]
    """The buffer places after each station but the last."""
    operators: tuple[int, ...] = ()
    """The workplaces at each station. Empty where all have one."""
    sequence: tuple[int, ...] = ()
    """How variants are launched; see `launch`."""

    def __post_init__(self) -> None:
        if self.operators and max(self.operators) == 1:
            object.__setattr__(self, "operators", ())

    @property
    def workplaces(self) -> tuple[int, ...]:
        return self.operators or (1,) * len(self.workers)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value or key == "buffers"}

    @classmethod
    def unbuffered(cls, stations: Sequence[int], workers: Sequence[int]) -> Self:
        return cls(tuple(stations), tuple(workers), (0,) * (len(workers) - 1))

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        return cls(**{key: tuple(value) for key, value in saved.items()})


def moves_between(first: Layout, second: Layout) -> int:
    """The tasks that stand at different stations."""
    return sum(map(operator.ne, first.stations, second.stations))
