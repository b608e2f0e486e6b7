"""Lines whose best design an engineer can find with a pencil. Output is in items a shift."""

from dataclasses import replace

import pytest
from helpers import EXAMPLES, ROOT, bowline, designed, table
from small_lines import NO_TIME_LIMIT, behind_the_best, placements, throughput_of

import engine
from engine.balancing.check import machine_counts
from engine.model import Layout
from engine.reporting.design import answer

LINES = ROOT / "tests" / "lines"


def design_of(name, **asked):
    return designed(engine.read(LINES / f"{name}.csv"), time_limit=NO_TIME_LIMIT, **asked)


def per_shift(design):
    return design.kept.throughput.value * design.request.shift


def moved_tasks(design):
    return [design.instance.tasks[move.task] for move in design.moves]


def advice_on(design):
    return " ".join(answer.sentences(design))


@pytest.mark.parametrize("asked", [{"operators": 8}, {"cycle_time": 60}])
def test_a_good_line_of_doubled_stations_is_kept(asked):
    design = design_of("cell-doubled-today", **asked)
    assert (design.keeps_today, design.kept.layout.people) == (True, 8)
    assert per_shift(design) == pytest.approx(481, abs=1)
    assert design.meets_takt is not False
    assert answer.headline(design).startswith("Keep today's line")


def test_a_task_that_only_just_fits_the_takt_is_doubled():
    design = design_of("cell-cliff", cycle_time=60)
    assert design.meets_takt and design.kept.layout.people <= 7


def test_it_says_when_doubled_stations_save_people():
    design = design_of("cell-twothirds", cycle_time=60)
    doubled = design.more_parallel
    assert (design.kept.layout.people, doubled.limit, doubled.layout.people) == (12, 2, 8)
    assert throughput_of(design.instance, 0.1, doubled.layout) * 60 >= 1
    assert "8 people" in advice_on(design)


@pytest.mark.parametrize("asked", [{"stations": 6, "max_moves": 2}, {"cycle_time": 60}])
def test_to_close_a_station_takes_one_move(asked):
    design = design_of("close-one-station", **asked)
    assert (moved_tasks(design), design.kept.layout.numbers) == (["B"], (0, 2, 3, 4, 5, 6))
    assert per_shift(design) == pytest.approx(495, abs=1)


def test_a_task_that_is_tied_to_the_last_station_keeps_no_other_open():
    design = design_of("pinned-last", cycle_time=60)
    layout = design.kept.layout
    assert (layout.people, design.meets_takt) == (6, True)
    assert (layout.stations[-1], layout.numbers[-1]) == (5, 6)


def test_a_new_station_goes_where_it_helps():
    design = design_of("new-station", stations=5, max_moves=1)
    layout = design.kept.layout
    assert (layout.stations, layout.numbers, moved_tasks(design)) == ((0, 1, 2, 3, 4), (0, 4, 1, 2, 3), ["B"])
    assert per_shift(design) == pytest.approx(656, abs=1)


def test_it_says_when_a_gain_needs_another_machine():
    design = design_of("one-buttonholer")
    assert design.gain_over_today.value == pytest.approx(27.7, abs=0.1)
    assert machine_counts(design.instance, design.kept.layout)["buttonhole"] == 2
    assert "buttonhole" in advice_on(design)


def test_with_one_buttonholer_todays_line_is_the_best():
    flags = ["--machines", "buttonhole=1", "--time-limit", NO_TIME_LIMIT]
    assert "Keep today's line" in bowline("design", LINES / "one-buttonholer.csv", *flags).stdout


def test_the_readmes_example_is_compared_with_a_well_buffered_line_and_is_no_worse():
    chair = engine.read(EXAMPLES / "office-chair.csv")
    design = designed(chair, demand=300, buffer_budget=4, time_limit=NO_TIME_LIMIT)
    balanced = design.lines["balanced"].layout
    rivals = [replace(balanced, buffers=buffers) for buffers in placements(4, balanced.length)]
    assert behind_the_best(chair, 0.1, balanced, rivals).value <= 0.02
    assert behind_the_best(chair, 0.1, design.kept.layout, rivals).value <= 0.05
    assert per_shift(design) >= 334.4


@pytest.mark.soak
def test_seven_moves_on_the_chairs_line_give_333():
    chair = engine.read(EXAMPLES / "office-chair.csv")
    design = designed(chair, stations=6, buffer_budget=4, max_moves=7, time_limit=NO_TIME_LIMIT)
    assert per_shift(design) == pytest.approx(333, abs=0.5)


@pytest.mark.soak
def test_fourteen_people_make_the_shirts():
    design = design_of("shirt", demand=367)
    assert design.meets_takt and design.kept.layout.people <= 14


def test_it_says_how_many_buffer_places_save_a_person():
    """Two stations of 20 seconds take 20.8 for an item, and keep 20.6 with one place between them."""
    instance = table("task,time,predecessors\na,10,\nb,10,a\nc,10,b\nd,10,c\n")
    design = designed(instance, cycle_time=20.6, time_limit=NO_TIME_LIMIT)
    buffered = design.more_buffers
    assert (design.kept.layout.people, buffered.limit, buffered.layout.people) == (3, 1, 2)
    cycles = [1 / throughput_of(instance, 0.1, Layout((0, 0, 1, 1), (0, 0), (places,))) for places in (0, 1)]
    assert cycles[0] > 20.6 > cycles[1] == pytest.approx(1 / buffered.throughput.value, rel=1e-3)
    assert "2 people" in advice_on(design)


def test_a_kept_line_that_could_spare_a_person_says_so_and_is_compared_with_its_like():
    design = designed(table("task,time,predecessors,station\na,10,,1\nb,10,a,2\nc,100,b,3\n"), stations=3)
    assert design.keeps_today and design.lines["balanced"].layout.people == 3
    assert design.notes == ("Today's line has more people than it needs: 2 can make as much.",)


def test_fixed_times_suggest_no_head_count_where_no_line_keeps_the_takt():
    text = "task,time,predecessors,machine\na,35,,press\nb,30,a,press\n"
    design = designed(table(text), cycle_time=40, machines="press=1")
    assert (design.meets_takt, design.fixed_time_people) == (False, None)


def test_one_more_person_has_a_figure_even_with_no_time():
    line = engine.design(table("task,time\na,10\nb,10\n"), stations=1, time_limit=0.001)
    assert line.to_dict()["next_person_gain_percent"] > 50
