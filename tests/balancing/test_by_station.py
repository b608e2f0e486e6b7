"""The station search's bounds and rules, each against enumeration, on capacities of any shape."""

import functools
import itertools
import random

import numpy as np
import pytest
from oracles import every_line, random_instance, with_rules

import engine
from engine import BowlineError
from engine.balancing import clock as clocks
from engine.balancing.by_station import packing
from engine.balancing.by_station.bounds import WEIGHT_TOLERANCE, measures_for
from engine.balancing.by_station.search import StationSearch
from engine.balancing.check import violations
from engine.balancing.prepared import PreparedInstance
from engine.balancing.problem import FOUND, IMPOSSIBLE, UNKNOWN, Direction, loads_of
from engine.model import Instance, Task

AMPLE_EFFORT = 12


def plain(times, arcs=()):
    """An instance with identical workers and no rules."""
    return Instance("line", tuple(Task(f"t{n}", (float(time),)) for n, time in enumerate(times)), arcs)


def tight_cases(seeds):
    """Small lines of every kind, with capacities near the loads of one of their assignments.

    Each comes with the loads of all its assignments that fit those capacities.
    """
    for seed in range(seeds):
        rng = random.Random(seed)
        stations = rng.randint(2, 4)
        instance = random_instance(
            rng,
            tasks=7,
            workers=stations if seed % 3 == 0 else 0,
            stations=stations if seed % 5 == 0 else 0,
            decimals=seed % 7 == 0,
        )
        if seed % 2:
            instance = with_rules(rng, instance)
        try:
            prepared = PreparedInstance(instance)
        except BowlineError:
            continue
        loads = np.concatenate([loads for _, _, loads in every_line(instance, stations)])
        loads = np.rint(loads / prepared.tick).astype(np.int64)
        if len(loads) == 0:
            continue
        for _ in range(3):
            capacities = np.maximum(rng.choice(loads) + rng.choices([-2, -1, 0, 1, 3], k=stations), 0)
            yield prepared, capacities, loads[(loads <= capacities).all(axis=1)]


def test_every_answer_is_true_at_every_effort_and_from_either_end():
    """One search answers them all, so what a narrow one has learnt is in force for the next."""
    outcomes = []
    for prepared, capacities, fitting in tight_cases(400):
        problems = prepared.problems(len(capacities))
        clock = clocks.start(np.inf)
        search = StationSearch(problems, np.ones(len(capacities)))
        for effort, direction in itertools.product((0, 2, AMPLE_EFFORT), Direction):
            outcome, assignment, _ = search.run(capacities, effort, direction, clock)
            truth = FOUND if len(fitting) else IMPOSSIBLE
            assert outcome == truth or (outcome == UNKNOWN and effort < AMPLE_EFFORT)
            if outcome == FOUND:
                assert not violations(prepared.instance, prepared.layout(assignment))
                assert (loads_of(problems[0], assignment) <= capacities).all()
            outcomes.append(outcome)
    assert min(outcomes.count(FOUND), outcomes.count(IMPOSSIBLE)) > 1000


def test_smoothing_finds_the_least_sum_of_squares_within_any_capacities():
    checked = 0
    for prepared, capacities, fitting in tight_cases(200):
        if len(fitting) and not prepared.mixed:
            alphas = np.linspace(1, 0.6, len(capacities))
            problems = prepared.problems(len(capacities))
            least = (fitting**2 / alphas).sum(axis=1).min()
            search = StationSearch(problems, alphas)
            clock = clocks.start(np.inf)
            assignment = search.run(
                capacities, AMPLE_EFFORT, Direction(checked % 2), clock, 1.2 * least
            ).assignment
            assert (loads_of(problems[0], assignment) ** 2 / alphas).sum() == pytest.approx(least)
            too_smooth = search.run(capacities, AMPLE_EFFORT, Direction.FORWARDS, clock, 0.9999 * least)
            assert too_smooth.outcome == IMPOSSIBLE
            checked += 1
    assert checked > 100


def test_no_load_weighs_more_than_its_station_holds():
    subsets = np.array(list(itertools.product((0, 1), repeat=9)))
    for seed in range(200):
        rng = random.Random(seed)
        capacities = np.array([40, *(rng.randint(0, 40) for _ in range(3))])
        times = np.array([rng.randint(0, 40) for _ in range(9)])
        measures = zip(*measures_for(times, capacities, 40), strict=True)
        for weight, holds in (*measures, packing.priced_measure(times, capacities, clocks.start(np.inf))):
            heaviest = [(subsets @ weight)[subsets @ times <= capacity].max() for capacity in capacities]
            assert (heaviest <= holds + WEIGHT_TOLERANCE).all(), seed


def test_the_prices_reach_the_linear_relaxation_of_bin_packing():
    from scipy.optimize import linprog

    subsets = np.array(list(itertools.product((0, 1), repeat=9)))
    for seed in range(20):
        times = np.array(random.Random(seed).choices(range(5, 35), k=9))
        loads = subsets[subsets @ times <= 40]
        relaxed = linprog(np.ones(len(loads)), A_ub=-loads.T, b_ub=-np.ones(9)).fun
        weight, holds = packing.priced_measure(times, np.full(5, 40), clocks.start(np.inf))
        assert weight.sum() / holds[0] == pytest.approx(relaxed)


def fits(times, arcs, capacities):
    """Whether a line exists, by a recursion that adds one task at a time, with no bound or dominance."""
    after = [sum(1 << b for a, b in arcs if a == task) for task in range(len(times))]

    @functools.cache
    def earliest_end(done):
        """The least (station, its load) at which these tasks can be finished."""
        ends = [(0, 0)] if not done else []
        for task, time in enumerate(times):
            rest = done & ~(1 << task)
            if rest != done and not rest & after[task]:
                s, load = earliest_end(rest)
                while s < len(capacities) and load + time > capacities[s]:
                    s += 1
                    load = 0
                ends.append((s, load + time))
        return min(ends)

    return earliest_end((1 << len(times)) - 1)[0] < len(capacities)


@pytest.mark.parametrize("longest", [18, 300, 50_000])
def test_longer_lines_agree_with_a_plain_recursion(longest):
    """Their sums take one word, several, and more than are tabulated."""
    outcomes = []
    for seed in range(60):
        rng = random.Random(seed)
        times = [1, *(rng.randint(longest // 6, longest) for _ in range(13))]
        arcs = tuple(pair for pair in itertools.combinations(range(14), 2) if rng.random() < 0.2)
        shares = np.array([rng.choice([1, 1, 0.9, 0.7]) for _ in range(rng.randint(4, 7))])
        capacities = np.rint(shares / shares.sum() * sum(times) * rng.uniform(1, 1.08)).astype(np.int64)
        search = StationSearch(PreparedInstance(plain(times, arcs)).problems(len(capacities)), shares)
        clock = clocks.start(np.inf)
        answers = {search.probe(capacities, effort, clock).outcome for effort in (0, 3, AMPLE_EFFORT)}
        answers.discard(UNKNOWN)
        assert answers == {FOUND if fits(times, arcs, capacities.tolist()) else IMPOSSIBLE}, seed
        outcomes += answers
    assert min(outcomes.count(FOUND), outcomes.count(IMPOSSIBLE)) >= 10


@pytest.mark.parametrize(
    ("name", "cycle_time", "stations"), [("ARC111", 7520, 21), ("SCHOLL", 1699, 42), ("WEE-MAG", 47, 33)]
)
def test_scholls_hardest_station_counts_are_proved(shared, name, cycle_time, stations):
    solved = engine.balance(
        engine.read(shared / "benchmarks" / "scholl" / f"{name}.IN2"), cycle_time=cycle_time
    )
    assert (len(solved.stations), solved.status) == (stations, "optimal")
