"""A design's first answer: one sentence, one chart, and what can be done with the line."""

import functools

import streamlit as st

from dashboard import actions, session
from dashboard.actions import Outcome
from dashboard.views.design import board
from dashboard.views.design.working import Working
from dashboard.widgets import literal
from engine.designing.questions.by_hand import redesigned
from engine.designing.result import CHOSEN
from engine.designing.whole import Design
from engine.reporting import exports, reports, words
from engine.reporting.design import answer
from engine.store import designs


def _downloads(working: Working) -> None:
    design, name = working.design, f"bowline-design-{working.design_id}"
    for label, make, file, icon, explanation in (
        (
            "Station sheets",
            reports.station_sheets,
            f"{name}-sheets.html",
            "print",
            "A page to print for each station.",
        ),
        (
            "Download report",
            reports.design_report,
            f"{name}.html",
            "description",
            "One file that opens offline.",
        ),
        (
            "Download slides",
            reports.design_slides,
            f"{name}.pptx",
            "slideshow",
            "For PowerPoint, with charts that can be edited.",
        ),
        (
            "Download workbook",
            exports.design_workbook,
            f"{name}.xlsx",
            "download",
            "Tasks by station. It reads back in as today's line.",
        ),
    ):
        st.download_button(
            label,
            functools.partial(make, design),
            file,
            help=explanation,
            on_click="ignore",
            icon=f":material/{icon}:",
        )


def _redesign(working: Working) -> Outcome:
    before = working.design.kept.layout
    after = redesigned(working.design, before, working.pinned)
    working.keep(after)
    return Outcome("The search found no better line with these pins." if after == before else "")


def _save(design: Design) -> Outcome:
    design_id = designs.save(session.database(), design)
    return Outcome(f"Saved as design {design_id}.", address={"design": [design_id]})


def _changes(working: Working) -> None:
    design = working.design
    if working.can_undo:
        st.button("Undo", icon=":material/undo:", on_click=working.undo)
    if CHOSEN in design.lines:
        st.button("Back to the recommendation", on_click=working.keep, args=(design.recommended.layout,))
    if working.pinned:
        actions.button(
            "Redesign the rest",
            f"redesign_{working.design_id}",
            functools.partial(_redesign, working),
            meanwhile="Searching",
            icon=":material/push_pin:",
            help=f"Keeps {words.counted(len(working.pinned), 'pinned task')}.",
        )
    if design.kept.layout != working.saved.kept.layout:
        save = functools.partial(_save, design)
        actions.button("Save as a design", f"save_from_{working.design_id}", save, type="primary")


def show(working: Working) -> None:
    design = working.design
    st.subheader(literal(answer.headline(design)), anchor=False)
    many_moves = design.instance.today and CHOSEN not in design.lines and len(design.moves) > 1
    hint = "A smaller change may give most of the gain: see Fewest moves, below." if many_moves else None
    small_print = (
        answer.against_recommended(design),
        answer.launch_order(design),
        answer.basis(design),
        hint,
    )
    st.caption(literal(" ".join(filter(None, small_print))))
    with st.container():
        for note in design.notes:
            st.warning(literal(note))
    with st.container(border=True):
        board.show(working)
        if working.refusal:
            st.error(literal(working.refusal))
        with st.container(horizontal=True, gap="xsmall"):
            _changes(working)
            _downloads(working)
