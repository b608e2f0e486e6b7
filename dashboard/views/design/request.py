"""What the line must do."""

import functools
from typing import Any

import streamlit as st

from dashboard import actions
from dashboard.views.design import features, searching
from dashboard.widgets import decimal_input
from engine import options
from engine.model import Instance

_TIME_LIMIT, _LONGEST = 30.0, 600.0
LABELS = features.LABELS | {
    "stations": "Number of stations",
    "operators": "People",
    "demand": "Items wanted a shift",
    "buffer budget": "Buffer places to spend",
}
"""The labels of the fields that only the search checks, by the engine's name for their option."""


def show(instance: Instance) -> None:
    def kept(name: str, per_table: bool = False) -> dict[str, Any]:
        return {"key": f"design_{name}_{instance.name * per_table}", "persist_state": "session"}

    asked: dict[str, Any] = {}
    work, shortest, unit = instance.total_time, max(map(min, instance.times)), instance.unit or "s"
    length = instance.length or max(2, round(work / (instance.cycle_time or 3 * shortest)))
    goal, amount, shift = st.columns(4)[:3]
    aims = ["A station count", "A takt time", "A demand", *["A number of people"] * (not instance.workers)]
    doubled = instance.today and instance.today.operators
    aim = goal.selectbox(
        "Design for", aims, len(aims) - 1 if doubled else 0, **kept(f"goal_{len(aims)}_{bool(doubled)}")
    )
    with shift:
        asked["shift_hours"] = decimal_input(
            "Hours in a shift", "shift hours", options.SHIFT_HOURS, **kept("shift")
        )
    people = sum(doubled) if doubled else length
    takt = instance.cycle_time or float(f"{max(shortest * (not doubled), 1.1 * work / people):.3g}")
    if aim == "A station count":
        asked["stations"] = amount.number_input(
            LABELS["stations"],
            value=length,
            disabled=bool(instance.workers),
            **kept(f"stations_{length}", True),
        )
    elif aim == "A number of people":
        asked["operators"] = amount.number_input(
            LABELS["operators"], value=people, **kept(f"people_{people}", True)
        )
    elif aim == "A takt time":
        with amount:
            label = f"Takt ({options.UNITS[unit]} an item)"
            asked["cycle_time"] = decimal_input(label, "cycle time", takt, **kept("takt", True))
    else:
        usual = max(1, int(options.SHIFT_HOURS * 3600 / options.SECONDS_PER_UNIT[unit] / takt))
        asked["demand"] = amount.number_input(LABELS["demand"], value=usual, **kept("demand", True))
    places = sum(instance.today.buffers) if instance.today else 0
    cv, distribution, budget, limit = st.columns(4)
    with cv:
        asked["cv"] = decimal_input(
            "Variability of a task",
            "cv",
            options.CV,
            help="Standard deviation over mean (cv), for tasks that have none of their own.",
            **kept("cv"),
        )
    asked["distribution"] = distribution.selectbox(
        "Distribution",
        options.DISTRIBUTIONS,
        help="Lognormal and gamma suit manual work with occasional long delays.",
        **kept("distribution"),
    )
    asked["buffer_budget"] = budget.number_input(
        LABELS["buffer budget"],
        value=places,
        help="Places between stations where an item can wait.",
        **kept(f"budget_{places}"),
    )
    with limit:
        seconds = decimal_input("Search at most (seconds)", "time limit", _TIME_LIMIT, **kept("limit"))
        if seconds and seconds > _LONGEST:
            st.error(f"A search in the dashboard may take at most {_LONGEST:g} seconds.")
            seconds = None
    asked["time_limit"] = seconds
    is_valid = None not in asked.values()
    asked |= features.show(instance, "stations" in asked, kept)
    if not instance.unit:
        st.warning(
            "The table names no unit. Choose one under **Times are in**, or its times are taken as seconds."
        )
    start = functools.partial(searching.start, instance, asked)
    actions.button(
        "Find the best line", "find_line", start if is_valid else actions.ask_for_corrections, type="primary"
    )
