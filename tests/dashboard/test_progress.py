"""The progress bars, with a run that stands in for a real one."""

from types import SimpleNamespace

import streamlit as st
from streamlit.testing.v1 import AppTest

from dashboard import navigation, session
from engine.errors import BowlineError
from engine.store import runs

CANCEL = "cancel_2_0_0"
"""For run 2, started at 0, and not used before."""


def page():
    from dashboard import session
    from dashboard.sidebar import progress

    progress.show(session.runs(), redraw=False)


def cancel_as_a_redraw_falls_due(monkeypatch, request_cancel):
    def running(done):
        known = {"run_id": 2, "name": "r", "state": "running", "started_at": 0, "failed": 0, "total": 9}
        return [SimpleNamespace(**known, done=done, cancel_requested=False)]

    # The first line finishes just as the click arrives.
    monkeypatch.setattr(session, "runs", lambda: running(int(st.session_state.get(CANCEL, 0))))
    monkeypatch.setattr(navigation, "asked", lambda _: [])
    monkeypatch.setattr(session, "database", lambda: None)
    monkeypatch.setattr(session, "read_only", lambda: False)
    monkeypatch.setattr(navigation, "catch_up", lambda: None)
    monkeypatch.setattr(runs, "request_cancel", request_cancel)
    shown = AppTest.from_function(page, default_timeout=60).run().button(CANCEL).click().run()
    assert not shown.exception
    return shown


def test_a_cancel_is_kept_when_a_redraw_is_due(monkeypatch):
    cancelled = []
    cancel_as_a_redraw_falls_due(monkeypatch, lambda _, run_id: cancelled.append(run_id))
    assert cancelled == [2]


def test_a_cancel_that_the_store_refuses_says_why(monkeypatch):
    def refuse(*_):
        raise BowlineError("The store is busy")

    shown = cancel_as_a_redraw_falls_due(monkeypatch, refuse)
    assert [error.value for error in shown.error] == ["The store is busy"]
