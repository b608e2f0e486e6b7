"""Improves a set of starting lines under common random numbers."""

import functools
import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.balancing.check import violations
from engine.balancing.grouping import groups_of
from engine.designing.search import buffers as buffering
from engine.designing.search import neighbours, surrogate
from engine.designing.search.annealing import Schedule, anneal
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import SearchParams
from engine.designing.search.stopping import Stop
from engine.model import Instance, Layout, moves_between
from engine.model.sequence import period_of
from engine.simulation.times.bits import words_of

ANY_NUMBER = limits.TASKS
"""As a limit on moves, this is no limit."""
_EVERY_LIMIT_UP_TO = 12
_LIMIT_GROWTH = 1.3


class _Tried(NamedTuple):
    cycle: float
    moves: int
    layout: Layout


def _limits_up_to(most: int) -> list[int]:
    """The limits on moves to search under: each small one, and then ever wider steps."""
    move_limits = [0]
    while move_limits[-1] < most:
        last = move_limits[-1]
        following = last + 1 if last < _EVERY_LIMIT_UP_TO else int(last * _LIMIT_GROWTH)
        move_limits.append(min(most, following))
    return move_limits


class Search:
    """Looks for faster lines with the stations and workplaces of `starts`, and remembers all that it tries.

    Each round fits a surrogate at one good line, anneals on it, and simulates what that proposes. The
    surrogate knows little of sequences, stoppages and overtaking. So a line that is not plain also takes a
    short random walk in each round, on which every step is simulated.

    `most_moves` is everywhere the most tasks that may stand at another station than today's.
    """

    def __init__(
        self,
        instance: Instance,
        evaluator: Evaluator,
        starts: Sequence[Layout],
        *,
        rng: np.random.Generator,
        stop: Stop,
        params: SearchParams,
    ) -> None:
        request = evaluator.request
        self._instance = instance
        self._evaluator = evaluator
        self._starts = starts
        self._rng = rng
        self._stop = stop
        self._params = params
        self._groups = groups_of(instance)
        self._stations = starts[0].length
        self._annealer_words = words_of(rng.spawn(1)[0])
        self._tasks = surrogate.task_arrays(instance, self._groups, evaluator, self._stations)
        self._period = period_of(starts[0].sequence)
        self._chooses_sequence = request.sequence is None and self._period > 1
        self._walks = not request.times_of(instance).on(starts[0]).is_plain
        self._tried: dict[tuple[object, ...], _Tried] = {}
        for layout in starts:
            self.cycle(layout)

    def moves(self, layout: Layout) -> int:
        """The tasks that stand at another station than today's. Without a line today there are none."""
        today = self._instance.today
        return moves_between(today, layout) if today else 0

    def cycle(self, layout: Layout, most: float = math.inf) -> float:
        """A line's estimated cycle time, or infinity if one station alone takes more than `most`.

        Lines whose stations have the same moments and the same stoppages count as one: that with the
        fewest moves.
        """
        evaluator = self._evaluator
        moments = evaluator.moments(layout)
        if most < math.inf:
            loads = moments.means @ evaluator.shares
            if (loads > most * np.array(layout.workplaces)).any():
                return math.inf
        stopping_stations = tuple(layout.stations[task] for task in evaluator.repairs.tasks)
        key = (np.array(moments, np.float32).tobytes(), layout.buffers, layout.sequence, stopping_stations)
        moves = self.moves(layout)
        known = self._tried.get(key)
        if not known:
            self._tried[key] = _Tried(evaluator.cycle(layout, moments), moves, layout)
        elif moves < known.moves:
            self._tried[key] = _Tried(known.cycle, moves, layout)
        return self._tried[key].cycle

    def best(self, count: int, most_moves: int = ANY_NUMBER) -> list[Layout]:
        """The fastest lines so far, the fastest first. Of equally fast ones, that with fewer
        moves is first."""
        within = (tried for tried in self._tried.values() if tried.moves <= most_moves)
        fastest = heapq.nsmallest(count, within, key=lambda tried: (tried.cycle, tried.moves))
        return [tried.layout for tried in fastest]

    def frontier(self) -> list[Layout]:
        """The lines that are faster than all with fewer moves, in the order of their moves."""
        frontier: list[_Tried] = []
        for tried in sorted(self._tried.values(), key=lambda tried: (tried.moves, tried.cycle)):
            if not frontier or tried.cycle < frontier[-1].cycle:
                frontier.append(tried)
        return [tried.layout for tried in frontier]

    def _schedule(self, cycle: float, most_moves: int) -> Schedule:
        params = self._params
        tasks = len(self._groups.times)
        is_limited = most_moves < ANY_NUMBER
        decades = params.temperature_decades_with_a_limit if is_limited else params.temperature_decades
        hot = cycle * 10 ** self._rng.uniform(-decades, 0) / tasks
        return Schedule(
            hot=hot,
            cold=min(hot, cycle * params.final_temperature / self._stations),
            steps=min(max(params.steps_per_task * tasks, params.fewest_steps), params.most_steps),
            most_moves=most_moves,
            price=cycle * 10 ** self._rng.uniform(*params.price_decades) if is_limited else 0.0,
        )

    def propose(self, layout: Layout, most_moves: int = ANY_NUMBER) -> Layout:
        """The best line of a few anneals, each from the best so far."""
        params = self._params
        group_of = self._groups.of
        cycle = self.cycle(layout)
        slopes = surrogate.slopes_at(layout, cycle, self._evaluator, self._stop)
        best = layout
        for _ in range(params.anneals_per_round):
            if self._stop():
                break
            start = np.zeros(len(self._groups.times), np.int64)
            start[group_of] = best.stations
            model = surrogate.fitted(layout, slopes, params, self._rng)
            schedule = self._schedule(cycle, most_moves)
            workers = np.array(best.workers, np.int64)
            finds = anneal(
                self._tasks, model, schedule, params.step_odds, start, workers, self._annealer_words
            )
            proposed = [
                replace(layout, stations=tuple(stations[group_of].tolist()), workers=tuple(workers.tolist()))
                for stations, workers in finds
            ]
            # A line within the limit beats any beyond it. Among those beyond it, the nearest wins.
            best = min(
                [best, *proposed], key=lambda line: (max(self.moves(line), most_moves), self.cycle(line))
            )
        return best

    def _rebuffered(self, layout: Layout) -> Layout:
        @functools.cache
        def cycle(buffers: buffering.Buffers) -> float:
            return math.inf if self._stop() else self.cycle(replace(layout, buffers=buffers))

        return replace(layout, buffers=buffering.improved(layout.buffers, cycle, self._stop))

    def _random_step(self, layout: Layout) -> Layout:
        params = self._params
        kind = self._rng.random()
        if kind < params.walk_sequence_odds and self._chooses_sequence:
            return neighbours.moved_launch(layout, self._period, self._rng)
        if kind > 1 - params.walk_buffer_odds and any(layout.buffers):
            return neighbours.moved_place(layout, self._rng)
        return neighbours.moved_tasks(layout, self._groups, params.step_odds.nearness, self._rng)

    def _walk(self, layout: Layout, most_moves: int) -> None:
        """Take Metropolis steps, at a temperature that differs from walk to walk."""
        params = self._params
        cycle = self.cycle(layout)
        temperature = params.walk_temperature * self._rng.random() ** 2 / len(self._groups.times)
        for _ in range(params.walk_steps):
            if self._stop():
                break
            step = self._random_step(layout)
            moves_tasks = step.stations != layout.stations
            if moves_tasks and (self.moves(step) > most_moves or violations(self._instance, step)):
                continue
            reached = self.cycle(step, most=cycle * params.walk_slack)
            if reached < cycle * (1 + temperature * self._rng.standard_exponential()):
                layout = step
                cycle = reached

    def _round(self, layout: Layout, most_moves: int) -> None:
        layout = self._rebuffered(self.propose(layout, most_moves))
        if self._walks:
            self._walk(layout, most_moves)

    def _undo_moves(self, layout: Layout) -> None:
        """Try each way to make one move less. The best few may want their buffer places elsewhere."""
        today = self._instance.today
        if not today or self.moves(layout) > _EVERY_LIMIT_UP_TO:
            return
        undone = neighbours.with_a_move_undone(layout, today, self._groups)
        valid = (line for line in undone if not self._stop() and not violations(self._instance, line))
        for line in heapq.nsmallest(self._params.runners_up, valid, key=self.cycle):
            self._rebuffered(line)

    def _resequence(self, most_moves: int) -> None:
        """Give the runners-up other sequences, since they may only have met the wrong one.

        Each tries those of the best lines, and then a few changes.
        """
        best_by_assignment = {
            line.stations: line for line in reversed(self.best(len(self._tried), most_moves))
        }
        sequences = dict.fromkeys(line.sequence for line in (*self._starts, *self.frontier()))
        for layout in heapq.nsmallest(self._params.runners_up, best_by_assignment.values(), key=self.cycle):
            if self._stop():
                return
            layout = min((replace(layout, sequence=sequence) for sequence in sequences), key=self.cycle)
            for _ in range(self._params.resequencing_steps):
                layout = min(layout, neighbours.moved_launch(layout, self._period, self._rng), key=self.cycle)

    def _elite(self, most_moves: int) -> list[Layout]:
        """The best few lines within a limit. If there are none, the one that comes nearest."""
        return self.best(self._params.elite, most_moves) or self.frontier()[:1]

    def run(
        self,
        rounds: int,
        most_moves: int = ANY_NUMBER,
        progress: Callable[[float], None] = lambda done: None,
    ) -> None:
        """Search for some rounds. Every other one begins at the next of the starts, until all
        have had one."""
        self._rebuffered(self._elite(most_moves)[0])
        if self._stations == 1:
            return
        for number in range(rounds):
            if self._stop():
                break
            progress(number / rounds)
            elite = self._elite(most_moves)
            layout = elite[int(self._rng.random() ** 2 * len(elite))]
            is_odd = number % 2 == 1
            if is_odd and number // 2 < len(self._starts):
                layout = replace(
                    self._starts[number // 2], buffers=elite[0].buffers, sequence=elite[0].sequence
                )
            elif is_odd and any(layout.buffers):
                # Loads and buffers can each be best for the other, and yet not best together.
                layout = neighbours.moved_place(layout, self._rng)
            self._round(layout, most_moves)

    def _start_from_above(self, limit: int) -> Layout:
        """The best line with just too many moves. Its neighbours with one move less are tried on the way."""
        above = [line for line in self.frontier() if self.moves(line) > limit]
        if not above:
            return self._elite(limit)[0]
        self._undo_moves(above[0])
        return above[0]

    def run_by_moves(self, most_moves: int, progress: Callable[[float], None] = lambda done: None) -> None:
        """Find the best line for each number of moves: with ever more allowed, and then ever fewer.

        Going up adds moves to a good line. Going down takes them from one, and so finds sets of moves that
        pay only together. The passes repeat, so that a search that is stopped has a whole curve.
        """
        if self._stations == 1:
            return
        move_limits = _limits_up_to(most_moves)
        passes = self._params.rounds_per_move_limit
        for number in range(passes):
            goes_down = number % 2 == 1
            for done, limit in enumerate(sorted(move_limits, reverse=goes_down)):
                if self._stop():
                    return
                progress((number + done / len(move_limits)) / passes)
                layout = self._start_from_above(limit) if goes_down else self._elite(limit)[0]
                if number >= passes // 2 and any(layout.buffers):  # For the reason given in `run`.
                    layout = neighbours.moved_place(layout, self._rng)
                self._round(layout, limit)
                if goes_down and self._chooses_sequence:
                    self._resequence(limit)
