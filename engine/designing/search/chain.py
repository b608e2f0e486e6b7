"""One round of the search: from a good line to a few that may be better. Rounds run side by side."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.designing.numbering import Numbering
from engine.designing.search import buffers as buffering
from engine.designing.search import surrogate
from engine.designing.search.annealing import Schedule, anneal
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import Range, SearchParams, StepOdds
from engine.designing.search.position import Slots
from engine.designing.search.pressure import Surrogate
from engine.designing.search.repairs import slowing_of
from engine.designing.search.scope import Scope
from engine.designing.search.slots import Board, Slot
from engine.designing.search.stopping import Stop
from engine.designing.search.walk import Stretch, Walk
from engine.model import Layout
from engine.model.sequence import Given
from engine.simulation.times.bits import words_of

_MOST_STEPS = 1_500_000
_STEPS_IN_ALL = 2_500_000
"""For one anneal, and for all of a round's explorations."""
_LOOKS_FOR_A_STEP = 500
_MOST_TIMES_FOR_SLOPES = 2e8
"""A line of more than about a hundred stations is refined on guessed surrogates."""
_MOST_WALK_TIMES = 2e10
_MOST_STRETCH_TIMES = 1e9
"""The station times that a walk, and one stretch of it, would simulate if it gave up no step."""
_LONGEST_DOUBLED = 12
_DOUBLING_ODDS = 0.3
_RUNNERS_UP = 4
_CLEARLY_BELOW = 0.999
_WORKER_ODDS = 0.7
_HOME_ODDS = 0.25


class Tried(NamedTuple):
    """A valid line, with its estimated cycle time and its moves from today's line."""

    cycle: float
    moves: int
    layout: Layout


class Start(NamedTuple):
    """Where a round begins. The line keeps the precedences."""

    layout: Layout
    explorations: int = 0
    """The fresh lines to look for first. A line that is not valid, or not within the scope, needs some."""
    section: range | None = None
    """If given, only these stations change."""


@dataclass(frozen=True)
class Tools:
    """What all rounds of one search share. None of it changes."""

    numbering: Numbering
    board: Board
    quick: Evaluator
    ranking: Evaluator
    params: SearchParams
    period: int
    """The items in the shortest launch sequence, or 1 if the search does not choose the sequence."""

    def needs_a_walk(self, layout: Layout) -> bool:
        """Whether a line has anything that the surrogate knows too little of."""
        instance = self.numbering.instance
        return bool(instance.variants or instance.task_stoppages or any(layout.buffers))

    def tried(self, layout: Layout) -> Tried:
        """Rank a valid line."""
        return Tried(self.ranking.cycle(layout), self.numbering.moves(layout), layout)


class Round:
    """One round, with random numbers of its own.

    It may first explore: anneal on guessed surrogates, with stations that open and close. It then refines the
    line on surrogates that are fitted to it. A line that is not plain also takes a simulated walk.
    """

    def __init__(self, tools: Tools, scope: Scope, effort: int, rng: np.random.Generator, stop: Stop) -> None:
        self._tools = tools
        self._board = tools.board
        self._params = tools.params
        self._scope = scope
        self._effort = effort
        self._rng = rng
        self._slowing = slowing_of(tools.numbering.instance)
        self._stop = stop
        self._words = words_of(rng.spawn(1)[0])
        self._quick = tools.quick.redrawn(rng)
        self._tasks = len(tools.board.groups.times)
        self._odds = StepOdds(
            workers=_WORKER_ODDS if tools.numbering.instance.workers else 0.0,
            home=_HOME_ODDS if scope.limits_moves else 0.0,
        )
        self._tried: dict[Layout, Tried] = {}

    def _power_of_ten(self, powers: Range) -> float:
        return 10 ** self._rng.uniform(*powers)

    def _ranked(self, layouts: list[Layout]) -> list[Layout]:
        """Rank some lines, and return those that are within the scope, the fastest first."""
        numbering = self._tools.numbering
        within = []
        for layout in layouts:
            layout = buffering.rebuffered(layout, self._scope.places)
            if layout not in self._tried:
                # The annealer keeps every rule, but a pin may fail once the stations are numbered anew.
                if numbering.pinned and not numbering.is_valid(layout):
                    continue
                self._tried[layout] = self._tools.tried(layout)
            if self._scope.holds(layout, self._tried[layout].moves):
                within.append(self._tried[layout])
        return [tried.layout for tried in sorted(dict.fromkeys(within), key=lambda tried: tried[:2])]

    def _best(self, layouts: list[Layout]) -> Layout | None:
        return next(iter(self._ranked(layouts)), None)

    def _schedule(self, cycle: float, temperature: float, steps: int) -> Schedule:
        """A stretch at one temperature, in which no fault is accepted."""
        scope = self._scope
        return Schedule(
            hot=temperature,
            cold=temperature,
            steps=steps,
            most_taken=steps,
            people=scope.people,
            most_moves=scope.moves,
            move_price=0.0,
            idle_price=0.0,
            fault_price=1e6 * cycle,
        )

    def _anneal(
        self,
        layout: Layout,
        row: list[Slot],
        slots: Slots,
        model: Surrogate,
        cycle: float,
        heat: Range,
        steps: int,
    ) -> list[Layout]:
        """Anneal once, and return the best lines met. Faults grow dearer as it cools."""
        params = self._params
        share = cycle / self._scope.people
        hot = share * self._power_of_ten(heat)
        temperatures = np.geomspace(
            hot, min(hot, share * 10**params.final_heat), params.stretches + 1
        ).tolist()
        schedule = self._schedule(cycle, hot, min(steps, _MOST_STEPS) // params.stretches + 1)
        if self._scope.limits_moves:
            schedule = schedule._replace(move_price=cycle * self._power_of_ten(params.move_price))
        else:
            schedule = schedule._replace(idle_price=share * params.idle_price)
        price = share * self._rng.uniform(*params.fault_price)
        annealer = self._board.annealer(layout, row, slots, self._words)
        for stretch in range(params.stretches):
            if stretch and self._stop():
                break
            schedule = schedule._replace(
                hot=temperatures[stretch], cold=temperatures[stretch + 1], fault_price=price * 2**stretch
            )
            anneal(annealer, model, schedule, self._odds)
        return self._board.finds_of(annealer, layout, row)

    def _has_room(self, layout: Layout, to_beat: float) -> bool:
        """Whether buffers or a sequence could take a line clearly below a cycle. None is faster
        than its fullest station."""
        loads = surrogate.loads_of(self._quick.run_of(layout), self._slowing, self._params)
        return loads.means.max() < _CLEARLY_BELOW * to_beat

    def _explore(self, layout: Layout, explorations: int, to_beat: float) -> Layout | None:
        """The best of a few fresh lines. It may be slower than `layout`, and still be worth refining."""
        params = self._params
        loads = surrogate.loads_of(self._quick.run_of(layout), self._slowing, params)
        steps = params.exploring_steps_per_task * self._tasks * self._effort
        finds = []
        for _ in range(min(explorations, max(params.explorations, _STEPS_IN_ALL // steps))):
            row = self._board.open_row(layout, self._scope, self._rng)
            model = surrogate.guessed(loads, len(row), params, self._rng)
            slots = self._board.slots_of(row)
            finds += self._anneal(layout, row, slots, model, loads.means.max(), params.exploring_heat, steps)
            if self._stop():
                break
        # The start's buffer places may not suit other stations, so each line is also tried with them spread.
        for find in finds[:]:
            if find.workplaces != layout.workplaces:
                finds.append(replace(find, buffers=(0,) * (find.length - 1)))
        ranked = self._ranked(finds)
        if not ranked or not self._tools.needs_a_walk(layout):
            return next(iter(ranked), None)
        # A runner-up may lack only its own buffers or sequence. Other splits of the people come first.
        best_of_split: dict[tuple[int, ...], Layout] = {}
        ranked = [find for find in ranked if self._has_room(find, to_beat)] or ranked
        for find in ranked:
            best_of_split.setdefault(find.workplaces, find)
        runners_up = list(dict.fromkeys([*best_of_split.values(), *ranked]))[:_RUNNERS_UP]
        return runners_up[int(self._rng.random() ** 2 * len(runners_up))]

    def _refine(self, layout: Layout, section: range) -> tuple[Layout, Surrogate]:
        """The best line of a few anneals on the same stations, and a surrogate that suits it."""
        params = self._params
        run = self._quick.run_of(layout)
        loads = surrogate.loads_of(run, self._slowing, params)
        slopes = None
        if layout.length * self._quick.size <= _MOST_TIMES_FOR_SLOPES:
            slopes = surrogate.slopes_at(run, loads, self._stop)
        steps = params.refining_steps_per_task * self._tasks * self._effort
        for _ in range(params.refinements):
            if slopes:
                model = surrogate.fitted(loads, slopes, params, self._rng)
            else:
                model = surrogate.guessed(loads, layout.length, params, self._rng)
            if self._stop():
                break
            row = self._board.fixed_row(layout)
            slots = self._board.slots_of(row, section)
            finds = self._anneal(layout, row, slots, model, loads.means.max(), params.refining_heat, steps)
            best = self._best([layout, *finds])
            if best and best.workplaces == layout.workplaces:
                layout = best
        return layout, model

    def _now_and_then_doubled(self, layout: Layout) -> Layout:
        """Two periods of a short sequence allow orders that one does not."""
        period = self._tools.period
        if not isinstance(layout.sequence, Given) or not 1 < period <= _LONGEST_DOUBLED // 2:
            return layout
        if self._rng.random() > _DOUBLING_ODDS:
            return layout
        order = layout.sequence.variants
        return replace(layout, sequence=Given(order * (2 * period // len(order))))

    def _walk(self, layout: Layout, model: Surrogate, section: range, effort: int) -> None:
        params = self._params
        cycle = self._tried[layout].cycle
        share = cycle / layout.people
        is_whole = len(section) == layout.length
        row = self._board.fixed_row(layout)
        filtering = self._schedule(
            cycle, share * self._power_of_ten(params.walk_filter_heat), _LOOKS_FOR_A_STEP
        )
        walk = Walk(
            self._now_and_then_doubled(layout) if is_whole else layout,
            self._board.groups.of,
            self._board.annealer(layout, row, self._board.slots_of(row, section), self._words),
            model,
            filtering._replace(most_taken=1),
            self._odds,
        )

        # Each kind of step is taken about as often as there are things for it to change.
        places = min(sum(layout.buffers[section[0] : section[-1]]), len(section))
        launches = self._tools.period * (self._tools.period - 1) if is_whole else 0
        choices = sum(station in section for station in layout.stations) + places + launches + 1
        steps = min(params.walk_steps_per_task * choices * effort, _MOST_WALK_TIMES / self._quick.size)
        stretches = max(params.walk_stretches, math.ceil(steps * self._quick.size / _MOST_STRETCH_TIMES))
        for temperature in np.linspace(share * self._power_of_ten(params.walk_heat), 0, stretches).tolist():
            if self._stop():
                break
            stretch = Stretch(
                steps=math.ceil(steps / stretches),
                temperature=temperature,
                slack=params.walk_slack * cycle,
                launch_odds=launches / choices,
                places_odds=places / choices,
            )
            reached = walk.take(stretch, self._quick.redrawn(self._rng))
            self._best([self._tools.numbering.tidied(reached)])

    def _is_worth_a_walk(self, layout: Layout, start: Layout, to_beat: float) -> bool:
        """Whether a line is near the best, or gets past a full station that holds the start back."""
        if self._tried[layout].cycle <= to_beat * (1 + self._params.worth_a_walk / layout.people):
            return True
        return self._has_room(layout, to_beat) and not self._has_room(start, to_beat)

    def run(self, start: Start, to_beat: float) -> list[Tried]:
        """Search from a start, and return all valid lines that were ranked.

        `to_beat` is the shortest cycle so far.
        """
        if start.explorations:
            layout = self._explore(start.layout, start.explorations, to_beat)
        else:
            layout = self._best([start.layout])
        if layout and layout.length > 1 and not self._stop():
            section = start.section or range(layout.length)
            layout, model = self._refine(layout, section)
            if self._tools.needs_a_walk(layout) and self._is_worth_a_walk(layout, start.layout, to_beat):
                # A fresh split of the people need only show its promise. If it does, it is polished later.
                is_fresh_split = start.explorations > 0 and layout.is_parallel
                self._walk(layout, model, section, effort=1 if is_fresh_split else self._effort)
        return list(self._tried.values())
