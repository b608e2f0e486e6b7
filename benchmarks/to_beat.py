"""The design search against a plain annealer's lines, and against its own time limit."""

import csv
import json
import random
import shlex
import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import Data, Measurement, command
from engine import resources
from engine.instances.writing import task_rows
from engine.model import Instance
from engine.reporting.exports import workbook

_LINES = Path(__file__).parent / "lines"
"""Invented lines. `to_beat.csv` has a plain annealer's design of each, found in 1 to 40 s on one core."""
_TIME_LIMIT = 30
_MOST_BEHIND_PERCENT = 0.5
_SHORT_LIMIT = 5
_MOST_MEGABYTES = 500


def against_annealer(data: Data) -> Iterator[Measurement]:
    """Each line's output beside the annealer's. With fewer people for a takt, less output is no loss."""
    with (_LINES / "to_beat.csv").open(encoding="utf-8") as file:
        rivals = list(csv.DictReader(file))
    store = data.folder / "to-beat.duckdb"
    gains = []
    for rival in rivals:
        flags = shlex.split(rival["flags"])
        used = command(
            "design", _LINES / rival["file"], *flags, "--time-limit", _TIME_LIMIT, "--store", store, "--json"
        )
        design = json.loads(used.output)
        gain = 100 * (design["throughput"] / float(rival["throughput"]) - 1)
        people = design["operators"]
        rivals_people = int(rival["people"])
        saves_people = people < rivals_people and bool(design["meets_takt"])
        if not saves_people:
            gains.append(gain)
        yield Measurement(
            f"`{rival['file']} {rival['flags']}`",
            f"{gain:+.2f} % with {people} people against {rivals_people}; {used.seconds:.0f} s",
            f"No more people, and within {_MOST_BEHIND_PERCENT} %",
            saves_people or (people <= rivals_people and gain >= -_MOST_BEHIND_PERCENT),
        )
    mean = statistics.mean(gains)
    yield Measurement(
        f"The {len(gains)} with as many people, on average", f"{mean:+.2f} %", "Ahead", mean > 0
    )


def _long_table(data: Data, tasks: int) -> Path:
    """Write a workbook of tasks that take 5 to 60 s, each after one or two of the 40 before it."""
    rng = random.Random(0)
    arcs = {(rng.randrange(max(0, task - 40), task), task) for task in range(1, tasks) for _ in range(2)}
    times = [(float(rng.randint(5, 60)),) for _ in range(tasks)]
    file = data.folder / "long.xlsx"
    file.write_bytes(
        workbook({"Tasks": task_rows(Instance.numbered("long", times, tuple(sorted(arcs))), None, "s")})
    )
    return file


def time_limit(data: Data) -> Iterator[Measurement]:
    """The whole command on 2,000 tasks. Start-up is what it takes for six tasks, with no time to search."""
    file = _long_table(data, tasks=2_000)
    store = data.folder / "limit.duckdb"
    small = (
        "design",
        resources.DATA / "examples" / "template.csv",
        "--buffer-budget",
        1,
        "--time-limit",
        0.001,
    )
    start_up = min(command(*small, "--store", store, "--json").seconds for _ in range(3))
    for flags in ("--stations 200 --buffer-budget 50", "--operators 300 --max-parallel 3", "--takt 400"):
        used = command(
            "design", file, *flags.split(), "--time-limit", _SHORT_LIMIT, "--store", store, "--json"
        )
        ratio = (used.seconds - start_up) / _SHORT_LIMIT
        yield Measurement(
            f"Design 2,000 tasks with `{flags} --time-limit {_SHORT_LIMIT} --json`",
            f"{ratio:.2f} times the limit, after {start_up:.1f} s of start-up; {used.megabytes:.0f} MB",
            f"1.1 times; {_MOST_MEGABYTES} MB",
            ratio <= 1.1 and used.megabytes < _MOST_MEGABYTES,
        )
