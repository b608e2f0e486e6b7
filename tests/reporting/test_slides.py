"""Decks, read back with the library and without it."""

import io
import re
import zipfile

import pytest
from helpers import EXAMPLES, HOSTILE, bowline, bowline_json, workbook
from pptx import Presentation
from python_calamine import CalamineWorkbook

import engine


def slides(path):
    """Each slide's title, chart and notes. Every shape lies on the page."""
    deck = Presentation(path)
    contents = []
    for slide in deck.slides:
        (chart,) = [shape.chart for shape in slide.shapes if shape.has_chart]
        assert all(
            0 <= shape.left < shape.left + shape.width <= deck.slide_width
            and shape.top + shape.height <= deck.slide_height
            for shape in slide.shapes
        )
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob))
        rows = sheet.get_sheet_by_name("Sheet1").to_python(skip_empty_area=False)[1:]
        for column, series in enumerate((series for plot in chart.plots for series in plot.series), 1):
            assert [row[column] if row[column] != "" else None for row in rows] == pytest.approx(
                list(series.values)
            )
        contents.append((slide.shapes.title.text, chart, slide.notes_slide.notes_text_frame.text))
    return contents


def test_a_runs_deck_says_what_its_report_says_under_the_same_filters(studied_once, tmp_path):
    chosen = ["--store", studied_once, "--problem", "salbp", "--experiment", "mean", "--stations", "3-5"]
    for name in ("talk.pptx", "report.html"):
        bowline("report", "-o", tmp_path / name, *chosen)
    deck = slides(tmp_path / "talk.pptx")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    rows = (
        engine.Store(studied_once)
        .results()
        .query("problem == 'salbp' and experiment == 'mean' and stations <= 5")
    )
    assert 8 <= len(deck) <= 10 and all(len(notes) > len(title) + 100 for title, _, notes in deck)
    assert (
        deck[1][0]
        == f"A lighter middle beat the balanced line on {rows.confirmed.sum()} of {len(rows)} lines."
    )
    assert sum(title.replace("'", "&#39;") in report for title, _, _ in deck) >= 5
    by_length = next(chart for _, chart, _ in deck if "3 stations" in chart.plots[0].categories[0])
    assert by_length.plots[0].series[0].values == pytest.approx(
        100 * rows.groupby("stations").confirmed.mean()
    )


@pytest.mark.parametrize("flags", [[], ["--experiment", "deviation"]])
def test_a_run_of_one_imported_line_still_fills_a_deck(tmp_path, flags):
    bowline("data", "import", EXAMPLES / "office-chair.csv", "--set", "mine")
    engine.run_study("mine", name=HOSTILE, replications=5)
    bowline("report", "-o", tmp_path / "talk.pptx", *flags)
    assert 8 <= len(slides(tmp_path / "talk.pptx")) <= 10


def test_a_designs_deck_has_its_figures_and_keeps_names_as_text(tmp_path):
    rows = [[f"={n}+1", f"{HOSTILE}\x07 {'long ' * 200}", 3 + n, "", 1 + n // 4] for n in range(6)]
    (tmp_path / "odd.xlsx").write_bytes(
        workbook([["task", "name", "time (s)", "predecessors", "station"], *rows])
    )
    printed = bowline_json(
        "design", tmp_path / "odd.xlsx", "--stations", 2, "--takt", 20, "-o", tmp_path / "line.pptx"
    )
    deck = slides(tmp_path / "line.pptx")
    assert 4 <= len(deck) < 8 and max(len(title) for title, _, _ in deck) < 260
    assert deck[0][1].plots[0].series[0].values[-1] == pytest.approx(printed["per_shift"])
    stacks, takt = deck[1][1].plots
    loads = [sum(series.values[s] or 0 for series in stacks.series) for s in range(2)]
    assert (loads, takt.series[0].values) == ([station["load"] for station in printed["stations"]], (20, 20))
    assert any(name.startswith("=5+1 =<img") for name in deck[3][1].plots[0].categories)
    for _, chart, _ in deck:
        with zipfile.ZipFile(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)) as book:
            assert not re.search(rb"<f[ >]", book.read("xl/worksheets/sheet1.xml"))
