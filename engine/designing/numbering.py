"""Which of today's stations a line keeps, and whether it is valid with them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine import limits
from engine.balancing.check import violations
from engine.model import Instance, Layout, Task, moves_between

_PIN_WEIGHT = limits.TASKS + 1
"""To keep a task at an allowed station counts for more than any number of moves."""


def _best_subsequence(worth: np.ndarray) -> list[int]:
    """Give each row a column, in rising order, so that the sum of their `worth` is largest.

    best[i, j] is the largest sum for the rows up to i, with row i in column j. Of equally good columns the
    earliest is taken.
    """
    best = worth.astype(float)
    for row in range(1, len(best)):
        best[row, 0] = -np.inf
        best[row, 1:] += np.maximum.accumulate(best[row - 1])[:-1]
    columns = []
    end = best.shape[1]
    for sums in best[::-1]:
        end = int(sums[:end].argmax())
        columns.append(end)
    return columns[::-1]


def without_station(layout: Layout, station: int, heir: int) -> Layout:
    """The line without one station. A neighbour, the heir, takes its tasks, and its places stay nearby."""

    def without(values: tuple[int, ...]) -> tuple[int, ...]:
        return values[:station] + values[station + 1 :]

    buffers = list(layout.buffers)
    gap = min(station, len(buffers) - 1)
    places = buffers.pop(gap)
    if buffers:
        buffers[max(0, gap - 1)] += places
    stations = (heir if own == station else own for own in layout.stations)
    return replace(
        layout,
        stations=tuple(own - 1 if own > station else own for own in stations),
        workers=without(layout.workers),
        buffers=tuple(buffers),
        workplaces=without(layout.workplaces),
        numbers=without(layout.numbers),
    )


@dataclass(frozen=True)
class Numbering:
    """Numbers the stations of an instance's lines, and judges the lines by those numbers.

    A line with as many stations as today's keeps them in order. With fewer or more, those that close or open
    are chosen so that the fewest tasks move.
    """

    instance: Instance
    length_is_given: bool
    """Whether the user has set the number of stations."""
    held: tuple[tuple[int, int], ...] = ()
    """Tasks that a user has pinned by hand, each with its station's number."""

    @cached_property
    def pinned(self) -> dict[int, Task]:
        """The tasks that are not allowed everywhere, by their index. A held one is allowed only
        where it is."""
        tasks = self.instance.task_records
        pinned = {index: task for index, task in enumerate(tasks) if task.allowed}
        return pinned | {index: replace(tasks[index], allowed=(number,)) for index, number in self.held}

    @cached_property
    def furthest_pin(self) -> int:
        """The highest station number that a task is allowed at, or a negative one if none is named."""
        tasks = self.instance.task_records if self.instance.today else self.pinned.values()
        return max((max(task.allowed) for task in tasks if task.allowed), default=-1)

    @property
    def pins_count_positions(self) -> bool:
        """Whether an allowed station is the one at that position. Otherwise it is today's of that number,
        and the stations before it may close."""
        today = self.instance.today
        return not today or self.length_is_given or self.furthest_pin >= today.length

    def moves(self, layout: Layout) -> int:
        """The tasks that stand at another station than today's. Without a line today there are none."""
        today = self.instance.today
        return moves_between(today, layout) if today else 0

    def is_valid(self, layout: Layout) -> bool:
        """Whether a line keeps every rule."""
        if violations(self.instance, layout) or not self._keeps_pins(layout):
            return False
        if self.pinned and self.pins_count_positions and layout.is_renumbered:
            return not violations(self.instance, replace(layout, numbers=()))
        return True

    def _keeps_pins(self, layout: Layout) -> bool:
        return all(
            task.is_allowed_at(layout.stations[index], layout.numbers) for index, task in self.pinned.items()
        )

    def _worth(self, layout: Layout, today: Layout) -> np.ndarray:
        """What speaks for each station being each of today's: the tasks that then stay, and the
        pins that hold."""
        worth = np.zeros((layout.length, today.length), np.int64)
        np.add.at(worth, (layout.stations, today.stations), 1)
        for task, record in self.pinned.items():
            for number in record.allowed:
                if 0 <= number < today.length:
                    worth[layout.stations[task], number] += _PIN_WEIGHT
        return worth

    def numbered(self, layout: Layout) -> Layout:
        """The line with the numbers that make for the fewest moves."""
        today = self.instance.today
        in_order = replace(layout, numbers=())
        if not today or today.length == layout.length:
            return in_order
        worth = self._worth(layout, today)
        if layout.length < today.length:
            numbers = _best_subsequence(worth)
        else:
            number_at = {station: number for number, station in enumerate(_best_subsequence(worth.T))}
            new_numbers = iter(range(today.length, layout.length))
            numbers = [
                number_at[station] if station in number_at else next(new_numbers)
                for station in range(layout.length)
            ]
        matched = replace(layout, numbers=tuple(numbers))
        return matched if self._keeps_pins(matched) else in_order

    def tidied(self, layout: Layout) -> Layout:
        """The line, numbered, and without any empty station that no pin needs."""
        layout = self.numbered(layout)
        for station in sorted(set(range(layout.length)).difference(layout.stations), reverse=True):
            shorter = self.numbered(without_station(layout, station, heir=station))
            if not self.pinned or self.is_valid(shorter):
                layout = shorter
        return layout
