"""`engine.balance` against brute force on every solver, and the messages of what it refuses."""

import math
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import table
from oracles import alphas, best_balance, random_instance, with_columns

import engine
from engine import BowlineError
from engine.balancing import solve
from engine.balancing.by_worker import branching
from engine.balancing.check import violations
from engine.balancing.prepared import PreparedInstance
from engine.instances.generator import generate
from engine.model import Layout


def draw(seed, mixed, most_tasks=8):
    """A small random instance, a number of stations and a beta."""
    rng = random.Random(seed)
    stations = rng.randint(2, 4) if mixed else rng.randint(1, 5)
    instance = random_instance(
        rng,
        tasks=rng.randint(2, most_tasks),
        workers=stations if mixed else 0,
        stations=stations if seed % 3 == 0 else 0,
        decimals=seed % 4 == 0,
    )
    return instance, stations, rng.choice([1.0, 0.97, 0.8, 0.5, rng.uniform(0.05, 1)])


def check_against_brute_force(instance, stations, beta, solver="auto", smooth=True):
    """Assert that a solver finds the shortest cycle time and, with `smooth`, its smoothest line."""
    expected = best_balance(instance, stations, beta)
    if expected is None:
        with pytest.raises(BowlineError, match=r"no line .* task 't"):
            engine.balance(instance, stations=stations, beta=beta, solver=solver)
        return
    solved = engine.balance(instance, stations=stations, beta=beta, solver=solver)
    assert (solved.status, solved.lower_bound) == ("optimal", solved.cycle_time)
    assert solved.cycle_time == pytest.approx(expected[0], rel=1e-9 if solver == "auto" else 1e-6)
    if smooth:
        loads = np.array([station.load for station in solved.stations])
        assert (loads**2 / alphas(stations, beta)).sum() == pytest.approx(expected[1], rel=1e-8)


@pytest.mark.parametrize("mixed", [False, True])
def test_search_finds_the_shortest_cycle_and_the_smoothest_tie(mixed):
    for seed in range(600):
        check_against_brute_force(*draw(seed, mixed))


def test_station_by_station_search_is_exact_for_mixed_workers_too(monkeypatch):
    monkeypatch.setattr(branching, "MOST_TASKS", 0)
    for seed in range(300):
        check_against_brute_force(*draw(seed, mixed=True), smooth=False)


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.parametrize("mixed", [False, True])
def test_the_papers_models_agree_with_brute_force(solver, mixed):
    for seed in range(12):
        check_against_brute_force(*draw(seed, mixed, most_tasks=7), solver, smooth=False)


@pytest.mark.parametrize("workers", [0, 3])
def test_search_agrees_with_highs_beyond_brute_force(workers):
    for seed in range(4):
        instance = random_instance(random.Random(seed), 13, workers)
        by_search = engine.balance(instance, stations=workers or 5, beta=0.9, solver="auto")
        by_highs = engine.balance(instance, stations=workers or 5, beta=0.9, solver="highs")
        assert by_search.cycle_time == pytest.approx(by_highs.cycle_time)


@pytest.mark.parametrize(("solver", "seeds"), [("auto", 300), ("glpk", 8), ("highs", 4)])
def test_fewest_stations_agree_with_brute_force(solver, seeds):
    checked = 0
    for seed in range(seeds):
        rng = random.Random(seed)
        instance = random_instance(rng, 6, stations=4 if seed % 3 == 0 else 0, decimals=seed % 2)
        beta = rng.choice([1, 1, 0.9, 0.6])
        cycle = max(instance.times)[0] * rng.choice([1, 1.3, 2])
        fits = (
            m
            for m in range(1, 7)
            if (best := best_balance(instance, m, beta)) and best[0] <= cycle * (1 + 1e-12)
        )
        if expected := next(fits, None):
            solved = engine.balance(instance, cycle_time=cycle, beta=beta, solver=solver)
            assert len(solved.stations) == solved.stations_lower_bound == expected
            assert solved.status == "optimal"
            assert solved.cycle_time <= cycle * (1 + 1e-9)
            checked += 1
    assert checked >= seeds / 2


def test_decimal_times_fit_exactly_and_alpha_only_rescales():
    instance = table("task,time,predecessors\na,0.1,\nb,0.2,\nc,0.3,\n")
    assert len(engine.balance(instance, cycle_time=0.3).stations) == 2
    assert len(engine.balance(instance, cycle_time=0.29999 * 2).stations) == 2
    assert engine.balance(instance, stations=2, alpha=0.5).cycle_time == pytest.approx(0.6)


def test_times_with_endless_decimals_are_solved():
    instance = random_instance(random.Random(1), 8)
    check_against_brute_force(
        with_columns(instance, times=tuple((t / 3 + math.pi,) for (t,) in instance.times)), 3, 0.9
    )


@pytest.mark.parametrize("solver", ["auto", "glpk", "highs"])
def test_a_time_limit_gives_a_valid_line_and_an_honest_bound(solver):
    instance = generate(
        1, 1, tasks=100, structure="MIXED", order_strength=0.3, time_distribution="peak in the middle"
    ).instance
    hurried = engine.balance(instance, stations=54, beta=0.999, solver=solver, time_limit=0.01)
    patient = engine.balance(instance, stations=54, beta=0.999, time_limit=0.5)
    assert hurried.status == "feasible"
    assert not violations(instance, hurried.layout)
    assert 0 < hurried.lower_bound <= patient.cycle_time
    assert hurried.lower_bound < hurried.cycle_time


def test_a_search_limited_by_work_repeats():
    instance = generate(
        1, 2, tasks=150, structure="CH", order_strength=0.3, time_distribution="peak in the middle"
    ).instance
    first, second = (solve.balance_within(instance, 80, work=2_000_000) for _ in range(2))
    assert (first.status, first.layout) == ("feasible", second.layout)


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("task,time,predecessors\na,5,\nb,1,\n", {"cycle_time": 4}, "task 'a' takes longer"),
        (
            "task,time,predecessors,allowed stations\na,1,,2\nb,1,a,\nc,1,b,1\nd,1,,1\n",
            {"stations": 2},
            r"task 'a' \(only at station 2\) and task 'c' \(only at station 1\)\.$",
        ),
        (
            "task,time,predecessors,allowed stations\na,1,,2\nc,1,a,1\n",
            {"cycle_time": 5},
            "task 'a'.*task 'c'",
        ),
        (
            "task,time V,time W,predecessors\na,1,-,\nb,-,1,a\nc,1,-,b\n",
            {},
            "'a' .only by worker 'V'.*'b'.*'c'",
        ),
        ("task,time V,time W,predecessors\na,1,1,\n", {"stations": 3}, "2 workers"),
        ("task,time,predecessors\na,1,\n", {}, "Give stations or a cycle time"),
    ],
)
def test_a_line_that_cannot_exist_is_explained(text, arguments, message):
    with pytest.raises(BowlineError, match=message):
        engine.balance(table(text), **arguments)


WANTED = {
    "stations": "stations must be a whole number",
    "cycle_time": "cycle time must be a number",
    "beta": "beta must be a number",
    "alpha": "alpha must be a number",
    "solver": "solver must be one of auto, glpk, highs",
    "time_limit": "time limit must be a number",
    "max_machines": "max machines must be a whole number",
}
WRONG_TYPES = ["2", b"2", True, 2j, [2], ["auto"], (2,), {2}, {"a": 2}, np.array([2, 3]), object(), len]


@pytest.mark.parametrize("argument", WANTED)
@pytest.mark.parametrize(
    "times", ["time\na,press,,1", "time V,time W\na,press,,1,2"], ids=["identical", "mixed"]
)
def test_an_argument_of_the_wrong_type_is_told_what_is_wanted(argument, times):
    instance = table(f"task,machine,predecessors,{times}\n")
    for value in WRONG_TYPES:
        with pytest.raises(BowlineError, match=WANTED[argument]):
            engine.balance(instance, **{argument: value})


@pytest.mark.parametrize("argument", ["beta", "alpha", "solver", "time_limit"])
def test_none_is_refused_where_it_is_not_the_default(argument):
    with pytest.raises(BowlineError, match=WANTED[argument]):
        engine.balance(table("task,time,predecessors\na,1,\n"), stations=1, **{argument: None})


@pytest.mark.parametrize("arguments", [{}, {"stations": 2}, {"max_machines": 1}])
def test_anything_but_an_instance_is_pointed_to_read(arguments):
    for value in (None, "line.csv", Path("line.csv"), pd.DataFrame({"time": [1]}), *WRONG_TYPES):
        with pytest.raises(BowlineError, match=r"instance must be what engine\.read returns"):
            engine.balance(value, **arguments)


def test_the_checker_names_every_broken_rule():
    instance = table("task,time V,time W,predecessors,allowed stations\na,1,-,,\nb,1,1,a,2\n")
    assert violations(instance, Layout((1, 0), (0, 1), (0,))) == [
        "Task 'a' at station 2 must come before task 'b' at station 1.",
        "Worker 'W' cannot do task 'a' at station 2.",
        "Task 'b' at station 1 is allowed only at station 2.",
    ]
    assert violations(instance, Layout((0, 1), (0, 0), (0,))) == [
        "Every worker needs a station of their own."
    ]


def test_an_invalid_answer_from_a_solver_is_never_used(monkeypatch):
    monkeypatch.setattr(PreparedInstance, "layout", lambda self, assignment: Layout((1, 0), (0, 0), (0,)))
    with pytest.raises(RuntimeError, match="invalid line"):
        engine.balance(table("task,time,predecessors\na,1,\nb,1,a\n"), stations=2)


def independent_tasks(times):
    """An instance with no precedences."""
    return table("task,time,predecessors\n" + "".join(f"t{n},{time},\n" for n, time in enumerate(times)))


@pytest.mark.parametrize(("solver", "beta"), [("auto", 1), ("auto", 0.9999), ("glpk", 1)])
def test_the_station_bound_is_never_below_the_textbook_ones(solver, beta):
    """By total time, and by the tasks that are too long to share a station."""
    for number, strength in enumerate((0.2, 0.5, 0.8, 0.8, 0.8, 0.8)):
        instance = generate(
            3,
            number,
            tasks=100,
            structure="MIXED",
            order_strength=strength,
            time_distribution="peak in the middle",
        ).instance
        times = np.array(instance.times)
        solved = engine.balance(instance, cycle_time=1000, beta=beta, solver=solver, time_limit=0.001)
        assert (
            max(times.sum() / 1000, (times > 500).sum())
            <= solved.stations_lower_bound
            <= len(solved.stations)
        )


@pytest.mark.parametrize("name", ["instance_n=100_431", "instance_n=100_220"])
def test_the_station_bound_on_ottos_hard_files(shared, name):
    instance = engine.read(next((shared / "benchmarks" / "otto").rglob(f"{name}.alb")))
    solved = engine.balance(instance, time_limit=0.001)
    assert np.sum(instance.times) / instance.cycle_time <= solved.stations_lower_bound <= len(solved.stations)


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.soak
def test_a_solvers_tolerance_never_passes_for_a_proof(solver):
    """The times differ only in their ninth digit."""
    for seed in range(4):
        rng = random.Random(seed)
        instance = independent_tasks([10**8 + rng.randint(0, 60) for _ in range(9)])
        best = best_balance(instance, 3, 1)[0]
        solved = engine.balance(instance, stations=3, solver=solver)
        assert best * (1 - 2e-6) <= solved.lower_bound <= best <= solved.cycle_time
        assert solved.status == "feasible" or solved.cycle_time == best
        for cycle, needed in ((best, 3), (best - 1, 4)):
            fewest = engine.balance(instance, cycle_time=cycle, solver=solver)
            assert fewest.stations_lower_bound <= needed <= len(fewest.stations)
            assert fewest.lower_bound <= best_balance(instance, len(fewest.stations), 1)[0]
            assert fewest.cycle_time <= cycle
