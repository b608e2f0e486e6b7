"""The appearance of the sheets in an .xls workbook."""

import io

import xlrd

from engine.instances.tables.cells.appearance import Appearance, percent_scale
from engine.instances.tables.cells.grid import Span
from engine.instances.tables.cells.values import Percent


def appearances(data: bytes) -> dict[str, Appearance]:
    """Each sheet's appearance, by the sheet's name."""
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    formats = {key: number_format.format_str or "" for key, number_format in book.format_map.items()}
    scales = [percent_scale(formats.get(style.format_key, "")) for style in book.xf_list]
    sheets = {}
    for number in range(book.nsheets):
        sheet = book.sheet_by_index(number)
        sheets[sheet.name] = _appearance(sheet, scales)
        book.unload_sheet(number)
    return sheets


def _appearance(sheet: xlrd.sheet.Sheet, scales: list[float | None]) -> Appearance:
    """`scales` has the percent scale of each cell style."""
    appearance = Appearance(
        merged=[Span(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells],
        hidden_rows={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
        hidden_columns={column + 1 for column, info in sheet.colinfo_map.items() if info.hidden},
    )
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            appearance.extend_to(row, column)
            cell = sheet.cell(row, column)
            if kind == xlrd.XL_CELL_ERROR:
                appearance.shown[row, column] = xlrd.error_text_from_code.get(cell.value, "#ERROR")
            elif kind == xlrd.XL_CELL_NUMBER and (scale := scales[cell.xf_index]):
                appearance.shown[row, column] = Percent(cell.value * scale)
    return appearance
