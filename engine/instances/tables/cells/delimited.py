"""Splits text into rows of cells: at a delimiter, at spaces, or as a Markdown table."""

import csv
import io
import re
from collections.abc import Iterator

from engine import limits
from engine.errors import BowlineError
from engine.instances.tables.cells.grid import Grid, Row
from engine.instances.tables.cells.values import BrokenRow

_DELIMITERS = "\t;,|"
_RULED_LINE = re.compile(r"[ >|:+=]*-[ |:+=-]*")
_DECIMAL_AFTER_SPACE = re.compile(r"(?m)^[^,\n]* ([0-9]+),[0-9]+$")

# Markdown.
_LINES_SEARCHED = 200
_CODE_FENCE = re.compile(r"(?m)^```\w*[ \t]*$")
_OUTER_BAR = re.compile(r"^\||(?<!\\)\|$")
_INNER_BAR = re.compile(r"(?<!\\)\|")
_LINE_BREAK = re.compile(r"<br ?/?>")
_ESCAPED_SIGN = re.compile(r"\\([!-/:-@\[-`{-~])")
_EMPHASIS = re.compile(r"(\*\*|__|\*|`)(.+)\1")

# Cells that are separated by spaces.
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_WORD = re.compile(r'"[^"]*"|\[[^][]*\]|\S+(?:(?<=[,;]) +\S+)*')
_NAME_BEFORE_NUMBER = re.compile(r"[^\W\d][^\d\n]*(?= +[0-9])")


def text_grids(text: str, source: str) -> Iterator[Grid]:
    """Every way to split a text into cells, the more usual ways first.

    The caller decides which is meant, by the table that each way gives.
    """
    if sum(map(text.count, _DELIMITERS + "\n")) > limits.SHEET_CELLS:
        raise BowlineError(f"{source} has more than {limits.SHEET_CELLS:,} cells.")
    text = _CODE_FENCE.sub("", text)
    lines = text.removesuffix("\n").split("\n")
    if _is_markdown(lines):
        yield _markdown_grid(lines)
    for delimiter in _DELIMITERS:
        if delimiter not in text:
            continue
        if delimiter == "," and _commas_are_decimal(text):
            continue
        yield _delimited_grid(text, delimiter)
    word_count = len(text.split(maxsplit=limits.SHEET_CELLS))
    if word_count <= limits.SHEET_CELLS:
        yield from _spaced_grids(lines)


def _commas_are_decimal(text: str) -> bool:
    """Whether every comma is a decimal mark, as in 'Fit lid 0,5'.

    In 'Task 1,5' the comma is a delimiter. The sign of that is that the numbers before the commas count up.
    """
    before_commas = [int(digits[:9]) for digits in _DECIMAL_AFTER_SPACE.findall(text)]
    count_up = before_commas == sorted(set(before_commas))
    return len(before_commas) == text.count(",") and not count_up


def _delimited_grid(text: str, delimiter: str) -> Grid:
    # Spaces after a closing quote are harmless, so they are removed. The reader is strict about all else,
    # since a quote that never closes would hide the rows after it.
    unpadded = re.sub(rf'" +(?={re.escape(delimiter)}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(unpadded), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    line_number = 1
    while True:
        try:
            rows.append(Row(line_number, list(next(reader))))
        except StopIteration:
            break
        except csv.Error:
            rows.append(Row(line_number, [BrokenRow()]))
        line_number = reader.line_num + 1
    if "[" in text:
        rows = _with_lists_joined(rows, delimiter)
    return Grid(rows, delimiter=delimiter, ends_mid_line=not text.endswith("\n"))


def _with_lists_joined(rows: list[Row], delimiter: str) -> list[Row]:
    """Mend the rows that are too long because a list such as [4, 5] has no quotes round it."""
    lengths = {len(row.cells) for row in rows if len(row.cells) > 1}
    if len(lengths) <= 1:  # No row is too long, so the brackets are only text.
        return rows
    usual_length = min(lengths)
    return [_join_lists(row, delimiter) if len(row.cells) > usual_length else row for row in rows]


def _join_lists(row: Row, delimiter: str) -> Row:
    cells: list[str] = []
    list_start = None
    for cell in map(str, row.cells):
        cells.append(cell)
        if cell.startswith("[") and "]" not in cell:
            list_start = len(cells) - 1
        elif list_start is not None and cell.rstrip().endswith("]") and "[" not in cell:
            cells[list_start:] = [delimiter.join(cells[list_start:])]
            list_start = None
    return Row(row.number, list(cells))


def _is_markdown(lines: list[str]) -> bool:
    return any(
        "|" in line and "--" in line and _RULED_LINE.fullmatch(line) for line in lines[:_LINES_SEARCHED]
    )


def _markdown_grid(lines: list[str]) -> Grid:
    rows = []
    for number, line in enumerate(lines, 1):
        if not _RULED_LINE.fullmatch(line):
            inner = _OUTER_BAR.sub("", line.strip().lstrip("> "))
            rows.append(Row(number, [_without_markup(cell) for cell in _INNER_BAR.split(inner)]))
    return Grid(rows, delimiter="|")


def _without_markup(cell: str) -> str:
    cell = _LINE_BREAK.sub(" ", cell)
    cell = _ESCAPED_SIGN.sub(r"\1", cell).strip()
    emphasis = _EMPHASIS.fullmatch(cell)
    return emphasis[2] if emphasis else cell


def _spaced_grids(lines: list[str]) -> Iterator[Grid]:
    """Three ways to split at spaces: at wide gaps, at every word, and at every word after the task's name."""
    for split in (_WIDE_GAP.split, _WORD.findall, _name_and_words):
        rows = []
        for number, line in enumerate(lines, 1):
            if not _RULED_LINE.fullmatch(line):
                rows.append(Row(number, [cell.strip('"') for cell in split(line.strip())]))
        yield Grid(rows, delimiter=" ")


def _name_and_words(line: str) -> list[str]:
    """All the text before the first number as one cell, and then a cell for each word."""
    name = _NAME_BEFORE_NUMBER.match(line)
    if not name:
        return _WORD.findall(line)
    return [name[0], *_WORD.findall(line[name.end() :])]
