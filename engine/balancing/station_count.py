"""The fewest stations that keep within a cycle time."""

import bisect

import numpy as np

from engine import limits
from engine.balancing import clock as clocks
from engine.balancing.cycle_time import capacities_for
from engine.balancing.first_line import LEAST_SECONDS
from engine.balancing.grouping import MOST_NAMED
from engine.balancing.prepared import PreparedInstance
from engine.balancing.probing import MOST_EFFORT, Prober
from engine.balancing.problem import FOUND, IMPOSSIBLE, Assignment
from engine.errors import BowlineError, quoted
from engine.model import Instance, profile
from engine.model.records import LAST


def stations_named(instance: Instance) -> int:
    """The length of line that has every station which some task lists by its number. 0 if none does."""
    listed = (station for task in instance.task_records for station in task.allowed)
    return max((station + 1 for station in listed if station >= 0), default=0)


def is_tied_to_last(instance: Instance) -> bool:
    """Whether any task lists the last station. A line may then be too long for the rules."""
    return any(LAST in task.allowed for task in instance.task_records)


class StationCountSearch:
    """The search for the fewest stations at a given cycle time.

    It probes the lengths that are still open: those not ruled out, and shorter than the best line so far.

    A profile one station longer is the same profile with a station added in the middle, which may stay
    empty. So if some length has no line, no shorter one has, and the lengths are called nested. That fails
    only when a bowl meets tasks tied to stations, or a task is tied to the last station. Every length must
    then be probed by itself.
    """

    def __init__(self, prepared: PreparedInstance, cycle_time: float, beta: float, clock: np.ndarray) -> None:
        self._prepared = prepared
        self._cycle_ticks = cycle_time / prepared.tick
        self._beta = beta
        self._clock = clock
        instance = prepared.instance
        self._has_tied_tasks = any(task.allowed for task in instance.task_records)
        self._nested = not self._has_tied_tasks or (beta == 1 and not is_tied_to_last(instance))
        longest = min(len(prepared.order) + stations_named(instance), limits.STATIONS)
        self._open_lengths = list(range(1, longest + 1))
        self._prober: Prober | None = None
        self._best: Assignment | None = None

    @property
    def lower_bound(self) -> int:
        """A proved lower bound on the number of stations."""
        if self._open_lengths:
            return self._open_lengths[0]
        return len(self.best_line().workers)

    def run(self) -> None:
        """Search until no length is open, or the clock stops the search."""
        self._drop_too_short()
        self._first_pass()
        for effort in range(1, MOST_EFFORT):
            for length in reversed(self._open_lengths):
                if clocks.is_over(self._clock):
                    return
                if length not in self._open_lengths:  # An earlier probe of this round has closed it.
                    continue
                outcome = self._probe(length, effort, self._clock)
                if outcome != FOUND and self._nested:
                    break

    def best_line(self) -> Assignment:
        """The line with the fewest stations so far.

        Raises:
            BowlineError: There is none.
        """
        if self._best is not None:
            return self._best
        instance = self._prepared.instance
        if self._open_lengths:
            message = "no line was found in the time limit at this cycle time"
        else:
            message = f"no line of up to {limits.STATIONS:,} stations exists at this cycle time"
        tied = [quoted(task.id) for task in instance.task_records if task.allowed]
        if tied:
            message += f", given the stations allowed for task {', '.join(tied[:MOST_NAMED])}"
        raise BowlineError(f"{instance.name}: {message}.")

    def _alphas_and_capacities(self, length: int) -> tuple[np.ndarray, np.ndarray]:
        alphas = np.array(profile(length, self._beta))
        return alphas, capacities_for(alphas, self._cycle_ticks, self._prepared.most_ticks)

    def _may_fit(self, length: int) -> bool:
        """Whether the bounds, with no search, leave a line of this length possible."""
        alphas, capacities = self._alphas_and_capacities(length)
        if capacities.sum() < self._prepared.fastest.sum():
            return False
        return Prober(self._prepared, alphas, self._clock).may_fit(capacities)

    def _drop_too_short(self) -> None:
        """Raise the lower bound by the bounds alone, since a probe that ends undecided rules nothing out."""
        if self._nested:
            first_possible = bisect.bisect_left(self._open_lengths, True, key=self._may_fit)
            del self._open_lengths[:first_possible]
        while self._open_lengths and not self._may_fit(self._open_lengths[0]):
            del self._open_lengths[0]

    def _first_pass(self) -> None:
        """Find a short line at the least effort: by bisection if lengths are nested, or else from the least.

        This is cheap. It has a clock of its own, so that even a short time limit leaves a line to return.
        """
        clock = clocks.start(LEAST_SECONDS)
        untried = self._open_lengths
        while untried and not clocks.is_over(clock):
            length = untried[len(untried) // 2] if self._nested else untried[0]
            if self._probe(length, 0, clock) != FOUND:
                untried = [other for other in untried if other > length]
            untried = [other for other in untried if other in self._open_lengths]

    def _probe(self, length: int, effort: int, clock: np.ndarray) -> int:
        """Look for a line of one length, close the lengths that the outcome settles, and return it."""
        alphas, capacities = self._alphas_and_capacities(length)
        if self._prober is None or len(self._prober.alphas) != length:
            self._prober = Prober(self._prepared, alphas, clock)
        self._prober.clock = clock
        result = self._prober.probe(capacities, effort)
        if result.outcome == FOUND:
            self._best = self._without_empty_stations(result.assignment)
            self._open_lengths = [other for other in self._open_lengths if other < len(self._best.workers)]
        elif result.outcome == IMPOSSIBLE and self._nested:
            self._open_lengths = [other for other in self._open_lengths if other > length]
        elif result.outcome == IMPOSSIBLE:
            self._open_lengths = [other for other in self._open_lengths if other != length]
        return result.outcome

    def _without_empty_stations(self, assignment: Assignment) -> Assignment:
        """Remove the empty stations that a line can lose and stay valid.

        In a bowl that is none, since the capacities depend on the length. With tasks tied to station
        numbers it is those at the end only.
        """
        if self._beta != 1:
            return assignment
        station_of = assignment.stations
        if not self._has_tied_tasks:
            _, station_of = np.unique(station_of, return_inverse=True)
        return Assignment(stations=station_of, workers=assignment.workers[: station_of.max() + 1])
