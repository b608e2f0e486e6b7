"""The history of runs: settings, failures, upkeep, and comparison."""

import functools
from dataclasses import replace

import pandas as pd
import streamlit as st

from dashboard import actions, launches, navigation, notices, session, tab, widgets
from dashboard.actions import Outcome
from dashboard.session import Scope
from dashboard.widgets import literal
from engine.reporting import words
from engine.reporting.study import figures, summary
from engine.runs.launching import Resumption
from engine.runs.selection import command_of
from engine.store import findings
from engine.store import runs as stored
from engine.store.runs import Run

_MOST_FAILURES_LISTED = 100


def _history(runs: list[Run], shown: Run) -> None:
    """Draw the table of all runs. A click on a row selects that run."""
    rows = [
        {
            "Run": run.run_id,
            "Name": run.name,
            "State": run.state,
            "Lines done": f"{run.done:,} of {run.total:,}",
            "Failed": run.failed,
            "Unproved solves": run.unproved,
            "Started (UTC)": f"{run.started_at:%Y-%m-%d %H:%M}",
        }
        for run in runs
    ]
    clicked = widgets.clickable_table(rows, f"history_{shown.run_id}_{runs[0].started_at}")
    if clicked is not None and runs[clicked].run_id != shown.run_id:
        navigation.change_quietly()
        navigation.go("runs", run=[runs[clicked].run_id], condition=[])


def _delete(run: Run) -> Outcome:
    stored.delete(session.database(), run)
    return Outcome(f"Deleted run {run.run_id}.", address={"run": [], "condition": []})


def _rename_form(run: Run) -> None:
    with st.form(f"name_of_run_{run.run_id}", border=False):
        name = st.text_input("New name", run.name)
        actions.button(
            "Save name",
            f"rename_run_{run.run_id}",
            functools.partial(stored.rename, session.database(), run.run_id, name),
            labels={"name": "New name"},
            draw=st.form_submit_button,
        )


def _upkeep(run: Run) -> None:
    """Draw the buttons that rename, delete and resume a run."""
    resumption = Resumption(run.run_id)
    is_busy = run.state == "running" or launches.carrying_out(resumption) is not None
    with st.container(horizontal=True):
        with st.popover("Rename", icon=":material/edit:", key=f"renaming_{run.run_id}"):
            _rename_form(run)
        with st.popover("Delete", icon=":material/delete:", disabled=is_busy, key=f"deleting_{run.run_id}"):
            st.markdown(f"Delete run {run.run_id} and its results? This cannot be undone.")
            delete = functools.partial(_delete, run)
            actions.button(
                "Yes, delete it", f"delete_run_{run.run_id}", delete, type="primary", disabled=is_busy
            )
        if not is_busy and run.done < run.total:
            has_tried_all = run.done + run.failed == run.total
            actions.button(
                "Retry the failed lines" if has_tried_all else "Resume this run",
                f"resume_run_{run.run_id}",
                functools.partial(launches.start, resumption),
                icon=":material/play_arrow:",
            )


def _failures(run: Run) -> None:
    st.markdown(f"**{words.counted(run.failed, 'line')} failed**")
    cases = session.query(stored.cases_in_state, run.run_id, "failed")[:_MOST_FAILURES_LISTED]
    widgets.text_table(
        [{"Instance": case.name, "Stations": case.stations, "Why": case.message} for case in cases]
    )


def _comparison_row(run: Run, condition_id: int, common: pd.DataFrame, side: str) -> dict[str, object]:
    """Sum up one run's results on the lines in `common`, whose columns for it begin with `side`."""
    gain = words.gain(common[f"{side}_gain"].mean(), 3)
    if not common["proved"].all():
        gain += " (includes unproved balances)"
    return {
        "Run": f"{run.run_id}: {run.name}",
        "Conditions": words.condition(run.settings.conditions[condition_id - 1]),
        "Confirmed bowls": int(common[f"{side}_confirmed"].sum()),
        "Average gain": gain,
    }


def _matching_condition_id(run: Run, condition_id: int, other: Run) -> int:
    """Return the other run's number for the same condition, or its default if it has no such condition."""
    condition = run.settings.conditions[condition_id - 1]
    if condition in other.settings.conditions:
        return other.settings.conditions.index(condition) + 1
    return other.default_condition


def _gain_against_gain(common: pd.DataFrame, experiment: str) -> None:
    """Draw a point for each line that both runs have. A click opens that line."""
    figure = figures.run_against_run(common)
    point = widgets.chart(figure, "comparison", title="Each line's gain in both runs", clickable=True)
    if point and point.get("customdata"):
        case_id = point["customdata"][0]
        problem = common.loc[common["case_id"] == case_id, "problem"]
        navigation.go_unfiltered(
            "instances", instance=[case_id], experiment=[experiment], problem=list(problem)
        )


def _compare(scope: Scope, other: Run, experiment: str) -> None:
    condition_id = scope.view.condition_id or 1
    other_condition_id = _matching_condition_id(scope.run, condition_id, other)
    view = replace(scope.view, experiment=experiment)
    other_view = replace(view, run_id=other.run_id, condition_id=other_condition_id)
    common = session.query(findings.compare, view, other_view)
    if common.empty:
        st.info("These runs have no finished line in common.")
        return
    st.markdown(f"The runs have **{words.counted(len(common), 'line')} in common**.")
    widgets.text_table(
        [
            _comparison_row(scope.run, condition_id, common, side="first"),
            _comparison_row(other, other_condition_id, common, side="second"),
        ]
    )
    _gain_against_gain(common, experiment)


def _comparison(scope: Scope, others: dict[int, Run]) -> None:
    """Draw the choice of another run, and once one is chosen, how the two compare."""
    st.subheader("Compare with another run", anchor=False)
    other_id = st.selectbox(
        "Other run",
        list(others),
        index=None,
        format_func=lambda run_id: f"{run_id}: {others[run_id].name}",
        placeholder="Choose a run",
    )
    if other_id is None:
        return
    experiment = st.segmented_control(
        "Experiment",
        list(words.EXPERIMENTS),
        default="mean",
        required=True,
        format_func=words.EXPERIMENTS.__getitem__,
    )
    _compare(scope, others[other_id], experiment)


def show() -> None:
    """Draw the list of runs, and all that is known of the selected one."""
    st.title("Runs", anchor=False)
    scope = tab.sidebar().scope
    if scope is None:
        notices.say_why_nothing_shows(scope)
        return
    runs = session.runs()
    run = scope.run
    _history(runs, run)

    st.subheader(f"Run {run.run_id}: {literal(run.name)}", anchor=False)
    if run.message:
        st.warning(literal(run.message))
    if not session.read_only():
        _upkeep(run)
    st.caption("This command reproduces it:")
    st.code(command_of(run), language=None, wrap_lines=True)
    if run.failed:
        _failures(run)
    settings = summary.provenance(run)[1:]  # The first row names the run, as the heading has done.
    widgets.text_table([{"Setting": name, "Value": value} for name, value in settings])

    others = {other.run_id: other for other in runs if other.run_id != run.run_id}
    if others:
        _comparison(scope, others)
