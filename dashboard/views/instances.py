"""The Instances page: every line in the selection. A click opens one."""

import math

import pandas as pd
import streamlit as st

from dashboard import navigation, notices, session, widgets
from dashboard.views import instance
from engine.reporting import words
from engine.reporting.study import figures
from engine.store import findings

_VERDICTS = {
    "all": "All",
    "confirmed": "Confirmed",
    "unconfirmed": "Not confirmed",
    "published": "Wins by the paper's test",
}
_COLUMNS = {
    "Gain (%)": st.column_config.NumberColumn(
        format="%+.3f", help="The best bowl's output over the balanced line's."
    ),
    "± (%)": st.column_config.NumberColumn(format="%.3f", help="Half the gain's 95% interval."),
    "Depth (%)": st.column_config.NumberColumn(help="The best bowl: how much less for each step inwards."),
    "Proved": st.column_config.CheckboxColumn(help="Every balance behind this row is proved optimal."),
}


def show() -> None:
    """Draw the line that the address names, or else the list of lines."""
    scope = notices.scope_with_results()
    if not scope:
        return
    if navigation.asked("instance"):
        results = session.query(findings.results, scope.view)
        if case_ids := navigation.chosen("instance", results["case_id"].tolist(), "instance"):
            instance.show(scope, results[results["case_id"] == case_ids[0]].iloc[0])
            return
        st.info("The instance in this link is not in the selection. Here are those that are.")
        navigation.publish()
    _listing(scope)


def _listing(scope: session.Scope) -> None:
    st.title("Instances", anchor=False)
    asked_verdicts = navigation.chosen("verdict", list(_VERDICTS), "verdict")
    verdict = asked_verdicts[0] if asked_verdicts else "all"
    gain_range = _gain_range()
    _filters(verdict, gain_range)

    results = session.query(findings.results, scope.view, verdict, gain_range)
    if results.empty:
        st.info("No line in the selection has this verdict and gain.")
        return
    st.caption(
        f"{words.counted(len(results), 'line')}. Click a point or a row to open one, or a heading to sort."
    )
    if click := widgets.chart(figures.gain_points(results), "points", clickable=True):
        navigation.go("instances", instance=[click["customdata"][0]])
    clicked_row = widgets.clickable_table(_table(results), "lines", column_config=_COLUMNS)
    if clicked_row is not None:
        navigation.go("instances", instance=[results["case_id"].iloc[clicked_row]])
    notices.caveats(scope, int(results["generated"].sum()), int((~results["proved"]).sum()))


def _gain_range() -> tuple[float, float] | None:
    """The range of gains in the address, if it has two finite numbers."""
    try:
        low, high = map(float, navigation.asked("gain"))
    except ValueError:
        return None
    return (low, high) if math.isfinite(low + high) else None


def _filters(verdict: str, gain_range: tuple[float, float] | None) -> None:
    """The choice of a verdict, and a button that removes the range of gains."""
    with st.container(horizontal=True):
        st.segmented_control(
            "Verdict",
            list(_VERDICTS),
            format_func=_VERDICTS.__getitem__,
            required=True,
            label_visibility="collapsed",
            **navigation.bound("verdict", verdict),
        )
        if gain_range:
            low, high = gain_range
            if st.button(f"Gains from {low:.2f}% to {high:.2f}%", icon=":material/close:"):
                navigation.go("instances", gain=[])


def _table(results: pd.DataFrame) -> pd.DataFrame:
    """The list as it is shown. Columns that would say nothing are left out."""
    columns = {
        "Instance": results["instance"],
        "Stations": results["stations"],
        "Gain (%)": results["gain_percent"],
        "± (%)": results["gain_high"] - results["gain_percent"],
        "Depth (%)": results["best_parameter"].map(words.depth),
        "Confirmed": results["confirmed"],
        "Paper's test": results["published_bowl"],
    }
    for grouping in findings.GROUPINGS:
        if grouping != "stations" and results[grouping].notna().any():
            columns[words.TITLES[grouping]] = results[grouping].map(words.label, na_action="ignore")
    if not results["proved"].all():
        columns["Proved"] = results["proved"]
    return pd.DataFrame(columns)
