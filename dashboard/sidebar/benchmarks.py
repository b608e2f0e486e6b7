"""Getting the published benchmarks, and running the paper's study on them."""

from collections.abc import Callable, Iterable

import streamlit as st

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


def _import(fetch: Callable[[], Iterable[Collection]]) -> Outcome:
    """What was imported before a failure stays, and is counted."""
    added = 0
    problems: list[str] = []
    try:
        for collection in fetch():
            added += instances.add(session.database(), collection.entries, collection.catalog)
            problems += collection.problems + collection.passed_over
    except BowlineError as error:
        problems.insert(0, refusal(error, {}))
    if problems and not added:
        return Outcome(problems=first_few(problems))
    return Outcome(f"Imported {counted(added, 'new instance')}.", first_few(problems))


def _offer(database: Database) -> tuple[str, str | None]:
    """What the store has of the paper's instances, and the button's label if they can be studied."""
    try:
        shortfall = paper_shortfall(database)
    except MissingSet:
        return (
            "The paper's instances are other people's work, so Bowline does not ship them. Get them first.",
            None,
        )
    if shortfall:
        return f"{shortfall} Get the rest to repeat its study.", "Run the study on these alone"
    return "The paper's 506 instances are in the store.", "Run the paper's study"


def show() -> None:
    held, label = session.query(_offer)
    st.caption(held)
    actions.button(
        label or "Run the paper's study",
        "papers_study",
        launches.start_the_papers_study,
        type="primary",
        width="stretch",
        disabled=label is None,
        help="With the smoothest optimum, and then with any optimum and the placebo.",
    )
    actions.button(
        "Download the benchmarks",
        "download_benchmarks",
        lambda: _import(lambda: map(download, REPOSITORIES)),
        meanwhile=_MEANWHILE,
        width="stretch",
        icon=":material/download:",
    )
    otto, workers = (repository.url() for repository in REPOSITORIES)
    st.caption(
        f"Without a connection here, save the zips for [identical]({otto}) and [mixed]({workers}) workers "
        "elsewhere, and upload them."
    )
    files = st.file_uploader("Benchmark zips", type="zip", accept_multiple_files=True, key="benchmark_zips")
    if files:
        actions.button(
            "Import the zips",
            "import_zips",
            lambda: _import(lambda: [uploads.collected(files)]),
            meanwhile=_MEANWHILE,
            width="stretch",
        )
