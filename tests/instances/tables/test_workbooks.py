"""A workbook means what its owner sees, in every format."""

import io
import zipfile

import pytest
from helpers import zipped
from oracles import column
from writers import Share, Sheet, meaning, ods, reading, xls, xlsx

from engine import BowlineError

HEAD = ["task", "time", "predecessors"]
formats = pytest.mark.parametrize("book", [xlsx, xls, ods])


def changed(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    return zipped({name: part.replace(old, new) for name, part in parts.items()})


@formats
def test_a_merged_cell_counts_for_every_row_that_it_covers(book):
    rows = [
        ["Line 2", "", "", ""],
        [*HEAD, "allowed stations"],
        ["a", 5, "", "1-2"],
        ["b", 3, "a", ""],
        ["c", "", "", ""],
    ]
    found, notes = reading(book(Sheet(rows, merged=[(0, 0, 0, 3), (3, 1, 4, 1), (3, 2, 4, 2), (2, 3, 3, 3)])))
    assert meaning(found) == ({"a": 5, "b": 3, "c": 3}, {("a", "b"), ("a", "c")})
    assert column(found, "allowed") == ((0, 1), (0, 1), ()) and "merged" in notes


@formats
def test_a_task_may_take_two_merged_rows(book):
    rows = [HEAD, ["a", 5, ""], ["b", 2, ""], ["c", 3, "a"], ["", "", "b"], ["d", 1, "c"]]
    found, _ = reading(book(Sheet(rows, merged=[(3, 0, 4, 0), (3, 1, 4, 1)])))
    assert meaning(found) == ({"a": 5, "b": 2, "c": 3, "d": 1}, {("a", "c"), ("b", "c"), ("c", "d")})


@formats
def test_a_heading_merged_over_numbered_readings(book):
    rows = [
        ["Element", "Observations (s)", "", "", "Rating"],
        ["", 1, 2, 3, ""],
        ["a", 9, 10, 11, Share(1.1)],
        ["b", 4, 6, "", 1],
    ]
    found, _ = reading(book(Sheet(rows, merged=[(0, 0, 1, 0), (0, 1, 0, 3), (0, 4, 1, 4)])))
    assert (found.times, found.unit) == (((11,), (5,)), "s")


@formats
def test_a_percentage_is_no_length_of_time(book):
    found, _ = reading(book(Sheet([[*HEAD, "sd"], ["a", 50, "", Share(0.1)], ["b", 30, "a", 2]])))
    assert [task.deviation(task.time(), 0.0) for task in found.task_records[:2]] == [5, 2]


@formats
def test_a_hidden_sheet_is_read_only_when_asked_for(book):
    data = book(Sheet([HEAD, ["x", 9, ""]], "old", hidden=True), Sheet([["Op", "Secs"], ["a", 1], ["b", 2]]))
    found, notes = reading(data)
    assert found.tasks == ("a", "b") and "not read: 'old'" in notes
    assert reading(data, sheet="old")[0].tasks == ("x",)


@formats
def test_hidden_rows_are_read_and_said(book):
    found, notes = reading(book(Sheet([HEAD, ["a", 1, ""], ["b", 2, "a"], ["c", 3, "b"]], hidden_rows=[2])))
    assert len(found.tasks) == 3 and "Hidden in the workbook, but read like the rest: row 3." in notes


@pytest.mark.parametrize(
    "data",
    [
        xlsx(Sheet([HEAD, ["a", 5], ["b", ("=B2*2", 0), "a"]])),
        xlsx(Sheet([HEAD, ["a", 5], ["b", 2, ("=A2", 0)]])),
        xlsx(Sheet([HEAD, ["a", 5], [("=X1", 0), ("=X2", 0)]])),
        xlsx(
            Sheet([["Tehtävä", "Kesto", "Edeltäjät"], ["a", 5], ["b", 2, ("=A2", 0)], ["c", 3, ("=A3", 0)]])
        ),
        changed(xlsx(Sheet([HEAD, ["a", 5], ["b", ("=B2*2", 7), "a"]])), b"<v>7</v>", b""),
        ods(Sheet([HEAD, ["a", 5], ["b", 2, "=A2"]])),
    ],
    ids=["time", "predecessor", "whole row", "unknown heading", "no value", "ods"],
)
def test_a_formula_that_was_never_calculated_is_refused(data):
    with pytest.raises(BowlineError, match="a formula has no stored result"):
        reading(data)


def test_formulas_that_were_calculated_or_do_not_matter_are_read():
    assert reading(xlsx(Sheet([HEAD, ["a", 5], ["b", ("=B2*2", 10), ("=A2", "a")]])))[0].times == (
        (5,),
        (10,),
    )
    spare = [[*HEAD, "cost"], ["a", 5, "", ("=B2", 0)], ["b", 2, "a"], ["Total", ("=SUM(B2:B3)", 0)]]
    assert reading(xlsx(Sheet(spare)))[0].times == ((5,), (2,))
    saved = changed(xlsx(Sheet([HEAD, ["a", 5], ["b", ("=B2-5", 0), "a"]])), b' fullCalcOnLoad="1"', b"")
    assert reading(changed(saved, b"Microsoft Excel", b"LibreOffice"))[0].times == ((5,), (0,))


def test_a_workbook_with_macros_reads_as_one_without():
    plain = xlsx(Sheet([HEAD, ["a", 5]]))
    kind = b"openxmlformats-officedocument.spreadsheetml.sheet.main", b"ms-excel.sheet.macroEnabled.main"
    assert reading(changed(plain, *kind)) == reading(plain)


@pytest.mark.parametrize(
    "data",
    [
        changed(xlsx(Sheet([HEAD, ["a", 5]])), b'r="B2"', b'r="XFD1000000"'),
        xls(Sheet([HEAD, *[[]] * 60_000, [*[""] * 200, 1]])),
        ods(
            Sheet([HEAD]),
            extra='<table:table-row table:number-rows-repeated="900000"><table:table-cell office:value="1" '
            'office:value-type="float" table:number-columns-repeated="9000"/></table:table-row>',
        ),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_a_small_file_that_spans_too_many_cells_is_refused(data):
    with pytest.raises(BowlineError, match="line spans more than 2,000,000 cells"):
        reading(data)


def test_a_merged_range_larger_than_the_sheet_costs_nothing():
    data = changed(xlsx(Sheet([HEAD, ["a", 5, "-"]], merged=[(1, 2, 2, 2)])), b"C2:C3", b"C2:XFD1048576")
    assert reading(data)[0].times == ((5,),)
