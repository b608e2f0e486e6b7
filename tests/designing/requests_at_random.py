"""Random requests on tiny lines with every feature, and all the lines that answer each.

What makes a line valid, and what counts as a move, is written out here again without the product's code.
"""

import functools
import itertools
import math
import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from oracles import column, every_line, random_instance, with_columns, with_rules
from small_lines import placements, with_stoppages, with_variants

from engine.model import Instance, Layout
from engine.model.records import FIRST, LAST
from engine.model.sequence import LEVEL, level_order

TASKS = 5
KINDS = ("takt", "operators", "stations", "as today")


class Case(NamedTuple):
    instance: Instance
    asked: dict

    @property
    def cv(self):
        return self.asked["cv"]


def numberings(length, today):
    """Every way in which a line's stations may be today's, in their order."""
    if not today:
        return [tuple(range(length))]
    if length <= today.length:
        return list(itertools.combinations(range(today.length), length))
    every = []
    for kept in itertools.combinations(range(length), today.length):
        new = itertools.count(today.length)
        every.append(tuple(kept.index(at) if at in kept else next(new) for at in range(length)))
    return every


def moves_of(instance, layout):
    if not instance.today:
        return 0
    return sum(
        layout.numbers[at] != home for at, home in zip(layout.stations, instance.today.stations, strict=True)
    )


def keeps_allowed_stations(instance, layout, numbers):
    for at, allowed in zip(layout.stations, column(instance, "allowed"), strict=True):
        names = {numbers[at]}
        if at == 0:
            names.add(FIRST)
        if at == layout.length - 1:
            names.add(LAST)
        if allowed and names.isdisjoint(allowed):
            return False
    return True


def keeps_pins(case, layout):
    """Allowed stations speak of today's numbers, and also of positions if the user sets the length."""
    if "stations" in case.asked and not keeps_allowed_stations(case.instance, layout, range(layout.length)):
        return False
    return keeps_allowed_stations(case.instance, layout, layout.numbers)


def keeps_caps(instance, layout):
    in_use = set(zip(column(instance, "machine"), layout.stations, strict=True))
    return all(
        sum(layout.workplaces[at] for own, at in in_use if own == kind) <= cap
        for kind, cap in instance.rules.machine_caps
    )


def is_valid(case, layout):
    instance = case.instance
    rules = instance.rules
    at = layout.stations
    in_use = {(kind, station) for kind, station in zip(column(instance, "machine"), at, strict=True) if kind}
    most_kinds = max(sum(own == station for _, own in in_use) for station in at)
    return (
        all(at[before] <= at[after] for before, after in instance.precedence)
        and all(at[first] == at[second] for first, second in rules.together)
        and all(at[first] != at[second] for first, second in rules.apart)
        and most_kinds <= (rules.max_machines or math.inf)
        and all(times[layout.workers[at[task]]] < math.inf for task, times in enumerate(instance.times))
        and (not instance.workers or len(set(layout.workers)) == layout.people)
        and layout.numbers in numberings(layout.length, instance.today)
        and keeps_pins(case, layout)
        and keeps_caps(instance, layout)
    )


def with_fewest_moves(case, layout):
    """The line with the best of the numberings that keep its pins, or None if none does."""
    every = (replace(layout, numbers=numbers) for numbers in numberings(layout.length, case.instance.today))
    pinned = (each for each in every if keeps_pins(case, each))
    return min(pinned, key=lambda each: moves_of(case.instance, each), default=None)


def takt_decides(case):
    """Whether the request is for the fewest people, and not for the most output."""
    sizes = {"stations", "operators", "max_moves"}.intersection(case.asked)
    return "cycle_time" in case.asked and not sizes and not case.instance.workers


def people_asked(case):
    instance, asked = case
    if takt_decides(case):
        return None
    return asked.get("stations") or asked.get("operators") or len(instance.workers) or instance.today.people


def is_as_asked(case, layout, cap):
    """Whether a line needs no more people, workplaces, places and moves than the request allows."""
    instance, asked = case
    fits = (
        layout.people <= (people_asked(case) or math.inf)
        and max(layout.workplaces) <= cap
        and sum(layout.buffers) <= asked["buffer_budget"]
        and moves_of(instance, layout) <= asked.get("max_moves", math.inf)
    )
    keeps_workplaces = not takt_decides(case) and {"stations", "operators", "max_parallel"}.isdisjoint(asked)
    if fits and keeps_workplaces and instance.today and instance.today.is_parallel:
        todays = dict(enumerate(instance.today.workplaces))
        stations = zip(layout.numbers, layout.workplaces, strict=True)
        return all(count <= todays.get(number, 0) for number, count in stations)
    return fits


def launch_order(case):
    variants = case.instance.variants
    return level_order([variant.share for variant in variants]) if variants else LEVEL


def _assignments(instance, length):
    """The workers, stations and loads of each line with no empty station, whatever the pins say."""
    times = np.array(instance.times)
    plain = with_columns(replace(instance, today=None), allowed=[()] * TASKS)
    if instance.workers:
        plain = replace(
            plain,
            worker_records=(),
            task_records=tuple(replace(task, times=(1.0,)) for task in plain.task_records),
        )
    ((_, every, _),) = every_line(plain, length)
    crews = [(0,) * length]
    if instance.workers:
        crews = list(itertools.permutations(range(len(instance.workers)), length))
    for at, workers in itertools.product(every.tolist(), crews):
        if len(set(at)) == length:
            loads = np.bincount(at, times[range(TASKS), np.take(workers, at)])
            if np.isfinite(loads).all():
                yield workers, tuple(at), loads


def every_answer(case, cap, people, longest=1e9):
    """All valid lines of up to so many people whose stations could keep a cycle of `longest`."""
    for length in range(1, min(people, TASKS) + 1):
        splits = [
            split for split in itertools.product(range(1, cap + 1), repeat=length) if sum(split) <= people
        ]
        for workers, at, loads in _assignments(case.instance, length):
            for index in np.flatnonzero((loads / splits).max(axis=1) <= longest):
                unnumbered = Layout(at, workers, (0,) * (length - 1), splits[index], launch_order(case))
                for numbers in sorted(
                    numberings(length, case.instance.today),
                    key=lambda numbers: moves_of(case.instance, replace(unnumbered, numbers=numbers)),
                ):
                    layout = replace(unnumbered, numbers=numbers)
                    if is_as_asked(case, layout, cap) and is_valid(case, layout):
                        for buffers in placements(case.asked["buffer_budget"], length):
                            yield replace(layout, buffers=buffers)
                        break


def _with_today(rng, instance, length, is_parallel):
    """Today's line keeps the rules so far. It is any such line, or one of the best balanced."""
    workplaces = tuple(rng.choice([1, 2]) if is_parallel else 1 for _ in range(length))
    lines = sorted(_assignments(instance, length), key=lambda line: max(line[2] / workplaces))
    if not lines:
        return instance
    workers, at, _ = rng.choice(lines[:2] if rng.random() < 0.4 else lines)
    buffers = rng.choice(placements(rng.choice([0, 0, 1, 2]), length))
    return replace(instance, today=Layout(at, workers, buffers, workplaces))


def _with_pins(rng, instance, length):
    """One or two tasks are tied to an end of the line or to some stations, often to where they are today."""
    allowed = [()] * TASKS
    for task in rng.sample(range(TASKS), rng.randint(1, 2)):
        home = instance.today.stations[task] if instance.today else rng.randrange(length)
        end = LAST if home else FIRST
        allowed[task] = rng.choice([(home,), (home,), (end,), tuple(sorted({home, rng.randrange(length)}))])
    return with_columns(instance, allowed=allowed)


def _size_asked(rng, kind, instance):
    if kind == "takt":
        work = instance.total_time
        asked = {"cycle_time": round(work / rng.uniform(1.3, 3.6), 2)}
    elif instance.workers:
        return {}
    elif kind == "stations":
        return {"stations": rng.randint(2, 5)}
    elif kind == "operators" or not instance.today:
        asked = {"operators": rng.randint(2, 5)}
    else:
        return {}
    if not instance.workers and rng.random() < 0.6:
        asked["max_parallel"] = rng.choice([1, 2, 2, 3])
    return asked


@functools.cache
def case_of(seed):
    rng = random.Random(seed)
    kind = KINDS[seed % len(KINDS)]
    is_mixed = rng.random() < 0.15
    length = 3 if is_mixed else rng.randint(2, 4)
    instance = random_instance(rng, TASKS, workers=length * is_mixed, decimals=True)
    if not is_mixed and rng.random() < 0.3:
        instance = with_variants(rng, instance)
    if rng.random() < 0.3:
        instance = with_stoppages(rng, instance)
    has_rules = rng.random() < 0.5
    if has_rules:
        instance = with_rules(rng, instance)
    if kind == "as today" or rng.random() < 0.65:
        instance = _with_today(rng, instance, length, is_parallel=not is_mixed and rng.random() < 0.4)
    if has_rules and rng.random() < 0.6:
        instance = replace(instance, rules=replace(instance.rules, machine_caps=(("p", rng.randint(1, 2)),)))
    if rng.random() < 0.4:
        instance = _with_pins(rng, instance, length)

    asked = _size_asked(rng, kind, instance)
    if instance.today and rng.random() < (0.15 if kind == "takt" else 0.4):
        asked["max_moves"] = rng.randint(0, 3)
    asked["buffer_budget"] = rng.choice([0, 1, 2])
    if instance.today and rng.random() < 0.7:
        asked["buffer_budget"] = sum(instance.today.buffers)
    asked["cv"] = rng.choice([0.05, 0.1, 0.25])
    return Case(instance, asked)
