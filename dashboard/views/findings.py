"""The answer first, then the evidence."""

import functools

import streamlit as st

from dashboard import navigation, notices, session
from dashboard.navigation import KEYS
from dashboard.widgets import chart
from engine.reporting import exports, plotting, reports, words
from engine.reporting.study import charts, ideal, story, summary
from engine.runs.selection import command_of
from engine.store import findings

_IDEA = (
    "When times vary, stations wait for each other. A delay in the middle holds up both sides, so the "
    "middle is the place to {}. The drawing exaggerates."
)
_FORMATS = {"csv": "CSV", "xlsx": "Excel", "parquet": "Parquet"}


def _data_file(view: findings.View, kind: str) -> bytes:
    return exports.results_file(findings.results(session.database(), view), kind)


def _actions(scope: session.Scope, found: findings.Findings) -> None:
    run, view, _ = scope
    with st.container(horizontal=True):
        if st.button("See these lines", icon=":material/table_rows:"):
            navigation.go("instances")
        told = (session.database(), [story.Section(run, view, found)], command_of(run))
        for label, make, kind, icon in (
            ("Download report", reports.findings_report, "html", "description"),
            ("Download slides", reports.findings_slides, "pptx", "slideshow"),
        ):
            file = f"bowline-run-{run.run_id}.{kind}"
            st.download_button(
                label, functools.partial(make, *told), file, on_click="ignore", icon=f":material/{icon}:"
            )
        with st.popover("Download data", icon=":material/download:"):
            for kind, name in _FORMATS.items():
                st.download_button(
                    name,
                    functools.partial(_data_file, view, kind),
                    f"bowline-run-{run.run_id}.{kind}",
                    on_click="ignore",
                    width="stretch",
                )


def _answer(scope: session.Scope, found: findings.Findings, experiment: str) -> None:
    said = summary.summarise(found.overall, experiment)
    st.title(said.headline, anchor=False)
    for column, (title, value, detail) in zip(st.columns(3), said.figures, strict=True):
        with column.container(border=True, gap=None):
            st.metric(title, value + "\\*" * bool(found.overall["unproved"]))
            st.caption(detail)
    left, right = st.columns([3, 2])
    with left:
        st.markdown(" ".join(said.sentences))
        notices.caveats(scope, found.overall["generated"], found.overall["unproved"])
    with right.container(gap=None):
        st.plotly_chart(
            plotting.draw(charts.bowl_picture(experiment)), key="picture", config={"staticPlot": True}
        )
        st.caption(_IDEA.format("put less work" if experiment == "mean" else "keep steadiest"))
    _actions(scope, found)


def _ideal(scope: session.Scope) -> None:
    """It comes last, since the first time it has to be simulated."""
    condition = scope.run.settings.conditions[(scope.view.condition_id or 1) - 1]
    with st.spinner("Finding the ideal bowls"):
        lines = session.query(ideal.gather, scope.view, condition)
    if lines:
        chart(ideal.by_length(lines), "ideal", ideal.finding(lines), ideal.METHOD)
        st.caption(ideal.detail(lines))


def show() -> None:
    if not (scope := notices.scope_with_results()):
        return
    found, experiment = session.query(findings.findings, scope.view), scope.view.experiment or "mean"
    _answer(scope, found, experiment)
    for number, panel in enumerate(charts.share_panels(found.groups)):
        explanation = "\n\n".join(
            dict.fromkeys(f"**{words.TITLES[c]}.** {words.MEANINGS[c]}" for c, _ in panel)
        )
        if point := chart(
            charts.shares(panel),
            f"shares_{number}",
            "How often a bowl wins",
            explanation,
            clickable=True,
        ):
            column, row = panel[point["point_index"]]
            navigation.go("instances", **{KEYS[column]: [row[column]]})
    st.markdown(f"**Two verdicts.** {summary.verdict_sentence(found.overall)}")
    left, right = st.columns(2)
    with left:
        explanation = "The average over all selected lines, with every line at the same depth."
        figure = charts.gain_by_depth(found.depths, experiment)
        if chart(figure, "depths", "Gain against depth", explanation, clickable=True):
            navigation.go("instances")
    with right:
        if point := chart(charts.gain_spread(found.gains), "spread", "The spread of gains", clickable=True):
            gains = charts.gain_ranges(found.gains)[point["point_index"]]
            navigation.go(
                "instances",
                gain=list(gains),
                verdict=["unconfirmed" if point["curve_number"] else "confirmed"],
            )
    st.caption(
        "Whiskers are 95% intervals. Click a bar to see its lines. The camera above a chart saves it as "
        "an image."
    )
    _ideal(scope)
