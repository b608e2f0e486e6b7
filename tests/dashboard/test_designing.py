import re

import pytest
from actions import choose, download, enter, press, settle, shows
from helpers import EXAMPLES, HOSTILE, workbook
from playwright.sync_api import expect

import engine
from engine.instances import settings_sheet
from engine.reporting import exports

MESSY = [
    ["Line 2 time study"],
    [],
    ["", "OPERATION", "Description", "Duration (s)", "Preceded by", "Cost"],
    ["", 4.0, "Close", "0:27,5", "2; 3", 1],
    ["", 1.0, "Place", 24.5, "none", 1],
    [],
    ["", 2.0, "Insert", "31,0", 1.0, 1],
    ["", 3.0, "Cable", 18, 1.0, 1],
    ["", 5.0, "Test", "0:22", 4.0, 1],
    ["", "Total", "", 123],
]


@pytest.mark.soak
def test_from_a_messy_workbook_to_the_downloaded_result(site, new_page, tmp_path):
    page = new_page(f"{site}/design")
    press(page, "Upload")
    uploader = page.get_by_test_id("stMain").locator("input[type=file]")
    uploader.set_input_files(
        {"name": "bad.csv", "mimeType": "text/csv", "buffer": b"task,time,predecessors\na,x,\nb,1,z\n"}
    )
    shows(page, "Row 3: the predecessor 'z' is unknown.")
    (tmp_path / "messy.xlsx").write_bytes(workbook(MESSY))
    uploader.set_input_files(tmp_path / "messy.xlsx")
    shows(page, "messy: 5 tasks, 5 precedences")
    enter(page, "Number of stations", 3)
    enter(page, "Buffer places to spend", 2)
    press(page, "Find the best line")
    shows(page, "The recommended line has 3 people")

    back = engine.read(download(page, "Download workbook", tmp_path))
    assert dict(zip(back.tasks, back.times, strict=True)) == {
        "1": (24.5,),
        "2": (31,),
        "3": (18,),
        "4": (27.5,),
        "5": (22,),
    }
    assert (len(back.today.workers), sum(back.today.buffers)) == (3, 2)
    report = new_page(download(page, "Download report", tmp_path).as_uri())
    expect(report.locator(".js-plotly-plot")).to_have_count(6)
    report.locator("section").evaluate("later => later.remove()")
    assert len(re.findall(rb"/Type /Page\b", report.pdf())) == 1

    shows(new_page(page.url), "The recommended line has 3 people")


@pytest.mark.soak
def test_paste_a_table_edit_it_and_design_for_a_takt(site, new_page):
    page = new_page(f"{site}/design")
    press(page, "Paste")
    page.locator("textarea").fill("task\ttime\tpredecessors\na\t10\t\nb\t10\ta\nc\t10\tb")
    page.keyboard.press("Control+Enter")
    shows(page, "3 tasks, 2 precedences")
    settle(page)
    enter(page, "column A, row 4", "renamed")
    choose(page, "Times are in", "seconds")
    choose(page, "Design for", "A takt time")
    enter(page, "Takt (seconds an item)", 25)
    press(page, "Find the best line")
    shows(page, "2 is the fewest people")
    press(page, "Compare")
    shows(page, "A plan made with fixed times")
    press(page, "Stations")
    expect(page.get_by_test_id("stTable").filter(has_text="renamed")).to_have_count(1)


@pytest.mark.soak
def test_a_workbooks_settings_fill_the_form_and_an_emptied_field_stays_empty(site, new_page, tmp_path):
    tasks = [
        {"task": task, "time (s)": 30, "predecessors": "", "machine": "press", "station": station}
        for station, task in enumerate("ab", 1)
    ]
    settings = {"cv": 0.3, "mtbf": "1h", "mttr": "2min", "max machines": 2, "machines": "press=2"}
    rows = [{"Setting": name, "Value": value} for name, value in settings.items()]
    (tmp_path / "kept.xlsx").write_bytes(exports.workbook({"Tasks": tasks, settings_sheet.SHEET: rows}))
    page = new_page(f"{site}/design")
    press(page, "Upload")
    page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(tmp_path / "kept.xlsx")
    shows(page, "From the sheet 'Bowline settings'")
    expect(page.get_by_label("Kinds of machine at a station", exact=True)).to_have_value("2")
    expect(page.get_by_label("Machines on the whole line", exact=True)).to_have_value("press=2")
    enter(page, "Kinds of machine at a station", "")
    enter(page, "Machines on the whole line", "Press=3")
    press(page, "Find the best line")

    back = engine.read(download(page, "Download workbook", tmp_path))
    assert (back.rules.max_machines, back.rules.machine_caps) == (None, (("press", 3),))
    assert (back.assumptions.cv, back.workplace_stoppage.mtbf) == (0.3, 3600)


def test_a_table_with_unrecognisable_headings_goes_through_the_chooser(site, new_page, tmp_path):
    rows = [
        ["Zq", HOSTILE, "Xv", "Wk", "Jp"],
        [1, HOSTILE, 3, 0.5, ""],
        [2, "Seal", 9, "0.7x", 1],
        [3, "Pack", 4, 0.8, "1, 7"],
    ]
    (tmp_path / "odd.xlsx").write_bytes(workbook([["Notes"]], [["Linja 4"], *rows]))
    page = new_page(f"{site}/design")
    press(page, "Upload")
    page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(tmp_path / "odd.xlsx")
    shows(page, "'Xv', 'Wk' could each hold the times")
    expect(page.get_by_label("Role of column E")).to_have_value("predecessors")
    expect(page.get_by_label("column B, row 3")).to_have_value(HOSTILE)
    page.get_by_label("Role of column C").select_option("ignore")
    shows(page, "3 tasks, 2 precedences, a total time of 1.3")
    for cell, right in (("column D, row 4", "0.7"), ("column E, row 5", "1, 2")):
        expect(page.get_by_label(cell)).to_have_attribute("aria-invalid", "true")
        enter(page, cell, right)
    shows(page, "3 tasks, 3 precedences, a total time of 2 ")
    expect(page.locator("[aria-invalid=true]")).to_have_count(0)
    expect(page.locator(".st-key-design_graph .textpoint")).to_have_count(3)
    shows(page, "The table names no unit")
    choose(page, "Times are in", "minutes")
    enter(page, "Number of stations", 2)
    enter(page, "Variability of a task", 0)
    press(page, "Find the best line")
    shows(page, re.compile(r"makes 50(\.00)? items an hour, or 400(\.0)? a shift\."))
    press(page, "New design")
    shows(page, "3 tasks, 3 precedences, 2 minutes of work")


@pytest.mark.soak
def test_both_real_lines_go_from_upload_to_report(site, new_page, tmp_path):
    def upload(name):
        page.get_by_test_id("stMain").locator("input[type=file]").first.set_input_files(
            EXAMPLES / f"{name}.csv"
        )
        shows(page, f"{name}: ")

    def report(chart_legend):
        opened = new_page(download(page, "Download report", tmp_path).as_uri())
        expect(opened.locator(".js-plotly-plot").first).to_contain_text(chart_legend)
        return opened

    page = new_page(f"{site}/design")
    shows(page, "office-chair: 24 tasks")
    expect(
        page.get_by_text(re.compile("Launch sequence|Kinds of machine|stops every|Most workplaces"))
    ).to_have_count(0)
    press(page, "Upload")
    upload("polo-shirt")
    enter(page, "Search at most (seconds)", 6)
    choose(page, "Design for", "A takt time")
    enter(page, "Takt (minutes an item)", 0.85)
    enter(page, "Kinds of machine at a station", 2)
    press(page, "Find the best line")
    shows(page, "It meets the takt of 0.85 minutes")
    shows(report("×2"), "A station has at most 2 kinds of machine")

    press(page, "New design")
    upload("coffee-machines")
    press(page, "Stoppages")
    enter(page, "For about", "6min")
    press(page, "Find the best line")
    shows(page, "Launch the variants in this order")
    press(page, "Stations")
    expect(page.locator(".st-key-design_loads")).to_contain_text("Barista")
    expect(page.locator(".st-key-design_shares")).to_contain_text("Down")
    shows(report("Barista"), "each workplace stops for 6 min after 4 h of work")
