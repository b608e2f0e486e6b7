"""Design my line: from a task table to the line with the highest real throughput."""

import functools

import streamlit as st

from dashboard import actions, navigation, session
from dashboard.actions import Outcome
from dashboard.views.design import details, lead, request, searching, tasks, working
from dashboard.widgets import literal, refusal
from engine.errors import BowlineError, StoreError
from engine.store import designs


def _saved(listing: list[dict[str, object]], shown: int | None) -> None:
    names = {
        row["design_id"]: f"{row['design_id']}: {row['name']}, {row['stations']} stations" for row in listing
    }
    st.selectbox(
        "Saved designs",
        list(names),
        index=None,
        format_func=names.__getitem__,
        placeholder="Open a saved design",
        label_visibility="collapsed",
        width=240,
        **navigation.bound("design", shown),
    )


def _delete(design_id: int) -> Outcome:
    designs.delete(session.database(), design_id)
    return Outcome(f"Deleted design {design_id}.", address={"design": [], "view": []})


def _new_or_delete(shown: int) -> None:
    if st.button("New design", icon=":material/add:"):
        navigation.go("design", design=[], view=[])
    with st.popover("Delete", icon=":material/delete:", key=f"deleting_design_{shown}"):
        delete = functools.partial(_delete, shown)
        actions.button("Yes, delete this design", f"delete_design_{shown}", delete, type="primary")


def _new_design() -> None:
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
    if instance := tasks.show():
        request.show(instance)


def show() -> None:
    listing = session.query(designs.listing)
    asked = navigation.asked("design")
    shown = next(iter(navigation.chosen("design", [row["design_id"] for row in listing], "design")), None)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Design my line", anchor=False)
        if listing:
            _saved(listing, shown)
        if shown and not session.read_only():
            _new_or_delete(shown)
    if asked and not shown:
        st.info("The design in this link is not in this store.")
        navigation.publish()
    if shown:
        opened = working.on(shown, next(row["created_at"] for row in listing if row["design_id"] == shown))
        lead.show(opened)
        details.show(opened)
    elif session.read_only():
        st.info(
            "Open a saved design above."
            if listing
            else "This store holds no design, and this dashboard is read-only."
        )
    else:
        _new_design()
