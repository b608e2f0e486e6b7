"""The best line for a given split of people, and for a given number of them."""

import contextlib
import functools
import math
from dataclasses import replace
from typing import NamedTuple

from engine import options
from engine.balancing.check import violations
from engine.balancing.solve import balance_within
from engine.designing import splits
from engine.designing.budget import Budget, Phase, Solve
from engine.designing.measuring import Trial
from engine.designing.result import Request, meets
from engine.designing.search import buffers as buffering
from engine.designing.search import tuning
from engine.designing.search.bench import Bench
from engine.designing.search.rounds import Search
from engine.designing.splits import Split
from engine.errors import BowlineError, OptionError
from engine.model import Instance, Layout, moves_between
from engine.model.launch import Launch
from engine.simulation.streams import stream

BALANCING_WORK = 40_000_000
_SCREENING_WORK = 1_000_000
_FINALISTS = 6
_TASKS_IN_SPLITS = 80
"""The splits that get a whole search have about this many tasks between them."""
_WITHIN_REACH, _WITHIN_REACH_OF_VARIANTS = 1.03, 1.12
"""How much a search may shorten a balanced line's cycle, and so how far behind a split may be screened."""


class Choice(NamedTuple):
    balanced: Layout
    bowl: Layout
    beta: float
    best: Layout
    throughput: float
    meets_takt: bool


def todays_tasks_on(instance: Instance, like: Layout) -> list[Layout]:
    """Today's assignment, if it is valid, with the stations, workplaces and number of places of `like`."""
    if not (today := instance.today):
        return []
    length = len(like.workers)
    fits = len(today.workers) == length and sum(today.buffers) == sum(like.buffers)
    layout = replace(
        like,
        stations=tuple(min(s, length - 1) for s in today.stations),
        workers=today.workers if instance.workers else like.workers,
        buffers=today.buffers if fits else like.buffers,
    )
    return [] if violations(instance, layout) else [layout]


class Chooser:
    def __init__(
        self,
        instance: Instance,
        request: Request,
        launch: Launch,
        budget: Budget,
        work: float = BALANCING_WORK,
    ) -> None:
        self._work = work
        self.instance, self.request, self.launch, self.budget = instance, request, launch, budget
        self._balances: dict[tuple[Split, float], Layout] = {}
        self.report_trial = functools.cache(self._trial_for_report)
        self.screened = functools.cache(self._screen)
        self.unproved: set[Split] = set()

    @property
    def today(self) -> Layout | None:
        return self.instance.today and replace(self.instance.today, sequence=self.launch)

    def allows(self, layout: Layout) -> bool:
        today = self.instance.today
        return not today or moves_between(today, layout) <= self.request.most_moves

    def _trial_for_report(self, best: Layout, balanced: Layout, bowl: Layout) -> Trial:
        compared = [layout for layout in (best, self.today, balanced, bowl) if layout]
        return Trial(self.instance, self.request, compared, "report")

    def _solve(self, split: Split, beta: float, kind: Solve, work: float) -> tuple[Layout, bool]:
        solver = functools.partial(
            balance_within, self.instance, len(split), beta=beta, work=work, operators=split
        )
        found = self.budget.solve(kind, solver)
        spread = buffering.spread_evenly(self.request.buffer_budget, len(split) - 1)
        return replace(found.layout, buffers=spread, sequence=self.launch), found.status == "optimal"

    def balance(self, split: Split, beta: float = 1.0) -> Layout:
        """The exact line for the average product at one depth, with the buffer budget spread evenly."""
        beta = beta if len(split) > 2 else 1.0
        if (split, beta) not in self._balances:
            kind = Solve.LEVEL if beta == 1 else Solve.BOWL
            self._balances[split, beta], proved = self._solve(split, beta, kind, self._work)
            self.unproved |= set() if proved else {split}
        return self._balances[split, beta]

    def _screen(self, people: int, most: int) -> dict[Split, tuple[float, Layout]]:
        """Promising splits, each with a quickly balanced line and its cycle, the fastest first."""
        self.budget.report(0.02, f"Splitting {people} people among stations")
        lines: dict[Split, Layout] = {}

        def cycle(split: Split) -> float:
            with contextlib.suppress(BowlineError):  # The rules may need more stations.
                if len(lines) < 3 or not self.budget.is_spent(Phase.SCREENING):
                    lines[split] = self._solve(split, 1.0, Solve.SCREEN, _SCREENING_WORK)[0]
                    return Bench(self.instance, self.request, lines[split]).cycle(lines[split])
            return math.inf

        rng = stream(self.request.seed, self.instance.fingerprint, "design", "splits", people)
        found = splits.scored(self.instance, people, most, self.request.takt, cycle, rng)
        return {split: (value, lines[split]) for split, value in found.items()}

    def _searched(self, starts: list[Layout], time_share: float) -> Search:
        instance, request, budget, stations = self.instance, self.request, self.budget, len(starts[0].workers)

        def progress(done: float) -> None:
            budget.report(0.2 + 0.6 * done, f"Searching lines of {stations} stations")

        rng = stream(request.seed, instance.fingerprint, "design", "proposals", stations)
        bench, stop = Bench(instance, request, starts[0]), budget.stop_after(time_share)
        search = Search(instance, bench, starts, rng, stop, not request.sequence)
        if request.max_moves is None:
            search.run(progress=progress)
            return search
        search.run_by_moves(min(request.max_moves, len(instance.tasks)), lambda done: progress(done / 2))
        search.run(tuning.ROUNDS // 2, request.max_moves, lambda done: progress((1 + done) / 2))
        if not search.best(1, request.max_moves):
            raise OptionError(
                f"{instance.name}: no valid line of {stations} stations was found within {request.max_moves} "
                f"moves of today's. The nearest has {search.moves(search.frontier()[0])}. Raise max moves.",
                "max moves",
            )
        return search

    def for_split(self, split: Split, time_share: float = 1.0) -> Choice:
        instance, request, budget = self.instance, self.request, self.budget
        budget.report(0.05, f"Balancing {len(split)} stations")
        balanced = self.balance(split)
        bowls = {self.balance(split, beta): beta for beta in options.BETAS[:0:-1]}
        todays = todays_tasks_on(instance, balanced)
        search = self._searched(list(dict.fromkeys([balanced, *bowls, *todays])), time_share)
        trial = Trial(instance, request, [*search.best(1, request.most_moves), balanced], "choose")

        def fastest(layouts: list[Layout]) -> Layout:
            """Of lines in order of promise, as many as there is time for."""
            timely = (
                layout for n, layout in enumerate(layouts) if not n or not budget.is_spent(Phase.CHOOSING)
            )
            return max(timely, key=lambda layout: trial.run(layout).throughput)

        bowl = fastest(sorted(bowls, key=search.cycle))
        familiar = list(filter(self.allows, [*todays, balanced]))
        best = fastest(
            [*search.best(_FINALISTS, request.most_moves), *filter(self.allows, [bowl]), *familiar]
        )
        # Change has a price, so a line that people already know wins unless it is measurably slower.
        best = next((layout for layout in familiar if trial.gain(best, over=layout).low <= 0), best)
        trials = (trial, self.report_trial(best, balanced, bowl))
        kept = not request.takt or all(meets(each.throughput(best), request.takt) for each in trials)
        return Choice(balanced, bowl, bowls[bowl], best, trial.run(best).throughput, kept)

    def for_people(self, people: int, most: int, time_share: float = 1.0, sparing: bool = False) -> Choice:
        """The fastest line with at most `most` workplaces at a station.

        If `sparing`, it is rather the one with the fewest parallel workplaces that keeps the takt.
        """
        if most == 1 or not (screened := self.screened(people, most)):
            return self.for_split((1,) * people, time_share)
        cycles = {split: cycle for split, (cycle, _) in screened.items()}
        reach = _WITHIN_REACH_OF_VARIANTS if self.instance.variants else _WITHIN_REACH
        count = min(6, max(2, _TASKS_IN_SPLITS // len(self.instance.tasks)))
        wanted = [split for split in cycles if cycles[split] <= reach * min(cycles.values())][:count]
        if sparing and (takt := self.request.takt):
            plainest = sorted(
                (split for split in cycles if cycles[split] <= reach * takt), key=len, reverse=True
            )
            surest = [split for split in plainest if cycles[split] <= takt]
            wanted = list(dict.fromkeys(plainest[:1] + surest[:1] + wanted[: count // 2]))
        choices: list[Choice] = []
        for n, split in enumerate(wanted):
            if not choices or not self.budget.is_spent():
                choices.append(self.for_split(split, time_share / (len(wanted) - n)))
                if sparing and choices[-1].meets_takt:
                    return choices[-1]
        return max(choices, key=lambda choice: choice.throughput)
