"""What a line may use. A search looks for the fastest line within a scope."""

from dataclasses import dataclass

from engine import limits
from engine.model import Layout

ANY_NUMBER = limits.TASKS
"""As a limit on moves, this is no limit."""


@dataclass(frozen=True, kw_only=True)
class Scope:
    """The most people, workplaces at a station and moves that a line may have, and its buffer places."""

    people: int
    max_parallel: int
    places: int
    moves: int = ANY_NUMBER
    workplaces: tuple[int, ...] = ()
    """If given, the line keeps to today's stations, with at most so many workplaces at each."""

    @property
    def limits_moves(self) -> bool:
        """Whether there is a limit on moves."""
        return self.moves < ANY_NUMBER

    def can_staff(self, layout: Layout) -> bool:
        """Whether a line's people and workplaces are within the scope."""
        if layout.people > self.people or max(layout.workplaces) > self.max_parallel:
            return False
        if not self.workplaces:
            return True
        stations = zip(layout.numbers, layout.workplaces, strict=True)
        return all(
            number < len(self.workplaces) and count <= self.workplaces[number] for number, count in stations
        )

    def holds(self, layout: Layout, moves: int) -> bool:
        """Whether a line with so many moves is within the scope, and has all its buffer places."""
        has_the_places = sum(layout.buffers) == self.places or layout.length == 1
        return moves <= self.moves and has_the_places and self.can_staff(layout)
