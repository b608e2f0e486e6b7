"""What every solver returns, before it is checked and put in the instance's own names."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.model import Layout, Station

ROUNDING = 1e-12
"""Two cycle times that differ by less than this share count as the same."""


class Solution(NamedTuple):
    """A solver's best line, and what it has proved."""

    layout: Layout
    proved: bool
    """Whether the line is optimal: in its cycle time, or in its stations if the fewest were wanted."""
    lower_bound: float
    """On the cycle time of lines of this length."""
    stations_lower_bound: int | None = None
    """Set if the fewest stations were wanted."""


def cycle_time_of(stations: Sequence[Station], alphas: Sequence[float]) -> float:
    """The shortest cycle time at which each station's load is within its share."""
    return max(station.load / alpha for station, alpha in zip(stations, alphas, strict=True))
