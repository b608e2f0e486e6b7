"""The appearance of the sheets in an OpenDocument spreadsheet, from one pass over its XML."""

import itertools
import zipfile
from xml.etree.ElementTree import Element, iterparse

from engine import limits
from engine.instances.tables.cells.appearance import Appearance
from engine.instances.tables.cells.grid import Span
from engine.instances.tables.cells.values import Percent, Uncalculated

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_CALC_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def appearances(archive: zipfile.ZipFile) -> dict[str, Appearance]:
    """Each sheet's appearance, by the sheet's name."""
    sheets = {}
    appearance = Appearance()
    next_row = next_column = 0
    # An element arrives when it closes, so a sheet comes after its rows and columns.
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            _read_row(element, next_row, appearance)
            next_row += _count(element, "rows-repeated")
            element.clear()
        elif element.tag == f"{_TABLE}table-column":
            end = next_column + _count(element, "columns-repeated")
            if _is_hidden(element):
                appearance.hidden_columns.update(range(next_column + 1, min(end, limits.TASKS) + 1))
            next_column = end
        elif element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")] = appearance
            appearance = Appearance()
            next_row = next_column = 0
    return sheets


def _count(element: Element, what: str) -> int:
    """How many rows or columns an element is repeated over, or spans."""
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _read_row(row: Element, top: int, appearance: Appearance) -> None:
    """Record a row element, which may stand for several equal rows from `top` on."""
    rows = range(top, top + _count(row, "rows-repeated"))
    left = 0
    for cell in row:
        columns = range(left, left + _count(cell, "columns-repeated"))
        shown = _shown(cell)
        if shown is not None or cell.get(f"{_OFFICE}value-type"):
            appearance.extend_to(rows[-1], columns[-1])
            if shown is not None:
                appearance.shown.update(dict.fromkeys(itertools.product(rows, columns), shown))
            height = _count(cell, "rows-spanned")
            width = _count(cell, "columns-spanned")
            if height > 1 or width > 1:
                appearance.merged.append(Span(top, left, top + height - 1, left + width - 1))
        left = columns.stop
    if _is_hidden(row):
        appearance.hidden_rows.update(range(top + 1, min(rows.stop, appearance.height) + 1))


def _shown(cell: Element) -> object:
    """What replaces the cell's stored value, or None if nothing does."""
    kind = cell.get(f"{_OFFICE}value-type")
    text = cell.findtext(_PARAGRAPH)
    if cell.get(_CALC_VALUE_TYPE) == "error":
        return text or "#ERROR"
    if kind == "percentage":
        return Percent(cell.get(f"{_OFFICE}value", 0))
    if kind == "float" and text and text.endswith("%"):  # The sign is only text in its format.
        return Percent(float(cell.get(f"{_OFFICE}value", 0)) / 100)
    if cell.get(f"{_TABLE}formula") and not kind and text is None:
        return Uncalculated()
    return None
