"""The appearance of the sheets in an .xlsx or .xlsm workbook, from one pass over its XML."""

import posixpath
import re
import zipfile
from typing import IO
from xml.etree.ElementTree import Element, fromstring, iterparse

from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from engine.instances.tables.cells.appearance import Address, Appearance, percent_scale
from engine.instances.tables.cells.grid import Span
from engine.instances.tables.cells.values import Percent, Uncalculated

_BUILT_IN_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}
_TRUE = ("1", "true")
_ZERO = re.compile(r"0(\.0*)?")
_MOST_COLUMNS = 16_384
_MOST_CELLS_NAMED = 10


def appearances(archive: zipfile.ZipFile) -> dict[str, Appearance]:
    """Each sheet's appearance, by the sheet's name."""
    book = fromstring(archive.read("xl/workbook.xml"))
    scales = _percent_scales(archive)
    paths = _sheet_paths(archive, book)
    sheets = {path: _SheetScan(archive.open(path), scales) for path in set(paths.values())}
    if not _was_calculated(archive, book):
        _mark_zero_formulas(list(sheets.values()))
    return {name: sheets[path].appearance for name, path in paths.items()}


def _percent_scales(archive: zipfile.ZipFile) -> list[float | None]:
    """The percent scale of each cell style."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = fromstring(archive.read("xl/styles.xml"))
    formats = dict(_BUILT_IN_PERCENT_FORMATS)
    for number_format in styles.iterfind("{*}numFmts/*"):
        formats[number_format.get("numFmtId", "")] = number_format.get("formatCode", "")
    format_ids = [style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/*")]
    return [percent_scale(formats.get(format_id, "")) for format_id in format_ids]


def _sheet_paths(archive: zipfile.ZipFile, book: Element) -> dict[str, str]:
    """Each sheet's path in the archive, by the sheet's name."""
    parts = {name.lower(): name for name in archive.namelist()}
    relationships = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relationship.get("Id"): relationship.get("Target", "") for relationship in relationships}
    paths = {}
    for sheet in book.iterfind("{*}sheets/*"):
        relationship_id = next(value for key, value in sheet.items() if key.endswith("}id"))
        absolute_path = posixpath.normpath(posixpath.join("/xl", targets[relationship_id]))
        if path := parts.get(absolute_path[1:].lower()):
            paths[sheet.get("name", "")] = path
    return paths


class _SheetScan:
    """What one pass over a sheet's XML finds: its appearance, and the state of its formulas."""

    def __init__(self, part: IO[bytes], scales: list[float | None]) -> None:
        self.appearance = Appearance()
        self.zero_formulas: list[Address] = []
        """The formulas whose stored result is 0."""
        self.has_results = False
        """Whether any formula has a stored result other than 0."""
        self._scales = scales
        self._row = -1
        for _, element in iterparse(part):
            tag = element.tag.rpartition("}")[2]
            if tag == "row":
                self._read_row(element)
                element.clear()
            elif tag == "col":
                self._read_columns(element)
            elif tag == "mergeCell":
                self._read_merge(element)

    def _read_row(self, row: Element) -> None:
        # A row or a cell without a reference "r" comes right after the one before it.
        reference = row.get("r")
        self._row = self._row + 1 if reference is None else int(reference) - 1
        column = -1
        for cell in row:
            reference = cell.get("r")
            address = xl_cell_to_rowcol(reference.upper()) if reference else (self._row, column + 1)
            column = address[1]
            if len(cell):  # Otherwise it holds only formatting.
                self._read_cell(cell, address)
        if row.get("hidden") in _TRUE:
            self.appearance.hidden_rows.add(self._row + 1)

    def _read_columns(self, columns: Element) -> None:
        if columns.get("hidden") in _TRUE:
            first = max(int(columns.get("min", 1)), 1)
            last = min(int(columns.get("max", 0)), _MOST_COLUMNS)
            self.appearance.hidden_columns.update(range(first, last + 1))

    def _read_merge(self, merge: Element) -> None:
        corners = merge.get("ref", "").upper().split(":")
        top, left = xl_cell_to_rowcol(corners[0])
        bottom, right = xl_cell_to_rowcol(corners[-1])
        self.appearance.merged.append(Span(top, left, bottom, right))

    def _read_cell(self, cell: Element, address: Address) -> None:
        """A cell's parts are a value "v", a formula "f" and inline text "is".

        Its kind is "n" for a number, "e" for an error, "b" for a truth value and "str" for a formula's text.
        """
        self.appearance.extend_to(*address)
        parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
        kind = cell.get("t", "n")
        value = parts.get("v", "")
        style = int(cell.get("s", 0))
        if kind == "e":
            self.appearance.shown[address] = value
        elif kind == "n" and value and style < len(self._scales) and (scale := self._scales[style]):
            self.appearance.shown[address] = Percent(float(value) * scale)
        if "f" in parts and "is" not in parts:
            if "v" not in parts or (not value and kind != "str"):
                self.appearance.shown[address] = Uncalculated()
            elif kind != "b" and _ZERO.fullmatch(value):
                self.zero_formulas.append(address)
            else:
                self.has_results = True


def _was_calculated(archive: zipfile.ZipFile, book: Element) -> bool:
    """Whether a spreadsheet program saved the workbook, as far as its parts tell."""
    if any(settings.get("fullCalcOnLoad") in _TRUE for settings in book.iterfind("{*}calcPr")):
        return False
    names = archive.namelist()
    if "xl/calcChain.xml" in names:
        return True
    return "docProps/app.xml" in names and b"LibreOffice" in archive.read("docProps/app.xml")


def _mark_zero_formulas(sheets: list[_SheetScan]) -> None:
    """Deal with the zeros that a library stores for formulas that it cannot calculate.

    If every formula is 0, none was calculated. Otherwise a 0 may be real, so it only gets a note.
    """
    has_results = any(sheet.has_results for sheet in sheets)
    for sheet in sheets:
        if not has_results:
            sheet.appearance.shown.update(dict.fromkeys(sheet.zero_formulas, Uncalculated()))
        elif sheet.zero_formulas:
            names = [xl_rowcol_to_cell(*address) for address in sheet.zero_formulas[:_MOST_CELLS_NAMED]]
            sheet.appearance.notes.append(
                f"The formula in {', '.join(names)} is stored as 0, and may never have been calculated. "
                "If so, recalculate the workbook and save it."
            )
