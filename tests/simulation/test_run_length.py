"""The warm-up and the run length, against lines whose steady state is known exactly."""

import json
import shlex
from importlib import metadata

import numpy as np
import pytest
from helpers import bowline, bowline_json, contents, reference, released_store, table
from oracles import exponential_line
from scipy import stats

import engine
from engine.runs.job_size import job_size
from engine.runs.selection import command_of
from engine.store import runs
from engine.store.database import Database
from engine.study.selection import Selection
from engine.study.settings import Settings

LEVEL = "task,time,predecessors\na,1,\nb,1,a\nc,1,b\n"
SHORT = "too short for the line to settle"


def holds_its_level(intervals, exact):
    covered = sum(low <= exact <= high for low, high in intervals)
    return stats.binomtest(covered, len(intervals), 0.95).pvalue > 0.005


def two_normal_stations(cv, places):
    """The steady state of two level stations, from the chain of the first one's lead, on a fine grid.

    Where times vary little, the lead is a random walk between 0 and `places` mean times. Whatever pushes
    it below 0 is time for which the second station starves.
    """
    edges = np.linspace(0, places, 1501)
    leads, step = np.r_[0, (edges[1:] + edges[:-1]) / 2, places], stats.norm(0, cv * 2**0.5)
    moves = np.diff(step.cdf(np.r_[-np.inf, edges, np.inf] - leads[:, None]))
    flows = moves.T - np.eye(len(leads))
    flows[0] = 1
    chances = np.linalg.solve(flows, np.eye(len(leads))[0])
    return 1 / (1 + chances @ (step.var() * step.pdf(leads) - leads * step.sf(leads)))


def test_the_markov_chain_gives_the_reference_values(shared):
    for row in reference(shared, "exponential_lines.csv"):
        exact = exponential_line(*(list(map(float, row[key].split())) for key in ("means", "buffers")))
        assert exact == pytest.approx(float(row["throughput"]), abs=1e-6)
    assert exponential_line([1, 1, 1], [20, 20]) == pytest.approx(0.9397, abs=5e-5)


@pytest.mark.parametrize(
    ("means", "buffers"),
    [([1, 1, 1], [20, 20]), ([1, 1], [40]), ([1, 0.5, 1], [15, 15]), ([0.9, 1, 0.9, 1], [5, 0, 12])],
)
def test_intervals_cover_the_exact_throughput_of_buffered_lines(means, buffers):
    found = [
        engine.simulate(means, buffers=buffers, distribution="exponential", replications=100, seed=seed)
        for seed in range(200)
    ]
    assert holds_its_level([run.throughput_ci for run in found], exponential_line(means, buffers))
    assert {run.warning for run in found} == {None}


def test_intervals_cover_a_steady_line_which_is_slower_still_to_settle():
    found = [engine.simulate([1, 1], cv=0.02, buffers=[2], replications=50, seed=seed) for seed in range(200)]
    assert holds_its_level([run.throughput_ci for run in found], two_normal_stations(0.02, 2))


def test_shares_are_those_of_a_line_whose_buffers_have_filled():
    assert engine.simulate([1, 2], cv=0, buffers=[300]).stations[0] == pytest.approx((0.5, 0.5, 0))


def test_a_given_length_is_kept_and_a_short_one_is_reported():
    line = ["simulate", "--means", "1,1,1", "--distribution", "exponential", "--buffers", "20,20"]
    short = bowline(*line, "--items", 150, "--warmup", 50)
    assert SHORT in short.stderr and "made 150 items, the first 50 not" in short.stdout
    chosen = bowline_json(*line)
    assert chosen["warmup"] > 50 and chosen["throughput"] == pytest.approx(0.9397, abs=0.004)


@pytest.mark.parametrize(
    ("given", "short"),
    [
        ({"items": 200}, True),
        ({"warmup": 0}, True),
        ({"items": 3000, "warmup": 20}, True),
        ({"items": 3000}, False),
        ({"warmup": 1500}, False),
    ],
)
def test_what_is_left_out_is_chosen(given, short):
    found = engine.simulate([1, 1, 1], distribution="exponential", buffers=[20, 20], **given)
    assert ({name: getattr(found, name) for name in given}, bool(found.warning)) == (given, short)


def test_a_line_too_slow_to_settle_says_so(monkeypatch):
    monkeypatch.setattr("engine.simulation.simulate._MOST_CHOSEN_DRAWS", 3e6)
    found = engine.simulate([1, 1], buffers=[500])
    assert (found.items, SHORT in found.warning) == (5000, True)


def test_only_unbuffered_lines_that_settle_in_time_keep_the_papers_length():
    lengths = [
        engine.simulate(means).warmup for means in ([1] * 7, [1, 0.9, 1], [1] * 80, [1, *[0.3] * 5, 1])
    ]
    assert lengths[:2] == [50, 50] and min(lengths[2:]) > 50


@pytest.mark.soak
def test_a_designs_intervals_cover_a_line_that_is_slow_to_settle():
    pair = table("task,time,predecessors\na,1,\nb,1,a\n")
    found = [
        engine.design(pair, stations=2, cv=0.02, buffer_budget=2, time_limit=3, seed=seed)
        for seed in range(6)
    ]
    throughputs = [design.result.recommended.throughput for design in found]
    errors = [1.96 * (t.value - two_normal_stations(0.02, 2)) / (t.high - t.value) for t in throughputs]
    assert abs(np.mean(errors)) < 3 / len(errors) ** 0.5


@pytest.fixture
def level(tmp_path):
    (tmp_path / "level.csv").write_text(LEVEL, encoding="utf-8")
    bowline("data", "import", tmp_path / "level.csv")
    return {"sets": "level", "stations": 3, "distribution": "exponential", "jobs": 1}


def test_a_sweep_settles_its_buffered_lines_and_keeps_the_papers_length_for_the_rest(level):
    engine.run_study(**level, buffers=[0, 20], betas=np.linspace(0.9, 0.99, 40), replications=100)
    found = engine.Store().query(
        """SELECT buffer, round(throughput * list_avg(responses)) AS measured, throughput_low, throughput_high
        FROM simulations JOIN conditions USING (run_id, condition_id) WHERE stage = 'screen'"""
    )
    for places, rows in found.groupby("buffer"):  # Every depth has the same line: a task at each station.
        assert holds_its_level(rows.to_numpy()[:, 2:], exponential_line([1, 1, 1], [places] * 2))
        assert (set(rows["measured"]) == {100}) == (places == 0)
    assert runs.find(Database(), 1).warning is None


def test_a_sweep_with_a_short_length_says_so_and_is_a_run_of_its_own(level):
    given = engine.run_study(**level, buffers=20, items=150, warmup=50)
    chosen = engine.run_study(**level, buffers=20)
    assert SHORT in runs.find(Database(), given).warning and given != chosen
    for run in runs.all_runs(Database()):
        assert bowline_json(*shlex.split(command_of(run))[1:])["run_id"] == run.run_id


def test_the_releases_buffered_run_is_found_by_its_command_and_resumes_as_it_began(tmp_path):
    """Bowline 1.0 was stopped after the first of this study's three lines."""
    path, fresh = released_store("format-1-sweep", tmp_path / "old.duckdb"), tmp_path / "fresh.duckdb"
    finished = contents(path)["simulations"]
    study = ["study", "--generate", 3, "--tasks", 12, "--buffers", 0, 2, "--replications", 5, "--jobs", 1]
    assert "did not check whether buffered lines had settled" in bowline(*study, "--store", path).stderr
    assert engine.Store(path).runs()[["run_id", "done"]].to_numpy().tolist() == [[1, 3]]
    bowline(*study, "--items", 150, "--warmup", 50, "--store", fresh)
    resumed = [row for row in contents(fresh)["simulations"] if json.loads(row)["case_id"] > 1]
    assert contents(path)["simulations"] == sorted(finished + resumed) and 2 * len(finished) == len(resumed)
    assert runs.find(Database(path), 1).versions["bowline"] == f"1.0.0 and then {metadata.version('bowline')}"


def test_the_size_of_a_job_counts_the_longer_runs():
    draws = [
        job_size(Database(), Selection(("builtin",)), Settings(buffers=(places,))).draws for places in (0, 2)
    ]
    assert draws[1] > 10 * draws[0]
