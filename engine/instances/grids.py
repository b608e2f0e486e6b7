"""Rows of cells from a workbook or from delimited text."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

from python_calamine import CalamineWorkbook

from engine import limits
from engine.errors import BowlineError

_DELIMITERS = "\t;,|"
_CELL_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]{1,7})([0-9]{1,10})["']""")
_ERROR_CELL = re.compile(rb"""\st=(["'])e\1""")


class Grid(NamedTuple):
    rows: list[tuple[int, list[object]]]
    """Each row's number as the user sees it, and its cells."""
    sheet: str = ""
    delimiter: str = ""
    ends_mid_line: bool = False


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK") and b"xl/workbook.xml" in data


def _repacked(data: bytes, source: str) -> io.BytesIO:
    """The workbook with its error cells (#REF!) retyped as text, since the reader takes them for blanks.

    Its size is checked on the way: the reader allocates a sheet's whole rectangle, however empty.
    """
    packed, cells = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(data)) as original, zipfile.ZipFile(packed, "w") as copy:
        if sum(part.file_size for part in original.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            raise BowlineError(f"{source} unpacks to more than {limits.UNPACKED_WORKBOOK_BYTES >> 20} MB.")
        for part in original.infolist():
            with original.open(part) as opened:
                content = opened.read(part.file_size)
            if b"sheetData" in content:
                # Cells that hold only formatting close at once, and take no room.
                content = _ERROR_CELL.sub(b' t="str"', re.sub(rb"<c r=[^<>]*/>", b"", content))
                width = height = 0
                for address in _CELL_ADDRESS.finditer(content):
                    column = sum(26**k * (c - 64) for k, c in enumerate(address[1].upper()[::-1]))
                    width, height = max(width, column), max(height, int(address[2]))
                if (cells := cells + width * height) > limits.SHEET_CELLS:
                    raise BowlineError(f"{source} spans more than {limits.SHEET_CELLS:,} cells.")
            copy.writestr(part.filename, content)
    packed.seek(0)
    return packed


def workbook_grids(data: bytes, source: str) -> list[Grid]:
    try:
        book = CalamineWorkbook.from_filelike(_repacked(data, source))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names
        }
    except (BowlineError, KeyboardInterrupt):
        raise
    except BaseException as error:  # The reader's panics are no Exceptions.
        raise BowlineError(
            f"{source} is damaged or cut short, and cannot be opened as a workbook."
        ) from error
    return [Grid([(n, list(row)) for n, row in enumerate(rows, 1)], name) for name, rows in sheets.items()]


def text_grids(text: str, source: str) -> Iterator[Grid]:
    """The text as split by each delimiter in it. Only the header can tell which one is meant."""
    if sum(map(text.count, _DELIMITERS + "\n")) > limits.SHEET_CELLS:
        raise BowlineError(f"{source} has more than {limits.SHEET_CELLS:,} cells.")
    for delimiter in filter(text.__contains__, _DELIMITERS):
        rows: list[tuple[int, list[object]]] = []
        # Padding after a closing quote is harmless, but a quote that never closes would swallow rows.
        padded = re.sub(rf'" +(?={re.escape(delimiter)}|\n|$)', '"', text)
        reader = csv.reader(io.StringIO(padded), delimiter=delimiter, skipinitialspace=True, strict=True)
        line = 1
        while True:
            try:
                rows.append((line, list(next(reader))))
            except StopIteration:
                break
            except csv.Error:
                rows.append((line, [BrokenRow()]))
            line = reader.line_num + 1
        yield Grid(rows, delimiter=delimiter, ends_mid_line=not text.endswith("\n"))


class BrokenRow:
    """Stands for a row whose quotation marks do not pair up."""
