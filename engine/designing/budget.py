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

_SHARE_FOR_A_SOLVE = 0.2
_CUT_SOLVE = 0.97  # A solve that takes this much of its time was stopped by the clock.
_FIXED_SECONDS_FOR_A_TASK = 0.0006
_QUESTIONS = 4
"""So many share what a design leaves of its time limit."""


class Phase(float, Enum):
    """The phases of a design, each with the share of the time limit by which it ends.

    The answer comes first, and the comparisons get what it leaves. The final measurement and the
    questions follow.
    """

    STAFFING = 0.56
    SEARCHING = 0.71
    SIMPLIFYING = 0.75
    COMPARING = 0.79
    ALTERNATIVES = 0.85


def ignore_progress(share: float, doing: str) -> None:
    """The `Progress` of a caller who does not want to know."""


def usable_seconds(time_limit: float, tasks: int) -> float:
    """The time limit, less what a long line takes to be measured and written out even when time is up."""
    return max(time_limit / 2, time_limit - _FIXED_SECONDS_FOR_A_TASK * tasks)


def question_seconds(time_limit: float, spent: float) -> float:
    """The time for each question, so that the design and all of them together keep to the limit."""
    return max(0.0, time_limit - spent) / _QUESTIONS


class Budget:
    """A time limit that starts now. It makes the searches' stopping rules, and notes if any was used."""

    def __init__(self, seconds: float, progress: Progress = ignore_progress) -> None:
        self._started = time.perf_counter()
        self._seconds = seconds
        self._progress = progress
        self._share_shown = 0.0
        self._doing = ""
        self.cut_short = False

    @property
    def spent(self) -> float:
        """The seconds since the start."""
        return time.perf_counter() - self._started

    def _left_until(self, phase: Phase) -> float:
        return max(0.0, phase * self._seconds - self.spent)

    def until(self, phase: Phase = Phase.SEARCHING, share: float = 1.0) -> Stop:
        """The rule that ends work once it has had a share of what is left of a phase.

        By default that is the search, which leaves time to measure what it finds. Ask the rule only where a
        yes leaves work undone, since that sets `cut_short`.
        """
        end = self.spent + share * self._left_until(phase)

        def is_past() -> bool:
            if self.spent < end:
                return False
            self.cut_short = True
            return True

        return is_past

    def solve(self, phase: Phase, solver: Callable[..., Balance]) -> Balance:
        """Call `solver` with the `seconds` that one solve may take in a phase."""
        seconds = _SHARE_FOR_A_SOLVE * self._left_until(phase)
        balance = solver(seconds=seconds)
        if balance.seconds >= _CUT_SOLVE * seconds:
            self.cut_short = True
        return balance

    def report(self, share: float = 0.0, doing: str = "") -> None:
        """Tell of the progress, which also lets the caller cancel. The share that is told never falls."""
        self._share_shown = max(self._share_shown, share)
        self._doing = doing or self._doing
        self._progress(self._share_shown, self._doing)
