"""A design's first answer: one sentence, one chart, and what can be done with the line."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from dashboard import actions, session
from dashboard.actions import Outcome
from dashboard.state.working import Working
from dashboard.views.design import board, request
from dashboard.widgets import literal
from engine.designing.designer import Designer
from engine.designing.result import CHOSEN, Design
from engine.reporting import exports, reports, words
from engine.reporting.design import answer, spelling
from engine.store import designs


class _DesignFile(NamedTuple):
    """A file that a design can be downloaded as. It is written only when its button is clicked."""

    label: str
    write: Callable[[Design], str | bytes]
    name_ending: str
    icon: str
    explanation: str
    needs_answers: bool = True

    def content(self, designer: Designer, design: Design) -> str | bytes:
        """Work out whatever the file needs, and write it."""
        return self.write(designer.ask_all(design) if self.needs_answers else design)


_FILES = (
    _DesignFile(
        label="Station sheets",
        write=reports.station_sheets,
        name_ending="-sheets.html",
        icon=":material/print:",
        explanation="A page to print for each station.",
        needs_answers=False,
    ),
    _DesignFile(
        label="Download report",
        write=reports.design_report,
        name_ending=".html",
        icon=":material/description:",
        explanation="One file that opens offline.",
    ),
    _DesignFile(
        label="Download slides",
        write=reports.design_slides,
        name_ending=".pptx",
        icon=":material/slideshow:",
        explanation="For PowerPoint, with charts that can be edited.",
    ),
    _DesignFile(
        label="Download workbook",
        write=exports.design_workbook,
        name_ending=".xlsx",
        icon=":material/download:",
        explanation="Tasks by station. It reads back in as today's line.",
    ),
)


def _download_buttons(working: Working) -> None:
    for file in _FILES:
        st.download_button(
            file.label,
            data=functools.partial(file.content, working.designer, working.design),
            file_name=f"bowline-design-{working.design_id}{file.name_ending}",
            help=file.explanation,
            on_click="ignore",
            icon=file.icon,
        )


def _redesign(working: Working) -> Outcome:
    if working.redesign_the_rest():
        return Outcome()
    return Outcome("The search found no better line with these pins.")


def _save(design: Design) -> Outcome:
    design_id = designs.save(session.database(), design)
    return Outcome(f"Saved as design {design_id}.", address={"design": [design_id]})


def _change_buttons(working: Working) -> None:
    """Draw the buttons that change or save the line in view. Each shows only where it would do something."""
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
    if working.is_unsaved:
        save = functools.partial(_save, working.designer.with_known_answers(design))
        actions.button("Save as a design", f"save_from_{working.design_id}", save, type="primary")


def _small_print(design: Design) -> str:
    """Return what the headline rests on, and where to look next."""
    sentences = [answer.basis(design)]
    gain = design.gain_over_today
    if gain and gain.low > 0 and CHOSEN not in design.lines and len(design.moves) > 1:
        sentences.append("A smaller change may give most of the gain: see Fewest moves, below.")
    return " ".join(sentences)


def _sentences(design: Design) -> None:
    """Draw what follows the headline. Several matters make a list."""
    spell = functools.partial(spelling.in_words, labels=request.LABELS)
    matters = [literal(matter) for matter in answer.sentences(design, spell)]
    if len(matters) > 1:
        matters = [f"- {matter}" for matter in matters]
    if matters:
        st.markdown("\n".join(matters))


def show(working: Working) -> None:
    """Draw the headline, the board and the buttons for the line in view."""
    design = working.design
    st.subheader(literal(answer.headline(design)), anchor=False)
    with st.container():
        _sentences(design)
        st.caption(literal(_small_print(design)))
        for note in design.notes:
            st.warning(literal(note))
    with st.container(border=True):
        board.show(working)
        if working.refusal:
            st.error(literal(working.refusal))
        with st.container(horizontal=True, gap="xsmall"):
            _change_buttons(working)
            _download_buttons(working)
