"""The recursion against SimPy, and against the release."""

import random
import statistics
from collections.abc import Generator, Iterator, Sequence
from typing import Any

import simpy

import engine
from benchmarks import release
from benchmarks.common import Data, Measurement, agree, timed
from engine import options


def _replication(means: Sequence[float], sds: Sequence[float], rng: random.Random) -> float:
    """One process for each station. It holds a finished item until the next station asks for one."""
    clock = simpy.Environment()
    finished = []
    free, handed = ([simpy.Store(clock) for _ in means] for _ in range(2))

    def station(s: int) -> Generator[simpy.Event, Any]:
        for item in range(options.ITEMS):
            if s:
                free[s].put(None)
                yield handed[s].get()
            yield clock.timeout(max(0.0, rng.gauss(means[s], sds[s])))
            if s + 1 < len(means):
                yield free[s + 1].get()
                handed[s + 1].put(item)
            else:
                finished.append(clock.now)

    for s in range(len(means)):
        clock.process(station(s))
    clock.run()
    return finished[-1] - finished[options.WARMUP - 1]


def simpy_throughput(means: Sequence[float], sds: Sequence[float], seed: int = 0) -> float:
    """A line's throughput under the paper's protocol, by SimPy."""
    rng = random.Random(seed)
    responses = [_replication(means, sds, rng) for _ in range(options.REPLICATIONS)]
    return (options.ITEMS - options.WARMUP) / statistics.mean(responses)


def against_simpy(_: Data) -> Iterator[Measurement]:
    """The simulator against SimPy. Turns alternate, so that both meet the same state of the machine."""
    means = [1.0] * 5
    turns = []
    reference = engine.simulate(means)
    for turn in range(7):
        answer, theirs = timed(simpy_throughput, means, [0.1] * 5, turn)
        agree(
            reference.throughput,
            answer,
            1.5 * (reference.throughput_ci[1] - reference.throughput_ci[0]),
            "throughput",
        )
        ours = timed(lambda: [engine.simulate(means, seed=seed) for seed in range(500)])[1] / 500
        turns.append((theirs / ours, ours, theirs))
    ratio, ours, theirs = sorted(turns)[len(turns) // 2]
    measured = f"{ratio:,.0f} times faster than SimPy ({1000 * ours:.2f} ms against {theirs:.2f} s)"
    yield Measurement(
        "Simulate five stations, 300 by 150; median of 7 turns", measured, "5,000 times", ratio >= 5000
    )


def _seconds_by_distribution(names: list[str]) -> list[float]:
    import time

    import engine

    seconds = []
    for name in names:
        engine.simulate([1.0] * 5, distribution=name)
        started = time.perf_counter()
        for seed in range(300):
            engine.simulate([1.0] * 5, distribution=name, seed=seed)
        seconds.append((time.perf_counter() - started) / 300)
    return seconds


def against_release(_: Data) -> Iterator[Measurement]:
    """The five-station call with each distribution, against the release."""
    targets = {"normal": 1.25, "gamma": release.NO_SLOWER, "lognormal": release.NO_SLOWER}
    ours, theirs = release.in_turns(11, _seconds_by_distribution, list(targets))
    for position, (name, target) in enumerate(targets.items()):
        yield release.compared(
            f"Simulate five stations with {name} times",
            [turn[position] for turn in ours],
            [turn[position] for turn in theirs],
            target,
        )
