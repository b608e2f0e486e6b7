"""Lines with variants, stoppages and parallel workplaces: simulation against SimPy, and design."""

import itertools
import json
import random
import statistics
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any

import simpy

import engine
from benchmarks.common import Data, Measurement, agree, command, in_parallel, timed
from engine.instances.generator import generate
from engine.instances.writing import task_rows
from engine.model import Instance, Stoppage, Variant, mean_time
from engine.model.distributions import NORMAL
from engine.model.sequence import Given
from engine.reporting import exports
from engine.simulation.line import Line, Product
from engine.simulation.replications import replicate
from engine.simulation.streams import stream

_ITEMS = 1_100
_WARMUP = 100
_REPLICATIONS = 64
_SAMPLE = 20
_SHARES = (0.4, 0.3, 0.2, 0.1)


def _replication(line: Line, rng: random.Random) -> float:
    """One process for each workplace. It holds a finished item until the next station asks for one."""
    clock = simpy.Environment()
    finished: list[float] = []
    free, handed = ([simpy.Store(clock) for _ in line.workplaces] for _ in range(2))
    launches = itertools.cycle(range(len(line.products)))
    enough = clock.event()
    stoppage = line.workplace_stoppage

    def workplace(s: int) -> Generator[simpy.Event, Any]:
        while True:
            if s:
                free[s].put(None)
            variant = (yield handed[s].get()) if s else next(launches)
            work = took = max(0.0, rng.gauss(line.products[variant].means[s], line.products[variant].sds[s]))
            while stoppage and (work := work - rng.expovariate(1 / stoppage.mtbf)) > 0:
                took += rng.expovariate(1 / stoppage.mttr)
            yield clock.timeout(took)
            if s + 1 < line.length:
                yield free[s + 1].get()
                handed[s + 1].put(variant)
                continue
            finished.append(clock.now)
            if len(finished) == _ITEMS:
                enough.succeed()

    for s, count in enumerate(line.workplaces):
        for _ in range(count):
            clock.process(workplace(s))
    clock.run(enough)
    return finished[_ITEMS - 1] - finished[_WARMUP - 1]


def _six_stations(workplaces: tuple[int, ...]) -> Line:
    """Two variants whose station times lie 15% either side of the mean, and 97% availability."""
    loads = tuple(60.0 * count for count in workplaces)
    swung = [tuple(load * (1 + sign * (-1) ** s * 0.15) for s, load in enumerate(loads)) for sign in (1, -1)]
    variants = tuple(Product(means, tuple(0.1 * mean for mean in means), share=0.5) for means in swung)
    return replace(
        Line.of_stations(loads, loads, NORMAL),
        workplaces=workplaces,
        variants=variants,
        sequence=Given((0, 1)),
        workplace_stoppage=Stoppage(mtbf=9_700, mttr=300),
    )


def against_simpy(_: Data) -> Iterator[Measurement]:
    """Turns alternate, so that both sides meet the same state of the machine."""
    for name, workplaces, target in (
        ("serial", (1,) * 6, 500),
        ("two of them doubled", (1, 2, 1, 1, 2, 1), 100),
    ):
        line = _six_stations(workplaces)
        turns = []
        reference = replicate(line, stream(0), _REPLICATIONS, _ITEMS, _WARMUP).responses
        for turn in range(5):
            rng = random.Random(turn)
            answers, theirs = timed(
                list[float], map(_replication, [line] * _REPLICATIONS, [rng] * _REPLICATIONS)
            )
            agree(reference.mean(), statistics.mean(answers), 6 * reference.std() / _REPLICATIONS**0.5, name)
            runs = (replicate(line, stream(seed), _REPLICATIONS, _ITEMS, _WARMUP) for seed in range(100))
            ours = timed(list, runs)[1] / 100
            turns.append((theirs / ours, ours, theirs))
        ratio, ours, theirs = sorted(turns)[len(turns) // 2]
        measured = f"{ratio:,.0f} times faster than SimPy ({1000 * ours:.1f} ms against {theirs:.1f} s)"
        yield Measurement(
            f"Simulate six stations with two variants and stoppages: {name}",
            measured,
            f"{target} times",
            ratio >= target,
        )


def _generated(number: int, tasks: int) -> Instance:
    return generate(
        1, number, tasks=tasks, structure="MIXED", order_strength=0.5, time_distribution="peak at the bottom"
    ).instance


def _with_variants(instance: Instance, rng: random.Random) -> Instance:
    """Each of four variants skips a task with chance 0.1, and otherwise takes 0.7 to 1.3 times its time."""

    def varied(time: float) -> int:
        own = round(time * rng.uniform(0.7, 1.3))
        return own if rng.random() > 0.1 else 0

    variants = tuple(Variant(f"model {n + 1}", share) for n, share in enumerate(_SHARES))
    by_variant = [[varied(task.time()) for task in instance.task_records] for _ in variants]
    tasks = [
        replace(task, times=(mean_time(times, variants),), variant_times=times)
        for task, times in zip(instance.task_records, zip(*by_variant, strict=True), strict=True)
    ]
    return replace(instance, task_records=tuple(tasks), variants=variants)


def _average_product(instance: Instance) -> Instance:
    tasks = tuple(replace(task, variant_times=()) for task in instance.task_records)
    return replace(instance, task_records=tasks, variants=())


def _with_stoppages(instance: Instance, rng: random.Random, cycle: float) -> Instance:
    """One task in ten has equipment that is available 90% of its time, with repairs of five cycles."""
    stopping = rng.sample(range(len(instance.tasks)), len(instance.tasks) // 10)
    stoppage = Stoppage(45 * cycle, 5 * cycle)
    tasks = list(instance.task_records)
    for task in stopping:
        tasks[task] = replace(tasks[task], stoppage=stoppage)
    return replace(instance, task_records=tuple(tasks))


def design_time(data: Data) -> Iterator[Measurement]:
    """How much longer a design takes with variants and stoppages than without."""
    plain = _generated(1, 100)
    real = _with_variants(plain, random.Random(0))
    cycle = plain.total_time / 15
    usage = []
    for name, instance, more in (
        ("plain", _average_product(real), []),
        ("real", real, ["--mtbf", round(160 * cycle), "--mttr", round(5 * cycle)]),
    ):
        (path := data.folder / f"{name}.xlsx").write_bytes(
            exports.workbook({"Tasks": task_rows(instance, None, "s")})
        )
        flags = [
            "design",
            path,
            "--stations",
            15,
            "--buffer-budget",
            10,
            *more,
            "--json",
            "--store",
            data.folder / "real.duckdb",
        ]
        command(*flags, "--time-limit", 0.1)
        usage.append(command(*flags, "--time-limit", 300))
        agree(json.loads(usage[-1].output)["cut_short"], False, 0, "whether the search finished")
    ratio = usage[1].seconds / usage[0].seconds
    short = command(*flags, "--time-limit", 5).seconds
    yield Measurement(
        "Design 100 tasks on 15 stations, with 4 variants, stoppages and 10 places",
        f"{ratio:.1f} times as long as plain ({usage[1].seconds:.0f} s against {usage[0].seconds:.0f} s); "
        f"{usage[1].megabytes:.0f} MB; {short:.1f} s with a limit of 5 s, start-up included",
        "3 times; 1 GB",
        ratio <= 3 and usage[1].megabytes < 1024,
    )


def _gain(case: tuple[int, bool, bool, int]) -> tuple[float, float]:
    number, variants, stoppages, places = case
    instance = _generated(number, 30)
    rng = random.Random(number)
    instance = _with_variants(instance, rng) if variants else instance
    instance = _with_stoppages(instance, rng, instance.total_time / 6) if stoppages else instance
    gain = engine.design(instance, stations=6, buffer_budget=places).result.recommended.gain
    return gain.value, gain.high


def gains(_: Data) -> Iterator[Measurement]:
    """What a design gains over balancing the average product."""
    for name, variants, stoppages, places in (
        ("variants", True, False, 0),
        ("variants", True, False, 5),
        ("stoppages", False, True, 5),
        ("both", True, True, 5),
    ):
        values, highs = zip(
            *in_parallel(_gain, [(n + 1, variants, stoppages, places) for n in range(_SAMPLE)]), strict=True
        )
        measured = f"{statistics.mean(values):.1f}% (from {min(values):.1f}% to {max(values):.1f}%)"
        yield Measurement(
            f"Gain on {_SAMPLE} lines with {name} and {places} buffer places",
            measured,
            "Never worse",
            min(highs) >= 0,
        )
