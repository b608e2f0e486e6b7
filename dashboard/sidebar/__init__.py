"""The sidebar: progress, filters, new runs, and the published benchmarks."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import launches, navigation, session
from dashboard.sidebar import benchmarks, filters, new_run, progress, removing
from dashboard.widgets import literal
from engine.store.runs import Run

_NEEDS = {"why": "nothing", "design": "nothing", "replication": "a run", "runs": "a run"}
"""What a page takes from the sidebar, unless that is the filters too."""


def _starting(run_tab: DeltaGenerator, data_tab: DeltaGenerator) -> None:
    with run_tab:
        new_run.show()
    with data_tab:
        benchmarks.show()
        removing.show()


def _controls(runs: list[Run], needs: str) -> session.Scope | None:
    tabs = ["New run", "Benchmarks"]
    if needs == "nothing":
        if not session.read_only() and (studies := st.expander("Start a study", on_change="rerun")).open:
            _starting(*studies.tabs(tabs))
        return None
    if session.read_only():
        return filters.show(runs, needs == "filters")
    first, *others = st.tabs(["Filter" if needs == "filters" else "Run", *tabs])
    with first:
        scope = filters.show(runs, needs == "filters")
    _starting(*others)
    return scope


def _is_welcoming(runs: list[Run]) -> bool:
    """Until a store has results, Findings shows Why a bowl?. It then stays while the study runs."""
    state = st.session_state
    under_way = state.get("welcoming") and any(run.state == "running" and not run.aside for run in runs)
    waiting = all(run.state == "running" and not run.done for run in runs)
    state.welcoming = state.page == "findings" and bool(waiting or under_way)
    return state.welcoming


def show() -> session.Scope | None:
    runs = session.runs()
    launches.start_builtin_if_needed(runs)
    progress.follow_launch(runs)
    needs = "nothing" if _is_welcoming(runs) else _NEEDS.get(st.session_state.page, "filters")
    with st.sidebar:
        with st.container():
            progress.show(runs, redraw=needs != "nothing")
        scope = _controls(runs, needs)
    notice = st.container()
    if st.session_state.stale:
        notice.info(
            f"This link asks for something that is not here ({literal('; '.join(st.session_state.stale))}), "
            "so that part was left out."
        )
    navigation.publish()
    return scope
