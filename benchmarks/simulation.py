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
    clock, finished = simpy.Environment(), []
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
    rng = random.Random(seed)
    responses = [_replication(means, sds, rng) for _ in range(options.REPLICATIONS)]
    return (options.ITEMS - options.WARMUP) / statistics.mean(responses)


def against_simpy(_: Data) -> Iterator[Measurement]:
    """Turns alternate, so that both sides meet the same state of the machine."""
    means, turns = [1.0] * 5, []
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

    found = []
    for name in names:
        engine.simulate([1.0] * 5, distribution=name)
        started = time.perf_counter()
        for seed in range(300):
            engine.simulate([1.0] * 5, distribution=name, seed=seed)
        found.append((time.perf_counter() - started) / 300)
    return found


def against_release(_: Data) -> Iterator[Measurement]:
    targets = {"normal": 2.5, "gamma": 2.0, "lognormal": 2.0}
    ours, theirs = release.in_turns(7, _seconds_by_distribution, list(targets))
    for n, (name, target) in enumerate(targets.items()):
        ratio, new, old = statistics.median_low(
            (b[n] / a[n], a[n], b[n]) for a, b in zip(ours, theirs, strict=True)
        )
        measured = f"{ratio:.2f} times as fast as 1.0 ({1000 * new:.2f} ms against {1000 * old:.2f} ms)"
        yield Measurement(
            f"The same with {name} times; median of 7 turns", measured, f"{target} times", ratio >= target
        )
