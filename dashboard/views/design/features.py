"""The controls for what a real line has beyond a plain one. Each shows if the table has it or the user
asks."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from engine import limits
from engine.model import Instance

Kept = Callable[..., dict[str, Any]]
"""The arguments that let a widget keep its value, given its name."""

LABELS = {
    "sequence": "Sequence",
    "max machines": "Kinds of machine at a station",
    "max parallel": "Most workplaces at a station",
    "max moves": "Most tasks moved",
    "mtbf": "A workplace stops every",
    "mttr": "For about",
}
_SEQUENCES = {"best": "The best that is found", "level": "Level", "random": "Random", "given": "As I type it"}
_STOPPAGES, _PARALLEL, _MOVES = "Stoppages", "Parallel workplaces", "A limit on moves"


def _sequence(instance: Instance, kept: Kept) -> dict[str, Any]:
    kind = st.selectbox(
        "Launch sequence",
        list(_SEQUENCES),
        format_func=_SEQUENCES.__getitem__,
        help="The order in which the variants start down the line. Level spreads each evenly.",
        width=220,
        **kept("sequence"),
    )
    if kind != "given":
        return {"sequence": None if kind == "best" else kind}
    names = ", ".join(variant.name for variant in instance.variants)
    return {
        "sequence": st.text_input(
            LABELS["sequence"], names, help="It repeats.", width=300, **kept("launches", True)
        )
    }


def _count(label: str, most: int, placeholder: str, explanation: str, kept: dict[str, Any]) -> int | None:
    return st.number_input(label, 1, most, None, placeholder=placeholder, help=explanation, width=220, **kept)


def show(instance: Instance, one_at_each: bool, kept: Kept) -> dict[str, Any]:
    """The arguments of `design`. With `one_at_each`, the goal leaves no room for parallel workplaces."""
    offered = [_STOPPAGES] + [_PARALLEL] * (not (one_at_each or instance.workers))
    offered += [_MOVES] * bool(instance.today)
    wanted = st.pills("Also allow for", offered, selection_mode="multi", **kept(f"features_{offered}"))
    asked: dict[str, Any] = {}
    if not (wanted or instance.variants or instance.machines):
        return asked
    with st.container(horizontal=True):
        if instance.variants:
            asked |= _sequence(instance, kept)
        if instance.machines:
            explanation = "A station may have at most this many kinds, from the table's machine column."
            asked["max_machines"] = _count(
                LABELS["max machines"],
                limits.MACHINES,
                "Any number",
                explanation,
                kept("machines", True),
            )
        if _PARALLEL in wanted:
            explanation = "Identical workplaces, each doing all of the station's tasks on its own item."
            asked["max_parallel"] = _count(
                LABELS["max parallel"], limits.WORKPLACES, "As needed", explanation, kept("parallel")
            )
        if _MOVES in wanted:
            explanation = "So many tasks may end at another station than today's."
            asked["max_moves"] = st.number_input(
                LABELS["max moves"], 0, limits.TASKS, 3, help=explanation, width=220, **kept("moves")
            )
        if _STOPPAGES in wanted:
            explanation = "The mean working time between two stoppages of a workplace, such as 4h or 90min."
            pair = st.container(horizontal=True, width="content")
            asked["mtbf"] = pair.text_input(LABELS["mtbf"], "4h", help=explanation, width=220, **kept("mtbf"))
            asked["mttr"] = pair.text_input(
                LABELS["mttr"], "5min", help="The mean repair time.", width=120, **kept("mttr")
            )
    return asked
