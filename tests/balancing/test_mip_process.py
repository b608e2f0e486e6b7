"""The process in which GLPK and HiGHS solve."""

import _thread
import signal
import subprocess
import tempfile
import threading
from pathlib import Path

import psutil
import pyomo.environ as pyo
import pytest
from helpers import all_gone, hard_table, table

import engine
from engine import BowlineError
from engine.balancing.mip import bridge

LINE = "task,time,predecessors\na,4,\nb,3,a\nc,2,b\n"
SOLVERS = ["glpk", "highs"]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "written", [None, "", "min\nobj: +1 C\ns.t.\nc1: +1 x("], ids=["lost", "empty", "cut"]
)
def test_a_model_that_was_not_read_proves_nothing(solver, written, monkeypatch):
    def write(model, path, **_):
        if written is not None:
            Path(path).write_text(written, encoding="utf-8")

    monkeypatch.setattr(pyo.ConcreteModel, "write", write)
    with pytest.raises(BowlineError, match=f"{solver} failed"):
        engine.balance(table(LINE), cycle_time=5, solver=solver)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_solver_is_given_no_path_with_letters_outside_ascii(solver, tmp_path, monkeypatch):
    """On Windows it could not open one."""
    folder = tmp_path / "José 組立"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    commands = []
    start = subprocess.Popen

    def record_and_start(command, **more):
        commands.append(command)
        return start(command, **more)

    monkeypatch.setattr(subprocess, "Popen", record_and_start)
    assert engine.balance(table(LINE), stations=2, solver=solver).cycle_time == 5
    assert commands and not any("José" in word for command in commands for word in command)
    assert list(folder.iterdir()) == []


@pytest.fixture
def _ctrl_c_is_heeded():
    """Tests that were started in the background have an order to ignore it."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


@pytest.mark.usefixtures("_ctrl_c_is_heeded")
def test_cancel_ends_a_solve_even_where_nothing_interrupts_a_wait(monkeypatch):
    """As on Windows, where `Popen.wait` blocks until its timeout."""
    hard = table(hard_table())
    wait = subprocess.Popen.wait
    solving = []
    timeouts = []

    def deaf_wait(process, timeout=None):
        timeouts.append(timeout)
        if len(timeouts) == 1:
            solving.append(psutil.Process(process.pid))
            _thread.interrupt_main()
        return wait(process, timeout)

    monkeypatch.setattr(subprocess.Popen, "wait", deaf_wait)
    assert threading.current_thread() is threading.main_thread()
    with pytest.raises(KeyboardInterrupt):
        bridge.solve(hard, [1.0] * 31, "glpk", 3600)
    assert timeouts[0] < 1
    assert all_gone(solving)
