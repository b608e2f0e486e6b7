"""The best line for a given split of people, and for a given number of them."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from engine import options
from engine.balancing.check import violations
from engine.balancing.solve import balance_within
from engine.designing import splits
from engine.designing.budget import Budget, Phase, Solve
from engine.designing.request import Request, meets
from engine.designing.sample import Sample
from engine.designing.search import buffers as buffering
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import SearchParams
from engine.designing.search.rounds import Search
from engine.designing.splits import Split
from engine.errors import BowlineError, OptionError
from engine.model import Instance, Layout, moves_between
from engine.model.sequence import LaunchSequence

_LEAST_SCREENED = 3
_FEWEST_SEARCHED = 2
_MOST_SEARCHED = 6
_TASKS_IN_SEARCHED_SPLITS = 80
"""The splits that get a whole search have about this many tasks between them."""
_WITHIN_REACH = 1.03
_WITHIN_REACH_WITH_VARIANTS = 1.12
"""How much a search may shorten a balanced line's cycle, and so how far behind a split may be screened."""


class Choice(NamedTuple):
    """The best line that was found for some people, beside the balanced line and the best bowl for them."""

    balanced: Layout
    bowl: Layout
    beta: float
    best: Layout
    throughput: float
    meets_takt: bool


class Screened(NamedTuple):
    """A quickly balanced line of one split, and its estimated cycle time."""

    cycle: float
    layout: Layout


def todays_tasks_on(instance: Instance, like: Layout) -> list[Layout]:
    """Today's assignment with the stations, workplaces and number of places of `like`: one line, or none if
    that would not be valid."""
    today = instance.today
    if not today:
        return []
    buffers_fit = today.length == like.length and sum(today.buffers) == sum(like.buffers)
    layout = replace(
        like,
        stations=tuple(min(station, like.length - 1) for station in today.stations),
        workers=today.workers if instance.workers else like.workers,
        buffers=today.buffers if buffers_fit else like.buffers,
    )
    if violations(instance, layout):
        return []
    return [layout]


class Chooser:
    """Balances, searches and compares the lines of one request, and remembers what it has worked out."""

    def __init__(
        self,
        instance: Instance,
        request: Request,
        sequence: LaunchSequence,
        budget: Budget,
        params: SearchParams,
    ) -> None:
        self.instance = instance
        self.request = request
        self.budget = budget
        self.params = params
        self.today = replace(instance.today, sequence=sequence) if instance.today else None
        self.unproved: set[Split] = set()
        """The splits for which a balance was not proved optimal."""
        self._sequence = sequence
        self._balances: dict[tuple[Split, float], Layout] = {}
        self._screened: dict[tuple[int, int], dict[Split, Screened]] = {}
        self._report_samples: dict[tuple[Layout, ...], Sample] = {}

    def allows(self, layout: Layout) -> bool:
        """Whether a line is within the limit on moves."""
        return not self.today or moves_between(self.today, layout) <= self.request.most_moves

    def report_sample(self, best: Layout, balanced: Layout, bowl: Layout) -> Sample:
        """The sample on which these lines and today's are reported. No line is picked on it."""
        compared = tuple(layout for layout in (best, self.today, balanced, bowl) if layout)
        if compared not in self._report_samples:
            self._report_samples[compared] = Sample(self.instance, self.request, compared, "report")
        return self._report_samples[compared]

    def _solve(self, split: Split, beta: float, kind: Solve, work: float) -> tuple[Layout, bool]:
        """A balanced line with the buffer budget spread evenly, and whether it was proved optimal."""
        solver = functools.partial(
            balance_within, self.instance, len(split), beta=beta, work=work, workplaces=split
        )
        balance = self.budget.solve(kind, solver)
        buffers = buffering.spread_evenly(self.request.buffer_budget, len(split) - 1)
        return replace(balance.layout, buffers=buffers, sequence=self._sequence), balance.status == "optimal"

    def balance(self, split: Split, beta: float = 1.0) -> Layout:
        """The exact line for the average product at one depth, with the buffer budget spread evenly."""
        if len(split) < 3:
            beta = 1.0  # Two stations have no middle.
        if (split, beta) not in self._balances:
            kind = Solve.LEVEL if beta == 1 else Solve.BOWL
            self._balances[split, beta], proved = self._solve(split, beta, kind, self.params.balancing_work)
            if not proved:
                self.unproved.add(split)
        return self._balances[split, beta]

    def screened(self, people: int, most: int) -> dict[Split, Screened]:
        """Promising splits with at most `most` workplaces at a station, the fastest first."""
        if (people, most) not in self._screened:
            self._screened[people, most] = self._screen(people, most)
        return self._screened[people, most]

    def _screen(self, people: int, most: int) -> dict[Split, Screened]:
        self.budget.report(0.02, f"Splitting {people} people among stations")
        layouts: dict[Split, Layout] = {}

        def cycle(split: Split) -> float:
            if len(layouts) >= _LEAST_SCREENED and self.budget.is_spent(Phase.SCREENING):
                return math.inf
            try:
                layouts[split], _ = self._solve(split, 1.0, Solve.SCREEN, self.params.screening_work)
            except BowlineError:  # The rules may need more stations.
                return math.inf
            return Evaluator(self.instance, self.request, layouts[split]).cycle(layouts[split])

        rng = self.request.stream(self.instance, "splits", people)
        cycles = splits.promising(self.instance, people, most, self.request.takt, cycle, rng)
        return {split: Screened(cycles[split], layouts[split]) for split in cycles}

    def balanced_for(self, people: int, most: int) -> Layout:
        """A balanced line for this many people, on the most promising split."""
        if most > 1 and (screened := self.screened(people, most)):
            return next(iter(screened.values())).layout
        return self.balance((1,) * people)

    def _search(self, starts: list[Layout], time_share: float) -> Search:
        instance = self.instance
        request = self.request
        stations = starts[0].length

        def progress(done: float) -> None:
            self.budget.report(0.2 + 0.6 * done, f"Searching lines of {stations} stations")

        search = Search(
            instance,
            Evaluator(instance, request, starts[0]),
            starts,
            rng=request.stream(instance, "proposals", stations),
            stop=self.budget.stop_after(time_share),
            params=self.params,
        )
        if request.max_moves is None:
            search.run(self.params.rounds, progress=progress)
            return search
        search.run_by_moves(min(request.max_moves, len(instance.tasks)), lambda done: progress(done / 2))
        search.run(self.params.rounds // 2, request.max_moves, lambda done: progress((1 + done) / 2))
        if not search.best(1, request.max_moves):
            raise OptionError(
                f"{instance.name}: no valid line of {stations} stations was found within {request.max_moves} "
                f"moves of today's. The nearest has {search.moves(search.frontier()[0])}. Raise max moves.",
                "max moves",
            )
        return search

    def _fastest(self, layouts: Sequence[Layout], sample: Sample) -> Layout:
        """The fastest of some lines, which are in order of promise. Those that there is no time
        for are left out."""
        fastest = layouts[0]
        for layout in layouts[1:]:
            if self.budget.is_spent(Phase.CHOOSING):
                break
            if sample.run(layout).throughput > sample.run(fastest).throughput:
                fastest = layout
        return fastest

    def for_split(self, split: Split, time_share: float = 1.0) -> Choice:
        """Search for the fastest line with these workplaces, in a share of the time that is left."""
        request = self.request
        self.budget.report(0.05, f"Balancing {len(split)} stations")
        balanced = self.balance(split)
        # The deepest comes first, so that a line which several depths give keeps the shallowest.
        beta_of = {self.balance(split, beta): beta for beta in reversed(options.BETAS[1:])}
        todays = todays_tasks_on(self.instance, balanced)
        search = self._search(list(dict.fromkeys([balanced, *beta_of, *todays])), time_share)

        sample = Sample(self.instance, request, [*search.best(1, request.most_moves), balanced], "choose")
        bowl = self._fastest(sorted(beta_of, key=search.cycle), sample)
        familiar = [layout for layout in (*todays, balanced) if self.allows(layout)]
        finalists = search.best(self.params.finalists, request.most_moves)
        if self.allows(bowl):
            finalists.append(bowl)
        best = self._fastest(finalists + familiar, sample)
        # Change has a price, so a line that people already know wins unless it is measurably slower.
        for layout in familiar:
            if sample.gain(best, over=layout).low <= 0:
                best = layout
                break

        samples = (sample, self.report_sample(best, balanced, bowl))
        meets_takt = not request.takt or all(meets(one.throughput(best), request.takt) for one in samples)
        return Choice(balanced, bowl, beta_of[bowl], best, sample.run(best).throughput, meets_takt)

    def _worth_searching(self, screened: dict[Split, Screened], sparing: bool) -> list[Split]:
        reach = _WITHIN_REACH_WITH_VARIANTS if self.instance.variants else _WITHIN_REACH
        count = min(
            _MOST_SEARCHED, max(_FEWEST_SEARCHED, _TASKS_IN_SEARCHED_SPLITS // len(self.instance.tasks))
        )
        shortest_cycle = min(line.cycle for line in screened.values())
        fastest = [split for split, line in screened.items() if line.cycle <= reach * shortest_cycle][:count]
        takt = self.request.takt
        if not (sparing and takt):
            return fastest
        within_reach = [split for split, line in screened.items() if line.cycle <= reach * takt]
        plainest = sorted(within_reach, key=len, reverse=True)
        surest = [split for split in plainest if screened[split].cycle <= takt]
        return list(dict.fromkeys(plainest[:1] + surest[:1] + fastest[: count // 2]))

    def for_people(self, people: int, most: int, time_share: float = 1.0, sparing: bool = False) -> Choice:
        """Search for the fastest line with at most `most` workplaces at a station.

        With `sparing`, lines with few parallel workplaces are tried first, and the first that
        keeps the takt wins.
        """
        if most == 1 or not self.screened(people, most):
            return self.for_split((1,) * people, time_share)
        wanted = self._worth_searching(self.screened(people, most), sparing)
        choices: list[Choice] = []
        for done, split in enumerate(wanted):
            if choices and self.budget.is_spent():
                break
            choice = self.for_split(split, time_share / (len(wanted) - done))
            if sparing and choice.meets_takt:
                return choice
            choices.append(choice)
        return max(choices, key=lambda choice: choice.throughput)
