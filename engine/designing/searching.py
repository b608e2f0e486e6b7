"""From a goal to a design: the search, the choice, and the measuring of its line on fresh replications."""

import math
from dataclasses import replace
from typing import NamedTuple

from engine import limits
from engine.balancing.check import violations
from engine.designing import alternatives
from engine.designing.balanced import Balancer, Baselines
from engine.designing.budget import Budget, Phase
from engine.designing.choosing import WORTH_A_CHANGE, Chooser
from engine.designing.goal import Goal, Stations, Takt, people_for, scope_of, work_with_repairs
from engine.designing.moves import fewest_moves
from engine.designing.numbering import Numbering
from engine.designing.request import Request
from engine.designing.result import BALANCED, BOWL, RECOMMENDED, TODAY, Design
from engine.designing.sample import Sample
from engine.designing.search.generations import Search
from engine.designing.search.params import SearchParams
from engine.designing.search.scope import ANY_NUMBER, Scope
from engine.designing.search.stopping import Stop
from engine.designing.staffing import Staffing
from engine.designing.starts import search_from
from engine.errors import BowlineError, OptionError
from engine.model import Layout, conditions
from engine.model.conditions import Sequenced

_BROKEN_RULES_NAMED = 5
_ADDS_NOTHING = 1.0001
"""A person is spare if the cycle grows by less than this factor without them."""


class _Searched(NamedTuple):
    """A search that has settled its scope, and one good line within that."""

    search: Search
    scope: Scope
    line: Layout


class DesignSearch:
    """The work of one design, step by step. `run` does it all."""

    def __init__(
        self, sequenced: Sequenced, request: Request, goal: Goal, budget: Budget, params: SearchParams
    ) -> None:
        self._instance = sequenced.instance
        self._first_notes = sequenced.notes
        self._request = request
        self._goal = goal
        self._budget = budget
        self._params = params
        self._numbering = Numbering(self._instance, length_is_given=bool(request.stations))
        self._balancer = Balancer(self._numbering, sequenced.sequence, budget, params)
        self._chooser = Chooser(self._numbering, request, sequenced.sequence)
        self._work = float(work_with_repairs(self._instance).sum())
        self._people_bound = people_for(self._work, request.takt) if request.takt else None
        self._fixed_time_people: int | None = None

    def _new_search(self, start: Layout, people: int) -> Search:
        search = search_from(start, people, self._numbering, self._request, "proposals", self._params)
        search.on_generation = self._budget.report
        return search

    def _staffing(self, search: Search) -> Staffing:
        return Staffing(search, self._balancer, self._request.takt or 0.0, self._chooser.keeps_takt)

    def _refusal(self, search: Search, scope: Scope) -> BowlineError:
        """Why a scope has no line, as far as the search can tell."""
        name = self._instance.name
        people = f"{scope.people} stations" if scope.max_parallel == 1 else f"{scope.people} people"
        unlimited = replace(scope, moves=ANY_NUMBER)
        stop = self._budget.until(Phase.ALTERNATIVES)
        if scope.limits_moves:
            search.improve(unlimited, self._params.glance, stop)
        if search.within(unlimited):
            nearest = fewest_moves(search, unlimited, most_cycle=math.inf, stop=stop)
            return OptionError(
                f"{name}: no valid line of {people} was found within {scope.moves} moves of today's. "
                f"The nearest has {nearest.moves}. Raise max moves.",
                "max moves",
            )
        if caps := conditions.machine_caps_text(self._instance):
            return OptionError(
                f"{name}: no line of up to {people} was found with machines {caps}.", "machines"
            )
        return BowlineError(
            f"{name}: no line of {people} was found that keeps the rules and the allowed stations."
        )

    def _fastest_in(self, search: Search, scope: Scope) -> Layout:
        """The fastest line so far. If there is none, the search for the reason may still find one."""
        if not search.within(scope):
            refusal = self._refusal(search, scope)
            if not search.within(scope):
                raise refusal
        return search.fastest(scope)[0].layout

    def _without_spare_people(self, line: Layout, search: Search, scope: Scope, stop: Stop) -> Layout:
        as_fast = self._staffing(search).nearly_as_fast_as(line, _ADDS_NOTHING)
        return as_fast.fewer_than(
            line, scope, people_for(self._work, as_fast.target), self._params.glance, stop
        )

    def _for_people(self, people: int) -> _Searched:
        """Search for the fastest line of so many people, and let those go who add nothing to it."""
        self._budget.report(0.02, f"Searching lines for {people} people")
        scope = scope_of(self._goal, self._request, people)
        stations_may_close = not self._numbering.pins_count_positions and bool(self._numbering.pinned)
        search = self._new_search(self._balancer.start(people, scope.places, stations_may_close), people)
        stop = self._budget.until(Phase.SEARCHING)
        search.improve(scope, self._params.thorough, stop)
        line = self._fastest_in(search, scope)
        smaller = self._without_spare_people(line, search, scope, stop)
        if search.add(smaller).cycle * _ADDS_NOTHING < search.add(line).cycle:
            # Fewer people made more, so the search had missed something. It goes on from there with all.
            search.improve(scope, self._params.brief, stop)
            smaller = self._without_spare_people(self._fastest_in(search, scope), search, scope, stop)
        return _Searched(search, replace(scope, people=smaller.people), smaller)

    def _for_takt(self, goal: Takt, bound: int) -> _Searched:
        """Search for the fewest people who keep a takt, and then for their fastest line."""
        self._budget.report(0.0, "Finding how many people keep the takt")
        places = self._request.buffer_budget
        counted = self._balancer.fewest_stations(goal.time, places) if goal.max_parallel == 1 else None
        if counted:
            bound = self._people_bound = max(bound, counted.lower_bound)
        scope = scope_of(goal, self._request, min(bound, limits.STATIONS))
        search = self._new_search(
            self._balancer.start(scope.people, places, may_be_longer=True), scope.people
        )
        if counted:
            search.start_from(counted.layout)
            if not self._numbering.pinned and not self._instance.rules.machine_caps:
                self._fixed_time_people = counted.layout.length
        staffing = self._staffing(search)
        stop = self._budget.until(Phase.STAFFING)

        widest = replace(scope, people=limits.STATIONS)
        line = staffing.enough_from(scope, stop)
        today = self._chooser.todays_within(widest)
        if today and (not line or today.people < line.people) and self._chooser.keeps_takt(today):
            line = today
        if not line:
            line = self._fastest_in(search, widest)
            staffing = staffing.nearly_as_fast_as(line)
            bound = people_for(self._work, staffing.target)
        self._budget.report(0.2, "Trying fewer people")
        line = staffing.fewer_than(line, scope, bound, self._params.thorough, stop)

        self._budget.report(0.4, f"Searching lines for {line.people} people")
        scope = replace(scope, people=line.people)
        search.improve(scope, self._params.thorough, self._budget.until(Phase.SEARCHING))
        return _Searched(search, scope, line)

    def _chosen(self, searched: _Searched) -> Layout:
        """The fastest line, or one that is as good and changes less of today's."""
        search, scope, known = searched
        best = self._chooser.fastest(search, scope, known, self._budget.until(Phase.SIMPLIFYING))
        if self._chooser.today and search.within(scope):
            self._budget.report(0.6, "Leaving out needless moves")
            most_cycle = search.fastest(scope)[0].cycle * (1 + WORTH_A_CHANGE)
            fewest_moves(search, scope, most_cycle, self._budget.until(Phase.SIMPLIFYING))
        return self._chooser.nearest_today(best, search, scope)

    def _baselines(self, line: Layout, search: Search) -> Baselines:
        self._budget.report(0.7, "Balancing the lines to compare with")
        return self._balancer.baselines(line, search, self._chooser.sample_for(line))

    def _allows(self, scope: Scope, layout: Layout) -> bool:
        return scope.holds(layout, self._numbering.moves(layout)) and self._numbering.is_valid(layout)

    def _compared(self, searched: _Searched) -> tuple[Layout, Baselines]:
        """The chosen line and its baselines. A baseline that is better sends the search on from there."""
        search, scope, _ = searched
        chooser = self._chooser
        line = self._chosen(searched)
        baselines = self._baselines(line, search)
        rivals = [layout for layout in (baselines.balanced, baselines.bowl) if self._allows(scope, layout)]
        to_beat = min((tried.cycle for tried in search.within(scope)), default=0.0)
        if min((search.add(layout).cycle for layout in rivals), default=math.inf) < to_beat:
            search.improve(scope, self._params.glance, self._budget.until(Phase.COMPARING))
            line = self._chosen(searched)
            baselines = self._baselines(line, search)
        balanced = baselines.balanced
        is_familiar = not chooser.today and self._allows(scope, balanced)
        if is_familiar and chooser.is_as_good(balanced, line, chooser.sample_for(line)):
            line = balanced
        return line, baselines

    def _confirmed(self, line: Layout, baselines: Baselines, scope: Scope) -> Layout:
        """The chosen line, unless the fresh replications show that it is no gain over today's, or that a
        baseline beats it."""
        chooser = self._chooser
        sample = chooser.report_sample_for(line)
        for baseline in (baselines.balanced, baselines.bowl):
            is_beaten = (
                not chooser.is_as_good(line, baseline, sample) and sample.gain(baseline, over=line).low > 0
            )
            stays_in_takt = chooser.keeps_takt(baseline) or not chooser.keeps_takt(line)
            if is_beaten and stays_in_takt and self._allows(scope, baseline):
                line = baseline
        today = chooser.todays_within(scope)
        if today and chooser.is_as_good(today, line, chooser.report_sample_for(line)):
            line = today
        if broken := violations(self._instance, line):
            raise RuntimeError(f"The search returned an invalid line for {self._instance.name}: {broken[0]}")
        return line

    def _with_alternatives(self, design: Design, searched: _Searched) -> Design:
        """The design with what other limits would give. Given stations leave no such choice."""
        if isinstance(self._goal, Stations):
            return design
        self._budget.report(0.85, "Trying more workplaces and buffers")
        search, scope, _ = searched
        line = design.recommended.layout
        budget = self._budget
        staffing = None
        more_buffers = None
        fixed_time_people = self._fixed_time_people
        if isinstance(self._goal, Takt):
            staffing = self._staffing(search)
            if not fixed_time_people:
                fixed_time_people = alternatives.people_with_fixed_times(
                    line, scope, search, self._request, budget
                )
            if line.people > (self._people_bound or 0):
                stop = budget.until(Phase.ALTERNATIVES, share=0.5)
                more_buffers = alternatives.with_more_places(line, scope, staffing, self._chooser, stop)
        bound = people_for(self._work, staffing.target) if staffing else line.people
        stop = budget.until(Phase.ALTERNATIVES)
        more_parallel = alternatives.with_more_workplaces(
            line, scope, search, self._chooser, stop, staffing, bound
        )
        return replace(
            design,
            fixed_time_people=fixed_time_people,
            more_buffers=more_buffers,
            more_parallel=more_parallel,
        )

    def _notes(self, line: Layout, baselines: Baselines, sample: Sample) -> list[str]:
        """All that limits how far the design can be trusted."""
        notes = list(self._first_notes)
        if today := self._chooser.today:
            for rule in violations(self._instance, today)[:_BROKEN_RULES_NAMED]:
                notes.append(f"Today's line breaks a rule. {rule}")
        for warning in (sample.run(line).warning, sample.length.warning("A longer run was not affordable.")):
            if warning:
                notes.append(warning)
        if not baselines.proved:
            notes.append("The balanced line and the bowls are the best found; not all were proved optimal.")
        if violations(self._instance, baselines.balanced):
            notes.append("The balanced line under Compare needs more machines than are allowed.")
        return notes

    def run(self) -> tuple[Design, Sample]:
        """Find the best line for the goal. Return the design, and the sample on which its lines
        were measured.

        Raises:
            BowlineError: No line was found that keeps the rules and the limits.
        """
        goal = self._goal
        if isinstance(goal, Takt):
            searched = self._for_takt(goal, people_for(self._work, goal.time))
            asked_people = 0
        else:
            searched = self._for_people(goal.count)
            asked_people = goal.count
        line, baselines = self._compared(searched)
        self._budget.report(0.8, "Measuring on fresh replications")
        line = self._confirmed(line, baselines, replace(searched.scope, people=asked_people or line.people))
        if line == self._chooser.today:
            baselines = self._baselines(line, searched.search)

        today = self._chooser.today
        sample = self._chooser.report_sample_for(line)
        layouts = {TODAY: today, BALANCED: baselines.balanced, BOWL: baselines.bowl, RECOMMENDED: line}
        design = Design(
            instance=self._instance,
            request=self._request,
            lines={
                name: sample.measured(layout, baselines.balanced)
                for name, layout in layouts.items()
                if layout
            },
            bowl_beta=baselines.beta,
            gain_over_bowl=sample.gain(line, over=baselines.bowl),
            gain_over_today=sample.gain(line, over=today) if today else None,
            fixed_time_people=None,
            people_lower_bound=self._people_bound,
            max_parallel=goal.max_parallel,
            spare_people=max(0, asked_people - line.people),
            cut_short=False,
            notes=(),
        )
        design = self._with_alternatives(design, searched)
        notes = self._notes(line, baselines, sample)
        if line.people > searched.scope.people:
            notes.append(
                f"Today's line has more people than it needs: {searched.scope.people} can make as much."
            )
        if self._budget.cut_short:
            notes.append("The time limit cut the search short. More time may find a better line.")
        design = replace(
            design, cut_short=self._budget.cut_short, notes=tuple(notes), seconds=self._budget.spent
        )
        return design, sample
