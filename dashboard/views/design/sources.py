"""Where the task table comes from: an example, a file, pasted text, or a template to type over."""

import streamlit as st

from dashboard.state.design_page import DesignPage, TableSource
from dashboard.state.draft import Draft
from engine import limits
from engine.instances import reading
from engine.instances.tables.choices import File
from engine.instances.writing import task_rows
from engine.reporting import exports
from engine.resources import DATA

UPLOAD_MEGABYTES = limits.FILE_BYTES // 2**20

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


def _example_bytes(name: str) -> bytes:
    return (DATA / "examples" / f"{name}.csv").read_bytes()


def _template_workbook() -> bytes:
    instance = reading.parse(_example_bytes("template"), "template").instance
    return exports.workbook({"Tasks": task_rows(instance, instance.today, instance.unit)})


def _chosen_example() -> File:
    name = st.selectbox(
        "Example",
        list(_EXAMPLES),
        format_func=_EXAMPLES.__getitem__,
        label_visibility="collapsed",
        key="design_An example",
        persist_state="session",
    )
    return File(name, _example_bytes(name))


def _uploaded_file(page: DesignPage) -> File | None:
    upload = st.file_uploader(
        "A spreadsheet, CSV or benchmark file",
        help=_HELP,
        key="design_file",
        max_upload_size=UPLOAD_MEGABYTES,
    )
    if upload:
        page.keep_upload(File(upload.name, upload.getvalue()))
    return page.last_upload


def _pasted_table() -> File | None:
    text = st.text_area(
        "Cells copied from a spreadsheet, or a Markdown table",
        height=120,
        help=_HELP,
        key="design_Paste",
        persist_state="session",
    )
    if not text.strip():
        return None
    return File("Pasted table", f"{text}\n".encode())


def _file(page: DesignPage) -> File | None:
    """Draw the chosen source's field, and return the file that it gives."""
    match page.source:
        case TableSource.EXAMPLE:
            return _chosen_example()
        case TableSource.UPLOAD:
            return _uploaded_file(page)
        case TableSource.PASTE:
            return _pasted_table()
        case TableSource.TYPE_IN:
            return File("My line", _example_bytes("template"))


def show(page: DesignPage) -> Draft | None:
    """Draw the choice of source. Return the draft of its file, or None while there is no file."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = st.segmented_control(
            "Your tasks",
            [source.value for source in TableSource],
            default=TableSource.EXAMPLE.value,
            required=True,
            key="design_source",
            persist_state="session",
        )
        st.download_button(
            "Template",
            data=_template_workbook,
            file_name="bowline-template.xlsx",
            on_click="ignore",
            icon=":material/download:",
        )
    page.choose_source(TableSource(label) if label else TableSource.EXAMPLE)
    file = _file(page)
    if file is None:
        return None
    return page.open_draft(file)
