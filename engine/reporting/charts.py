"""A chart as plain data. `plotting` draws it for pages and reports, and `slides` draws it for PowerPoint.

All text here is plain text, in which a newline starts a new line. Each renderer escapes it as it needs to.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from engine.reporting import words

Place = float | str
"""Where a mark stands: a number on a scale, or the name of a category."""


class Tick(NamedTuple):
    """A label at a chosen position on an axis."""

    position: float
    label: str


@dataclass(frozen=True)
class Axis:
    """The title, range and look of one axis. The renderer chooses whatever is left unset."""

    title: str = ""
    limits: tuple[float, float] | None = None
    step: float | None = None
    """The distance between ticks."""
    ticks: Sequence[Tick] = ()
    zoomable: bool = True
    grid: bool = True
    zero_line: Literal["usual", "strong", "hidden"] = "usual"
    labels: Literal["usual", "horizontal", "hidden"] = "usual"
    """The usual labels are turned when they do not fit."""
    label_size: int | None = None


class Whisker(NamedTuple):
    """The ends of an interval around a value."""

    low: float
    high: float


@dataclass(frozen=True)
class Mark:
    """One bar, or one point of a curve. A value of None leaves a gap."""

    place: Place
    value: float | None
    hover: str = ""
    whisker: Whisker | None = None
    label: str = ""
    """Text inside a bar."""
    colour: str | None = None
    """A bar's own colour, in place of that of its series."""
    size: float | None = None
    """A bar's own width in the units of its axis, or a point's own diameter in pixels."""
    group: str = ""
    """A heading that this mark's category shares with its neighbours."""
    slide_name: str = ""
    """A slide has only named categories. This is the mark's name there, if its place would not do."""

    @property
    def whisker_lengths(self) -> tuple[float, float]:
        """How far the whisker reaches below and above the value. Both are 0 without one."""
        if self.value is None or self.whisker is None:
            return 0.0, 0.0
        return self.value - self.whisker.low, self.whisker.high - self.value


@dataclass(frozen=True)
class Bars:
    """A series of bars."""

    name: str
    marks: Sequence[Mark]
    colour: str
    in_legend: bool = True
    outlined: bool = False
    whisker_colour: str | None = None
    """Set it where the whiskers are the subject of the chart. They are then drawn more heavily."""


@dataclass(frozen=True)
class Curve:
    """A series drawn as a line, as markers, or as both."""

    name: str
    marks: Sequence[Mark]
    colour: str
    line: Literal["solid", "dot"] | None = "solid"
    line_width: float = 2
    marker: Literal["circle", "diamond"] | None = "circle"
    marker_size: float = 6
    on_second_axis: bool = False


@dataclass(frozen=True)
class Threshold:
    """A dashed level line, such as the takt. It spans the limits of the chart's axis of places."""

    name: str
    value: float
    colour: str


class Note(NamedTuple):
    """Text that belongs to a position in the chart."""

    place: float
    value: float
    text: str


ChartSeries = Bars | Curve | Threshold


@dataclass(frozen=True)
class Chart:
    """Series of values over a common set of places.

    A slide leaves out the captions, the callouts and the second axis with its curves.
    """

    series: Sequence[ChartSeries]
    place_axis: Axis
    value_axis: Axis
    second_axis: Axis | None = None
    height: int = 300
    """In pixels, on the dashboard."""
    bar_layout: Literal["group", "stack", "overlay"] = "group"
    bar_gap: float | None = None
    """The share of each place that is left empty between bars."""
    sideways: bool = False
    """Whether the places are listed downwards, with the bars running to the right."""
    compact: bool = False
    """Whether this is a small illustration, which a page shows without margins or a legend."""
    always_legend: bool = False
    """Whether a page shows a legend even for a single series."""
    captions: Sequence[Note] = ()
    """Notes written at their position."""
    callouts: Sequence[Note] = ()
    """Notes with an arrow that points to their position."""


def is_in_legend(series: ChartSeries) -> bool:
    """Whether a series has an entry in the legend, in a chart that has one."""
    return not isinstance(series, Bars) or series.in_legend


def station_axis(stations: int) -> Axis:
    """An axis for stations numbered from 1."""
    return Axis("Station", limits=(0.4, stations + 0.6), step=max(1, stations // 15), zoomable=False)


def one_line(text: object, longest: int = 120) -> str:
    """A user's text, cut to fit in a chart and kept on one line."""
    return words.cut(text, longest).replace("\n", " ")
