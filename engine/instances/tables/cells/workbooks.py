"""Reads a workbook's sheets as their owner sees them.

Calamine gives the stored values. The modules `xls`, `xlsx` and `ods` give each sheet's appearance.
"""

import contextlib
import io
import zipfile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from engine import limits
from engine.errors import BowlineError
from engine.instances.tables.cells import ods, xls, xlsx
from engine.instances.tables.cells.appearance import Appearance, check_cell_count
from engine.instances.tables.cells.grid import Grid, Row, Span

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""The first bytes of an .xls workbook, and of other old Office files."""
_XLS_STREAMS = [name.encode("utf-16-le") for name in ("Workbook\0", "Book\0")]
_ODS_TYPE = b"opendocument.spreadsheet"


def is_packed(data: bytes) -> bool:
    """Whether a file is a container of a sort that can hold a workbook: a zip or a compound file."""
    return data.startswith((b"PK\x03\x04", _COMPOUND_FILE))


def is_workbook(data: bytes) -> bool:
    """Whether a file is an Excel or OpenDocument workbook, judged by its content."""
    if data.startswith(_COMPOUND_FILE):
        return any(name in data for name in _XLS_STREAMS)
    return data.startswith(b"PK") and (b"xl/workbook.xml" in data or _is_ods(data))


def _is_ods(data: bytes) -> bool:
    """The archive's first part names the format. It should not be compressed, but some programs do that."""
    if _ODS_TYPE in data[:200]:
        return True
    with contextlib.suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return _ODS_TYPE in archive.open("mimetype").read(100)
    return False


def workbook_grids(data: bytes, source: str) -> list[Grid]:
    """A grid for each sheet, including hidden sheets. `source` is the file's name in messages."""
    try:
        return _grids(data)
    except BowlineError as error:
        raise BowlineError(f"{source} {error}") from None
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic in Calamine is not an Exception.
        raise BowlineError(
            f"{source} is damaged, cut short or locked, and cannot be opened as a workbook."
        ) from error


def _grids(data: bytes) -> list[Grid]:
    # The appearances come first, so that a workbook that is too large is refused before it is loaded.
    appearances = _appearances(data)
    check_cell_count(sum(sheet.height * sheet.width for sheet in appearances.values()))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids = []
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            values = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            hidden = sheet.visible != SheetVisibleEnum.Visible
            grids.append(_grid([list(row) for row in values], appearances[sheet.name], sheet.name, hidden))
    return grids


def _appearances(data: bytes) -> dict[str, Appearance]:
    if data.startswith(_COMPOUND_FILE):
        return xls.appearances(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            raise BowlineError(f"unpacks to more than {limits.UNPACKED_WORKBOOK_BYTES >> 20} MB.")
        if "xl/workbook.xml" in archive.namelist():
            return xlsx.appearances(archive)
        return ods.appearances(archive)


def _grid(rows: list[list[object]], appearance: Appearance, name: str, hidden: bool) -> Grid:
    """Join a sheet's stored values and its appearance. The lists in `rows` are changed in place."""
    height = max(appearance.height, len(rows))
    width = max([appearance.width, *map(len, rows)])
    while len(rows) < height:
        rows.append([])
    for cells in rows:
        cells.extend([""] * (width - len(cells)))
    for (row, column), shown in appearance.shown.items():
        rows[row][column] = shown
    check_cell_count(sum(_cells_covered(span, height, width) for span in appearance.merged))
    return Grid(
        rows=[Row(number, cells) for number, cells in enumerate(rows, 1)],
        sheet=name,
        hidden=hidden,
        hidden_rows=frozenset(appearance.hidden_rows),
        hidden_columns=frozenset(appearance.hidden_columns),
        merged=tuple(appearance.merged),
        notes=tuple(appearance.notes),
    )


def _cells_covered(span: Span, height: int, width: int) -> int:
    """How many cells of a sheet of this size lie within the span."""
    rows = max(0, min(span.bottom + 1, height) - span.top)
    columns = max(0, min(span.right + 1, width) - span.left)
    return rows * columns
