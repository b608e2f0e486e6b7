"""The objects that belong to one browser tab. They last until it is reloaded or closed.

Those that all pages use have a function here. A module with state of its own calls `state`.
"""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from dashboard.state.address import Address
from dashboard.state.sidebar import SidebarState, Welcome

State = TypeVar("State")


def state(key: str, create: Callable[[], State]) -> State:
    """Return this tab's object under `key`, and create it on first use.

    Streamlit ends a run of the script here if a newer run has replaced it. So after slow work, call this
    again before changing the object, or the old run could overwrite what the newer one has done.
    """
    if key not in st.session_state:
        st.session_state[key] = create()
    return st.session_state[key]


def address() -> Address:
    """Return the page and the selection that this tab is looking at."""
    return state("address", Address)


def sidebar() -> SidebarState:
    """Return what this tab's sidebar has chosen and started."""
    return state("sidebar", SidebarState)


def welcome() -> Welcome:
    """Return the state that decides whether Why a bowl? stands in for Findings."""
    return state("welcome", Welcome)
