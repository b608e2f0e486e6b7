"""The page that maps where the bowl pays, by variability, buffers, distribution and line length."""

import functools
from dataclasses import replace

import pandas as pd
import streamlit as st

from dashboard import actions, launches, navigation, notices, session
from dashboard.views import ideal
from dashboard.widgets import chart
from engine.reporting import words
from engine.reporting.study import figures, sweep
from engine.reporting.study.section import condition_of
from engine.store import findings
from engine.study.settings import Condition


def show() -> None:
    """Draw the maps for the selected run, and below them the form for the ideal bowl."""
    st.title("Where the bowl pays", anchor=False)
    if scope := notices.scope_with_results():
        _maps(scope)
    ideal.show()


def _maps(scope: session.Scope) -> None:
    by_condition, by_length = session.query(findings.sweep, replace(scope.view, condition_id=None))
    has_several_conditions = len(by_condition) > 1
    if has_several_conditions:
        st.markdown(" ".join(sweep.sentences(by_condition)))
    elif len(scope.run.settings.conditions) == 1:
        _offer_a_sweep()
    notices.caveats(scope, int(by_condition["generated"].max()), int(by_condition["unproved"].max()))

    reach = max(0.01, float(by_length["mean_gain"].abs().max()))  # All maps share one scale of colours.
    condition = condition_of(scope.run, scope.view)
    if has_several_conditions:
        _maps_by_distribution(by_condition, reach)
    _maps_by_length(by_length, condition, reach)
    st.caption(
        "Each cell is the average gain of the lines' best bowls over their balanced lines: blue for a "
        f"gain, orange for a loss. Line length is shown for {condition.distribution} times. Click a "
        "cell to see its lines."
    )


def _maps_by_distribution(by_condition: pd.DataFrame, reach: float) -> None:
    """Variability against buffers for each distribution, with two maps in a row."""
    distributions = list(by_condition.groupby("distribution", sort=False))
    per_row = min(2, len(distributions))
    for first in range(0, len(distributions), per_row):
        in_row = distributions[first : first + per_row]
        for column, (name, rows) in zip(st.columns(per_row), in_row, strict=False):
            with column:
                _map(rows, "cv", "buffer", reach, key=f"map_{name}", title=f"Average gain with {name} times")


def _maps_by_length(by_length: pd.DataFrame, condition: Condition, reach: float) -> None:
    """Line length against variability, and against buffers if those vary. All else is as in `condition`."""
    rows = by_length[by_length["distribution"] == condition.distribution]
    buffers_vary = rows["buffer"].nunique() > 1
    columns = st.columns(2 if buffers_vary else 1)
    with columns[0]:
        title = f"By line length, with {words.counted(condition.buffer, 'buffer place')}"
        _map(rows[rows["buffer"] == condition.buffer], "cv", "stations", reach, key="length_cv", title=title)
    if buffers_vary:
        with columns[1]:
            title = f"By line length, at variability {condition.cv:g}"
            _map(
                rows[rows["cv"] == condition.cv],
                "buffer",
                "stations",
                reach,
                key="length_buffer",
                title=title,
            )


def _map(rows: pd.DataFrame, across: str, down: str, reach: float, key: str, title: str) -> None:
    """One heat map. A click on a cell opens its lines."""
    if click := chart(figures.gain_map(rows, across, down, reach), key, title, clickable=True):
        cell = rows.iloc[click["point_index"]]
        filters = {"condition": [cell["condition_id"]]}
        if down == "stations":
            filters["stations"] = [cell["stations"]]
        navigation.go("instances", **filters)


def _offer_a_sweep() -> None:
    """A run of one condition has little to map, so point to a sweep in the store, or offer to run one."""
    sweeps = [run for run in session.runs() if len(run.settings.conditions) > 1 and run.done]
    reason = "This run has one level of variability and buffers, so only line length varies."
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        if sweeps:
            latest = sweeps[0]
            st.markdown(f"{reason} Run {latest.run_id} has several.", width="stretch")
            if st.button(f"Show run {latest.run_id}", type="primary", key="show_sweep"):
                navigation.change_quietly()
                navigation.go("sweep", run=[latest.run_id], condition=[latest.default_condition])
        elif launches.carrying_out(launches.SMALL_SWEEP):
            st.markdown(f"{reason} A sweep of several is under way.")
        else:
            st.markdown(f"{reason} A sweep of several maps them all.", width="stretch")
            start = functools.partial(launches.start, launches.SMALL_SWEEP)
            actions.button("Run a small sweep of generated lines", "small_sweep", start, type="primary")
