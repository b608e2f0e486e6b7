import itertools
import json
import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import EXAMPLES, answer_to, designed, seeds, table
from oracles import column, every_line, random_instance
from small_lines import NO_TIME_LIMIT

import engine
from engine import BowlineError
from engine.balancing.check import violations
from engine.designing.designer import Designer
from engine.designing.questions import buffer_curve, move_curve
from engine.designing.search.buffers import spread_evenly
from engine.instances.generator import generate
from engine.instances.reading import parse
from engine.model import Layout, distributions
from engine.reporting import exports
from engine.reporting.design import answer, compare
from engine.reporting.design.document import document
from engine.simulation.estimates import paired_gain
from engine.simulation.line import TaskTimes
from engine.simulation.replications import replicate
from engine.simulation.streams import stream
from engine.store import designs
from engine.store.database import Database


@pytest.fixture(scope="module")
def chair_line():
    return engine.design(
        engine.read(EXAMPLES / "office-chair.csv"), demand=320, buffer_budget=3, time_limit=NO_TIME_LIMIT
    )


@pytest.fixture
def chair(chair_line):
    return chair_line.result


@pytest.mark.parametrize("seed", seeds(range(12), [5, 10]))
def test_the_recommendation_is_as_good_as_the_best_of_all_lines(seed):
    stations, cv, budget = 3 + seed % 2, (0.1, 0.3, 0.5)[seed % 3], seed // 4
    distribution = "lognormal" if cv == 0.5 else "normal"
    instance = random_instance(
        random.Random(seed),
        7,
        workers=stations * (seed % 4 == 0),
        stations=stations * (seed == 5),
        decimals=True,
    )
    found = designed(
        instance, stations=stations, cv=cv, distribution=distribution, buffer_budget=budget
    ).recommended

    def responses(layout, replications, purpose):
        return replicate(
            TaskTimes(instance, cv, distributions.named(distribution)).on(layout),
            stream(purpose),
            replications,
            700,
            200,
        ).responses

    # No line is faster than its heaviest station, which rules most of them out.
    placements = [b for b in itertools.product(range(budget + 1), repeat=stations - 1) if sum(b) == budget]
    rivals = [
        Layout(tuple(row), workers, buffers)
        for workers, at, loads in every_line(instance, stations)
        for row in at[loads.max(axis=1) <= 1.002 / found.throughput.low].tolist()
        if len(set(row)) == stations or any(column(instance, "allowed"))
        for buffers in placements
    ]
    shortlist = sorted(rivals, key=lambda layout: responses(layout, 8, "sift").mean())[:15]
    best = min(shortlist, key=lambda layout: responses(layout, 300, "pick").mean())
    error = 100 * (found.throughput.high - found.throughput.low) / found.throughput.value
    assert paired_gain(responses(found.layout, 500, "judge"), responses(best, 500, "judge"))[0].low <= error


def test_it_beats_the_alternatives_and_spends_the_budget(chair, chair_line):
    steps = answer_to(buffer_curve, chair_line)
    assert chair.recommended.gain.low > 0 and chair.gain_over_bowl.high >= 0 and chair.gain_over_today.low > 0
    assert sum(chair.recommended.layout.buffers) == 3
    assert not violations(chair.instance, chair.recommended.layout)
    assert [sum(step.buffers) for step in steps] == list(range(8))
    assert all(more.throughput.value >= fewer.throughput.value for fewer, more in itertools.pairwise(steps))
    assert steps[3].throughput == chair.recommended.throughput


def test_it_repeats_for_a_seed_and_reports_progress(chair):
    shares = []
    again = designed(
        chair.instance,
        demand=320,
        buffer_budget=3,
        time_limit=NO_TIME_LIMIT,
        progress=lambda share, doing: shares.append(share),
    )
    assert (again, again.cut_short) == (chair, False)
    assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize("stations", [1, 2])
def test_it_says_when_there_is_nothing_to_gain(stations):
    found = designed(table("task,time,predecessors\na,5,\nb,5,a\n"), stations=stations, buffer_budget=1)
    assert (found.recommended.gain, found.moves) == ((0, 0, 0), [])
    assert "nothing measurable to gain" in compare.sentences(found)[0]


def test_variability_costs_a_station_that_fixed_times_do_not_show():
    instance = table("task,time,predecessors\n" + "".join(f"t{n},10,\n" for n in range(12)))
    found = designed(instance, cycle_time=40.5)
    assert (found.fixed_time_people, len(found.recommended.layout.workers), found.meets_takt) == (
        3,
        4,
        True,
    )
    assert designed(instance, stations=3, cycle_time=40.5).meets_takt is False
    assert len(designed(instance, cycle_time=40, cv=0).recommended.layout.workers) == 3
    undoubled = designed(instance, cycle_time=10.01, cv=0.3, max_parallel=1)
    assert "does not meet" in " ".join(answer.sentences(undoubled))


def test_the_chance_of_meeting_demand_matches_the_exact_one():
    """One station makes 100 items of N(35.8, 3.58) seconds within an hour with probability Phi(20 / 35.8)."""
    line = engine.design(table("task,time,predecessors\na,35.8,\n"), stations=1, demand=100, shift_hours=1)
    found = line.result
    assert found.recommended.chance.low < 0.7118 < found.recommended.chance.high
    assert line.to_dict()["per_hour"] == pytest.approx(3600 / 35.8, rel=1e-3)


def test_a_large_line_cut_short_is_valid_and_says_so():
    instance = generate(
        1, 1, tasks=300, structure="MIXED", order_strength=0.5, time_distribution="bimodal"
    ).instance
    found = designed(instance, stations=30, buffer_budget=20, time_limit=0.3)
    assert found.cut_short and "time limit" in found.notes[-1]
    assert not violations(instance, found.recommended.layout)


def test_a_change_by_hand_is_measured_or_its_broken_rule_named(chair, chair_line):
    layout = chair.recommended.layout
    emptied = chair_line.designer.with_line(replace(layout, buffers=(0,) * len(layout.buffers)))
    assert emptied.gain_over_recommended.high < 0 and Designer(emptied).with_line(layout) == chair
    with pytest.raises(BowlineError, match="must come before task '240' at station 1"):
        chair_line.designer.with_line(replace(layout, stations=(*layout.stations[:-1], 0)))


@pytest.mark.parametrize(
    ("name", "stations"), [("office-chair", 6), ("bicycle-mixed-crew", None), ("template", 8)]
)
def test_the_workbook_reads_back_as_todays_line(name, stations):
    line = engine.design(
        engine.read(EXAMPLES / f"{name}.csv"), stations=stations, buffer_budget=2, time_limit=1
    )
    found = line.designer.ask_all(line.result)
    back = parse(exports.design_workbook(found), "design.xlsx").instance
    lines = [
        TaskTimes(i, 0.1, distributions.NORMAL).on(layout)
        for i, layout in ((back, back.today), (found.instance, found.recommended.layout))
    ]
    assert np.array(lines[0].times) == pytest.approx(np.array(lines[1].times))
    assert (back.today.buffers, back.today.workers, back.unit) == (
        lines[1].buffers,
        found.recommended.layout.workers,
        found.request.unit,
    )
    assert dict(zip(back.tasks, back.today.stations, strict=True)) == dict(
        zip(found.instance.tasks, lines[1].stations, strict=True)
    )
    assert len(back.precedence) == len(found.instance.precedence)


def test_a_design_is_kept_whole(chair):
    assert designs.load(Database(), designs.save(Database(), chair)) == chair
    text = "task,time,predecessors,station\na,4,,1\nb,4,a,1\nc,4,b,1\nd,4,c,1\ne,4,d,2\nf,4,e,3\n"
    line = engine.design(table(text), cycle_time=9, buffer_budget=1, time_limit=NO_TIME_LIMIT)
    reopened = designs.load(Database(), designs.save(Database(), line.result))
    assert reopened == line.result
    asked_again = Designer(reopened).ask_all(reopened)
    assert json.dumps(document(asked_again), allow_nan=False) == json.dumps(line.to_dict())
    step = answer_to(move_curve, line)[1]
    chosen = line.designer.ask_all(line.designer.with_line(step.layout))
    printed = document(chosen)
    reopened = designs.load(Database(), designs.save(Database(), chosen))
    assert (reopened, reopened.answers, document(reopened)) == (chosen, chosen.answers, printed)
    assert printed["throughput"] == step.throughput.value != printed["recommended"]["throughput"]


def test_buffers_are_spread_evenly():
    assert [spread_evenly(places, 5) for places in (1, 2, 3, 9)] == [
        (0, 0, 1, 0, 0),
        (0, 1, 0, 1, 0),
        (1, 0, 1, 0, 1),
        (2, 2, 1, 2, 2),
    ]


@pytest.mark.parametrize("takt", [41.595, 41.599, 41.603])
def test_a_takt_on_the_edge_or_a_short_limit_still_gives_a_line_that_meets_it(takt):
    instance = table("task,time,predecessors\na,20,\nb,20,a\nc,20,b\nd,20,c\n")
    assert all(
        designed(instance, cycle_time=takt, seed=2, time_limit=limit).meets_takt for limit in (0.01, 10)
    )


def test_todays_buffers_are_the_default_budget():
    found = designed(table("task,time,predecessors,station,buffer after\na,5,,1,3\nb,5,a,2,\n"))
    assert (found.recommended.layout.buffers, found.gain_over_today) == ((3,), (0, 0, 0))


def test_a_design_with_no_seed_repeats_and_is_kept():
    first, second = (designed(table("task,time\na,5\nb,4\n"), stations=2, seed=None) for _ in range(2))
    assert first == second == designs.load(Database(), designs.save(Database(), first))
