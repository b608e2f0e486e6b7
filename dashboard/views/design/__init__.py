"""Design my line: from a task table to the line with the highest real throughput.

These modules draw the page. What it remembers is a `DesignPage`, in `dashboard.state`.
"""

import functools
from typing import Any

import streamlit as st

from dashboard import actions, navigation, session, tab
from dashboard.actions import Outcome
from dashboard.state.design_page import DesignPage
from dashboard.views.design import details, lead, request, searching, tasks, working
from dashboard.widgets import literal, refusal
from engine.errors import BowlineError, StoreError
from engine.store import designs

_Listing = dict[int, dict[str, Any]]
"""The store's row for each saved design, by its id."""


def _design_chooser(listing: _Listing, shown_id: int | None) -> None:
    def described(design_id: int) -> str:
        row = listing[design_id]
        return f"{design_id}: {row['name']}, {row['stations']} stations"

    st.selectbox(
        "Saved designs",
        list(listing),
        index=None,
        format_func=described,
        placeholder="Open a saved design",
        label_visibility="collapsed",
        width=240,
        **navigation.bound("design", shown_id),
    )


def _delete(design_id: int) -> Outcome:
    designs.delete(session.database(), design_id)
    return Outcome(f"Deleted design {design_id}.", address={"design": [], "view": []})


def _new_and_delete_buttons(shown_id: int) -> None:
    if st.button("New design", icon=":material/add:"):
        navigation.go("design", design=[], view=[])
    with st.popover("Delete", icon=":material/delete:", key=f"deleting_design_{shown_id}"):
        delete = functools.partial(_delete, shown_id)
        actions.button("Yes, delete this design", f"delete_design_{shown_id}", delete, type="primary")


def _new_design(page: DesignPage) -> None:
    """Draw this tab's search while it runs, and otherwise the table and the form that start one."""
    try:
        if searching.follow():
            return
    except StoreError:
        raise
    except BowlineError as error:
        st.error(literal(refusal(error, request.LABELS)))
    st.caption(
        "Give your tasks and their times. Bowline simulates the line, and finds the assignment and "
        "buffers that really make the most."
    )
    instance = tasks.show(page)
    if instance:
        request.show(instance)


def show() -> None:
    """Draw the saved design that the address names, or else the way to a new one."""
    page = tab.state("design_page", DesignPage)
    listing = {row["design_id"]: row for row in session.query(designs.listing)}
    names_a_design = bool(navigation.asked("design"))
    shown_id = navigation.chosen_one("design", list(listing))

    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Design my line", anchor=False)
        if listing:
            _design_chooser(listing, shown_id)
        if shown_id and not session.read_only():
            _new_and_delete_buttons(shown_id)
    if names_a_design and not shown_id:
        st.info("The design in this link is not in this store.")
        navigation.publish()

    if shown_id:
        opened = working.on(page, shown_id, listing[shown_id]["created_at"])
        lead.show(opened)
        details.show(opened)
    elif not session.read_only():
        _new_design(page)
    elif listing:
        st.info("Open a saved design above.")
    else:
        st.info("This store holds no design, and this dashboard is read-only.")
