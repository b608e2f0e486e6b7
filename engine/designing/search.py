"""Improves a set of starting lines under common random numbers."""

import functools
import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.designing import buffers as buffering
from engine.designing.annealing import Model, Tasks, anneal
from engine.designing.bench import Bench
from engine.model import Instance, Layout

_ROUNDS = 40
_ANNEALS_PER_ROUND = 8
_STEPS_PER_TASK = 400
_ELITE = 8


def _tasks(instance: Instance, bench: Bench, stations: int) -> Tasks:
    arcs = np.array(instance.precedence, np.int64).reshape(-1, 2)
    touching = np.bincount(arcs.ravel(), minlength=len(instance.tasks))
    allowed = np.ones((len(instance.tasks), stations), np.bool_)
    for task, listed in enumerate(instance.allowed):
        if listed:
            allowed[task] = np.isin(np.arange(1, stations + 1), listed)
    return Tasks(
        bench.times,
        bench.variances,
        arcs,
        np.r_[0, touching.cumsum()],
        np.argsort(arcs.ravel(), kind="stable") // 2,
        allowed,
    )


class Search:
    """Each round fits a stand-in model at one good line, anneals on it, and simulates what that proposes."""

    def __init__(
        self,
        instance: Instance,
        bench: Bench,
        starts: list[Layout],
        rng: np.random.Generator,
        deadline: float,
    ) -> None:
        self._bench, self._rng, self._deadline, self._starts = bench, rng, deadline, starts
        self._tasks = _tasks(instance, bench, len(starts[0].workers))
        self._tried: dict[tuple[bytes, tuple[int, ...]], tuple[float, Layout]] = {}
        self.cut_short = False
        for layout in starts:
            self.cycle(layout)

    def _out_of_time(self) -> bool:
        self.cut_short |= time.perf_counter() > self._deadline
        return self.cut_short

    def cycle(self, layout: Layout) -> float:
        """The bench's estimate. Lines whose stations have the same moments count as one."""
        means, sds = self._bench.moments(layout)
        key = (np.r_[means, sds].astype(np.float32).tobytes(), layout.buffers)
        if key not in self._tried:
            self._tried[key] = (self._bench.cycle(means, sds, layout.buffers), layout)
        return self._tried[key][0]

    def best(self, count: int) -> list[Layout]:
        return [layout for _, layout in sorted(self._tried.values(), key=lambda tried: tried[0])[:count]]

    def _slopes(self, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
        """How the cycle answers to each station's mean and deviation."""
        means, sds = self._bench.moments(layout)
        cycle, step = self.cycle(layout), 1e-4 * means.max()
        slopes = np.zeros((2, len(means)))
        for s, nudge in enumerate(np.eye(len(means)) * step):
            if not self._out_of_time():
                slopes[0, s] = self._bench.cycle(means + nudge, sds, layout.buffers) - cycle
                slopes[1, s] = self._bench.cycle(means, sds + nudge, layout.buffers) - cycle
        return np.maximum(slopes[0] / step, 0.0), np.maximum(slopes[1] / step, 0.0)

    def _model(self, layout: Layout, by_mean: np.ndarray, by_sd: np.ndarray) -> Model:
        """The softness is drawn at random, so that no one guess at the curvature steers every proposal."""
        means, sds = self._bench.moments(layout)
        usual = max(sds.mean() / (1 + sum(layout.buffers) / len(means)), 2e-3 * means.max())
        softness = usual * math.exp(self._rng.uniform(-1.5, 0.7))
        prior = 0.1 / len(means)
        risk = (by_sd + prior * by_sd.sum()) / (by_mean + prior)
        offset = means + risk * sds - softness * np.log(by_mean + 1e-9)
        # A station that never holds up the line says nothing of where it would start to.
        trust = by_mean / (by_mean + 0.1 * prior) + 1e-12
        return Model(risk, trust * offset + (1 - trust) * np.average(offset, weights=trust), softness)

    def propose(self, layout: Layout) -> Layout:
        count, length = len(layout.stations), len(layout.workers)
        slopes, cycle, best = self._slopes(layout), self.cycle(layout), layout
        for _ in range(_ANNEALS_PER_ROUND):
            if self._out_of_time():
                break
            hot = cycle * 10 ** self._rng.uniform(-3.5, 0) / count
            at, workers = np.array(best.stations, np.int64), np.array(best.workers, np.int64)
            steps = min(max(_STEPS_PER_TASK * count, 10_000), 150_000)
            found, scores = anneal(
                self._tasks,
                self._model(layout, *slopes),
                at,
                workers,
                hot,
                min(hot, cycle * 1e-4 / length),
                steps,
                self._rng,
            )
            proposed = [
                Layout(tuple(row[:count]), tuple(row[count:]), layout.buffers)
                for row in found[np.isfinite(scores)].tolist()
            ]
            best = min([best, *proposed], key=self.cycle)
        return best

    def _rebuffered(self, layout: Layout) -> None:
        cycle = functools.cache(
            lambda buffers: (
                self.cycle(replace(layout, buffers=buffers)) if not self._out_of_time() else math.inf
            )
        )
        buffering.improved(layout.buffers, cycle, self._out_of_time)

    def run(self, progress: Callable[[float], None]) -> None:
        self._rebuffered(self.best(1)[0])
        for number in range(_ROUNDS if len(self._starts[0].workers) > 1 else 0):
            if self._out_of_time():
                break
            progress(number / _ROUNDS)
            elite = self.best(_ELITE)
            layout = elite[int(self._rng.random() ** 2 * len(elite))]
            if number % 2 and number < 2 * len(self._starts):
                layout = replace(self._starts[number // 2], buffers=elite[0].buffers)
            elif number % 2 and any(layout.buffers):
                # Loads and buffers can each be best for the other, and yet not best together.
                source = self._rng.choice(np.flatnonzero(layout.buffers))
                fewer = buffering.changed(layout.buffers, source, -1)
                layout = replace(
                    layout, buffers=buffering.changed(fewer, int(self._rng.integers(len(fewer))), 1)
                )
            self._rebuffered(self.propose(layout))
