import shlex

import pytest
from helpers import HOSTILE, QUICK, alb, bowline, bowline_json, contents, zipped

import engine
from engine import BowlineError
from engine.runs import execution
from engine.runs.job_size import job_size
from engine.runs.selection import command_of
from engine.store import runs
from engine.store.database import Database
from engine.study.generated_sets import InstanceSeries
from engine.study.selection import Selection
from engine.study.settings import Settings


def test_two_jobs_give_the_results_of_one(studied_once, tmp_path):
    bowline(
        "study",
        "--set",
        "builtin",
        "--limit",
        60,
        "--replications",
        40,
        "--jobs",
        2,
        "--store",
        tmp_path / "two.duckdb",
    )
    assert contents(tmp_path / "two.duckdb") == contents(studied_once)
    assert bowline_json("tables", "--store", tmp_path / "two.duckdb") == bowline_json(
        "tables", "--store", studied_once
    )


def test_a_stopped_run_resumes_to_the_same_results_and_redoes_nothing(studied):
    database, expected, seen = Database(studied), contents(studied), []
    runs.delete(database, runs.find(database, 1))

    def stop_at_25(done, total):
        if done == 25:
            raise KeyboardInterrupt

    study = (database, Selection(("builtin",), limit=60), Settings(**QUICK))
    with pytest.raises(KeyboardInterrupt):
        execution.start(*study, jobs=1, watcher=execution.Watcher(progress=stop_at_25))
    assert [(run.run_id, run.state, run.done) for run in runs.all_runs(database)] == [(2, "interrupted", 25)]
    execution.start(*study, jobs=1, watcher=execution.Watcher(progress=lambda done, total: seen.append(done)))
    assert seen == list(range(25, 61))
    assert contents(studied, 2) == expected


def test_results_do_not_depend_on_what_else_is_in_the_run(studied):
    engine.run_study("builtin", store=studied, limit=12, cv=[0.1, 0.2], buffers=[0, 1], jobs=1, **QUICK)
    same = engine.Store(studied).query(
        """SELECT a.gain_percent = b.gain_percent AND a.published_p = b.published_p AS same
        FROM results a JOIN results b USING (instance, experiment, cv, buffer)
        WHERE a.run_id = 1 AND b.run_id = 2"""
    )["same"]
    assert (len(same), same.all()) == (24, True)


def test_a_sweep_covers_every_condition_and_buffers_raise_throughput(studied):
    run = engine.run_study(
        "builtin",
        store=studied,
        limit=3,
        distribution=["exponential", "gamma"],
        cv=[0.2, 0.3],
        buffers=[0, 2],
        betas=[0.9],
        jobs=1,
        **QUICK,
    )
    store = engine.Store(studied)
    assert store.results(run).groupby(["distribution", "experiment"]).size().to_dict() == {
        ("exponential", "mean"): 6,
        ("gamma", "mean"): 12,
        ("gamma", "deviation"): 12,
    }
    speeds = store.query(
        "SELECT sum(ln(throughput)) AS speed FROM simulations JOIN conditions USING (run_id, condition_id) "
        "WHERE run_id = ? GROUP BY buffer ORDER BY buffer",
        [run],
    )
    assert speeds["speed"].is_monotonic_increasing


def test_one_failed_instance_is_recorded_and_the_rest_go_on(tmp_path):
    files = {
        "good.alb": alb([4, 5, 3, 6, 7]),
        "graph.IN2": "3\n1\n2\n3\n-1,-1\n",
        "stuck": "3\n1 Inf\nInf 1\n1 Inf\n1 2\n2 3\n-1 -1\n",
    }
    (tmp_path / "mine.zip").write_bytes(zipped(files))
    bowline("data", "import", tmp_path / "mine.zip")
    done = bowline("study", "--set", "mine", "--stations", "2-3", "--replications", 5)
    assert "Failed: stuck: no line of 2 stations exists" in done.stderr
    cases = engine.Store().query(
        "SELECT name, stations, state FROM cases JOIN instances USING (instance_id) ORDER BY case_id"
    )
    assert cases.to_numpy().tolist() == [
        ["good", 3, "done"],
        ["graph", 2, "done"],
        ["graph", 3, "done"],
        ["stuck", 2, "failed"],
    ]


def test_unproved_solves_are_marked_wherever_they_count(tmp_path):
    bowline(
        "study",
        "--generate",
        2,
        "--tasks",
        100,
        "--time-distribution",
        "peak in the middle",
        "--time-limit",
        0.001,
        "--replications",
        2,
        "--jobs",
        1,
    )
    assert not engine.Store().results()["proved"].any()
    assert all(cell["unproved"] for cell in bowline_json("tables")["cells"])
    assert "stations*" in bowline("tables").stdout
    bowline("report", "-o", tmp_path / "report.html")
    assert "not proved optimal" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_runs_command_reproduces_it(tmp_path):
    database = Database(tmp_path / "first.duckdb")
    selection = Selection(
        series=InstanceSeries(3, 12, 3, time_distribution="peak at the bottom"), stations=(3, 4)
    )
    run = execution.start(
        database, selection, Settings((0.9, 0.8), (0.2,), ("gamma",), (1,), 5, 30, 0, seed=0), HOSTILE, jobs=1
    )
    bowline(*shlex.split(command_of(run))[1:], "--store", tmp_path / "second.duckdb")
    assert contents(tmp_path / "second.duckdb") == contents(database.path)
    assert run.name == HOSTILE


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        ("paper", "bowline data download"),
        ("otto-50", "bowline data download"),
        ("nope", "Its sets are: builtin"),
    ],
)
def test_a_missing_set_says_how_to_get_it(sets, message):
    with pytest.raises(BowlineError, match=message):
        engine.run_study(sets)


def test_oversized_jobs_are_refused(studied):
    with pytest.raises(BowlineError, match="too large"):
        engine.run_study("builtin", store=studied, replications=500_000)
    size = job_size(Database(studied), Selection(("builtin",)), Settings())
    assert (size.cases, size.solves, size.excess()) == (506, 3542, None)
    assert "minutes" in job_size(Database(studied), Selection(("builtin",)), Settings(solver="glpk")).excess()
