"""How a file is read, what is wrong with it, and the controls that put that right."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from dashboard.views.design import preview, sources
from dashboard.views.design.draft import Draft
from dashboard.widgets import literal
from engine import limits, number_lists, options
from engine.errors import BowlineError
from engine.instances.reading import BrokenListing
from engine.instances.tables.choices import File
from engine.instances.tables.table import Table
from engine.model import Instance
from engine.reporting import style, table_answer
from engine.reporting.precedence import precedence_graph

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
_MOST_LISTED = 12
_MOST_DRAWN = 2_000


def _bound(draft: Draft, name: str, value: object) -> dict[str, Any]:
    """The arguments that tie a widget to one of the choices. `value` is how the file is read now."""
    key = f"{name}_{draft.key}"
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: draft.choose(**{name: st.session_state[key]})}


def _choice(
    draft: Draft, name: str, label: str, names: Mapping[str, str], value: str | None, **more: Any
) -> None:
    st.selectbox(
        label,
        list(names),
        index=None,
        format_func=names.__getitem__,
        width=210,
        **_bound(draft, name, value),
        **more,
    )


def _encoding(draft: Draft) -> None:
    _choice(
        draft,
        "encoding",
        "Text encoding",
        {name: name for name in _ENCODINGS},
        draft.choices.encoding,
        placeholder="Detect",
    )


def _second_file(draft: Draft) -> None:
    key = f"second_{draft.key}"
    if second := draft.choices.precedences:
        st.button(literal(f"Leave {second.source} out"), on_click=lambda: draft.choose(precedences=None))
        return

    def keep() -> None:
        file = st.session_state[key]
        draft.choose(precedences=file and File(file.name, file.getvalue()))

    st.file_uploader(
        "Precedences in a second file",
        help="Pairs, a 0/1 matrix or a Graphviz graph.",
        key=key,
        on_change=keep,
        max_upload_size=limits.FILE_BYTES >> 20,
    )


def _controls(draft: Draft, table: Table) -> None:
    """Each is shown only where the table gives cause."""
    frame, timing, linking, choices = table.frame, table.roles.timing, table.roles.linking, draft.choices
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(sheets := draft.opened.sheets) > 1:
            names = {grid.sheet: grid.sheet + " (hidden)" * grid.hidden for grid in sheets}
            _choice(
                draft,
                "sheet",
                "Sheet",
                names,
                None if frame.rivals else frame.grid.sheet,
                placeholder="Choose",
            )
        last = frame.grid.rows[-1].number if frame.grid.rows else 0
        label = "Header column" if frame.grid.across else "Header row"
        st.number_input(
            label,
            0,
            last,
            help="0 if there are no headings.",
            width=130,
            **_bound(draft, "header_row", frame.header_row),
        )
        headed = next((column.unit for column in timing.columns if column.unit in options.UNITS), None)
        unit = headed or choices.unit or (table.sketch and table.sketch.unit)
        _choice(
            draft,
            "unit",
            "Times are in",
            options.UNITS,
            unit or None,
            placeholder="Choose a unit",
            disabled=bool(headed),
        )
        if len(timing.columns) > 1 or timing.times_are or choices.times_are:
            _choice(
                draft,
                "times_are",
                "The time columns are",
                _TIMES_ARE,
                choices.times_are or timing.times_are,
                placeholder="Choose",
            )
        if not linking.exists:
            _choice(
                draft,
                "order",
                "Without precedences, tasks",
                _ORDERS,
                choices.order or (None if table.problems else "listed"),
                placeholder="Choose",
            )
        if linking.links and not linking.links.directed:
            _choice(
                draft,
                "direction",
                "Of a pair, the earlier is",
                _DIRECTIONS,
                choices.direction,
                placeholder="As listed",
            )
        with st.popover("More"):
            _choice(draft, "tasks_run", "Tasks run", _TASKS_RUN, "across" if frame.grid.across else "down")
            if len(timing.columns) == 1 and not (timing.times_are or choices.times_are):
                st.button(
                    "Read the times as stopwatch readings",
                    on_click=lambda: draft.choose(times_are="readings"),
                )
            if not sheets:
                _encoding(draft)
            _second_file(draft)


def _mix(draft: Draft, instance: Instance) -> None:
    """A share that is no number is refused, and its field goes back to the share in force."""
    shown = dict(draft.choices.mix)
    keys = {variant.name: f"share_{n}_{draft.key}" for n, variant in enumerate(instance.variants)}

    def changed() -> None:
        try:
            shares = {
                name: number_lists.number_in("share", st.session_state[key]) for name, key in keys.items()
            }
        except BowlineError as error:
            st.session_state.refused_share = f"A {error}"
        else:
            draft.choose(mix=tuple(shares.items()))

    with st.container(horizontal=True):
        for variant in instance.variants:
            share = shown.get(variant.name, round(100 * variant.share, 2))
            st.session_state[keys[variant.name]] = f"{share:.10g}"
            st.text_input(
                literal(f"Share of {variant.name}"),
                help="At any scale: percent, or the demand for each.",
                width=170,
                key=keys[variant.name],
                on_change=changed,
            )
    if refused := st.session_state.pop("refused_share", None):
        st.error(literal(refused))


def _findings(table: Table) -> None:
    for show, findings in (
        (st.error, [table.located(each) for each in table.problems]),
        (st.info, table.notes),
    ):
        texts = list(dict.fromkeys(each.text[:1].upper() + each.text[1:] for each in findings))
        more = [f"And {len(texts) - _MOST_LISTED:,} more."] * (len(texts) > _MOST_LISTED and show == st.error)
        if texts:
            show(literal("\n".join(texts[:_MOST_LISTED] + more if more else texts)))


def _unopened(draft: Draft, error: BowlineError) -> None:
    st.error(literal(error))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _encoding(draft)
        if draft.choices.precedences:
            st.button("Leave the second file out", on_click=lambda: draft.choose(precedences=None))
        elif isinstance(error, BrokenListing):
            st.button("Open it as a table", on_click=lambda: draft.choose(header_row=0))


def show() -> Instance | None:
    if not (draft := sources.show()):
        return None
    try:
        table = draft.table()
    except BowlineError as error:
        _unopened(draft, error)
        return None
    if not sources.is_example() or table.problems:
        _controls(draft, table)
    preview.show(draft, table)
    if (sketch := table.sketch) and sketch.variants:
        _mix(draft, sketch)
    elif draft.choices.mix:
        st.button("Forget the shares that I typed", on_click=lambda: draft.choose(mix=()))
    _findings(table)
    if sketch:
        st.markdown(
            literal(table_answer.summary(sketch) + " What is marked will change that." * bool(table.problems))
        )
        if len(sketch.precedence) <= _MOST_DRAWN:
            with st.expander("Precedence graph", expanded=not sources.is_example()):
                st.plotly_chart(precedence_graph(sketch, None), key="design_graph", config=style.CONFIG)
    return draft.instance()
