"""The exact solver's lines: those that start a search, and those that its result is compared with."""

import functools
from dataclasses import replace
from typing import NamedTuple

from engine import options
from engine.balancing.grouping import groups_of
from engine.balancing.refusals import refuse_long_tasks
from engine.balancing.solution import cycle_time_of
from engine.balancing.solve import balance_within, with_workplaces
from engine.designing.budget import Budget, Phase
from engine.designing.numbering import Numbering
from engine.designing.sample import Sample
from engine.designing.search import buffers as buffering
from engine.designing.search.generations import Search
from engine.designing.search.params import SearchParams
from engine.errors import BowlineError
from engine.model import Balance, Instance, Layout, profile, stations_of
from engine.model.sequence import LaunchSequence

_BOWLS_SIMULATED = 3
_MOST_TASKS_TO_COUNT = 500


class Baselines(NamedTuple):
    """The balanced line and the best bowl for some stations, each with its buffer places well placed."""

    balanced: Layout
    bowl: Layout
    beta: float
    """1 if there was no time for any bowl, or the line has no middle."""
    proved: bool


class StationCount(NamedTuple):
    """A line of few stations that keeps a cycle time if times are fixed, and a lower bound on
    their number."""

    layout: Layout
    lower_bound: int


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

    def fewest_stations(self, cycle_time: float, places: int) -> StationCount | None:
        """The fewest stations of one person each. None where the solver might overrun a short time limit."""
        instance = self._instance
        refuse_long_tasks(instance, cycle_time)
        if len(instance.tasks) > _MOST_TASKS_TO_COUNT:
            return None
        if not self._numbering.pins_count_positions:
            # The solver does not know that stations may close.
            instance = _with_allowed(instance, numbers=())
        solver = functools.partial(
            balance_within, instance, cycle_time=cycle_time, work=self._params.balancing_work
        )
        balance = self._budget.solve(Phase.STAFFING, solver)
        return StationCount(self._layout(balance, places), balance.stations_lower_bound or 1)

    def with_stations(self, people: int, places: int) -> Layout:
        """A quickly balanced line with a station for each person, as far as there is work for them.

        Raises:
            BowlineError: The rules allow no such line.
        """
        instance = self._instance
        most_useful = len(groups_of(instance).times) + max(0, self._numbering.furthest_pin)
        length = len(instance.workers) or min(people, most_useful)
        solver = functools.partial(balance_within, instance, length, work=self._params.starting_work)
        return self._layout(self._budget.solve(Phase.SEARCHING, solver), places)

    def start(self, people: int, places: int, may_be_longer: bool) -> Layout:
        """As `with_stations`. If the rules need more stations and the line `may_be_longer`, it has those."""
        try:
            return self.with_stations(people, places)
        except BowlineError:
            if not may_be_longer:
                raise
        any_load = self._instance.total_time
        solver = functools.partial(
            balance_within, self._instance, cycle_time=any_load, work=self._params.starting_work
        )
        return self._layout(self._budget.solve(Phase.SEARCHING, solver), places)

    def _cycle_time(self, layout: Layout, beta: float) -> float:
        """What the solver minimises at one depth."""
        shares = with_workplaces(profile(layout.length, beta), layout.workplaces)
        return cycle_time_of(stations_of(self._instance, layout), shares)

    def _like(self, line: Layout, beta: float) -> tuple[Layout, bool]:
        """The exact line at one depth on another line's stations, and whether it was proved optimal.

        Where the solver was stopped with less even loads than that line has, the line is its own baseline.
        """
        instance = self._instance
        workplaces = (1,) * len(instance.workers) if instance.workers else line.workplaces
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
        balance = self._solved[key]
        if balance.status != "optimal" and self._cycle_time(line, beta) < balance.cycle_time:
            return replace(line, sequence=self._sequence), False
        layout = self._layout(balance, sum(line.buffers))
        if layout.length == line.length:
            layout = replace(layout, numbers=line.numbers)
        tidied = self._numbering.tidied(layout)
        has_an_empty_station = len(set(line.stations)) < line.length
        if has_an_empty_station or (self._numbering.pinned and not self._numbering.is_valid(tidied)):
            tidied = layout
        return tidied, balance.status == "optimal"

    def _well_buffered(self, layout: Layout, line: Layout, search: Search) -> Layout:
        """A baseline with its places moved while that helps, from an even spread and from where
        `line` has them."""
        stop = self._budget.until(Phase.COMPARING)

        @functools.cache
        def cycle(buffers: buffering.Buffers) -> float:
            return search.tools.ranking.cycle(replace(layout, buffers=buffers))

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
