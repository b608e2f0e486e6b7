"""The tie rule `any`, against the chances that its definition gives by enumeration."""

import functools
import random
from collections import Counter

import numpy as np
import pytest
from oracles import alphas, every_line, random_instance, with_rules
from scipy import stats

import engine
from engine.balancing.ties import any_like
from engine.simulation.streams import stream


def optima(instance, beta):
    """Every line of three stations with the shortest cycle time, as its tasks' stations and its workers."""
    cycle_times = {}
    for workers, at, all_loads in every_line(instance, 3):
        for row, loads in zip(at.tolist(), all_loads, strict=True):
            cycle_times[tuple(row), workers] = (loads / alphas(3, beta)).max()
    shortest = min(cycle_times.values(), default=0)
    return {line for line, cycle_time in cycle_times.items() if cycle_time <= shortest * (1 + 1e-12)}


def drawn(instance, beta, count):
    """The lines that the rule draws with the first `count` seeds."""
    solved = engine.balance(instance, stations=3, beta=beta)
    draws = [any_like(instance, solved, beta, stream(n), 60) for n in range(count)]
    assert all(draw.cycle_time == pytest.approx(solved.cycle_time) for draw in draws)
    return [(draw.layout.stations, draw.layout.workers) for draw in draws]


@pytest.mark.parametrize("seed", range(24))
def test_only_optima_are_drawn_and_a_seed_repeats(seed):
    rng = random.Random(seed)
    beta = 0.9 if seed % 2 else 1
    workers = 3 if seed % 3 == 0 else 0
    tied_stations = 3 if seed % 4 == 1 else 0
    best = None
    while not best:
        instance = random_instance(rng, 6, workers=workers, stations=tied_stations)
        if seed >= 12:
            instance = with_rules(rng, instance)
        best = optima(instance, beta)
    lines = drawn(instance, beta, 20)
    assert set(lines) <= best and lines[:3] == drawn(instance, beta, 3)
    assert len(set(lines)) > 1 or len(best) == 1


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_each_optimum_has_the_chance_that_the_rule_gives_it(seed):
    rng = random.Random(seed)
    best = ()
    while not 5 <= len(best) <= 20:
        instance = random_instance(rng, 6, workers=3 if seed == 3 else 0)
        best = frozenset(at for at, _ in optima(instance, 1))

    @functools.cache
    def chance(line, left, unplaced):
        def placing(task):
            agreeing = frozenset(other for other in left if other[task] == line[task])
            return chance(line, agreeing, unplaced - {task}) / len({other[task] for other in left})

        return np.mean([placing(task) for task in unplaced]) if unplaced else 1.0

    seen = Counter(at for at, _ in drawn(instance, 1, 600))
    expected = [600 * chance(line, best, frozenset(range(6))) for line in best]
    assert stats.chisquare([seen[line] for line in best], expected).pvalue > 0.001
