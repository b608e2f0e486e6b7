"""The appearance of the sheets in an .xlsx or .xlsm workbook, from one pass over its XML."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, fromstring, iterparse

from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from engine.instances.tables.cells.appearance import Address, Appearance, percent_scale
from engine.instances.tables.cells.grid import Span
from engine.instances.tables.cells.values import Percent, Uncalculated

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_YES = ("1", "true")
_MOST_COLUMNS = 16_384


def _scales(archive: zipfile.ZipFile) -> list[float | None]:
    """The percent scale of each cell style."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = fromstring(archive.read("xl/styles.xml"))
    formats = _BUILT_IN_FORMATS | {
        each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")
    }
    return [percent_scale(formats.get(xf.get("numFmtId", ""), "")) for xf in styles.iterfind("{*}cellXfs/*")]


def _paths(archive: zipfile.ZipFile, book: Element) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and its part of the archive."""
    parts = {name.lower(): name for name in archive.namelist()}
    targets = {
        r.get("Id"): r.get("Target", "") for r in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    for sheet in book.iterfind("{*}sheets/*"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        if path := parts.get(posixpath.normpath(posixpath.join("/xl", target))[1:].lower()):
            yield sheet.get("name", ""), path


class _Sheet:
    def __init__(self, part: IO[bytes], scales: list[float | None]) -> None:
        self.looks, self._scales = Appearance(), scales
        self.zeros: list[Address] = []
        """Formulas whose stored result is 0."""
        self.has_results = False
        row = -1
        for _, element in iterparse(part):
            tag, hidden = element.tag.rpartition("}")[2], element.get("hidden") in _YES
            if tag == "row":
                row, column = int(element.get("r", row + 2)) - 1, -1
                for cell in element:
                    at = xl_cell_to_rowcol(name.upper()) if (name := cell.get("r")) else (row, column + 1)
                    column = at[1]
                    if len(cell):  # Otherwise it holds only formatting.
                        self._cell(cell, at)
                if hidden:
                    self.looks.hidden_rows.add(row + 1)
                element.clear()
            elif tag == "col" and hidden:
                first, last = int(element.get("min", 1)), int(element.get("max", 0))
                self.looks.hidden_columns.update(range(max(first, 1), min(last, _MOST_COLUMNS) + 1))
            elif tag == "mergeCell":
                corners = element.get("ref", "").upper().split(":")
                self.looks.merged.append(
                    Span(*xl_cell_to_rowcol(corners[0]), *xl_cell_to_rowcol(corners[-1]))
                )

    def _cell(self, cell: Element, at: Address) -> None:
        self.looks.reach(*at)
        parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
        kind, value, style = cell.get("t", "n"), parts.get("v", ""), int(cell.get("s", 0))
        if kind == "e":
            self.looks.shown[at] = value
        elif kind == "n" and value and style < len(self._scales) and (scale := self._scales[style]):
            self.looks.shown[at] = Percent(float(value) * scale)
        if "f" in parts and "is" not in parts:
            if "v" not in parts or (not value and kind != "str"):
                self.looks.shown[at] = Uncalculated()
            elif kind != "b" and re.fullmatch(r"0(\.0*)?", value):
                self.zeros.append(at)
            else:
                self.has_results = True


def _was_calculated(archive: zipfile.ZipFile, book: Element) -> bool:
    """Whether a spreadsheet program saved the workbook, as far as its parts tell."""
    if any(each.get("fullCalcOnLoad") in _YES for each in book.iterfind("{*}calcPr")):
        return False
    names = archive.namelist()
    return "xl/calcChain.xml" in names or (
        "docProps/app.xml" in names and b"LibreOffice" in archive.read("docProps/app.xml")
    )


def appearances(archive: zipfile.ZipFile) -> dict[str, Appearance]:
    book, scales = fromstring(archive.read("xl/workbook.xml")), _scales(archive)
    paths = dict(_paths(archive, book))
    sheets = {path: _Sheet(archive.open(path), scales) for path in set(paths.values())}
    # A library that calculates nothing stores 0 for every formula.
    if not _was_calculated(archive, book):
        some_results = any(sheet.has_results for sheet in sheets.values())
        for sheet in sheets.values():
            if not some_results:
                sheet.looks.shown.update(dict.fromkeys(sheet.zeros, Uncalculated()))
            elif sheet.zeros:
                sheet.looks.notes.append(
                    f"The formula in {', '.join(xl_rowcol_to_cell(*at) for at in sheet.zeros[:10])} is "
                    "stored as 0, and may never have been calculated. If so, recalculate the workbook and "
                    "save it."
                )
    return {name: sheets[path].looks for name, path in paths.items()}
