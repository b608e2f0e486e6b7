"""Designs of lines with variants, stoppages, parallel workplaces and rules."""

import json
from dataclasses import replace

import pytest
from helpers import EXAMPLES, bowline_json, designed, seeds, table
from oracles import column
from small_lines import behind_the_best, every_layout, gain_of, small_line

import engine
from engine import BowlineError
from engine.balancing.check import violations
from engine.designing.designer import Designer
from engine.instances.reading import parse
from engine.model import Layout
from engine.reporting import exports, reports
from engine.reporting.design import answer
from engine.store import designs
from engine.store.database import Database

LONG = "task,time,predecessors\na,8,\nb,17,a\nc,4,b\nd,4,c\ne,8,d\n"


@pytest.mark.parametrize("seed", seeds(range(1, 16), [6, 15]))
def test_the_design_is_within_three_in_a_thousand_of_an_exhaustive_search(seed):
    instance, asked = small_line(seed)
    found = designed(instance, **asked)

    # No line is faster than its heaviest station, which rules most of them out.
    rivals = every_layout(instance, asked, 1.002 / found.recommended.throughput.low)
    gain = behind_the_best(instance, asked["cv"], found.recommended.layout, rivals)
    assert gain.value <= 0.3 and found.recommended.gain.high >= 0
    assert not violations(instance, found.recommended.layout)


def test_a_task_longer_than_the_takt_doubles_its_station_and_others_only_if_that_pays():
    found = designed(table(LONG), cycle_time=10, cv=0.05)
    layout = found.recommended.layout
    assert (layout.workplaces, found.meets_takt, found.fixed_time_people) == ((1, 2, 2), True, 5)
    doubled_once = Layout((0, 1, 2, 2, 3), (0,) * 4, (0,) * 3, (1, 2, 1, 1))
    assert gain_of(found.instance, 0.05, layout, over=doubled_once).low > 0
    assert "line has 5 people" in answer.headline(found)
    assert designed(table(LONG), operators=4, cycle_time=10, max_parallel=2).meets_takt is False


def test_people_stand_one_to_a_station_unless_a_task_needs_more():
    assert designed(table(LONG), operators=2).recommended.layout.workplaces == (1, 1)
    assert max(designed(table(LONG), operators=5).recommended.layout.workplaces) == 3


def test_buffers_go_where_they_protect_most():
    text = "task,time,predecessors,mtbf,mttr\na,10,,300,60\nb,10,a,300,60\nc,10,b,,\nd,10,c,,\ne,10,d,,\n"
    found = designed(table(text), stations=5, buffer_budget=4, cv=0)
    assert found.recommended.layout.buffers == found.lines["balanced"].layout.buffers == (4, 0, 0, 0)
    evenly = replace(found.recommended.layout, buffers=(1, 1, 1, 1))
    assert gain_of(found.instance, 0, found.recommended.layout, over=evenly).low > 1


@pytest.mark.parametrize(
    ("sequence", "shown"), [("random", "random"), ("Barista,Basic", ["Barista", "Basic"])]
)
def test_a_sequence_that_is_asked_for_is_kept(sequence, shown):
    found = designed(engine.read(EXAMPLES / "coffee-machines.csv"), sequence=sequence, time_limit=3)
    assert [found.sequence_of(line.layout) for line in found.lines.values()] == [shown] * 4


@pytest.mark.parametrize(
    ("name", "asked"), [("polo-shirt", {"max_machines": 2, "mtbf": "4h", "mttr": 5}), ("coffee-machines", {})]
)
def test_an_example_is_saved_reported_and_read_back_whole(name, asked):
    line = engine.design(engine.read(EXAMPLES / f"{name}.csv"), buffer_budget=2, time_limit=1, **asked)
    found = line.designer.ask_all(line.result)
    assert designs.load(Database(), designs.save(Database(), found)) == found
    assert json.dumps(line.to_dict(), allow_nan=False) and "Lead time" in reports.design_report(found)
    reopened = designs.load(Database(), 1)
    assert Designer(reopened).sample.throughput(found.recommended.layout) == found.recommended.throughput
    back = parse(exports.design_workbook(found), "design.xlsx").instance

    def meaning(instance, layout):
        rules = [
            {frozenset(instance.tasks[t] for t in pair) for pair in pairs}
            for pairs in (instance.rules.together, instance.rules.apart)
        ]
        parts = (
            layout.stations,
            column(instance, "machine"),
            column(instance, "stoppage"),
            column(instance, "variant_times"),
        )
        tasks = {task: [part[n] for part in parts if part] for n, task in enumerate(instance.tasks)}
        return tasks, rules, layout.workplaces, layout.buffers, instance.variants

    assert meaning(back, back.today) == meaning(found.instance, found.recommended.layout)


def test_a_study_takes_real_lines_too():
    for name in ("polo-shirt", "coffee-machines"):
        bowline_json("data", "import", EXAMPLES / f"{name}.csv", "--set", "real")
    engine.run_study("real", betas=[0.97], replications=8, jobs=1)
    assert engine.Store().runs()[["done", "failed"]].to_numpy().tolist() == [[2, 0]]


def test_a_change_by_hand_names_a_broken_rule():
    found = designed(table("task,time,predecessors,different station from\na,5,,b\nb,5,,\n"), stations=2)
    with pytest.raises(BowlineError, match="'a' at station 1 must not share it with task 'b'"):
        Designer(found).with_line(replace(found.recommended.layout, stations=(0, 0)))


def test_the_command_gives_the_new_keys():
    flags = ["--stations", 4, "--mtbf", "4h", "--mttr", "10min", "--sequence", "level", "--time-limit", 1]
    found = bowline_json("design", EXAMPLES / "coffee-machines.csv", *flags)
    assert sorted(found["sequence"]) == ["Barista", "Basic", "Basic", "Grinder"] and 2 < found["wip"] <= 5
    assert sum(s["loads"]["Basic"] for s in found["stations"]) == 284
    assert all(s["operators"] == 1 and s["down"] >= s["busy"] / 24 - 1e-9 for s in found["stations"])


@pytest.mark.parametrize(
    ("text", "asked", "message"),
    [
        (LONG, {"stations": 3, "operators": 4}, "one person at each"),
        (LONG, {"cycle_time": 5, "max_parallel": 2}, "more than 2 workplaces can do.*Raise max parallel"),
        (LONG, {"cycle_time": 10, "max_parallel": 1}, "task 'b' takes longer"),
        (LONG, {"stations": 2, "max_machines": 1}, "no machine column"),
        ("task,time V,time W,predecessors\na,1,2,\nb,2,1,\n", {"operators": 3}, "mixed workers cannot"),
        ("task,time V,time W,predecessors\na,1,2,\nb,2,1,\n", {"max_parallel": 2}, "mixed workers cannot"),
        (
            "task,time V,time W,predecessors\na,1,2,\nb,2,1,\n",
            {"sequence": "level"},
            "needs product variants",
        ),
    ],
)
def test_what_cannot_be_designed_gets_a_message(text, asked, message):
    with pytest.raises(BowlineError, match=message):
        designed(table(text), **asked)
