import os
import re

import duckdb
import pytest
from actions import (
    choose,
    enter,
    press,
    press_for_message,
    shows,
    visit,
    wait_for_store,
    wait_out_double_click,
)
from gate import kept_from_beginning
from helpers import EXAMPLES, HOSTILE, alb, bowline, bowline_json, reference, started, zipped
from playwright.sync_api import expect

import engine
from dashboard.launches import SMALL_SWEEP
from engine.store.database import Database


def states(store):
    return engine.Store(store).runs()["state"].tolist()


def upload(page, label, name, content):
    page.get_by_test_id("stFileUploader").filter(has_text=label).locator("input").set_input_files(
        {"name": name, "mimeType": "application/zip", "buffer": content}
    )


@pytest.mark.soak
def test_the_first_visit_explains_the_idea_and_leads_on_to_the_findings(serve, own_gate, new_page, tmp_path):
    """A small sweep runs in the background after the built-in study, and does not become the default run."""
    store = tmp_path / "new.duckdb"
    own_gate.close()
    url = serve(store)
    page = new_page(url)
    reader = new_page(url)
    shows(page, re.compile(r"This bowl makes 0\.\d+% more"))
    shows(page, "How often the paper found a bowl")
    expect(page.get_by_role("progressbar").first).to_be_visible()
    page.get_by_role("slider", name="Variability").press("Home")
    shows(page, "With times this steady, no bowl pays.")
    expect(page).to_have_url(re.compile("/why"))
    wait_for_store(page, lambda: states(store) == ["running"])
    with kept_from_beginning(Database(store), SMALL_SWEEP):
        own_gate.open()
        wait_for_store(page, lambda: states(store) == ["finished"])
        own_gate.close(after=1)
    shows(reader, "of 346 lines.")
    shows(reader, "346 lines here are generated")
    shows(page, "With times this steady")
    press(page, "See the findings")
    shows(page, "of 346 lines.")

    wait_for_store(
        page, lambda: states(store) == ["finished", "running"] and engine.Store(store).runs()["done"][1]
    )
    visit(page, "Where it pays")
    shows(page, "Run 2 has several.")
    expect(page.locator(".st-key-map_normal")).to_have_count(0)
    visit(page, "Findings")
    shows(page, "of 346 lines.")
    visit(page, "Where it pays")
    press(page, "Show run 2")
    expect(page.locator(".st-key-map_normal .bartext")).to_have_count(9)
    shows(page, "of the run's 30 instances match")
    shows(reader, "of 346 lines.")
    assert bowline_json("tables", "--store", store)["run"] == 1


@pytest.mark.soak
def test_cancel_a_run_and_resume_it(site, gate, new_page):
    gate.close(after=1)
    page = new_page(site)
    store = engine.Store()
    press(page, "New run")
    enter(page, "Sample size", 12)
    enter(page, "Buffer places", "0, 2")
    press(page, "Start run")
    wait_for_store(page, lambda: len(store.runs()) == 2 and store.runs()["done"][0])
    page.reload()
    press(page, "Cancel")
    shows(page, "Run 2 was cancelled")
    done = store.runs()["done"][0]
    assert 0 < done < 12
    wait_out_double_click(page, "Resume")
    press(page, "Resume")
    wait_for_store(page, lambda: store.runs()["done"][0] > done)
    press(page, "Cancel")
    shows(page, "Run 2 was cancelled")


@pytest.mark.soak
def test_the_replication_offers_the_other_tie_rule_and_then_shows_the_placebo(site, new_page):
    page = new_page(f"{site}/replication")
    shows(page, "This study has not been run with any optimum")
    press(page, "Run it too")
    wait_for_store(page, lambda: states(engine.Store()) == ["finished"] * 2)
    shows(page, "The placebo, which has no bowl, wins on")
    expect(page.locator(".st-key-chart_1 .legendtext")).to_have_text(
        ["The paper", "The smoothest optimum", "Any optimum"]
    )
    expect(page).to_have_url(re.compile("run=1"))


@pytest.mark.soak
def test_the_papers_study_end_to_end_and_then_from_the_benchmarks_button(site, new_page, shared):
    bowline("data", "import", shared / "benchmarks")
    run = bowline_json("study", "--set", "paper")
    assert (run["state"], run["done"], run["unproved"]) == ("finished", 506, 0)
    tables = bowline_json("tables")
    ours = {
        (str(c["table"]), c["problem"], c["experiment"], str(c["stations"] or ""), c["group"] or "")
        for c in tables["cells"]
    }
    assert ours == {tuple(row.values())[:5] for row in reference(shared, "paper_tables.csv")}
    assert [cell["instances"] for cell in tables["cells"] if cell["table"] == 1] == [163, 39, 89, 49, 6]
    assert tables["differences"] == []
    bowline("study", "--set", "paper", "--ties", "any", "--aside")
    page = new_page(f"{site}/replication")
    shows(page, "This run has the paper's instances and settings.")
    shows(page, "With identical workers, bowls stand well clear of the placebo.")
    press(page, "Benchmarks")
    shows(page, "The paper's 506 instances are in the store.")

    with Database().writing() as connection:  # A sixteenth of the lines is enough for the second time.
        connection.execute("UPDATE instances SET superseded = true WHERE fingerprint NOT LIKE '0%'")
    page.reload()
    press(page, "Benchmarks")
    shows(page, re.compile(r"where the paper has 506: heskia has \d+ of 80, otto-20 has \d+ of 346"))
    press(page, "Run the study on these alone")
    wait_for_store(page, lambda: states(engine.Store()) == ["finished"] * 5)
    shows(page, "The placebo, which has no bowl, wins on")
    names = engine.Store().runs()["name"].tolist()
    assert names == ["paper", "paper", "builtin, sample of 60", "paper, any optimum", "paper, any optimum"]


@pytest.mark.soak
def test_launch_a_run_while_two_commands_and_other_browsers_use_the_store(site, gate, new_page):
    """The gate lets the three studies set off together."""
    gate.close()
    url = site
    studied = engine.Store().path
    page = new_page(url)
    others = [new_page(f"{url}/{path}?run=1") for path in ("instances", "")]
    press(page, "New run")
    enter(page, "Sample size", 12)
    shows(page, "12 lines, 84 solves")
    study = ["study", "--set", "builtin", "--limit", 40, "--jobs", 1, "--store", studied]
    with started(*study, "--seed", 1) as first, started(*study, "--seed", 2) as second:
        press(page, "Start run")
        wait_for_store(page, lambda: states(studied).count("running") == 3)
        gate.open()
        for other in others:
            press(other, "Steadier middle")
        wait_for_store(page, lambda: "running" not in states(studied))
        for process in (first, second):
            assert process.wait(200) == 0
            assert "Another program" not in process.stderr.read()
    assert states(studied) == ["finished"] * 4
    counts = engine.Store(studied).query(
        "SELECT count(*), count(DISTINCT (case_id, experiment)) FROM verdicts GROUP BY run_id ORDER BY 1"
    )
    assert counts.to_numpy().tolist() == [[24, 24], [80, 80], [80, 80], [120, 120]]
    press(page, "Filter")
    shows(page, "of the run's 12 instances match")
    shows(others[1], "A steadier middle beat")


@pytest.mark.soak
def test_bad_and_oversized_runs_are_refused_and_a_failed_one_is_explained(site, new_page):
    page = new_page(site)
    press(page, "New run")
    enter(page, "Variability", "nan")
    shows(page, "“Variability” must be a number from 0 to 3, not 'nan'.")
    enter(page, "Variability", "1,2")
    shows(page, "“Variability” '1,2' can be read in two ways. Write '1.2' or '1; 2'")
    enter(page, "Variability", "0,2")
    shows(page, "at variability 0.2.")
    enter(page, "Sample size", 0)
    shows(page, "“Sample size” must be a whole number from 1 to")
    press(page, "Generated")
    enter(page, "Sample size", 5000)
    shows(page, "too large for the dashboard")
    shows(page, "bowline study --generate 5000")
    press(page, "Uploaded")
    upload(page, "Task tables", "stuck.txt", b"3\n1 Inf\nInf 1\n1 Inf\n1 2\n2 3\n-1 -1\n")
    shows(page, "1 line, 7 solves")
    press(page, "Start run")
    wait_for_store(page, lambda: "failed" in states(engine.Store().path))
    shows(page, "Every instance failed")
    visit(page, "Runs")
    shows(page, "no line of 2 stations exists")
    press(page, "Benchmarks")
    upload(page, "Benchmark zips", "otto.zip", zipped({"small/instance_n=20_1.alb": alb([1, 2, 3])}))
    press_for_message(page, "Import the zips", "1 new instance")


@pytest.mark.soak
def test_uploads_are_studied_on_lengths_that_they_can_fill_and_none_is_dropped_in_silence(site, new_page):
    page = new_page(f"{site}/runs")
    press(page, "New run")
    press(page, "Uploaded")
    upload(page, "Task tables", "four.csv", b"task,time\na,5\nb,4\nc,5\nd,4\n")
    shows(page, "'four' cannot fill 5 to 7 stations with its 4 tasks.")
    upload(page, "Task tables", "nothing.csv", b"")
    shows(page, "nothing.csv is empty.")
    assert "--" not in page.get_by_test_id("stSidebar").inner_text().replace("\u2060", "")
    enter(page, "Line lengths", "6")
    shows(page, "No line is left to study with “Line lengths” as it is set.")
    enter(page, "Line lengths", "2-3")
    assert [each["name"] for each in bowline_json("data", "list")["sets"]] == ["builtin"]
    press(page, "Start run")
    wait_for_store(page, lambda: states(engine.Store().path) == ["finished"] * 2)
    assert sorted(set(engine.Store().results(2)["stations"])) == [2, 3]


def test_the_page_waits_while_another_program_holds_the_store(site, new_page):
    url = site
    with duckdb.connect(os.environ["BOWLINE_STORE"]):
        page = new_page(url)
        shows(page, "Another program has")
    shows(page, "beat the balanced line")


@pytest.mark.soak
def test_remove_a_set_but_not_one_that_a_run_uses(site, new_page):
    studied = engine.Store().path
    bowline("data", "import", EXAMPLES / "template.csv", "--set", HOSTILE, "--store", studied)
    page = new_page(site)
    press(page, "Benchmarks")
    press(page, "Remove a set")
    choose(page, "Set to remove", "builtin")
    press(page, "Remove its 506 instances")
    shows(page, "is used by run 1, so it was kept")
    choose(page, "Set to remove", HOSTILE)
    press_for_message(page, "Remove its 1 instance", "Removed =<img")
    assert engine.Store(studied).query("SELECT DISTINCT set_name FROM instances").to_numpy() == [["builtin"]]
