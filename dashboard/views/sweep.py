"""Where the bowl pays and where it vanishes: by variability, buffers, distribution and line length."""

import functools
from dataclasses import replace

import pandas as pd
import streamlit as st

from dashboard import actions, launches, navigation, notices, session
from dashboard.views import ideal
from dashboard.widgets import chart
from engine.reporting import words
from engine.reporting.study import figures, sweep
from engine.store import findings


def _map(rows: pd.DataFrame, across: str, down: str, reach: float, key: str, title: str) -> None:
    if point := chart(figures.gain_map(rows, across, down, reach), key, title, clickable=True):
        cell = rows.iloc[point["point_index"]]
        navigation.go(
            "instances",
            condition=[cell["condition_id"]],
            **({"stations": [cell["stations"]]} if down == "stations" else {}),
        )


def _offer_a_sweep() -> None:
    """For a run of one condition, which has little to map."""
    sweeps = [run for run in session.runs() if len(run.settings.conditions) > 1 and run.done]
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        said = "This run has one level of variability and buffers, so only line length varies."
        if sweeps:
            st.markdown(f"{said} Run {sweeps[0].run_id} has several.", width="stretch")
            if st.button(f"Show run {sweeps[0].run_id}", type="primary", key="show_sweep"):
                navigation.change_quietly()
                navigation.go("sweep", run=[sweeps[0].run_id], condition=[sweeps[0].default_condition])
        elif launches.carrying_out(launches.SMALL_SWEEP):
            st.markdown(f"{said} A sweep of several is under way.")
        else:
            st.markdown(f"{said} A sweep of several maps them all.", width="stretch")
            start = functools.partial(launches.start, launches.SMALL_SWEEP)
            actions.button("Run a small sweep of generated lines", "small_sweep", start, type="primary")


def _maps(scope: session.Scope) -> None:
    overall, by_length = session.query(findings.sweep, replace(scope.view, condition_id=None))
    if len(overall) > 1:
        st.markdown(" ".join(sweep.sentences(overall)))
    elif len(scope.run.settings.conditions) == 1:
        _offer_a_sweep()
    notices.caveats(scope, int(overall["generated"].max()), int(overall["unproved"].max()))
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
            _map(rows, across, "stations", reach, f"length_{across}", title)
    st.caption(
        "Each cell is the average gain of the lines' best bowls over their balanced lines: blue for a "
        "gain, orange for a loss. "
        f"Line length is shown for {here.distribution} times. Click a "
        "cell to see its lines."
    )


def show() -> None:
    st.title("Where the bowl pays", anchor=False)
    if scope := notices.scope_with_results():
        _maps(scope)
    ideal.show()
