import datetime as dt
import io
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from helpers import EXAMPLES, table

import engine
from engine import BowlineError

TEMPLATE = EXAMPLES / "template.csv"
TEXT = "task,time,predecessors\n1,5.1,\n2,4,1\n3,6,1\n4,2,2;3\n"
TIMES = [5.1, 4, 6, 2]


def unnamed(instance):
    return replace(instance, name="")


def frame(**changes):
    columns = {"task": [1, 2, 3, 4], "time": TIMES, "predecessors": [None, "1", "1", "2;3"]}
    return pd.DataFrame(columns | changes)


def csv(text, **keywords):
    return pd.read_csv(io.StringIO(text), **keywords)


def arcs(instance):
    return {(instance.tasks[before], instance.tasks[after]) for before, after in instance.precedence}


WAYS_TO_LOAD = {
    "plain": {},
    "text": {"dtype": str},
    "no header": {"header": None},
    "ids in the index": {"index_col": 0},
    "no header, and an index": {"header": None, "index_col": 0},
    "nullable": {"dtype_backend": "numpy_nullable"},
    "arrow": {"dtype_backend": "pyarrow"},
    "categories": {"dtype": "category"},
}


@pytest.mark.parametrize("way", WAYS_TO_LOAD)
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.csv")), ids=lambda path: path.stem)
def test_an_example_reads_as_its_file_does(path, way):
    data = pd.read_csv(path, **WAYS_TO_LOAD[way])
    untouched = data.copy()
    from_frame = engine.read(data)
    assert unnamed(from_frame) == unnamed(engine.read(path))
    assert from_frame.fingerprint == engine.read(path).fingerprint
    assert data.equals(untouched)


SAME_TABLE = {
    "named index": lambda: frame().set_index("task"),
    "index and column": lambda: frame().set_index("task", drop=False),
    "unnamed index of text": lambda: frame().astype({"task": str}).set_index("task").rename_axis(None),
    "unnamed index of integers": lambda: frame().set_index("task").rename_axis(None),
    "index from 1": lambda: frame().drop(columns="task").set_axis(pd.RangeIndex(1, 5)),
    "leftover index": lambda: frame().set_axis([7, 3, 2, 1]),
    "repeated index": lambda: frame().set_axis([0, 1, 0, 1]),
    "keys of concat": lambda: pd.concat({"front": frame()[:2], "back": frame()[2:]}),
    "two named levels": lambda: frame(area=["x", "x", "y", "y"]).set_index(["area", "task"]),
    "saved with its index": lambda: csv(frame().to_csv()),
    "float ids": lambda: frame(task=[1.0, 2.0, 3.0, 4.0]),
    "mixed blanks and floats": lambda: frame(predecessors=[pd.NA, 1.0, np.int64(1), "2, 3"], sd=np.nan),
    "lists": lambda: frame(predecessors=[[], [1], [1.0], [2, 3]]),
    "tuples and sets": lambda: frame(predecessors=[(), (1,), frozenset({1}), {"2", 3}]),
    "arrays": lambda: frame(predecessors=[np.array([]), np.array([1]), [1, np.nan], np.array([2.0, 3.0])]),
    "arrow lists": lambda: pd.read_parquet(
        io.BytesIO(frame(predecessors=[None, [1], [1], [2, 3]]).to_parquet()), dtype_backend="pyarrow"
    ),
    "float32": lambda: frame().astype({"time": "float32"}),
    "nullable float32": lambda: frame().astype({"time": "Float32"}),
    "arrow float32": lambda: frame().astype({"time": "float32[pyarrow]"}),
    "decimals": lambda: frame(time=[Decimal(str(time)) for time in TIMES]),
    "levels with blanks": lambda: frame().set_axis(
        pd.MultiIndex.from_tuples([("task", ""), ("time", ""), ("", "predecessors")]), axis=1
    ),
    "title over the headings": lambda: csv("Line 4,,\n" + TEXT),
    "transposed": lambda: frame().T,
    "transposed with ids as labels": lambda: frame().set_index("task").T,
}


@pytest.mark.parametrize("way", SAME_TABLE)
def test_ways_to_hold_one_table(way):
    assert unnamed(engine.read(SAME_TABLE[way]())) == unnamed(table(TEXT))


def test_the_index_of_a_sorted_or_filtered_frame_is_no_column():
    assert engine.read(frame().sort_values("time")).tasks == ("4", "2", "1", "3")
    steps = pd.DataFrame({"time": [1, 9, 3, 8]})
    assert engine.read(steps[steps["time"] > 5]).tasks == ("1", "2")
    with pytest.raises(BowlineError, match="row 3: the predecessor '2' is unknown"):
        engine.read(frame().drop(index=1))
    with pytest.raises(BowlineError, match="no column holds the ids"):
        engine.read(frame().drop(columns="task"))


def test_an_unnamed_index_holds_the_ids_beside_a_column_of_names():
    data = frame(name=["Place", "Fit", "Screw", "Pack"]).set_index("task").rename_axis(None)
    instance = engine.read(data)
    assert instance.tasks == ("1", "2", "3", "4")
    assert instance.task_records[1].name == "Fit"


@pytest.mark.parametrize(
    "times",
    [
        pd.to_timedelta([1, 2, 90, 3], unit="min"),
        pd.array([dt.timedelta(minutes=n) for n in (1, 2, 90, 3)], dtype="duration[ms][pyarrow]"),
    ],
)
def test_timedeltas_are_never_taken_for_a_spreadsheets_hours(times):
    instance = engine.read(frame(time=times, sd=pd.to_timedelta([1.125, None, None, None], unit="s")))
    assert (instance.unit, instance.times) == ("s", ((60,), (120,), (5400,), (180,)))
    assert [task.sd for task in instance.task_records] == [1.125, None, None, None]
    assert engine.read(frame(time=times), unit="min").times == ((1,), (2,), (90,), (3,))


@pytest.mark.parametrize("time", [np.timedelta64(3, "M"), dt.timedelta.max, pd.Timestamp("2020"), 1j])
def test_a_value_that_is_no_time_is_named(time):
    with pytest.raises(BowlineError, match="row 1: "):
        engine.read(frame(time=pd.Series([5, time, 6, 2], dtype=object)))


def test_labels_that_are_numbers():
    data = pd.DataFrame({"job": ["A", "B", "C"], 101: [5, 4, 3], 102: [6, None, 2]})
    for held in (data, data.set_index("job")):
        instance = engine.read(held, times_are="workers")
        assert (instance.tasks, instance.workers) == (("A", "B", "C"), ("101", "102"))
    assert engine.read(data, columns={"time": 101}).times == ((5,), (4,), (3,))


def test_columns_without_headings_are_chosen_by_their_labels():
    data = pd.DataFrame([["A", 5, 7, None], ["B", 4, 8, "A"], ["C", 3, 9, "B"]])
    assert engine.read(data, columns={"time": 2}).times == ((7,), (8,), (9,))
    assert engine.read(data, columns={"time": "B"}).times == ((5,), (4,), (3,))


def test_the_levels_of_labels_are_joined():
    labels = [("task", "", ""), ("time", "Ann", "min"), ("time", "Bo", "min"), ("predecessors", "", "")]
    data = pd.DataFrame([["A", 1, 2, None], ["B", 3, 4, "A"]], columns=pd.MultiIndex.from_tuples(labels))
    instance = engine.read(data)
    assert (instance.workers, instance.unit) == (("Ann", "Bo"), "min")
    assert engine.read(data, columns={"time": labels[2]}).times == ((2,), (4,))

    spanned = csv("task,time,,predecessors\n,Ann,Bo,\nA,1,2,\nB,3,4,A\n", header=[0, 1])
    assert engine.read(spanned).workers == ("Ann", "Bo")


def test_keywords_work_as_for_a_file(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text("Line 4,,\nStep,X,Y\nA,5,6\nB,4,0\nC,3,1\n")
    keywords = {"header_row": 2, "columns": {"time": ["X", "Y"]}, "unit": "min", "order": "free"}
    expected = unnamed(engine.read(path, mix={"X": 3, "Y": 1}, **keywords))
    for data in (pd.read_csv(path), pd.read_csv(path, header=None)):
        mix = pd.Series({"X": 3, "Y": 1})
        assert unnamed(engine.read(data, mix=mix, encoding="cp1250", **keywords)) == expected
    with pytest.raises(BowlineError, match="a DataFrame has no sheets"):
        engine.read(frame(), sheet="Tasks")


PAIRS = [(1, 2), (1, 3), (2, 4), (3, 4)]
MATRIX = [[0, 1, 1, 0], [0, 0, 0, 1], [0, 0, 0, 1], [0, 0, 0, 0]]
PRECEDENCES = {
    "pairs": lambda: pd.DataFrame(PAIRS),
    "pairs with headings": lambda: pd.DataFrame(PAIRS, columns=["from", "to"], index=[4, 1, 2, 3]),
    "lists": lambda: pd.DataFrame({"task": [2, 3, 4], "predecessors": [[1], [1], [2, 3]]}).set_index("task"),
    "matrix": lambda: pd.DataFrame(MATRIX, index=[1, 2, 3, 4], columns=["1", "2", "3", "4"]),
    "matrix of truth values": lambda: pd.DataFrame(MATRIX, index=range(1, 5), columns=range(1, 5)) > 0,
    "matrix without labels": lambda: pd.DataFrame(MATRIX),
    "crosstab": lambda: crosstab(),
}


def crosstab():
    pairs = pd.DataFrame(PAIRS, columns=["from", "to"])
    return pd.crosstab(pairs["from"], pairs["to"]).reindex(index=range(1, 5), columns=range(1, 5))


@pytest.mark.parametrize("form", PRECEDENCES)
def test_precedences_may_be_a_frame(form, tmp_path):
    times = frame().drop(columns="predecessors")
    times.to_csv(tmp_path / "times.csv", index=False)
    for source in (times, times.set_index("task").rename_axis(None), tmp_path / "times.csv"):
        assert arcs(engine.read(source, precedences=PRECEDENCES[form]())) == arcs(table(TEXT))


def test_a_frame_takes_its_precedences_from_a_file(tmp_path):
    (tmp_path / "pairs.csv").write_text("1,2\n1,3\n2,4\n3,4\n")
    instance = engine.read(frame().drop(columns="predecessors"), precedences=tmp_path / "pairs.csv")
    assert arcs(instance) == arcs(table(TEXT))


@pytest.mark.parametrize(
    ("index", "rows"),
    [
        (range(4), ["0", "1", "2", "3"]),
        ([40, 7, 0, 12], ["40", "7", "0", "12"]),
        ([0, 1, 0, 1], ["iloc[0]", "iloc[1]", "iloc[2]", "iloc[3]"]),
    ],
)
def test_problems_name_rows_as_the_frame_does(index, rows):
    data = frame(task=[1, 2, 3, 1], time=[5, "soon", 6, 2], predecessors=[None, 3, 2, None]).set_axis(index)
    with pytest.raises(BowlineError) as error:
        engine.read(data)
    assert f"row {rows[1]}: the time 'soon' is not a number." in str(error.value)
    assert f"See rows {rows[1]}, {rows[2]}." in str(error.value)
    assert f"row {rows[3]}: task '1' is a duplicate of row {rows[0]}." in str(error.value)


def test_notes_name_rows_as_the_frame_does(caplog):
    data = pd.DataFrame({"time": [5, 4, 3, None]}, index=["Fit lid", "Fit base", "Pack", "# checked in May"])
    assert len(engine.read(data).tasks) == 3
    assert "DataFrame: Row iloc[3], '# checked in May', was taken for a remark" in caplog.text


@pytest.mark.parametrize("data", [pd.DataFrame(), frame()[:0], frame()[[]], frame().where(lambda _: _ != _)])
def test_an_empty_frame_is_refused(data):
    with pytest.raises(BowlineError, match="DataFrame is empty"):
        engine.read(data)


@pytest.mark.parametrize("path", [None, 3, [1], {"a": 1}, b"line.csv", io.StringIO(TEXT), pd.Series(TIMES)])
def test_a_path_of_the_wrong_type_is_refused(path):
    with pytest.raises(BowlineError, match="path must be the path of a file or a pandas DataFrame, not"):
        engine.read(path)


def test_a_path_with_a_null_character_is_refused():
    with pytest.raises(BowlineError, match="is not a valid path"):
        engine.read("line\0.csv")


KEYWORDS = "encoding sheet header_row tasks_run columns unit times_are mix precedences direction order"
WRONG = [
    2.5,
    True,
    [1],
    {1: None},
    {2},
    b"x",
    object(),
    np.arange(3),
    pd.Series(["x", "y"]),
    io.StringIO("x"),
]


@pytest.mark.parametrize("keyword", KEYWORDS.split())
def test_a_keyword_of_the_wrong_type_is_refused(keyword):
    for source in (TEMPLATE, frame()):
        for value in WRONG:
            with pytest.raises(BowlineError, match=f"{keyword.replace('_', ' ').rstrip('s')}.* must "):
                engine.read(source, **{keyword: value})


def test_reading_a_file_does_not_import_pandas():
    code = "import sys, engine; engine.read(sys.argv[1]); assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, TEMPLATE], check=True)


@pytest.mark.parametrize("keyword", ["encoding", "sheet", "columns", "mix", "precedences"])
def test_an_empty_keyword_counts_as_not_given(keyword):
    for empty in (0, False, "", [], ()):
        assert engine.read(TEMPLATE, **{keyword: empty}) == engine.read(TEMPLATE)
