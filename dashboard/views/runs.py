"""The history of runs: settings, failures, upkeep, and comparison."""

import functools
from dataclasses import replace

import streamlit as st

from dashboard import actions, launches, navigation, notices, session, widgets
from dashboard.actions import Outcome
from dashboard.widgets import literal
from engine.reporting import words
from engine.reporting.study import figures, summary
from engine.runs.launching import Resumption
from engine.runs.selection import command_of
from engine.store import findings
from engine.store import runs as stored
from engine.store.runs import Run


def _history(runs: list[Run], shown: Run) -> None:
    rows = [
        {
            "Run": r.run_id,
            "Name": r.name,
            "State": r.state,
            "Lines done": f"{r.done:,} of {r.total:,}",
            "Failed": r.failed,
            "Unproved solves": r.unproved,
            "Started (UTC)": f"{r.started_at:%Y-%m-%d %H:%M}",
        }
        for r in runs
    ]
    row = widgets.clickable_table(rows, f"history_{shown.run_id}_{runs[0].started_at}")
    if row is not None and runs[row].run_id != shown.run_id:
        navigation.change_quietly()
        navigation.go("runs", run=[runs[row].run_id], condition=[])


def _delete(run: Run) -> Outcome:
    stored.delete(session.database(), run)
    return Outcome(f"Deleted run {run.run_id}.", address={"run": [], "condition": []})


def _renaming(run: Run) -> None:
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
    resumption = Resumption(run.run_id)
    is_busy = run.state == "running" or bool(launches.carrying_out(resumption))
    with st.container(horizontal=True):
        with st.popover("Rename", icon=":material/edit:", key=f"renaming_{run.run_id}"):
            _renaming(run)
        with st.popover("Delete", icon=":material/delete:", disabled=is_busy, key=f"deleting_{run.run_id}"):
            st.markdown(f"Delete run {run.run_id} and its results? This cannot be undone.")
            delete = functools.partial(_delete, run)
            actions.button(
                "Yes, delete it", f"delete_run_{run.run_id}", delete, type="primary", disabled=is_busy
            )
        if not is_busy and run.done < run.total:
            actions.button(
                "Retry the failed lines" if run.done + run.failed == run.total else "Resume this run",
                f"resume_run_{run.run_id}",
                functools.partial(launches.start, resumption),
                icon=":material/play_arrow:",
            )


def _comparison(scope: session.Scope, others: dict[int, Run]) -> None:
    st.subheader("Compare with another run", anchor=False)
    other_id = st.selectbox(
        "Other run",
        list(others),
        index=None,
        format_func=lambda n: f"{n}: {others[n].name}",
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
    conditions, view = others[other_id].settings.conditions, replace(scope.view, experiment=experiment)
    here = scope.run.settings.conditions[(view.condition_id or 1) - 1]
    there = conditions.index(here) + 1 if here in conditions else others[other_id].default_condition
    common = session.query(findings.compare, view, replace(view, run_id=other_id, condition_id=there))
    if common.empty:
        st.info("These runs have no finished line in common.")
        return
    st.markdown(f"The runs have **{words.counted(len(common), 'line')} in common**.")
    mark = "" if common["proved"].all() else " (includes unproved balances)"
    widgets.text_table(
        [
            {
                "Run": f"{run.run_id}: {run.name}",
                "Conditions": words.condition(condition),
                "Confirmed bowls": int(common[f"{side}_confirmed"].sum()),
                "Average gain": f"{words.gain(common[f'{side}_gain'].mean(), 3)}{mark}",
            }
            for side, run, condition in (
                ("first", scope.run, here),
                ("second", others[other_id], conditions[there - 1]),
            )
        ]
    )
    if point := widgets.chart(
        figures.run_against_run(common), "comparison", "Each line's gain in both runs", clickable=True
    ):
        for case_id in point.get("customdata", []):
            problem = common.loc[common["case_id"] == case_id, "problem"]
            navigation.go_unfiltered(
                "instances", instance=[case_id], experiment=[experiment], problem=list(problem)
            )


def show() -> None:
    st.title("Runs", anchor=False)
    if not (scope := st.session_state.scope):
        notices.scope_with_results()
        return
    runs, run = session.runs(), scope.run
    _history(runs, run)
    st.subheader(f"Run {run.run_id}: {literal(run.name)}", anchor=False)
    if run.message:
        st.warning(literal(run.message))
    if not session.read_only():
        _upkeep(run)
    st.caption("This command reproduces it:")
    st.code(command_of(run), language=None, wrap_lines=True)
    if run.failed:
        st.markdown(f"**{words.counted(run.failed, 'line')} failed**")
        failures = session.query(stored.cases_in_state, run.run_id, "failed")[:100]
        widgets.text_table(
            [
                {"Instance": case["name"], "Stations": case["stations"], "Why": case["message"]}
                for case in failures
            ]
        )
    widgets.text_table([{"Setting": name, "Value": value} for name, value in summary.provenance(run)[1:]])
    if others := {other.run_id: other for other in runs if other.run_id != run.run_id}:
        _comparison(scope, others)
