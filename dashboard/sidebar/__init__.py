"""The sidebar: progress, filters, new runs, and the published benchmarks."""

from enum import Enum, auto

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import launches, navigation, session, tab
from dashboard.session import Scope
from dashboard.sidebar import benchmarks, filters, new_run, progress, removing
from dashboard.widgets import literal
from engine.store.runs import Run


class _Needs(Enum):
    """What a page takes from the sidebar."""

    NOTHING = auto()
    A_RUN = auto()
    FILTERS = auto()


_NEEDS_OF_PAGE = {
    "why": _Needs.NOTHING,
    "design": _Needs.NOTHING,
    "replication": _Needs.A_RUN,
    "runs": _Needs.A_RUN,
}
"""Any other page needs the filters."""

_STUDY_TABS = ("New run", "Benchmarks")


def _study_tabs(run_tab: DeltaGenerator, benchmarks_tab: DeltaGenerator) -> None:
    with run_tab:
        new_run.show()
    with benchmarks_tab:
        benchmarks.show()
        removing.show()


def _folded_study_tabs() -> None:
    """Offer to start a study, on a page that shows none. The tabs are drawn only once they are unfolded."""
    expander = st.expander("Start a study", on_change="rerun")
    if expander.open:
        _study_tabs(*expander.tabs(_STUDY_TABS))


def _controls(runs: list[Run], needs: _Needs) -> Scope | None:
    if needs is _Needs.NOTHING:
        if not session.read_only():
            _folded_study_tabs()
        return None
    filtered = needs is _Needs.FILTERS
    if session.read_only():
        return filters.show(runs, filtered)
    filter_tab, run_tab, benchmarks_tab = st.tabs(["Filter" if filtered else "Run", *_STUDY_TABS])
    with filter_tab:
        scope = filters.show(runs, filtered)
    _study_tabs(run_tab, benchmarks_tab)
    return scope


def _needs_of_page(runs: list[Run]) -> _Needs:
    """Settle whether Why a bowl? stands in for the page, and return what the page that is drawn needs."""
    page = tab.address().page
    welcome = tab.welcome()
    welcome.update(page, runs)
    if welcome.is_showing:
        return _Needs.NOTHING
    return _NEEDS_OF_PAGE.get(page, _Needs.FILTERS)


def _notice_of_what_is_missing() -> None:
    notice = st.container()  # It is always drawn, so that the page below keeps its place.
    missing = tab.address().missing
    if missing:
        notice.info(
            f"This link asks for something that is not here ({literal('; '.join(missing))}), "
            "so that part was left out."
        )


def show() -> None:
    """Draw the sidebar, and leave what it has chosen in `tab.sidebar().scope` for the page."""
    runs = session.runs()
    launches.start_builtin_if_needed(runs)
    progress.follow_launch(runs)
    needs = _needs_of_page(runs)
    with st.sidebar:
        with st.container():
            progress.show(runs, redraw=needs is not _Needs.NOTHING)
        scope = _controls(runs, needs)
    _notice_of_what_is_missing()
    navigation.publish()
    tab.sidebar().scope = scope
