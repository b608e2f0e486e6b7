"""Commands that show or hand on a run's results."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from engine import options
from engine.cli.flags import ConditionId, Json, RunId, StorePath
from engine.cli.output import kind_of, print_json, print_table, write
from engine.errors import BowlineError

if TYPE_CHECKING:
    from engine.reporting.study.replication import Replication
    from engine.store.database import Database
    from engine.store.findings import View
    from engine.store.runs import Run

Output = Annotated[Path, Option("--output", "-o", help="The file to write.")]
Problem = Annotated[str | None, Option(help="Only salbp (identical workers) or alwabp (mixed workers).")]
Experiment = Annotated[str | None, Option(help="Only mean (lighter middle) or deviation (steadier middle).")]
Stations = Annotated[str | None, Option(help="Only lines of these lengths, such as 3-5.")]
Structures = Annotated[
    list[str] | None, Option("--structure", help="Only BN, CH or MIXED graphs. May be repeated.")
]
Times = Annotated[
    list[str] | None, Option("--time-distribution", help="Only this task distribution. May be repeated.")
]


def _open(store: Path | None, run_id: int | None, condition: int | None) -> tuple["Database", "Run"]:
    """The store and the chosen run. A condition that the run does not have is refused."""
    from engine.store import runs
    from engine.store.database import Database

    database = Database(store)
    run = runs.find(database, run_id)
    if condition is not None and not 1 <= condition <= len(run.settings.conditions):
        raise BowlineError(f"condition must be from 1 to {len(run.settings.conditions)} in run {run.run_id}.")
    return database, run


def _view(
    run: "Run",
    condition: int | None,
    *,
    problem: str | None,
    experiment: str | None,
    stations: str | None,
    structures: list[str] | None,
    times: list[str] | None,
) -> "View":
    """The part of a run's results that the filter flags select. It checks their values."""
    from engine.instances.published.catalog import STRUCTURES, TIME_DISTRIBUTIONS
    from engine.reporting import words
    from engine.store.findings import View

    if problem:
        options.choice("problem", problem, words.PROBLEMS)
    if experiment:
        options.choice("experiment", experiment, words.EXPERIMENTS)
    for structure in structures or ():
        options.choice("structure", structure, STRUCTURES)
    for distribution in times or ():
        options.choice("time distribution", distribution, TIME_DISTRIBUTIONS)
    return View(
        run_id=run.run_id,
        condition_id=condition,
        problem=problem,
        experiment=experiment,
        graph_structure=tuple(structures or ()),
        time_distribution=tuple(times or ()),
        stations=options.stations_in(stations) if stations else (),
    )


def _tables_document(comparison: "Replication") -> dict[str, object]:
    """The run's own tables, with those of the other tie rule if the store has them."""
    from engine.reporting.study import replication

    others = [side for side in comparison.sides.values() if side is not comparison.own]
    return replication.document(comparison.own) | {
        "differences": comparison.differences,
        "other_ties": replication.document(others[0]) if others else None,
    }


def tables(
    run_id: RunId = None, condition: ConditionId = None, store: StorePath = None, as_json: Json = False
) -> None:
    """Print the paper's Tables 1 to 7, a run's figures beside the paper's."""
    from engine.reporting.study import paper_tables, replication
    from engine.runs.selection import command

    database, run = _open(store, run_id, condition)
    comparison = replication.gather(database, run.run_id, condition or run.default_condition)
    if as_json:
        print_json(_tables_document(comparison))
        return
    print(f"Run {run.run_id}: {run.name}", *comparison.differences, sep="\n", end="\n\n")
    for problem in comparison.own.counts:
        print(
            replication.finding(comparison, problem), *replication.sentences(comparison, problem), end="\n\n"
        )
    for table, title in paper_tables.TITLES.items():
        print_table(replication.rows(comparison, table), f"Table {table}. {title}")
    if comparison.own.cells:
        print(replication.key_to_rows(comparison))
    else:
        print("The run has no result that belongs in the paper's tables.")
    if comparison.missing:
        wanted = command(run.selection, run.settings.with_other_ties, store)
        missing = (
            "the other tie rule and the placebo" if comparison.missing == "any" else "the other tie rule"
        )
        print(f"For {missing} beside these, run: {wanted}")


def runs(store: StorePath = None, as_json: Json = False) -> None:
    """List the runs in the store, latest first."""
    from engine.store.database import Database
    from engine.store.runs import all_runs

    briefs = [run.brief() for run in all_runs(Database(store))]
    if as_json:
        print_json({"runs": briefs})
    elif briefs:
        print_table(briefs)
    else:
        print("The store holds no run yet.")


def report(
    output: Output,
    run_id: RunId = None,
    condition: ConditionId = None,
    problem: Problem = None,
    experiment: Experiment = None,
    stations: Stations = None,
    structures: Structures = None,
    times: Times = None,
    store: StorePath = None,
    as_json: Json = False,
) -> None:
    """Write a run's findings as one HTML file that opens offline, or as PowerPoint slides."""
    from engine.reporting import reports
    from engine.reporting.study import section
    from engine.runs.selection import command_of

    kind = kind_of(output, ["html", "htm", "pptx"], store)
    database, run = _open(store, run_id, condition)
    view = _view(
        run,
        condition or run.default_condition,
        problem=problem,
        experiment=experiment,
        stations=stations,
        structures=structures,
        times=times,
    )
    sections = section.sections(database, run, view)
    if not sections:
        raise BowlineError(
            f"Run {run.run_id} has no finished line that matches, so there is nothing to report."
        )
    if kind == "pptx":
        content = reports.findings_slides(database, sections, command_of(run))
    else:
        content = reports.findings_report(database, sections, command_of(run)).encode()
    write(output, content)
    if as_json:
        print_json({"run": run.run_id, "file": output})


def export(
    output: Output,
    run_id: RunId = None,
    condition: ConditionId = None,
    problem: Problem = None,
    experiment: Experiment = None,
    stations: Stations = None,
    structures: Structures = None,
    times: Times = None,
    store: StorePath = None,
    as_json: Json = False,
) -> None:
    """Write a run's results, a row for each line and experiment, as CSV, xlsx or Parquet."""
    from engine.reporting import exports
    from engine.store.findings import results

    kind = kind_of(output, exports.FORMATS, store)
    database, run = _open(store, run_id, condition)
    view = _view(
        run,
        condition,
        problem=problem,
        experiment=experiment,
        stations=stations,
        structures=structures,
        times=times,
    )
    rows = results(database, view)
    if rows.empty:
        raise BowlineError(
            f"Run {run.run_id} has no finished line that matches, so there is nothing to export."
        )
    write(output, exports.results_file(rows, kind))
    if as_json:
        print_json({"run": run.run_id, "file": output, "rows": len(rows)})
