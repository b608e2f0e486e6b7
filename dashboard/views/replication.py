"""The paper's seven tables, with this run's figures beside them, under both tie rules."""

import functools

import streamlit as st

from dashboard import actions, launches, navigation, notices, session, widgets
from dashboard.widgets import literal
from engine.instances.published.catalog import STRUCTURES
from engine.reporting import words
from engine.reporting.study import paper_tables, replication
from engine.reporting.study.replication import Replication
from engine.runs import selection
from engine.runs.job_size import size_of_run
from engine.runs.launching import OtherTies
from engine.runs.selection import Selection


def _open(cell: paper_tables.Cell) -> None:
    group = (
        "variance" if cell["table"] == 7 else "structure" if cell["group"] in STRUCTURES else "distribution"
    )
    picked = {
        group: cell["group"],
        "stations": cell["stations"],
        "problem": cell["problem"],
        "experiment": cell["experiment"],
    }
    navigation.go_unfiltered("instances", **{key: [value] for key, value in picked.items() if value})


def _offer(found: Replication) -> None:
    """The same study under the tie rule that is missing."""
    run = found.run
    settings = run.settings.with_other_ties
    order = OtherTies(run.run_id)
    what = words.TIES[settings.ties].lower()
    if settings.placebos:
        what += ", as the paper did, and with the placebo"
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        if launches.carrying_out(order):
            st.markdown(f"The same study is under way with {what}.")
            return
        st.markdown(f"This study has not been run with {what}.", width="stretch")
        if session.read_only():
            return
        if session.query(size_of_run, run.run_id, settings).excess():
            command = selection.command(Selection.from_dict(run.selection), settings, session.database().path)
            st.code(command, language=None, wrap_lines=True)
        else:
            start = functools.partial(launches.start, order)
            actions.button("Run it too", f"other_ties_{run.run_id}", start, type="primary")


def _overall(found: Replication) -> None:
    problems = list(found.own.counts)
    left, right = st.columns(2)
    for problem in problems:
        said = literal(" ".join(replication.sentences(found, problem)))
        left.markdown(f"**{literal(replication.finding(found, problem))}** {said}")
    with right:
        widgets.chart(
            replication.overall_figure(found, problems),
            "overall",
            "A lighter middle, in all",
            replication.METHOD,
        )
    if found.missing:
        _offer(found)


def show() -> None:
    st.title("This run beside the paper", anchor=False)
    if not (scope := notices.scope_with_results(filtered=False)):
        return
    found = session.query(replication.gather, scope.run.run_id, scope.view.condition_id or 1)
    if found.differences:
        st.warning("**This is not the paper's study.** " + literal(" ".join(found.differences)))
    else:
        st.success("This run has the paper's instances and settings.")
    _overall(found)
    if not (tables := sorted({cell["table"] for cell in found.own.cells})):
        st.info("None of this run's lines belongs in one of the paper's tables.")
        return
    table = (
        st.segmented_control(
            "Table",
            tables,
            default=tables[0],
            required=True,
            format_func="Table {}".format,
            label_visibility="collapsed",
        )
        or tables[0]
    )
    shown = [cell for cell in found.own.cells if cell["table"] == table]
    figure = replication.table_figure(found, table)
    if point := widgets.chart(figure, f"chart_{table}", paper_tables.TITLES[table], clickable=True):
        _open(shown[point["point_index"]])
    row = widgets.clickable_table(replication.rows(found, table), f"table_{table}", height="content")
    if row is not None:
        _open(shown[row])
    st.caption(
        f"{replication.key_to_rows(found)} The paper is Castellucci and Costa's “A new look at the bowl "
        "phenomenon”. Click a row or a bar to see its lines."
    )
