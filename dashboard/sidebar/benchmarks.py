"""Getting the published benchmarks, and running the paper's study on them."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard import actions, launches, session, uploads
from dashboard.actions import Outcome
from dashboard.widgets import refusal
from engine.errors import BowlineError, first_few
from engine.instances.published.collecting import Collection
from engine.instances.published.download import REPOSITORIES, download
from engine.reporting.words import counted
from engine.runs.selection import MissingSet, paper_shortfall
from engine.store import instances
from engine.store.database import Database

_MEANWHILE = "Getting the instances. This can take a minute."


class _PapersStudy(NamedTuple):
    """How far the store allows the paper's study."""

    caption: str
    button_label: str = "Run the paper's study"
    can_run: bool = True


def _import(collections: Iterable[Collection]) -> Outcome:
    """Add collections to the store. What was added before a failure stays, and is counted.

    Pass a generator, so that a failure to get a collection is caught here too.
    """
    added = 0
    problems: list[str] = []
    try:
        for collection in collections:
            added += instances.add(session.database(), collection.entries, collection.catalog)
            problems += collection.problems + collection.passed_over
    except BowlineError as error:
        problems.insert(0, refusal(error, {}))
    if problems and not added:
        return Outcome(problems=first_few(problems))
    return Outcome(f"Imported {counted(added, 'new instance')}.", problems=first_few(problems))


def _import_downloads() -> Outcome:
    return _import(download(repository) for repository in REPOSITORIES)


def _import_zips(files: Sequence[UploadedFile]) -> Outcome:
    def collections() -> Iterator[Collection]:
        yield uploads.collected(files)

    return _import(collections())


def _papers_study(database: Database) -> _PapersStudy:
    try:
        shortfall = paper_shortfall(database)
    except MissingSet:
        return _PapersStudy(
            "The paper's instances are other people's work, so Bowline does not ship them. Get them first.",
            can_run=False,
        )
    if shortfall:
        return _PapersStudy(
            f"{shortfall} Get the rest to repeat its study.", button_label="Run the study on these alone"
        )
    return _PapersStudy("The paper's 506 instances are in the store.")


def show() -> None:
    """Draw the button for the paper's study, and the two ways to get its instances."""
    study = session.query(_papers_study)
    st.caption(study.caption)
    actions.button(
        study.button_label,
        "papers_study",
        launches.start_the_papers_study,
        type="primary",
        width="stretch",
        disabled=not study.can_run,
        help="With the smoothest optimum, and then with any optimum and the placebo.",
    )
    actions.button(
        "Download the benchmarks",
        "download_benchmarks",
        _import_downloads,
        meanwhile=_MEANWHILE,
        width="stretch",
        icon=":material/download:",
    )
    identical_url, mixed_url = (repository.url() for repository in REPOSITORIES)
    st.caption(
        f"Without a connection here, save the zips for [identical]({identical_url}) and [mixed]({mixed_url}) "
        "workers elsewhere, and upload them."
    )
    files = st.file_uploader("Benchmark zips", type="zip", accept_multiple_files=True, key="benchmark_zips")
    if files:
        import_zips = functools.partial(_import_zips, files)
        actions.button("Import the zips", "import_zips", import_zips, meanwhile=_MEANWHILE, width="stretch")
