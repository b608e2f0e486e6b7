"""Lines too large to be sure of: quality at a time limit."""

import json
import statistics
from collections.abc import Iterator

import engine
from benchmarks import cp_sat
from benchmarks.common import Data, Measurement, PublishedLine, agree, command, in_parallel, sample
from engine.instances.writing import task_rows
from engine.reporting.exports import workbook

_SECONDS = 10


def _bowl(job: tuple[PublishedLine, float]) -> tuple[bool, bool, bool, bool]:
    """Whether Bowline is as good as CP-SAT, whether it is better, and whether each proved its line."""
    line, beta = job
    stations = line.stations or max(3, len(line.instance.tasks) // 7)
    ours = engine.balance(line.instance, stations=stations, beta=beta, time_limit=_SECONDS)
    theirs = cp_sat.balance(line.instance, stations, beta, _SECONDS)
    agree(
        min(ours.lower_bound, theirs.cycle_time), ours.lower_bound, 1e-9 * ours.cycle_time, line.instance.name
    )
    if theirs.proved:
        agree(
            max(ours.cycle_time, theirs.cycle_time),
            ours.cycle_time,
            2e-5 * ours.cycle_time,
            line.instance.name,
        )
    gap = ours.cycle_time / theirs.cycle_time - 1
    return gap <= 1e-9, gap < -1e-9, ours.status == "optimal", theirs.proved


def bowls(data: Data) -> Iterator[Measurement]:
    """The quality of bowls on lines of 50 tasks and more, against CP-SAT in the same time."""
    lines = [line for name in ("otto-50", "otto-100", "scholl") for line in sample(data.lines(name), 14)]
    results = in_parallel(_bowl, [(line, (0.99, 0.97, 0.94)[n % 3]) for n, line in enumerate(lines)])
    good, better, ours, theirs = map(sum, zip(*results, strict=True))
    yield Measurement(
        "Bowls of 14 each of Otto's 50- and 100-task files and Scholl's graphs, 10 s",
        f"As good as CP-SAT on {good} of {len(lines)}, better on {better}; {ours} proved against {theirs}",
        "95 % as good; as many proved",
        good >= 0.95 * len(lines) and ours >= theirs,
    )


def _fewest(line: PublishedLine) -> tuple[bool, bool, bool]:
    """Whether Bowline matches the published stations, whether it needs fewer, and whether it proved that."""
    balance = engine.balance(line.instance, time_limit=_SECONDS)
    agree(
        min(balance.stations_lower_bound or 0, line.stations),
        balance.stations_lower_bound or 0,
        0,
        line.instance.name,
    )
    return (
        len(balance.stations) <= line.stations,
        len(balance.stations) < line.stations,
        balance.status == "optimal",
    )


def fewest_stations(data: Data) -> Iterator[Measurement]:
    """The fewest stations for Otto's instances, against his published bounds."""
    for tasks, size, target in ((20, 525, 1.0), (50, 200, 0.99), (100, 80, 0.95)):
        good, better, proved = map(
            sum, zip(*in_parallel(_fewest, sample(data.lines(f"otto-{tasks}"), size)), strict=True)
        )
        measured = f"As few as Otto's bound on {good}, fewer on {better}; {proved} proved"
        yield Measurement(
            f"Fewest stations, {size} files of {tasks} tasks, 10 s",
            measured,
            f"{100 * target:g} %",
            good >= target * size,
        )


def _worker_gap(line: PublishedLine) -> float:
    balance = engine.balance(line.instance, time_limit=_SECONDS)
    known = line.classes.cycle_time_upper_bound or 0
    agree(min(balance.lower_bound, known), balance.lower_bound, 1e-9, line.instance.name)
    return 100 * (balance.cycle_time / known - 1)


def workers(data: Data) -> Iterator[Measurement]:
    """The cycle times of long lines with mixed workers, against Borba and Ritt's bounds."""
    for family in ("tonge", "wee-mag"):
        gap = statistics.mean(in_parallel(_worker_gap, sample(data.lines(family), 16)))
        yield Measurement(
            f"16 {family.title()} worker files, 10 s",
            f"{gap:+.2f} % on Borba and Ritt's bounds",
            "Within 0.5 %",
            gap <= 0.5,
        )


def thousand_tasks(data: Data) -> Iterator[Measurement]:
    """The fewest stations for 1,000 tasks, and the memory that the command needs."""
    lines = sample(data.lines("otto-1000"), 21)
    for n, line in enumerate(lines):
        (data.folder / f"{n}.xlsx").write_bytes(workbook({"Tasks": task_rows(line.instance, None, None)}))
    folder = data.folder
    used = in_parallel(
        lambda n: command(
            "balance", folder / f"{n}.xlsx", "--cycle-time", 1000, "--time-limit", 30, "--json"
        ),
        range(len(lines)),
    )
    gap = statistics.mean(
        100 * (len(json.loads(u.output)["stations"]) / line.stations - 1)
        for u, line in zip(used, lines, strict=True)
    )
    peak = max(usage.megabytes for usage in used)
    measured = f"{gap:+.1f} % on Otto's bounds; at most {peak:.0f} MB"
    yield Measurement(
        f"Fewest stations, {len(lines)} files of 1,000 tasks, 30 s",
        measured,
        "Within 2 %; 1 GB",
        gap <= 2 and peak < 1024,
    )
