"""The parts of a design that are a click away from its first answer. Each is worked out when it is opened."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import streamlit as st

from dashboard import navigation, widgets
from dashboard.components import player
from dashboard.state.working import Working
from dashboard.widgets import chart, literal
from engine.designing.result import Design
from engine.model import Layout
from engine.reporting import line_figures
from engine.reporting.design import animation, answer, compare, figures, tables, topics
from engine.reporting.design.topic import Presentation, Topic
from engine.reporting.precedence import precedence_graph
from engine.reporting.station_labels import station_labels


class _Part(NamedTuple):
    """One choice in the row under the board."""

    title: str
    draw: Callable[[Working], None]


def _curve(working: Working, topic_name: str, presentation: Presentation) -> None:
    """Draw a topic's curve, on which a click keeps that point's line."""
    layouts = list(presentation.lines.values())
    version = working.version
    key = f"design_{topic_name}"

    def clicked(point: dict[str, Any]) -> None:
        working.click_point(layouts[point["point_index"]], drawn_version=version)

    with st.container(key=key):
        chart(presentation.charts[0], f"{key}_{version}", on_click=clicked)


def _step_list(working: Working, topic_name: str, steps: Mapping[str, Layout]) -> None:
    """Draw a curve's steps as buttons, with that of the line in view selected."""
    in_view = working.layout
    version = working.steps_version(topic_name)
    key = f"design_{topic_name}_step_{working.design_id}_{version}"

    def picked() -> None:
        # A click on the selected step leaves the widget with no value.
        layout = steps.get(st.session_state.get(key, ""), in_view)
        working.pick_step(topic_name, layout, drawn_version=version)

    st.session_state[key] = next((label for label, layout in steps.items() if layout == in_view), None)
    st.pills("Click a point, or choose here, to keep that line", list(steps), key=key, on_change=picked)


def _changes_table(design: Design) -> None:
    if changes := tables.change_rows(design):
        st.markdown(f"**{tables.changes_title(design)}**")
        widgets.text_table(changes)


def _topic(topic: Topic[Any], working: Working) -> None:
    with st.spinner("Working it out"):
        design = working.ask(topic.question)
    presentation = topic.presentation(design)
    st.markdown(literal(" ".join(presentation.sentences)), help=topic.method)
    if presentation.lines:
        _curve(working, topic.name, presentation)
        _step_list(working, topic.name, presentation.lines)
    else:
        columns = st.columns(len(presentation.charts))
        for position, figure in enumerate(presentation.charts):
            with columns[position]:
                chart(figure, f"design_{topic.name}_{position}")
    if presentation.lists_changes:
        _changes_table(design)


def _animation(working: Working) -> None:
    with st.container(border=True):
        player(key="design_animation", data=animation.data(working.design) | {"autoplay": True})
    st.caption(animation.CAPTION)


def _comparison(working: Working) -> None:
    design = working.design
    st.markdown(literal(" ".join(compare.sentences(design))))
    widgets.text_table(tables.comparison(design))
    chart(figures.output(design), "design_output", title="Real output")
    st.markdown(
        "**With fixed times**",
        help="Line efficiency is the work in an item over the people times the heaviest load, and balance "
        "delay is the rest. The smoothness index is the root of the sum of everyone's squared idle time.",
    )
    widgets.text_table(tables.fixed_time_figures(design))
    st.caption(literal(answer.assumptions(design)))


def _stations(working: Working) -> None:
    design = working.design
    kept_name = design.kept_name
    with st.container(horizontal=True, vertical_alignment="bottom"):
        line_name = st.segmented_control(
            "Stations of",
            list(compare.shown_lines(design)),
            default=kept_name,
            required=True,
            format_func=compare.NAMES.__getitem__,
        )
        by_variant = False
        if design.instance.variants:
            by_variant = st.toggle("Loads by variant", value=True)
    line = design.lines[line_name or kept_name]
    labels = station_labels(design.instance, line.layout)

    left, right = st.columns(2)
    with left:
        chart(figures.loads(design, line, 350, by_variant), "design_loads", title="Loads")
    with right:
        chart(
            line_figures.station_shares(line.shares, 330, line.down, labels),
            "design_shares",
            title="Busy, blocked, starved and down" if any(line.down) else "Busy, blocked and starved",
            explanation="Blocked: finished, with no room downstream. Starved: nothing to work on.",
        )
    widgets.text_table(tables.station_rows(design, line))
    if machines := tables.machine_rows(design):
        st.markdown("**Machines**", help="Each workplace has one of every kind that its tasks use.")
        widgets.text_table(machines)
    precedences = precedence_graph(design.instance, line.layout, labels)
    chart(precedences, "design_precedences", title="Precedences, by station")
    _changes_table(design)


def _parts_of(design: Design) -> dict[str, _Part]:
    """Return the parts that apply to a design, by their names in the address."""
    parts = {}
    for topic in topics.shown_for(design):
        parts[topic.name] = _Part(topic.title, functools.partial(_topic, topic))
    parts["run"] = _Part("See it run", _animation)
    parts["stations"] = _Part("Stations", _stations)
    parts["compare"] = _Part("Compare", _comparison)
    return parts


def show(working: Working) -> None:
    """Draw the row of parts, and under it the part that the address names."""
    parts = _parts_of(working.design)
    opened = navigation.chosen_one("view", list(parts))
    st.segmented_control(
        "More about this line",
        list(parts),
        format_func=lambda name: parts[name].title,
        label_visibility="collapsed",
        **navigation.bound("view", opened),
    )
    if opened:
        parts[opened].draw(working)
