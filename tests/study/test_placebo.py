"""The tie rule as a setting of a run, the placebo, and the ideal gain of a study's lines."""

import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import QUICK, bowline, bowline_json, contents, table
from scipy import stats

import engine
from engine.model.distributions import NORMAL
from engine.simulation import estimates
from engine.simulation.line import Line
from engine.simulation.replications import replicate
from engine.simulation.streams import stream
from engine.store import runs
from engine.store.database import Database
from engine.study import ideal_gains
from engine.study.experiment import placebo
from engine.study.settings import PAPER_CONDITION, Settings

STUDY = ["study", "--set", "builtin", "--limit", 60, "--replications", QUICK["replications"], "--jobs", 1]


@pytest.fixture
def store(studied, monkeypatch):
    monkeypatch.setenv("BOWLINE_STORE", str(studied))
    return engine.Store()


def test_any_optimum_is_a_run_of_its_own_with_the_same_cycle_times_and_a_placebo(store, tmp_path):
    before, printed = bowline_json("tables"), bowline("tables").stdout
    assert (before["ties"], before["other_ties"], "placebo" in before) == ("smooth", None, False)
    assert bowline_json(*shlex.split(printed.rpartition("run: bowline ")[2]), "--jobs", 1)["run_id"] == 2
    assert [bowline_json(*STUDY, "--ties", rule)["run_id"] for rule in ("smooth", "any")] == [1, 2]
    differing = store.query(
        """SELECT count(*) FILTER (abs(a.cycle_time - b.cycle_time) > 1e-9) FROM balances a JOIN balances b
        USING (case_id, beta) WHERE a.run_id = 1 AND b.run_id = 2"""
    )
    assert (
        differing.iloc[0, 0] == 0
        and contents(store.path, 1)["assignments"] != contents(store.path, 2)["assignments"]
    )

    shares = store.query(
        """SELECT problem, avg(published_bowl::INTEGER) FROM placebos JOIN cases USING (run_id, case_id)
        JOIN instance_details USING (instance_id) GROUP BY ALL"""
    )
    found = bowline_json("tables")
    assert (
        found["placebo"] == pytest.approx(dict(shares.to_numpy()))
        and found["other_ties"]["cells"] == before["cells"]
    )
    assert "Any optimum" in bowline("tables", "--run", 1).stdout
    bowline("report", "--run", 1, "-o", tmp_path / "report.html")
    assert "The placebo, which has no bowl, wins on" in (tmp_path / "report.html").read_text(encoding="utf-8")

    bowline("export", "-o", tmp_path / "any.csv")
    exported, sizes = (
        pd.read_csv(tmp_path / "any.csv"),
        [list(map(len, contents(store.path, n).values())) for n in (1, 2)],
    )
    assert (len(exported), set(exported["experiment"]), sizes[0]) == (120, {"mean", "deviation"}, sizes[1])
    runs.delete(Database(), runs.find(Database(), 2))
    assert store.query("FROM placebos").empty and bowline_json("tables") == before


def test_a_run_on_any_optimum_resumes_to_the_same_results(store):
    run_id = engine.run_study(limit=4, ties="any", jobs=1, **QUICK)
    expected = contents(store.path, run_id), store.query("FROM placebos ORDER BY ALL")
    with Database().writing() as connection:
        where = f"WHERE run_id = {run_id} AND case_id > 2"
        connection.execute(f"UPDATE cases SET state = 'pending' {where}")
        for name in ("balances", "assignments", "simulations", "verdicts", "placebos"):
            connection.execute(f"DELETE FROM {name} {where}")
    bowline("study", "--resume", run_id, "--jobs", 1)
    assert contents(store.path, run_id) == expected[0] and store.query("FROM placebos ORDER BY ALL").equals(
        expected[1]
    )


def test_a_run_made_aside_is_not_the_default(store):
    assert bowline_json("study", "--generate", 1, "--replications", 5, "--aside")["run_id"] == 2
    assert (bowline_json("tables")["run"], set(store.results()["run_id"])) == (1, {1})
    assert (
        bowline_json("study", "--generate", 1, "--replications", 5)["run_id"]
        == bowline_json("tables")["run"]
        == 2
    )


def test_among_identical_lines_the_placebo_wins_as_often_as_the_best_of_six_normals():
    line, settings = Line.of_stations([1.0] * 3, [0.1] * 3, NORMAL), Settings(replications=100)
    wins = sum(
        placebo([line] * 6, replicate(line, stream(n), 100, 150, 50), settings, (n,))[1] for n in range(400)
    )
    level = np.linspace(-8, 8, 2001)
    exact = np.trapezoid(stats.norm.pdf(level) * (1 - stats.norm.cdf(level + 1.972 * 2**0.5) ** 6), level)
    assert stats.binomtest(wins, 400, exact).pvalue > 0.005


def test_the_interval_of_a_paired_difference_holds_its_level():
    counts = np.random.default_rng(0).multinomial(160, [0.6, 0.15, 0.08, 0.17], 2000)
    found = [estimates.paired_shares(both + a, both + b, both, 160) for both, a, b, _ in counts]
    assert 0.935 < np.mean([low <= 0.07 <= high for _, low, high in found]) < 0.97


def test_a_lines_ideal_gain_is_that_of_its_stations_variability():
    """Four equal tasks at a station halve its variability."""
    instance = table("task,time,predecessors\n" + "".join(f"t{n},3,\n" for n in range(20)))
    direct = engine.ideal(5, cv=0.05, deviation="root").gain_percent
    assert ideal_gains.ideal_gain(instance, 5, PAPER_CONDITION) == pytest.approx(direct, rel=0.04)
