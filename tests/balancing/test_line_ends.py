"""Tasks tied to the first or the last station, against brute force on every solver."""

import random

import pytest
from helpers import table
from oracles import best_balance, column, random_instance, with_columns, with_rules

import engine
from engine import BowlineError
from engine.balancing.check import violations
from engine.balancing.filling import leaves_a_station_empty
from engine.model import Layout, codec
from engine.model.records import FIRST, LAST

TIES = [(FIRST,), (LAST,), (LAST,), (FIRST, LAST), (0, LAST), (1, FIRST), (1,), (0, 3)]


def draw(seed, workers=0):
    """A small random instance with ties to the ends, and a beta."""
    rng = random.Random(seed)
    instance = random_instance(rng, tasks=rng.randint(2, 5), workers=workers)
    if seed % 2:
        instance = with_rules(rng, instance)
    allowed = [rng.choice(TIES) if rng.random() < 0.4 else () for _ in instance.tasks]
    return with_columns(instance, allowed=allowed), rng.choice([1.0, 1.0, 0.9])


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize(("solver", "seeds"), [("auto", 150), ("glpk", 6), ("highs", 4)])
def test_the_shortest_cycle_equals_brute_force(solver, seeds, mixed):
    for seed in range(seeds):
        stations = 2 + seed % 3
        instance, beta = draw(seed, workers=stations if mixed else 0)
        expected = best_balance(instance, stations, beta)
        if expected is None:
            with pytest.raises(BowlineError, match=r"'t[0-9]'"):
                engine.balance(instance, stations=stations, beta=beta, solver=solver)
        else:
            solved = engine.balance(instance, stations=stations, beta=beta, solver=solver)
            assert (solved.status, solved.cycle_time) == ("optimal", pytest.approx(expected[0])), seed


@pytest.mark.parametrize(("solver", "seeds"), [("auto", 200), ("glpk", 6), ("highs", 4)])
def test_the_fewest_stations_equal_brute_force(solver, seeds):
    for seed in range(seeds):
        instance, beta = draw(seed)
        cycle = max(0.5 * instance.total_time, *map(max, instance.times)) + 0.01
        bests = ((length, best_balance(instance, length, beta)) for length in range(1, 9))
        fewest = next((length for length, best in bests if best and best[0] <= cycle), None)
        if fewest is None:
            with pytest.raises(BowlineError, match=r"'t[0-9]'"):
                engine.balance(instance, cycle_time=cycle, beta=beta, solver=solver)
        else:
            solved = engine.balance(instance, cycle_time=cycle, beta=beta, solver=solver)
            assert (solved.status, len(solved.stations)) == ("optimal", fewest), seed


def test_a_line_may_exist_at_one_length_only():
    instance = table('task,time,predecessors,allowed stations\na,1,,last\nb,1,a,2\nc,1,,"1,9"\n')
    assert len(engine.balance(instance, cycle_time=2).stations) == 2


def test_tasks_at_both_ends_leave_the_middle_empty():
    instance = table("task,time,predecessors,allowed stations\na,1,,first\nb,1,,last\nc,1,,last\n")
    assert [leaves_a_station_empty(instance, length) for length in (2, 3)] == [False, True]


def test_the_ends_are_read_stored_and_named():
    instance = table(
        'task,time,predecessors,allowed stations,station\na,1,,First,10\nb,1,,"10, LAST",20\nc,1,,last,30\n'
    )
    assert column(instance, "allowed") == ((FIRST,), (0, LAST), (LAST,))
    assert codec.encode_instance(instance)["allowed"] == [[-1], [1, 0], [0]]
    assert codec.decode_instance(codec.encode_instance(instance)).task_records == instance.task_records
    assert violations(instance, instance.today) == [
        "Task 'b' at station 20 is allowed only at station 10 or the last station."
    ]
    assert violations(instance, Layout((1, 2, 2), (0, 0, 0), (0, 0), numbers=(0, 3, 1))) == [
        "Task 'a' at station 2 (new) is allowed only at the first station."
    ]


def test_a_misspelt_end_gets_a_message():
    with pytest.raises(BowlineError, match=r"row 2: .*'lsat'.*first and last"):
        table("task,time,predecessors,allowed stations\na,1,,lsat\n")
