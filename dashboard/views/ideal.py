"""A form that finds the ideal bowl for a line that the user describes."""

import functools

import streamlit as st

import engine
from dashboard.widgets import chart, decimal_input, literal
from engine import options
from engine.model.distributions import DISTRIBUTION_NAMES
from engine.reporting import words
from engine.reporting.study import ideal

_MOST_STATIONS = 30
_MOST_PLACES = 20
_DEVIATION_LABELS = {"proportional": "One task", "root": "Many tasks"}

_cached_ideal = functools.lru_cache(maxsize=64)(engine.ideal)


def _keep_showing() -> None:
    """Remember that the user asked, so that the answer stays when a running study redraws the page."""
    st.session_state.wants_ideal = True


@st.fragment
def show() -> None:
    """Draw the form, and the answer once it has been asked for."""
    with st.expander("The ideal bowl, if work could be divided freely"):
        with st.form("ideal", border=False):
            with st.container(horizontal=True):
                stations = st.number_input("Line length", min_value=3, max_value=_MOST_STATIONS, value=5)
                cv = decimal_input("Station variability", "cv", 0.3)
                buffers = st.number_input("Places in each gap", min_value=0, max_value=_MOST_PLACES, value=0)
                distribution = st.selectbox("Station times", DISTRIBUTION_NAMES)
                deviation = st.selectbox(
                    "A station has",
                    options.DEVIATIONS,
                    format_func=_DEVIATION_LABELS.__getitem__,
                    help="With one task, a station's deviation grows in proportion to its load. With many, "
                    "it grows with the square root of its load.",
                )
            st.form_submit_button("Find the ideal bowl", on_click=_keep_showing)
        if "wants_ideal" not in st.session_state or cv is None:
            return

        with st.spinner("Searching"):
            bowl = _cached_ideal(
                stations, cv=cv, buffers=buffers, distribution=distribution, deviation=deviation
            )
        st.markdown(words.ideal_sentence(bowl.gain_percent, *bowl.gain_ci))
        if bowl.warning:
            st.warning(literal(bowl.warning))
        chart(ideal.loads(bowl.loads), "ideal_loads")
