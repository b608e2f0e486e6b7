"""A selection of a run's results, with what is said of it. The page, the report and the slides start here."""

from dataclasses import dataclass, replace

import pandas as pd

from engine.reporting import words
from engine.reporting.study.measures import DepthGain, LineGroup, LineMeasures, gain_margin
from engine.reporting.study.summary import Summary, caveats, summarise
from engine.store import findings
from engine.store.database import Database
from engine.store.findings import FILTERS, RunFindings, View
from engine.store.runs import Run
from engine.study.settings import Condition


@dataclass(frozen=True)
class Section:
    """The selected lines of one kind of workers in one experiment. There is at least one line."""

    run: Run
    view: View
    problem: str
    experiment: str
    overall: LineMeasures
    groups: list[LineGroup]
    depths: list[DepthGain]
    """The balanced line comes first."""
    gains: pd.DataFrame
    """Each line's `gain_percent`, and whether it is `confirmed`."""
    summary: Summary
    selection: str
    """The filters, in words."""
    caveats: list[str]


def condition_of(run: Run, view: View) -> Condition:
    """The condition that a view selects, or the run's first if it selects none."""
    return run.settings.conditions[(view.condition_id or 1) - 1]


def section_of(run: Run, view: View, results: RunFindings) -> Section:
    """Work out the figures and sentences for what the store holds in a view."""
    problem = view.problem or "salbp"
    experiment = view.experiment or "mean"
    overall = LineMeasures.from_row(results.overall)
    depths = [
        DepthGain(
            depth=words.depth(row["parameter"]),
            lines=row["instances"],
            gain=row["mean_gain"],
            margin=gain_margin(row["gain_error"], row["instances"]),
        )
        for row in results.depths.to_dict("records")
    ]
    return Section(
        run=run,
        view=view,
        problem=problem,
        experiment=experiment,
        overall=overall,
        groups=[LineGroup(column, row[column], LineMeasures.from_row(row)) for column, row in results.groups],
        depths=depths,
        gains=results.gains,
        summary=summarise(overall, experiment),
        selection=_selection_in_words(run, view, problem),
        caveats=caveats(run, overall.generated, overall.unproved),
    )


def sections(database: Database, run: Run, view: View) -> list[Section]:
    """A section for each problem and experiment that the view allows, if it has a finished line."""
    problems = [view.problem] if view.problem else list(words.PROBLEMS)
    experiments = [view.experiment] if view.experiment else list(words.EXPERIMENTS)
    with_lines = []
    for problem in problems:
        for experiment in experiments:
            narrowed = replace(view, problem=problem, experiment=experiment)
            results = findings.findings(database, narrowed)
            if results.overall["instances"]:
                with_lines.append(section_of(run, narrowed, results))
    return with_lines


def _selection_in_words(run: Run, view: View, problem: str) -> str:
    parts = [words.PROBLEMS[problem], words.condition(condition_of(run, view))]
    for column in FILTERS:
        if values := getattr(view, column):
            parts.append(f"{words.TITLES[column]}: {', '.join(map(words.label, values))}")
    return "; ".join(parts)
