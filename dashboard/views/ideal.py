"""The ideal bowl for a line of one's choosing."""

import functools

import streamlit as st

import engine
from dashboard.widgets import chart, decimal_input, literal
from engine import options
from engine.reporting import words
from engine.reporting.study import ideal

_MOST_STATIONS, _MOST_PLACES = 30, 20
_FOLLOWS = {"proportional": "One task", "root": "Many tasks"}

_found = functools.lru_cache(maxsize=64)(lambda stations, **more: engine.ideal(stations, **more))


def _keep_showing() -> None:
    """The answer then outlasts the redraws for a running study."""
    st.session_state.wants_ideal = True


@st.fragment
def show() -> None:
    with st.expander("The ideal bowl, if work could be divided freely"):
        with st.form("ideal", border=False):
            with st.container(horizontal=True):
                stations = st.number_input("Line length", 3, _MOST_STATIONS, 5)
                asked = {
                    "cv": decimal_input("Station variability", "cv", 0.3),
                    "buffers": st.number_input("Places in each gap", 0, _MOST_PLACES, 0),
                    "distribution": st.selectbox("Station times", options.DISTRIBUTIONS),
                    "deviation": st.selectbox(
                        "A station has",
                        options.DEVIATIONS,
                        format_func=_FOLLOWS.__getitem__,
                        help="With one task its deviation follows its load in proportion, and with many as "
                        "the root.",
                    ),
                }
            st.form_submit_button("Find the ideal bowl", on_click=_keep_showing)
        if "wants_ideal" not in st.session_state or asked["cv"] is None:
            return
        with st.spinner("Searching"):
            found = _found(stations, **asked)
        st.markdown(words.ideal_sentence(found.gain_percent, *found.gain_ci))
        if found.warning:
            st.warning(literal(found.warning))
        chart(ideal.loads(found.loads), "ideal_loads")
