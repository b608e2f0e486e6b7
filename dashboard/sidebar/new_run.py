"""Checking the form for a new run, saying how large the run would be, and starting it."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard import actions, launches, session, tab
from dashboard.actions import Outcome, Work
from dashboard.sidebar import run_form
from dashboard.sidebar.run_form import FromGenerator, FromStore, InstanceFields
from dashboard.uploads import LastUploadedSet, UploadedSet
from dashboard.widgets import literal, refusal
from engine.errors import BowlineError, first_few
from engine.reporting import words
from engine.runs.job_size import job_size
from engine.runs.launching import Study
from engine.runs.selection import command
from engine.store.database import StoreBusy
from engine.study.generated_sets import InstanceSeries
from engine.study.selection import Selection
from engine.study.settings import Settings


class _LinesToStudy(NamedTuple):
    selection: Selection
    uploaded: UploadedSet | None = None
    """The set that the selection names, if it has yet to be saved in the store."""


def _read_uploads(files: Sequence[UploadedFile]) -> UploadedSet:
    """Return the set that the files make, and show what was inferred or left out."""
    uploaded = tab.state("uploaded_set", LastUploadedSet).read(files)
    left_out = uploaded.collection.notes_on_passed_over()
    if left_out:
        st.warning(literal("\n".join(left_out)))
    for note in first_few(uploaded.collection.notes):
        st.caption(literal(note))
    return uploaded


def _lines_to_study(fields: InstanceFields) -> _LinesToStudy | None:
    """Check the fields that say which lines to study. Return None while uploads are awaited."""
    stations = fields.stations()
    source = fields.source
    if isinstance(source, FromStore):
        return _LinesToStudy(Selection((source.set_name,), stations, limit=fields.sample_size))
    if isinstance(source, FromGenerator):
        series = InstanceSeries(count=fields.sample_size, tasks=source.tasks, workers=source.workers)
        return _LinesToStudy(Selection(stations=stations, series=series))
    if not source.files:
        return None
    uploaded = _read_uploads(source.files)
    return _LinesToStudy(Selection((uploaded.name,), stations, limit=fields.sample_size), uploaded)


def _start(lines: _LinesToStudy, settings: Settings) -> Outcome:
    if lines.uploaded:
        lines.uploaded.save()
    return launches.start(Study(lines.selection, settings))


def _start_button(work: Work) -> None:
    actions.button("Start run", "start_run", work, type="primary", width="stretch")


def _offer_a_command(lines: _LinesToStudy, settings: Settings, excess: str) -> None:
    """Say that the run is too large for the dashboard, and give the command that would run it."""
    st.warning(
        f"This job is too large for the dashboard: {excess}. Make it smaller, or run this in a terminal:"
    )
    st.code(command(lines.selection, settings, session.database().path), language=None, wrap_lines=True)
    if lines.uploaded:
        key = f"save_set_{lines.uploaded.name}"
        actions.button("Save the files for that command", key, lines.uploaded.save)


def _offer(lines: _LinesToStudy, settings: Settings) -> None:
    """Say what would be run, and offer to start it."""
    if lines.uploaded:
        size = lines.uploaded.job_size(lines.selection, settings)
    else:
        size = session.query(job_size, lines.selection, settings)
    if size.left_out:
        st.warning(literal(size.left_out))

    count = words.counted(size.cases, "line")
    if size.may_be_smaller:
        count = f"Up to {count}"
    cvs = words.listed([f"{cv:g}" for cv in settings.simulated_cvs])
    st.caption(f"{count}, {size.solves:,} solves, {size.replications:,} replications, at variability {cvs}.")

    excess = size.excess()
    if excess:
        _offer_a_command(lines, settings, excess)
    else:
        _start_button(functools.partial(_start, lines, settings))


def show() -> None:
    """Draw the form for a new run, and under it what would be run or what is wrong.

    Every field is drawn before any is checked, since Streamlit forgets a field that is not drawn.
    """
    with st.container(gap="xsmall"):
        instance_fields = run_form.instance_fields()
        settings_fields = run_form.settings_fields()
        try:
            lines = _lines_to_study(instance_fields)
            settings = settings_fields.checked()
            if lines is None:
                st.caption("Upload at least one file.")
            else:
                _offer(lines, settings)
        except StoreBusy:
            raise
        except BowlineError as error:
            st.error(literal(refusal(error, run_form.LABELS)))
            _start_button(actions.ask_for_corrections)
