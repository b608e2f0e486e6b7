"""The Replication page: the paper's seven tables beside this run's figures, under both tie rules."""

import functools

import streamlit as st

from dashboard import actions, launches, navigation, notices, session, widgets
from dashboard.widgets import literal
from engine.instances.published.catalog import STRUCTURES
from engine.reporting import words
from engine.reporting.study import paper_tables, replication, replication_charts
from engine.reporting.study.paper_tables import PaperCell
from engine.reporting.study.replication import Replication
from engine.runs import selection
from engine.runs.job_size import size_of_run
from engine.runs.launching import OtherTies


def show() -> None:
    """Draw the page for the whole of the selected run. The sidebar's filters do not apply."""
    st.title("This run beside the paper", anchor=False)
    scope = notices.scope_with_results(filtered=False)
    if not scope:
        return
    study = session.query(replication.gather, scope.run.run_id, scope.view.condition_id or 1)
    if study.differences:
        st.warning("**This is not the paper's study.** " + literal(" ".join(study.differences)))
    else:
        st.success("This run has the paper's instances and settings.")
    _overall(study)
    if study.missing:
        _offer_other_ties(study)
    _tables(study)


def _overall(study: Replication) -> None:
    problems = list(study.own.counts)
    left, right = st.columns(2)
    for problem in problems:
        finding = literal(replication.finding(study, problem))
        detail = literal(" ".join(replication.sentences(study, problem)))
        left.markdown(f"**{finding}** {detail}")
    with right:
        bars = replication_charts.overall(study, problems)
        widgets.chart(bars, "overall", "A lighter middle, in all", replication.METHOD)


def _offer_other_ties(study: Replication) -> None:
    """Offer the same study under the missing tie rule: as a button, or as a command if it is too large."""
    run = study.run
    settings = run.settings.with_other_ties
    order = OtherTies(run.run_id)
    rule = words.TIES[settings.ties].lower()
    if settings.placebos:
        rule += ", as the paper did, and with the placebo"
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        if launches.carrying_out(order):
            st.markdown(f"The same study is under way with {rule}.")
            return
        st.markdown(f"This study has not been run with {rule}.", width="stretch")
        if session.read_only():
            return
        if session.query(size_of_run, run.run_id, settings).excess():
            command = selection.command(run.selection, settings, session.database().path)
            st.code(command, language=None, wrap_lines=True)
        else:
            start = functools.partial(launches.start, order)
            actions.button("Run it too", f"other_ties_{run.run_id}", start, type="primary")


def _tables(study: Replication) -> None:
    """One of the paper's tables at a time, as a chart and as rows."""
    tables = sorted({cell.table for cell in study.own.cells})
    if not tables:
        st.info("None of this run's lines belongs in one of the paper's tables.")
        return
    chosen = st.segmented_control(
        "Table",
        tables,
        default=tables[0],
        required=True,
        format_func="Table {}".format,
        label_visibility="collapsed",
    )
    table = chosen or tables[0]
    cells = study.own_cells(table)

    bars = replication_charts.of_table(study, table)
    if click := widgets.chart(bars, f"chart_{table}", paper_tables.TITLES[table], clickable=True):
        _open_lines(cells[click["point_index"]])
    clicked_row = widgets.clickable_table(replication.rows(study, table), f"table_{table}", height="content")
    if clicked_row is not None:
        _open_lines(cells[clicked_row])
    st.caption(
        f"{replication.key_to_rows(study)} The paper is Castellucci and Costa's “A new look at the bowl "
        "phenomenon”. Click a row or a bar to see its lines."
    )


def _open_lines(cell: PaperCell) -> None:
    """Go to the list of the lines in one cell."""
    if cell.table == paper_tables.MIXED_WORKERS_TABLE:
        group_key = "variance"
    elif cell.group in STRUCTURES:
        group_key = "structure"
    else:
        group_key = "distribution"
    filters = {
        group_key: cell.group,
        "stations": cell.stations,
        "problem": cell.problem,
        "experiment": cell.experiment,
    }
    navigation.go_unfiltered("instances", **{key: [value] for key, value in filters.items() if value})
