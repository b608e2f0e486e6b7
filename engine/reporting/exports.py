"""Files for spreadsheets and other programs. A user's text is always written as text."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import xlsxwriter

from engine.designing.result import Design
from engine.errors import BowlineError
from engine.instances import settings_sheet
from engine.instances.adopting import adopted
from engine.instances.writing import task_rows
from engine.model import Assumptions, Instance
from engine.reporting.design import answer, compare, tables, topics

FORMATS = ("csv", "xlsx", "parquet")
_MOST_SHEET_ROWS = 1_048_575
_WIDEST_COLUMN_PIXELS = 450


def workbook(sheets: Mapping[str, Sequence[Mapping[str, object]]]) -> bytes:
    """An Excel file with a sheet for each name. The keys of a sheet's first row are its headings."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if rows:
                _write_rows(sheet, rows, heading_format=bold)
            sheet.freeze_panes(1, 0)
            sheet.autofit(_WIDEST_COLUMN_PIXELS)
    return file.getvalue()


def _write_rows(sheet: Any, rows: Sequence[Mapping[str, object]], heading_format: Any) -> None:
    for column, heading in enumerate(rows[0]):
        sheet.write_string(0, column, heading, heading_format)
        for number, row in enumerate(rows, 1):
            value = row[heading]
            if isinstance(value, str):
                sheet.write_string(number, column, value)  # `write` would take "=1+1" for a formula.
            elif not pd.isna(value):
                sheet.write(number, column, value)


def _never_a_formula(value: object) -> object:
    """CSV has no types, so only a leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def results_file(results: pd.DataFrame, kind: str) -> bytes:
    """A study's results as a file in one of the `FORMATS`."""
    if kind == "parquet":
        return results.to_parquet(index=False)
    if kind == "csv":
        text_columns = results.select_dtypes(["str", "object"])
        safe = results.assign(**{name: results[name].map(_never_a_formula) for name in text_columns})
        return safe.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")
    if len(results) > _MOST_SHEET_ROWS:
        raise BowlineError(f"{len(results):,} rows do not fit a worksheet. Export CSV or Parquet.")
    return workbook({"Results": results.to_dict("records")})


def _as_today(design: Design) -> Instance:
    """The design's instance with the kept line as today's line, under all that the design assumed."""
    request = design.request
    return replace(
        adopted(design.instance, design.kept.layout),
        unit=request.stated_unit,
        assumptions=Assumptions(request.cv, request.distribution, request.shift_hours),
    )


def design_workbook(design: Design) -> bytes:
    """A workbook on a design whose questions have all been asked.

    Its first sheet is a task table, which reads back in with the kept line as today's line. The settings
    that such a table cannot hold have a sheet of their own.
    """
    instance = _as_today(design)
    compared = zip(tables.comparison(design), tables.fixed_time_figures(design), strict=True)
    sheets: dict[str, Sequence[Mapping[str, object]]] = {
        "Tasks by station": task_rows(instance, instance.today, instance.unit),
        "Stations": tables.station_rows(design, design.kept),
        "Comparison": [simulated | fixed for simulated, fixed in compared],
        "Changes": tables.change_rows(design),
    }
    if machines := tables.machine_rows(design):
        sheets["Machines"] = machines
    notes = [answer.headline(design), *answer.sentences(design)]
    for topic in topics.shown_for(design):
        presentation = topic.presentation(design)
        notes.append(" ".join(presentation.sentences))
        if presentation.sheet_rows:
            sheets[topic.title] = presentation.sheet_rows
    notes += [" ".join(compare.sentences(design)), *design.notes, answer.assumptions(design)]
    sheets["Notes"] = [{"Notes": note} for note in notes]
    if settings := settings_sheet.setting_rows(instance):
        sheets[settings_sheet.SHEET] = settings
    return workbook(sheets)
