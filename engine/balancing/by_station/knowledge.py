"""What is known about one set of capacities, from all the searches of it so far."""

import numpy as np

from engine.balancing.by_station import packing
from engine.balancing.by_station.bounds import PRICED, Bounds, Measures, bounds_for, measures_for
from engine.balancing.clock import uncounted
from engine.balancing.problem import NEVER, Direction, Problem


class Knowledge:
    """The measures for one set of capacities, and what searches from each end have proved about it.

    A search that is exhaustive up to some station knows the most time that the stations so far can hold.
    The search from the other end then knows how much it must have done before it gets to them.
    """

    def __init__(self, problems: tuple[Problem, Problem], capacities: np.ndarray) -> None:
        forwards = problems[Direction.FORWARDS]
        self._problems = problems
        self.capacities = (capacities, capacities[::-1].copy())  # [direction]
        self.largest_capacity = max(1, *capacities.tolist())
        self._measures = measures_for(forwards.fastest, capacities, self.largest_capacity)
        self.most_time_done = np.empty((2, len(capacities) + 1), np.int64)  # [direction, stations filled]
        self.forget_searches()
        self._wants_prices = len(forwards.times) == 1  # Mixed workers get none.

    def forget_searches(self) -> None:
        """Forget what searches have proved, and keep the measures."""
        self.most_time_done[:] = NEVER

    def bounds(self, direction: Direction) -> Bounds | None:
        """The bounds for a search in one direction, or None if they show that no line fits."""
        measures = self._measures
        if direction is Direction.BACKWARDS:
            measures = Measures(weight=measures.weight[:, ::-1].copy(), holds=measures.holds[:, ::-1].copy())
        most_time = self.most_time_done[direction.opposite, ::-1]
        return bounds_for(self._problems[direction], self.capacities[direction], measures, most_time)

    def add_prices(self, most_work: int, clock: np.ndarray) -> None:
        """Add the strongest measure, which is that of `packing`, if it takes no more than `most_work`."""
        times = self._problems[Direction.FORWARDS].fastest
        capacities = self.capacities[Direction.FORWARDS]
        if not self._wants_prices or packing.work_to_price(times, capacities) > most_work:
            return
        if self.bounds(Direction.FORWARDS) is None:
            return
        uncounted(clock, packing.load_knapsack)
        weight, holds = packing.priced_measure(times, capacities, clock)
        self._measures.weight[PRICED] = weight
        self._measures.holds[PRICED] = holds
        self._wants_prices = False
