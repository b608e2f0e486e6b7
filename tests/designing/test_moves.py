"""Fewest moves, and designs with a limit on them."""

import itertools
import random
from dataclasses import replace

import pytest
from helpers import EXAMPLES, answer_to, designed, seeds, sentences_on, table
from oracles import every_line, random_instance
from small_lines import behind_the_best, every_layout, small_line

import engine
from engine import BowlineError
from engine.balancing.check import violations
from engine.designing.questions import buffer_curve, move_curve
from engine.designing.questions.move_curve import MoveStep, knee
from engine.model import Layout, moves_between
from engine.reporting.design import answer, compare
from engine.simulation.estimates import Estimate

CHAIN = "task,time,predecessors,station\na,4,,1\nb,4,a,1\nc,4,b,1\nd,4,c,1\ne,4,d,2\nf,4,e,3\n"


def with_a_line_today(seed, line=None):
    """Seeds from 16 on give plain lines of nine tasks. Today's line is any valid one."""
    rng = random.Random(seed)
    instance, asked = small_line(line or seed % 8)
    if seed >= 16:
        instance, asked = random_instance(rng, 9, decimals=True), asked | {"buffer_budget": 0}
    workers, at = rng.choice([(w, row) for w, at, _ in every_line(instance, 3) for row in at.tolist()])
    return replace(instance, today=Layout(tuple(at), workers, (asked["buffer_budget"], 0))), asked


def worst_shortfall(seed, line=None):
    instance, asked = with_a_line_today(seed, line)
    line, shortfalls = engine.design(instance, **asked), []
    found = line.result
    for most in range(len(found.moves) + 1):
        step = [step for step in answer_to(move_curve, line) if step.moves <= most][-1]
        assert step.moves == moves_between(instance.today, step.layout) and not violations(
            instance, step.layout
        )
        rivals = every_layout(instance, asked, 1.002 / step.throughput.low)
        within = (each for each in rivals if moves_between(instance.today, each) <= most)
        shortfalls.append(behind_the_best(instance, asked["cv"], step.layout, within).value)
    return max(shortfalls)


@pytest.mark.parametrize("seed", seeds([*range(8), *range(16, 20)], [7, 16]))
def test_each_step_is_within_two_in_a_thousand_of_an_exhaustive_search(seed):
    assert worst_shortfall(seed) <= 0.2


@pytest.mark.soak
@pytest.mark.parametrize(("seed", "line"), [(6, 180), (3, 647)])
def test_a_move_that_pays_only_with_other_buffers_or_another_sequence_is_found(seed, line):
    assert worst_shortfall(seed, line) <= 0.2


@pytest.mark.parametrize("seed", seeds([3, 6, 16, 17], [6, 17]))
def test_a_limit_on_moves_holds_and_costs_no_more_than_it_must(seed):
    instance, asked = with_a_line_today(seed)
    line = engine.design(instance, max_moves=2, **asked)
    found = line.result
    rivals = every_layout(instance, asked, 1.002 / found.kept.throughput.low)
    within = (each for each in rivals if moves_between(instance.today, each) <= 2)
    assert behind_the_best(instance, asked["cv"], found.kept.layout, within).value <= 0.2
    assert len(found.moves) <= 2
    assert all(
        moves_between(instance.today, step.layout) <= 2
        for step in (*answer_to(move_curve, line), *answer_to(buffer_curve, line))
    )


def test_the_curve_climbs_from_todays_line_to_the_recommendation():
    line = engine.design(engine.read(EXAMPLES / "office-chair.csv"))
    found = line.result
    first, *_, last = steps = answer_to(move_curve, line)
    assert (first.layout, first.gain.value) == (found.instance.today, 0)
    assert last.gain.value >= found.gain_over_today.value
    assert all(a.moves < b.moves and a.gain.value < b.gain.value for a, b in itertools.pairwise(steps))
    assert f"bends at {knee(steps).moves} moves" in sentences_on("moves", line)[0]


def test_with_fixed_times_the_steps_are_those_of_arithmetic():
    """Loads of 16, 4 and 4 become 12, 8 and 4, and after two more moves 8, 8 and 8."""
    steps = engine.design(table(CHAIN), cv=0).to_dict()["move_curve"]
    assert [(step["moves"], round(1 / step["throughput"], 6)) for step in steps] == [(0, 16), (1, 12), (3, 8)]
    assert [station["tasks"] for station in steps[1]["stations"]] == [["a", "b", "c"], ["d", "e"], ["f"]]
    assert steps[2]["gain_percent"] == pytest.approx(100)


def test_the_knee_is_furthest_above_the_chord_and_a_convex_curve_has_none():
    def bend(*points):
        found = knee([MoveStep(moves, None, None, Estimate(gain, gain, gain)) for moves, gain in points])
        return found and found.moves

    assert bend((0, 0), (1, 4.9), (3, 7.2), (5, 11), (12, 12.3)) == 5
    assert bend((0, 0), (3, 1), (4, 9)) is None and bend((0, 0), (2, 5)) is None


def test_a_limit_keeps_todays_stations_for_a_takt_and_says_if_that_fails():
    found = designed(table(CHAIN), cycle_time=9, max_moves=1, cv=0.01)
    assert (len(found.kept.layout.workers), len(found.moves), found.meets_takt) == (3, 1, False)
    assert answer.headline(found).endswith("with 1 task moved, and it does not keep the takt.")
    assert compare.sentences(found)[0] == "The recommended line makes 33.0% less than the balanced line."
    assert designed(table(CHAIN), max_moves=0).kept.layout == table(CHAIN).today


def test_more_people_combine_with_a_limit_on_moves():
    """With three at the first station, its load of 16 takes 16 / 3. One move leaves 12, 8 and 4."""
    unmoved = designed(table(CHAIN), operators=5, max_parallel=3, max_moves=0, cv=0)
    assert (unmoved.kept.layout.workplaces, unmoved.moves) == ((3, 1, 1), [])
    moved = designed(table(CHAIN), operators=6, max_parallel=3, max_moves=1, cv=0)
    assert (1 / moved.kept.throughput.value, len(moved.moves)) == (pytest.approx(4), 1)


def test_a_line_that_breaks_a_rule_or_loses_a_station_starts_from_the_nearest_valid_one():
    broken = table(CHAIN.replace("a,4,,1", "a,4,,3"))
    assert answer_to(move_curve, engine.design(broken))[0].moves == 1
    assert answer_to(move_curve, engine.design(table(CHAIN), stations=2))[0].moves == 1
    assert len(designed(table(CHAIN), stations=4, max_moves=2).moves) <= 2
    with pytest.raises(BowlineError, match=r"within 0 moves of today's\. The nearest has 1"):
        engine.design(broken, max_moves=0)


@pytest.mark.parametrize(
    ("text", "asked", "message"),
    [
        ("task,time,predecessors\na,1,\nb,1,\n", {"stations": 2, "max_moves": 1}, "no station column"),
        (CHAIN, {"max_moves": -1}, "max moves must be a whole number"),
    ],
)
def test_a_limit_that_cannot_be_counted_is_refused(text, asked, message):
    with pytest.raises(BowlineError, match=message):
        engine.design(table(text), **asked)
