"""The objects that belong to one browser tab. They last until it is reloaded or closed."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

State = TypeVar("State")


def state(key: str, create: Callable[[], State]) -> State:
    """Return this tab's object under `key`, and create it on first use.

    Streamlit ends a run of the script here if a newer run has replaced it. So after slow work, call this
    again before changing the object, or the old run could overwrite what the newer one has done.
    """
    if key not in st.session_state:
        st.session_state[key] = create()
    return st.session_state[key]
