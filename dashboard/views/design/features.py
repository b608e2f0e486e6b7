"""The fields for what a real line has beyond a plain one. Each shows if the table or the user asks for it."""

from dataclasses import replace

import streamlit as st

from dashboard.state.request import Aim, Extra, FeatureFields, extras_for
from dashboard.views.design.fields import remembered
from engine import limits
from engine.model import Instance, conditions
from engine.model.sequence import Random

LABELS = {
    "sequence": "Sequence",
    "max machines": "Kinds of machine at a station",
    "machines": "Machines on the whole line",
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
    in_table = [Extra.STOPPAGES.value] if instance.workplace_stoppage else []
    wanted = st.pills(
        "Also allow for",
        offered,
        default=in_table,
        selection_mode="multi",
        **remembered(f"features_{offered}_{in_table}"),
    )
    return [Extra(label) for label in wanted]


def _sequence_fields(instance: Instance) -> str | None:
    """Return "level", "random" or the typed names, or None to let the search choose a sequence."""
    kinds = list(_SEQUENCES)
    if instance.today and isinstance(instance.today.sequence, Random):
        kinds = ["random", "level", "given"]  # A design that is told no sequence would keep the random one.
    kind = st.selectbox(
        "Launch sequence",
        kinds,
        format_func=_SEQUENCES.__getitem__,
        help="The order in which the variants start down the line. Level spreads each evenly.",
        width=_FIELD_WIDTH,
        **remembered(f"sequence_{kinds[0]}"),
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
    memory = remembered(f"machines_{instance.rules.max_machines}", instance)
    # Only a field whose `value` is None can be emptied, so the table's limit goes in through its state.
    if instance.rules.max_machines:
        st.session_state.setdefault(memory["key"], instance.rules.max_machines)
    return st.number_input(
        LABELS["max machines"],
        min_value=1,
        max_value=limits.MACHINES,
        value=None,
        placeholder="Any number",
        help="A station may have at most this many kinds, from the table's machine column.",
        width=_FIELD_WIDTH,
        **memory,
    )


def _caps_field(instance: Instance) -> str | None:
    in_table = conditions.machine_caps_text(instance)
    typed = st.text_input(
        LABELS["machines"],
        value=in_table,
        placeholder=f"Any, or as {instance.machine_kinds[0]}=2",
        help="The most of each kind, with commas between the kinds. Each workplace needs its own.",
        width=300,
        **remembered(f"caps_{in_table}", instance),
    )
    return typed.strip() or None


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


def _stoppage_fields(instance: Instance) -> tuple[str, str]:
    """Return the typed time between stoppages, and the typed repair time."""
    default_mtbf = "4h"
    default_mttr = "5min"
    if stoppage := instance.workplace_stoppage:
        default_mtbf = conditions.duration_text(stoppage.mtbf, instance.unit)
        default_mttr = conditions.duration_text(stoppage.mttr, instance.unit)
    with st.container(horizontal=True, width="content"):
        mtbf = st.text_input(
            LABELS["mtbf"],
            value=default_mtbf,
            help="The mean working time between two stoppages of a workplace, such as 4h or 90min.",
            width=_FIELD_WIDTH,
            **remembered(f"mtbf_{default_mtbf}"),
        )
        mttr = st.text_input(
            LABELS["mttr"],
            value=default_mttr,
            help="The mean repair time.",
            width=120,
            **remembered(f"mttr_{default_mttr}"),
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
            fields = replace(fields, max_machines=_machines_field(instance), machines=_caps_field(instance))
        if Extra.PARALLEL in extras:
            fields = replace(fields, max_parallel=_parallel_field())
        if Extra.MOVES in extras:
            fields = replace(fields, max_moves=_moves_field())
        if Extra.STOPPAGES in extras:
            mtbf, mttr = _stoppage_fields(instance)
            fields = replace(fields, mtbf=mtbf, mttr=mttr)
    return fields
