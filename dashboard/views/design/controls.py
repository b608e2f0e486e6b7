"""The controls with which the user corrects how a file is read."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from dashboard.state.draft import Draft
from dashboard.views.design.sources import UPLOAD_MEGABYTES
from dashboard.widgets import literal
from engine import options
from engine.errors import BowlineError
from engine.instances.reading import BrokenListing
from engine.instances.tables.choices import File
from engine.instances.tables.table import Table
from engine.model import Instance

_ENCODINGS = (
    "utf-8",
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "cp850",
    "cp932",
    "cp949",
    "cp950",
    "gbk",
    "mac-roman",
)
_TIMES_ARE = {
    "workers": "Different workers",
    "variants": "Product variants",
    "readings": "Stopwatch readings",
}
_ORDERS = {"listed": "Keep their listed order", "free": "May go in any order"}
_DIRECTIONS = {"forward": "The first, or the row", "backward": "The second, or the column"}
_TASKS_RUN = {"down": "Down the rows", "across": "Across the columns"}


def _bound(key: str, value: object, choose: Callable[[Any], None]) -> dict[str, Any]:
    """Return the arguments that make a widget show `value`, and pass its user's choice to `choose`."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: choose(st.session_state[key])}


def _dropdown(
    label: str,
    names: Mapping[str, str],
    *,
    key: str,
    value: str | None,
    choose: Callable[[str | None], None],
    **look: Any,
) -> None:
    """Draw a list of choices that can be left empty. `names` has the text to show for each."""
    st.selectbox(
        label,
        list(names),
        index=None,
        format_func=names.__getitem__,
        width=210,
        **_bound(key, value, choose),
        **look,
    )


def _sheet(draft: Draft, table: Table) -> None:
    sheets = draft.opened().sheets
    if len(sheets) <= 1:
        return
    _dropdown(
        "Sheet",
        {grid.sheet: f"{grid.sheet} (hidden)" if grid.hidden else grid.sheet for grid in sheets},
        key=f"sheet_{draft.key}",
        value=None if table.frame.rivals else table.frame.grid.sheet,
        choose=draft.choose_sheet,
        placeholder="Choose",
    )


def _header_row(draft: Draft, table: Table) -> None:
    grid = table.frame.grid
    st.number_input(
        "Header column" if grid.across else "Header row",
        min_value=0,
        max_value=grid.rows[-1].number if grid.rows else 0,
        help="0 if there are no headings.",
        width=130,
        **_bound(f"header_row_{draft.key}", table.frame.header_row, draft.choose_header_row),
    )


def _unit(draft: Draft, table: Table) -> None:
    """Draw the times' unit. One that a heading names cannot be changed."""
    time_columns = table.roles.timing.columns
    in_heading = next((column.unit for column in time_columns if column.unit in options.UNITS), None)
    unit = in_heading or draft.choices.unit
    if not unit and table.sketch:
        unit = table.sketch.unit
    _dropdown(
        "Times are in",
        options.UNITS,
        key=f"unit_{draft.key}",
        value=unit or None,
        choose=draft.choose_unit,
        placeholder="Choose a unit",
        disabled=bool(in_heading),
    )


def _what_times_are(draft: Draft, table: Table) -> str | None:
    return draft.choices.times_are or table.roles.timing.times_are


def _times_are(draft: Draft, table: Table) -> None:
    times_are = _what_times_are(draft, table)
    if times_are or len(table.roles.timing.columns) > 1:
        _dropdown(
            "The time columns are",
            _TIMES_ARE,
            key=f"times_are_{draft.key}",
            value=times_are,
            choose=draft.choose_times_are,
            placeholder="Choose",
        )


def _order(draft: Draft, table: Table) -> None:
    if table.roles.linking.exists:
        return
    order = draft.choices.order
    if not order and not table.problems:
        order = "listed"
    _dropdown(
        "Without precedences, tasks",
        _ORDERS,
        key=f"order_{draft.key}",
        value=order,
        choose=draft.choose_order,
        placeholder="Choose",
    )


def _direction(draft: Draft, table: Table) -> None:
    links = table.roles.linking.links
    if links and not links.directed:
        _dropdown(
            "Of a pair, the earlier is",
            _DIRECTIONS,
            key=f"direction_{draft.key}",
            value=draft.choices.direction,
            choose=draft.choose_direction,
            placeholder="As listed",
        )


def _encoding(draft: Draft) -> None:
    _dropdown(
        "Text encoding",
        {name: name for name in _ENCODINGS},
        key=f"encoding_{draft.key}",
        value=draft.choices.encoding,
        choose=draft.choose_encoding,
        placeholder="Detect",
    )


def _second_file(draft: Draft) -> None:
    second = draft.choices.precedences
    if second:
        st.button(literal(f"Leave {second.source} out"), on_click=draft.choose_second_file, args=(None,))
        return
    key = f"second_{draft.key}"

    def uploaded() -> None:
        upload = st.session_state[key]
        draft.choose_second_file(File(upload.name, upload.getvalue()) if upload else None)

    st.file_uploader(
        "Precedences in a second file",
        help="Pairs, a 0/1 matrix or a Graphviz graph.",
        key=key,
        on_change=uploaded,
        max_upload_size=UPLOAD_MEGABYTES,
    )


def _rarely_needed(draft: Draft, table: Table) -> None:
    _dropdown(
        "Tasks run",
        _TASKS_RUN,
        key=f"tasks_run_{draft.key}",
        value="across" if table.frame.grid.across else "down",
        choose=draft.choose_tasks_run,
    )
    if len(table.roles.timing.columns) == 1 and not _what_times_are(draft, table):
        st.button("Read the times as stopwatch readings", on_click=draft.choose_times_are, args=("readings",))
    if not draft.opened().sheets:  # Only a text file has an encoding.
        _encoding(draft)
    _second_file(draft)


def show(draft: Draft, table: Table) -> None:
    """Draw the row of controls above a table. Each shows only where the table gives cause."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _sheet(draft, table)
        _header_row(draft, table)
        _unit(draft, table)
        _times_are(draft, table)
        _order(draft, table)
        _direction(draft, table)
        with st.popover("More"):
            _rarely_needed(draft, table)


def show_for_unopened(draft: Draft, error: BowlineError) -> None:
    """Draw the few controls that may help with a file that could not be opened."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _encoding(draft)
        if draft.choices.precedences:
            st.button("Leave the second file out", on_click=draft.choose_second_file, args=(None,))
        elif isinstance(error, BrokenListing):
            st.button("Open it as a table", on_click=draft.choose_header_row, args=(0,))


def show_shares(draft: Draft, instance: Instance) -> None:
    """Draw a field for each variant's share. After a refusal the fields go back to the shares in force."""
    keys = {variant.name: f"share_{n}_{draft.key}" for n, variant in enumerate(instance.variants)}

    def typed() -> None:
        draft.type_shares({name: st.session_state[key] for name, key in keys.items()})

    with st.container(horizontal=True):
        for variant in instance.variants:
            key = keys[variant.name]
            st.session_state[key] = f"{draft.share_of(variant):.10g}"
            st.text_input(
                literal(f"Share of {variant.name}"),
                help="At any scale: percent, or the demand for each.",
                width=170,
                key=key,
                on_change=typed,
            )
    if refusal := draft.take_share_refusal():
        st.error(literal(refusal))
