"""What holds of every design, tried on random requests and judged by brute force."""

import functools
import itertools
from dataclasses import replace

import pytest
from helpers import answer_to, designed, seeds, table
from oracles import column
from requests_at_random import (
    TASKS,
    Case,
    case_of,
    every_answer,
    is_as_asked,
    is_valid,
    launch_order,
    moves_of,
    people_asked,
    takt_decides,
    with_fewest_moves,
)
from small_lines import NO_TIME_LIMIT, fastest_of, gain_of, throughput_of

import engine
from engine import BowlineError
from engine.designing import by_hand
from engine.designing.questions import buffer_curve, move_curve, people_curve
from engine.instances.adopting import adopted
from engine.model import Layout

EVERY_SEED = range(40)
USUAL_SEEDS = (0, 1, 7, 18, 24, 33)
WORTH_A_MOVE = 0.05
"""Percent. A line that gains less is not worth any change."""


def design_or_refusal(case, **changes):
    try:
        return engine.design(case.instance, time_limit=NO_TIME_LIMIT, **case.asked | changes)
    except BowlineError as refusal:
        return refusal


@functools.cache
def answer_of(seed):
    return design_or_refusal(case_of(seed))


def cap_of(case):
    """The workplaces that a station may have, at the least."""
    instance, asked = case
    if "stations" in asked:
        return 1
    return asked.get("max_parallel") or (max(instance.today.workplaces) if instance.today else 1)


@functools.cache
def has_an_answer(seed):
    case = case_of(seed)
    cap = cap_of(case)
    longest = case.asked["cycle_time"] if takt_decides(case) else 1e9
    return any(every_answer(case, cap, people_asked(case) or cap * TASKS, longest))


def todays_line(case):
    """Today's line, if it is one of those that the request allows."""
    today = case.instance.today
    if today and is_valid(case, today) and is_as_asked(case, today, cap_of(case)):
        return replace(today, sequence=launch_order(case))
    return None


def seeds_where(applies, most=None, usually=None):
    """The first seeds whose request has an answer and suits a law."""
    suitable = [seed for seed in EVERY_SEED if applies(case_of(seed)) and has_an_answer(seed)]
    usual = [seed for seed in suitable if seed in USUAL_SEEDS][:usually]
    return pytest.mark.parametrize("seed", seeds(sorted({*suitable[:most], *usual}), usual))


def always(case):
    return True


def has_today(case):
    return case.instance.today


def without_station(layout, station):
    kept = [other for other in range(layout.length) if other != station]
    return Layout(
        tuple(map(kept.index, layout.stations)),
        tuple(layout.workers[other] for other in kept),
        (0,) * (len(kept) - 1),
    )


def assert_sound(case, layout):
    """The line keeps every rule, pin and cap, and has no empty station that its pins can do without."""
    assert is_valid(case, layout), layout
    for station in set(range(layout.length)).difference(layout.stations):
        assert not with_fewest_moves(case, without_station(layout, station)), layout


def test_the_usual_seeds_have_every_feature():
    cases = [case_of(seed) for seed in USUAL_SEEDS if has_an_answer(seed)]
    instances = [case.instance for case in cases]
    todays = [instance.today for instance in instances if instance.today]
    allowed = {at for instance in instances for own in column(instance, "allowed") for at in own}
    options = {option for case in cases for option in case.asked}
    assert options >= {"cycle_time", "operators", "stations", "max_moves", "max_parallel"}
    assert any(today.is_parallel for today in todays) and any(sum(today.buffers) for today in todays)
    assert min(allowed) < 0 <= max(allowed)
    for feature in ("workers", "variants", "task_stoppages"):
        assert any(getattr(instance, feature) for instance in instances), feature
    for rule in ("together", "apart", "max_machines", "machine_caps"):
        assert any(getattr(instance.rules, rule) for instance in instances), rule


@pytest.mark.parametrize("seed", seeds(EVERY_SEED, USUAL_SEEDS))
def test_a_request_is_refused_only_if_no_line_answers_it_and_otherwise_kept_to(seed):
    case = case_of(seed)
    line = answer_of(seed)
    if isinstance(line, BowlineError):
        assert not has_an_answer(seed), line
        return
    design = line.result
    layout = design.recommended.layout
    assert_sound(case, layout)
    assert design.max_parallel >= min(cap_of(case), layout.people)
    assert is_as_asked(case, layout, case.asked.get("max_parallel", design.max_parallel))
    assert design.spare_people == (people_asked(case) or layout.people) - layout.people
    if case.instance.today:
        assert len(design.moves) == moves_of(case.instance, layout)
    assert not design.cut_short


@seeds_where(todays_line)
def test_the_answer_is_todays_line_or_clearly_better(seed):
    case = case_of(seed)
    design = answer_of(seed).result
    layout = design.recommended.layout
    today = todays_line(case)
    if takt_decides(case):
        if throughput_of(case.instance, case.cv, today) * case.asked["cycle_time"] < 1.002:
            assert (
                design.meets_takt
                or layout.people != today.people
                or gain_of(case.instance, case.cv, layout, today).high >= 0
            )
            return
        assert design.meets_takt and layout.people <= today.people
        if layout.people < today.people:
            return
    assert design.keeps_today == (layout == today)
    assert design.keeps_today or gain_of(case.instance, case.cv, layout, over=today).high >= WORTH_A_MOVE


@seeds_where(lambda case: not case.instance.variants and "max_moves" not in case.asked, most=8, usually=1)
def test_a_design_that_has_become_todays_line_is_kept(seed):
    case = case_of(seed)
    design = answer_of(seed).result
    layout = design.recommended.layout
    instance = adopted(case.instance, layout)
    changes = {}
    if {"operators", "cycle_time"}.intersection(case.asked) and not instance.workers:
        changes["max_parallel"] = design.max_parallel
    assert design_or_refusal(Case(instance, case.asked), **changes).result.keeps_today


def rivals_of(case, design):
    """No line is faster than its heaviest station, which rules most of them out."""
    line = design.recommended
    people = people_asked(case) or line.layout.people
    return every_answer(case, design.max_parallel, people, longest=1.002 / line.throughput.low)


def assert_is_the_best(case, design):
    layout = design.recommended.layout
    best = fastest_of(case.instance, case.cv, [layout, *rivals_of(case, design)])
    assert gain_of(case.instance, case.cv, best, over=layout).low <= 0.3, (layout, best)


@seeds_where(always)
def test_no_line_makes_three_in_a_thousand_more(seed):
    assert_is_the_best(case_of(seed), answer_of(seed).result)


HARD_CASES = {
    "doubles a station for its pins": (
        "task,time,predecessors,allowed stations\na,4,,\nb,1,a,1\nc,1,b,\nd,1,c,\ne,1,d,\n",
        {"cycle_time": 3.3, "max_parallel": 2, "buffer_budget": 0, "cv": 0.05},
    ),
    "reopens the first station": (
        "task,time X,time Y,predecessors,station,allowed stations\nmix,2,1,,,\n"
        "a,0,0.79,,1,\nb,5.17,2.07,,2,last\nc,5.71,2.28,,1,\nd,8.74,3.49,e,3,\ne,2.54,11.45,,3,2\n",
        {"operators": 5, "buffer_budget": 2, "cv": 0.1},
    ),
    "closes the last station": (
        "task,time,predecessors,station,operators,machine,same station as,allowed stations\n"
        "a,1.43,d,3,2,p,c,\nb,8.2,,2,1,p,,\nc,5.26,d,3,2,,,\nd,2.03,,1,2,,,\ne,7.97,,2,1,,,last\n",
        {"max_moves": 3, "buffer_budget": 1, "cv": 0.25},
    ),
}


@pytest.mark.parametrize("name", HARD_CASES)
@pytest.mark.parametrize("seed", seeds(range(4), [2]))
def test_the_best_line_is_found_where_pins_make_it_hard_to_reach(name, seed):
    text, asked = HARD_CASES[name]
    instance = table(text)
    if instance.machine_kinds:
        instance = replace(instance, rules=replace(instance.rules, machine_caps=(("p", 2),)))
    assert_is_the_best(
        Case(instance, asked), designed(instance, seed=seed, time_limit=NO_TIME_LIMIT, **asked)
    )


@seeds_where(has_today)
def test_no_line_with_fewer_moves_makes_as_much(seed):
    """A move that frees a person is not needless, so the rivals have no more people."""
    case = case_of(seed)
    design = answer_of(seed).result
    layout = design.recommended.layout
    rivals = (rival for rival in rivals_of(case, design) if rival.people <= layout.people)
    nearer = [rival for rival in rivals if moves_of(case.instance, rival) < len(design.moves)]
    if nearer:
        best = fastest_of(case.instance, case.cv, nearer)
        assert gain_of(case.instance, case.cv, best, over=layout).low < -WORTH_A_MOVE / 2, (layout, best)


@seeds_where(takt_decides)
def test_no_fewer_people_keep_the_takt_and_the_bound_is_true(seed):
    case = case_of(seed)
    takt = case.asked["cycle_time"]
    design = answer_of(seed).result
    layout = design.recommended.layout
    too_few = design.max_parallel * TASKS
    if design.meets_takt:
        assert throughput_of(case.instance, case.cv, layout) * takt >= 0.999
        assert design.people_lower_bound <= layout.people
        too_few = layout.people - 1
    if smaller := list(every_answer(case, design.max_parallel, too_few, longest=takt)):
        best = fastest_of(case.instance, case.cv, smaller)
        assert throughput_of(case.instance, case.cv, best) * takt < 1.002, (layout, best)


@seeds_where(takt_decides, most=8, usually=1)
def test_under_the_same_cap_an_easier_takt_never_needs_more_people(seed):
    case = case_of(seed)
    design = answer_of(seed).result
    for factor in (1.03, 1.15):
        takt = factor * case.asked["cycle_time"]
        easier = design_or_refusal(case, cycle_time=takt, max_parallel=design.max_parallel).result
        if design.meets_takt:
            assert easier.meets_takt
            assert easier.recommended.layout.people <= design.recommended.layout.people
        design = easier


def assert_one_more_is_no_worse(seed, option):
    case = case_of(seed)
    before = answer_of(seed).result
    after = design_or_refusal(case, **{option: case.asked[option] + 1}).result
    layouts = (after.recommended.layout, before.recommended.layout)
    if takt_decides(case):
        assert after.meets_takt >= before.meets_takt
        if after.meets_takt != before.meets_takt or layouts[0].people < layouts[1].people:
            return
        assert not before.meets_takt or layouts[0].people == layouts[1].people
    assert gain_of(case.instance, case.cv, *layouts).high >= -WORTH_A_MOVE, layouts


@seeds_where(always, most=8, usually=1)
def test_one_more_buffer_place_never_makes_less(seed):
    assert_one_more_is_no_worse(seed, "buffer_budget")


@seeds_where(lambda case: "max_moves" in case.asked, usually=1)
def test_one_more_allowed_move_never_makes_less(seed):
    assert_one_more_is_no_worse(seed, "max_moves")


def curves_of(line):
    return [answer_to(question, line) or () for question in (people_curve, buffer_curve, move_curve)]


@seeds_where(always, most=8, usually=1)
def test_the_curves_never_fall_and_all_their_lines_are_sound(seed):
    case = case_of(seed)
    by_people, by_places, by_moves = curves = curves_of(answer_of(seed))
    for curve in curves:
        for fewer, more in itertools.pairwise(curve):
            # More places may need a longer run, and then the two figures are not of one sample.
            reached = more.throughput.high if curve is by_places else more.throughput.value
            assert reached >= fewer.throughput.value, (fewer, more)
        for step in curve:
            assert_sound(case, step.layout)
            assert moves_of(case.instance, step.layout) <= case.asked.get("max_moves", TASKS)
    assert by_places and bool(by_people) != bool(case.instance.workers)
    assert all(step.layout.people <= step.people for step in by_people)
    assert [step.moves for step in by_moves] == sorted(
        {moves_of(case.instance, step.layout) for step in by_moves}
    )


@seeds_where(has_today, most=6, usually=1)
def test_a_task_that_is_pinned_by_hand_stays_on_every_line(seed):
    case = case_of(seed)
    line = answer_of(seed)
    moved = [move.task for move in line.result.moves]
    tasks = {*moved[:1], seed % TASKS}
    pinned = by_hand.with_pins(line.result, tasks)
    layouts = [step.layout for curve in curves_of(replace(line, result=pinned)) for step in curve]
    where = pinned.kept.layout.task_numbers
    for layout in (*layouts, by_hand.redesigned(pinned)):
        assert is_valid(case, layout), layout
        assert all(layout.task_numbers[task] == where[task] for task in tasks), (tasks, where, layout)
