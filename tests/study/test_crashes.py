"""Real processes, killed and crowded. A gate holds each study until the test has done its part."""

import contextlib
import os
import random
import signal
import subprocess
import sys
import time

import psutil
import pytest
from gate import Gate
from helpers import (
    COMMAND,
    all_gone,
    bowline,
    contents,
    free_port,
    hard_table,
    other_client,
    seeds,
    started,
    wait_for,
)

import engine
from engine.runs import execution
from engine.store.database import Database
from engine.study.batches import outcomes
from engine.study.settings import Settings

STUDY = ["study", "--generate", 60, "--tasks", 12, "--replications", 16, "--seed", 3]
SIMULATIONS_PER_CASE = 18
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")


@pytest.fixture(autouse=True)
def gate(tmp_path_factory, monkeypatch):
    """It applies to every process that a test starts, but not to a command run in the test's own."""
    gate = Gate(tmp_path_factory.mktemp("gate"))
    for name, value in gate.environment.items():
        monkeypatch.setenv(name, value)
    return gate


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    path = tmp_path_factory.mktemp("undisturbed") / "store.duckdb"
    bowline(*STUDY, "--jobs", 1, "--store", path)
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


def wait_for_a_write(gate):
    """Let the study do two cases in each process, and return as soon as it starts to save one."""
    store = Database()
    before = store.revision()
    gate.close(after=2)
    wait_for(lambda: store.revision() != before, seconds=300, pause=0.0005)


@pytest.mark.soak
def test_kills_lose_nothing(undisturbed, gate):
    """Some kills fall in start-up, some at any later moment, and some in the middle of a write.

    The gate lets at most 50 of the 60 cases through, so no study can finish before it is killed.
    """
    rng = random.Random(1)
    store = engine.Store()
    for kill in range(20):
        in_start_up = kill < 4
        in_a_write = not in_start_up and kill % 3 == 2
        jobs = 2 if kill % 4 == 1 else 1
        gate.close(after=0 if in_a_write else 2)
        with started(*STUDY, "--jobs", jobs) as study:
            if not in_start_up:
                assert any("lines" in line for line in study.stderr)
            if in_a_write:
                gate.wait_for_workers(jobs)
                family = psutil.Process(study.pid).children(recursive=True)
                wait_for_a_write(gate)
            else:
                time.sleep(rng.uniform(0, 1.5))
                family = psutil.Process(study.pid).children(recursive=True)
        assert all_gone(family)
        assert_only_whole_cases()
        states = store.runs()["state"].tolist()
        assert states == ["interrupted"] or (in_start_up and not states)
    bowline(*STUDY, "--jobs", 1)
    assert contents(store.path) == undisturbed


@pytest.mark.soak
def test_a_kill_as_the_last_cases_are_saved_loses_nothing(undisturbed, gate):
    store = Database()
    gate.close(after=59)
    with started(*STUDY, "--jobs", 1) as study:
        gate.wait_for_workers(1)
        wait_for(lambda: done_so_far() == 59)
        before = store.revision()
        gate.open()
        wait_for(lambda: store.revision() != before, pause=0.0005)
        family = psutil.Process(study.pid).children(recursive=True)
    assert all_gone(family)
    assert_only_whole_cases()
    (state,) = engine.Store().runs()["state"]
    if state != "finished":
        assert state == "interrupted"
        bowline(*STUDY, "--jobs", 1)
    assert contents(store.path) == undisturbed


@posix
@pytest.mark.parametrize("jobs", seeds([1, 2], [2]))
def test_ctrl_c_saves_and_resumes(undisturbed, gate, jobs):
    gate.close(after=3)
    with started(*STUDY, "--jobs", jobs, preexec_fn=heed_ctrl_c) as study:
        gate.wait_for_workers(jobs)
        wait_for(done_so_far)
        family = psutil.Process(study.pid).children(recursive=True)
        for process in (*family, study):  # The study comes last, since it ends the others.
            process.send_signal(signal.SIGINT)
        said = study.communicate(timeout=120)[1]
    assert (study.returncode, "repeat the command to resume" in said, "Traceback" in said) == (
        130,
        True,
        False,
    )
    assert all_gone(family)
    assert engine.Store().runs()["state"].tolist() == ["interrupted"]
    bowline(*STUDY, "--jobs", 1)
    assert contents(engine.Store().path) == undisturbed


@posix
def test_ctrl_c_while_the_workers_start_gets_a_sentence(gate):
    """A terminal sends it to every process. Here the workers have time to answer before they are stopped."""
    gate.close()
    with started(*STUDY, "--jobs", 2, preexec_fn=heed_ctrl_c) as study:
        process = psutil.Process(study.pid)
        wait_for(lambda: len(process.children()) > 2, pause=0.005)  # The first two are not workers.
        time.sleep(0.05)
        family = process.children()
        for member in (*family, study):
            member.send_signal(signal.SIGINT)
            time.sleep(0.2)
        printed = "".join(study.communicate(timeout=60))
    assert "Traceback" not in printed and "KeyboardInterrupt" not in printed
    assert (study.returncode, "Interrupted." in printed) == (130, True)
    assert all_gone(family)


def test_ctrl_c_that_a_library_swallows_still_stops_a_study(monkeypatch):
    def swallow():
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        return {}

    monkeypatch.setattr(execution, "_versions", swallow)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert "Interrupted." in bowline(*STUDY, "--jobs", 1, code=130).stderr
    finally:
        signal.signal(signal.SIGINT, usual)


def test_workers_start_with_letters_outside_ascii_in_the_temporary_folder(tmp_path):
    (folder := tmp_path / "José").mkdir()
    places = {name: str(folder) for name in ("TMPDIR", "TEMP", "JOBLIB_TEMP_FOLDER")}
    done = bowline("study", "--generate", 2, "--replications", 2, "--jobs", 2, env=os.environ | places)
    assert "2 of 2 lines done" in done.stdout


@posix
@pytest.mark.parametrize(
    ("solver", "sent", "code"), [("auto", "SIGINT", 130), ("glpk", "SIGINT", 130), ("glpk", "SIGKILL", -9)]
)
@pytest.mark.soak
def test_a_signal_stops_a_solve_that_would_take_an_hour(tmp_path, solver, sent, code):
    (tmp_path / "hard.csv").write_text(hard_table(), encoding="utf-8")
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
                process.cpu_times().user > 4
                if solver == "auto"
                else len(process.children(recursive=True)) == 2
            )
        )
        family = process.children(recursive=True)
        solve.send_signal(getattr(signal, sent))
        assert "Traceback" not in solve.communicate(timeout=30)[1]
    assert solve.returncode == code
    assert all_gone(family)


@pytest.mark.soak
def test_a_dead_workers_cases_are_redone(undisturbed, gate):
    gate.close(after=3)
    with started(*STUDY, "--jobs", 2) as study:
        worker, _ = gate.wait_for_workers(2)
        wait_for(done_so_far)
        family = psutil.Process(study.pid).children(recursive=True)
        assert worker in family
        worker.kill()
        assert all_gone([worker])
        gate.open()
        said = study.communicate(timeout=200)[1]
    assert (study.returncode, "being redone" in said) == (0, True)
    assert all_gone(family)
    assert contents(engine.Store().path) == undisturbed


@pytest.mark.soak
def test_the_same_study_twice_at_once_writes_each_row_once(undisturbed, gate):
    gate.close(after=3)
    with started(*STUDY, "--jobs", 1) as first, started(*STUDY, "--jobs", 1) as second:
        (running,) = gate.wait_for_workers(1)
        first_runs = first.pid in (running.pid, running.ppid())  # On Windows, Python has a launcher.
        waiting = second if first_runs else first
        assert any("Waiting for it to end" in line for line in waiting.stderr)
        gate.open()
        assert (first.wait(200), second.wait(200)) == (0, 0)
    assert len(engine.Store().runs()) == 1
    assert contents(engine.Store().path) == undisturbed


def test_a_study_waits_while_another_program_holds_the_file(undisturbed, gate):
    store = engine.Store()
    gate.close(after=3)
    with started(*STUDY, "--jobs", 2) as study:
        gate.wait_for_workers(2)
        wait_for(done_so_far)
        with wait_for(lambda: other_client(store.path)):
            gate.open()
            assert any("Another program has" in line for line in study.stderr)
            time.sleep(2)
            assert study.poll() is None
        assert study.wait(200) == 0
    assert contents(store.path) == undisturbed


@pytest.fixture
def cluster(tmp_path, gate):
    """The address of a scheduler with no worker yet, and a function that starts one."""
    pytest.importorskip("distributed")
    port = free_port()
    address, elsewhere, processes = f"tcp://127.0.0.1:{port}", tmp_path / "elsewhere", []
    elsewhere.mkdir()

    def dask(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local]
        processes.append(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))
        return processes[-1]

    dask("scheduler", "--port", str(port))
    yield address, lambda: dask("worker", address, "--nthreads", "1", "--no-nanny")
    for process in processes:
        process.kill()
        process.wait()


def cases_by_worker(address):
    from distributed import Client

    with Client(address) as client:
        return list(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.soak
def test_a_study_waits_for_workers_and_uses_each_that_joins(undisturbed, cluster, gate):
    """The first worker is killed, and two others take over. The results are the local ones."""
    address, add_worker = cluster
    gate.close(after=3)
    with started(*STUDY, "--scheduler", address) as study:
        assert any("Waiting for one" in line for line in study.stderr)
        first = add_worker()
        gate.wait_for_workers(1)
        wait_for(done_so_far)
        first.kill()
        assert any("Waiting for one" in line for line in study.stderr)
        first.wait()
        add_worker()
        add_worker()
        gate.wait_for_workers(2)
        gate.open()
        assert study.wait(200) == 0, study.stderr.read()
    shares = cases_by_worker(address)
    assert len(shares) == 2 and min(shares) > 1
    assert contents(engine.Store().path) == undisturbed


def test_a_cluster_of_one_worker_does_all_the_work(cluster):
    address, add_worker = cluster
    add_worker()
    wait_for(lambda: cases_by_worker(address))
    bowline("study", "--generate", 6, "--replications", 5, "--scheduler", address)
    assert cases_by_worker(address) == [6]


def test_workers_import_nothing_from_the_working_folder(tmp_path):
    for name in ("random", "signal", "engine"):
        (tmp_path / f"{name}.py").write_text("open('imported', 'w'); raise SystemExit(1)", encoding="utf-8")
    as_installed = [COMMAND[0], "-P", *COMMAND[1:]]
    done = subprocess.run(
        [*as_installed, "study", "--generate", "4", "--jobs", "2"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, (tmp_path / "imported").exists()) == (0, False), done.stderr


@posix
@pytest.mark.parametrize(("sent", "blamed"), [("SIGKILL", True), ("SIGTERM", False)])
def test_memory_is_blamed_only_for_a_worker_that_was_killed(sent, blamed):
    class Fatal:
        def __reduce__(self):
            return signal.raise_signal, (getattr(signal, sent),)

    with pytest.raises(engine.BowlineError, match=f"died with .*{sent}") as caught:
        list(outcomes([Fatal(), Fatal()], Settings(), 2, None))
    assert ("memory" in str(caught.value)) == blamed
