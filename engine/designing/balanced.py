"""The exact solver's lines: those that start a search, and those that its result is compared with."""

import functools
from dataclasses import replace
from typing import NamedTuple

from engine import options
from engine.balancing.grouping import groups_of
from engine.balancing.solve import balance_within
from engine.designing.budget import Budget, Phase
from engine.designing.numbering import Numbering
from engine.designing.sample import Sample
from engine.designing.search import buffers as buffering
from engine.designing.search.generations import Search
from engine.designing.search.params import SearchParams
from engine.errors import BowlineError
from engine.model import Balance, Instance, Layout
from engine.model.sequence import LaunchSequence

_BOWLS_SIMULATED = 3


class Baselines(NamedTuple):
    """The balanced line and the best bowl for some stations, each with its buffer places well placed."""

    balanced: Layout
    bowl: Layout
    beta: float
    """1 if there was no time for any bowl, or the line has no middle."""
    proved: bool


def _with_allowed(instance: Instance, numbers: tuple[int, ...]) -> Instance:
    """The instance with its allowed stations as positions on a line with these numbers. With
    none, unpinned."""
    tasks = []
    for task in instance.task_records:
        if task.allowed:
            positions = (station for station in range(len(numbers)) if task.is_allowed_at(station, numbers))
            task = replace(task, allowed=tuple(positions))
        tasks.append(task)
    return replace(instance, task_records=tuple(tasks))


class Balancer:
    """Solves one instance's lines for the average product, within a budget. It launches them in
    one sequence."""

    def __init__(
        self, numbering: Numbering, sequence: LaunchSequence, budget: Budget, params: SearchParams
    ) -> None:
        self._numbering = numbering
        self._instance = numbering.instance
        self._sequence = sequence
        self._budget = budget
        self._params = params
        self._solved: dict[tuple[tuple[int, ...], tuple[int, ...], float], Balance] = {}

    def _layout(self, balance: Balance, places: int) -> Layout:
        buffers = buffering.spread_evenly(places, balance.layout.length - 1)
        return replace(balance.layout, buffers=buffers, sequence=self._sequence)

    def for_cycle_time(self, cycle_time: float, places: int) -> tuple[Layout, int]:
        """A line of few stations that keeps a cycle time if times are fixed, and a lower bound on
        their number."""
        solver = functools.partial(balance_within, cycle_time=cycle_time, work=self._params.balancing_work)
        balance = self._budget.solve(Phase.STAFFING, functools.partial(solver, self._instance))
        layout = self._layout(balance, places)
        if self._numbering.pinned and not self._numbering.pins_count_positions:
            # The stations before a pinned one may close, which the solver does not know.
            unpinned = _with_allowed(self._instance, numbers=())
            balance = self._budget.solve(Phase.STAFFING, functools.partial(solver, unpinned))
        return layout, balance.stations_lower_bound or 1

    def start(self, people: int, places: int) -> Layout:
        """A quickly balanced line with a station for each person, as far as there is work for them.

        It is longer where only today's length lets the solver keep the pins.

        Raises:
            BowlineError: The rules allow no such line.
        """
        instance = self._instance
        most_useful = max(len(groups_of(instance).times) + self._numbering.furthest_pin + 1, 1)
        length = len(instance.workers) or min(people, most_useful)
        solver = functools.partial(balance_within, instance, work=self._params.starting_work)
        try:
            balance = self._budget.solve(Phase.SEARCHING, functools.partial(solver, length))
        except BowlineError:
            if not self._numbering.pinned or self._numbering.pins_count_positions:
                raise
            balance = self._budget.solve(Phase.SEARCHING, functools.partial(solver, instance.length))
        return self._layout(balance, places)

    def _like(self, line: Layout, beta: float) -> tuple[Layout, bool]:
        """The exact line at one depth on another line's stations, and whether it was proved optimal."""
        instance = self._instance
        workplaces = (1,) * len(instance.workers) or line.workplaces
        key = (workplaces, line.numbers, beta)
        if key not in self._solved:
            if self._numbering.pinned and not instance.workers:
                instance = _with_allowed(instance, line.numbers)
            solver = functools.partial(
                balance_within,
                instance,
                len(workplaces),
                beta=beta,
                work=self._params.balancing_work,
                workplaces=workplaces,
            )
            self._solved[key] = self._budget.solve(Phase.COMPARING, solver)
        layout = self._layout(self._solved[key], sum(line.buffers))
        if layout.length == line.length:
            layout = replace(layout, numbers=line.numbers)
        tidied = self._numbering.tidied(layout)
        if self._numbering.pinned and not self._numbering.is_valid(tidied):
            tidied = layout
        return tidied, self._solved[key].status == "optimal"

    def _well_buffered(self, layout: Layout, line: Layout, search: Search) -> Layout:
        """A baseline with its places moved while that helps, from an even spread and from where
        `line` has them."""
        stop = self._budget.until(Phase.COMPARING)
        ranking = search.tools.ranking
        cycle = functools.cache(lambda buffers: ranking.cycle(replace(layout, buffers=buffers)))
        starts = [buffering.spread_evenly(sum(line.buffers), layout.length - 1)]
        if layout.length == line.length:
            starts.append(line.buffers)
        improved = [buffering.improved(buffers, cycle, stop) for buffers in dict.fromkeys(starts)]
        return replace(layout, buffers=min(improved, key=cycle))

    def baselines(self, line: Layout, search: Search, sample: Sample) -> Baselines:
        """The lines to compare a line with. They have its stations, its workplaces and as many
        buffer places."""
        stop = self._budget.until(Phase.COMPARING)
        balanced, all_proved = self._like(line, beta=1.0)
        balanced = self._well_buffered(balanced, line, search)
        beta_of: dict[Layout, float] = {}
        for beta in options.BETAS[1:]:
            if balanced.length < 3 or stop():  # Two stations have no middle.
                break
            bowl, proved = self._like(line, beta)
            all_proved &= proved
            beta_of.setdefault(self._well_buffered(bowl, line, search), beta)
        if not beta_of:
            return Baselines(balanced, balanced, 1.0, all_proved)
        bowl = sample.fastest(sorted(beta_of, key=search.tools.ranking.cycle)[:_BOWLS_SIMULATED], stop)
        return Baselines(balanced, bowl, beta_of[bowl], all_proved)
