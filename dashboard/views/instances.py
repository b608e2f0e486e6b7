"""Every line in the selection. A click opens one."""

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
_SIGNED = "%+.3f"
_COLUMNS = {
    "Gain (%)": st.column_config.NumberColumn(
        format=_SIGNED, help="The best bowl's output over the balanced line's."
    ),
    "± (%)": st.column_config.NumberColumn(format="%.3f", help="Half the gain's 95% interval."),
    "Depth (%)": st.column_config.NumberColumn(help="The best bowl: how much less for each step inwards."),
    "Proved": st.column_config.CheckboxColumn(help="Every balance behind this row is proved optimal."),
}


def _table(rows: pd.DataFrame) -> pd.DataFrame:
    classes = {
        words.TITLES[c]: rows[c].map(words.label, na_action="ignore")
        for c in findings.GROUPINGS[1:]
        if rows[c].notna().any()
    }
    return pd.DataFrame(
        {
            "Instance": rows["instance"],
            "Stations": rows["stations"],
            "Gain (%)": rows["gain_percent"],
            "± (%)": rows["gain_high"] - rows["gain_percent"],
            "Depth (%)": rows["best_parameter"].map(words.depth),
            "Confirmed": rows["confirmed"],
            "Paper's test": rows["published_bowl"],
            **classes,
        }
        | ({} if rows["proved"].all() else {"Proved": rows["proved"]})
    )


def _gain_range() -> tuple[float, float] | None:
    try:
        low, high = map(float, navigation.asked("gain"))
    except ValueError:
        return None
    return (low, high) if math.isfinite(low + high) else None


def _listing(scope: session.Scope) -> None:
    st.title("Instances", anchor=False)
    verdict, gains = (
        next(iter(navigation.chosen("verdict", list(_VERDICTS), "verdict")), "all"),
        _gain_range(),
    )
    with st.container(horizontal=True):
        st.segmented_control(
            "Verdict",
            list(_VERDICTS),
            format_func=_VERDICTS.__getitem__,
            required=True,
            label_visibility="collapsed",
            **navigation.bound("verdict", verdict),
        )
        if gains and st.button(f"Gains from {gains[0]:.2f}% to {gains[1]:.2f}%", icon=":material/close:"):
            navigation.go("instances", gain=[])
    rows = session.query(findings.results, scope.view, verdict, gains)
    if rows.empty:
        st.info("No line in the selection has this verdict and gain.")
        return
    st.caption(
        f"{words.counted(len(rows), 'line')}. Click a point or a row to open one, or a heading to sort."
    )
    if point := widgets.chart(figures.gain_points(rows), "points", clickable=True):
        navigation.go("instances", instance=[point["customdata"][0]])
    if (row := widgets.clickable_table(_table(rows), "lines", column_config=_COLUMNS)) is not None:
        navigation.go("instances", instance=[rows["case_id"].iloc[row]])
    notices.caveats(scope, int(rows["generated"].sum()), int((~rows["proved"]).sum()))


def show() -> None:
    if not (scope := notices.scope_with_results()):
        return
    if navigation.asked("instance"):
        rows = session.query(findings.results, scope.view)
        if found := navigation.chosen("instance", rows["case_id"].tolist(), "instance"):
            instance.show(scope, rows[rows["case_id"] == found[0]].iloc[0])
            return
        st.info("The instance in this link is not in the selection. Here are those that are.")
        navigation.publish()
    _listing(scope)
