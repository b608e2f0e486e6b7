"""Commands that show or hand on a run's results."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from engine import options
from engine.cli.flags import ConditionId, Json, RunId, StorePath
from engine.cli.output import kind_of, print_json, print_table, write
from engine.errors import BowlineError

if TYPE_CHECKING:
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
    problem: str | None,
    experiment: str | None,
    stations: str | None,
    structures: list[str] | None,
    times: list[str] | None,
) -> "View":
    from engine.instances.published.catalog import STRUCTURES, TIME_DISTRIBUTIONS
    from engine.reporting import words
    from engine.store.findings import View

    return View(
        run.run_id,
        condition,
        problem and options.choice("problem", problem, words.PROBLEMS),
        experiment and options.choice("experiment", experiment, words.EXPERIMENTS),
        tuple(options.choice("structure", value, STRUCTURES) for value in structures or ()),
        tuple(options.choice("time distribution", value, TIME_DISTRIBUTIONS) for value in times or ()),
        options.stations_in(stations) if stations else (),
    )


def tables(
    run_id: RunId = None, condition: ConditionId = None, store: StorePath = None, as_json: Json = False
) -> None:
    """Print the paper's Tables 1 to 7, a run's figures beside the paper's."""
    from engine.reporting.study import paper_tables, replication
    from engine.runs.selection import Selection, command

    database, run = _open(store, run_id, condition)
    found = replication.gather(database, run.run_id, condition or run.default_condition)
    if as_json:
        other = next(
            (replication.document(side) for side in found.sides.values() if side is not found.own), None
        )
        print_json(replication.document(found.own) | {"differences": found.differences, "other_ties": other})
        return
    print(f"Run {run.run_id}: {run.name}", *found.differences, sep="\n", end="\n\n")
    for problem in found.own.counts:
        print(replication.finding(found, problem), *replication.sentences(found, problem), end="\n\n")
    for table, title in paper_tables.TITLES.items():
        print_table(replication.rows(found, table), f"Table {table}. {title}")
    print(
        replication.key_to_rows(found)
        if found.own.cells
        else "The run has no result that belongs in the paper's tables."
    )
    if found.missing:
        wanted = command(Selection.from_dict(run.selection), run.settings.with_other_ties, store)
        print(
            f"For the other tie rule{' and the placebo' * (found.missing == 'any')} beside these, run: "
            f"{wanted}"
        )


def runs(store: StorePath = None, as_json: Json = False) -> None:
    """List the runs in the store, latest first."""
    from engine.store.database import Database
    from engine.store.runs import all_runs

    found = [run.brief() for run in all_runs(Database(store))]
    if as_json:
        print_json({"runs": found})
    elif found:
        print_table(found)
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
    from engine.reporting.study import story
    from engine.runs.selection import command_of

    kind = kind_of(output, ["html", "htm", "pptx"], store)
    database, run = _open(store, run_id, condition)
    view = _view(run, condition or run.default_condition, problem, experiment, stations, structures, times)
    sections = story.sections(database, run, view)
    if not sections:
        raise BowlineError(
            f"Run {run.run_id} has no finished line that matches, so there is nothing to report."
        )
    told = (database, sections, command_of(run))
    write(
        output, reports.findings_slides(*told) if kind == "pptx" else reports.findings_report(*told).encode()
    )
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
    found = results(database, _view(run, condition, problem, experiment, stations, structures, times))
    if found.empty:
        raise BowlineError(
            f"Run {run.run_id} has no finished line that matches, so there is nothing to export."
        )
    write(output, exports.results_file(found, kind))
    if as_json:
        print_json({"run": run.run_id, "file": output, "rows": len(found)})
