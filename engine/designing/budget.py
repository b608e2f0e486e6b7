"""How a design's time limit is shared out, and its progress told.

Searches are limited by work, so they repeat for a seed. The time limit only cuts them short.
"""

import time
from collections.abc import Callable
from enum import Enum

from engine.designing.search.stopping import Stop
from engine.model import Balance

Progress = Callable[[float, str], None]
"""Called with the share done, from 0 to 1, and what is going on."""

_SEARCH_SHARE = 0.9  # The rest of a split's time is for choosing among its finalists.
_CUT_SOLVE = 0.97  # A solve that takes this much of its time was stopped by the clock.
_LEAST_FOR_A_QUESTION = 0.06
_SPARE_FOR_A_QUESTION = 0.3


class Phase(float, Enum):
    """The phases of a design, each with the share of the time limit by which it ends.

    What follows the last is the final measurement.
    """

    STAFFING = 0.3
    SCREENING = 0.35
    SEARCHING = 0.75
    CHOOSING = 0.85


class Solve(float, Enum):
    """The kinds of exact solve, each with the share that it may take of the time left for searching."""

    LEVEL = 1 / 4
    FEWEST_STATIONS = 1 / 6
    BOWL = 1 / 12
    SCREEN = 1 / 20


def ignore_progress(share: float, doing: str) -> None:
    """The `Progress` of a caller who does not want to know."""


def question_seconds(time_limit: float, spent: float) -> float:
    """The time for each question: part of what the design left of its limit, or else a little more."""
    return max(_LEAST_FOR_A_QUESTION * time_limit, _SPARE_FOR_A_QUESTION * (time_limit - spent))


class Budget:
    """A time limit that starts now. It makes the searches' stopping rules, and notes if any was used."""

    def __init__(self, seconds: float, progress: Progress = ignore_progress) -> None:
        self._started = time.perf_counter()
        self._seconds = seconds
        self._progress = progress
        self._share_shown = 0.0
        self.cut_short = False

    @property
    def spent(self) -> float:
        """The seconds since the start."""
        return time.perf_counter() - self._started

    def _left_for_searching(self) -> float:
        return max(0.0, Phase.SEARCHING * self._seconds - self.spent)

    def _is_past(self, seconds: float) -> bool:
        if self.spent < seconds:
            return False
        self.cut_short = True
        return True

    def is_spent(self, phase: Phase = Phase.SEARCHING) -> bool:
        """Whether a phase's time is up. Ask only where a yes leaves work undone, since it sets
        `cut_short`."""
        return self._is_past(phase * self._seconds)

    def stop_after(self, share: float = 1.0) -> Stop:
        """The rule that ends a search once it has had a share of the time that is left for searching."""
        end = self.spent + _SEARCH_SHARE * share * self._left_for_searching()
        return lambda: self._is_past(end)

    def solve(self, kind: Solve, solver: Callable[..., Balance]) -> Balance:
        """Call `solver` with the `seconds` that such a solve may take."""
        seconds = kind * self._left_for_searching()
        balance = solver(seconds=seconds)
        if balance.seconds >= _CUT_SOLVE * seconds:
            self.cut_short = True
        return balance

    def report(self, share: float, doing: str) -> None:
        """Tell of the progress. The share that is told never falls."""
        self._share_shown = max(self._share_shown, share)
        self._progress(self._share_shown, doing)
