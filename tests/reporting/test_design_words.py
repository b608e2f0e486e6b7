"""What a design says and shows. The designs are made by hand, so nothing is searched."""

import io
import json
from dataclasses import replace

import pytest
from hand_made import (
    LINES,
    design_of,
    exactly,
    line,
    measured,
    move_steps,
    new_station,
    throughput,
    with_answer,
)
from helpers import bowline, table
from pptx import Presentation

import engine
from engine.designing.request import Request
from engine.designing.result import BOWL, CHOSEN, Alternative
from engine.model.sequence import Given
from engine.reporting import exports, reports
from engine.reporting.design import animation, answer, compare, figures, sheets, spelling, tables
from engine.reporting.design.document import document
from engine.reporting.design.topics import leverage, move_curve, people_curve
from engine.reporting.station_labels import station_labels
from engine.store import designs
from engine.store.database import Database

FOUR = "task,time (s),predecessors,station\na,60,,1\nb,20,a,2\nc,40,b,3\nd,60,c,4\n"
NO_TODAY = "task,time (s),predecessors\na,40,\nb,40,a\nc,40,b\n"


def closed():
    """Today's station 2 closes, and its one task goes to station 3."""
    return design_of(table(FOUR), line([0, 1, 1, 2], numbers=(0, 2, 3)))


def said(design, spell=spelling.as_flags):
    return " ".join([answer.headline(design), *answer.sentences(design, spell)])


def changed(design):
    return [tuple(row.values()) for row in tables.change_rows(design)]


def test_the_first_sentence_gives_people_output_and_moves_against_today():
    assert answer.headline(new_station()) == (
        "The recommended line has 5 people in place of today's 4, and makes 90 items an hour, "
        "or 720 a shift: 100.0% more than today with 1 task moved."
    )
    assert answer.headline(closed()).endswith("or 480 a shift: as much as today with 1 task moved.")


@pytest.mark.parametrize(
    ("max_moves", "limit"), [(None, ""), (0, " with no task moved"), (2, " within 2 moves")]
)
def test_todays_line_is_kept_in_those_words(max_moves, limit):
    instance = table(FOUR)
    design = design_of(instance, instance.today, Request(max_moves=max_moves))
    opening = f"Keep today's line, since nothing clearly better was found{limit}: with 4 people"
    assert answer.headline(design).startswith(opening)
    assert changed(design) == []


def test_to_choose_todays_line_does_not_make_it_the_best():
    design = new_station()
    today = design.lines["today"]
    chosen = replace(design, lines={**design.lines, CHOSEN: today}, gain_over_today=exactly(0.0))
    assert answer.headline(chosen).startswith("The chosen line has 4 people, as today,")


def test_stations_keep_their_names_when_one_closes():
    design = closed()
    assert changed(design) == [
        ("People in all", "4", "3"),
        ("Station 2", "1 person", "Closed"),
        ("Task b", "Station 2", "Station 3"),
    ]
    assert [row["Station"] for row in tables.station_rows(design, design.kept)] == ["1", "3", "4"]
    assert [tick.label for tick in figures.loads(design, design.kept, 350).place_axis.ticks] == list("134")
    assert animation.data(design)["labels"] == {"Today": list("1234"), "Recommended": list("134")}
    assert "The real bottleneck is station 3:" in leverage.TOPIC.presentation(design).sentences[1]
    assert move_curve.TOPIC.presentation(design).sheet_rows[0]["Task to station"] == "b to 3"
    assert [(sheet.title, sheet.new_rows, sheet.changes) for sheet in sheets.sheets(design)] == [
        ("Station 1", [], []),
        ("Station 3", [0], ["New here: b, from station 2, which closes."]),
        ("Station 4", [], []),
    ]
    printed = document(design)
    names = [station["name"] for station in printed["today"]["stations"]]
    assert printed["moves"] == [{"task": "b", "from": 2, "to": 2, "from_name": names[1], "to_name": names[2]}]


def test_a_new_station_says_where_it_stands():
    design = new_station()
    assert changed(design) == [
        ("People in all", "4", "5"),
        ("New station (after station 1)", "None", "1 person"),
        ("Task B", "Station 1", "New station (after station 1)"),
        ("Buffer places in all", "0", "1"),
        ("Buffer places after station 1", "0", "1"),
    ]
    assert [sheet.changes for sheet in sheets.sheets(design)][1:3] == [
        ["This station is new.", "New here: B, from station 1."],
        [],
    ]
    assert document(design)["moves"][0]["to_name"] is None
    two_new = station_labels(design.instance, line(range(5), numbers=(4, 0, 5, 2, 3)))
    assert [label.cell for label in two_new] == ["New 1, at the start", "1", "New 2, after 1", "3", "4"]


def test_a_new_launch_order_is_a_change_but_the_same_one_begun_elsewhere_is_not():
    instance = table("task,time X (50%),time Y (50%),predecessors,station\na,4,6,,1\nb,6,4,a,2\n")
    instance = replace(instance, today=replace(instance.today, sequence=Given((0, 1, 0, 1))))

    def launching(*order):
        return changed(design_of(instance, replace(instance.today, sequence=Given(order))))

    assert launching(1, 0) == []
    assert launching(0, 0, 1, 1) == [("Launch order", "X, Y, X, Y", "2 × X, 2 × Y")]


def test_a_worker_who_is_left_out_is_named_as_spare():
    heading = "task,time Ann,time Bob,time Cy,predecessors,station,worker"
    text = f"{heading}\na,5,9,6,,1,Ann\nb,5,9,1,a,2,Bob\nc,5,9,1,b,3,Cy\n"
    design = design_of(table(text), line([0, 1, 1], (0, 1), workers=(0, 2)), spare_people=1)
    assert "Bob is spare" in said(design)
    assert changed(design)[-2:] == [
        ("Worker Bob", "Station 2", "Spare"),
        ("Worker Cy", "Station 3", "Station 2"),
    ]
    assert "Cy takes over from Bob." in sheets.sheets(design)[1].changes
    assert document(design)["people_curve"] == []
    assert "Worker Bob is spare" in reports.design_report(design)
    assert exports.design_workbook(design)


def test_a_second_machine_is_counted_and_said_with_the_way_to_cap_it():
    design = design_of(engine.read(LINES / "one-buttonholer.csv"), line([0, 1, 2, 2]))
    assert "It needs more machines than today: 2 buttonhole in place of 1." in said(design)
    assert "--machines buttonhole=1." in said(design)
    assert "machines={'buttonhole': 1}." in said(design, spelling.as_arguments)
    assert tables.machine_rows(design)[0] == {"Machine": "buttonhole", "Today": "1", "Recommended": "2"}
    printed = document(design)
    assert printed["machines"] == {"buttonhole": 2, "lockstitch": 1}
    assert printed["today"]["machines"] == {"buttonhole": 1, "lockstitch": 1}
    assert "machines" not in said(design_of(design.instance, design.instance.today))


@pytest.mark.parametrize(
    ("bound", "cap", "claim"),
    [
        (3, 1, "3 is the fewest people who can meet it, with one person at each station."),
        (3, 2, "3 is the fewest people who can meet it."),
        (2, 2, "no line with fewer people was found to meet it. Fewer than 2 people cannot meet it."),
        (None, None, "no line with fewer people was found to meet it. The chance"),
    ],
)
def test_a_head_count_is_the_fewest_only_at_a_bound(bound, cap, claim):
    fields = {"fixed_time_people": 3, "people_lower_bound": bound, "max_parallel": cap}
    text = said(design_of(table(NO_TODAY), line(range(3)), Request(takt_time=61), **fields))
    assert claim in text
    assert ("fewest" in text) == (bound == 3)


def test_doubling_and_buffers_that_save_a_person_are_said_with_their_settings():
    instance = table(NO_TODAY)
    doubled = line([0, 0, 0], workplaces=(2,))
    design = design_of(
        instance,
        line(range(3)),
        Request(takt_time=61),
        more_parallel=Alternative(2, doubled, throughput(instance, doubled)),
        more_buffers=Alternative(6, line([0, 0, 1], buffers=(6,)), exactly(1 / 60)),
    )
    saving = (
        "2 people in place of 3 would make 480 a shift and meet the takt. For that line, design again with"
    )
    assert f"at a station, {saving} --max-parallel 2." in said(design)
    assert f"With 6 buffer places, {saving} --buffer-budget 6." in said(design)
    printed = document(design)
    assert printed["more_parallel"] == {"max_parallel": 2, "operators": 2, "throughput": 1 / 60}
    assert printed["more_buffers"] == {"buffer_budget": 6, "operators": 2, "throughput": 1 / 60}


def test_a_missed_takt_gives_the_shortfall_and_the_overtime():
    """The line makes 720 a shift, one every 40 s. 90 more take an hour."""
    design = design_of(table(NO_TODAY), line(range(3)), Request(demand=810), spare_people=2)
    assert "It falls short by 90 items a shift, which 60 minutes of overtime would cover." in said(design)
    assert "Of the 5 people, 2 are spare" in said(design)
    printed = document(design)
    assert (printed["shortfall_per_shift"], printed["overtime_minutes"]) == pytest.approx((90, 60))
    met = document(replace(design, request=Request(demand=700)))
    assert (met["shortfall_per_shift"], met["overtime_minutes"]) == (None, None)


def test_the_curve_of_people_has_the_demand_and_its_spare_person():
    design = replace(new_station(), request=Request(demand=600))
    shown = people_curve.TOPIC.presentation(design)
    curve, demand = shown.charts[0].series
    assert [(mark.place, round(mark.value)) for mark in curve.marks] == [(4, 360), (5, 720), (6, 720)]
    assert demand.value == 600
    assert "The first of these lines to meet the takt has 5 people." in shown.sentences
    points = document(design)["people_curve"]
    assert [(point["operators"], len(point["stations"]), point.get("spare")) for point in points] == [
        (4, 4, None),
        (5, 5, None),
        (6, 5, 1),
    ]


def test_a_curve_that_was_cut_short_has_no_knee_and_a_loss_is_no_gain():
    rows = "".join(f"t{n},{time},,{1 + n // 5}\n" for n, time in enumerate([50, 4, 3, 2, 41, 1]))
    instance = table(f"task,time (s),predecessors,station\n{rows}")
    layouts = [instance.today, line([1, 0, 0, 0, 0, 1]), line([1, 0, 0, 0, 0, 0])]
    steps = move_steps(instance, layouts)
    steps = (*steps[:2], replace(steps[2], gain=exactly(100.0)))
    design = design_of(instance, layouts[-1])

    whole = move_curve.TOPIC.presentation(with_answer(design, "move_curve", steps))
    assert whole.sentences[0].startswith("The curve bends at 1 move, for 96.1% more than today")
    assert len(whole.charts[0].callouts) == 1
    cut = move_curve.TOPIC.presentation(with_answer(design, "move_curve", steps, cut_short=True))
    assert cut.sentences == [
        "With 2 moves, the line makes 100.0% more than today.",
        "The time limit cut this search short.",
    ]
    assert not cut.charts[0].callouts

    smaller = design_of(table(FOUR), line([0, 0, 1, 2], numbers=(0, 2, 3)))
    assert move_curve.TOPIC.presentation(smaller).sentences == [
        "With 1 move, the line makes 25.0% less than today, with 3 people in place of 4."
    ]
    held = design_of(instance, instance.today, Request(max_moves=0))
    assert move_curve.TOPIC.presentation(held).sentences == ["No task was allowed to move."]


def test_comparisons_stand_under_compare_and_no_bowl_is_claimed_unless_one_was_tried():
    design = new_station()
    assert "bowl" not in json.dumps([compare.sentences(design), tables.comparison(design)])
    bowl = measured(design.instance, design.instance.today, design.kept.layout)
    design = replace(design, lines={**design.lines, BOWL: bowl}, bowl_beta=0.9, gain_over_bowl=exactly(-2.0))
    assert "It makes 2.0% less than the best bowl." in compare.sentences(design)

    slides = Presentation(io.BytesIO(reports.design_slides(design))).slides
    texts = [" ".join(shape.text for shape in slide.shapes if shape.has_text_frame) for slide in slides]
    for word in ("balanced", "bowl", "fixed times"):
        assert word not in texts[0] and word in texts[-1]


def test_the_terminal_names_flags_and_puts_the_comparisons_after_the_changes():
    design = design_of(engine.read(LINES / "one-buttonholer.csv"), line([0, 1, 2, 2]))
    printed = bowline("designs", designs.save(Database(), design)).stdout
    parts = ("--machines buttonhole=1", "Changes from today's line", "\nCompare\n", "the balanced line")
    assert sorted(parts, key=printed.index) == list(parts)
