"""A fast, repeatable estimate of a line's mean cycle, from its stations' means and deviations alone."""

import copy
import math
from typing import NamedTuple, Self

import numpy as np

from engine import limits
from engine.designing.request import Request
from engine.designing.sample import least_length
from engine.designing.search import sampled
from engine.designing.search.lanes import LANES
from engine.designing.search.repairs import task_repairs, workplace_repairs
from engine.designing.search.sampled import ITEMS_BETWEEN_CHECKS, Draws, Flow, Run
from engine.model import Instance, Layout
from engine.model.sequence import Given, Random, period_of
from engine.simulation.arrays import aligned

_WHOLE_ROUNDS = 60
"""So many items are a whole number of rounds for a station with up to six workplaces."""
_LONGEST_SHORT_WARMUP = 300
_ITEMS_OVER_WARMUP = 3
_NO_LAUNCHES = np.empty((0, LANES), np.float32)


class TaskMoments(NamedTuple):
    """The means and variances of an instance's tasks, by [task, worker, variant]."""

    means: np.ndarray
    variances: np.ndarray

    def scaled(self, by_task: np.ndarray) -> "TaskMoments":
        """The moments if each task's time were multiplied by a factor."""
        factors = by_task[:, None, None]
        return TaskMoments(self.means * factors, self.variances * factors**2)


def size_to_rank(like: Layout) -> int:
    """The least size of a sample that tells lines of this size apart. A long line is slow to settle."""
    warmup = min(24 + 2 * (like.length + sum(like.buffers)), _LONGEST_SHORT_WARMUP)
    return _ITEMS_OVER_WARMUP * warmup * LANES * like.length


def _spans(like: Layout, size: int, settled_after: int) -> tuple[int, int]:
    """The items of the warm-up and those that are measured, for a sample of about `size` station times."""
    affordable = size // (LANES * like.length)
    wanted = max(least_length(like.length, sum(like.buffers))[0], settled_after)
    checks = max(1, min(wanted, affordable // _ITEMS_OVER_WARMUP) // ITEMS_BETWEEN_CHECKS)
    warmup = checks * ITEMS_BETWEEN_CHECKS
    measured = max(2 * warmup, affordable - warmup)
    period = math.lcm(_WHOLE_ROUNDS, 2 * period_of(like.sequence))
    if period > 2 * measured:
        period = math.lcm(ITEMS_BETWEEN_CHECKS, 2 * period_of(like.sequence))
    return warmup, math.ceil(measured / period) * period


def _as_pool(values: np.ndarray) -> np.ndarray:
    """Values over and over, so that a run may begin at any of them and never reach the end."""
    return np.tile(values.astype(np.float32), 3)


class Evaluator:
    """Estimates the cycle times of many lines on one fixed sample, so that even tiny differences are real.

    Args:
        like: The sample's length suits lines of about this size, with sequences up to twice as long.
        size: About how many station times each estimate simulates.
        settled_after: A longer warm-up than usual, which is used as far as `size` allows.
    """

    def __init__(
        self, instance: Instance, request: Request, like: Layout, size: int, settled_after: int = 0
    ) -> None:
        times = request.times_of(instance)
        means, sds = times.table()
        self.tasks = TaskMoments(means, sds**2)
        self.shares = np.array([variant.share for variant in instance.variants] or [1.0])

        self._most_workplaces = max(limits.STATIONS, instance.today.people if instance.today else 0)
        warmup, self._measured = _spans(like, size, settled_after)
        self.size = (warmup + self._measured) * LANES * like.length
        """The number of station times in one estimate."""
        rng = request.stream(instance, "search", size)
        # Replications come in pairs, of which the second has the first one's draws with the other sign.
        z = rng.standard_normal(self._measured * LANES // 2)
        z /= np.sqrt((z**2).mean())
        self._draws = Draws(
            pool=_as_pool(np.column_stack([z, -z]).ravel()),
            repair_pool=_as_pool(workplace_repairs(instance, like.people, self._measured * LANES, rng)),
            starts=self._starts(rng),
            warmup=warmup,
            items=warmup + self._measured,
            skewed=not times.distribution.is_normal,
            launches=self._shuffled(warmup, rng) if isinstance(like.sequence, Random) else _NO_LAUNCHES,
        )
        self._repairs = task_repairs(instance, warmup, self._measured, LANES, rng)

    def _starts(self, rng: np.random.Generator) -> np.ndarray:
        """Where each station or workplace begins to read a pool. Even places keep the pairs of
        replications."""
        return 2 * rng.integers(self._measured * LANES // 2, size=self._most_workplaces)

    def redrawn(self, rng: np.random.Generator) -> Self:
        """The same evaluator with other draws of the times, so that a long search cannot learn its luck."""
        other = copy.copy(self)
        other._draws = self._draws._replace(starts=self._starts(rng))
        return other

    def _shuffled(self, warmup: int, rng: np.random.Generator) -> np.ndarray:
        """Variants in random order, and among the measured items in their exact proportions."""
        fractions = []
        for items in (warmup, self._measured):
            fractions.append((rng.permutation(items * LANES) + 0.5) / (items * LANES))
        variants = np.searchsorted(self.shares.cumsum()[:-1], np.concatenate(fractions))
        return variants.astype(np.float32).reshape(-1, LANES)

    def run_of(self, layout: Layout, tasks: TaskMoments | None = None) -> Run:
        """A line as the kernels take it, with its stations' moments. With `tasks`, as if its
        tasks had those."""
        means, variances = tasks or self.tasks
        length = layout.length
        rows = layout.people + sum(layout.buffers) + 1
        lanes = aligned((2 * rows + length, LANES), np.float32, zeroed=True)
        flow = Flow(
            clocks=lanes[:rows].ravel(),
            variants=lanes[rows : 2 * rows],
            delays=lanes[2 * rows :],
            marks=np.empty((length + 1, 4), np.int64),
            course=np.full((2, self._draws.items // ITEMS_BETWEEN_CHECKS), np.inf),
        )
        run = Run(
            draws=self._draws,
            repairs=self._repairs,
            task_means=means,
            task_variances=variances,
            shares=self.shares,
            stations=np.array(layout.stations, np.int64),
            workers=np.array(layout.workers, np.int64),
            buffers=np.array((*layout.buffers, 0), np.int64),
            workplaces=np.array(layout.workplaces, np.int64),
            order=np.array(
                layout.sequence.variants if isinstance(layout.sequence, Given) else (0,), np.int64
            ),
            moments=sampled.StationMoments(*np.empty((2, length, len(self.shares)))),
            flow=flow,
        )
        sampled.add_up(run)
        return run

    def cycle(self, layout: Layout, tasks: TaskMoments | None = None) -> float:
        """A line's mean time between two items. With `tasks`, as if its tasks had those moments."""
        return sampled.cycle(self.run_of(layout, tasks))
