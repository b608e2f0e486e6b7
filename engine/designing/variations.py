"""Searching again near a finished design: with other numbers of people, places or moves, or with
pinned tasks."""

import contextlib
from dataclasses import replace

from engine.designing.balanced import Balancer
from engine.designing.budget import Budget
from engine.designing.goal import People, goal_of, scope_of, usual_max_parallel
from engine.designing.numbering import Numbering
from engine.designing.result import BALANCED, Design
from engine.designing.search.params import Persistence, SearchParams
from engine.designing.search.scope import Scope
from engine.designing.search.stopping import Stop
from engine.designing.starts import search_from
from engine.errors import BowlineError
from engine.model import Layout


class Variations:
    """A search that starts from a design's lines, and keeps the tasks that its user has pinned.

    Attributes:
        scope: That of `line`, under the design's goal.
    """

    def __init__(
        self, design: Design, line: Layout, purpose: str, budget: Budget, params: SearchParams
    ) -> None:
        request = design.request
        numbering = Numbering(design.instance, length_is_given=bool(request.stations), held=design.pins)
        sequence = design.lines[BALANCED].layout.sequence
        self._design = design
        self._goal = goal_of(design.instance, request)
        self._balancer = Balancer(numbering, sequence, budget, params)
        self.search = search_from(
            replace(line, sequence=sequence), line.people, numbering, request, purpose, params
        )
        self.search.add(line)
        self.search.start_from(design.recommended.layout)
        scope = scope_of(self._goal, request, line.people)
        self.scope = replace(
            scope,
            max_parallel=max(design.max_parallel or scope.max_parallel, *line.workplaces),
            places=sum(line.buffers),
            moves=max(scope.moves, numbering.moves(line)),
            workplaces=scope.workplaces if scope.can_staff(line) else (),
        )

    def _searched(self, scope: Scope, persistence: Persistence, stop: Stop) -> Layout | None:
        self.search.improve(scope, persistence, stop)
        return next((tried.layout for tried in self.search.fastest(scope)), None)

    def best(self, scope: Scope, persistence: Persistence, stop: Stop) -> Layout | None:
        """Search a scope, and return its fastest line. None if there was no time, or no line was found."""
        if stop():
            return None
        return self._searched(scope, persistence, stop)

    def best_for(self, people: int, stop: Stop) -> Layout | None:
        """The fastest line for another head count, if any is found. It takes a few steps even if time is up.

        The usual cap on workplaces grows as it would in a design.
        """
        most = self.scope.max_parallel
        if isinstance(self._goal, People) and not self._design.request.max_parallel:
            most = max(most, usual_max_parallel(self._design.instance, people))
        if not stop():
            with contextlib.suppress(BowlineError):  # The rules may need more stations.
                self.search.start_from(self._balancer.with_stations(people, self.scope.places))
        scope = replace(self.scope, people=people, max_parallel=most, workplaces=())
        return self._searched(scope, self.search.tools.params.brief, stop)


def anchor_of(design: Design) -> Layout:
    """The line that a design's curves pass through: the recommendation, or the kept line if tasks
    are pinned."""
    return design.kept.layout if design.pins else design.recommended.layout
