"""The fewest people who reach a cycle time."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from engine import limits
from engine.designing.balanced import Balancer
from engine.designing.search.generations import Search
from engine.designing.search.params import Persistence
from engine.designing.search.scope import Scope
from engine.designing.search.stopping import Stop
from engine.errors import BowlineError
from engine.model import Layout

_NEAR = 1.03
"""A line whose estimated cycle is within this factor of the target is worth an exact test."""
_TESTED = 2
_FLAT = 1.005
"""More people are not worth a gain of less than this factor."""


@dataclass(frozen=True)
class Staffing:
    """Searches over head counts for a line that reaches a target.

    Attributes:
        target: The cycle time to reach, as the search estimates it.
        reaches: The exact test of a line that seems to.
    """

    search: Search
    balancer: Balancer
    target: float
    reaches: Callable[[Layout], bool]

    def line_in(self, scope: Scope) -> Layout | None:
        """A line so far within a scope that reaches the target, if there is one."""
        for tried in self.search.fastest(scope, _TESTED):
            if tried.cycle <= _NEAR * self.target and self.reaches(tried.layout):
                return tried.layout
        return None

    def attempt(self, scope: Scope, persistence: Persistence, stop: Stop) -> Layout | None:
        """Search a scope until a line reaches the target, or the search comes no nearer to it."""
        if layout := self.line_in(scope):
            return layout
        with contextlib.suppress(BowlineError):  # The rules may need more stations.
            self.search.start_from(self.balancer.with_stations(scope.people, scope.places))
        self.search.improve(scope, persistence, stop, self.target, lambda: self.line_in(scope) is not None)
        return self.line_in(scope)

    def fewer_than(
        self, line: Layout, scope: Scope, bound: int, persistence: Persistence, stop: Stop
    ) -> Layout:
        """Try one person fewer again and again, down to a bound. Return the last line that
        reached the target."""
        while line.people > bound and not stop():
            smaller = self.attempt(replace(scope, people=line.people - 1), persistence, stop)
            if not smaller:
                break
            line = smaller
        return line

    def enough_from(self, scope: Scope, stop: Stop) -> Layout | None:
        """Add people to a scope until a quick search reaches the target. None if no number of them does."""
        tools = self.search.tools
        tasks = len(tools.board.groups.times)
        most = min(limits.STATIONS, scope.max_parallel * tasks + max(0, tools.numbering.furthest_pin))
        stride = 1
        last_cycle = math.inf
        while not (line := self.attempt(scope, tools.params.glance, stop)) and scope.people < most:
            cycle = min((tried.cycle for tried in self.search.within(scope)), default=math.inf)
            is_stalled = cycle * _FLAT >= last_cycle
            stride = 2 * stride if is_stalled or stop() else 1
            last_cycle = cycle
            growth = cycle / self.target if cycle < math.inf else 1.0
            scope = replace(scope, people=min(most, max(scope.people + stride, int(scope.people * growth))))
        return line

    def nearly_as_fast_as(self, line: Layout, factor: float = _FLAT) -> "Staffing":
        """The same search, with the target of staying within a factor of a line's cycle."""
        target = self.search.add(line).cycle * factor
        return replace(self, target=target, reaches=lambda layout: self.search.add(layout).cycle <= target)
