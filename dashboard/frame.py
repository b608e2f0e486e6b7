"""What every page sits in. Streamlit runs it from the top on every click."""

from pathlib import Path

import streamlit as st

from dashboard import actions, navigation, session, sidebar
from dashboard.widgets import literal
from engine.errors import BowlineError
from engine.store.database import StoreBusy

LOGO = str(Path(__file__).with_name("logo.svg"))
WORDMARK = str(Path(__file__).with_name("wordmark.svg"))


@st.fragment(run_every=2)
def _redraw_when_the_store_is_free() -> None:
    try:
        session.runs()
    except BowlineError:
        return
    st.rerun()


st.set_page_config(page_title="Bowline", page_icon=LOGO, layout="wide", initial_sidebar_state=340)
st.logo(WORDMARK, icon_image=LOGO)
page = navigation.current_page()
actions.before_page()
why_unanswered = "what it was meant for has changed or gone"
try:
    sidebar.show()
    page.run()
except StoreBusy as error:
    why_unanswered = "another program has the store open"
    st.warning(literal(error), icon=":material/hourglass:")
    _redraw_when_the_store_is_free()
except BowlineError as error:
    st.error(literal(error))
actions.after_page(why_unanswered)
