"""The classes of instances, and the published files that give them."""

import csv
import io
import re
from dataclasses import dataclass
from typing import NamedTuple

from engine.errors import BowlineError
from engine.instances.tables.cells import workbooks
from engine.instances.tables.cells.grid import Grid
from engine.instances.text import decode
from engine.model import Instance

STRUCTURES = ("BN", "CH", "MIXED")
TIME_DISTRIBUTIONS = ("peak at the bottom", "bimodal", "peak in the middle")
WORKER_VARIANCES = ("low", "high")
WORKER_FAMILIES = ("heskia", "roszieg", "tonge", "wee-mag")
OTTO_NAME = re.compile(r"instance_n=([0-9]+)_[0-9]+")
"""The name of one of Otto's instances. Its group is the number of tasks."""

_WORKER_HEADER = re.compile(rb'name"?[,;]"?num"?[,;].*timef')
_VARIANCE_OF_CODE = {"L1": "low", "H2": "high"}


@dataclass(frozen=True)
class Classes:
    """What is known of an instance beyond its tasks. The store has a column for each field."""

    graph_structure: str | None = None
    desired_order_strength: float | None = None
    order_strength: float | None = None
    time_distribution: str | None = None
    trickiness: str | None = None
    worker_variance: str | None = None
    stations_lower_bound: int | None = None
    stations_upper_bound: int | None = None
    cycle_time_lower_bound: float | None = None
    cycle_time_upper_bound: float | None = None


class Entry(NamedTuple):
    """An instance as a member of a named set."""

    set_name: str
    instance: Instance
    classes: Classes | None = None
    generated: bool = False


Catalog = dict[tuple[str, str], Classes]
"""Classes by set and instance name."""


def catalog_in(data: bytes, source: str) -> Catalog:
    """Reads the classes in one of Otto's workbooks or in the workers' instances.csv.

    For any other file the result is empty.
    """
    if workbooks.is_workbook(data):
        catalog: Catalog = {}
        for grid in workbooks.workbook_grids(data, source):
            catalog.update(_otto_catalog(grid, source))
        return catalog
    opening = data[:400].replace(b"\0", b"")  # UTF-16 has a zero byte beside each letter.
    if _WORKER_HEADER.search(opening):
        text, _ = decode(data, source)
        return _worker_catalog(text, source)
    return {}


def _otto_catalog(grid: Grid, source: str) -> Catalog:
    catalog: Catalog = {}
    titles: list[str] = []
    for row in grid.rows:
        if "<Filename>" in row.texts:
            titles = row.texts
            continue
        cells = dict(zip(titles, row.texts, strict=False))
        name = OTTO_NAME.fullmatch(cells.get("<Filename>", ""))
        if not name:
            continue
        try:
            catalog[f"otto-{name[1]}", name[0]] = Classes(
                graph_structure=cells["<Graph structure>"],
                desired_order_strength=float(cells["<Desired OS>"]),
                order_strength=float(cells["<Order strength>"]),
                time_distribution=cells["<Times distribution>"],
                trickiness=cells["<Trickiness category>"],
                stations_lower_bound=int(cells["<Lower bound on the number of stations>"]),
                stations_upper_bound=int(cells["<Upper bound on the number of stations>"]),
            )
        except (KeyError, ValueError) as error:
            raise BowlineError(f"{source}, row {row.number}: not as in Otto's workbooks ({error}).") from None
    return catalog


def _worker_catalog(text: str, source: str) -> Catalog:
    catalog: Catalog = {}
    delimiter = ";" if ";" in text[:20] else ","
    reader = csv.DictReader(io.StringIO(text), delimiter=delimiter)
    try:
        for row in reader:
            catalog[row["name"], f"{row['name']}-{row['num']}"] = Classes(
                worker_variance=_VARIANCE_OF_CODE[row["timef"]],
                cycle_time_lower_bound=float(row["LB"]),
                cycle_time_upper_bound=float(row["UB"]),
            )
    except (KeyError, ValueError, TypeError, csv.Error) as error:
        raise BowlineError(
            f"{source}, row {reader.line_num}: not as in the published instances.csv ({error})."
        ) from None
    return catalog
