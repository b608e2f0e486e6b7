"""Checks that a table's totals add up. One that does not may be a task, or a sign that rows were lost."""

import math

from engine.errors import BowlineError
from engine.instances.tables.cells.grid import Grid, Row
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.instance.times import TimeReader
from engine.instances.tables.roles.assignment import Roles

_TOLERANCE = 0.01
_MOST_TOTALS = 200


def check_totals(
    totals: list[Row], rows: list[Row], grid: Grid, roles: Roles, reader: TimeReader, diagnostics: Diagnostics
) -> None:
    """Reports each totals row that does not match the first time column of the tasks' `rows`.

    A total may cover all the tasks, those above it, or those since the totals row before it.
    """
    time_at = {row.number: _first_time(row, roles, reader) for row in rows}

    def sum_between(first: float, last: float) -> float:
        return sum(time for number, time in time_at.items() if first < number < last)

    whole = sum(time_at.values())
    previous = 0
    for row in totals[:_MOST_TOTALS]:
        sums = (whole, sum_between(0, row.number), sum_between(previous, row.number))
        previous = row.number
        try:
            stated = reader.total(row)
        except BowlineError:
            continue  # It is blank, or a formula that was never calculated.
        adds_up = any(math.isnan(total) or math.isclose(total, stated, rel_tol=_TOLERANCE) for total in sums)
        if stated and not adds_up:
            diagnostics.add(
                row,
                roles.timing.columns[0],
                f"it looks like a totals row, but says {stated:g} where the tasks add up to {whole:g}. "
                "Correct it or remove it; if it is a task, give it an id and a name of its own.",
            )

    *others, last = time_at.values()
    if len(others) > 2 and math.isclose(last, sum(others)):
        word, label = grid.place(rows[-1].number).split()
        diagnostics.note(
            f"{word.title()} {label} was read as a task, though its time is the sum of all the others."
        )


def _first_time(row: Row, roles: Roles, reader: TimeReader) -> float:
    """The time in the first column. One that cannot be read is reported elsewhere, with the task's times."""
    try:
        return reader.time(row, roles.timing.columns[0])
    except BowlineError:
        # Among several columns a blank is valid, and adds nothing. Otherwise the sum is unknown.
        return 0.0 if len(roles.timing.columns) > 1 else math.nan
