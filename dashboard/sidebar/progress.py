"""Live progress of running studies, polled from the store."""

import time

import streamlit as st

from dashboard import navigation, session
from dashboard.widgets import literal
from engine.errors import BowlineError
from engine.runs.launching import Launch
from engine.store import runs as stored_runs
from engine.store.runs import Run

_SECONDS_BETWEEN_REDRAWS = 5.0


def _starting(runs: list[Run]) -> list[Launch]:
    return [launch for launch in session.launches if launch.is_running and not any(map(launch.owns, runs))]


def _outline(runs: list[Run]) -> object:
    """When this changes, the whole page is out of date."""
    return [(run.run_id, run.state, run.started_at, run.done > 0) for run in runs], [
        launch.is_running for launch in session.launches
    ]


def _is_shown(run: Run) -> bool:
    return navigation.asked("run") == [str(run.run_id)]


def _cancel(run: Run) -> None:
    try:
        stored_runs.request_cancel(session.database(), run.run_id)
    except BowlineError as error:
        st.session_state.cancel_refused = str(error)


def _poll(redraw: bool) -> None:
    """Its buttons act through callbacks, since a redraw that is due ends it before they are reached."""
    navigation.catch_up()
    try:
        runs = session.runs()
    except BowlineError:
        st.rerun()
    outline, drawn_at = st.session_state.drawn
    running = [run for run in runs if run.state == "running"]
    growing = (
        redraw and any(map(_is_shown, running)) and time.monotonic() - drawn_at > _SECONDS_BETWEEN_REDRAWS
    )
    if _outline(runs) != outline or growing:
        st.session_state.clicked = True
        st.rerun()
    for launch in _starting(runs):
        with st.container(border=True):
            st.progress(0, "Preparing a run. The first one also compiles the solver.")
            if not session.read_only():
                st.button("Cancel", key=f"stop_{id(launch)}", type="tertiary", on_click=launch.stop)
    for run in running:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.progress(
                (run.done + run.failed) / run.total,
                f"Run {run.run_id}: {run.done + run.failed:,} of {run.total:,} lines",
            )
            if not session.read_only():
                st.button(
                    "Cancel",
                    key=f"cancel_{run.run_id}",
                    disabled=run.cancel_requested,
                    on_click=_cancel,
                    args=(run,),
                )
    if refusal := st.session_state.pop("cancel_refused", None):
        st.toast(literal(refusal))


def show(runs: list[Run], redraw: bool) -> None:
    """With `redraw`, the page follows the results of the run in view as they come."""
    st.session_state.drawn = (_outline(runs), time.monotonic())
    active = any(run.state == "running" for run in runs) or any(
        launch.is_running for launch in session.launches
    )
    st.fragment(_poll, run_every=1 if active else 4)(redraw)
    launch = st.session_state.get("launch") or (
        session.launches[-1] if session.launches and not runs else None
    )
    if launch and (error := launch.error()):
        st.error(f"The run stopped. {literal(error)}")
    for run in filter(_is_shown, runs) if navigation.asked("run") else runs[:1]:
        if run.state in ("cancelled", "interrupted") and not active and not session.read_only():
            with st.container(border=True, horizontal=True, vertical_alignment="center"):
                st.caption(f"Run {run.run_id} was {run.state} at {run.done:,} of {run.total:,}.")
                st.button("Resume", key="resume_shown", on_click=session.resume, args=(run,))
