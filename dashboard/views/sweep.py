"""Where the bowl pays and where it vanishes: by variability, buffers, distribution and line length."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from dashboard import navigation, session, widgets
from dashboard.views import ideal
from dashboard.widgets import chart
from engine.reporting import words
from engine.reporting.study import figures
from engine.store import findings


def _sentence(run_conditions: pd.DataFrame, scope: session.Scope) -> str:
    def described(row: pd.Series) -> str:
        condition = words.condition(scope.run.settings.conditions[row["condition_id"] - 1])
        return (
            f"with {condition}: **{words.gain(row['mean_gain'])}** on average, confirmed on "
            f"{row['confirmed']} of {words.counted(row['instances'], 'line')}"
        )

    ranked = run_conditions.sort_values("mean_gain")
    return f"The bowl pays most {described(ranked.iloc[-1])}. It pays least {described(ranked.iloc[0])}."


def _map(rows: pd.DataFrame, across: str, down: str, reach: float, key: str, title: str, run_id: int) -> None:
    if point := chart(figures.gain_map(rows, across, down, reach), key, title, clickable=True):
        cell = rows.iloc[point["point_index"]]
        navigation.go(
            "instances",
            run=[run_id],
            condition=[cell["condition_id"]],
            **({"stations": [cell["stations"]]} if down == "stations" else {}),
        )


def _with_a_sweep(scope: session.Scope) -> session.Scope:
    """A run of one condition has little to map, so the store's latest sweep stands in for it."""
    sweeps = [run for run in session.runs() if len(run.settings.conditions) > 1 and run.done]
    if len(scope.run.settings.conditions) > 1 or not sweeps:
        return scope
    sweep = sweeps[0]
    view = replace(scope.view, run_id=sweep.run_id, condition_id=sweep.default_condition)
    if not (matching := session.query(findings.findings, view).overall["instances"]):
        return scope
    label = (
        f"Run {scope.run.run_id} has one variability and buffer size, so show the sweep in run {sweep.run_id}"
    )
    return session.Scope(sweep, view, matching) if st.toggle(label, value=True) else scope


def _maps(scope: session.Scope) -> None:
    overall, by_length = session.query(findings.sweep, replace(scope.view, condition_id=None))
    if len(overall) > 1:
        st.markdown(_sentence(overall, scope))
    else:
        st.info(
            "This run has one level of variability and buffers, so only line length varies. A run with "
            "several of each maps them all."
        )
        if any(launch.is_running for launch in session.launches):
            st.caption("A study is under way. If it is a sweep, it appears here.")
        elif not session.read_only() and st.button("Run a small sweep of generated lines", type="primary"):
            session.launch_aside(*session.SMALL_SWEEP)
            st.rerun()
    widgets.caveats(scope, int(overall["generated"].max()), int(overall["unproved"].max()))
    reach = max(0.01, float(by_length["mean_gain"].abs().max()))
    here = scope.run.settings.conditions[(scope.view.condition_id or 1) - 1]
    if len(overall) > 1:
        kinds = list(overall.groupby("distribution", sort=False))
        cards = [card for _ in kinds[::2] for card in st.columns(min(2, len(kinds)))]
        for card, (name, rows) in zip(cards, kinds, strict=False):
            with card:
                _map(
                    rows,
                    "cv",
                    "buffer",
                    reach,
                    f"map_{name}",
                    f"Average gain with {name} times",
                    scope.run.run_id,
                )
    alike = by_length[by_length["distribution"] == here.distribution]
    slices = [
        (
            "cv",
            alike[alike["buffer"] == here.buffer],
            f"By line length, with {words.counted(here.buffer, 'buffer place')}",
        )
    ]
    if alike["buffer"].nunique() > 1:
        slices.append(
            ("buffer", alike[alike["cv"] == here.cv], f"By line length, at variability {here.cv:g}")
        )
    for card, (across, rows, title) in zip(st.columns(len(slices)), slices, strict=True):
        with card:
            _map(rows, across, "stations", reach, f"length_{across}", title, scope.run.run_id)
    st.caption(
        "Each cell is the average gain of the lines' best bowls over their balanced lines: blue for a "
        "gain, orange for a loss. "
        f"Line length is shown for {here.distribution} times. Click a "
        "cell to see its lines."
    )


def show() -> None:
    st.title("Where the bowl pays", anchor=False)
    if scope := widgets.scope_with_results():
        _maps(_with_a_sweep(scope))
    ideal.show()
