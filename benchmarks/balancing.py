"""The paper's solves, against CP-SAT and against its own models."""

from collections.abc import Iterator

import engine
from benchmarks import cp_sat
from benchmarks.common import Data, Measurement, PublishedLine, agree, in_parallel, timed
from engine import options
from engine.balancing.loading import load_kernels


def jobs(lines: list[PublishedLine]) -> list[tuple[PublishedLine, float]]:
    """Every line once, with the paper's seven depths taken in turn."""
    return [(line, options.BETAS[n % len(options.BETAS)]) for n, line in enumerate(lines)]


def _both(job: tuple[PublishedLine, float]) -> tuple[float, float]:
    """The seconds that Bowline and CP-SAT take on one line. Their optima must agree."""
    line, beta = job
    load_kernels(bool(line.instance.workers))
    ours, our_seconds = timed(engine.balance, line.instance, stations=line.stations, beta=beta)
    theirs, their_seconds = timed(cp_sat.balance, line.instance, line.stations, beta, 600)
    agree(ours.cycle_time, theirs.cycle_time, 2e-5 * ours.cycle_time, line.instance.name)
    return our_seconds, their_seconds


def paper_solves(data: Data) -> Iterator[Measurement]:
    """The mean time of a solve on the paper's instances, against CP-SAT."""
    for name, mixed, target in (("SALBP", False, 30), ("ALWABP", True, 20)):
        seconds = in_parallel(_both, jobs(data.paper(mixed)))
        ours, theirs = (1000 * sum(side) / len(seconds) for side in zip(*seconds, strict=True))
        measured = (
            f"{theirs / ours:.0f} times faster than CP-SAT ({ours:.1f} ms against {theirs:.0f} ms a solve)"
        )
        yield Measurement(
            f"The paper's {len(seconds)} {name} instances, depths in turn",
            measured,
            f"{target} times",
            theirs / ours >= target,
        )
