"""Live progress of running studies, polled from the store, with Cancel and Resume."""

import functools
import time

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import actions, launches, navigation, session
from dashboard.actions import Work
from dashboard.widgets import literal
from engine.errors import BowlineError
from engine.runs.launching import Resumption
from engine.store import runs as stored_runs
from engine.store.runs import Run

_SECONDS_BETWEEN_REDRAWS = 5.0


def follow_launch(runs: list[Run]) -> None:
    """Show the run that this tab has started, as soon as it exists."""
    launch = launches.with_token(navigation.awaited("starting"))
    if not launch:
        return
    st.session_state.launch = launch
    has_begun = any(run.run_id == launch.run_id for run in runs)
    if has_begun and not launch.is_aside:
        navigation.remember("run", launch.run_id)
        navigation.change_quietly()
    if has_begun or not launch.is_running:
        navigation.stop_awaiting("starting")


def _outline(runs: list[Run]) -> object:
    """When this changes, the whole page is out of date."""
    stored = [
        (run.run_id, run.name, run.state, run.started_at, run.done > 0, run.cancel_requested) for run in runs
    ]
    return stored, [(launch.token, launch.run_id) for launch in launches.under_way()]


def _is_shown(run: Run) -> bool:
    return navigation.asked("run") == [str(run.run_id)]


def _poll(bars: dict[int, DeltaGenerator], drawn: object, drawn_at: float, redraw: bool) -> None:
    """Move the bars. If anything else has changed, redraw the whole page."""
    navigation.catch_up()
    try:
        runs = session.runs()
    except BowlineError:
        st.rerun()
    running = [run for run in runs if run.run_id in bars]
    is_due = time.monotonic() - drawn_at > _SECONDS_BETWEEN_REDRAWS
    if _outline(runs) != drawn or (redraw and is_due and any(map(_is_shown, running))):
        st.rerun()
    for run in running:
        ended = run.done + run.failed
        doing = "stopping" if run.cancel_requested else f"{ended:,} of {run.total:,} lines"
        bars[run.run_id].progress(ended / run.total, f"Run {run.run_id}: {doing}")


def _card(key: str, cancel: Work, disabled: bool = False) -> DeltaGenerator:
    """Draws Cancel, and returns the place for a bar beside it."""
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        bar = st.empty()
        actions.button("Cancel", f"cancel_{key}", cancel, disabled=disabled)
    return bar


def _cards(runs: list[Run]) -> dict[int, DeltaGenerator]:
    """Draw a card for each run that is being prepared or is going. Returns the latter's bars, by run id.

    A launch and then its run have the same Cancel, so that a click between the two is not lost.
    """
    running = [run for run in runs if run.state == "running"]
    ended = {run.run_id for run in runs if run.state != "running"}
    launch_of = {}
    for launch in launches.under_way():
        run_id = launch.run_id
        if any(run.run_id == run_id for run in running):
            launch_of[run_id] = launch
        elif run_id not in ended:
            _card(launch.token, launch.cancel).progress(
                0, "Preparing a run. The first one also compiles the solver."
            )
    bars = {}
    for run in running:
        key = launch_of[run.run_id].token if run.run_id in launch_of else f"{run.run_id}_{run.started_at}"
        cancel = functools.partial(stored_runs.request_cancel, session.database(), run.run_id)
        bars[run.run_id] = _card(key, cancel, disabled=run.cancel_requested)
    return bars


def _offer_to_resume(runs: list[Run]) -> None:
    shown = next(filter(_is_shown, runs), None) if navigation.asked("run") else next(iter(runs), None)
    if shown and shown.state in ("cancelled", "interrupted") and not session.read_only():
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.caption(f"Run {shown.run_id} was {shown.state} at {shown.done:,} of {shown.total:,}.")
            resume = functools.partial(launches.start, Resumption(shown.run_id))
            actions.button("Resume", f"resume_shown_{shown.run_id}", resume)


def show(runs: list[Run], redraw: bool) -> None:
    """With `redraw`, the page follows the results of the run in view as they come."""
    drawn = _outline(runs)
    is_active = any(run.state == "running" for run in runs) or bool(launches.under_way())
    bars = _cards(runs)
    launch = st.session_state.get("launch") or (None if runs else launches.latest())
    if launch and (error := launch.error()):
        st.error(f"The run stopped. {literal(error)}")
    if not is_active:
        _offer_to_resume(runs)
    st.fragment(_poll, run_every=1 if is_active else 4)(bars, drawn, time.monotonic(), redraw)
