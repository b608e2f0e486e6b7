"""Getting the task table: an example, a file, pasted text, and a grid to edit any of them in."""

import pandas as pd
import streamlit as st

from dashboard.widgets import literal
from engine.errors import BowlineError
from engine.instances import reading, task_table
from engine.instances.cells import text_of
from engine.instances.grids import Grid
from engine.instances.writing import task_rows
from engine.model import Instance
from engine.reporting import exports, words
from engine.resources import DATA

_EXAMPLES = {
    "office-chair": "Office chair: 24 tasks, identical workers",
    "bicycle-mixed-crew": "Bicycle: 19 tasks, a mixed crew of five",
}
_ENCODINGS = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "cp850",
    "cp932",
    "gbk",
    "mac-roman",
    "utf-8",
)
_HELP = (
    "Columns: task, time and predecessors. Optional: name, sd (standard deviation) or cv (deviation over "
    "mean), station (today's) and allowed stations. For a mixed workforce, give one column 'time NAME' for "
    "each worker."
)


def _example(name: str) -> tuple[bytes, str]:
    return (DATA / "examples" / f"{name}.csv").read_bytes(), name


def _template() -> bytes:
    instance = reading.parse(*_example("template")).instance
    return exports.workbook({"Tasks": task_rows(instance, instance.today, instance.unit)})


@st.cache_resource(max_entries=8, show_spinner=False)
def _parsed(
    data: bytes, source: str, encoding: str | None = None, sheet: str | None = None
) -> reading.Reading:
    return reading.parse(data, source, encoding=encoding, sheet=sheet)


def _from_file() -> reading.Reading | None:
    file = st.file_uploader(
        "A spreadsheet, CSV or benchmark file", help=_HELP, key="design_file", max_upload_size=20
    )
    if not file:
        return st.session_state.get("last_upload")
    with st.expander("If the file is not read as you expect"):
        left, right = st.columns(2)
        encoding = left.selectbox("Text encoding", _ENCODINGS, index=None, placeholder="Detect")
        sheet = right.text_input("Sheet", placeholder="Detect")
    st.session_state.last_upload = None
    st.session_state.last_upload = _parsed(file.getvalue(), file.name, encoding, sheet or None)
    return st.session_state.last_upload


def _source() -> reading.Reading | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kinds = ["An example", "Upload", "Paste", "Type in"]
        kind = st.segmented_control(
            "Your tasks", kinds, default=kinds[0], required=True, key="design_source", persist_state="session"
        )
        st.download_button(
            "Template",
            _template,
            "bowline-template.xlsx",
            on_click="ignore",
            icon=":material/download:",
            help=_HELP,
        )
    if kind == "Upload":
        return _from_file()
    if kind == "Paste":
        text = st.text_area(
            "Cells copied from a spreadsheet, with their headings",
            height=160,
            help=_HELP,
            key="design_paste",
            persist_state="session",
        )
        return _parsed(f"{text}\n".encode(), "Pasted table") if text.strip() else None
    if kind == "Type in":
        return _parsed(_example("template")[0], "My line")
    return _parsed(
        *_example(
            st.selectbox(
                "Example",
                list(_EXAMPLES),
                format_func=_EXAMPLES.__getitem__,
                key="design_example",
                persist_state="session",
                label_visibility="collapsed",
            )
        )
    )


def _edited(instance: Instance) -> reading.Reading | None:
    """The grid's table, or None while it is untouched. Edits are kept while a design is looked at."""
    original = pd.DataFrame(
        [
            {k: text_of(v) for k, v in row.items()}
            for row in task_rows(instance, instance.today, instance.unit)
        ]
    )
    key, kept = f"grid_{hash(instance)}", st.session_state.setdefault("grids", {})
    if key not in st.session_state:
        kept[key, "start"] = kept.get(key, original)
    kept[key] = table = st.data_editor(
        kept[key, "start"],
        key=key,
        num_rows="dynamic",
        hide_index=True,
        height=min(250, 72 + 33 * len(original)),
        placeholder="",
    )
    if table.equals(original):
        return None
    rows = [list(table.columns), *table.astype(object).to_numpy().tolist()]
    header = task_table.find_header([Grid(list(enumerate(rows)))], "The grid", None)
    assert header  # The grid's headings are our own.
    edited, notes = task_table.parse(header, "The grid", instance.name)
    return reading.Reading(edited, notes)


def show() -> Instance | None:
    try:
        if not (found := _source()):
            return None
        instance, notes = _edited(found.instance) or found
    except BowlineError as error:
        st.error(literal(error))
        return None
    workforce = f"{len(instance.workers)} different workers" if instance.workers else "identical workers"
    read = (
        f"{instance.name}: {words.counted(len(instance.tasks), 'task')}, "
        f"{words.counted(len(instance.precedence), 'precedence')}, {workforce}."
    )
    st.caption(
        literal(read) + " Cells can be edited; sd is a standard deviation, and cv a deviation over the mean."
    )
    if notes:
        st.info(literal("\n".join(notes)))
    return instance
