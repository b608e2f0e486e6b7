"""Reads one file of any supported format, recognised by its content."""

import logging
import os
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from engine import limits, options
from engine.errors import BowlineError, all_at_once, quoted
from engine.instances.published import formats
from engine.instances.tables.cells import graphviz, workbooks
from engine.instances.tables.cells.delimited import text_grids
from engine.instances.tables.cells.grid import Grid
from engine.instances.tables.choices import Choices, Columns, File, Mix, column_pairs, mix_pairs
from engine.instances.tables.findings import Finding
from engine.instances.tables.roles.frame import Frame, table_in_text, table_in_workbook
from engine.instances.tables.roles.linking import Source
from engine.instances.tables.table import Table, read_table
from engine.instances.text import decode
from engine.model import Instance

FilePath = str | os.PathLike[str]

_OPENING_CHARACTERS = 50_000


class NotAnInstance(BowlineError):
    """The file is of some other kind. In a folder that is no mistake."""


class BrokenListing(BowlineError):
    """The file opens as an .IN2 or worker-time file does, and is none. It may be a table without a header."""


class Reading(NamedTuple):
    instance: Instance
    notes: list[str]


class Opened(NamedTuple):
    """A file in which a table was looked for."""

    source: str
    frame: Frame
    sheets: list[Grid]
    guessed: str | None = None
    """The code page, if one had to be guessed."""


def check_size(size: int, source: str, most: int = limits.FILE_BYTES) -> None:
    if size > most:
        raise BowlineError(f"{source} is larger than {most >> 20} MB, which is the limit.")


def file_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise BowlineError(
            f"{path} cannot be read: {'it is a folder' if path.is_dir() else error.strerror}."
        ) from None


def _stem(source: str) -> str:
    path = PurePosixPath(source.replace("\\", "/"))
    return (path.name if path.suffix[1:].isdecimal() else path.stem).encode(errors="replace").decode()


def _text(data: bytes, source: str, encoding: str | None) -> tuple[str, str | None]:
    if workbooks.is_packed(data):
        raise NotAnInstance(
            f"{source} is cut short, or is not a workbook. Save it as .xlsx or .csv, without a password."
        )
    try:
        text, guessed = decode(data, source, encoding)
    except BowlineError as error:
        if source.lower().endswith((".csv", ".tsv")):
            raise
        raise NotAnInstance(str(error)) from None
    if not text.strip():
        raise NotAnInstance(f"{source} is empty.")
    return text, guessed


def _has_headings(text: str, source: str) -> bool:
    """A look at the start alone, so that a large file of another kind is dismissed quickly."""
    return table_in_text(text_grids(text[:_OPENING_CHARACTERS], source), Choices()).is_announced


def open_file(data: bytes, source: str, choices: Choices, among_others: bool = False) -> Opened | Reading:
    """A benchmark file's instance, or else the table in the file."""
    check_size(len(data), source)
    if workbooks.is_workbook(data):
        sheets = workbooks.workbook_grids(data, source)
        return Opened(source, table_in_workbook(sheets, source, choices), sheets)
    text, guessed = _text(data, source, choices.encoding)
    if formats.has_sections(text) or (
        formats.opens_as_listing(text) and choices.header_row is None and not choices.columns
    ):
        try:
            instance, notes = formats.parse(text, source, _stem(source))
            return Reading(replace(instance, unit=choices.unit), notes)
        except BowlineError as error:
            if formats.has_sections(text):
                raise
            # A table whose title is a number opens the same way.
            if not _has_headings(text, source):
                raise BrokenListing(str(error)) from None
    if graphviz.is_graph(text):
        raise NotAnInstance(
            f"{source} is a graph of precedences. Give it as a second file, beside the table of times."
        )
    if among_others and not choices.columns and not _has_headings(text, source):
        raise _no_table(source)
    return Opened(source, table_in_text(text_grids(text, source), choices), [], guessed)


def _no_table(source: str) -> NotAnInstance:
    return NotAnInstance(
        f"{source} is not a task table with headings for its tasks and times, and not an .alb, .IN2 or "
        "worker-time file."
    )


def _second(file: File, encoding: str | None) -> Source:
    check_size(len(file.data), file.source)
    if workbooks.is_workbook(file.data):
        return Source(
            file.source,
            [grid for grid in workbooks.workbook_grids(file.data, file.source) if not grid.hidden],
        )
    text = _text(file.data, file.source, encoding)[0]
    return Source(
        file.source,
        [graphviz.graph_in(text, file.source)]
        if graphviz.is_graph(text)
        else list(text_grids(text, file.source)),
    )


def table_in(opened: Opened, choices: Choices) -> Table:
    second = choices.precedences and _second(choices.precedences, choices.encoding)
    try:
        table = read_table(opened.frame, opened.sheets, second, _stem(opened.source), choices)
    except BowlineError as error:
        raise BowlineError(f"{opened.source}: {error}") from None
    words = (*found.tasks, *found.workers, *found.descriptions) if (found := table.instance) else ()
    if opened.guessed and (example := next((word for word in words if not word.isascii()), None)):
        table.notes.append(
            Finding(
                f"The file does not name its encoding, and was read as {opened.guessed}. If "
                f"{quoted(example)} looks wrong, name the encoding or save it as UTF-8."
            )
        )
    return table


def reading_of(table: Table, source: str, choices: Choices, name_flags: bool = True) -> Reading:
    """A table's instance and notes. With `name_flags`, each note and problem says which flag settles it."""

    def told(finding: Finding) -> str:
        return str(finding) if name_flags else finding.text

    if not table.instance:
        raise all_at_once(
            source, list(dict.fromkeys(told(table.located(problem)) for problem in table.problems))
        )
    options.unit_of(choices.unit, table.instance.unit)
    return Reading(table.instance, list(map(told, table.notes)))


def parse(
    data: bytes,
    source: str,
    choices: Choices | None = None,
    among_others: bool = False,
    name_flags: bool = True,
) -> Reading:
    """The instance in a file's bytes. `source` names the file, in messages and as the instance's name.

    A file `among_others`, as in a folder, could be any list of numbers. It counts as a task table only if
    it has Bowline's headings, or else has precedences and reads without a problem.
    """
    choices = choices or Choices()
    opened = open_file(data, source, choices, among_others)
    if isinstance(opened, Reading):
        return opened
    table = table_in(opened, choices)
    if (
        among_others
        and opened.frame.own < 2
        and not choices.columns
        and not (table.instance and table.roles.linking.exists)
    ):
        raise _no_table(source)
    return reading_of(table, source, choices, name_flags)


def choices_of(
    *,
    columns: Columns | None = None,
    mix: Mix | None = None,
    precedences: FilePath | None = None,
    **plain: Any,
) -> Choices:
    """From the arguments of `read`."""
    second = File(str(precedences), file_bytes(Path(precedences))) if precedences else None
    return Choices(columns=column_pairs(columns), mix=mix_pairs(mix), precedences=second, **plain)


def read(
    path: FilePath,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    tasks_run: str | None = None,
    columns: Columns | None = None,
    unit: str | None = None,
    times_are: str | None = None,
    mix: Mix | None = None,
    precedences: FilePath | None = None,
    direction: str | None = None,
    order: str | None = None,
) -> Instance:
    """Read a task table (text or a workbook) or a benchmark file (.alb, .IN2, worker times).

    Whatever had to be inferred is logged as a warning to the logger "engine". The keywords overrule that.

    Args:
        path: The file. Its format is recognised by content.
        encoding: The text encoding.
        sheet: The workbook's sheet.
        header_row: The number of the row with the headings, or 0 if there is none.
        tasks_run: "down" the rows, or "across" the columns.
        columns: A heading or a letter for each role, as in {"time": "SMV"} or {"time": ["C", "D"]}.
        unit: "s", "min" or "h", for times that name none.
        times_are: What several time columns are: "workers", "variants" or "readings".
        mix: The variants' shares at any scale, as in {"A": 2, "B": 1}.
        precedences: A second file with pairs, a matrix or a Graphviz graph.
        direction: "forward" if the first of a pair, or a matrix's row, comes first; else "backward".
        order: For a table with no precedences: "listed" keeps its order, and "free" allows any.

    Raises:
        BowlineError: The file cannot be read. The message lists every problem with its row.
    """
    choices = choices_of(
        encoding=encoding,
        sheet=sheet,
        header_row=header_row,
        tasks_run=tasks_run,
        columns=columns,
        unit=unit,
        times_are=times_are,
        mix=mix,
        precedences=precedences,
        direction=direction,
        order=order,
    )
    instance, notes = parse(file_bytes(Path(path)), str(path), choices)
    for note in notes:
        logging.getLogger("engine").warning("%s: %s", path, note)
    return instance
