"""The form that says what the line must do, and the button that starts the search."""

import functools

import streamlit as st

from dashboard import actions
from dashboard.state.request import (
    DEFAULT_SEARCH_SECONDS,
    MOST_SEARCH_SECONDS,
    Aim,
    FormDefaults,
    RequestForm,
    defaults_for,
    without_settings,
)
from dashboard.views.design import features, searching
from dashboard.views.design.fields import remembered
from dashboard.widgets import decimal_input
from engine import options
from engine.model import Instance
from engine.model.distributions import DISTRIBUTION_NAMES

LABELS = features.LABELS | {
    "stations": "Number of stations",
    "operators": "People",
    "demand": "Items wanted a shift",
    "buffer budget": "Buffer places to spend",
}
"""The labels of the fields that only the search checks, by the engine's name for their option."""


def _aim_field(defaults: FormDefaults) -> Aim:
    label = st.selectbox(
        "Design for",
        [aim.value for aim in defaults.aims],
        index=defaults.aims.index(defaults.aim),
        **remembered(f"goal_{len(defaults.aims)}_{defaults.has_parallel_today}"),
    )
    return Aim(label)


def _amount_field(instance: Instance, aim: Aim, defaults: FormDefaults) -> float | None:
    """Draw the field for the number that goes with the aim."""
    match aim:
        case Aim.STATIONS:
            return st.number_input(
                LABELS["stations"],
                value=defaults.stations,
                disabled=bool(instance.workers),  # A mixed crew has one station for each worker.
                **remembered(f"stations_{defaults.stations}", instance),
            )
        case Aim.PEOPLE:
            return st.number_input(
                LABELS["operators"],
                value=defaults.people,
                **remembered(f"people_{defaults.people}", instance),
            )
        case Aim.TAKT:
            label = f"Takt ({options.UNITS[defaults.unit]} an item)"
            return decimal_input(label, "cycle time", defaults.takt, **remembered("takt", instance))
        case Aim.DEMAND:
            return st.number_input(LABELS["demand"], value=defaults.demand, **remembered("demand", instance))


def _time_limit_field() -> float | None:
    seconds = decimal_input(
        "Search at most (seconds)", "time limit", DEFAULT_SEARCH_SECONDS, **remembered("limit")
    )
    if seconds is not None and seconds > MOST_SEARCH_SECONDS:
        st.error(f"A search in the dashboard may take at most {MOST_SEARCH_SECONDS:g} seconds.")
        return None
    return seconds


def _form(instance: Instance) -> RequestForm:
    """Draw every field, and return their values."""
    defaults = defaults_for(instance)
    own = instance.assumptions

    aim_column, amount_column, shift_column, _ = st.columns(4)
    with aim_column:
        aim = _aim_field(defaults)
    with amount_column:
        amount = _amount_field(instance, aim, defaults)
    with shift_column:
        shift_hours = decimal_input(
            "Hours in a shift", "shift hours", own.shift_hours, **remembered(f"shift_{own.shift_hours}")
        )

    cv_column, distribution_column, budget_column, limit_column = st.columns(4)
    with cv_column:
        cv = decimal_input(
            "Variability of a task",
            "cv",
            own.cv,
            help="Standard deviation over mean (cv), for tasks that have none of their own.",
            **remembered(f"cv_{own.cv}"),
        )
    with distribution_column:
        distribution = st.selectbox(
            "Distribution",
            DISTRIBUTION_NAMES,
            index=DISTRIBUTION_NAMES.index(own.distribution),
            help="Lognormal and gamma suit manual work with occasional long delays.",
            **remembered(f"distribution_{own.distribution}"),
        )
    with budget_column:
        buffer_budget = st.number_input(
            LABELS["buffer budget"],
            value=defaults.buffer_budget,
            help="Places between stations where an item can wait.",
            **remembered(f"budget_{defaults.buffer_budget}"),
        )
    with limit_column:
        time_limit = _time_limit_field()

    return RequestForm(
        aim=aim,
        amount=amount,
        shift_hours=shift_hours,
        cv=cv,
        distribution=distribution,
        buffer_budget=buffer_budget,
        time_limit=time_limit,
        features=features.show(instance, aim),
    )


def show(instance: Instance) -> None:
    """Draw the form for a table that reads without problems."""
    form = _form(instance)
    if not instance.unit:
        st.warning(
            "The table names no unit. Choose one under **Times are in**, or its times are taken as seconds."
        )
    work: actions.Work = actions.ask_for_corrections
    if form.is_valid:
        work = functools.partial(searching.start, without_settings(instance), form)
    actions.button("Find the best line", "find_line", work, type="primary")
