"""A run's results in the shape of Castellucci and Costa's Tables 1 to 7, beside their figures."""

import csv
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from engine.reporting import words
from engine.resources import DATA
from engine.store.runs import Run
from engine.study.generated_sets import PAPER_CASES
from engine.study.settings import PAPER_CONDITION, Settings

TITLES = {
    1: "Lighter middle, identical workers, by stations",
    2: "Lighter middle, identical workers, by graph structure and task distribution",
    3: "Lighter middle, identical workers, by stations and class",
    4: "Steadier middle, identical workers, by stations",
    5: "Steadier middle, identical workers, by graph structure and task distribution",
    6: "Steadier middle, identical workers, by stations and class",
    7: "Mixed workers, by worker variance",
}
MIXED_WORKERS_TABLE = 7
KEY = (
    "A bowl case is a line on which the best bowl beats the balanced line by the paper's test. The best "
    "ratio is each station's work (beta) or variability (theta) over its outer neighbour's, averaged over "
    "bowl cases. Confirmed and gain come from fresh simulations; gain is averaged over all lines."
)
_TABLES_OF_ALL_LINES = (1, 4, 7)
"""Together these count each line once in each experiment."""
_FEWEST_STATIONS = 3
_MOST_STATIONS = 7
_GROUP_NAMES = {
    "BN": "Bottlenecks (BN)",
    "CH": "Chains (CH)",
    "MIXED": "Neither (MIXED)",
    "low": "Low variance",
    "high": "High variance",
}


class CellKey(NamedTuple):
    """Where a cell stands in the paper's tables."""

    table: int
    experiment: str
    stations: int | None
    group: str | None


class PrintedCell(NamedTuple):
    """The figures that the paper prints for one group of lines."""

    key: CellKey
    problem: str
    instances: int
    bowl_share: float
    mean_parameter: float


@dataclass(frozen=True)
class PaperCell:
    """A run's figures for one group of lines, with the paper's, which are None where it has none.

    The fields are the keys that `bowline tables --json` prints, so their names and order are fixed.
    """

    table: int
    problem: str
    experiment: str
    stations: int | None
    group: str | None
    instances: int
    bowl_share: float
    mean_parameter: float | None
    confirmed_share: float
    mean_gain_percent: float
    unproved: int
    paper_instances: int | None
    paper_bowl_share: float | None
    paper_mean_parameter: float | None

    @property
    def key(self) -> CellKey:
        """What matches this cell with the same one of another run."""
        return CellKey(self.table, self.experiment, self.stations, self.group)

    @property
    def name(self) -> str:
        """The group in words, with a star if it has a balance that was not proved optimal."""
        parts = []
        if self.stations:
            parts.append(f"{self.stations} stations")
        if self.group:
            parts.append(_GROUP_NAMES.get(self.group, self.group.capitalize()))
        if self.table == MIXED_WORKERS_TABLE:
            parts.append(words.EXPERIMENTS[self.experiment].lower())
        return words.starred(", ".join(parts), self.unproved)


@functools.cache
def _printed_cells() -> dict[CellKey, PrintedCell]:
    printed = {}
    with (DATA / "paper_tables.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            stations = int(row["stations"]) if row["stations"] else None
            key = CellKey(int(row["table"]), row["experiment"], stations, row["group"] or None)
            printed[key] = PrintedCell(
                key,
                problem=row["problem"],
                instances=int(row["instances"]),
                bowl_share=float(row["bowl_share"]),
                mean_parameter=float(row["mean_parameter"]),
            )
    return printed


def printed_groups(experiment: str) -> list[PrintedCell]:
    """The paper's cells for one experiment that together hold each of its lines once."""
    return [
        cell
        for key, cell in _printed_cells().items()
        if key.table in _TABLES_OF_ALL_LINES and key.experiment == experiment
    ]


def overall_share(problem: str) -> float:
    """The paper's share of bowl cases for a lighter middle."""
    groups = [cell for cell in printed_groups("mean") if cell.problem == problem]
    bowl_cases = sum(cell.instances * cell.bowl_share for cell in groups)
    return bowl_cases / sum(cell.instances for cell in groups)


def cells(grouped: list[dict[str, Any]]) -> list[PaperCell]:
    """The cells that a run fills, in the order of the tables. `grouped` is from `findings.table_cells`."""
    filled = []
    for row in grouped:
        table = _table_of(row)
        if table is None:
            continue
        group = row["worker_variance"] if table == MIXED_WORKERS_TABLE else row["class"]
        printed = _printed_cells().get(CellKey(table, row["experiment"], row["stations"], group or None))
        cell = PaperCell(
            table=table,
            problem=row["problem"],
            experiment=row["experiment"],
            stations=row["stations"],
            group=group,
            instances=row["instances"],
            bowl_share=row["published"] / row["instances"],
            mean_parameter=row["mean_parameter"],
            confirmed_share=row["confirmed"] / row["instances"],
            mean_gain_percent=row["mean_gain"],
            unproved=row["unproved"],
            paper_instances=printed.instances if printed else None,
            paper_bowl_share=printed.bowl_share if printed else None,
            paper_mean_parameter=printed.mean_parameter if printed else None,
        )
        filled.append(cell)
    return sorted(filled, key=lambda cell: cell.table)


def _table_of(row: dict[str, Any]) -> int | None:
    """The number of the table in which a group of lines belongs, if it belongs in one."""
    if row["problem"] == "alwabp":
        return MIXED_WORKERS_TABLE if row["worker_variance"] else None
    if row["by_class"] and not row["class"]:
        return None  # These are the lines that have no class, such as a user's own.
    is_lighter = row["experiment"] != "deviation"
    if row["stations"] and row["class"]:
        return 3 if is_lighter else 6
    if row["class"]:
        return 2 if is_lighter else 5
    if row["stations"]:
        return 1 if is_lighter else 4
    return None


def departures(run: Run, condition_id: int, composition: list[dict[str, Any]]) -> Iterator[str]:
    """A sentence for each way in which a run is not the paper's study."""
    cases_by_set = {row["set_name"]: row["cases"] for row in composition}
    has_other_lengths = any(
        row["shortest"] < _FEWEST_STATIONS or row["longest"] > _MOST_STATIONS for row in composition
    )
    if cases_by_set != PAPER_CASES or has_other_lengths:
        sources = ", ".join(f"{count:,} from {name}" for name, count in cases_by_set.items())
        generated = "generated, and " if run.generated == run.total else ""
        yield f"The instances are {generated}not the paper's 346 + 160: {sources}."

    condition = run.settings.conditions[condition_id - 1]
    if condition != PAPER_CONDITION:
        yield f"The run has {words.condition(condition)}; the paper has {words.condition(PAPER_CONDITION)}."

    paper = Settings()
    length = run.settings if condition.buffer else run.settings.fixed_length
    for name, used, papers_value in (
        ("betas", run.settings.betas, paper.betas),
        ("replications", run.settings.replications, paper.replications),
        ("items", length.items, paper.items),
        ("warmup", length.warmup, paper.warmup),
    ):
        if used != papers_value:
            shown = "chosen for each line" if used is None else used
            yield f"The setting {name} is {shown}, not the paper's {papers_value}."

    if run.unproved:
        yield (
            f"{words.counted(run.unproved, 'solve')} ended without a proof of optimality. Groups marked * "
            "include them."
        )
    if run.done < run.total:
        yield f"Only {run.done:,} of the run's {run.total:,} lines are done."
