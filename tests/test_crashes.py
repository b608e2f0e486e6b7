"""Real processes, killed and crowded."""

import random
import signal
import socket
import subprocess
import sys
import time

import duckdb
import psutil
import pytest
from helpers import all_gone, bowline, contents, started, wait_for

import engine

STUDY = ["study", "--generate", 100, "--replications", 64, "--items", 2000, "--seed", 3]
SIMULATIONS_PER_CASE = 18
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    path = tmp_path_factory.mktemp("undisturbed") / "store.duckdb"
    bowline(*STUDY, "--store", path)
    return contents(path)


def heed_ctrl_c():
    """Tests that were started in the background would pass on an order to ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def done_so_far():
    return int(engine.Store().runs()["done"].sum())


def assert_only_whole_cases():
    partial = engine.Store().query(
        """FROM cases c WHERE [
            (SELECT count(*) FROM balances t WHERE t.case_id = c.case_id),
            (SELECT count(*) FROM assignments t WHERE t.case_id = c.case_id),
            (SELECT count(*) FROM simulations t WHERE t.case_id = c.case_id),
            (SELECT count(*) FROM verdicts t WHERE t.case_id = c.case_id)
        ] != CASE state WHEN 'done' THEN [7, 7 * stations, ?, 2] ELSE [0, 0, 0, 0] END""",
        [SIMULATIONS_PER_CASE],
    )
    assert partial.empty


def test_twenty_kills_lose_nothing(undisturbed):
    """Some kills fall in start-up, some at any later moment, and some in the middle of a write."""
    rng, path, states = random.Random(1), engine.Store().path, []
    log = path.with_name(path.name + ".wal")
    for kill in range(20):
        with started(*STUDY, "--jobs", 2) as study:
            if kill > 3:
                assert any("lines" in line for line in study.stderr)
            time.sleep(rng.uniform(0, 1.5))
            family = psutil.Process(study.pid).children(recursive=True)
            while kill % 3 == 2 and not log.exists() and study.poll() is None:
                time.sleep(0.0005)
        assert all_gone(family)
        assert_only_whole_cases()
        states += engine.Store().runs()["state"].tolist()
        if states[-1:] == ["finished"]:
            assert contents(path) == undisturbed
            path.unlink()
    assert states.count("interrupted") >= 10 and set(states) <= {"interrupted", "finished"}
    bowline(*STUDY)
    assert contents(path) == undisturbed


@posix
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_saves_and_resumes(undisturbed, jobs):
    with started(*STUDY, "--jobs", jobs, preexec_fn=heed_ctrl_c) as study:
        wait_for(done_so_far)
        family = psutil.Process(study.pid).children(recursive=True)
        for process in (study, *family):
            process.send_signal(signal.SIGINT)
        said = study.communicate(timeout=30)[1]
    assert (study.returncode, "repeat the command to resume" in said, "Traceback" in said) == (
        130,
        True,
        False,
    )
    assert all_gone(family)
    assert engine.Store().runs()["state"].tolist() == ["interrupted"]
    bowline(*STUDY)
    assert contents(engine.Store().path) == undisturbed


@posix
@pytest.mark.parametrize(
    ("solver", "sent", "code"), [("auto", "SIGINT", 130), ("glpk", "SIGINT", 130), ("glpk", "SIGKILL", -9)]
)
def test_a_signal_stops_a_solve_that_would_take_an_hour(tmp_path, solver, sent, code):
    rng = random.Random(0)
    (tmp_path / "hard.csv").write_text(
        "task,time,predecessors\n" + "".join(f"t{n},{rng.uniform(250, 500):.6f},\n" for n in range(90)),
        encoding="utf-8",
    )
    with started(
        "balance",
        tmp_path / "hard.csv",
        "--stations",
        31,
        "--solver",
        solver,
        "--time-limit",
        3600,
        preexec_fn=heed_ctrl_c,
    ) as solve:
        process = psutil.Process(solve.pid)
        wait_for(
            lambda: (
                process.cpu_times().user > 5
                if solver == "auto"
                else len(process.children(recursive=True)) == 2
            )
        )
        family = process.children(recursive=True)
        solve.send_signal(getattr(signal, sent))
        assert "Traceback" not in solve.communicate(timeout=30)[1]
    assert solve.returncode == code
    assert all_gone(family)


def test_a_dead_workers_cases_are_redone(undisturbed):
    with started(*STUDY, "--jobs", 2) as study:
        wait_for(done_so_far)
        family = psutil.Process(study.pid).children(recursive=True)
        max(family, key=lambda process: process.cpu_times().user).kill()
        said = study.communicate(timeout=200)[1]
    assert (study.returncode, "being redone" in said) == (0, True)
    assert all_gone(family)
    assert contents(engine.Store().path) == undisturbed


def test_the_same_study_twice_at_once_writes_each_row_once(undisturbed):
    with started(*STUDY, "--jobs", 1) as first, started(*STUDY, "--jobs", 1) as second:
        assert (first.wait(200), second.wait(200)) == (0, 0)
    assert len(engine.Store().runs()) == 1
    assert contents(engine.Store().path) == undisturbed


def test_a_study_waits_while_another_program_holds_the_file(undisturbed):
    store = engine.Store()

    def hold():
        try:
            return duckdb.connect(store.path, read_only=True)
        except duckdb.IOException:
            return None

    with started(*STUDY) as study:
        wait_for(done_so_far)
        with wait_for(hold):
            assert any("Another program has" in line for line in study.stderr)
            time.sleep(2)
        assert study.wait(200) == 0
    assert contents(store.path) == undisturbed


def test_a_cluster_gives_the_local_results_even_if_a_worker_is_killed(undisturbed, tmp_path):
    pytest.importorskip("distributed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, elsewhere = f"tcp://127.0.0.1:{port}", tmp_path / "elsewhere"
    elsewhere.mkdir()
    dask, quiet = [sys.executable, "-m", "dask"], {"cwd": elsewhere, "stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    cluster = [subprocess.Popen([*dask, "scheduler", "--port", str(port), *local], **quiet)]
    cluster += [
        subprocess.Popen([*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local], **quiet)
        for _ in range(2)
    ]
    try:
        with started(*STUDY, "--scheduler", address) as study:
            before = wait_for(done_so_far)
            cluster[1].kill()
            assert study.wait(200) == 0, study.stderr.read()
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    assert before < 100
    assert contents(engine.Store().path) == undisturbed
