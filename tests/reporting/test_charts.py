"""One chart, as Plotly draws it and as a slide holds it."""

import re

import pytest
from plotly.colors import sample_colorscale

from engine.reporting import plotting, style
from engine.reporting.charts import Axis, Bars, Chart, Curve, Mark, Note, Threshold, Tick, one_line
from engine.reporting.slides.datasheet import datasheet_of

TAG = "<a href='x'>&"


def test_no_text_of_a_chart_reaches_plotly_as_markup():
    mark = Mark(TAG, 1, hover=TAG, label=TAG, group=TAG)
    axis = Axis(TAG, limits=(0, 1), ticks=[Tick(0, TAG)])
    notes = [Note(0, 1, TAG)]
    series = [Bars(TAG, [mark], style.GREY), Curve(TAG, [mark], style.GREY), Threshold(TAG, 1, style.GREY)]
    chart = Chart(series, axis, axis, second_axis=axis, captions=notes, callouts=notes)
    drawn = str(plotting.draw(chart).to_dict())
    assert "&lt;a href='x'&gt;&amp;" in drawn
    assert "<" not in drawn


def test_only_a_charts_own_newlines_break_a_line():
    name = one_line("two\nwords")
    assert plotting.markup(f"{name}\nbelow") == "two words<br>below"


def test_a_stack_becomes_a_column_for_each_layer_and_a_threshold_spans_every_category():
    tasks = Bars("", [Mark(1, 5), Mark(1, 3), Mark(2, 7)], style.GREY)
    chart = Chart([Threshold("Takt", 9, style.GREY), tasks], Axis(), Axis(), bar_layout="stack")
    sheet = datasheet_of(chart)
    assert sheet.categories == ["1", "2"]
    assert {column.name: [mark.value for mark in column.marks] for column in sheet.columns} == {
        "Task 1": [5, 7],
        "Task 2": [3, None],
        "Takt": [9, 9],
    }


def test_categories_with_the_same_label_stay_apart_on_a_slide():
    bars = Bars("Gain", [Mark(0, 2), Mark(1, 1)], style.GREY)
    sheet = datasheet_of(Chart([bars], Axis(ticks=[Tick(0, "Fit…"), Tick(1, "Fit…")]), Axis()))
    assert sheet.categories == ["Fit…", "Fit…"]
    assert [mark.value for mark in sheet.columns[0].marks] == [2, 1]


def test_station_colours_are_the_light_half_of_viridis():
    def channels(colours):
        return [int(number) for number in re.findall(r"\d+", " ".join(colours))]

    expected = sample_colorscale("Viridis", [0.52, 0.64, 0.76, 0.88, 1.0])
    assert channels(style.station_colours(5)) == pytest.approx(channels(expected), abs=1)
