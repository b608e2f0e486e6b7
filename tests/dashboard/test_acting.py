"""Working on a design: choosing a step, dragging, pinning, watching and printing."""

import re

import pytest
from actions import click_mark, download, enter, press, settle, shows, slow_line, visit
from hand_made import new_station
from helpers import EXAMPLES, HOSTILE, bowline, workbook
from playwright.sync_api import expect
from pptx import Presentation

import engine
from engine.store import designs
from engine.store.database import Database

LINE = "task,time (s),predecessors,station\na,6,,1\nb,6,a,1\nc,4,,1\nd,4,,1\ne,2,b,2\n"


def task(page, name):
    return page.get_by_role("button", name=re.compile(f"^{name}[ :]"))


def station(page, number):
    return page.get_by_role("group", name=f"Station {number}", exact=True)


def hold_over(page, name, number):
    settle(page)
    task(page, name).hover()
    page.mouse.down()
    box = station(page, number).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=5)


def drag(page, name, number):
    hold_over(page, name, number)
    page.mouse.up()


def saved(text, tmp_path, **asked):
    (tmp_path / "line.csv").write_text(text, encoding="utf-8")
    return designs.save(
        Database(), engine.design(engine.read(tmp_path / "line.csv"), cv=0.02, **asked).result
    )


def test_from_a_stopwatch_sheet_to_a_three_move_change_and_its_station_sheets(site, new_page, tmp_path):
    """The tutorial's steps."""
    page = new_page(f"{site}/design")
    press(page, "Upload")
    page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(EXAMPLES / "desk-lamp.csv")
    shows(page, "60 stopwatch readings")
    press(page, "Find the best line")
    shows(
        page, re.compile(r"The recommended line has 4 people, as today, and makes \d+ to \d+ items an hour")
    )
    expect(page.locator(".js-plotly-plot")).to_have_count(0)
    press(page, "Forecast")
    shows(page, "Most worth timing again: E (Wire the socket)")
    press(page, "Fewest moves")
    shows(page, "The knee")
    steps = page.locator(".st-key-design_moves .js-plotly-plot").evaluate("chart => chart.data[0].x")
    click_mark(page, "design_moves", steps.index(3))
    shows(page, re.compile("The chosen line .* with 3 tasks moved"))
    expect(page.locator(".task.moved")).to_have_count(3)

    hold_over(page, "K", 1)
    expect(station(page, 1)).to_contain_text("Must come after 'I Test'")
    expect(station(page, 1)).to_have_class(re.compile("closed"))
    page.mouse.up()
    shows(page, "K Pack cannot go to station 1.")
    drag(page, "G", 1)
    shows(page, re.compile("The chosen line .* with 4 tasks moved"))
    shows(page, "less than the recommended line")
    press(page, "Undo")
    shows(page, "with 3 tasks moved")

    sheets = new_page(download(page, "Station sheets", tmp_path).as_uri())
    assert len(re.findall(rb"/Type /Page\b", sheets.pdf())) == 4
    expect(sheets.locator("tr.changed")).to_have_count(3)
    expect(sheets.locator("section").nth(2)).to_contain_text("New here: E (Wire the socket), from station 2.")
    assert (
        "3 tasks moved"
        in Presentation(download(page, "Download slides", tmp_path)).slides[0].shapes.title.text
    )
    press(page, "Save as a design")
    expect(page).to_have_url(re.compile("design=2"))
    assert [(move.source + 1, move.target + 1) for move in designs.load(Database(), 2).moves] == [
        (1, 2),
        (2, 3),
        (3, 4),
    ]


def test_a_click_on_the_curve_of_people_keeps_that_line(site, new_page):
    page = new_page(f"{site}/design?design={designs.save(Database(), new_station())}&view=people")
    shows(page, "The recommended line has 5 people in place of today's 4")
    expect(page.locator(".station .name")).to_have_text(["1", "New", "2", "3", "4"])
    expect(page.locator(".task.moved")).to_have_accessible_name(
        re.compile(r"^B: .*the new station \(after station 1\), today at station 1$")
    )
    settle(page)
    click_mark(page, "design_people", 0)
    shows(page, "The chosen line has 4 people, as today")
    expect(page.locator(".station .name")).to_have_text(["1", "2", "3", "4"])
    expect(page.locator(".task.moved")).to_have_count(0)


def test_an_undo_before_the_page_has_caught_up_still_undoes(site, new_page, tmp_path):
    """The browser then still holds the button or the point with which a line was chosen."""

    def undo():
        page.wait_for_timeout(1000)
        page.get_by_role("button", name="Undo").click()

    page = new_page("about:blank")
    lagging = slow_line(page)
    page.goto(f"{site}/design?design={saved(LINE, tmp_path, stations=2)}&view=moves")
    press(page, "0 moves, 0%")
    shows(page, "as much as today")
    with lagging():
        drag(page, "e", 1)
        undo()
    settle(page)
    shows(page, "as much as today")
    drag(page, "e", 1)
    shows(page, "9.1% less than today")
    with lagging():
        click_mark(page, "design_moves", -1)
        undo()
        undo()
    shows(page, "as much as today")


@pytest.mark.soak
def test_move_and_pin_by_keyboard_then_redesign_the_rest(site, new_page, tmp_path):
    page = new_page(f"{site}/design?design={saved(LINE, tmp_path, max_moves=0)}")
    page.emulate_media(color_scheme="dark")
    task(page, "a").focus()
    for key in ("ArrowUp", "ArrowUp", "Enter", "ArrowRight"):
        page.keyboard.press(key)
    shows(page, "Holding c: station 2. Its load would be 6")
    page.keyboard.press("Enter")
    shows(page, "makes 225 items an hour")
    expect(task(page, "c")).to_be_focused()
    page.keyboard.press("Control+z")
    shows(page, "makes 180 items an hour")

    page.goto(f"{site}/design?design={saved(LINE, tmp_path)}&view=buffers")
    shows(page, "Tasks are rebalanced at each point")
    for name, target in (("a", 1), ("b", 1), ("c", 1)):
        drag(page, name, target)
        settle(page)
        task(page, name).press("p")
        expect(task(page, name)).to_have_accessible_name(re.compile("pinned"))
    press(page, "Redesign the rest")
    expect(station(page, 2).locator(".task")).to_have_text(["d", "e"])
    page.get_by_role("button", name="Add a buffer place after station 1").click()
    press(page, "Compare")
    expect(page.get_by_role("row", name="Chosen 2 1")).to_be_visible()


@pytest.mark.soak
def test_watch_both_lines_run_on_the_page_and_in_the_report(site, new_page, tmp_path):
    def watch(page):
        counters = page.locator(".animation .counter")
        animation = page.locator(".animation")
        expect(counters).to_have_text(["0 made"] * 2)
        animation.get_by_label("Speed").select_option("Fast")
        animation.get_by_role("button", name="Play").click()
        expect(counters.last).not_to_have_text("0 made")
        animation.get_by_role("button", name="Pause").click()
        animation.get_by_label("Time").press("End")
        today, recommended = (int(text.split()[0]) for text in counters.all_inner_texts())
        assert recommended / today == pytest.approx(20 / 12, rel=0.05)
        expect(animation.locator("svg").first.locator("[data-state=busy]")).not_to_have_count(0)

    page = new_page(f"{site}/design?design={saved(LINE, tmp_path)}&view=run")
    watch(page)
    watch(new_page(download(page, "Download report", tmp_path).as_uri()))


@pytest.mark.soak
def test_names_stay_text_on_the_board_in_the_animation_and_on_paper(site, new_page, tmp_path):
    hostile = "</script>" + HOSTILE
    heading = ["task", "name", f"time {hostile} (50%)", "time B (50%)", "predecessors", "station"]
    rows = [[hostile, hostile, 3, 4, "", 1], ["b", "x", 4, 3, "", 1], ["c", "y", 5, 4, "b", 2]]
    (tmp_path / "odd.xlsx").write_bytes(workbook([heading, *rows]))
    bowline(
        "design",
        tmp_path / "odd.xlsx",
        "--time-limit",
        1,
        "--sheets",
        tmp_path / "sheets.html",
        "-o",
        tmp_path / "r.html",
    )
    for url, part in (
        (f"{site}/design?design=1&view=run", ".board"),
        (f"{site}/design?design=1&view=run", ".animation .legend"),
        ((tmp_path / "r.html").as_uri(), ".animation .legend"),
        ((tmp_path / "sheets.html").as_uri(), "body"),
    ):
        page = new_page(url)
        expect(page.locator(part)).to_contain_text("</script>=<img src=x")
        expect(page.locator("img[src='x']")).to_have_count(0)


@pytest.mark.soak
def test_a_read_only_visitor_can_drag_and_watch_but_not_save(studied, serve, new_page, tmp_path, monkeypatch):
    monkeypatch.setenv("BOWLINE_STORE", str(studied))
    saved(LINE, tmp_path, max_moves=0)
    before = studied.read_bytes()
    url = serve(studied, "--read-only")
    page = new_page(f"{url}/design?design=1&view=run")
    shows(page, "0 made")
    drag(page, "d", 2)
    shows(page, "25.0% more than the recommended line")
    writing = (
        "New run|Benchmarks|Start run|Start a study|Rename|Delete|Run a|Run it too|Find the best|Save "
        "as|Redesign"
    )
    for title in (
        "Why a bowl?",
        "Findings",
        "Replication",
        "Instances",
        "Where it pays",
        "Design my line",
        "Runs",
    ):
        expect(page.get_by_text(re.compile(writing))).to_have_count(0)
        visit(page, title)
    shows(page, "This command reproduces it")
    expect(page.get_by_text(re.compile(writing))).to_have_count(0)
    assert studied.read_bytes() == before


@pytest.mark.soak
def test_design_with_a_limit_on_moves(site, new_page):
    page = new_page(f"{site}/design")
    press(page, "A limit on moves")
    enter(page, "Most tasks moved", 1)
    press(page, "Find the best line")
    shows(page, "4.9% more than today with 1 task moved")
    press(page, "What to improve")
    shows(page, "One more person would bring")
