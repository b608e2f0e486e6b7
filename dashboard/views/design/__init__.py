"""Design my line: from a task table to the line with the highest real throughput."""

import streamlit as st

from dashboard import navigation, session
from dashboard.views.design import answer, request, tasks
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
        width=280,
        **navigation.bound("design", shown),
    )


def show() -> None:
    listing = session.query(designs.listing)
    asked = navigation.asked("design")
    shown = next(iter(navigation.chosen("design", [row["design_id"] for row in listing], "design")), None)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Design my line", anchor=False)
        if listing:
            _saved(listing, shown)
        if shown and not session.read_only() and st.button("New design", icon=":material/add:"):
            navigation.go("design", design=[])
    if asked and not shown:
        st.info("The design in this link is not in this store.")
        navigation.publish()
    if shown:
        answer.show(shown, session.query(designs.load, shown))
    elif session.read_only():
        st.info(
            "Open a saved design above."
            if listing
            else "This store holds no design, and this dashboard is read-only."
        )
    elif not request.follow_search():
        st.caption(
            "Give your tasks and their times. Bowline simulates the line, and finds the assignment and "
            "buffers that really make the most."
        )
        if instance := tasks.show():
            request.show(instance)
