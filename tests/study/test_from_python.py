"""Studies as a notebook runs them: of instances in memory, and with whatever arguments come to hand."""

import inspect
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import EXAMPLES, HOSTILE, bowline, bowline_json, contents

import engine
from engine import BowlineError
from engine.runs.selection import command_of
from engine.store import runs
from engine.store.database import Database

SMALL = {"replications": 4, "betas": [0.9], "jobs": 1}
SETTINGS = [
    *("betas", "cv", "distribution", "buffers", "replications", "items", "warmup", "solver", "time_limit"),
    *("seed", "ties", "sets", "stations", "limit"),
]
FRAME = pd.DataFrame({"task": ["a", "b"], "time": [1, 2]})


@pytest.fixture
def line(tmp_path):
    """Makes instances that are all named 'line'. With `today`, each task has a station of its own."""

    def read(*times, today=False):
        table = pd.DataFrame({"task": [f"t{number}" for number in range(len(times))], "time": times})
        if today:
            table["station"] = range(1, len(times) + 1)
        table.to_csv(tmp_path / "line.csv", index=False)
        return engine.read(tmp_path / "line.csv")

    return read


def studied_lines(run_id):
    return engine.Store().results(run_id)[["instance", "stations"]].drop_duplicates().to_numpy().tolist()


def stored_sets():
    return engine.Store().query("SELECT DISTINCT set_name FROM instances ORDER BY 1")["set_name"].tolist()


def test_the_version_is_that_of_the_command():
    assert bowline("--version").stdout == f"{engine.__version__}\n"


@pytest.mark.parametrize("example", ["template", "desk-lamp"])
def test_an_instance_gives_the_results_of_its_imported_file(example):
    bowline("data", "import", EXAMPLES / f"{example}.csv")
    imported = engine.run_study(example, **SMALL)
    given = engine.run_study(engine.read(EXAMPLES / f"{example}.csv"), **SMALL)
    first, second = (
        engine.Store().results(run).drop(columns=["run_id", "set_name"]) for run in (imported, given)
    )
    assert len(first) and first.equals(second)


def test_repeating_a_call_finds_its_run(line):
    first = replace(line(5, 4, 6), name="first")
    second = replace(line(5, 4, 7), name="second")
    run_id = engine.run_study([first, second], **SMALL)
    assert engine.run_study((instance for instance in [second, first]), **SMALL) == run_id
    assert len(engine.Store().runs()) == len(stored_sets()) == 1


def test_instances_of_one_name_are_told_apart_by_their_places(line, caplog):
    numbered = replace(line(3, 3, 3), name="line #1")
    run_id = engine.run_study([line(5, 4, 6), line(5, 4, 6), line(5, 4, 7), numbered], **SMALL)
    longest_tasks = engine.Store().query(
        """SELECT name, max(load) FROM assignments JOIN cases USING (run_id, case_id)
        JOIN instances USING (instance_id) GROUP BY name"""
    )
    assert dict(longest_tasks.to_numpy().tolist()) == {"line #1 #1": 6, "line #3": 7, "line #1": 3}
    assert len(studied_lines(run_id)) == 3
    assert "Instance 2 is a copy of instance 1" in caplog.text


def test_other_instances_of_the_same_name_disturb_no_run_and_no_set(line, tmp_path):
    first = line(5, 4, 6)
    bowline("data", "import", tmp_path / "line.csv")
    imported_run = engine.run_study("line", **SMALL)
    first_run = engine.run_study(first, **SMALL)
    before = contents(engine.Store().path, first_run)
    second_run = engine.run_study(line(5, 4, 6, 2), **SMALL)
    assert studied_lines(second_run) == [["line", 3], ["line", 4]]
    assert engine.run_study(first, **SMALL) == first_run
    assert engine.run_study("line", **SMALL) == imported_run
    assert contents(engine.Store().path, first_run) == before
    assert engine.Store().query("FROM instances WHERE superseded").empty


def test_instances_can_be_mixed_with_sets(line):
    bowline("data", "import", EXAMPLES / "template.csv")
    run_id = engine.run_study(["template", line(5, 4, 6)], **SMALL)
    assert {name for name, _ in studied_lines(run_id)} == {"template", "line"}


@pytest.mark.parametrize("name", ["line", "-a, b", HOSTILE])
def test_the_command_line_resumes_and_repeats_a_run_of_instances(line, name):
    run_id = engine.run_study([replace(line(5, 4, 6, 2), name=name), line(1, 2, 3)], **SMALL)
    assert bowline_json("study", "--resume", run_id, "--jobs", 1)["done"] == 3
    command = command_of(runs.find(Database(), run_id))
    assert bowline_json(*shlex.split(command)[1:], "--jobs", 1)["run_id"] == run_id


def test_stations_gives_the_lengths_of_an_instance_that_has_none(line):
    free = line(5, 4, 6, 2, 3)
    assert studied_lines(engine.run_study(free, **SMALL)) == [["line", 3], ["line", 4], ["line", 5]]
    assert studied_lines(engine.run_study(free, stations=2, **SMALL)) == [["line", 2]]


def test_an_instance_of_another_length_is_not_left_out_in_silence(line, caplog):
    run_id = engine.run_study([line(5, 4, 6, today=True), line(5, 4, 6, 2, today=True)], stations=4, **SMALL)
    assert studied_lines(run_id) == [["line #2", 4]]
    assert "'line #1' has 3." in caplog.text


def test_a_study_with_no_line_says_why_and_leaves_no_set(line):
    with pytest.raises(BowlineError, match=r"only if stations includes it\. 'line' has 3"):
        engine.run_study(line(5, 4, 6, today=True), stations=2)
    with pytest.raises(BowlineError, match="'line' cannot fill 3 to 7 stations with its 2 tasks"):
        engine.run_study(line(5, 4))
    with pytest.raises(BowlineError, match="no set 'missing'"):
        engine.run_study([line(5, 4, 6), "missing"])
    assert stored_sets() == []


def test_the_list_of_runs_has_the_arguments_that_repeat_each(line):
    empty = engine.Store().runs()
    engine.run_study(
        line(5, 4, 6, 2), stations=[3, 4], limit=1, cv=[0.2, 0.1], ties="any", seed=2**62, **SMALL
    )
    bowline("study", "--generate", 1, "--tasks", 10, "--buffers", 1, "--replications", 2, "--jobs", 1)
    listed = engine.Store().runs()
    brief = list(bowline_json("runs")["runs"][0])
    assert brief == ["run_id", "name", "state", "total", "done", "failed", "unproved"]
    assert list(listed.columns) == list(empty.columns) == brief + SETTINGS
    assert listed[["cv", "items", "limit"]].to_numpy().tolist() == [
        [(0.1,), None, None],
        [(0.1, 0.2), 150, 1],
    ]
    for _, row in listed.iterrows():
        assert engine.run_study(**row[SETTINGS], jobs=1) == row["run_id"]


def test_numpys_values_ranges_and_generators_are_taken_as_pythons(line):
    instance = line(5, 4, 6, 2)
    run_id = engine.run_study(instance, stations=[3, 4], limit=5, cv=[0.1, 0.2], **SMALL)
    same = engine.run_study(
        np.array(stored_sets()),
        store=engine.Store(),
        stations=np.arange(3, 5),
        limit=np.int64(5),
        betas=(beta for beta in [0.9]),
        cv=pd.Series([0.1, 0.2]),
        distribution=np.array(["normal"]),
        buffers=range(1),
        replications=np.int32(4),
        solver=np.str_("auto"),
        jobs=np.int64(1),
    )
    assert same == run_id
    store = engine.Store()
    run_ids = store.runs()["run_id"]
    for given in (run_ids[0], run_ids.to_numpy(), 1.0):
        assert len(store.results(given)) == 8
    for parameters in ([run_ids[0]], run_ids, run_ids.to_numpy(), range(1, 2)):
        assert len(store.query("FROM runs WHERE run_id = ?", parameters)) == 1
    assert len(store.query("FROM runs WHERE run_id = $run", {"run": 1})) == 1
    assert len(store.query("FROM runs", None)) == 1


@pytest.mark.parametrize("argument", inspect.signature(engine.run_study).parameters)
def test_a_study_refuses_an_argument_of_the_wrong_type(argument):
    wrong = [FRAME, object(), b"builtin", [[1, 2]], [None], np.ones((2, 2)), np.array(None), True, 1j]
    if argument != "store":
        wrong += [Path("line.csv"), [Path("line.csv")]]
    if argument in ("sets", "store", "name", "scheduler", "solver", "ties", "distribution"):
        wrong += [5, [5]]
    else:
        wrong += ["5"]
    if argument in ("store", "name", "scheduler", "solver", "ties"):
        wrong += [["auto"], np.array(["auto", "any"])]
    if inspect.signature(engine.run_study).parameters[argument].default is not None:
        wrong += [None]
    spoken = {"betas": "beta", "time_limit": "time limit"}.get(argument, argument)
    for value in wrong:
        with pytest.raises(BowlineError, match=f"^{spoken} must be"):
            engine.run_study(**{argument: value})
    assert stored_sets() == []


@pytest.mark.parametrize("sets", [FRAME, [FRAME], Path("line.csv"), []])
def test_a_table_that_has_not_been_read_is_pointed_to_the_reader(sets):
    with pytest.raises(BowlineError, match=r"an instance from engine\.read"):
        engine.run_study(sets)


def test_a_store_refuses_an_argument_of_the_wrong_type(studied):
    store = engine.Store(studied)
    for value in (FRAME, object(), b"1", ["1"], np.ones(2)):
        with pytest.raises(BowlineError, match="store must be the path"):
            engine.Store(value)
        with pytest.raises(BowlineError, match="run_id must be the number of a run"):
            store.results(value)
        with pytest.raises(BowlineError, match="sql must be the text"):
            store.query(value)
    with pytest.raises(BowlineError, match="run_id must be"):
        store.results("1")
    for parameters in (1, "1", FRAME, object()):
        with pytest.raises(BowlineError, match="parameters must be a list"):
            store.query("SELECT ?", parameters)
    for parameters in ([object()], [FRAME], [Path()], {1.5: 1}, {None: 1}):
        with pytest.raises(BowlineError, match="The query failed"):
            store.query("SELECT ?", parameters)
    for sql in ("", "-- nothing"):
        with pytest.raises(BowlineError, match="query is empty"):
            store.query(sql)
    with pytest.raises(BowlineError, match="bytes that are no text"):
        engine.Store("a\0b")
