"""The search: generations of rounds that run on all cores, and the lines that they have found."""

import math
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from engine.designing.numbering import Numbering
from engine.designing.request import Request
from engine.designing.search import buffers as buffering
from engine.designing.search.chain import Round, Start, Tools, Tried
from engine.designing.search.evaluator import Evaluator, size_to_rank
from engine.designing.search.params import Persistence, SearchParams
from engine.designing.search.scope import Scope
from engine.designing.search.sections import sections_of, with_section
from engine.designing.search.slots import Board
from engine.designing.search.stopping import Stop
from engine.model import Layout
from engine.model.sequence import period_of

_RANKING_OVER_QUICK = 4
_KEPT_FROM_A_ROUND = 4
_STARTS_IN_USE = 3


def frontier_of(lines: Iterable[Tried]) -> list[Tried]:
    """The lines that are faster than all with fewer moves, in the order of their moves."""
    frontier: list[Tried] = []
    for tried in sorted(lines, key=lambda tried: (tried.moves, tried.cycle)):
        if not frontier or tried.cycle < frontier[-1].cycle:
            frontier.append(tried)
    return frontier


def _fastest(lines: Iterable[Tried], count: int) -> list[Tried]:
    """The fastest few lines. Of equally fast ones, only that with the fewest people and moves counts."""
    by_cycle: dict[str, Tried] = {}
    for tried in sorted(lines, key=lambda tried: (tried.layout.people, tried.moves)):
        by_cycle.setdefault(f"{tried.cycle:.6e}", tried)
    return sorted(by_cycle.values(), key=lambda tried: tried.cycle)[:count]


class Search:
    """Looks for fast lines of one instance within any scope, and remembers the best that it finds.

    What it found in one scope gives it starts in the next. Each round has random numbers of its own, and the
    rounds' results are taken in a fixed order, so the number of cores changes nothing but the time.

    Args:
        like: A line of about the size to be searched, with the shortest launch sequence.
        purpose: Seeds the search.
    """

    def __init__(
        self, numbering: Numbering, request: Request, like: Layout, purpose: str, params: SearchParams
    ) -> None:
        instance = numbering.instance
        quick = Evaluator(instance, request, like, max(params.quick_size, size_to_rank(like)))
        ranking_size = max(params.ranking_size, _RANKING_OVER_QUICK * quick.size)
        self.tools = Tools(
            numbering=numbering,
            board=Board(numbering, quick),
            quick=quick,
            ranking=Evaluator(instance, request, like, ranking_size),
            params=params,
            period=period_of(like.sequence) if request.sequence is None else 1,
        )
        tasks = len(self.tools.board.groups.times)
        self._most_effort = min(params.most_effort, math.ceil(tasks / params.tasks_for_an_effort))
        self._rng = request.stream(instance, purpose)
        self._tried: dict[Layout, Tried] = {}
        self._starts: list[Layout] = []
        self._polished: set[Layout] = set()
        self.on_generation: Callable[[], None] = lambda: None
        """Called before each generation, on the caller's own thread. It may raise to cancel the search."""

    def add(self, layout: Layout) -> Tried:
        """Rank a valid line, and remember it."""
        if layout not in self._tried:
            self._tried[layout] = self.tools.tried(layout)
        return self._tried[layout]

    def start_from(self, layout: Layout) -> None:
        """Offer a line that keeps the precedences as a start. It may break other rules."""
        layout = self.tools.numbering.tidied(layout)
        if layout not in self._starts:
            self._starts.append(layout)
        if self.tools.numbering.is_valid(layout):
            self.add(layout)

    def within(self, scope: Scope) -> list[Tried]:
        """All lines so far that are within a scope."""
        return [tried for tried in self._tried.values() if scope.holds(tried.layout, tried.moves)]

    def fastest(self, scope: Scope, count: int = 1) -> list[Tried]:
        """The fastest few lines so far within a scope, the fastest first. There may be none."""
        return _fastest(self.within(scope), count)

    def _contenders(self, scope: Scope) -> list[Tried]:
        """The lines to search on from. They are those that use the most people, unless moves are limited.

        A rough line with everyone on it can trail a polished one with fewer people, and yet has more promise.
        """
        lines = self.within(scope)
        if scope.limits_moves:
            return lines
        most = max((tried.layout.people for tried in lines), default=0)
        return [tried for tried in lines if tried.layout.people == most]

    def _outsiders(self, scope: Scope) -> list[Layout]:
        """Lines that may lead to good ones in a scope: the nearest that is no contender, and
        a few starts."""

        def distance(layout: Layout, moves: int) -> tuple[int, int, int]:
            places = abs(sum(layout.buffers) - scope.places)
            return abs(layout.people - scope.people), max(0, moves - scope.moves), places

        contenders = {id(tried) for tried in self._contenders(scope)}
        outside = [tried for tried in self._tried.values() if id(tried) not in contenders]
        outside.sort(key=lambda tried: (distance(tried.layout, tried.moves), tried.cycle))
        moves_of = self.tools.numbering.moves
        starts = sorted(self._starts, key=lambda layout: distance(layout, moves_of(layout)))
        if scope.limits_moves:
            starts.insert(0, min(starts, key=moves_of))
        return [tried.layout for tried in outside[:1]] + starts[:_STARTS_IN_USE]

    def _adopt(self, scope: Scope) -> None:
        """Give the best lines with other numbers of buffer places the scope's number."""
        others = (tried for tried in self._tried.values() if tried.moves <= scope.moves)
        for tried in _fastest((tried for tried in others if scope.can_staff(tried.layout)), 2):
            self.add(buffering.rebuffered(tried.layout, scope.places))

    def _early_in(self, lines: list[Layout]) -> Layout:
        """One of some lines at random, the earlier ones more often."""
        return lines[int(self._rng.random() ** 2 * len(lines))]

    def _unpolished(self, scope: Scope) -> list[Layout]:
        """The best line of each split of the people, the fastest first, unless it has been
        polished as it is."""
        best_of_split: dict[tuple[int, ...], Layout] = {}
        for tried in sorted(self._contenders(scope), key=lambda tried: tried.cycle):
            best_of_split.setdefault(tried.layout.workplaces, tried.layout)
        return [layout for layout in best_of_split.values() if layout not in self._polished]

    def _polishing_starts(self, elite: list[Layout], scope: Scope) -> list[Start]:
        """The most promising lines. If the first is long and must walk, its sections."""
        params = self.tools.params
        lines = self._unpolished(scope)[: params.chains] or elite[:1]
        first = lines[0]
        if first.length >= params.chains * params.stations_for_a_section and self.tools.needs_a_walk(first):
            self._polished.add(first)
            sections = sections_of(first.length, params.chains, self._rng)
            return [Start(first, section=section) for section in sections]
        self._polished.update(lines)
        while len(lines) < params.chains:
            lines.append(self._early_in(elite))
        return [Start(layout) for layout in lines]

    def _exploring_starts(self, elite: list[Layout], scope: Scope, explorations: int) -> list[Start]:
        """One round refines the best line, if there is one. The others look for fresh lines."""
        params = self.tools.params
        outsiders = self._outsiders(scope)
        starts = [Start(best) for best in elite[:1]]
        while len(starts) < params.chains:
            is_outsider = len(elite) < 2 or self._rng.random() < params.outsider_odds
            starts.append(Start(self._early_in(outsiders if is_outsider else elite), explorations))
        return starts

    def _run_rounds(self, starts: list[Start], scope: Scope, effort: int, stop: Stop) -> list[list[Tried]]:
        """Run rounds on all cores. Even if time is up, the first that explores takes a few steps."""
        to_beat = self._shortest_cycle(scope)
        indispensable = next((start for start in starts if start.explorations), None)
        abandoned = threading.Event()

        def run(start: Start, rng: np.random.Generator) -> list[Tried]:
            if start is not indispensable and stop():
                return []
            return Round(self.tools, scope, effort, rng, lambda: abandoned.is_set() or stop()).run(
                start, to_beat
            )

        with ThreadPoolExecutor(min(len(starts), os.cpu_count() or 1)) as threads:
            try:
                return list(threads.map(run, starts, self._rng.spawn(len(starts))))
            finally:  # On Ctrl-C, the rounds must not run to their ends.
                abandoned.set()

    def _join(self, starts: list[Start], results: list[list[Tried]]) -> None:
        """Put together the best that each round made of its section of one line."""
        numbering = self.tools.numbering
        joined = starts[0].layout
        for start, lines in zip(starts, results, strict=True):
            alike = [tried for tried in lines if tried.layout.workplaces == joined.workplaces]
            if start.section and alike:
                joined = with_section(joined, _fastest(alike, 1)[0].layout, start.section)
                if numbering.is_valid(numbering.numbered(joined)):
                    self.add(numbering.numbered(joined))

    def run_generation(self, scope: Scope, stop: Stop, effort: int = 1, explorations: int = 3) -> None:
        """Run one round on each chain. Without `explorations` they only polish the best lines."""
        self.on_generation()
        self._adopt(scope)
        params = self.tools.params
        elite = [tried.layout for tried in _fastest(self._contenders(scope), params.elite)]
        if elite and not explorations:
            starts = self._polishing_starts(elite, scope)
        elif explorations and scope.max_parallel > 1:
            starts = self._exploring_starts(elite, scope, explorations)
        else:
            starts = self._exploring_starts(elite, scope, params.explorations)
        results = self._run_rounds(starts, scope, min(effort, self._most_effort), stop)
        for lines in results:
            within = [tried for tried in lines if scope.holds(tried.layout, tried.moves)]
            fully_staffed = [tried for tried in within if tried.layout.people == scope.people]
            for tried in (
                *_fastest(within, _KEPT_FROM_A_ROUND),
                *_fastest(fully_staffed, 1),
                *frontier_of(lines),
            ):
                self._tried.setdefault(tried.layout, tried)
        self._join(starts, results)

    def _shortest_cycle(self, scope: Scope) -> float:
        return min((tried.cycle for tried in self._contenders(scope)), default=math.inf)

    def improve(
        self,
        scope: Scope,
        persistence: Persistence,
        stop: Stop,
        target: float | None = None,
        is_reached: Callable[[], bool] | None = None,
    ) -> None:
        """Search within a scope while that gains something, and for one brief generation even if time is up.

        With a `target` for the cycle, a gain must bring that clearly nearer, and the search ends once it
        `is_reached`. By default the search's own estimate decides that.
        """
        params = self.tools.params
        to_beat = self._shortest_cycle(scope)
        patience = persistence.patience
        if scope.max_parallel > 1 and scope.places and self._most_effort > 1:
            patience *= 2  # Here a fresh split shows its worth only after a walk, and a round walks only one.
        idle = 0
        for generation in range(persistence.generations):
            polishes = generation % 2 == 1
            self.run_generation(scope, stop, generation + 1, 0 if polishes else persistence.explorations)
            cycle = self._shortest_cycle(scope)
            least_gain = params.least_gain * cycle
            if target is not None and cycle < math.inf:
                has_arrived = is_reached() if is_reached else self.fastest(scope)[0].cycle <= target
                if has_arrived or cycle > persistence.reach * target:
                    return
                least_gain = max(least_gain, params.least_approach * (cycle - target))
            idle += 1
            if cycle + least_gain < to_beat:
                to_beat = cycle
                idle = 0
            if idle == patience or stop():
                return
