"""A child process helps to compile. Here the kernels are stand-ins, which only announce that they compile."""

import os
import subprocess
import time
from types import SimpleNamespace

import joblib
import psutil
import pytest
from numba.core import event
from numba.core.caching import NullCache

from engine import processes, side_by_side

CHILD = """
import os, pathlib, sys, time
from engine import side_by_side

def loader(name):
    def load():
        print(name, flush=True)
        print(name, file=sys.stderr, flush=True)
        with open(sys.argv[1], "a") as log:
            log.write(f"{name} ")
        if name == "middle":
            time.sleep(60)
    return load

side_by_side.help_parent([loader("first"), loader("middle"), loader("last")])
"""


def compiles(cache=None):
    with event.trigger_event("numba:compile", data={"dispatcher": SimpleNamespace(_cache=cache)}):
        pass


def is_cached():
    pass


@pytest.fixture
def children(monkeypatch):
    """The processes that are started, on a machine with two cores."""
    started = []
    start_module = processes.start_module

    def start(*command, **popen):
        started.append(start_module(*command, **popen))
        return started[-1]

    monkeypatch.setattr(joblib, "cpu_count", lambda: 2)
    monkeypatch.setattr(processes, "start_module", start)
    return started


def test_one_silent_child_works_from_the_other_end_and_ends_with_the_load(
    children, tmp_path, monkeypatch, capfd
):
    (tmp_path / "toy_child.py").write_text(CHILD, encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    log = tmp_path / "log"
    log.touch()

    def meets_the_child():
        while "middle" not in log.read_text(encoding="utf-8"):
            assert children[0].poll() is None
            time.sleep(0.02)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        side_by_side.load([compiles, compiles, meets_the_child], ["toy_child", str(log)])
    (child,) = children
    assert not psutil.pid_exists(child.pid)
    assert log.read_text(encoding="utf-8").split() == ["last", "middle"]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("loaders", "cores"),
    [
        pytest.param([is_cached, is_cached], 2, id="all is compiled"),
        pytest.param([is_cached, compiles], 2, id="nothing is left to share"),
        pytest.param([lambda: compiles(NullCache()), compiles], 2, id="no folder can be written"),
        pytest.param([compiles, compiles], 1, id="one core"),
    ],
)
def test_no_child_starts_where_it_cannot_help(children, monkeypatch, loaders, cores):
    monkeypatch.setattr(joblib, "cpu_count", lambda: cores)
    side_by_side.load(loaders, ["toy_child"])
    compiles()
    assert not children


def test_the_parent_loads_everything_if_the_child_fails_or_cannot_start(children, monkeypatch):
    def refuse(*command, **popen):
        raise PermissionError

    loaded = []
    side_by_side.load([compiles, lambda: loaded.append(children[0].wait())], ["no_such_module"])
    monkeypatch.setattr(subprocess, "Popen", refuse)
    side_by_side.load([compiles, lambda: loaded.append("alone")], ["toy_child"])
    assert loaded == [1, "alone"]
