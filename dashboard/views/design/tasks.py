"""The task table: where it comes from, how it was read, and what is wrong with it."""

from collections.abc import Iterable

import streamlit as st

from dashboard.state.design_page import DesignPage
from dashboard.views.design import controls, preview, sources
from dashboard.widgets import literal
from engine.errors import BowlineError
from engine.instances.tables.diagnostics import Diagnostic
from engine.instances.tables.table import Table
from engine.model import Instance
from engine.reporting import style, table_answer
from engine.reporting.precedence import precedence_graph
from engine.reporting.words import capitalised

_MOST_PROBLEMS_LISTED = 12
_MOST_PRECEDENCES_DRAWN = 2_000


def _distinct_sentences(diagnostics: Iterable[Diagnostic]) -> list[str]:
    return list(dict.fromkeys(capitalised(diagnostic.text) for diagnostic in diagnostics))


def _problems_and_notes(table: Table) -> None:
    problems = _distinct_sentences(table.located(problem) for problem in table.problems)
    left_out = len(problems) - _MOST_PROBLEMS_LISTED
    if left_out > 0:
        problems = [*problems[:_MOST_PROBLEMS_LISTED], f"And {left_out:,} more."]
    if problems:
        st.error(literal("\n".join(problems)))
    notes = _distinct_sentences(table.notes)
    if notes:
        st.info(literal("\n".join(notes)))


def _what_was_read(page: DesignPage, sketch: Instance, has_problems: bool) -> None:
    """Draw a summary and the precedence graph of as much as could be read."""
    summary = table_answer.summary(sketch)
    if has_problems:
        summary += " What is marked will change that."
    st.markdown(literal(summary))
    if len(sketch.precedence) <= _MOST_PRECEDENCES_DRAWN:
        with st.expander("Precedence graph", expanded=not page.shows_example):
            st.plotly_chart(precedence_graph(sketch, None), key="design_graph", config=style.CONFIG)


def show(page: DesignPage) -> Instance | None:
    """Draw the table and its controls. Return its instance, or None while it is missing or has problems."""
    draft = sources.show(page)
    if draft is None:
        return None
    try:
        table = draft.table()
    except BowlineError as error:
        st.error(literal(error))
        controls.show_for_unopened(draft, error)
        return None

    if table.problems or not page.shows_example:
        controls.show(draft, table)
    preview.show(draft, table)
    sketch = table.sketch
    if sketch and sketch.variants:
        controls.show_shares(draft, sketch)
    elif draft.choices.mix:
        st.button("Forget the shares that I typed", on_click=draft.forget_shares)
    _problems_and_notes(table)
    if sketch:
        _what_was_read(page, sketch, has_problems=bool(table.problems))
    return draft.instance()
