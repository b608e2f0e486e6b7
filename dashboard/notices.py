"""What a page says of the selected run: its caveats, or why there is nothing to show."""

import streamlit as st

from dashboard import launches, session, tab
from dashboard.session import Scope
from dashboard.widgets import literal
from engine.reporting.study import summary


def caveats(scope: Scope, generated: int, unproved: int) -> None:
    """Draw the small print for results of which some lines are `generated` or have `unproved` balances."""
    sentences = summary.caveats(scope.run, generated, unproved)
    if sentences:
        st.caption(":material/info: " + literal(" ".join(sentences)))


def say_why_nothing_shows(scope: Scope | None) -> None:
    """Explain an empty page: there is no run, it has no results yet, or none match the filters."""
    if scope is None and not launches.under_way():
        st.info(session.no_run_yet())
    elif scope is None or (scope.run.state == "running" and not scope.matching):
        st.info(
            "The study is under way, and results appear here as they come. The very first run compiles the "
            "solver, which takes up to a minute.",
            icon=":material/hourglass:",
        )
    elif not scope.run.done:
        reason = literal(scope.run.message or "")
        st.warning(
            f"This run has no results: its state is {scope.run.state}. {reason} The **Runs** page has the "
            "details."
        )
    else:
        st.info("No finished line matches these filters. Clear one in the sidebar to see more.")


def scope_with_results(filtered: bool = True) -> Scope | None:
    """Return what the sidebar has chosen, or None after saying why there is nothing to show.

    A page that is not `filtered` needs only a run with results, whether or not any match the filters.
    """
    scope = tab.sidebar().scope
    if scope and scope.run.done and (scope.matching or not filtered):
        return scope
    say_why_nothing_shows(scope)
    return None
