"""Runs in processes of their own, as the dashboard starts them."""

import contextlib
import subprocess
import time

import pytest
from gate import kept_from_beginning
from helpers import EXAMPLES, bowline, bowline_json, started

import engine
from engine.runs import execution
from engine.runs.launching import Launch, OtherTies, Resumption, Study
from engine.store import runs
from engine.store.database import Database
from engine.study.selection import Selection
from engine.study.settings import Settings

SMALL = {"replications": 5, "jobs": 1}


def add_to_set(example):
    bowline("data", "import", EXAMPLES / f"{example}.csv", "--set", "mine")


def test_the_other_tie_rule_is_found_however_its_lines_were_selected():
    add_to_set("template")
    first = engine.run_study("mine", limit=40, **SMALL)
    other = engine.run_study("mine", limit=1, ties="any", **SMALL)
    assert bowline_json("tables", "--run", first)["other_ties"]["run"] == other


def test_the_other_tie_rule_takes_the_runs_own_lines_after_their_set_has_changed():
    add_to_set("template")
    first = engine.run_study("mine", **SMALL)
    add_to_set("desk-lamp")
    launch = Launch(Database(), OtherTies(first))
    assert launch.finishes()
    assert bowline_json("tables")["other_ties"]["run"] == launch.run_id
    assert set(engine.Store().results(launch.run_id)["instance"]) == {"template"}


def test_a_refused_launch_says_why(studied):
    launch = Launch(Database(studied), Resumption(9))
    assert not launch.finishes()
    assert launch.error().startswith("There is no run 9.")


def test_a_cancelled_launch_is_no_failure_whatever_its_exit_code(studied, monkeypatch):
    """On Windows a killed process ends with 1."""
    study = Study(Selection(("builtin",), limit=2), Settings())
    with kept_from_beginning(Database(studied), study):
        launch = Launch(Database(studied), study)
        launch.cancel()
    monkeypatch.setattr(subprocess.Popen, "poll", lambda _: 1)
    assert (launch.finishes(), launch.error()) == (False, None)


@pytest.mark.soak
def test_a_process_that_waited_for_the_same_study_does_not_undo_its_cancel(studied):
    database = Database(studied)

    def cancel_when_a_second_waits(run_id):
        second = stack.enter_context(started("study", "--resume", run_id, "--store", studied))
        assert any("Waiting for it to end" in line for line in second.stderr)
        runs.request_cancel(database, run_id)
        waiting.append(second)

    def pause_after_each_case(done, total):
        """The study would take minutes on any machine, so it cannot end before it hears of the Cancel."""
        time.sleep(0.5)

    waiting = []
    with contextlib.ExitStack() as stack:
        watcher = execution.Watcher(began=cancel_when_a_second_waits, progress=pause_after_each_case)
        run = execution.start(
            database, Selection(("builtin",)), Settings(buffers=(2,)), jobs=1, watcher=watcher
        )
        assert "Run 2 cancelled" in waiting[0].communicate(timeout=60)[0]
    assert (run.state, runs.find(database, 2)) == ("cancelled", run)
