"""The fields for what a real line has beyond a plain one. Each shows if the table or the user asks for it."""

from dataclasses import replace

import streamlit as st

from dashboard.state.request import Aim, Extra, FeatureFields, extras_for
from dashboard.views.design.fields import remembered
from engine import limits
from engine.model import Instance

LABELS = {
    "sequence": "Sequence",
    "max machines": "Kinds of machine at a station",
    "max parallel": "Most workplaces at a station",
    "max moves": "Most tasks moved",
    "mtbf": "A workplace stops every",
    "mttr": "For about",
}
"""Each field's label, by the engine's name for its option."""

_SEQUENCES = {"best": "The best that is found", "level": "Level", "random": "Random", "given": "As I type it"}
_FIELD_WIDTH = 220


def _extras_field(instance: Instance, aim: Aim) -> list[Extra]:
    offered = [extra.value for extra in extras_for(instance, aim)]
    wanted = st.pills("Also allow for", offered, selection_mode="multi", **remembered(f"features_{offered}"))
    return [Extra(label) for label in wanted]


def _sequence_fields(instance: Instance) -> str | None:
    """Return "level", "random" or the typed names, or None to let the search choose a sequence."""
    kind = st.selectbox(
        "Launch sequence",
        list(_SEQUENCES),
        format_func=_SEQUENCES.__getitem__,
        help="The order in which the variants start down the line. Level spreads each evenly.",
        width=_FIELD_WIDTH,
        **remembered("sequence"),
    )
    if kind == "best":
        return None
    if kind != "given":
        return kind
    return st.text_input(
        LABELS["sequence"],
        value=", ".join(variant.name for variant in instance.variants),
        help="It repeats.",
        width=300,
        **remembered("launches", instance),
    )


def _machines_field(instance: Instance) -> int | None:
    return st.number_input(
        LABELS["max machines"],
        min_value=1,
        max_value=limits.MACHINES,
        value=None,
        placeholder="Any number",
        help="A station may have at most this many kinds, from the table's machine column.",
        width=_FIELD_WIDTH,
        **remembered("machines", instance),
    )


def _parallel_field() -> int | None:
    return st.number_input(
        LABELS["max parallel"],
        min_value=1,
        max_value=limits.WORKPLACES,
        value=None,
        placeholder="As needed",
        help="Identical workplaces, each doing all of the station's tasks on its own item.",
        width=_FIELD_WIDTH,
        **remembered("parallel"),
    )


def _moves_field() -> int:
    return st.number_input(
        LABELS["max moves"],
        min_value=0,
        max_value=limits.TASKS,
        value=3,
        help="At most this many tasks may move away from today's station.",
        width=_FIELD_WIDTH,
        **remembered("moves"),
    )


def _stoppage_fields() -> tuple[str, str]:
    """Return the typed time between stoppages, and the typed repair time."""
    with st.container(horizontal=True, width="content"):
        mtbf = st.text_input(
            LABELS["mtbf"],
            value="4h",
            help="The mean working time between two stoppages of a workplace, such as 4h or 90min.",
            width=_FIELD_WIDTH,
            **remembered("mtbf"),
        )
        mttr = st.text_input(
            LABELS["mttr"], value="5min", help="The mean repair time.", width=120, **remembered("mttr")
        )
    return mtbf, mttr


def show(instance: Instance, aim: Aim) -> FeatureFields:
    """Draw the fields that apply, and return their values."""
    extras = _extras_field(instance, aim)
    fields = FeatureFields()
    if not (extras or instance.variants or instance.machine_kinds):
        return fields
    with st.container(horizontal=True):
        if instance.variants:
            fields = replace(fields, sequence=_sequence_fields(instance))
        if instance.machine_kinds:
            fields = replace(fields, max_machines=_machines_field(instance))
        if Extra.PARALLEL in extras:
            fields = replace(fields, max_parallel=_parallel_field())
        if Extra.MOVES in extras:
            fields = replace(fields, max_moves=_moves_field())
        if Extra.STOPPAGES in extras:
            mtbf, mttr = _stoppage_fields()
            fields = replace(fields, mtbf=mtbf, mttr=mttr)
    return fields
