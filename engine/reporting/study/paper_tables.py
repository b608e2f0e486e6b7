"""A run's results in the shape of Castellucci and Costa's Tables 1 to 7, beside their figures."""

import csv
import functools
from collections.abc import Iterator
from typing import Any

from engine.reporting import words
from engine.resources import DATA
from engine.store.runs import Run
from engine.study.generated_sets import PAPER_CASES
from engine.study.settings import PAPER_CONDITION, Settings

Cell = dict[str, Any]

TITLES = {
    1: "Lighter middle, identical workers, by stations",
    2: "Lighter middle, identical workers, by graph structure and task distribution",
    3: "Lighter middle, identical workers, by stations and class",
    4: "Steadier middle, identical workers, by stations",
    5: "Steadier middle, identical workers, by graph structure and task distribution",
    6: "Steadier middle, identical workers, by stations and class",
    7: "Mixed workers, by worker variance",
}
KEY = (
    "A bowl case is a line on which the best bowl beats the balanced line by the paper's test. The best "
    "ratio is each station's work (beta) or variability (theta) over its outer neighbour's, averaged over "
    "bowl cases. Confirmed and gain come from fresh simulations; gain is averaged over all lines."
)
_PAPER_NAMES = {
    "BN": "Bottlenecks (BN)",
    "CH": "Chains (CH)",
    "MIXED": "Neither (MIXED)",
    "low": "Low variance",
    "high": "High variance",
}


@functools.cache
def _published() -> dict[tuple[object, ...], dict[str, str]]:
    with (DATA / "paper_tables.csv").open(encoding="utf-8", newline="") as file:
        return {
            (int(r["table"]), r["experiment"], r["stations"], r["group"]): r for r in csv.DictReader(file)
        }


def overall_share(problem: str) -> float:
    """The paper's share of bowl cases for a lighter middle."""
    table = 1 if problem == "salbp" else 7
    rows = [
        row
        for (number, experiment, *_), row in _published().items()
        if (number, experiment) == (table, "mean")
    ]
    return sum(int(row["instances"]) * float(row["bowl_share"]) for row in rows) / sum(
        int(row["instances"]) for row in rows
    )


def published_shares() -> dict[str, dict[tuple[str, str], float | None]]:
    """The paper's shares of bowl cases by experiment, and then by problem and group."""
    found: dict[str, dict[tuple[str, str], float | None]] = {
        experiment: {} for experiment in words.EXPERIMENTS
    }
    for row in _published().values():
        if row["table"] in ("1", "4", "7"):
            group = f"{row['stations']} stations" if row["stations"] else f"{row['group']} variance"
            found[row["experiment"]][row["problem"], group] = float(row["bowl_share"])
    return found


def _table_of(row: dict[str, Any]) -> int | None:
    if row["problem"] == "alwabp":
        return 7 if row["worker_variance"] else None
    if bool(row["class"]) != row["by_class"] or not (row["stations"] or row["class"]):
        return None
    return (3 if row["experiment"] == "deviation" else 0) + bool(row["stations"]) + 2 * bool(row["class"])


def cells(grouped: list[dict[str, Any]]) -> list[Cell]:
    """The cells that a run fills, keyed as the paper's are. The paper's figure is None where it has none."""
    published, found = _published(), []
    for row in grouped:
        if table := _table_of(row):
            group = row["worker_variance"] if table == 7 else row["class"]
            paper = published.get((table, row["experiment"], str(row["stations"] or ""), group or ""))
            found.append(
                {
                    "table": table,
                    "problem": row["problem"],
                    "experiment": row["experiment"],
                    "stations": row["stations"],
                    "group": group,
                    "instances": row["instances"],
                    "bowl_share": row["published"] / row["instances"],
                    "mean_parameter": row["mean_parameter"],
                    "confirmed_share": row["confirmed"] / row["instances"],
                    "mean_gain_percent": row["mean_gain"],
                    "unproved": row["unproved"],
                    "paper_instances": paper and int(paper["instances"]),
                    "paper_bowl_share": paper and float(paper["bowl_share"]),
                    "paper_mean_parameter": paper and float(paper["mean_parameter"]),
                }
            )
    return sorted(found, key=lambda cell: cell["table"])


def cell_name(cell: Cell) -> str:
    parts = [f"{cell['stations']} stations"] * bool(cell["stations"]) + [
        _PAPER_NAMES.get(cell["group"], str(cell["group"]).capitalize())
    ] * bool(cell["group"])
    if cell["table"] == 7:
        parts.append(words.EXPERIMENTS[cell["experiment"]].lower())
    return ", ".join(parts) + "*" * bool(cell["unproved"])


def readable(cell: Cell) -> dict[str, str]:
    """A cell as a row of text, with the paper's figure in brackets after ours."""

    def beside(key: str, shape: str) -> str:
        ours, theirs = (
            "-" if value is None else format(value, shape) for value in (cell[key], cell[f"paper_{key}"])
        )
        return f"{ours} ({theirs})"

    return {
        "Group": cell_name(cell),
        "Lines (paper)": beside("instances", "d"),
        "Bowl cases (paper)": beside("bowl_share", ".0%"),
        "Best ratio (paper)": beside("mean_parameter", ".3f"),
        "Confirmed": f"{cell['confirmed_share']:.0%}",
        "Gain": words.gain(cell["mean_gain_percent"]),
    }


def departures(run: Run, condition_id: int, composition: list[dict[str, Any]]) -> Iterator[str]:
    """Each way in which a run is not the paper's study."""
    sets = {row["set_name"]: row["cases"] for row in composition}
    if sets != PAPER_CASES or any(row["shortest"] < 3 or row["longest"] > 7 for row in composition):
        listed = ", ".join(f"{count:,} from {name}" for name, count in sets.items())
        kind = "generated, and " if run.generated == run.total else ""
        yield f"The instances are {kind}not the paper's 346 + 160: {listed}."
    if (condition := run.settings.conditions[condition_id - 1]) != PAPER_CONDITION:
        yield f"The run has {words.condition(condition)}; the paper has {words.condition(PAPER_CONDITION)}."
    used = vars(run.settings) | ({} if condition.buffer else run.settings.fixed_length)
    for name in ("betas", "replications", "items", "warmup"):
        if (ours := used[name]) != (theirs := getattr(Settings(), name)):
            shown = "chosen for each line" if ours is None else ours
            yield f"The setting {name} is {shown}, not the paper's {theirs}."
    if run.unproved:
        yield (
            f"{words.counted(run.unproved, 'solve')} ended without a proof of optimality. Groups marked * "
            "include them."
        )
    if run.done < run.total:
        yield f"Only {run.done:,} of the run's {run.total:,} lines are done."
