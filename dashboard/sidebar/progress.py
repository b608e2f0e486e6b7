"""Live progress of running studies, polled from the store, with Cancel and Resume."""

import functools
import time

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import actions, launches, navigation, session, tab
from dashboard.actions import Work
from dashboard.widgets import literal
from engine.errors import BowlineError
from engine.runs.launching import Launch, Resumption
from engine.store import runs as stored_runs
from engine.store.runs import Run

_SECONDS_BETWEEN_REDRAWS = 5.0
_POLL_SECONDS_WHILE_ACTIVE = 1
_POLL_SECONDS_WHILE_IDLE = 4

_Bars = dict[int, DeltaGenerator]
"""The place for each running run's progress bar, by the run's id."""


def follow_launch(runs: list[Run]) -> None:
    """Select the run that this tab has started, as soon as it exists."""
    launch = launches.with_token(navigation.awaited("starting"))
    if launch is None:
        return
    tab.sidebar().launch = launch
    has_begun = any(run.run_id == launch.run_id for run in runs)
    if has_begun and not launch.is_aside:
        navigation.remember("run", launch.run_id)
        navigation.change_quietly()
    if has_begun or not launch.is_running:
        navigation.stop_awaiting("starting")


def _outline(runs: list[Run]) -> object:
    """Return a value that changes whenever the whole page is out of date, and not just a bar."""
    stored = [
        (run.run_id, run.name, run.state, run.started_at, run.done > 0, run.cancel_requested) for run in runs
    ]
    launched = [(launch.token, launch.run_id) for launch in launches.under_way()]
    return stored, launched


def _is_selected(run: Run) -> bool:
    return navigation.asked("run") == [str(run.run_id)]


def _poll(bars: _Bars, drawn_outline: object, drawn_at: float, redraw: bool) -> None:
    """Move the bars. If anything else has changed, redraw the whole page."""
    navigation.catch_up()
    try:
        runs = session.runs()
    except BowlineError:
        st.rerun()  # The page says what is wrong.
    if _outline(runs) != drawn_outline:
        st.rerun()
    running = [run for run in runs if run.run_id in bars]
    is_due = time.monotonic() - drawn_at > _SECONDS_BETWEEN_REDRAWS
    if redraw and is_due and any(_is_selected(run) for run in running):
        st.rerun()
    for run in running:
        ended = run.done + run.failed
        activity = "stopping" if run.cancel_requested else f"{ended:,} of {run.total:,} lines"
        bars[run.run_id].progress(ended / run.total, f"Run {run.run_id}: {activity}")


def _card(key: str, cancel: Work, disabled: bool = False) -> DeltaGenerator:
    """Draw a card with a Cancel button, and return the place for a bar beside it."""
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        bar = st.empty()
        actions.button("Cancel", f"cancel_{key}", cancel, disabled=disabled)
    return bar


def _cards(runs: list[Run]) -> _Bars:
    """Draw a card for each run that is being prepared or is running. Return the running ones' bars.

    A launch and then its run have the same Cancel, so that a click between the two is not lost.
    """
    running = {run.run_id: run for run in runs if run.state == "running"}
    stored_ids = {run.run_id for run in runs}
    launch_of_run: dict[int | None, Launch] = {}
    for launch in launches.under_way():
        run_id = launch.run_id  # Read once, since another thread sets it.
        if run_id in stored_ids:
            launch_of_run[run_id] = launch
        else:
            bar = _card(launch.token, launch.cancel)
            bar.progress(0, "Preparing a run. The first one also compiles the solver.")

    bars = {}
    for run_id, run in running.items():
        key = launch_of_run[run_id].token if run_id in launch_of_run else f"{run_id}_{run.started_at}"
        cancel = functools.partial(stored_runs.request_cancel, session.database(), run_id)
        bars[run_id] = _card(key, cancel, disabled=run.cancel_requested)
    return bars


def _report_a_failed_launch(runs: list[Run]) -> None:
    """Say why this tab's launch failed. In an empty store any launch counts, such as the built-in study's."""
    launch = tab.sidebar().launch
    if launch is None and not runs:
        launch = launches.latest()
    error = launch.error() if launch else None
    if error:
        st.error(f"The run stopped. {literal(error)}")


def _run_in_view(runs: list[Run]) -> Run | None:
    """Return the run that the address names, or the default run if it names none."""
    if navigation.asked("run"):
        return next((run for run in runs if _is_selected(run)), None)
    return runs[0] if runs else None


def _offer_to_resume(runs: list[Run]) -> None:
    run = _run_in_view(runs)
    if run is None or run.state not in ("cancelled", "interrupted") or session.read_only():
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.caption(f"Run {run.run_id} was {run.state} at {run.done:,} of {run.total:,}.")
        resume = functools.partial(launches.start, Resumption(run.run_id))
        actions.button("Resume", f"resume_shown_{run.run_id}", resume)


def show(runs: list[Run], redraw: bool) -> None:
    """Draw the progress of every run under way, and keep it up to date.

    With `redraw`, the page also follows the results of the run in view as they come.
    """
    outline = _outline(runs)
    is_active = any(run.state == "running" for run in runs) or bool(launches.under_way())
    bars = _cards(runs)
    _report_a_failed_launch(runs)
    if not is_active:
        _offer_to_resume(runs)
    seconds = _POLL_SECONDS_WHILE_ACTIVE if is_active else _POLL_SECONDS_WHILE_IDLE
    poll = st.fragment(_poll, run_every=seconds)
    poll(bars, drawn_outline=outline, drawn_at=time.monotonic(), redraw=redraw)
