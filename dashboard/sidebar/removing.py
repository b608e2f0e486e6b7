"""Taking a set out of the store."""

import functools

import streamlit as st

from dashboard import actions, session
from dashboard.actions import Outcome
from engine.reporting.words import counted
from engine.store import instances


def _remove(name: str) -> Outcome:
    instances.remove(session.database(), name)
    return Outcome(f"Removed {name}.")


def show() -> None:
    """Draw a choice of the store's sets, and a button that removes the chosen one.

    The button's key holds the set's size, so that a set which has grown since it was shown is not removed.
    """
    sizes = {row["name"]: row["instances"] for row in session.query(instances.sets)}
    with st.expander("Remove a set"):
        name = st.selectbox(
            "Set to remove", list(sizes), index=None, placeholder="Choose a set", key="removal"
        )
        if name:
            actions.button(
                f"Remove its {counted(sizes[name], 'instance')}",
                f"remove_set_{name}_of_{sizes[name]}",
                functools.partial(_remove, name),
                width="stretch",
            )
