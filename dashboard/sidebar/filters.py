"""Choosing a run, and narrowing it down."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import streamlit as st

from dashboard import navigation, session, tab
from dashboard.navigation import KEYS
from dashboard.session import Scope
from dashboard.widgets import literal
from engine.reporting import words
from engine.store import findings
from engine.store.runs import Run

_MOST_PILLS = 14
_STRENGTH = "desired_order_strength"


def _single_choice(
    widget: Callable[..., Any],
    title: str,
    choices: Sequence[Any],
    *,
    key: str,
    default: Any,
    also: Callable[[], None] | None = None,
    **look: Any,
) -> Any:
    """Draw a widget that always has one value, and return that value. It is kept in the address."""
    value = navigation.chosen_one(key, choices, default)
    navigation.remember(key, value)
    widget(title, choices, **navigation.bound(key, value, also), **look)
    return value


def _run(runs: list[Run]) -> Run:
    by_id = {run.run_id: run for run in runs}
    run_id = _single_choice(
        st.selectbox,
        "Run",
        list(by_id),
        key="run",
        default=runs[0].run_id,
        also=navigation.change_quietly,
        format_func=lambda run_id: f"{run_id}: {by_id[run_id].name}",
    )
    return by_id[run_id]


def _problem(problems: list[str]) -> str:
    return _single_choice(
        st.segmented_control,
        "Workers",
        problems,
        key="problem",
        default=problems[0],
        also=navigation.change_quietly,
        format_func=lambda problem: words.PROBLEMS[problem].split()[0],
        help="Identical workers all take the same time for a task. In a mixed workforce each has their "
        "own times.",
        required=True,
        width="stretch",
    )


def _condition_id(run: Run) -> int:
    """Return the chosen condition's number, from 1. A run with only one offers no choice."""
    conditions = run.settings.conditions
    if len(conditions) == 1:
        navigation.remember("condition")
        return 1
    return _single_choice(
        st.selectbox,
        "Conditions",
        range(1, len(conditions) + 1),
        key="condition",
        default=run.default_condition,
        also=navigation.change_quietly,
        format_func=lambda condition_id: words.brief_condition(conditions[condition_id - 1]),
        help="The distribution of times, their variability, and the buffer places between stations.",
    )


def _experiment(experiments: Sequence[str]) -> str:
    return _single_choice(
        st.segmented_control,
        "Experiment",
        experiments,
        key="experiment",
        default="mean",
        format_func=words.EXPERIMENTS.get,
        help="The middle stations get either less work, or less variable work.",
        required=True,
        width="stretch",
    )


def _close_instance() -> None:
    """Go back to the list of lines, since the one in view may not pass the new filter."""
    navigation.remember("instance")


def _strength_groups(strengths: Iterable[float]) -> list[str]:
    """Return the names of the groups that these order strengths fall in, each once."""
    return list(dict.fromkeys(words.strength(strength) for strength in strengths))


def _strength_pills(choices: list[float], chosen: list[float]) -> None:
    """Draw the filter on order strength. Its pills are named groups, while the address holds the values."""
    key = KEYS[_STRENGTH]
    groups = _strength_groups(choices)
    if len(groups) <= 1 and not chosen:
        return

    def replace_groups_by_values() -> None:
        picked_groups = navigation.asked(key)
        strengths = [strength for strength in choices if words.strength(strength) in picked_groups]
        navigation.remember(key, *strengths)
        _close_instance()

    chosen_groups = _strength_groups(chosen)
    st.pills(
        words.TITLES[_STRENGTH],
        groups,
        selection_mode="multi",
        help=words.MEANINGS[_STRENGTH],
        **navigation.bound(key, chosen_groups, also=replace_groups_by_values),
    )
    left_out = [strength for strength in choices if strength not in chosen]
    if any(words.strength(strength) in chosen_groups for strength in left_out):
        st.caption(f"This link takes only {words.listed([f'{strength:g}' for strength in chosen])}.")


def _value_picker(column: str, choices: list[Any], chosen: list[Any]) -> None:
    """Draw the filter on any other column: pills, or a list where there would be too many."""
    if len(choices) <= 1 and not chosen:
        return
    title = words.TITLES[column]
    meaning = words.MEANINGS[column]
    binding = navigation.bound(KEYS[column], chosen, also=_close_instance)
    if len(choices) > _MOST_PILLS:
        st.multiselect(title, choices, placeholder="All", help=meaning, **binding)
    else:
        st.pills(
            title,
            choices,
            selection_mode="multi",
            format_func=lambda value: literal(words.label(value)),
            wrap=True,
            help=meaning,
            **binding,
        )


def _filter(column: str, choices: list[Any]) -> tuple[Any, ...]:
    """Draw a column's filter, and return the values that it lets through. An empty tuple means all."""
    chosen = navigation.chosen(KEYS[column], choices, what=words.TITLES[column].lower())
    if column == _STRENGTH:
        _strength_pills(choices, chosen)
    else:
        _value_picker(column, choices, chosen)
    return tuple(chosen)


def _filtered_view(run: Run) -> findings.View:
    choices_by_problem = session.query(findings.choices, run.run_id)
    problem = _problem(list(choices_by_problem))
    condition_id = _condition_id(run)
    experiment = _experiment(run.settings.conditions[condition_id - 1].experiments)
    filters = {column: _filter(column, choices_by_problem[problem][column]) for column in findings.FILTERS}
    return findings.View(run.run_id, condition_id, problem, experiment, **filters)


def show(runs: list[Run], filtered: bool) -> Scope | None:
    """Draw the choice of run and the filters, and return what they select. Without a run, return None.

    Unless `filtered`, only the run and its condition are chosen. The filters then wait in the address.
    """
    if not runs:
        st.caption("Filters appear here once there is a run.")
        return None
    with st.container(gap="xsmall"):
        run = _run(runs)
        if not filtered:
            return Scope(run, findings.View(run.run_id, _condition_id(run)), matching=run.done)
        place_for_count = st.empty()
        view = _filtered_view(run)
    tab.address().end_quiet_change()
    matching = session.query(findings.findings, view).overall["instances"]
    place_for_count.caption(f"**{matching:,}** of the run's {words.counted(run.total, 'instance')} match")
    return Scope(run, view, matching)
