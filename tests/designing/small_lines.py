"""Small random lines with every feature, and the exhaustive search that judges a design of one."""

import functools
import itertools
import random
from dataclasses import replace

from oracles import every_line, random_instance, with_columns, with_rules

from engine.model import Layout, Stoppage, Variant, mean_time
from engine.model.distributions import NORMAL
from engine.model.sequence import LEVEL, Given, level_order
from engine.simulation.estimates import paired_gain
from engine.simulation.line import TaskTimes
from engine.simulation.replications import replicate
from engine.simulation.streams import stream

MEASURED_ITEMS = 1200
NO_TIME_LIMIT = 100_000
"""Seconds. With this limit, a busy machine never cuts a search short."""


def with_variants(rng, instance):
    shares = rng.choice([(0.5, 0.5), (2 / 3, 1 / 3), (0.5, 0.25, 0.25)])
    variants = tuple(Variant(f"v{n}", share) for n, share in enumerate(shares))
    times = [[rng.choice([0, 0.4, 1, 1, 1.8]) * t for (t,) in instance.times] for _ in shares]
    tasks = tuple(
        replace(task, times=(mean_time(own, variants),), variant_times=own)
        for task, own in zip(instance.task_records, zip(*times, strict=True), strict=True)
    )
    return replace(instance, task_records=tasks, variants=variants)


def with_stoppages(rng, instance):
    own = tuple(
        Stoppage(rng.uniform(40, 200), rng.uniform(5, 30)) if rng.random() < 0.4 else None
        for _ in instance.tasks
    )
    return replace(
        with_columns(instance, stoppage=own), workplace_stoppage=rng.choice([None, Stoppage(400, 20)])
    )


def small_line(seed):
    """The bits of the seed switch variants, rules, stoppages and parallel workplaces on."""
    rng = random.Random(seed)
    variants, rules, stoppages, parallel = (seed >> bit & 1 for bit in range(4))
    instance = random_instance(rng, 6, workers=3 * (seed % 16 == 6), decimals=True)
    if variants:
        instance = with_variants(rng, instance)
    if stoppages:
        instance = with_stoppages(rng, instance)
    if rules:
        tries = (with_rules(rng, instance) for _ in itertools.count())
        instance = next(each for each in tries if any(len(at) for _, at, _ in every_line(each, 3)))
    size = {"operators": 4, "max_parallel": 2} if parallel else {"stations": 3}
    return instance, size | {
        "buffer_budget": rng.randint(0, 2),
        "cv": rng.choice([0.1, 0.2]),
    }


def placements(places, length):
    """Every way to put so many buffer places between the stations of a line."""
    if length == 1:
        return [()]
    return [each for each in itertools.product(range(places + 1), repeat=length - 1) if sum(each) == places]


def every_layout(instance, asked, longest):
    """The valid lines with a task at every station, and no load for a workplace above `longest`."""
    splits = [s for m in (2, 3, 4) for s in itertools.product((1, 2), repeat=m) if sum(s) == 4]
    sequences = [LEVEL]
    if instance.variants:
        level = level_order([each.share for each in instance.variants])
        sequences = {Given(order).simplest() for order in itertools.permutations(level.variants)}
    for split in splits if "operators" in asked else [(1, 1, 1)]:
        every_buffers = placements(asked["buffer_budget"], len(split))
        for workers, at, loads in every_line(instance, len(split)):
            for row in at[(loads / split).max(axis=1) <= longest].tolist():
                if len(set(row)) == len(split):
                    for buffers, sequence in itertools.product(every_buffers, sequences):
                        yield Layout(tuple(row), workers, buffers, split, sequence)


def responses(instance, cv, layout, replications, purpose="judge"):
    return replicate(
        TaskTimes(instance, cv, NORMAL).on(layout), stream(purpose), replications, 200 + MEASURED_ITEMS, 200
    ).responses


def fastest_of(instance, cv, rivals):
    shortlist = sorted(rivals, key=lambda each: responses(instance, cv, each, 8, "sift").mean())[:20]
    return min(shortlist, key=lambda each: responses(instance, cv, each, 128, "pick").mean())


@functools.lru_cache(maxsize=16)
def _judged(instance, cv, layout):
    return responses(instance, cv, layout, 1500)


def gain_of(instance, cv, layout, over):
    """What one line gains over another, in percent."""
    return paired_gain(_judged(instance, cv, over), _judged(instance, cv, layout))[0]


def throughput_of(instance, cv, layout):
    return MEASURED_ITEMS / _judged(instance, cv, layout).mean()


def behind_the_best(instance, cv, layout, rivals):
    """What the best of the rivals gains over a line, in percent."""
    return gain_of(instance, cv, fastest_of(instance, cv, [layout, *rivals]), over=layout)
