"""The page that explains a bowl, on a small line to play with. It needs no compiled kernel and no run."""

import streamlit as st

from dashboard import launches, navigation, session, tab
from dashboard.components import player
from dashboard.widgets import chart
from engine.reporting import animation, line_figures
from engine.reporting.study import primer
from engine.simulation import sketch


def _link_to_findings() -> None:
    """The way to Findings. The sidebar has the study's progress, and redraws the page as its state changes.

    A timed fragment must not stand here: one that fires during `navigation.go` blanks the whole app.
    """
    runs = [run for run in session.runs() if not run.aside]
    has_results = any(run.done for run in runs)
    if runs and runs[0].state == "running" and runs[0].done:
        message = f"Bowline is studying {runs[0].total:,} lines. The sidebar shows how far it has got."
    elif has_results:
        message = "Does it hold when work comes in whole tasks? Bowline's study has the answer."
    elif launches.under_way():
        message = "Bowline is starting its study of whole lines."
    else:
        message = session.no_run_yet()
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(message, width="stretch")
        if st.button("See the findings", type="primary", disabled=not has_results):
            tab.welcome().dismiss()
            navigation.go("findings")


def _percent_slider(label: str, most: int, initial: int, step: int) -> int:
    """A slider whose value is stored apart from the widget, which can lose it when the page changes."""
    values = st.session_state.setdefault("why_sliders", {})

    def changed() -> None:
        # A browser that is still redrawing may send the old value again, after the slider has gone.
        if st.session_state[label] != values.get(label, initial):
            values[label] = st.session_state[label]
            tab.welcome().touch()

    return st.slider(
        label,
        min_value=0,
        max_value=most,
        value=values.get(label, initial),
        step=step,
        format="%d%%",
        key=label,
        on_change=changed,
    )


def show() -> None:
    """Draw the page. It also appears in place of Findings while that has nothing to show.

    A visitor who moves a slider there is taken to this page's own address, so that the first results of the
    study do not replace what they are looking at.
    """
    if tab.welcome().take_touch() and tab.address().page != "why":
        navigation.go("why")
    st.title("Why a bowl?", anchor=False)
    st.markdown(primer.IDEA)
    _link_to_findings()
    left, right = st.columns(2, gap="large")
    with left:
        depth = _percent_slider(
            "Depth: less work for each step inwards", most=sketch.DEPTHS[-1], initial=6, step=1
        )
    with right:
        cv = _percent_slider("Variability of a station's time", most=100, initial=50, step=5) / 100
    st.subheader(primer.sentence(cv, depth), anchor=False)
    work, waiting, output = st.columns(3)
    with work:
        chart(primer.loads(depth), "why_loads", "Work")
    with waiting:
        shares = sketch.sketch(cv).shares[depth].tolist()
        chart(line_figures.station_shares(shares, height=250), "why_shares", "Waiting")
    with output:
        chart(primer.gains(cv, depth), "why_gains", "Output")
    with st.container(border=True):
        reels = {"Balanced": sketch.animated(cv, 0), "Bowl": sketch.animated(cv, depth)}
        player(
            key="why_animation", data=animation.data(reels, cycle=1 + cv, seconds=None) | {"autoplay": True}
        )
    st.caption(
        "Five stations with no buffers, simulated on the same random numbers. A short run has luck in it: "
        "the gain shows only over thousands of items."
    )
    chart(primer.published(), "why_paper", "How often the paper found a bowl")
    st.caption(
        "From Castellucci and Costa, “A new look at the bowl phenomenon”, on 506 lines whose work comes in "
        "whole tasks. A steadier middle has less variable work in place of less work."
    )
