"""Whole processes: starting up, the paper's study, and how a study grows."""

import itertools
import statistics
from collections.abc import Iterator
from pathlib import Path

import engine
from benchmarks import release
from benchmarks.balancing import jobs
from benchmarks.common import (
    Data,
    Measurement,
    PublishedLine,
    Usage,
    agree,
    command,
    in_parallel,
    sample,
    timed,
)
from benchmarks.simulation import simpy_throughput
from engine import options, resources
from engine.balancing.loading import load_kernels
from engine.model.distributions import NORMAL
from engine.simulation.line import TaskTimes
from engine.study.settings import Settings

_MIP_SECONDS = 15


def startup(data: Data) -> Iterator[Measurement]:
    """How long the command takes to start, and to compile its kernels."""
    seconds = statistics.median(command("--help").seconds for _ in range(5))
    yield Measurement("`bowline --help`", f"{seconds:.2f} s", "A fraction of a second", seconds < 0.5)
    cache = str(data.folder / "kernels")
    store = data.folder / "startup.duckdb"
    design = ("design", resources.DATA / "examples" / "bicycle-mixed-crew.csv", "--store", store)
    first, second = (command(*design, NUMBA_CACHE_DIR=cache).seconds for _ in range(2))
    yield Measurement("Compiling the kernels, once for each installation", f"{first - second:.0f} s")


def warm_balance(_: Data) -> Iterator[Measurement]:
    """The whole process of a small `bowline balance`, against the release."""
    chair = resources.DATA / "examples" / "office-chair.csv"

    def seconds(where: Path) -> float:
        return command("balance", chair, where=where, PYTHONDONTWRITEBYTECODE="").seconds

    turns = [(seconds(resources.ROOT), seconds(release.folder())) for _ in range(12)]
    ours, theirs = zip(*turns[1:], strict=True)  # The first turn compiles.
    yield release.compared("`bowline balance` on the office chair, once compiled", ours, theirs, 1.15)


def first_result(data: Data) -> Iterator[Measurement]:
    """A small study in a new store, against the release. With compiled kernels it is short and so noisier,
    and gets more turns."""
    stores = (data.folder / f"first-{n}.duckdb" for n in itertools.count())

    def seconds(where: Path, cache: int) -> float:
        study = ("study", "--set", "builtin", "--limit", 12, "--store", next(stores))
        kernels = data.folder / f"kernels-{cache}-{where.name}"
        return command(*study, where=where, NUMBA_CACHE_DIR=str(kernels)).seconds

    for state, caches in (("with nothing compiled", [0, 1, 2]), ("once compiled", [0] * 11)):
        turns = [(seconds(resources.ROOT, cache), seconds(release.folder(), cache)) for cache in caches]
        ours, theirs = zip(*turns, strict=True)
        yield release.compared(f"`study --set builtin --limit 12` {state}", ours, theirs)


def _by_mip(job: tuple[PublishedLine, float, str]) -> tuple[float, float, bool]:
    line, beta, solver = job
    load_kernels(bool(line.instance.workers))
    ours = engine.balance(line.instance, stations=line.stations, beta=beta)
    theirs = engine.balance(
        line.instance, stations=line.stations, beta=beta, solver=solver, time_limit=_MIP_SECONDS
    )
    best = theirs.cycle_time if theirs.status == "optimal" else min(ours.cycle_time, theirs.cycle_time)
    agree(ours.cycle_time, best, 1e-6 * best, line.instance.name)
    return ours.seconds, theirs.seconds, theirs.status == "optimal"


def _by_simpy(line: PublishedLine) -> float:
    layout = engine.balance(line.instance, stations=line.stations).layout
    return timed(simpy_throughput, *TaskTimes(line.instance, options.CV, NORMAL).on(layout).times)[1]


def whole_study(data: Data) -> Iterator[Measurement]:
    """The peer's cost is estimated from samples. Solves that reach the limit make that an underestimate."""
    peer = 0.0
    for name, mixed, size, solver in (
        ("SALBP", False, 21, "glpk"),
        ("SALBP", False, 21, "highs"),
        ("ALWABP", True, 8, "glpk"),
    ):
        lines = data.paper(mixed)
        ours, theirs, proved = map(
            sum,
            zip(*in_parallel(_by_mip, [(*job, solver) for job in jobs(sample(lines, size))]), strict=True),
        )
        measured = (
            f"{theirs / ours:,.0f} times faster ({theirs / size:.1f} s a solve; {proved} of {size} proved)"
        )
        yield Measurement(
            f"{size} of the {name} solves against Pyomo with {solver}, {_MIP_SECONDS} s limit", measured
        )
        if solver == "glpk":
            simulating = statistics.mean(in_parallel(_by_simpy, sample(lines, 8)))
            peer += len(lines) * (len(options.BETAS) * theirs / size + Settings().simulations * simulating)
    turns = [
        [command("study", "--set", "paper", "--jobs", n, "--store", data.new_store()) for n in (1, 2)]
        for _ in range(3)
    ]
    one, two = sorted(turns, key=lambda turn: turn[0].seconds / turn[1].seconds)[1]
    ratio = peer / one.cpu_seconds
    measured = (
        f"{ratio:,.0f} times less CPU ({one.cpu_seconds:.0f} s against about {peer / 3600:.1f} h); "
        f"{max(one.megabytes, two.megabytes):.0f} MB"
    )
    yield Measurement(
        "`study --set paper`, against GLPK as above and SimPy on 16 lines",
        measured,
        "300 times",
        ratio >= 300,
    )
    ratio = one.seconds / two.seconds
    yield Measurement(
        "The same with two jobs; median of 3 turns",
        f"{ratio:.2f} times as fast ({two.seconds:.1f} s against {one.seconds:.1f} s)",
        "1.7 times",
        ratio >= 1.7,
    )
    yield _profile(data, one, two)


def _profile(data: Data, one: Usage, two: Usage) -> Measurement:
    """What keeps two jobs from being twice as fast."""
    fixed = command("study", "--set", "paper", "--limit", 2, "--jobs", 2, "--store", data.new_store()).seconds
    busy = ("simulate", "--means", "1,1,1,1,1", "--items", 500_000)
    alone = command(*busy).seconds
    paired = max(used.seconds for used in in_parallel(lambda _: command(*busy), range(2)))
    measured = (
        f"Starting takes {fixed:.1f} s, and the rest is {(one.seconds - fixed) / (two.seconds - fixed):.2f} "
        f"times as fast; two unrelated simulations side by side get {2 * alone / paired:.2f} times the work "
        "done"
    )
    return Measurement("Where the second job's gain goes", measured)


def scaling(data: Data) -> Iterator[Measurement]:
    """How time and memory grow with ten times the work."""
    simulate = ("simulate", "--means", "1,1,1,1,1")
    for what, base, size in (
        ("instances", ("study", "--jobs", 1, "--store", data.folder / "scaling.duckdb", "--generate"), 200),
        ("replications", (*simulate, "--items", 1500, "--replications"), 30_000),
        ("items", (*simulate, "--items"), 150_000),
    ):
        small = command(*base, size)
        large = command(*base, 10 * size)
        time = large.seconds / small.seconds
        memory = large.megabytes / small.megabytes
        measured = f"{time:.1f} times the time; {small.megabytes:.0f} MB to {large.megabytes:.0f} MB"
        yield Measurement(
            f"Ten times the {what}, from {size:,}",
            measured,
            "Linear time, flat memory",
            time <= 11 and memory <= 1.25,
        )
