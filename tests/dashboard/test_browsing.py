import re

import numpy as np
import pandas as pd
import pytest
from actions import choose, click_first_row, click_mark, download, press, settle, shows, slow_line, visit
from helpers import HOSTILE, bowline, wait_for, workbook
from playwright.sync_api import expect
from pptx import Presentation
from scipy import stats

import engine


def worked_out(store):
    """The mean experiment's rows, from the base tables and SciPy instead of the product's view."""
    rows = engine.Store(store).query(
        """SELECT * FROM verdicts JOIN cases USING (run_id, case_id) JOIN instances USING (instance_id)
        JOIN classes USING (set_name, name) WHERE experiment = 'mean' ORDER BY case_id"""
    )
    return rows.assign(wins=(stats.false_discovery_control(rows.paired_p) <= 0.05) & (rows.gain_percent > 0))


def bar_heights(page):
    """A row for each series of the first chart of shares. A chart is redrawn later than the text near it."""
    chart = page.locator(".st-key-shares_0 .js-plotly-plot")
    return np.array(chart.evaluate("chart => chart.data.map(trace => trace.y)"))


@pytest.mark.soak
def test_filter_then_share_the_link_and_hand_on_a_report(studied_once, site, new_page, tmp_path):
    rows = worked_out(studied_once).query("workers == 0 and graph_structure != 'MIXED' and stations == 5")
    headline = f"on {rows.wins.sum()} of {len(rows)} lines"
    page = new_page(site)
    for choice in ("Bottlenecks", "Chains", "5"):
        press(page, choice)
    shows(page, headline)
    expect(page.get_by_test_id("stMetricValue").nth(1)).to_have_text(f"{rows.gain_percent.mean():+z.2f}%")
    shows(page, f"{len(rows)} of the run's 60 instances match")
    shares = rows.groupby("graph_structure")[["wins", "published_bowl"]].mean()
    wait_for(lambda: bar_heights(page)[:, 1:3] == pytest.approx(100 * shares.T.to_numpy()))

    report = new_page(download(page, "Download report", tmp_path).as_uri())
    shows(report, headline)
    shows(report, "Graph structure: Bottlenecks, Chains")
    expect(report.locator(".js-plotly-plot")).to_have_count(6)
    assert len(re.findall(rb"/Type /Page\b", report.pdf())) == 3
    assert headline in Presentation(download(page, "Download slides", tmp_path)).slides[1].shapes.title.text
    shows(page, "of the ideal bowl's gain")
    press(page, "Download data")
    assert pd.read_csv(download(page, "CSV", tmp_path))["instance"].tolist() == rows["name"].tolist()
    page.keyboard.press("Escape")
    page.locator(".st-key-shares_0 .js-plotly-plot").hover()
    with page.expect_download() as image:
        page.locator(".st-key-shares_0 [data-title^='Download plot']").click()
    assert image.value.path().read_bytes().startswith(b"\x89PNG")

    visit(page, "Instances")
    shows(page, f"{len(rows)} lines. Click")
    colleague = new_page(page.url)
    shows(colleague, f"{len(rows)} lines. Click")
    visit(colleague, "Findings")
    shows(colleague, headline)


@pytest.mark.soak
def test_drill_down_from_a_bar_to_an_instance(studied_once, site, new_page):
    rows = worked_out(studied_once).query("workers == 0 and stations == 3")
    page = new_page(site)
    click_mark(page, "shares_0")
    shows(page, f"{len(rows)} lines. Click")
    click_first_row(page)
    expect(page.get_by_role("heading", level=1)).to_have_text(rows["name"].iloc[0])
    shows(page, f"{rows.gain_percent.iloc[0]:+z.3f}%")
    expect(page.locator(".js-plotly-plot")).to_have_count(7)
    shows(new_page(page.url), "Precedence graph, coloured by station")
    press(page, "All instances")
    click_mark(page, "points")
    shows(page, "Warm-up, by Welch's method")
    visit(page, "Replication")
    shows(page, "This is not the paper's study.")
    expect(page.get_by_test_id("stSidebar")).not_to_contain_text("Graph structure")
    press(page, "Table 7")
    page.locator(".st-key-chart_7").wait_for()
    click_first_row(page)
    expect(page).to_have_url(re.compile("instances.*problem=alwabp"))
    click_first_row(page)
    shows(page, "Station and worker")


def test_order_strength_has_names_and_a_link_to_one_value_still_works(studied_once, site, new_page):
    rows = worked_out(studied_once).query("workers == 0")
    page = new_page(f"{site}/?strength=0.2")
    shows(page, f"{(rows.desired_order_strength == 0.2).sum()} of the run's 60")
    press(page, "Tight")
    shows(page, f"{rows.desired_order_strength.isin([0.2, 0.28, 0.81]).sum()} of the run's 60")
    visit(page, "Design my line")
    expect(page.get_by_test_id("stSidebar")).not_to_contain_text("Order strength")
    visit(page, "Instances")
    shows(page, f"{rows.desired_order_strength.isin([0.2, 0.28, 0.81]).sum()} lines. Click")


@pytest.mark.soak
def test_a_page_that_is_slow_to_reach_the_browser_arrives_and_stays(site, new_page):
    """The sidebar's timer meanwhile asks for the old page, and sends its sliders' values along."""
    page = new_page("about:blank")
    lagging = slow_line(page)
    page.goto(f"{site}/why")
    shows(page, "How often the paper found a bowl")
    settle(page)
    with lagging():
        page.get_by_role("button", name="See the findings").click()
        page.wait_for_timeout(5000)
    settle(page)
    press(page, "Steadier middle")
    shows(page, "A steadier middle beat")


def test_back_and_forward_restore_the_selection(site, new_page):
    page = new_page(site)
    page.wait_for_url(re.compile("experiment=mean"))
    press(page, "Steadier middle")
    page.wait_for_url(re.compile("experiment=deviation"))
    shows(page, "A steadier middle beat")
    page.go_back()
    shows(page, "A lighter middle beat")
    page.go_forward()
    shows(page, "A steadier middle beat")


def test_stale_links_and_empty_selections_get_a_sentence(studied_once, site, new_page):
    url = site
    page = new_page(f"{url}/?run=99&stations=77&problem=x")
    shows(page, "This link asks for something that is not here")
    shows(page, "beat the balanced line")
    for path, sentence in (
        ("/?stations=6&distribution=peak+at+the+bottom", "No finished line matches"),
        ("/instances?instance=9999&gain=a", "not in the selection"),
        ("/design?design=5", "not in this store"),
    ):
        page.goto(url + path)
        shows(page, sentence)


@pytest.mark.soak
def test_names_with_markup_stay_text(site, new_page, tmp_path):
    rows = [[HOSTILE, 3, 4, 5], ["<b>x</b>", 4, 3, 5], ["c", 5, 4, 3]]
    (tmp_path / "__x__ blue[y].xlsx").write_bytes(
        workbook([["task", "time <i>V</i>", "time W", "time X", "predecessors"], *rows])
    )
    bowline("data", "import", file := next(tmp_path.glob("*.xlsx")), "--set", "mine")
    engine.run_study("mine", name=HOSTILE, replications=5)
    bowline("design", file)
    url = site
    page = new_page(f"{url}/runs")
    for path, text in (
        ("runs", HOSTILE),
        ("instances?instance=1", "__x__ blue[y]"),
        ("design?design=1&view=stations", HOSTILE),
    ):
        page.goto(f"{url}/{path}")
        page.get_by_test_id("stTable").first.wait_for()
        settle(page)
        main = page.get_by_test_id("stMain")
        assert text in main.inner_text().replace("\u2060", "")
        expect(main.locator("img, a[href='x'], td b, td strong")).to_have_count(0)
    expect(page.locator(".st-key-design_loads .xtick").filter(has_text="<i>V</i>")).to_have_count(1)


@pytest.mark.soak
def test_see_where_the_bowl_pays_and_compare_two_runs(site, new_page):
    studied = engine.Store().path
    engine.run_study(store=studied, limit=8, cv=[0.1, 0.3], buffers=[0, 2], replications=20, jobs=1)
    rows = engine.Store(studied).results(2).query("problem == 'salbp' and experiment == 'mean'")
    page = new_page(f"{site}/sweep")
    expect(page.locator(".st-key-map_normal .bartext")).to_have_text(
        [f"{gain:+z.2f}%" for gain in rows.groupby("condition_id").gain_percent.mean()]
    )
    visit(page, "Runs")
    choose(page, "Other run", "1: builtin, sample of 60")
    shows(page, "8 lines in common")
    press(page, "Rename")
    page.get_by_label("New name").fill("Mine")
    press(page, "Save name")
    shows(page, "Run 2: Mine")
    page.keyboard.press("Escape")
    press(page, "Delete")
    assert len(engine.Store(studied).runs()) == 2
    press(page, "Yes, delete it")
    shows(page, "Run 1: builtin")
    assert engine.Store(studied).runs()["run_id"].tolist() == [1]
