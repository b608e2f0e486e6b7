"""Every control that writes acts once, on the thing that it names: under double clicks, two tabs and load."""

import re

import pytest
from actions import (
    choose,
    double_click,
    enter,
    press,
    press_for_message,
    settle,
    shows,
    slow_line,
    type_into,
    visit,
    wait_for_store,
    wait_out_double_click,
)
from gate import kept_from_beginning
from helpers import EXAMPLES, bowline, other_client, started, wait_for
from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

import engine
from dashboard import session
from dashboard.actions import Clicks
from engine.runs.launching import Study
from engine.store import runs
from engine.store.database import Database
from engine.study.selection import Selection
from engine.study.settings import Settings


def run_ids():
    return sorted(engine.Store().runs()["run_id"])


def state_of(run_id):
    return engine.Store().runs().set_index("run_id")["state"].get(run_id)


def design_ids():
    return engine.Store().query("SELECT design_id FROM designs ORDER BY 1")["design_id"].tolist()


def add_runs(count):
    for seed in range(count):
        engine.run_study(limit=1, replications=2, seed=seed, jobs=1)


def study_of_the_form(sample_size):
    """What Start run orders if no other field is changed."""
    return Study(Selection(("builtin",), limit=sample_size), Settings(time_limit=5))


def test_a_button_that_a_click_has_just_brought_up_ignores_its_second_half():
    clicks = Clicks()
    resume = clicks.ticket_for("resume")
    other = clicks.ticket_for("other")
    clicks.record(resume, "Resume", now=10.0)
    cancel = clicks.ticket_for("cancel")
    clicks.record(cancel, "Cancel", now=10.2)
    clicks.record(other, "Other", now=10.2)
    assert clicks.give_up() == ["Resume", "Other"]
    clicks.record(cancel, "Cancel", now=11.0)
    assert clicks.give_up() == ["Cancel"]


def page_with_redraws_due():
    import streamlit as st

    from dashboard import actions

    done = st.session_state.setdefault("done", [])
    if st.session_state.get("redraws"):
        st.session_state.redraws -= 1
        st.rerun()
    actions.before_page()
    actions.button("Start run", "start", lambda: done.append("started"))
    actions.after_page("it has gone")


def test_a_click_outlasts_redraws_that_come_before_its_button_is_reached(monkeypatch):
    monkeypatch.setattr(session, "read_only", lambda: False)
    page = AppTest.from_function(page_with_redraws_due, default_timeout=60).run()
    page.session_state["redraws"] = 2
    page.button[0].click().run()
    assert (page.session_state["done"], list(page.toast), list(page.exception)) == (["started"], [], [])


def page_overtaken_by_earlier_work():
    import streamlit as st

    from dashboard import actions

    actions.before_page()
    if st.session_state.setdefault("first", True):
        st.session_state.first = False
        st.session_state.clicks.outcomes.append(actions.Outcome("Removed mine."))
    actions.after_page("it has gone")


def test_work_that_an_interrupted_run_finishes_late_is_still_reported():
    page = AppTest.from_function(page_overtaken_by_earlier_work, default_timeout=60).run()
    assert [toast.value for toast in page.toast] == [r"Removed mine\."]


def test_a_double_click_deletes_only_the_run_that_it_names(site, new_page):
    add_runs(3)
    page = new_page("about:blank")
    lagging = slow_line(page)
    page.goto(f"{site}/runs?run=2")
    press(page, "Delete")
    with lagging():
        double_click(page, "Yes, delete it", pause=1000)
    shows(page, "Run 4: builtin")
    settle(page)
    assert run_ids() == [1, 3, 4]
    expect(page.get_by_text("Yes, delete it").filter(visible=True)).to_have_count(0)
    expect(page.get_by_text("something that is not here")).to_have_count(0)


@pytest.mark.soak
def test_a_click_on_what_another_tab_has_deleted_deletes_nothing(site, new_page):
    """One tab has not heard of the deletion. Another has, and must not offer the next run in its place."""
    add_runs(2)
    behind = new_page("about:blank")
    lagging = slow_line(behind)
    behind.goto(f"{site}/runs?run=2")
    watching = new_page(behind.url)
    first = new_page(behind.url)
    for page in (behind, watching, first):
        press(page, "Delete")
    with lagging():
        press(first, "Yes, delete it")
        wait_for_store(first, lambda: run_ids() == [1, 3])
        behind.get_by_text("Yes, delete it").click()
    shows(behind, "“Yes, delete it” did nothing")
    shows(watching, "Run 3: builtin, sample of 1")
    settle(watching)
    expect(watching.get_by_text("Yes, delete it").filter(visible=True)).to_have_count(0)
    assert run_ids() == [1, 3]


@pytest.mark.soak
def test_a_run_is_resumed_once_and_then_stays_cancelled(site, shared_server, gate, new_page):
    gate.close()
    with started("study", "--set", "builtin", "--limit", 3, "--jobs", 1):
        gate.wait_for_workers(1)
    pages = [new_page("about:blank") for _ in range(2)]
    lagging = slow_line(pages[1])
    for page in pages:
        page.goto(f"{site}/runs?run=2")
        shows(page, "Resume this run")
    with lagging():
        double_click(pages[0], "Resume this run")
        pages[1].get_by_text("Resume this run").click()
    wait_for_store(pages[0], lambda: state_of(2) == "running")
    assert len(shared_server.study_processes()) == 1
    shows(pages[0], re.compile(r"Run 2: \d+ of 3 lines"))
    double_click(pages[0], "Cancel")
    shows(pages[0], "Run 2 was cancelled")
    wait_for(lambda: not shared_server.study_processes())
    assert state_of(2) == "cancelled"


@pytest.mark.soak
def test_start_run_is_kept_while_the_page_redraws_and_takes_what_was_just_typed(site, new_page):
    """The click reaches the server in one breath with the poll that finds the page out of date."""
    page = new_page("about:blank")
    delayed = slow_line(page, both_ways=True)
    page.goto(f"{site}/runs")
    press(page, "New run")
    enter(page, "Sample size", 2)
    with delayed():
        page.wait_for_timeout(4500)
        add_runs(1)
        type_into(page, "Variability", "0,2")
        double_click(page, "Start run")
    wait_for_store(page, lambda: state_of(3) == "finished")
    assert engine.Store().results(3)["cv"].tolist() == [0.2] * 4
    shows(page, "Run 3: builtin, sample of 2")
    assert run_ids() == [1, 2, 3]


@pytest.mark.soak
def test_a_reload_follows_the_run_that_is_being_prepared_and_cancel_is_no_failure(
    site, shared_server, new_page
):
    def start_run():
        press(page, "New run")
        press(page, "Start run")
        shows(page, "Preparing a run")
        settle(page)
        assert len(shared_server.study_processes()) == 1

    page = new_page(f"{site}/runs")
    with kept_from_beginning(Database(), study_of_the_form(sample_size=40)):
        start_run()
        wait_out_double_click(page, "Cancel")
        press(page, "Cancel")
        expect(page.get_by_text("Preparing a run")).to_have_count(0)
        expect(page.get_by_text("The run stopped")).to_have_count(0)
    enter(page, "Sample size", 2)
    with kept_from_beginning(Database(), study_of_the_form(sample_size=2)) as fingerprint:
        start_run()
        page.reload()
        shows(page, "Preparing a run")
    wait_for_store(page, lambda: state_of(2) == "finished")
    assert runs.find(Database(), 2).fingerprint == fingerprint
    shows(page, "Run 2: builtin, sample of 2")
    wait_for(lambda: not shared_server.study_processes())


def test_a_refused_name_is_explained_and_can_be_tried_again(site, new_page):
    page = new_page(f"{site}/runs")
    press(page, "Rename")
    type_into(page, "New name", " ")
    press(page, "Save name")
    shows(page, "“New name” must have from 1 to 200 characters.")
    shows(page, "This command reproduces it")
    type_into(page, "New name", "Mine")
    with wait_for(lambda: other_client(Database().path)):
        page.get_by_text("Save name").click()
        shows(page, re.compile("nother program has the store open"))
    page.reload()
    press(page, "Rename")
    type_into(page, "New name", "Mine")
    press(page, "Save name")
    shows(page, "Run 1: Mine")


@pytest.mark.soak
def test_a_design_is_found_saved_and_deleted_once(site, new_page):
    page = new_page(f"{site}/design")
    choose(page, "Example", "Desk lamp: a stopwatch sheet of 12 tasks")
    type_into(page, "Hours in a shift", "soon")
    press_for_message(page, "Find the best line", "Nothing was started.")
    shows(page, "“Hours in a shift” must be a number")
    settle(page)
    type_into(page, "Hours in a shift", "7,5")
    double_click(page, "Find the best line")
    page.wait_for_url(re.compile("search=|design="))
    page.reload()
    wait_for_store(page, design_ids)
    shows(page, "Download workbook")
    assert design_ids() == [1]
    hours = engine.Store().query("SELECT document->>'$.request.shift_hours' FROM designs").iloc[0, 0]
    assert hours == "7.5"

    press(page, "Fewest moves")
    page.get_by_role("radio", name=re.compile("^0 moves")).click()
    shows(page, "Save as a design")
    settle(page)
    double_click(page, "Save as a design", pause=100)
    page.wait_for_url(re.compile("design=2"))
    settle(page)
    assert design_ids() == [1, 2]

    behind = new_page(f"{site}/design?design=1")
    page.goto(behind.url)
    for tab in (page, behind):
        press(tab, "Delete")
    double_click(page, "Yes, delete this design")
    shows(page, "Deleted design 1.")
    press_for_message(behind, "Yes, delete this design", "did nothing")
    assert design_ids() == [2]


@pytest.mark.soak
def test_a_set_that_has_grown_since_it_was_shown_is_not_removed(site, new_page):
    def add(example):
        bowline("data", "import", EXAMPLES / f"{example}.csv", "--set", "mine")

    add("template")
    page = new_page(site)
    visit(page, "Runs")
    press(page, "Benchmarks")
    press(page, "Remove a set")
    choose(page, "Set to remove", "mine")
    add("desk-lamp")
    press_for_message(page, "Remove its 1 instance", "did nothing")
    wait_out_double_click(page, "Remove its 2 instances")
    double_click(page, "Remove its 2 instances")
    shows(page, "Removed mine.")
    expect(page.get_by_test_id("stAlert")).to_have_count(0)
