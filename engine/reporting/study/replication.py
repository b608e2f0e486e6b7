"""A study beside the paper, under both tie rules, and against the placebo."""

from typing import Any, NamedTuple

from engine import options
from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, one_line
from engine.reporting.study import charts, paper_tables
from engine.reporting.study.paper_tables import Cell
from engine.simulation.estimates import Estimate, paired_shares, share
from engine.store import findings, runs
from engine.store.database import Database
from engine.store.runs import Run

METHOD = (
    "Many assignments share the shortest cycle, and they differ in output. The paper took any of them; "
    "Bowline by default takes the smoothest, which is harder to beat. For any optimum, Bowline places the "
    "tasks in random order, each at a random station that still permits the shortest cycle. The placebo puts "
    "further such optima of the balanced problem in the place of the bowls, and applies the paper's test. "
    "None of them is a bowl by design, so its share is what choosing among ties and noise gives alone."
)
_TIE_COLOURS = {"smooth": style.PUBLISHED, "any": style.BOWL}
_MOST_UPRIGHT_GROUPS = 6
_CLEAR_OF_CHANCE = 0.1
"""Bowls stand well clear of the placebo if the whole interval of their lead is above this."""


class Side(NamedTuple):
    run: Run
    cells: list[Cell]
    counts: dict[str, dict[str, int]]


class Replication(NamedTuple):
    run: Run
    differences: list[str]
    sides: dict[str, Side]
    """By tie rule: the run itself, and the same study under the other rule if the store has it."""

    @property
    def own(self) -> Side:
        return self.sides[self.run.settings.ties]

    @property
    def missing(self) -> str | None:
        return next((rule for rule in options.TIES if rule not in self.sides), None)


def gather(database: Database, run_id: int, condition_id: int) -> Replication:
    def side(run: Run) -> Side:
        cells = paper_tables.cells(findings.table_cells(database, run.run_id, condition_id))
        return Side(run, cells, findings.against_placebo(database, run.run_id, condition_id))

    run = runs.find(database, run_id)
    other = runs.with_other_ties(database, run)
    differences = list(paper_tables.departures(run, condition_id, findings.composition(database, run_id)))
    if other and 0 < other.done < other.total:
        differences.append(f"Under the other tie rule, {other.done:,} of the {other.total:,} lines are done.")
    both = {each.settings.ties: side(each) for each in (run, other) if each and (each is run or each.done)}
    return Replication(run, differences, {rule: both[rule] for rule in options.TIES if rule in both})


def document(side: Side) -> dict[str, Any]:
    """A run's part of what `bowline tables --json` prints."""
    found = {"run": side.run.run_id, "ties": side.run.settings.ties, "cells": side.cells}
    if side.run.settings.placebos:
        counted = {problem: side.counts.get(problem) for problem in words.PROBLEMS}
        found["placebo"] = {
            name: each and each["placebos"] / each["instances"] for name, each in counted.items()
        }
        found["placebo_ci"] = {
            name: each and list(share(each["placebos"], each["instances"])[1:])
            for name, each in counted.items()
        }
    return found


def _with_interval(cases: int, total: int) -> str:
    value, low, high = share(cases, total)
    return f"{value:.0%} ({low:.0%} to {high:.0%})"


def _lead(counts: dict[str, int]) -> Estimate:
    return paired_shares(counts["bowls"], counts["placebos"], counts["both"], counts["instances"])


def finding(found: Replication, problem: str) -> str:
    """One sentence: against the placebo if there is one, and else against the paper."""
    lead_in = f"With {words.PROBLEMS[problem].lower()}"
    if "any" in found.sides and (counts := found.sides["any"].counts.get(problem)):
        _, low, high = _lead(counts)
        if low > 0:
            return (
                f"{lead_in}, bowls stand {'well clear of' if low > _CLEAR_OF_CHANCE else 'above'} the "
                "placebo."
            )
        return f"{lead_in}, bowls {'fall behind' if high < 0 else 'cannot be told from'} the placebo."
    counts = found.own.counts[problem]
    return (
        f"{lead_in}, the paper's test finds a bowl on {counts['bowls'] / counts['instances']:.0%} of these "
        f"lines; the paper has {paper_tables.overall_share(problem):.0%}."
    )


def sentences(found: Replication, problem: str) -> list[str]:
    counted = {rule: side.counts[problem] for rule, side in found.sides.items() if problem in side.counts}
    ours = [
        f"{_with_interval(counts['bowls'], counts['instances'])} with {words.TIES[rule].lower()}"
        for rule, counts in reversed(counted.items())
    ]
    said = [
        f"A lighter middle wins by the paper's test on {paper_tables.overall_share(problem):.0%} of the "
        f"paper's lines, and here on {words.listed(ours)}."
    ]
    if counts := counted.get("any"):
        lead, low, high = (100 * part for part in _lead(counts))
        said.append(
            "The placebo, which has no bowl, wins on "
            f"{_with_interval(counts['placebos'], counts['instances'])}. "
            f"The bowls' lead over it is {words.counted(round(lead), 'point')} ({low:.0f} to {high:.0f})."
        )
    return said


def overall_figure(found: Replication, problems: list[str]) -> Chart:
    """How often a lighter middle wins: in the paper, under each tie rule, and for the placebo."""

    def bars(name: str, colour: str, side: Side, key: str) -> Bars:
        marks = []
        for problem in problems:
            counts = side.counts.get(problem, {key: 0, "instances": 0})
            marks.append(charts.share_mark(name, words.PROBLEMS[problem], counts[key], counts["instances"]))
        return Bars(name, marks, colour)

    printed = [
        charts.printed_mark(words.PROBLEMS[problem], paper_tables.overall_share(problem))
        for problem in problems
    ]
    series = [Bars("The paper", printed, style.PAPER)]
    for rule, side in found.sides.items():
        series.append(bars(words.TIES[rule], _TIE_COLOURS[rule], side, "bowls"))
    if "any" in found.sides:
        series.append(bars("Placebo", style.GREY, found.sides["any"], "placebos"))
    return Chart(series, place_axis=Axis(zoomable=False), value_axis=charts.SHARE_AXIS)


def table(found: Replication, number: int) -> list[dict[str, Cell | None]]:
    """For each of the run's own cells in one of the paper's tables, that cell under each tie rule."""

    def key(cell: Cell) -> tuple[object, ...]:
        return cell["table"], cell["experiment"], cell["stations"], cell["group"]

    by_key = {rule: {key(cell): cell for cell in side.cells} for rule, side in found.sides.items()}
    own = (cell for cell in found.own.cells if cell["table"] == number)
    return [{rule: cells.get(key(cell)) for rule, cells in by_key.items()} for cell in own]


def rows(found: Replication, number: int) -> list[dict[str, str]]:
    """With both tie rules, each has its share of bowl cases. The other columns are the run's own."""
    listed, own = [], found.run.settings.ties
    for cells in table(found, number):
        row = paper_tables.readable(cell := cells[own] or {})
        if len(cells) > 1:
            shares = {"Paper": cell["paper_bowl_share"]} | {
                words.TIES[rule]: each and each["bowl_share"] for rule, each in cells.items()
            }
            del row["Bowl cases (paper)"]
            row = (
                dict(list(row.items())[:2])
                | {name: "-" if value is None else f"{value:.0%}" for name, value in shares.items()}
                | row
            )
        listed.append(row)
    return listed


def key_to_rows(found: Replication) -> str:
    own = words.TIES[found.run.settings.ties].lower()
    if found.missing:
        return f"{paper_tables.KEY} The paper's figures are in brackets. This run takes {own}."
    return (
        f"{paper_tables.KEY} Bowl cases stand under the paper and each tie rule; the other columns are for "
        f"{own}."
    )


def table_figure(found: Replication, number: int) -> Chart:
    """One of the paper's tables as bars. Many groups are listed downwards, where their names have room."""
    cells = table(found, number)
    own = [each[found.run.settings.ties] or {} for each in cells]
    crowded = len(own) > _MOST_UPRIGHT_GROUPS
    labels = [one_line(paper_tables.cell_name(cell)) for cell in own]
    if not crowded:
        labels = [label.replace(", ", "\n") for label in labels]

    def bars(name: str, colour: str, column: list[Cell | None], key: str) -> Bars:
        marks = []
        for label, cell in zip(labels, column, strict=True):
            lines = cell["instances"] if cell else 0
            marks.append(charts.share_mark(name, label, round(cell[key] * lines) if cell else 0, lines))
        return Bars(name, marks, colour)

    printed = [
        charts.printed_mark(label, cell["paper_bowl_share"]) for label, cell in zip(labels, own, strict=True)
    ]
    series = [Bars("The paper", printed, style.PAPER)]
    for rule in found.sides:
        series.append(
            bars(words.TIES[rule], _TIE_COLOURS[rule], [each[rule] for each in cells], "bowl_share")
        )
    if found.missing:
        series.append(bars("Confirmed", style.CONFIRMED, list(own), "confirmed_share"))
    return Chart(
        series,
        place_axis=Axis(zoomable=False),
        value_axis=charts.SHARE_AXIS,
        height=110 + 30 * len(own) if crowded else 300,
        sideways=crowded,
    )
