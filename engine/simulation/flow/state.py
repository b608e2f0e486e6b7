"""A line in motion, in several replications side by side."""

import numpy as np

from engine.simulation.arrays import aligned
from engine.simulation.flow import parallel, serial

NO_TALLY = np.zeros((0, 0, 0))
_NONE_HELD = parallel.held_at((), 0)


class Flow:
    """The latest departures from a line's stations, from which the next ones follow. It starts empty.

    `history` is how many more items' departures to keep than the recursion needs.
    """

    def __init__(
        self, buffers: tuple[int, ...], workplaces: tuple[int, ...], lanes: int, history: int = 0
    ) -> None:
        self.lanes = lanes
        self.places = np.array([*buffers, 0], np.int64)
        ring = max(buffers, default=0) + 2 + history
        self.left = aligned((ring, len(workplaces) + 2, lanes), zeroed=True)
        self._is_parallel = max(workplaces) > 1
        self.held = parallel.held_at(workplaces, lanes) if self._is_parallel else _NONE_HELD
        self.items = 0
        """How many have left."""

    def advance(self, times: np.ndarray, launched: np.ndarray, tally: np.ndarray = NO_TALLY) -> None:
        """Launch more items. `launched` has their variants by [item, replication], and `times` is as
        `parallel.advance` takes it, with room for at least as many."""
        if self._is_parallel:
            parallel.advance(times, launched, self.places, self.items, self.left, self.held, tally)
        else:
            serial.advance(times[0, : len(launched)], self.places, self.items, self.left, tally)
        self.items += len(launched)

    @property
    def latest(self) -> np.ndarray:
        """Each station's latest departure, by [station, replication]."""
        return self.left[(self.items - 1) % len(self.left), 1:-1]

    def start_clocks(self, took: np.ndarray, tally: np.ndarray) -> None:
        """Begin to measure the time that each lane `took`, and each station's SPAN in `tally`."""
        self._read_clocks(-1.0, took, tally)

    def stop_clocks(self, took: np.ndarray, tally: np.ndarray) -> None:
        """End what `start_clocks` began."""
        self._read_clocks(1.0, took, tally)

    def _read_clocks(self, sign: float, took: np.ndarray, tally: np.ndarray) -> None:
        """One workplace of a station is tallied up to its latest departure, and each other up to
        its finish."""
        serial.read_clocks(self.left, self.items, sign, took, tally)
        if self._is_parallel:
            stations = np.repeat(np.arange(len(self.places)), np.diff(self.held.first))
            np.add.at(tally[serial.SPAN], stations, sign * self.held.finish)

    @property
    def departures(self) -> np.ndarray:
        """All so far, by [item, station, replication], if the history holds them."""
        return self.left[: self.items, 1:-1]
