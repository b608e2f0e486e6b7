"""What a line's stations are called, wherever a person reads of one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.model import Instance, Layout
from engine.reporting import words
from engine.reporting.charts import Axis, Tick, one_line, station_axis

_MOST_TICKS = 30
_TICK_LETTERS = 12


class StationLabel(NamedTuple):
    """One station's name, in the three lengths that are needed."""

    short: str
    """For a chart, which shows where the station stands: "3" or "New"."""
    cell: str
    """For a column of stations: "3" or "New, after 2"."""
    in_words: str
    """For a sentence: "station 3" or "the new station (after station 2)"."""

    @property
    def title(self) -> str:
        """For a heading: "Station 3" or "New station (after station 2)"."""
        return words.capitalised(self.in_words.removeprefix("the "))


def label_of(name: str) -> StationLabel:
    """The label of a station that has a name or a number."""
    in_words = one_line(name, 60)
    if not name.casefold().startswith("station"):
        in_words = f"station {in_words}"
    return StationLabel(name, name, in_words)


def _new_label(rank: int | None, after: StationLabel | None) -> StationLabel:
    """The label of a new station. `rank` tells several apart, and `after` is the last old one before it."""
    short_place = f"after {after.short}" if after else "at the start"
    place = f"after {after.in_words}" if after else "at the start"
    if rank is None:
        return StationLabel("New", f"New, {short_place}", f"the new station ({place})")
    return StationLabel(f"New {rank}", f"New {rank}, {short_place}", f"new station {rank} ({place})")


def station_labels(instance: Instance, layout: Layout) -> list[StationLabel]:
    """A label for each station of a line. Today's stations keep their names, and the others read as new."""
    names = [instance.station_name(number) for number in layout.numbers]
    has_several_new = names.count(None) > 1
    labels = []
    last_old = None
    rank = 0
    for name in names:
        if name is None:
            rank += 1
            labels.append(_new_label(rank if has_several_new else None, last_old))
        else:
            last_old = label_of(name)
            labels.append(last_old)
    return labels


def numbered(stations: int) -> list[StationLabel]:
    """The labels 1, 2, 3 and so on, for a line that is not compared with today's."""
    return [label_of(str(number)) for number in range(1, stations + 1)]


def tick_text(label: StationLabel) -> str:
    """A label, cut to fit under its station in a chart."""
    return one_line(label.short, _TICK_LETTERS)


def labelled_axis(labels: Sequence[StationLabel]) -> Axis:
    """An axis on which stations stand at 1, 2, 3 and so on, and show their labels."""
    axis = station_axis(len(labels))
    if list(labels) == numbered(len(labels)):
        return axis
    ticks = [Tick(place, tick_text(label)) for place, label in enumerate(labels, 1)]
    return replace(axis, step=None, ticks=ticks[:: 1 + len(ticks) // _MOST_TICKS])
