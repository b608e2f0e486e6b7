"""`bowline design` and `bowline designs`: the best line, and those saved earlier."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import engine
from engine import options
from engine.cli import flags
from engine.cli.output import kind_of, print_json, print_table, progress_bar, say, write
from engine.cli.reading_flags import Reading, reads_a_table
from engine.errors import BowlineError

if TYPE_CHECKING:
    from engine.designing.whole import Design

Outputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", help="An .xlsx, .html or .pptx file to write. May be repeated."),
]
Sheets = Annotated[
    Path | None, Option(help="An .html file to write, with a printable page for each station.")
]
_DESIGN_FILES = ("xlsx", "html", "pptx")


def _check_outputs(
    outputs: list[Path], sheets: Path | None, inputs: list[Path | None], store: Path | None
) -> None:
    taken = {path.resolve(): "the input" for path in inputs if path}
    for path, kinds in [*((path, _DESIGN_FILES) for path in dict.fromkeys(outputs)), (sheets, ("html",))]:
        if path:
            kind_of(path, kinds, store)
            if path.resolve() in taken:
                raise BowlineError(
                    f"{path} is {taken[path.resolve()]}, and would be overwritten. Name another file."
                )
            taken[path.resolve()] = "another output"


def _print(found: "Design") -> None:
    """The first answer is on the screen before the costly questions are worked out."""
    from engine.reporting.design import answer, questions, tables

    print(answer.headline(found), *answer.sentences(found), sep="\n")
    print_table(tables.comparison(found))
    print_table(tables.fixed_time_figures(found))
    print_table(tables.station_rows(found, found.kept), f"The {answer.kept_name(found)} line")
    print_table(tables.move_rows(found), tables.moves_title(found))
    print(answer.assumptions(found), end="\n\n", flush=True)
    if found.forecast:
        print(*questions.forecast(found), sep="\n", end="\n\n")
    if len(found.move_curve) > 1:
        print_table(tables.move_curve_rows(found), " ".join(questions.fewest_moves(found)))
    print(*questions.what_to_improve(found), sep="\n")


def _show(
    found: "Design", design_id: int | None, outputs: list[Path], sheets: Path | None, as_json: bool
) -> None:
    from engine.reporting import exports, reports

    for note in found.notes:
        say(note)
    if found.request.unit_assumed:
        say(
            "The table names no unit, so its times were taken as seconds. If they are not, say --unit "
            "min or h."
        )
    if as_json:
        print_json(found.to_dict() | {"design_id": design_id})
    else:
        _print(found)
    for path in outputs:
        make = {".xlsx": exports.design_workbook, ".pptx": reports.design_slides}.get(path.suffix.lower())
        write(path, make(found) if make else reports.design_report(found).encode())
    if sheets:
        write(sheets, reports.station_sheets(found).encode())


@reads_a_table
def design(
    file: flags.File,
    stations: flags.Stations = None,
    cycle_time: Annotated[
        float | None,
        Option("--cycle-time", "--takt", help="The takt time. Finds the fewest people who really meet it."),
    ] = None,
    demand: Annotated[int | None, Option(help="Items wanted in each shift, in place of a takt time.")] = None,
    shift_hours: Annotated[float, Option(help="Working hours in a shift.")] = options.SHIFT_HOURS,
    cv: flags.Cv = options.CV,
    distribution: flags.Distribution = "normal",
    buffer_budget: Annotated[
        int | None, Option(help="Buffer places to spend. Default: today's, or none.")
    ] = None,
    operators: Annotated[int | None, Option(help="So many people, on as many stations as is best.")] = None,
    max_parallel: Annotated[
        int | None, Option(help="The most workplaces at a station. Default: what the longest task needs.")
    ] = None,
    max_machines: flags.MaxMachines = None,
    mtbf: flags.Mtbf = None,
    mttr: flags.Mttr = None,
    sequence: Annotated[
        str | None, Option(help="How variants are launched: level, random or A,A,B. Default: chosen.")
    ] = None,
    max_moves: Annotated[int | None, Option(help="The most tasks that may leave today's station.")] = None,
    time_limit: flags.TimeLimit = options.TIME_LIMIT,
    seed: flags.Seed = options.SEED,
    outputs: Outputs = None,
    sheets: Sheets = None,
    store: flags.StorePath = None,
    as_json: flags.Json = False,
    *,
    reading: Reading,
) -> None:
    """Find the line with the highest real throughput, and keep it in the store."""
    from engine.store import designs
    from engine.store.database import Database

    _check_outputs(outputs or [], sheets, [file, reading["precedences"]], store)
    instance = engine.read(file, **reading)
    with progress_bar() as progress:
        found = engine.design(
            instance,
            stations=stations,
            cycle_time=cycle_time,
            demand=demand,
            shift_hours=shift_hours,
            cv=cv,
            distribution=distribution,
            buffer_budget=buffer_budget,
            time_limit=time_limit,
            seed=seed,
            progress=progress,
            operators=operators,
            max_parallel=max_parallel,
            max_machines=max_machines,
            mtbf=mtbf,
            mttr=mttr,
            sequence=sequence,
            max_moves=max_moves,
        )
        if as_json:  # What is printed is then also what is saved.
            found.to_dict()
    design_id = None
    try:
        design_id = designs.save(Database(store), found)
        say(f"Saved as design {design_id}.")
    finally:  # The answer is shown even if the store refuses it.
        _show(found, design_id, outputs or [], sheets, as_json)


def designs(
    design_id: Annotated[int | None, Argument(help="The design to show. Default: list them all.")] = None,
    outputs: Outputs = None,
    sheets: Sheets = None,
    store: flags.StorePath = None,
    as_json: flags.Json = False,
) -> None:
    """List the saved designs, or reopen one."""
    from engine.store import designs
    from engine.store.database import Database

    _check_outputs(outputs or [], sheets, [], store)
    database = Database(store)
    if design_id is not None:
        _show(designs.load(database, design_id), design_id, outputs or [], sheets, as_json)
    elif outputs or sheets:
        raise BowlineError("Say which design to write, as in 'bowline designs 1 -o line.xlsx'.")
    elif as_json:
        print_json({"designs": designs.listing(database)})
    elif saved := designs.listing(database):
        print_table(
            [
                {
                    "Design": d["design_id"],
                    "Name": d["name"],
                    "Stations": d["stations"],
                    "Made (UTC)": f"{d['created_at']:%Y-%m-%d %H:%M}",
                }
                for d in saved
            ]
        )
    else:
        print("The store holds no design yet.")
