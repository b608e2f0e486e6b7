"""Setting up and starting a run."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard import actions, launches, session
from dashboard.actions import Outcome, Work
from dashboard.uploads import UploadedSet
from dashboard.widgets import literal, refusal
from engine import number_lists, options
from engine.errors import BowlineError, first_few
from engine.reporting import words
from engine.runs import selection
from engine.runs.job_size import job_size
from engine.runs.launching import Study
from engine.runs.selection import Selection
from engine.store.database import StoreBusy
from engine.study.generated_sets import Series
from engine.study.settings import Settings

_SAMPLE = 40
_TIME_LIMIT = 5.0
_LABELS = {
    "tasks": "Tasks",
    "workers": "Mixed workers",
    "limit": "Sample size",
    "generate": "Sample size",
    "stations": "Line lengths",
    "cv": "Variability",
    "buffers": "Buffer places",
    "beta": "Bowl depths (beta)",
    "betas": "Bowl depths (beta)",
    "distribution": "Distribution of times",
    "replications": "Replications",
    "seed": "Seed",
    "items": "Items",
    "warmup": "Warm-up",
    "time limit": "Seconds a solve",
}
"""Each field's label, by the engine's name for its option."""


def _uploaded_set(files: Sequence[UploadedFile]) -> UploadedSet:
    """The files are read once, and what was inferred or left out is shown."""
    uploaded = st.session_state.get("uploaded_set")
    if not uploaded or uploaded.file_ids != [file.file_id for file in files]:
        uploaded = st.session_state.uploaded_set = UploadedSet(files)
    if left_out := uploaded.collection.notes_on_passed_over():
        st.warning(literal("\n".join(left_out)))
    for note in first_few(uploaded.collection.notes):
        st.caption(literal(note))
    return uploaded


def _stored_set() -> str:
    sets = {row["name"]: row for row in session.query(selection.available_sets)}

    def described(name: str) -> str:
        origin = " generated" if sets[name]["generated"] else ""
        return f"{name} ({sets[name]['instances']:,}{origin})"

    return st.selectbox("Set", list(sets), format_func=described, key="run_set")


def _selection() -> Callable[[], tuple[Selection | None, UploadedSet | None]]:
    """Draws the fields. What it returns checks them. It gives no selection while uploads are awaited."""
    source = st.segmented_control(
        "Instances", ["Stored", "Generated", "Uploaded"], default="Stored", required=True, width="stretch"
    )
    if source == "Stored":
        name = _stored_set()
    elif source == "Generated":
        left, right = st.columns(2)
        tasks = left.number_input(_LABELS["tasks"], value=20)
        workers = right.number_input(
            _LABELS["workers"],
            value=None,
            step=1,
            placeholder="None",
            help="Leave empty for identical workers.",
        )
    else:
        files = st.file_uploader(
            "Task tables, benchmark files or zips", accept_multiple_files=True, key="run_files"
        )
    left, right = st.columns(2)
    sample = left.number_input(_LABELS["limit"], value=_SAMPLE, help="How many instances to study.")
    lengths = right.text_input(
        _LABELS["stations"],
        placeholder="Auto",
        help="In stations, such as 4 or 3-7. An instance with a station count of its own is studied only if "
        "that is among them. Any other is studied at each length, by default on 3 to 7 stations.",
    )

    def checked() -> tuple[Selection | None, UploadedSet | None]:
        stations = options.stations_in(lengths) if lengths.strip() else ()
        if source == "Stored":
            return Selection((name,), stations, sample), None
        if source == "Generated":
            return Selection(stations=stations, series=Series(sample, tasks, workers)), None
        if not files:
            return None, None
        uploaded = _uploaded_set(files)
        return Selection((uploaded.name,), stations, sample), uploaded

    return checked


def _settings() -> Callable[[], Settings]:
    """Draws the fields. What it returns has the engine check them."""
    left, right = st.columns(2)
    cvs = left.text_input(
        _LABELS["cv"],
        str(options.CV),
        help="A task time's standard deviation over its mean (cv). To sweep several, list them with "
        "semicolons.",
    )
    buffers = right.text_input(
        _LABELS["buffers"], "0", help="Between each pair of stations. List several to sweep them."
    )
    with st.expander("More settings"):
        betas = st.text_input(
            _LABELS["betas"],
            ", ".join(map(str, options.BETAS[1:])),
            help="Each station's share over its outer neighbour's: 0.98 is 2% less for each step inwards.",
        )
        distributions = st.multiselect(_LABELS["distribution"], options.DISTRIBUTIONS, "normal")
        left, right = st.columns(2)
        as_given: dict[str, Any] = {
            "replications": left.number_input(_LABELS["replications"], value=options.REPLICATIONS),
            "seed": right.number_input(_LABELS["seed"], value=options.SEED),
            "items": left.number_input(
                _LABELS["items"],
                value=None,
                step=1,
                placeholder="Auto",
                help=f"In each replication, the warm-up included. Without buffers, {options.ITEMS}.",
            ),
            "warmup": right.number_input(
                _LABELS["warmup"],
                value=None,
                step=1,
                placeholder="Auto",
                help=f"Items that are not measured. Without buffers, {options.WARMUP}; with them, as "
                "many as each line takes to settle.",
            ),
            "solver": left.selectbox(
                "Solver",
                options.SOLVERS,
                help="auto is the fast exact search. GLPK and HiGHS solve the paper's own models, far "
                "more slowly.",
            ),
        }
        time_limit = right.text_input(_LABELS["time limit"], f"{_TIME_LIMIT:g}")
        ties = st.selectbox(
            "Among equally good balances",
            options.TIES,
            format_func=words.TIES.__getitem__,
            help="The paper took any optimum. That also runs the placebo.",
        )
    return lambda: Settings(
        betas=number_lists.sweep_in("beta", betas),
        cvs=number_lists.sweep_in("cv", cvs),
        distributions=tuple(distributions),
        buffers=number_lists.counts_in("buffers", buffers),
        time_limit=number_lists.number_in("time limit", time_limit),
        ties=ties,
        **as_given,
    )


def _start(study: Study, uploaded: UploadedSet | None) -> Outcome:
    if uploaded:
        uploaded.save()
    return launches.start(study)


def _start_button(work: Work) -> None:
    actions.button("Start run", "start_run", work, type="primary", width="stretch")


def _offer(chosen: Selection, settings: Settings, uploaded: UploadedSet | None) -> None:
    """Say what would be run, and offer to start it."""
    size = uploaded.job_size(chosen, settings) if uploaded else session.query(job_size, chosen, settings)
    if size.left_out:
        st.warning(literal(size.left_out))
    lines = words.counted(size.cases, "line")
    if size.may_be_smaller:
        lines = f"Up to {lines}"
    cvs = words.listed([f"{cv:g}" for cv in settings.simulated_cvs])
    st.caption(f"{lines}, {size.solves:,} solves, {size.replications:,} replications, at variability {cvs}.")
    if excess := size.excess():
        st.warning(
            f"This job is too large for the dashboard: {excess}. Make it smaller, or run this in a terminal:"
        )
        st.code(selection.command(chosen, settings, session.database().path), language=None, wrap_lines=True)
        if uploaded:
            actions.button("Save the files for that command", f"save_set_{uploaded.name}", uploaded.save)
    else:
        _start_button(functools.partial(_start, Study(chosen, settings), uploaded))


def show() -> None:
    """Every field is drawn before any is checked, since Streamlit forgets a field that is not drawn."""
    with st.container(gap="xsmall"):
        checked_selection = _selection()
        checked_settings = _settings()
        try:
            chosen, uploaded = checked_selection()
            settings = checked_settings()
            if chosen:
                _offer(chosen, settings, uploaded)
            else:
                st.caption("Upload at least one file.")
        except StoreBusy:
            raise
        except BowlineError as error:
            st.error(literal(refusal(error, _LABELS)))
            _start_button(actions.ask_for_corrections)
