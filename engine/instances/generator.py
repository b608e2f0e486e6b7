"""Seeded random instances with the classes of Otto, Otto and Scholl (2013) and of Chaves et al. (2007).

Only `random.random` is called, since Python keeps that one stream the same in every version.
"""

import math
import random
from statistics import NormalDist

from engine import graph, options
from engine.errors import BowlineError
from engine.instances.published.catalog import (
    STRUCTURES,
    TIME_DISTRIBUTIONS,
    WORKER_VARIANCES,
    Classes,
    Entry,
)
from engine.model import CANNOT, Instance

CYCLE_TIME = 1000.0
STRENGTH_TOLERANCE = 0.02
_CHAIN_SHARE = 0.4
_ATTEMPTS = 30
_PEAKS = {
    "peak at the bottom": NormalDist(115, 97),
    "bimodal": NormalDist(134, 111),
    "peak in the middle": NormalDist(499, 119),
}
_UPPER_PEAK, _UPPER_PEAK_SHARE = NormalDist(481, 50), 0.22


def _below(rng: random.Random, count: int) -> int:
    return int(rng.random() * count)


class _Graph:
    """A graph that grows by arcs from lower to higher tasks, kept as its transitive closure in bit sets."""

    def __init__(self, tasks: int) -> None:
        self.later, self.earlier, self.pairs = [0] * tasks, [0] * tasks, 0
        self.shut_in: set[int] = set()
        self.shut_out: set[int] = set()
        self.chain_heads: set[int] = set()
        self.chain_tails: set[int] = set()

    def _gain(self, before: int, after: int) -> int:
        behind = self.later[after] | 1 << after
        return sum(
            (behind & ~self.later[t]).bit_count() for t in _members(self.earlier[before] | 1 << before)
        )

    def link(self, before: int, after: int) -> None:
        self.pairs += self._gain(before, after)
        ahead, behind = self.earlier[before] | 1 << before, self.later[after] | 1 << after
        for task in _members(ahead):
            self.later[task] |= behind
        for task in _members(behind):
            self.earlier[task] |= ahead

    def may_link(self, before: int, after: int, most_pairs: float) -> bool:
        """A chain's end may take an arc only if that makes its other arcs redundant."""
        return not (
            self.later[before] >> after & 1
            or before in self.shut_out
            or after in self.shut_in
            or (after in self.chain_heads and self.earlier[after] & ~self.earlier[before])
            or (before in self.chain_tails and self.later[before] & ~self.later[after])
            or self.pairs + self._gain(before, after) > most_pairs
        )

    def direct_arcs(self) -> list[tuple[int, int]]:
        return [
            (before, after)
            for before, later in enumerate(self.later)
            for after in _members(later)
            if not later & self.earlier[after]
        ]


def _members(bits: int) -> list[int]:
    return [task for task, bit in enumerate(bin(bits)[:1:-1]) if bit == "1"]


def _plant_bottlenecks(built: _Graph, rng: random.Random) -> None:
    """A bottleneck is the only successor of several tasks, and the only predecessor of several more."""
    tasks = len(built.later)
    stretch = tasks // max(1, tasks // 50)
    for start in range(0, tasks - stretch + 1, stretch):
        feeders, followers = (3 + _below(rng, 3 if tasks >= 20 else 1) for _ in range(2))
        centre = start + feeders + _below(rng, stretch - feeders - followers)
        for task in range(centre - feeders, centre):
            built.link(task, centre)
            built.shut_out.add(task)
        for task in range(centre + 1, centre + followers + 1):
            built.link(centre, task)
            built.shut_in.add(task)


def _plant_chains(built: _Graph, rng: random.Random) -> None:
    """A chain is a path of tasks with at most one direct predecessor and one direct successor each."""
    tasks, lengths = len(built.later), [2 + _below(rng, 3)]
    while sum(lengths) < _CHAIN_SHARE * tasks:
        lengths.append(2 + _below(rng, 3))
    start = 0
    for length in sorted(lengths + [1] * (tasks - sum(lengths)), key=lambda _: rng.random()):
        if length > 1:
            built.chain_heads.add(start)
            built.chain_tails.add(start + length - 1)
        for task in range(start, start + length - 1):
            built.link(task, task + 1)
            built.shut_out.add(task)
            built.shut_in.add(task + 1)
        start += length


def _arcs(rng: random.Random, tasks: int, structure: str, strength: float) -> list[tuple[int, int]]:
    pairs = tasks * (tasks - 1) / 2
    for attempt in range(_ATTEMPTS):
        built = _Graph(tasks)
        if structure != "MIXED":
            (_plant_bottlenecks if structure == "BN" else _plant_chains)(built, rng)
        # Short arcs leave more room for a strong order, so later attempts use shorter ones.
        reach = max(4.0, tasks * (1 - strength) / (1 + attempt))
        for _ in range(100 * tasks):
            before = _below(rng, tasks)
            after = before + 1 + int(rng.random() ** 2 * reach)
            if built.pairs >= strength * pairs - 0.5:
                break
            if after < tasks and built.may_link(
                before, after, (strength + STRENGTH_TOLERANCE / 2) * pairs + 0.4
            ):
                built.link(before, after)
        if abs(built.pairs / pairs - strength) <= STRENGTH_TOLERANCE:
            return built.direct_arcs()
    raise BowlineError(
        f"No {structure} graph of {tasks} tasks has an order strength of {strength:g}. Try one nearer 0.5."
    )


def _time(rng: random.Random, distribution: str) -> float:
    """Normal peaks, cut to 20..1000, with the means and deviations of Otto's 20-task files."""
    peak = _PEAKS[distribution]
    if distribution == "bimodal" and rng.random() < _UPPER_PEAK_SHARE:
        peak = _UPPER_PEAK
    low, high = peak.cdf(20), peak.cdf(CYCLE_TIME)
    return float(round(peak.inv_cdf(min(low + rng.random() * (high - low), math.nextafter(1, 0)))))


def _worker_times(
    rng: random.Random, base: float, workers: int, variance: str, impossible: float
) -> tuple[float, ...]:
    """The first worker can do everything, at the base time, so a line always exists."""
    longest = int(base) * (1 if variance == "low" else 2)
    chance = impossible * workers / (workers - 1)
    others = (CANNOT if rng.random() < chance else 1.0 + _below(rng, longest) for _ in range(workers - 1))
    return (base, *others)


def generate(
    seed: int,
    number: int,
    *,
    tasks: int,
    structure: str,
    order_strength: float,
    time_distribution: str,
    workers: int = 0,
    worker_variance: str = "low",
    impossible: float = 0.1,
    set_name: str = "generated",
) -> Entry:
    """The instance with this number in a seed's series. `impossible` is a share of task and worker pairs."""
    options.count("tasks", tasks)
    options.number("order strength", order_strength)
    options.choice("structure", structure, STRUCTURES)
    options.choice("time distribution", time_distribution, TIME_DISTRIBUTIONS)
    options.choice("worker variance", worker_variance, WORKER_VARIANCES)
    rng = random.Random(f"{seed} {number}")
    arcs = _arcs(rng, tasks, structure, order_strength)
    times: list[tuple[float, ...]] = [(_time(rng, time_distribution),) for _ in range(tasks)]
    if workers:
        options.count("workers", workers)
        times = [_worker_times(rng, base, workers, worker_variance, impossible) for (base,) in times]
    cycle_time = None if workers else CYCLE_TIME
    instance = Instance.numbered(f"generated-{number}", times, tuple(arcs), cycle_time=cycle_time)
    classes = Classes(
        graph_structure=structure,
        desired_order_strength=order_strength,
        order_strength=graph.order_strength(tasks, arcs),
        time_distribution=time_distribution,
        worker_variance=worker_variance if workers else None,
    )
    return Entry(set_name, instance, classes, generated=True)
