"""Reads how often a task's equipment fails, and how long a repair takes."""

import math

from engine import options
from engine.errors import BowlineError
from engine.instances.tables.cells.grid import Row
from engine.instances.tables.cells.values import is_blank
from engine.instances.tables.diagnostics import Diagnostics
from engine.instances.tables.instance.fields import CellReader
from engine.instances.tables.roles.assignment import Roles
from engine.model import Stoppage

_ROLES = ("mtbf", "mttr", "availability")
_TOLERANCE = 0.01
"""How far an availability may be from the one that mtbf and mttr give."""


def stoppage_of(row: Row, roles: Roles, reader: CellReader, diagnostics: Diagnostics) -> Stoppage | None:
    """Reads a task's stoppage from any two of mtbf, mttr and availability. It is None if nothing fails."""
    columns = [roles.one[role] for role in _ROLES if role in roles.one]
    filled = [column for column in columns if not is_blank(row.cell(column))]
    values: dict[str | None, float] = {}
    for column in filled:
        with diagnostics.on(row, column):
            values[column.role] = reader.read(row, column)
    if filled and len(values) == len(filled):
        with diagnostics.on(row, filled[0]):
            return _stoppage(values.get("mtbf"), values.get("mttr"), values.get("availability"))
    return None


def _stoppage(mtbf: float | None, mttr: float | None, availability: float | None) -> Stoppage | None:
    """Works out the missing one of the three, from availability = mtbf / (mtbf + mttr)."""
    if availability == 1:
        return None
    if availability is not None:
        if mtbf is None and mttr is not None:
            mtbf = mttr * availability / (1 - availability)
        elif mttr is None and mtbf is not None:
            mttr = mtbf * (1 - availability) / availability
        elif mtbf and mttr is not None:
            implied = mtbf / (mtbf + mttr)
            if not math.isclose(implied, availability, abs_tol=_TOLERANCE):
                raise BowlineError(
                    f"its mtbf and mttr give an availability of {implied:.1%}. Keep two of the three."
                )
    if mtbf is None or mttr is None:
        raise BowlineError("stoppages need two of mtbf, mttr and availability.")
    if mttr == 0:
        return None
    return Stoppage(mtbf=options.number("mtbf", _rounded(mtbf)), mttr=options.number("mttr", _rounded(mttr)))


def _rounded(value: float) -> float:
    """Removes the rounding noise of a division from the last digits."""
    return float(f"{value:.12g}")
