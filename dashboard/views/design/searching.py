"""A design search. It runs beside the page and saves its own result, so that a reload loses nothing."""

import contextlib
import secrets
import threading
from concurrent.futures import ThreadPoolExecutor

import streamlit as st

import engine
from dashboard import actions, navigation, session
from dashboard.actions import Outcome
from dashboard.registry import Registry
from dashboard.state.request import RequestForm
from engine.designing.result import Design
from engine.errors import StoreError
from engine.model import Instance
from engine.store import designs

_threads = ThreadPoolExecutor(max_workers=2)


class _SearchCancelled(Exception):
    """Raised inside the search, from its progress callback."""


class BackgroundSearch:
    """A search on one of the server's threads. It starts as soon as a thread is free.

    Attributes:
        token: Names this search in a URL.
        share_done: How far it has got, from 0 to 1.
        activity: A few words on what it is doing.
        result: The future that holds the design, or the error that ended the search.
    """

    def __init__(self, instance: Instance, form: RequestForm) -> None:
        self.token = secrets.token_hex(4)
        self.share_done = 0.0
        self.activity = "Waiting for another search to end"
        self.is_cancelled = False
        self._design_id: int | None = None
        self._saving = threading.Lock()
        self.result = _threads.submit(self._run, instance, form)

    @property
    def is_running(self) -> bool:
        """Whether it is searching, or waiting for a thread."""
        return not self.result.done()

    def save(self, design: Design) -> int:
        """Save the design unless that has been done, and return its id in the store."""
        with self._saving:
            if self._design_id is None:
                self._design_id = designs.save(session.database(), design)
            return self._design_id

    def cancel(self) -> None:
        """Make the search stop when it next reports its progress."""
        self.is_cancelled = True

    def _run(self, instance: Instance, form: RequestForm) -> Design:
        design = engine.design(instance, progress=self._report, **form.arguments()).result
        self._report(1.0, "Saving the design")
        with contextlib.suppress(StoreError):  # The page tries again, and says what is wrong.
            self.save(design)
        return design

    def _report(self, share_done: float, activity: str) -> None:
        if self.is_cancelled:
            raise _SearchCancelled
        self.share_done = share_done
        self.activity = activity


_searches: Registry[BackgroundSearch] = Registry()


def start(instance: Instance, form: RequestForm) -> Outcome:
    """Start a search, as the work of a button. The tab's address then names it."""
    search = BackgroundSearch(instance, form)
    _searches.add(search)
    return Outcome(address={"search": [search.token]})


@st.fragment(run_every=0.5)
def _progress_bar(search: BackgroundSearch) -> None:
    if not search.is_running:
        st.rerun()
    st.progress(search.share_done, search.activity)


def follow() -> bool:
    """Show this tab's search while it runs, and open its design when it ends. Return False if there is none.

    Raises:
        BowlineError: The search was refused, or its design cannot be saved yet.
    """
    search = _searches.with_token(navigation.awaited("search"))
    if search is None:
        return False
    if search.is_cancelled:
        navigation.stop_awaiting("search")
        return False
    if search.is_running:
        _progress_bar(search)
        actions.button("Cancel the search", f"cancel_search_{search.token}", search.cancel)
        return True
    if error := search.result.exception():
        navigation.stop_awaiting("search")
        raise error
    design_id = search.save(search.result.result())
    navigation.remember("design", design_id)
    navigation.stop_awaiting("search")
    st.rerun()
