"""Widgets that Streamlit lacks, each a plain script and a style sheet."""

from pathlib import Path
from typing import Any

import streamlit as st

from engine.reporting.animation import SCRIPTS


def component(name: str, folder: Path = Path(__file__).parent) -> Any:
    """Register the widget in NAME.js and NAME.css, and return the function that draws it.

    Call this once for each name. Users' text reaches a script only as data, which it must show as text.
    """
    script = (folder / f"{name}.js").read_text(encoding="utf-8")
    style_sheet = (folder / f"{name}.css").read_text(encoding="utf-8")
    return st.components.v2.component(name, js=script, css=style_sheet)


player = component("animation", SCRIPTS)
