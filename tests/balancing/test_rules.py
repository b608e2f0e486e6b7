"""Same station, different station and a limit on machines, against brute force on every solver."""

import random
from dataclasses import astuple, replace

import numpy as np
import pytest
from helpers import table
from oracles import alphas, best_balance, column, every_line, random_instance, with_rules

import engine
from engine import BowlineError
from engine.balancing.check import violations
from engine.balancing.solve import balance_within, count_stations
from engine.model import Layout, Rules

HEAD = "task,time,predecessors,same station as,different station from,machine,allowed stations\n"


def draw(seed, mixed, most_tasks=8):
    """A small random instance with rules, a number of stations and a beta."""
    rng = random.Random(seed)
    stations = rng.randint(2, 4 if mixed else 5)
    plain = random_instance(
        rng,
        tasks=rng.randint(2, most_tasks),
        workers=stations if mixed else 0,
        stations=stations if seed % 4 == 0 else 0,
        decimals=seed % 3 == 0,
    )
    return with_rules(rng, plain), stations, rng.choice([1.0, 1.0, 0.9, 0.5])


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize(("solver", "seeds"), [("auto", 500), ("glpk", 14), ("highs", 8)])
def test_the_shortest_cycle_equals_brute_force(solver, seeds, mixed):
    checked = 0
    for seed in range(seeds):
        instance, stations, beta = draw(seed, mixed, 7)
        if (expected := best_balance(instance, stations, beta)) is None:
            with pytest.raises(BowlineError, match=r"(cannot all hold|no line of).* 't[0-9]'"):
                engine.balance(instance, stations=stations, beta=beta, solver=solver)
            continue
        solved = engine.balance(instance, stations=stations, beta=beta, solver=solver)
        assert (solved.status, solved.cycle_time) == ("optimal", pytest.approx(expected[0], rel=1e-6)), seed
        checked += 1
        if solver == "auto" and not mixed:
            loads = np.array([station.load for station in solved.stations])
            assert (loads**2 / alphas(stations, beta)).sum() == pytest.approx(expected[1], rel=1e-8), seed
    assert checked > seeds / 4


@pytest.mark.parametrize(("solver", "seeds"), [("auto", 200), ("glpk", 6), ("highs", 4)])
def test_the_fewest_stations_equal_brute_force(solver, seeds):
    for seed in range(seeds):
        instance, _, _ = draw(4 * seed + 1, False, 6)
        cycle = max(0.4 * instance.total_time, *map(max, instance.times))
        fitting = (m for m in range(1, 7) if (best := best_balance(instance, m, 1.0)) and best[0] <= cycle)
        if (fewest := next(fitting, None)) is None:
            with pytest.raises(BowlineError, match=r"'t[0-9]'"):
                engine.balance(instance, cycle_time=cycle, solver=solver)
        else:
            assert len(engine.balance(instance, cycle_time=cycle, solver=solver).stations) == fewest, seed


def test_counting_stations_alone_equals_brute_force():
    for seed in range(100):
        instance, _, _ = draw(4 * seed + 1, False, 6)
        cycle = max(0.4 * instance.total_time, *map(max, instance.times))
        instance = replace(instance, cycle_time=cycle)
        fitting = (m for m in range(1, 7) if (best := best_balance(instance, m, 1.0)) and best[0] <= cycle)
        if (fewest := next(fitting, None)) is None:
            with pytest.raises(BowlineError, match=r"'t[0-9]'"):
                count_stations(instance, 1e6)
        else:
            assert count_stations(instance, 1e6) == fewest, seed


def test_stations_with_several_workplaces_equal_brute_force():
    for seed in range(200):
        instance, stations, _ = draw(seed, False, 7)
        if seed % 2 == 0:
            instance = replace(instance, rules=Rules())
        workplaces = tuple(random.Random(seed).choices([1, 1, 2, 3], k=stations))
        ((_, _, loads),) = every_line(instance, stations)
        if len(loads):
            solved = balance_within(instance, stations, workplaces=workplaces)
            assert solved.status == "optimal"
            assert solved.cycle_time == pytest.approx((loads / workplaces).max(axis=1).min())


def test_the_checker_accepts_exactly_the_valid_lines():
    for seed in range(30):
        instance, _, _ = draw(seed, False, 5)
        ((_, valid, _),) = every_line(instance, 3)
        every = np.indices((3,) * len(instance.tasks)).reshape(len(instance.tasks), -1).T.tolist()
        assert [
            at for at in every if not violations(instance, Layout.unbuffered(at, [0] * 3))
        ] == valid.tolist()


@pytest.mark.parametrize(
    ("rows", "machines", "named", "innocent"),
    [
        (
            "a,1,,c,,,\nb,1,a,,a,,\nc,1,b,,,,\nd,1,,,a,,\n",
            None,
            "'a', 'b', 'c' must share.*'a' and 'b' must be apart",
            "d",
        ),
        ("a,1,,b,,press,\nb,1,,,,saw,\nd,1,,,,saw,\n", 1, "'a', 'b' must share.*2 kinds of machine", "d"),
        ("a,1,,b,,,1\nb,1,,,,,2\nd,1,,,,,1\n", None, "'a', 'b' must share.*no station is allowed", "d"),
        (
            "a,1,,,b c,,\nb,1,,,c,,\nc,1,,,,,\nd,1,,,a,,\n",
            None,
            r"2 stations exists.*'a' \(apart from 'b', 'c'\)",
            "d",
        ),
        (
            "a,1,,,,p,\nb,1,a,,,q,\nc,1,b,,,p,\nd,1,c,,,p,\n",
            1,
            "at most 1 kind.*'a' .on the machine 'p'",
            "c",
        ),
    ],
)
def test_rules_that_cannot_all_hold_name_the_tasks_in_conflict(rows, machines, named, innocent):
    with pytest.raises(BowlineError, match=named) as caught:
        engine.balance(table(HEAD + rows), stations=2, max_machines=machines)
    assert f"'{innocent}'" not in str(caught.value)


def test_rules_on_a_line_beyond_brute_force_agree_with_highs():
    for seed in range(3):
        rng = random.Random(seed)
        instance = with_rules(rng, random_instance(rng, 14))
        instance = replace(instance, rules=Rules(apart=instance.rules.apart, max_machines=2))
        by_search = engine.balance(instance, stations=6, solver="auto")
        by_highs = engine.balance(instance, stations=6, solver="highs")
        assert by_search.cycle_time == pytest.approx(by_highs.cycle_time)


def test_the_table_gives_rules_machines_stoppages_and_workplaces():
    instance = table(
        "task,time (min),predecessors,same station as,different station from,machine,mtbf "
        "(h),mttr,availability,station,operators\n"
        "a,1,,b,,Press,2,30 s,,1,2\nb,1,a,,c,press,,5,80%,1,\nc,1,,,,-,1,,0.75,2,\nd,1,,,,saw,,3,100%,2,\n"
    )
    assert instance.rules.together == ((0, 1),)
    assert instance.rules.apart == ((1, 2),)
    assert column(instance, "machine") == ("Press", "Press", "", "saw")
    *stoppages, last = column(instance, "stoppage")
    assert list(map(astuple, stoppages)) == [(120, 0.5), pytest.approx((20, 5)), (60, 20)]
    assert last is None
    assert instance.today.workplaces == (2, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "a,1,,z,,,\n", "row 2: 'same station as' names the task 'z'"),
        (HEAD + "a,1,,,a,,\n", "names the task itself"),
        ("task,time,predecessors,mtbf,mttr\na,1,,50,\n", "row 2: stoppages need two of"),
        ("task,time,predecessors,mtbf,mttr,availability\na,1,,90,10,50%\n", "an availability of 90.0%"),
        ("task,time,predecessors,mtbf (h),mttr\na,1,,4,5\n", "the mtbf has a unit and the time has none"),
        (
            "task,time V,time W,predecessors,station,operators\na,1,1,,1,2\nb,1,1,,2,1\n",
            "mixed workers cannot",
        ),
    ],
)
def test_flaws_in_those_columns_get_a_message(text, message):
    with pytest.raises(BowlineError, match=message):
        table(text)
