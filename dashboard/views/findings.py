"""The Findings page: the answer first, then the evidence."""

import functools

import streamlit as st

from dashboard import navigation, notices, session
from dashboard.navigation import KEYS
from dashboard.widgets import chart
from engine.reporting import exports, plotting, reports, words
from engine.reporting.study import charts, ideal
from engine.reporting.study.measures import LineGroup
from engine.reporting.study.section import Section, condition_of, section_of
from engine.runs.selection import command_of
from engine.store import findings

_IDEA = (
    "When times vary, stations wait for each other. A delay in the middle holds up both sides, so the "
    "middle is the place to {}. The drawing exaggerates."
)
_DATA_FORMATS = {"csv": "CSV", "xlsx": "Excel", "parquet": "Parquet"}


def show() -> None:
    """Draw the page for the selection in the sidebar."""
    scope = notices.scope_with_results()
    if not scope:
        return
    section = section_of(scope.run, scope.view, session.query(findings.findings, scope.view))
    _answer(scope, section)
    _buttons(section)
    for number, panel in enumerate(charts.share_panels(section.groups)):
        _shares(panel, key=f"shares_{number}")
    st.markdown(f"**Two verdicts.** {section.summary.two_verdicts}")
    left, right = st.columns(2)
    with left:
        _depths(section)
    with right:
        _spread(section)
    st.caption(
        "Whiskers are 95% intervals. Click a bar to see its lines. The camera above a chart saves it as "
        "an image."
    )
    _against_ideal(section)  # It comes last, because the first time it has to be simulated.


def _answer(scope: session.Scope, section: Section) -> None:
    summary = section.summary
    st.title(summary.headline, anchor=False)
    star = "\\*" if section.overall.unproved else ""
    for column, key_figure in zip(st.columns(3), summary.key_figures, strict=True):
        with column.container(border=True, gap=None):
            st.metric(key_figure.title, key_figure.value + star)
            st.caption(key_figure.small_print)

    left, right = st.columns([3, 2])
    with left:
        st.markdown(" ".join(summary.sentences))
        notices.caveats(scope, section.overall.generated, section.overall.unproved)
    with right.container(gap=None):
        picture = plotting.draw(charts.bowl_picture(section.experiment))
        st.plotly_chart(picture, key="picture", config={"staticPlot": True})
        st.caption(_IDEA.format("put less work" if section.experiment == "mean" else "keep steadiest"))


def _buttons(section: Section) -> None:
    """The way to the lines, and the downloads. A file is made only when its button is clicked."""
    database = session.database()
    command = command_of(section.run)
    file_stem = f"bowline-run-{section.run.run_id}"
    with st.container(horizontal=True):
        if st.button("See these lines", icon=":material/table_rows:"):
            navigation.go("instances")
        st.download_button(
            "Download report",
            functools.partial(reports.findings_report, database, [section], command),
            f"{file_stem}.html",
            on_click="ignore",
            icon=":material/description:",
        )
        st.download_button(
            "Download slides",
            functools.partial(reports.findings_slides, database, [section], command),
            f"{file_stem}.pptx",
            on_click="ignore",
            icon=":material/slideshow:",
        )
        with st.popover("Download data", icon=":material/download:"):
            for kind, label in _DATA_FORMATS.items():
                st.download_button(
                    label,
                    functools.partial(_data_file, section.view, kind),
                    f"{file_stem}.{kind}",
                    on_click="ignore",
                    width="stretch",
                )


def _data_file(view: findings.View, kind: str) -> bytes:
    return exports.results_file(findings.results(session.database(), view), kind)


def _shares(panel: list[LineGroup], key: str) -> None:
    columns = dict.fromkeys(group.column for group in panel)
    explanation = "\n\n".join(f"**{words.TITLES[column]}.** {words.MEANINGS[column]}" for column in columns)
    if click := chart(charts.shares(panel), key, "How often a bowl wins", explanation, clickable=True):
        group = panel[click["point_index"]]
        navigation.go("instances", **{KEYS[group.column]: [group.value]})


def _depths(section: Section) -> None:
    explanation = "The average over all selected lines, with every line at the same depth."
    curve = charts.gain_by_depth(section.depths, section.experiment)
    if chart(curve, "depths", "Gain against depth", explanation, clickable=True):
        navigation.go("instances")


def _spread(section: Section) -> None:
    if click := chart(charts.gain_spread(section.gains), "spread", "The spread of gains", clickable=True):
        gain_range = charts.gain_ranges(section.gains)[click["point_index"]]
        confirmed = charts.VERDICTS[click["curve_number"]].confirmed
        navigation.go("instances", gain=gain_range, verdict=["confirmed" if confirmed else "unconfirmed"])


def _against_ideal(section: Section) -> None:
    with st.spinner("Finding the ideal bowls"):
        lines = session.query(ideal.gather, section.view, condition_of(section.run, section.view))
    if lines:
        point = ideal.point(lines)
        chart(point.chart, "ideal", point.finding, point.method)
        st.caption(point.detail)
