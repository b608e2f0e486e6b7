"""Seeded random instances with the classes of Otto, Otto and Scholl (2013) and of Chaves et al. (2007).

Only `random.random` is called, since Python keeps that one stream the same in every version.
"""

import math
import random
from statistics import NormalDist

from engine import graph, options
from engine.instances.published.catalog import (
    STRUCTURES,
    TIME_DISTRIBUTIONS,
    WORKER_VARIANCES,
    Classes,
    Entry,
)
from engine.instances.random_graphs import random_arcs, random_below
from engine.model import CANNOT, Instance

CYCLE_TIME = 1000.0
_SHORTEST_TIME = 20
_PEAKS = {
    "peak at the bottom": NormalDist(115, 97),
    "bimodal": NormalDist(134, 111),
    "peak in the middle": NormalDist(499, 119),
}
_UPPER_PEAK = NormalDist(481, 50)
_UPPER_PEAK_SHARE = 0.22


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
    """Generates the instance with this number in a seed's series.

    `impossible` is the share of pairs of a task and a worker in which the worker cannot do the task.
    """
    options.count("tasks", tasks)
    options.number("order strength", order_strength)
    options.choice("structure", structure, STRUCTURES)
    options.choice("time distribution", time_distribution, TIME_DISTRIBUTIONS)
    options.choice("worker variance", worker_variance, WORKER_VARIANCES)
    rng = random.Random(f"{seed} {number}")
    arcs = random_arcs(rng, tasks, structure, order_strength)
    times: list[tuple[float, ...]] = [(_random_time(rng, time_distribution),) for _ in range(tasks)]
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


def _random_time(rng: random.Random, distribution: str) -> float:
    """Draws from normal peaks, cut to 20..1000, with the means and deviations of Otto's 20-task files."""
    peak = _PEAKS[distribution]
    if distribution == "bimodal" and rng.random() < _UPPER_PEAK_SHARE:
        peak = _UPPER_PEAK
    low = peak.cdf(_SHORTEST_TIME)
    high = peak.cdf(CYCLE_TIME)
    quantile = min(low + rng.random() * (high - low), math.nextafter(1, 0))
    return float(round(peak.inv_cdf(quantile)))


def _worker_times(
    rng: random.Random, base: float, workers: int, variance: str, impossible: float
) -> tuple[float, ...]:
    """Draws one task's times. The first worker can do it, at the base time, so a line always exists."""
    longest = int(base) if variance == "low" else 2 * int(base)
    chance_of_cannot = impossible * workers / (workers - 1)
    times = [base]
    for _ in range(workers - 1):
        if rng.random() < chance_of_cannot:
            times.append(CANNOT)
        else:
            times.append(1.0 + random_below(rng, longest))
    return tuple(times)
