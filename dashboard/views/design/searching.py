"""A design search. It runs beside the page and saves its own result, so that a reload loses nothing."""

import contextlib
import secrets
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import streamlit as st

import engine
from dashboard import actions, navigation, session
from dashboard.actions import Outcome
from engine.designing.whole import Design
from engine.errors import StoreError
from engine.model import Instance
from engine.store import designs

_ENDED_KEPT = 20
_workers = ThreadPoolExecutor(2)


class _Cancelled(Exception):
    """Raised inside the search, from its progress callback."""


class Search:
    def __init__(self, instance: Instance, arguments: dict[str, Any]) -> None:
        self.token = secrets.token_hex(4)
        self.share = 0.0
        self.doing = "Waiting for another search to end"
        self.cancelled = False
        self._design_id: int | None = None
        self._saving = threading.Lock()
        self.result = _workers.submit(self._run, instance, arguments)

    def _run(self, instance: Instance, arguments: dict[str, Any]) -> Design:
        design = engine.design(instance, progress=self._report, **arguments)
        self._report(1.0, "Saving the design")
        with contextlib.suppress(StoreError):  # The page tries again, and says what is wrong.
            self.save(design)
        return design

    def _report(self, share: float, doing: str) -> None:
        if self.cancelled:
            raise _Cancelled
        self.share = share
        self.doing = doing

    def save(self, design: Design) -> int:
        """The design's id in the store. It is saved only once."""
        with self._saving:
            if self._design_id is None:
                self._design_id = designs.save(session.database(), design)
            return self._design_id

    def cancel(self) -> None:
        self.cancelled = True


_searches: dict[str, Search] = {}


def start(instance: Instance, arguments: dict[str, Any]) -> Outcome:
    """The work of the button that starts a search. The tab's address then names it."""
    ended = [token for token, search in _searches.copy().items() if search.result.done()]
    for token in ended[:-_ENDED_KEPT]:
        _searches.pop(token, None)
    search = Search(instance, arguments)
    _searches[search.token] = search
    return Outcome(address={"search": [search.token]})


@st.fragment(run_every=0.5)
def _progress(search: Search) -> None:
    if search.result.done():
        st.rerun()
    st.progress(search.share, search.doing)


def follow() -> bool:
    """Show this tab's search if one is going, and open its design when it ends. False if there is none.

    Raises:
        BowlineError: The search was refused, or its design cannot be saved yet.
    """
    search = _searches.get(navigation.awaited("search") or "")
    if not search:
        return False
    if search.cancelled:
        navigation.stop_awaiting("search")
        return False
    if not search.result.done():
        _progress(search)
        actions.button("Cancel the search", f"cancel_search_{search.token}", search.cancel)
        return True
    if error := search.result.exception():
        navigation.stop_awaiting("search")
        raise error
    navigation.remember("design", search.save(search.result.result()))
    navigation.stop_awaiting("search")
    st.rerun()
