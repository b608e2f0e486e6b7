"""Where the task table comes from: an example, a file, pasted text, or a template to type over."""

import hashlib
from typing import Any

import streamlit as st

from dashboard.views.design.draft import Draft
from engine import limits
from engine.instances import reading
from engine.instances.tables.choices import File
from engine.instances.writing import task_rows
from engine.reporting import exports
from engine.resources import DATA

_KINDS = ("An example", "Upload", "Paste", "Type in")
_DRAFTS_KEPT = 6
_EXAMPLES = {
    "office-chair": "Office chair: 24 tasks, identical workers",
    "desk-lamp": "Desk lamp: a stopwatch sheet of 12 tasks",
    "bicycle-mixed-crew": "Bicycle: 19 tasks, a mixed crew of five",
    "polo-shirt": "Polo shirt: a sewing line with machines, rules and a doubled station",
    "coffee-machines": "Coffee machines: three variants on one line, with stoppages",
}
_HELP = (
    "Bring the table as you keep it, in any language. It needs a time for each task, and usually the tasks "
    "that must come before it. You can correct how it is read."
)


def _example(name: str, source: str) -> File:
    return File(source, (DATA / "examples" / f"{name}.csv").read_bytes())


def _template() -> bytes:
    instance = reading.parse(_example("template", "").data, "template").instance
    return exports.workbook({"Tasks": task_rows(instance, instance.today, instance.unit)})


def _file(kind: str) -> File | None:
    kept: dict[str, Any] = {"key": f"design_{kind}", "persist_state": "session"}
    if kind == "Upload":
        label = "A spreadsheet, CSV or benchmark file"
        if file := st.file_uploader(
            label, help=_HELP, key="design_file", max_upload_size=limits.FILE_BYTES >> 20
        ):
            st.session_state.last_upload = File(file.name, file.getvalue())
        return st.session_state.get("last_upload")
    if kind == "Paste":
        text = st.text_area(
            "Cells copied from a spreadsheet, or a Markdown table", height=120, help=_HELP, **kept
        )
        return File("Pasted table", f"{text}\n".encode()) if text.strip() else None
    if kind == "Type in":
        return _example("template", "My line")
    name = st.selectbox(
        "Example", list(_EXAMPLES), format_func=_EXAMPLES.__getitem__, label_visibility="collapsed", **kept
    )
    return _example(name, name)


def is_example() -> bool:
    return st.session_state.design_source == _KINDS[0]


def show() -> Draft | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.segmented_control(
            "Your tasks",
            _KINDS,
            default=_KINDS[0],
            required=True,
            key="design_source",
            persist_state="session",
        )
        st.download_button(
            "Template", _template, "bowline-template.xlsx", on_click="ignore", icon=":material/download:"
        )
    if not (file := _file(kind or _KINDS[0])):
        return None
    key, drafts = (
        hashlib.sha256(file.source.encode() + file.data).hexdigest()[:16],
        st.session_state.setdefault("drafts", {}),
    )
    drafts[key] = drafts.pop(key, None) or Draft(file, key)
    for old in list(drafts)[:-_DRAFTS_KEPT]:
        del drafts[old]
    return drafts[key]
