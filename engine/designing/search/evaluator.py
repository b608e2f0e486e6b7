"""A fast, repeatable estimate of a line's mean cycle, from its stations' means and deviations alone."""

import functools
import math
from typing import NamedTuple

import numpy as np

from engine.compiled import inner, kernel
from engine.designing.request import Request
from engine.designing.sample import least_length
from engine.designing.search.repairs import Repairs, plan_repairs
from engine.model import Instance, Layout
from engine.model.sequence import Given, LaunchSequence, Random, period_of
from engine.simulation.flow import parallel, serial
from engine.simulation.flow.state import NO_TALLY, Flow

_USUAL_SIZE = 200_000
_FEWEST_PAIRS = 4
"""Replications come in pairs, of which the second has the first one's draws with the opposite sign."""
_ITEMS_AT_ONCE = 10
_MOST_SKEW = 0.6


class StationMoments(NamedTuple):
    """The means and standard deviations of a line's stations, by [station, variant]."""

    means: np.ndarray
    sds: np.ndarray


class TaskMoments(NamedTuple):
    """The means and variances of a line's tasks with the workers that it gives them, by [task, variant]."""

    means: np.ndarray
    variances: np.ndarray

    def scaled(self, by_task: np.ndarray) -> "TaskMoments":
        """The moments if each task's time were multiplied by a factor."""
        return TaskMoments(self.means * by_task[:, None], self.variances * by_task[:, None] ** 2)


@inner
def _time(mean: float, sd: float, third_of_cv: float, z: float, skewed: bool) -> float:
    """A time from a normal draw. A skewed one is Wilson and Hilferty's cube, which is close to a
    gamma time."""
    root = 1 - third_of_cv * third_of_cv + third_of_cv * z
    return max(0.0, mean * root * root * root if skewed else mean + sd * z)


@inner
def _fill(
    z: np.ndarray,
    launched: np.ndarray,
    moments: StationMoments,
    thirds: np.ndarray,
    skewed: bool,
    times: np.ndarray,
) -> None:
    """Turn normal draws into times: for every variant if there is room, or else for each item's own."""
    means, sds = moments
    has_room_for_all = len(times) == means.shape[1]
    for version in range(len(times)):
        for item in range(len(z)):
            for s in range(len(means)):
                draws = z[item, s]
                out = times[version, item, s]
                if has_room_for_all:
                    mean = means[s, version]
                    sd = sds[s, version]
                    third = thirds[s, version]
                    for lane in range(len(out)):
                        out[lane] = _time(mean, sd, third, draws[lane], skewed)
                else:
                    for lane in range(len(out)):
                        v = launched[item, lane]
                        out[lane] = _time(means[s, v], sds[s, v], thirds[s, v], draws[lane], skewed)


@kernel
def _elapsed(
    z: np.ndarray,
    launched: np.ndarray,
    moments: StationMoments,
    skewed: bool,
    repairs: Repairs,
    warmup: int,
    buffers: np.ndarray,
    left: np.ndarray,
    held: parallel.Held,
    tally: np.ndarray,
) -> float:
    """The mean time that the measured items take, by the simulator's own recursions on the draws `z`."""
    is_parallel = len(held.finish) > 0
    thirds = np.empty_like(moments.sds)
    for s in range(len(thirds)):
        for v in range(thirds.shape[1]):
            thirds[s, v] = min(moments.sds[s, v] / (3 * moments.means[s, v] + 1e-300), _MOST_SKEW)
    times = np.empty((thirds.shape[1] if is_parallel else 1, _ITEMS_AT_ONCE, z.shape[1], z.shape[2]))
    began = 0.0
    repair = 0
    for first in range(0, len(z), _ITEMS_AT_ONCE):
        stop = first + _ITEMS_AT_ONCE
        if first == warmup:
            began = left[(first - 1) % len(left), -2].mean()
        _fill(z[first:stop], launched[first:stop], moments, thirds, skewed, times)
        while repair < len(repairs.item) and repairs.item[repair] < stop:
            source = repairs.source[repair]
            item = repairs.item[repair] - first
            length = repairs.length[repair] * repairs.scale[source]
            for version in range(len(times)):
                times[version, item, repairs.station[source], repairs.lane[repair]] += length
            repair += 1
        if is_parallel:
            parallel.advance(times, launched[first:stop], buffers, first, left, held, tally)
        else:
            serial.advance(times[0], buffers, first, left, tally)
    return left[(len(z) - 1) % len(left), -2].mean() - began


class Evaluator:
    """Estimates the cycle times of many lines on one fixed sample, so that even tiny differences are real.

    Args:
        like: It serves lines with these workplaces, and with sequences up to twice as long.
        size: About how many station times each estimate simulates.
        settled_after: A longer warm-up than usual, which is used as far as `size` allows.
    """

    def __init__(
        self,
        instance: Instance,
        request: Request,
        like: Layout,
        size: int = _USUAL_SIZE,
        settled_after: int = 0,
    ) -> None:
        self.request = request
        times = request.times_of(instance)
        self.means, sds = times.table()
        self.variances = sds**2
        """The means and the variances are by [task, worker, variant]."""
        self.shares = np.array([variant.share for variant in instance.variants] or [1.0])
        self._skewed = not times.distribution.is_normal

        warmup, measured = least_length(like.length, max(request.buffer_budget, sum(like.buffers)))
        warmup = max(warmup, min(settled_after, size // (4 * _FEWEST_PAIRS * like.length)))
        period = math.lcm(_ITEMS_AT_ONCE, 2 * period_of(like.sequence))
        self._warmup = warmup // _ITEMS_AT_ONCE * _ITEMS_AT_ONCE
        self._measured = math.ceil(max(measured, warmup) / period) * period
        items = self._warmup + self._measured
        pairs = max(_FEWEST_PAIRS, size // (items * like.length) // 8 * 4)

        rng = request.stream(instance, "search")
        z = rng.standard_normal((items, like.length, pairs))
        # Mirrored draws of exactly unit variance: no station is lucky in its mean or its spread.
        z /= np.sqrt((z[self._warmup :] ** 2).mean(axis=(0, 2), keepdims=True))
        self._z = np.concatenate([z, -z], axis=2)
        self.repairs = plan_repairs(instance, like, self._warmup, self._measured, 2 * pairs, rng)
        self._random_launches = self._shuffled(rng) if isinstance(like.sequence, Random) else np.empty(0)
        self._launches = functools.lru_cache(maxsize=4)(self._launches_for)

    def _shuffled(self, rng: np.random.Generator) -> np.ndarray:
        """Variants in random order, and among the measured items in their exact proportions."""
        lanes = self._z.shape[2]
        fractions = []
        for items in (self._warmup, self._measured):
            fractions.append((rng.permutation(items * lanes) + 0.5) / (items * lanes))
        variants = np.searchsorted(self.shares.cumsum()[:-1], np.concatenate(fractions))
        return variants.astype(np.uint8).reshape(-1, lanes)

    def _launches_for(self, sequence: LaunchSequence) -> np.ndarray:
        """Each item's variant, by [item, replication]."""
        if isinstance(sequence, Random):
            return self._random_launches
        order = sequence.variants if isinstance(sequence, Given) else (0,)
        items, _, lanes = self._z.shape
        return np.resize(np.array(order, np.uint8), items).repeat(lanes).reshape(items, lanes)

    @property
    def size(self) -> int:
        """The number of station times in one estimate."""
        return self._z.size

    def task_moments(self, layout: Layout) -> TaskMoments:
        """Each task's moments with the worker at its station."""
        tasks = np.arange(len(layout.stations))
        workers = np.array(layout.workers)[np.array(layout.stations)]
        return TaskMoments(self.means[tasks, workers], self.variances[tasks, workers])

    def moments(self, layout: Layout, tasks: TaskMoments | None = None) -> StationMoments:
        """Each station's moments: from its tasks' own, or as if they had those in `tasks`."""
        tasks = tasks or self.task_moments(layout)
        stations = np.array(layout.stations)
        means, variances = np.zeros((2, layout.length, len(self.shares)))
        for variant in range(len(self.shares)):
            means[:, variant] = np.bincount(stations, tasks.means[:, variant], layout.length)
            variances[:, variant] = np.bincount(stations, tasks.variances[:, variant], layout.length)
        return StationMoments(means, np.sqrt(variances))

    def cycle(
        self, layout: Layout, moments: StationMoments | None = None, tasks: TaskMoments | None = None
    ) -> float:
        """A line's mean time between two items. With `moments` or `tasks`, as if its stations or
        tasks had those."""
        moments = moments or self.moments(layout, tasks)
        repairs = self.repairs.unplaced
        if len(repairs.item):
            tasks = tasks or self.task_moments(layout)
            repairs = self.repairs.on(layout, moments.means @ self.shares, tasks.means @ self.shares)
        flow = Flow(layout.buffers, layout.workplaces, self._z.shape[2])
        elapsed = _elapsed(
            self._z,
            self._launches(layout.sequence),
            moments,
            self._skewed,
            repairs,
            self._warmup,
            flow.places,
            flow.left,
            flow.held,
            NO_TALLY,
        )
        return elapsed / self._measured
