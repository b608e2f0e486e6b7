"""All that is a click away from a design's first answer. A part is worked out only when it is opened."""

import functools
from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard import navigation, widgets
from dashboard.components import film
from dashboard.views.design.working import Working
from dashboard.widgets import chart, literal
from engine.model import Layout
from engine.reporting import line_figures, words
from engine.reporting.design import answer, digits, figures, tables, topics, watching
from engine.reporting.precedence import precedence_graph


def _offered(working: Working, topic: str) -> dict[str, Layout]:
    """The lines on a topic's curve, in its order."""
    design = working.design
    if topic == "moves":
        return {
            f"{words.counted(s.moves, 'move')}, {digits.gain(s.gain)}": s.layout for s in design.move_curve
        }
    steps = design.buffer_curve if topic == "buffers" else ()
    return {words.counted(sum(step.buffers), "place"): step.layout for step in steps if step.layout}


def _steps(working: Working, offered: dict[str, Layout], name: str) -> None:
    """Any other change of the line makes a new widget, and the old one is no longer heeded. Its value can
    come back from a browser that is still redrawing, and would pass for a choice."""
    state, kept = st.session_state, working.design.kept.layout

    def current() -> str:
        return f"{name}_{working.changes - state.setdefault(name, 0)}"

    def picked(key: str) -> None:
        if key == current():
            state[name] += 1
            working.keep(offered.get(state[key], kept))

    state[key := current()] = next((label for label, layout in offered.items() if layout == kept), None)
    label = "Click a point, or choose here, to keep that line"
    st.pills(label, list(offered), key=key, on_change=picked, args=(key,))


def _topic(name: str, topic: topics.Topic, working: Working) -> None:
    design, key = working.design, f"design_{name}"
    with st.spinner("Working it out"):
        said, offered = topic.sentences(design), _offered(working, name)
    st.markdown(literal(" ".join(said)), help=topic.method)
    if not offered:
        for n, (column, draw) in enumerate(zip(st.columns(len(topic.charts)), topic.charts, strict=True)):
            with column:
                chart(draw(design), f"{key}_{n}")
        return
    lines, drawn = list(offered.values()), working.changes

    def clicked(point: dict[str, Any]) -> None:
        if working.changes == drawn:  # As in `_steps`.
            working.keep(lines[point["point_index"]])

    with st.container(key=key):
        chart(topic.charts[0](design), f"{key}_{drawn}", on_click=clicked)
    _steps(working, offered, f"{key}_step")
    if name == "moves":
        _changes(working)


def _changes(working: Working) -> None:
    if moves := tables.move_rows(working.design):
        st.markdown(f"**{tables.moves_title(working.design)}**")
        widgets.text_table(moves)


def _watch(working: Working) -> None:
    with st.container(border=True):
        film(key="design_film", data=watching.data(working.design) | {"autoplay": True})
    st.caption(watching.CAPTION)


def _compare(working: Working) -> None:
    design = working.design
    st.markdown(literal(" ".join(answer.sentences(design))))
    widgets.text_table(tables.comparison(design))
    chart(figures.output(design), "design_output", "Real output")
    st.markdown(
        "**With fixed times**",
        help="Line efficiency is the work in an item over the people times the heaviest load, and balance "
        "delay is the rest. The smoothness index is the root of the sum of everyone's squared idle time.",
    )
    widgets.text_table(tables.fixed_time_figures(design))
    st.caption(literal(answer.assumptions(design)))


def _stations(working: Working) -> None:
    design, kept = working.design, answer.kept_name(working.design)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.segmented_control(
            "Stations of",
            list(design.lines),
            default=kept,
            required=True,
            format_func=answer.NAMES.__getitem__,
        )
        by_variant = bool(design.instance.variants) and st.toggle("Loads by variant", value=True)
    line = design.lines[name or kept]
    left, right = st.columns(2)
    with left:
        chart(figures.loads(design, line, 350, by_variant), "design_loads", "Loads")
    with right:
        chart(
            line_figures.station_shares(line.shares, 330, line.down),
            "design_shares",
            "Busy, blocked, starved and down" if any(line.down) else "Busy, blocked and starved",
            "Blocked: finished, with no room downstream. Starved: nothing to work on.",
        )
    widgets.text_table(tables.station_rows(design, line))
    chart(precedence_graph(design.instance, line.layout), "design_precedences", "Precedences, by station")
    _changes(working)


def show(working: Working) -> None:
    parts: dict[str, tuple[str, Callable[[Working], None]]] = {
        name: (topic.title, functools.partial(_topic, name, topic))
        for name, topic in topics.of(working.design).items()
    }
    parts |= {
        "run": ("See it run", _watch),
        "stations": ("Stations", _stations),
        "compare": ("Compare", _compare),
    }
    opened = next(iter(navigation.chosen("view", list(parts), "view")), None)
    st.segmented_control(
        "More about this line",
        list(parts),
        format_func=lambda name: parts[name][0],
        label_visibility="collapsed",
        **navigation.bound("view", opened),
    )
    if opened:
        parts[opened][1](working)
