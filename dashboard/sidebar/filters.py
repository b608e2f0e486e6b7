"""Choosing a run, and narrowing it down."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from dashboard import navigation, session
from dashboard.navigation import KEYS
from dashboard.widgets import literal
from engine.reporting import words
from engine.store import findings
from engine.store.runs import Run

_MOST_PILLS = 14


def _one(
    widget: Callable[..., Any], key: str, title: str, choices: Sequence[Any], default: Any, **more: Any
) -> Any:
    value = next(iter(navigation.chosen(key, choices, key)), default)
    navigation.remember(key, value)
    widget(
        title,
        choices,
        **navigation.bound(
            key, value, navigation.change_quietly if key in ("run", "problem", "condition") else None
        ),
        **more,
    )
    return value


def _run(runs: list[Run]) -> Run:
    by_id = {run.run_id: run for run in runs}
    return by_id[
        _one(
            st.selectbox,
            "run",
            "Run",
            list(by_id),
            runs[0].run_id,
            format_func=lambda n: f"{n}: {by_id[n].name}",
        )
    ]


def _strengths(choices: list[float]) -> tuple[float, ...]:
    """The pills are named groups of values, and the address holds the values."""
    column = "desired_order_strength"
    key, names = KEYS[column], list(dict.fromkeys(map(words.strength, choices)))
    values = navigation.chosen(key, choices, words.TITLES[column].lower())

    def changed() -> None:
        picked = navigation.asked(key)
        navigation.remember(key, *(value for value in choices if words.strength(value) in picked))
        navigation.remember("instance")

    if len(names) > 1 or values:
        shown = list(dict.fromkeys(map(words.strength, values)))
        more = {"help": words.MEANINGS[column], **navigation.bound(key, shown, changed)}
        st.pills(words.TITLES[column], names, selection_mode="multi", **more)
        if any(words.strength(value) in shown and value not in values for value in choices):
            st.caption(f"This link takes only {words.listed([f'{value:g}' for value in values])}.")
    return tuple(values)


def _several(column: str, choices: list[Any]) -> tuple[Any, ...]:
    if column == "desired_order_strength":
        return _strengths(choices)
    values = navigation.chosen(KEYS[column], choices, words.TITLES[column].lower())
    if len(choices) > 1 or values:
        shared = {
            "help": words.MEANINGS[column],
            **navigation.bound(KEYS[column], values, lambda: navigation.remember("instance")),
        }
        if len(choices) > _MOST_PILLS:
            st.multiselect(words.TITLES[column], choices, placeholder="All", **shared)
        else:
            st.pills(
                words.TITLES[column],
                choices,
                selection_mode="multi",
                format_func=lambda v: literal(words.label(v)),
                wrap=True,
                **shared,
            )
    return tuple(values)


def _condition(run: Run) -> int:
    conditions = run.settings.conditions
    if len(conditions) == 1:
        navigation.remember("condition")
        return 1
    return _one(
        st.selectbox,
        "condition",
        "Conditions",
        range(1, len(conditions) + 1),
        run.default_condition,
        format_func=lambda n: words.brief_condition(conditions[n - 1]),
        help="The distribution of times, their variability, and the buffer places between stations.",
    )


def show(runs: list[Run], filtered: bool) -> session.Scope | None:
    """Unless `filtered`, only the run and its condition are chosen. The filters wait in the address."""
    if not runs:
        st.caption("Filters appear here once there is a run.")
        return None
    with st.container(gap="xsmall"):
        run = _run(runs)
        if not filtered:
            return session.Scope(run, findings.View(run.run_id, _condition(run)), run.done)
        matching = st.empty()
        available = session.query(findings.choices, run.run_id)
        switch = {"required": True, "width": "stretch"}
        problem = _one(
            st.segmented_control,
            "problem",
            "Workers",
            list(available),
            next(iter(available)),
            format_func=lambda name: words.PROBLEMS[name].split()[0],
            help="Identical workers all take the same time for a task. In a mixed workforce each has their "
            "own times.",
            **switch,
        )
        conditions, condition = run.settings.conditions, _condition(run)
        experiment = _one(
            st.segmented_control,
            "experiment",
            "Experiment",
            conditions[condition - 1].experiments,
            "mean",
            format_func=words.EXPERIMENTS.get,
            help="The middle stations get either less work, or less variable work.",
            **switch,
        )
        view = findings.View(
            run.run_id,
            condition,
            problem,
            experiment,
            *(_several(c, available[problem][c]) for c in findings.FILTERS),
        )
    if st.session_state.pop("quietly", False):
        st.session_state.stale = []
    count = session.query(findings.findings, view).overall["instances"]
    matching.caption(f"**{count:,}** of the run's {words.counted(run.total, 'instance')} match")
    return session.Scope(run, view, count)
