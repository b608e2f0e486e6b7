"""Reads one file of any supported format, which is recognised by its content.

`parse` does it all. The preview and `bowline check` take its three steps one by one: `open_file`, `table_in`
and `reading_of`.
"""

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
from engine.instances.tables.diagnostics import Diagnostic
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
    """The file starts like an .IN2 or worker-time file, but is not one. It may be a headerless table."""


class Reading(NamedTuple):
    """An instance, and the notes on what had to be inferred to read it."""

    instance: Instance
    notes: list[str]


class Opened(NamedTuple):
    """A file whose table has been found, but not yet read."""

    source: str
    frame: Frame
    sheets: list[Grid]
    """All the sheets of a workbook. A text file has none."""
    guessed: str | None = None
    """The code page, if one had to be guessed."""


def check_size(size: int, source: str, most: int = limits.FILE_BYTES) -> None:
    """Refuses a file of more than `most` bytes."""
    if size > most:
        raise BowlineError(f"{source} is larger than {most >> 20} MB, which is the limit.")


def file_bytes(path: Path) -> bytes:
    """Reads a file, but stops just past the size limit."""
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise BowlineError(f"{path} cannot be read: {reason}.") from None
    except ValueError:
        raise BowlineError(f"{quoted(path)} is not a valid path.") from None


def choices_of(
    *,
    columns: Columns | None = None,
    mix: Mix | None = None,
    precedences: FilePath | None = None,
    **others: Any,
) -> Choices:
    """Checks the keywords of `engine.read`, and reads the file of precedences."""
    second = None
    if precedences:
        second = File(os.fspath(precedences), file_bytes(Path(precedences)))
    return Choices(columns=column_pairs(columns), mix=mix_pairs(mix), precedences=second, **others)


def parse(
    data: bytes,
    source: str,
    choices: Choices | None = None,
    among_others: bool = False,
    name_flags: bool = True,
) -> Reading:
    """Returns the instance in a file's bytes. `source` names the file in messages, and the instance.

    A file `among_others`, as in a folder, could be any list of numbers. It counts as a task table only if
    it has Bowline's headings, or else has precedences and reads without a problem.
    """
    choices = choices or Choices()
    opened = open_file(data, source, choices, among_others)
    if isinstance(opened, Reading):
        return opened
    table = table_in(opened, choices)
    if among_others and not choices.columns:
        has_own_headings = opened.frame.own >= 2
        reads_with_precedences = table.instance is not None and table.roles.linking.exists
        if not has_own_headings and not reads_with_precedences:
            raise _no_table(source)
    return reading_of(table, source, choices, name_flags)


def open_file(data: bytes, source: str, choices: Choices, among_others: bool = False) -> Opened | Reading:
    """Finds the table in a file. A benchmark file has no table, and gives its instance at once."""
    check_size(len(data), source)
    if workbooks.is_workbook(data):
        sheets = workbooks.workbook_grids(data, source)
        return Opened(source, table_in_workbook(sheets, source, choices), sheets)

    text, guessed = _text_of(data, source, choices.encoding)
    if benchmark := _benchmark_in(text, source, choices):
        return benchmark
    if graphviz.is_graph(text):
        raise NotAnInstance(
            f"{source} is a graph of precedences. Give it as a second file, beside the table of times."
        )
    if among_others and not choices.columns and not _has_headings(text, source):
        raise _no_table(source)
    return Opened(source, table_in_text(text_grids(text, source), choices), sheets=[], guessed=guessed)


def table_in(opened: Opened, choices: Choices) -> Table:
    """Reads the table in an opened file. Its problems are part of the result, and are not raised."""
    second = _precedence_source(choices)
    try:
        table = read_table(opened.frame, opened.sheets, second, _instance_name(opened.source), choices)
    except BowlineError as error:
        raise BowlineError(f"{opened.source}: {error}") from None

    if opened.guessed and table.instance:
        example = _first_name_outside_ascii(table.instance)
        if example:
            table.notes.append(
                Diagnostic(
                    f"The file does not name its encoding, and was read as {opened.guessed}. If "
                    f"{quoted(example)} looks wrong, name the encoding or save it as UTF-8."
                )
            )
    return table


def reading_of(table: Table, source: str, choices: Choices, name_flags: bool = True) -> Reading:
    """Returns a table's instance and notes, or raises all its problems as one error.

    With `name_flags`, each note and problem says which flag settles it.
    """

    def sentence(diagnostic: Diagnostic) -> str:
        return str(diagnostic) if name_flags else diagnostic.text

    if not table.instance:
        problems = [sentence(table.located(problem)) for problem in table.problems]
        raise all_at_once(source, list(dict.fromkeys(problems)))
    options.unit_of(choices.unit, table.instance.unit)
    return Reading(table.instance, list(map(sentence, table.notes)))


def _instance_name(source: str) -> str:
    """The file's name without its ending. An ending of digits, as in 'line.2', is part of the name."""
    path = PurePosixPath(source.replace("\\", "/"))
    name = path.name if path.suffix[1:].isdecimal() else path.stem
    return name.encode(errors="replace").decode()


def _text_of(data: bytes, source: str, encoding: str | None) -> tuple[str, str | None]:
    """The text of a file that is no workbook, and the code page if one had to be guessed."""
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


def _benchmark_in(text: str, source: str, choices: Choices) -> Reading | None:
    """The instance in a text of one of the published formats, or None for any other text."""
    has_sections = formats.has_sections(text)
    user_says_table = choices.header_row is not None or bool(choices.columns)
    if not has_sections and (not formats.opens_as_listing(text) or user_says_table):
        return None
    try:
        instance, notes = formats.parse(text, source, _instance_name(source))
    except BowlineError as error:
        if has_sections:
            raise
        if _has_headings(text, source):
            return None  # A table whose title is a number starts the same way.
        raise BrokenListing(str(error)) from None
    return Reading(replace(instance, unit=choices.unit), notes)


def _has_headings(text: str, source: str) -> bool:
    """Looks only at the start of the text, so that a large file of another kind is dismissed quickly."""
    return table_in_text(text_grids(text[:_OPENING_CHARACTERS], source), Choices()).is_announced


def _no_table(source: str) -> NotAnInstance:
    return NotAnInstance(
        f"{source} is not a task table with headings for its tasks and times, and not an .alb, .IN2 or "
        "worker-time file."
    )


def _precedence_source(choices: Choices) -> Source | None:
    """The cells or the graph that the user has given beside the table, if any."""
    if choices.precedence_cells:
        return Source("the DataFrame of precedences", [choices.precedence_cells])
    if not choices.precedences:
        return None
    source, data = choices.precedences
    check_size(len(data), source)
    if workbooks.is_workbook(data):
        sheets = workbooks.workbook_grids(data, source)
        return Source(source, [grid for grid in sheets if not grid.hidden])
    text, _ = _text_of(data, source, choices.encoding)
    if graphviz.is_graph(text):
        return Source(source, [graphviz.graph_in(text, source)])
    return Source(source, list(text_grids(text, source)))


def _first_name_outside_ascii(instance: Instance) -> str | None:
    """A name in which a wrong code page would show."""
    descriptions = [task.name for task in instance.task_records]
    names = (*instance.tasks, *instance.workers, *descriptions)
    return next((name for name in names if not name.isascii()), None)
