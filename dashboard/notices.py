"""What a page says of the selected run: its caveats, or why there is nothing to show."""

import streamlit as st

from dashboard import launches, session
from dashboard.session import Scope
from dashboard.widgets import literal
from engine.reporting.study import summary


def caveats(scope: Scope, generated: int, unproved: int) -> None:
    if found := summary.caveats(scope.run, generated, unproved):
        st.caption(":material/info: " + literal(" ".join(found)))


def scope_with_results(filtered: bool = True) -> Scope | None:
    """The selection, or None after saying why there is nothing to show."""
    scope: Scope | None = st.session_state.scope
    if scope and scope.run.done and (scope.matching or not filtered):
        return scope
    if scope is None and not launches.under_way():
        st.info(session.no_run_yet())
    elif scope is None or (scope.run.state == "running" and not scope.matching):
        st.info(
            "The study is under way, and results appear here as they come. The very first run compiles the "
            "solver, which takes up to a minute.",
            icon=":material/hourglass:",
        )
    elif not scope.run.done:
        why = literal(scope.run.message or "")
        st.warning(
            f"This run has no results: its state is {scope.run.state}. {why} The **Runs** page has the "
            "details."
        )
    else:
        st.info("No finished line matches these filters. Clear one in the sidebar to see more.")
    return None
