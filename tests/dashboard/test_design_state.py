"""What Design my line remembers, and how that changes. No test here needs Streamlit or a browser."""

import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest
from helpers import EXAMPLES, ROOT, alb, table, workbook

import engine
from dashboard import registry
from dashboard.state import working as working_module
from dashboard.state.design_page import DRAFTS_KEPT, DesignPage, TableSource
from dashboard.state.request import Aim, Extra, FeatureFields, RequestForm, defaults_for, extras_for
from dashboard.state.working import Working
from engine import limits
from engine.instances.tables.choices import File

LINE = "task,time (s),predecessors,station\na,6,,1\nb,6,a,1\nc,4,,1\nd,4,,1\ne,2,b,2\n"
VARIANTS = "task,time A (75%),time B (25%),predecessors\na,3,4,\nb,4,3,a\n"


def draft_of(content, name="line.csv"):
    return DesignPage().open_draft(File(name, content.encode() if isinstance(content, str) else content))


def edits(cells=None, roles=None):
    """What the preview sends."""
    return {"cells": cells or {}, "roles": roles or {}}


def times_of(draft):
    return [time for (time,) in draft.instance().times]


def test_the_state_imports_no_streamlit():
    modules = ", ".join(f"dashboard.state.{path.stem}" for path in ROOT.glob("dashboard/state/[a-z]*.py"))
    check = f"import sys, {modules}; assert 'streamlit' not in sys.modules"
    subprocess.run([sys.executable, "-c", check], cwd=ROOT, check=True)


def test_an_upload_and_its_edits_outlast_a_look_at_another_source():
    page = DesignPage()
    assert page.shows_example
    page.choose_source(TableSource.UPLOAD)
    assert not page.shows_example
    page.keep_upload(File("line.csv", LINE.encode()))
    page.open_draft(page.last_upload).receive_edits(edits(cells={"1,1": "7"}))

    page.choose_source(TableSource.PASTE)
    page.open_draft(File("Pasted table", VARIANTS.encode()))
    page.choose_source(TableSource.UPLOAD)
    assert times_of(page.open_draft(page.last_upload)) == [7, 6, 4, 4, 2]


def test_the_draft_that_was_opened_longest_ago_is_dropped():
    page = DesignPage()
    files = [File(f"{number}.csv", LINE.encode()) for number in range(DRAFTS_KEPT + 1)]
    drafts = [page.open_draft(file) for file in files[:-1]]
    page.open_draft(files[0])
    page.open_draft(files[-1])
    assert page.open_draft(files[0]) is drafts[0]
    assert page.open_draft(files[1]) is not drafts[1]


def test_other_content_under_the_same_name_is_another_draft():
    page = DesignPage()
    assert page.open_draft(File("a.csv", b"1")).key != page.open_draft(File("a.csv", b"2")).key


def test_edited_cells_mend_a_table_and_add_a_task():
    draft = draft_of("task,time,predecessors\na,x,\nb,1,a\n")
    assert draft.instance() is None
    sent = edits(cells={"1,1": "5", "3,0": "c", "3,1": "2"})
    draft.receive_edits(sent)
    assert times_of(draft) == [5, 1, 2]
    assert draft.edits.for_browser() == sent


def test_a_role_decides_which_column_holds_the_times():
    draft = draft_of("task,time,Xv,predecessors\na,1,8,\nb,2,9,a\n")
    assert times_of(draft) == [1, 2]
    draft.receive_edits(edits(roles={"1": "ignore", "2": "time"}))
    assert times_of(draft) == [8, 9]


@pytest.mark.parametrize("sent", [None, [], {}, edits(cells={"1": "x"}), edits(roles={"B": "time"})])
def test_edits_of_another_shape_are_ignored(sent):
    draft = draft_of(LINE)
    draft.receive_edits(edits(cells={"1,1": "7"}))
    draft.receive_edits(sent)
    assert times_of(draft)[0] == 7


def test_a_table_is_read_again_only_after_a_change():
    draft = draft_of("task,time,predecessors\na,1,\nb,2,a\n")
    first = draft.table()
    draft.receive_edits(edits())
    assert draft.table() is first
    draft.choose_unit("min")
    assert draft.instance().unit == "min"


def test_another_sheet_drops_what_was_said_about_cells_but_keeps_the_unit():
    heading = ["task", "time", "predecessors"]
    sheets = workbook([heading, ["a", 1], ["b", 2, "a"]], [["Title"], heading, ["c", 3], ["d", 4, "c"]])
    draft = draft_of(sheets, "two.xlsx")
    assert draft.instance() is None
    draft.choose_sheet("Sheet1")
    draft.choose_unit("min")
    draft.receive_edits(edits(cells={"1,1": "9"}))
    draft.choose_header_row(1)
    assert times_of(draft) == [9, 2]
    draft.choose_sheet("Sheet2")
    assert times_of(draft) == [3, 4]
    assert draft.instance().unit == "min"


def test_turning_a_table_drops_its_edits():
    draft = draft_of(LINE)
    draft.receive_edits(edits(cells={"1,1": "7"}))
    draft.choose_tasks_run("across")
    assert draft.table().frame.grid.across
    draft.choose_tasks_run("down")
    assert times_of(draft)[0] == 6


def test_another_encoding_opens_the_file_again():
    draft = draft_of("task,time,predecessors\nжа,1,\nb,2,жа\n".encode("cp1251"))
    draft.choose_encoding("cp1252")
    assert draft.instance().tasks[0] == "æà"
    draft.choose_encoding("cp1251")
    assert draft.instance().tasks[0] == "жа"


def test_precedences_come_from_the_order_or_from_a_second_file():
    draft = draft_of("task,time\na,1\nb,2\nc,3\n")
    draft.choose_order("free")
    assert not draft.instance().precedence
    draft.choose_order(None)
    draft.choose_second_file(File("pairs.csv", b"a,c\nb,c\n"))
    draft.choose_direction("backward")
    assert sorted(draft.instance().precedence) == [(2, 0), (2, 1)]


def test_a_benchmark_file_is_edited_as_a_table_and_keeps_its_cycle_time():
    draft = draft_of(alb([1, 2, 3], [(1, 2)], cycle=10), "small.alb")
    time_column = [column.role for column in draft.table().roles.columns].index("time")
    draft.receive_edits(edits(cells={f"1,{time_column}": "4"}))
    assert times_of(draft) == [4, 2, 3]
    assert draft.instance().cycle_time == 10


def test_typed_shares_are_used_and_shown_at_their_own_scale():
    draft = draft_of(VARIANTS)

    def shown():
        return [draft.share_of(variant) for variant in draft.instance().variants]

    assert shown() == [75, 25]
    draft.type_shares({"A": "1", "B": "1,5"})
    assert [variant.share for variant in draft.instance().variants] == pytest.approx([0.4, 0.6])
    assert shown() == [1, 1.5]
    draft.forget_shares()
    assert shown() == [75, 25]


def test_a_share_that_is_no_number_is_refused_once_and_changes_nothing():
    draft = draft_of(VARIANTS)
    draft.type_shares({"A": "2", "B": "1"})
    draft.type_shares({"A": "3", "B": "many"})
    assert draft.choices.mix == (("A", 2), ("B", 1))
    assert draft.take_share_refusal().startswith("A share must be a number")
    assert draft.take_share_refusal() == ""


def test_shares_are_dropped_when_the_columns_are_no_longer_variants():
    draft = draft_of(VARIANTS)
    draft.type_shares({"A": "2", "B": "1"})
    draft.choose_times_are("workers")
    assert draft.choices.mix == ()
    assert len(draft.instance().workers) == 2


@pytest.fixture(scope="module")
def saved():
    """A design that keeps today's line, in which only the last task is at the second station."""
    return engine.design(table(LINE), cv=0.02, max_moves=0).designer


@pytest.fixture
def working(saved):
    return Working(1, saved)


def with_stations(working, *stations):
    return replace(working.layout, stations=stations)


def board(stations=(0, 0, 1, 0, 1), buffers=(2,), pinned=(2,)):
    """What the board sends."""
    return {"stations": list(stations), "buffers": list(buffers), "pinned": list(pinned)}


def test_a_design_is_loaded_once_and_a_newer_one_with_its_id_starts_afresh(saved):
    page = DesignPage()
    opened = page.open_design(1, "Monday", lambda: saved)
    assert page.open_design(1, "Monday", lambda: pytest.fail("It was loaded again.")) is opened
    assert page.open_design(1, "Tuesday", lambda: saved) is not opened


def test_lines_are_kept_and_undone_in_turn(working, saved):
    first = with_stations(working, 0, 0, 1, 0, 1)
    second = with_stations(working, 0, 0, 1, 1, 1)
    for layout in (first, second, second):
        working.keep(layout)
    assert working.layout == second
    assert working.is_unsaved
    working.undo()
    assert working.layout == first
    working.undo()
    working.undo()
    assert working.design is working.saved
    assert not working.can_undo
    assert not working.is_unsaved
    assert working.version == 6


def test_only_the_latest_lines_can_be_undone(working, monkeypatch):
    monkeypatch.setattr(working_module, "UNDO_STEPS", 2)
    for places in (1, 2, 3, 4):
        working.keep(replace(working.layout, buffers=(places,)))
    for _ in range(4):
        working.undo()
    assert working.layout.buffers == (2,)


def test_a_line_that_breaks_a_rule_is_refused_until_the_next_attempt(working, saved):
    working.keep(with_stations(working, 1, 0, 0, 0, 1))
    assert working.design is working.saved
    assert working.refusal
    assert working.version == 1
    working.undo()
    assert working.refusal == ""


def test_the_board_sets_the_line_and_the_pins_and_undo_keeps_the_pins(working):
    working.receive_board(board(), drawn=working.layout)
    assert working.layout.stations == (0, 0, 1, 0, 1)
    assert working.layout.buffers == (2,)
    working.undo()
    assert working.pinned == {2}


@pytest.mark.parametrize(
    "sent",
    [
        None,
        {},
        board() | {"pinned": "2"},
        board(stations=(0, 0, 1, 0)),
        board(stations=(0, 0, 2, 0, 1)),
        board(stations=(0, 0, -1, 0, 1)),
        board(stations=(0, 0, True, 0, 1)),
        board(stations=(0, 0, 1.0, 0, 1)),
        board(buffers=()),
        board(buffers=(limits.BUFFER_PLACES + 1,)),
        board(pinned=(5,)),
    ],
)
def test_a_report_that_does_not_fit_the_board_changes_nothing(working, saved, sent):
    working.receive_board(sent, drawn=working.layout)
    assert working.design is working.saved
    assert not working.pinned
    assert working.version == 0


def test_a_redesign_moves_only_the_tasks_that_are_not_pinned():
    working = Working(1, engine.design(table(LINE), cv=0.02).designer)
    working.keep(with_stations(working, 0, 0, 0, 0, 1))
    working.pin([0, 1, 2])
    assert working.redesign_the_rest()
    assert working.layout.stations == (0, 0, 0, 1, 1)
    assert not working.redesign_the_rest()


def test_a_click_on_a_chart_from_before_an_undo_is_ignored(working, saved):
    point = with_stations(working, 0, 0, 1, 1, 1)
    drawn = working.version
    working.click_point(point, drawn)
    assert working.layout == point
    working.undo()
    working.click_point(point, drawn)
    assert working.design is working.saved


def test_a_list_of_steps_is_heeded_until_something_else_changes_the_line(working):
    first = with_stations(working, 0, 0, 1, 0, 1)
    second = with_stations(working, 0, 0, 1, 1, 1)
    moves_drawn = working.steps_version("moves")
    buffers_drawn = working.steps_version("buffers")
    working.pick_step("moves", first, moves_drawn)
    working.pick_step("moves", second, moves_drawn)
    working.pick_step("buffers", first, buffers_drawn)
    assert working.layout == second
    working.undo()
    working.pick_step("moves", second, moves_drawn)
    assert working.layout == first


def test_the_form_starts_from_todays_line():
    defaults = defaults_for(table(LINE))
    assert defaults.aims == tuple(Aim)
    assert defaults.aim is Aim.STATIONS
    assert (defaults.stations, defaults.people, defaults.buffer_budget) == (2, 2, 0)
    assert (defaults.takt, defaults.demand) == (12.1, 2380)


def test_without_a_line_the_form_starts_from_the_cycle_time_or_the_longest_task():
    published = defaults_for(table(alb([5] * 8, cycle=10), "small.alb"))
    assert (published.stations, published.takt) == (4, 10)
    one_long_task = defaults_for(table("task,time (min),predecessors\na,30,\nb,1,a\n"))
    assert (one_long_task.stations, one_long_task.takt, one_long_task.demand) == (2, 30, 16)


def test_a_line_with_parallel_workplaces_is_designed_for_its_people():
    text = "task,time,predecessors,station,operators,buffer\na,30,,1,3,2\nb,10,a,2,1,\n"
    defaults = defaults_for(table(text))
    assert defaults.aim is Aim.PEOPLE
    assert (defaults.people, defaults.takt, defaults.buffer_budget) == (4, 11, 2)


def test_the_form_offers_only_what_suits_the_table_and_the_aim():
    crew = engine.read(EXAMPLES / "bicycle-mixed-crew.csv")
    assert Aim.PEOPLE not in defaults_for(crew).aims
    assert Extra.PARALLEL not in extras_for(crew, Aim.TAKT)
    assert extras_for(table(LINE), Aim.STATIONS) == [Extra.STOPPAGES, Extra.MOVES]
    assert extras_for(table(VARIANTS), Aim.TAKT) == [Extra.STOPPAGES, Extra.PARALLEL]


@pytest.mark.parametrize("field", ["amount", "shift_hours", "cv", "buffer_budget", "time_limit"])
def test_a_form_with_a_wrong_field_is_not_valid(field):
    form = RequestForm(Aim.STATIONS, 2, cv=0)
    assert form.is_valid
    assert not replace(form, **{field: None}).is_valid


@pytest.mark.parametrize(
    ("aim", "amount", "name"),
    [
        (Aim.STATIONS, 2, "stations"),
        (Aim.TAKT, 13.0, "takt_time"),
        (Aim.DEMAND, 2000, "demand"),
        (Aim.PEOPLE, 2, "people"),
    ],
)
def test_the_search_gets_what_the_form_says(aim, amount, name):
    form = RequestForm(aim, amount, shift_hours=7.5, cv=0.02, features=FeatureFields(max_moves=1))
    request = engine.design(table(LINE), **form.arguments()).result.request
    assert getattr(request, name) == amount
    assert (request.shift_hours, request.cv, request.max_moves) == (7.5, 0.02, 1)


def test_a_registry_forgets_only_the_oldest_jobs_that_have_ended():
    jobs = registry.Registry()
    assert jobs.latest() is None
    oldest = SimpleNamespace(token="oldest", is_running=True)
    jobs.add(oldest)
    for number in range(registry.ENDED_KEPT + 1):
        jobs.add(SimpleNamespace(token=str(number), is_running=False))
    newest = SimpleNamespace(token="newest", is_running=True)
    jobs.add(newest)
    assert jobs.under_way() == [oldest, newest]
    assert jobs.latest() is newest
    assert jobs.with_token("0") is None
    assert jobs.with_token("1").token == "1"
    assert jobs.with_token(None) is None
