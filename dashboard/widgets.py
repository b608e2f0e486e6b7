"""Small pieces that several pages use."""

import re
import string
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine import number_lists
from engine.errors import BowlineError, OptionError
from engine.reporting import plotting, style
from engine.reporting.charts import Chart
from engine.store.database import StoreBusy

_START_OF_A_SYMBOL = re.compile(
    r"""
      :(?=[^\s\d])   # an emoji, a colour, or a link such as http://
    | @              # an e-mail address
    | www(?=\.)      # a link
    | -(?=[->])      # -- and ->
    | <(?=[-=])      # <- and <=
    | [>~](?==)      # >= and ~=
    """,
    re.VERBOSE,
)
_PUNCTUATION = re.compile(f"[{re.escape(string.punctuation)}]")


def literal(text: object) -> str:
    """Escape text so that Streamlit's Markdown shows it as it is.

    Links, emoji and arrows are recognised after escapes are removed, so a word joiner breaks those up.
    """
    broken_up = _START_OF_A_SYMBOL.sub("\\g<0>\N{WORD JOINER}", str(text))
    escaped = _PUNCTUATION.sub(r"\\\g<0>", broken_up)
    return escaped.replace("\n", "  \n")


def refusal(error: BowlineError, labels: Mapping[str, str]) -> str:
    """Say why something was not done. An option is called by the label of its field."""
    if isinstance(error, StoreBusy):
        return "Another program has the store open. Close it there, and try again."
    if isinstance(error, OptionError):
        return error.labelled(labels)
    return str(error)


def decimal_input(label: str, option: str, value: float, **more: Any) -> float | None:
    """Draw a field for a real-valued option. Return its number, or None after saying what is wrong with it.

    A browser's number field would drop a decimal comma, and read 0,2 as 2.
    """
    with st.container(gap="xsmall"):
        typed = st.text_input(label, f"{value:.10g}", **more)
        try:
            return number_lists.number_in(option, typed)
        except OptionError as error:
            st.error(literal(error.labelled({option: label})))
            return None


def chart(
    content: Chart | go.Figure,
    key: str,
    title: str = "",
    explanation: str | None = None,
    clickable: bool = False,
    on_click: Callable[[dict[str, Any]], None] | None = None,
) -> dict[str, Any] | None:
    """Draw a chart in a card, and return the point that was clicked, if any.

    `on_click` is called with that point before the page is drawn again.
    """

    def clicked() -> None:
        points = st.session_state[key].selection.points
        if points and on_click:
            on_click(points[0])

    figure = plotting.as_figure(content)
    with st.container(border=True):
        if title:
            st.markdown(f"**{title}**", help=explanation)
        if not (clickable or on_click):
            st.plotly_chart(figure, key=key, config=style.CONFIG)
            return None
        event = st.plotly_chart(
            figure, key=key, config=style.CONFIG, on_select=clicked, selection_mode="points"
        )
        return next(iter(event.selection.points), None)


def text_table(rows: Sequence[Mapping[str, object]]) -> None:
    """Draw a plain table from rows that map headings to values. No value is taken as Markdown."""
    st.table(
        pd.DataFrame([{name: literal(value) for name, value in row.items()} for row in rows]),
        hide_index=True,
        border="horizontal",
    )


def clickable_table(data: Any, key: str, **more: Any) -> int | None:
    """Draw a sortable table. Return the position in `data` of the row that was clicked, if any."""
    event = st.dataframe(
        data, key=key, hide_index=True, on_select="rerun", selection_mode="single-cell", **more
    )
    return next((row for row, _ in event.selection.cells), None)
