"""The public API as a notebook uses it."""

import math
import pickle
import statistics
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from helpers import EXAMPLES, HOSTILE, table
from scipy import stats

import engine

LINE = "task,time (s),predecessors,station\na,5,,1\nb,4,a,1\nc,3,b,1\nd,6,c,2\n"


@pytest.fixture(scope="module")
def lamp():
    return engine.design(engine.read(EXAMPLES / "desk-lamp.csv"), stations=3, buffer_budget=1, time_limit=5)


def test_a_balance_is_simulated_with_each_task_varying_by_itself():
    """Without a buffer, two stations' cycle is the longer of their times. For normal times Clark
    gives its mean."""
    times = [2.0] * 9 + [9.0, 9.0]
    rows = [f"t{n},{time},{f't{n - 1}' if n else ''}\n" for n, time in enumerate(times)]
    balance = engine.balance(table("task,time,predecessors\n" + "".join(rows)), stations=2)
    assert [station.load for station in balance.stations] == [18, 18]
    spread = 0.3 * math.hypot(*times)
    exact = 1 / (18 + spread * stats.norm.pdf(0))
    assert engine.simulate(balance, cv=0.3, items=1000).throughput == pytest.approx(exact, rel=0.002)
    assert engine.simulate([18, 18], cv=0.3).throughput < 0.96 * exact


@pytest.mark.parametrize("name", ["polo-shirt", "coffee-machines", "bicycle-mixed-crew"])
def test_a_balance_is_simulated_as_the_same_line_in_a_table_is(name):
    frame = pd.read_csv(EXAMPLES / f"{name}.csv", dtype=str)
    instance = engine.read(EXAMPLES / f"{name}.csv")
    balance = engine.balance(instance, stations=len(instance.workers) or 5)
    place = {
        task: (number, station)
        for number, station in enumerate(balance.stations, 1)
        for task in station.tasks
    }
    frame = frame.drop(columns=["operators", "buffer after", "worker"], errors="ignore")
    frame["station"] = [place[task][0] for task in instance.tasks]
    if instance.workers:
        frame["worker"] = [place[task][1].worker for task in instance.tasks]
    asked = {"buffers": [1] * (len(balance.stations) - 1), "replications": 8, "items": 300}
    assert (
        engine.simulate(balance, **asked).to_dict() == engine.simulate(engine.read(frame), **asked).to_dict()
    )


def test_a_designs_attributes_are_those_of_its_document(lamp):
    document = lamp.to_dict()
    assert (lamp.throughput, list(lamp.throughput_ci)) == (document["throughput"], document["throughput_ci"])
    assert (lamp.operators, list(lamp.buffers)) == (document["operators"], document["buffers"])
    assert [(list(station.tasks), station.load) for station in lamp.stations] == [
        (station["tasks"], station["load"]) for station in document["stations"]
    ]
    assert pickle.loads(pickle.dumps(lamp)).to_dict() == document


def test_a_designs_frame_has_each_task_once_and_reads_back_as_its_line(lamp):
    frame = lamp.to_frame()
    assert frame.groupby("station")["task"].apply(tuple).tolist() == [
        station.tasks for station in lamp.stations
    ]
    again = engine.simulate(engine.read(frame))
    assert again.throughput == pytest.approx(lamp.throughput, rel=0.005)


def test_a_station_without_tasks_has_no_row_in_the_frame():
    assert engine.design(table(LINE), stations=6, time_limit=1).to_frame()["task"].tolist() == list("abcd")


def test_showing_a_design_neither_searches_nor_simulates(lamp, monkeypatch):
    def refuse(*arguments, **keywords):
        raise AssertionError("It started work.")

    fresh = engine.design(table(LINE), cv=0.02)
    for name in (
        "engine.designing.search.generations.Search.__init__",
        "engine.designing.search.evaluator.Evaluator.__init__",
        "engine.designing.sample.Sample.run",
        "engine.simulation.flow.state.Flow.__init__",
    ):
        monkeypatch.setattr(name, refuse)
    for design in (lamp, fresh):
        for value in (design, design.result):
            for name in dir(value):
                getattr(value, name)
        assert "items an hour" in str(design) and "<table>" in design._repr_html_()
        assert len(repr(design)) < 2000 and len(design.to_frame())
    with pytest.raises(AssertionError, match="started work"):
        fresh.to_dict()


def test_results_show_their_stations_and_keep_users_text_as_text():
    instance = engine.read(pd.DataFrame({"task": [HOSTILE, "b"], "time": [4, 5], "station": [1, 2]}))
    balance = engine.balance(instance)
    simulation = engine.simulate(balance, cv=0.6)
    design = engine.design(instance, time_limit=1)
    assert str(balance).startswith("Cycle time 5, proved optimal")
    assert f"Throughput {simulation.throughput:.6g}" in str(simulation) and simulation.warning in str(
        simulation
    )
    for result in (balance, simulation, design):
        assert result._repr_html_().count("<tr>") == 3 and "<img" not in result._repr_html_()
    for result in (balance, design):
        assert "<img src=x" in str(result) and "&lt;img src=x" in result._repr_html_()


def test_arrays_and_generators_serve_as_lists():
    expected = engine.simulate([1, 2], buffers=[1]).throughput
    for kind in (np.array, pd.Series, tuple, iter):
        assert engine.simulate(kind([1, 2]), buffers=kind([1])).throughput == expected


WRONG = [None, "line.csv", 5, {"a": 1}, pd.DataFrame({"time": [1, 2]}), np.ones((2, 2)), statistics]


@pytest.mark.parametrize("wrong", WRONG, ids=lambda wrong: type(wrong).__name__)
def test_a_wrong_first_argument_is_told_what_is_wanted(wrong):
    with pytest.raises(engine.BowlineError, match="must be a balance, an instance"):
        engine.simulate(wrong)
    for function in (engine.design, engine.balance):
        with pytest.raises(engine.BowlineError, match=r"must be what engine\.read returns"):
            function(wrong, stations=2)


@pytest.mark.parametrize("function", ["simulate", "design", "ideal"])
def test_no_keyword_of_a_wrong_type_raises_a_bare_error(function):
    function = getattr(engine, function)
    variants = table("task,time A (50%),time B (50%),station,machine\na,1,2,1,x\nb,2,1,2,y\n")
    first = 3 if function is engine.ideal else variants
    for keyword in function.__kwdefaults__:
        for wrong in ({"a": 1}, [[1], [2]], np.ones((2, 2)), object()):
            with pytest.raises(engine.BowlineError):
                function(first, **{keyword: wrong})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"means": {5, 4, 9}}, "not a value of type set"),
        ({"means": np.array([1, 2], "m8[s]")}, "mean time must be a number"),
        ({"means": [1, 2], "cv": "0.1"}, "not the str '0.1'"),
        ({"means": [1, 2], "seed": Decimal(3)}, "not the Decimal '3'"),
        ({"means": [1, 2], "cv": 10**400}, "cv must be a number"),
    ],
)
def test_values_that_only_look_right_are_refused(arguments, message):
    with pytest.raises(engine.BowlineError, match=message):
        engine.simulate(**arguments)
