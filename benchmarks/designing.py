"""What the design search gains, and how long it takes."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import engine
from benchmarks import cp_sat, release
from benchmarks.common import Data, Measurement, PublishedLine, command, in_parallel, sample
from engine import options, resources
from engine.instances.generator import generate
from engine.instances.writing import task_rows
from engine.reporting.exports import workbook


def _gains(job: tuple[PublishedLine, float, int]) -> tuple[float, float, float, float, bool]:
    line, cv, places = job
    designer = engine.design(line.instance, stations=line.stations, cv=cv, buffer_budget=places).designer
    design = designer.first_answer()
    over_arbitrary = []
    for beta in options.BETAS:
        optimum = engine.balance(line.instance, stations=line.stations, beta=beta).cycle_time
        arbitrary = cp_sat.balance(line.instance, line.stations, beta, 600, known=optimum).layout
        assert arbitrary
        over_arbitrary.append(designer.sample.gain(design.recommended.layout, over=arbitrary).value)
    worse = design.recommended.gain.high < 0 or design.gain_over_bowl.high < 0
    return (
        over_arbitrary[0],
        min(over_arbitrary[1:]),
        design.recommended.gain.value,
        design.gain_over_bowl.value,
        worse,
    )


def gains(data: Data) -> Iterator[Measurement]:
    """What the search gains over balanced lines and bowls. The arbitrary optima are CP-SAT's, unbuffered."""
    identical = data.paper(mixed=False)
    mixed = data.paper(mixed=True)
    for name, lines, cv, places in (
        ("SALBP", identical, 0.1, 0),
        ("SALBP", sample(identical, 100), 0.3, 0),
        ("ALWABP", sample(mixed, 30), 0.1, 0),
        ("ALWABP", sample(mixed, 30), 0.3, 0),
        ("SALBP", sample(identical, 30), 0.1, 2),
    ):
        results = np.array(in_parallel(_gains, [(line, cv, places) for line in lines]))
        arbitrary, arbitrary_bowl, balanced, bowl, _ = results.mean(axis=0)
        measured = (
            f"Over arbitrary optima: balanced {arbitrary:+.2f} % (at most {results[:, 0].max():.1f} %), best "
            f"bowl {arbitrary_bowl:+.3f} %. Over Bowline's: {balanced:+.2f} % and {bowl:+.3f} %. Worse on "
            f"{results[:, 4].sum():.0f}"
        )
        work = f"Design {len(lines)} {name} lines, variability {cv}"
        if places:
            work += f", {places} buffer places"
        if lines is identical:
            yield Measurement(
                work,
                measured,
                "0.19 % and 0.04 % over arbitrary optima",
                bool(arbitrary >= 0.19 and arbitrary_bowl >= 0.04),
            )
        else:
            yield Measurement(work, measured)


def generated_table(data: Data, tasks: int) -> Path:
    """Write a workbook with a generated line of this many tasks, and give its path."""
    instance = generate(
        0, 1, tasks=tasks, structure="MIXED", order_strength=0.5, time_distribution="bimodal"
    ).instance
    file = data.folder / f"design-{tasks}.xlsx"
    file.write_bytes(workbook({"Tasks": task_rows(instance, None, None)}))
    return file


def _seconds_to_design(cases: list[tuple[str, int, int]]) -> list[float]:
    import time

    import engine

    seconds = []
    for path, stations, places in cases:
        instance = engine.read(path)
        engine.design(instance, stations=stations, time_limit=0.01)
        started = time.perf_counter()
        engine.design(instance, stations=stations, buffer_budget=places)
        seconds.append(time.perf_counter() - started)
    return seconds


def first_answer(data: Data) -> Iterator[Measurement]:
    """The time to a design's first answer, against the release."""
    chair = str(resources.DATA / "examples" / "office-chair.csv")
    fifty = str(generated_table(data, 50))
    cases = {
        "the office chair": (chair, 6, 0),
        "50 tasks": (fifty, 8, 0),
        "50 tasks and 8 places": (fifty, 8, 8),
    }
    ours, theirs = release.in_turns(9, _seconds_to_design, list(cases.values()))
    for position, name in enumerate(cases):
        yield release.compared(
            f"A design's first answer for {name}",
            [turn[position] for turn in ours],
            [turn[position] for turn in theirs],
        )


def sizes(data: Data) -> Iterator[Measurement]:
    """The time, memory and gain of the design command on long lines."""
    for tasks, stations, limit in ((50, 8, 60), (300, 30, 60), (300, 30, 5)):
        file = generated_table(data, tasks)
        flags = (
            "--stations",
            stations,
            "--buffer-budget",
            stations,
            "--time-limit",
            limit,
            "--store",
            data.folder / "designs.duckdb",
        )
        used = command("design", file, *flags, "--json")
        measured = (
            f"{used.seconds:.1f} s with start-up, {used.megabytes:.0f} MB; "
            f"{json.loads(used.output)['gain_percent']:+.2f} % over balanced"
        )
        yield Measurement(
            f"Design {tasks} tasks, {stations} stations and buffer places, {limit} s limit", measured
        )
