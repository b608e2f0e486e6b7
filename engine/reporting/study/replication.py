"""A study beside the paper, under both tie rules, and against the placebo."""

from dataclasses import asdict
from typing import Any, NamedTuple

from engine import options
from engine.reporting import words
from engine.reporting.study import paper_tables
from engine.reporting.study.paper_tables import PaperCell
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
_CLEAR_OF_CHANCE = 0.1
"""Bowls stand well clear of the placebo if the whole interval of their lead is above this."""


class WinCounts(NamedTuple):
    """On how many lines a lighter middle wins by the paper's test, the placebo does, and both do."""

    instances: int = 0
    bowls: int = 0
    placebos: int = 0
    both: int = 0

    @property
    def lead(self) -> Estimate:
        """The bowls' share of wins less the placebo's, with its 95% interval."""
        return paired_shares(self.bowls, self.placebos, self.both, self.instances)


class Side(NamedTuple):
    """The results of a study under one tie rule."""

    run: Run
    cells: list[PaperCell]
    counts: dict[str, WinCounts]
    """By problem."""


class Replication(NamedTuple):
    """A run, with all that is needed to compare it with the paper."""

    run: Run
    differences: list[str]
    """A sentence for each way in which it is not the paper's study."""
    sides: dict[str, Side]
    """By tie rule: the run itself, and the same study under the other rule if the store has it."""

    @property
    def own(self) -> Side:
        """The side of the run itself."""
        return self.sides[self.run.settings.ties]

    @property
    def missing(self) -> str | None:
        """The tie rule under which the study has no results, if there is one."""
        return next((rule for rule in options.TIES if rule not in self.sides), None)

    def own_cells(self, table: int) -> list[PaperCell]:
        """The run's own cells in one of the paper's tables."""
        return [cell for cell in self.own.cells if cell.table == table]

    def under_rule(self, rule: str, cell: PaperCell) -> PaperCell | None:
        """The cell for the same group of lines under a tie rule, if that side has filled it."""
        return next((other for other in self.sides[rule].cells if other.key == cell.key), None)

    def placebo_counts(self, problem: str) -> WinCounts | None:
        """The counts that include the placebo. Only a run with any optimum has those."""
        if "any" not in self.sides:
            return None
        return self.sides["any"].counts.get(problem)


def gather(database: Database, run_id: int, condition_id: int) -> Replication:
    """Read a run from the store, with the same study under the other tie rule if that has results."""
    run = runs.find(database, run_id)
    differences = list(paper_tables.departures(run, condition_id, findings.composition(database, run_id)))
    by_rule = {run.settings.ties: run}
    other = runs.with_other_ties(database, run)
    if other and other.done:
        by_rule[other.settings.ties] = other
        if other.done < other.total:
            differences.append(
                f"Under the other tie rule, {other.done:,} of the {other.total:,} lines are done."
            )
    sides = {rule: _side(database, by_rule[rule], condition_id) for rule in options.TIES if rule in by_rule}
    return Replication(run, differences, sides)


def _side(database: Database, run: Run, condition_id: int) -> Side:
    cells = paper_tables.cells(findings.table_cells(database, run.run_id, condition_id))
    rows_by_problem = findings.against_placebo(database, run.run_id, condition_id)
    return Side(run, cells, {problem: WinCounts(**row) for problem, row in rows_by_problem.items()})


def document(side: Side) -> dict[str, Any]:
    """A run's part of what `bowline tables --json` prints."""
    content: dict[str, Any] = {
        "run": side.run.run_id,
        "ties": side.run.settings.ties,
        "cells": [asdict(cell) for cell in side.cells],
    }
    if side.run.settings.placebos:
        content["placebo"] = dict.fromkeys(words.PROBLEMS)
        content["placebo_ci"] = dict.fromkeys(words.PROBLEMS)
        for problem, counts in side.counts.items():
            wins = share(counts.placebos, counts.instances)
            content["placebo"][problem] = counts.placebos / counts.instances
            content["placebo_ci"][problem] = [wins.low, wins.high]
    return content


def finding(study: Replication, problem: str) -> str:
    """One sentence that compares the bowls with the placebo, or with the paper if there is no placebo."""
    opening = f"With {words.PROBLEMS[problem].lower()}"
    if with_placebo := study.placebo_counts(problem):
        return f"{opening}, bowls {_standing(with_placebo.lead)} the placebo."
    counts = study.own.counts[problem]
    return (
        f"{opening}, the paper's test finds a bowl on {counts.bowls / counts.instances:.0%} of these "
        f"lines; the paper has {paper_tables.overall_share(problem):.0%}."
    )


def _standing(lead: Estimate) -> str:
    if lead.low > _CLEAR_OF_CHANCE:
        return "stand well clear of"
    if lead.low > 0:
        return "stand above"
    if lead.high < 0:
        return "fall behind"
    return "cannot be told from"


def sentences(study: Replication, problem: str) -> list[str]:
    """The figures behind the `finding`."""
    by_rule = []
    for rule, side in reversed(study.sides.items()):
        if counts := side.counts.get(problem):
            by_rule.append(
                f"{_share_in_words(counts.bowls, counts.instances)} with {words.TIES[rule].lower()}"
            )
    of_bowls = (
        f"A lighter middle wins by the paper's test on {paper_tables.overall_share(problem):.0%} of the "
        f"paper's lines, and here on {words.listed(by_rule)}."
    )
    counts = study.placebo_counts(problem)
    if counts is None:
        return [of_bowls]
    lead, low, high = (100 * part for part in counts.lead)
    of_placebo = (
        f"The placebo, which has no bowl, wins on {_share_in_words(counts.placebos, counts.instances)}. "
        f"The bowls' lead over it is {words.counted(round(lead), 'point')} ({low:.0f} to {high:.0f})."
    )
    return [of_bowls, of_placebo]


def _share_in_words(wins: int, lines: int) -> str:
    value, low, high = share(wins, lines)
    return f"{value:.0%} ({low:.0%} to {high:.0%})"


def rows(study: Replication, table: int) -> list[dict[str, str]]:
    """One of the paper's tables as text, with the paper's figures in brackets after the run's.

    With both tie rules, the share of bowl cases has a column for the paper and one for each rule.
    """
    return [_row(study, cell) for cell in study.own_cells(table)]


def _row(study: Replication, cell: PaperCell) -> dict[str, str]:
    row = {"Group": cell.name, "Lines (paper)": _beside(cell.instances, cell.paper_instances, "d")}
    if study.missing:
        row["Bowl cases (paper)"] = _beside(cell.bowl_share, cell.paper_bowl_share, ".0%")
    else:
        row["Paper"] = _or_dash(cell.paper_bowl_share, ".0%")
        for rule in study.sides:
            same_group = study.under_rule(rule, cell)
            row[words.TIES[rule]] = f"{same_group.bowl_share:.0%}" if same_group else "-"
    row["Best ratio (paper)"] = _beside(cell.mean_parameter, cell.paper_mean_parameter, ".3f")
    row["Confirmed"] = f"{cell.confirmed_share:.0%}"
    row["Gain"] = words.gain(cell.mean_gain_percent)
    return row


def _or_dash(value: float | None, number_format: str) -> str:
    return "-" if value is None else format(value, number_format)


def _beside(ours: float | None, papers: float | None, number_format: str) -> str:
    return f"{_or_dash(ours, number_format)} ({_or_dash(papers, number_format)})"


def key_to_rows(study: Replication) -> str:
    """What the columns of `rows` mean."""
    own_rule = words.TIES[study.run.settings.ties].lower()
    if study.missing:
        return f"{paper_tables.KEY} The paper's figures are in brackets. This run takes {own_rule}."
    return (
        f"{paper_tables.KEY} Bowl cases stand under the paper and each tie rule; the other columns are for "
        f"{own_rule}."
    )
