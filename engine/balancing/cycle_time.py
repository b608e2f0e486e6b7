"""The shortest cycle time of a line of given length, found by probing capacities with growing effort."""

import math

import numpy as np

from engine.balancing import clock as clocks
from engine.balancing.prepared import PreparedInstance
from engine.balancing.probing import MOST_EFFORT, Prober
from engine.balancing.problem import FOUND, IMPOSSIBLE, Assignment

_ROUNDING = 1e-14
"""The relative error of a cycle time, which is a load divided by an alpha."""
_JUST_BELOW = 1 - 4 * _ROUNDING
"""Multiplying a cycle time by this gives one that is shorter in spite of rounding."""
_SAME = 1 - 8 * _ROUNDING
"""Two cycle times count as equal if the shorter is at least this share of the longer."""
_FINEST_BISECTION = 1 + 1e-5
"""When the ends of a bisection are nearer than this ratio, it is quicker to ask for the least improvement."""
_WIDEST_BISECTION = 1.5
"""A first line may be far too slow, so bisection looks no further than this times the lower end."""
_LEAST_STRIDE = 1e-9
"""In ticks. Asking for a cycle time that is this much shorter is asking for any improvement at all."""
_FIRST_BOUND_EFFORT = 8
"""From this effort on, every other round also tries to raise the lower bound."""
_BOUND_DISCOUNT = 3
"""The probes that try to raise the lower bound get this many steps of effort less than the others."""
_BOUND_PROBES = 4
"""The most such probes in a round."""
_FIRST_WORK = 64
"""The stations times 2**effort come to about this at the first effort.

So short lines start at a higher effort. At a lower one, setting a search up costs more than running it.
"""


def capacities_for(alphas: np.ndarray, cycle_time: float, most_ticks: int) -> np.ndarray:
    """Each station's capacity at a cycle time that is given in ticks. None is above `most_ticks`."""
    return np.minimum(alphas * (cycle_time * (1 + _ROUNDING)), most_ticks).astype(np.int64)


def first_possible(alphas: np.ndarray, lower_bound: float) -> float:
    """The shortest cycle time from `lower_bound` on that whole-number loads can make. Both are in ticks."""
    loads = np.ceil(alphas * (lower_bound * (1 - _ROUNDING)))
    return float((loads / alphas).min())


class CycleTimeSearch:
    """The search for the shortest cycle time on a given number of stations.

    It closes the gap between a proved `lower_bound` and the `cycle_time` of the best `assignment` so far.
    Both are in ticks. Loads are whole numbers, so the only cycle times that matter are those at which some
    station's capacity grows by a tick.
    """

    def __init__(
        self, prepared: PreparedInstance, alphas: np.ndarray, first_line: Assignment, clock: np.ndarray
    ) -> None:
        self._prober = Prober(prepared, alphas, clock)
        self._alphas = alphas
        self._clock = clock
        self._most_ticks = prepared.most_ticks
        by_total_time = prepared.fastest.sum() / alphas.sum()
        by_longest_task = prepared.fastest.max() / alphas.max()
        self.lower_bound = float(max(by_total_time, by_longest_task))
        self.cycle_time = math.inf
        self._accept(first_line)

    @property
    def proved(self) -> bool:
        """Whether the best line is known to be optimal."""
        return self.lower_bound >= self.cycle_time * _SAME

    def run(self) -> None:
        """Search until the best line is proved optimal, or the clock stops the search."""
        if self._prober.branches_by_worker:
            first_effort = 0
        else:
            first_effort = (_FIRST_WORK // len(self._alphas)).bit_length()
        self._bisect(first_effort)
        for effort in range(first_effort + 2, MOST_EFFORT):
            self._shorten(effort)
            if not self._should_search(self.lower_bound, self.cycle_time):
                break
            if effort >= _FIRST_BOUND_EFFORT and effort % 2 == 0:
                self._raise_bound(effort - _BOUND_DISCOUNT)

    def smooth(self) -> None:
        """Replace the best line by the smoothest one that can be found within its cycle time."""
        smoothest = self._prober.smoothed(self.assignment, self._capacities(self.cycle_time))
        self._keep(smoothest, self._prober.loads(smoothest))

    def _capacities(self, cycle_time: float) -> np.ndarray:
        return capacities_for(self._alphas, cycle_time, self._most_ticks)

    def _keep(self, assignment: Assignment, loads: np.ndarray) -> None:
        self.assignment = assignment
        self.cycle_time = max((loads / self._alphas).tolist())

    def _accept(self, assignment: Assignment) -> None:
        """Make a new line the best one, and even it out, which often shortens its cycle time further."""
        self._keep(assignment, self._prober.loads(assignment))
        if not self._prober.mixed:
            loads = self._prober.descend(assignment, self._capacities(self.cycle_time))
            self._keep(assignment, loads)

    def _probe(self, target: float, effort: int) -> float | None:
        """Look for a better line with a cycle time of at most `target`.

        Returns None if there is one now. Otherwise it returns the next cycle time that is worth trying.
        """
        capacities = self._capacities(min(target, self.cycle_time * _JUST_BELOW))
        result = self._prober.probe(capacities, effort)
        if result.outcome == FOUND:
            self._accept(result.assignment)
            return None
        grows_at = np.where(capacities < self._most_ticks, (capacities + 1) / self._alphas, np.inf)
        next_target = float(grows_at.min())
        if result.outcome == IMPOSSIBLE:
            self.lower_bound = min(max(self.lower_bound, next_target), self.cycle_time)
        return next_target

    def _should_search(self, low: float, high: float) -> bool:
        """Whether there is a gap between two cycle times, and the clock allows more searching."""
        return low < high * _SAME and not clocks.is_over(self._clock)

    def _bisect(self, effort: int) -> None:
        """Halve the gap again and again. Any probe that finds no line moves the lower end, proved or not."""
        low = self.lower_bound
        while self._should_search(low * _FINEST_BISECTION, self.cycle_time):
            high = min(self.cycle_time, _WIDEST_BISECTION * low)
            next_target = self._probe(low + (high - low) / 2, effort)
            if next_target is not None:
                low = max(low, next_target)

    def _shorten(self, effort: int) -> None:
        """Ask for the least improvement, and then for ever larger ones as long as they are found."""
        stride = 0.0
        while self._should_search(self.lower_bound, self.cycle_time):
            previous = self.cycle_time
            target = max(previous - stride, self.lower_bound)
            improved = self._probe(target, effort) is None
            if improved:
                stride = 2 * (previous - self.cycle_time) if stride else _LEAST_STRIDE
            elif stride > _LEAST_STRIDE:
                stride = 0.0
            else:
                return

    def _raise_bound(self, effort: int) -> None:
        """Bisect for a cycle time that can be proved impossible. Any other outcome moves the upper end."""
        high = self.cycle_time
        for _ in range(_BOUND_PROBES):
            if not self._should_search(self.lower_bound, high):
                return
            target = (self.lower_bound + high) / 2
            self._probe(target, effort)
            if self.lower_bound <= target:
                high = target
            high = min(self.cycle_time, high)
