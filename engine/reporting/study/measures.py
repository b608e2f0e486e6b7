"""What the store has counted and averaged over a set of studied lines."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from scipy.special import stdtrit


def gain_margin(standard_error: float | None, lines: int) -> float:
    """Half the width of the 95% interval of a mean gain over lines. It is 0 for a single line."""
    if lines <= 1 or not standard_error:
        return 0.0
    return float(stdtrit(lines - 1, 0.975) * standard_error)


@dataclass(frozen=True)
class LineMeasures:
    """Counts of lines, and their gains in percent. The names are those of the store's columns."""

    instances: int
    published: int
    """The lines on which a bowl wins by the paper's test."""
    confirmed: int
    """The lines on which a bowl wins on fresh random numbers."""
    same_line: int
    """The lines whose best bowl is the balanced line itself."""
    worse: int
    """The lines whose best bowl proved slower than the balanced line."""
    unproved: int
    generated: int
    mean_gain: float
    gain_error: float | None
    """The standard error of the mean gain."""
    largest_gain: float
    median_confirmed_gain: float | None
    typical_parameter: float | None
    """The median beta or theta of the confirmed bowls."""

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> "LineMeasures":
        """The measures in a row of one of the store's grouped queries."""
        return cls(**{field.name: row[field.name] for field in fields(cls)})

    @property
    def unclear(self) -> int:
        """The lines whose best bowl differs from the balanced line, but is not clearly faster or slower."""
        return self.instances - self.confirmed - self.same_line - self.worse

    @property
    def confirmed_share(self) -> float:
        """The share of the lines on which a bowl is confirmed, from 0 to 1."""
        return self.confirmed / self.instances


class LineGroup(NamedTuple):
    """The lines that have the same value in one column, such as all those with five stations."""

    column: str
    value: Any
    measures: LineMeasures

    @property
    def is_by_length(self) -> bool:
        """Whether the group is one of a number of stations, and not a class of instances."""
        return self.column == "stations"


class DepthGain(NamedTuple):
    """The mean gain in percent when every line has the same depth of bowl."""

    depth: float
    lines: int
    gain: float
    margin: float
