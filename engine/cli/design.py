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
    from engine.designing.designer import Designer
    from engine.designing.result import Design
    from engine.store.database import Database

Outputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", help="An .xlsx, .html or .pptx file to write. May be repeated."),
]
Sheets = Annotated[
    Path | None, Option(help="An .html file to write, with a printable page for each station.")
]
_DESIGN_FILES: tuple[str, ...] = ("xlsx", "html", "pptx")
_SHEET_FILES = ("html",)
_MOST_CHANGES_PRINTED = 100


def _check_outputs(
    outputs: list[Path], sheets: Path | None, inputs: list[Path | None], store: Path | None
) -> None:
    """Refuse, before any work is done, a file that cannot be written or that would overwrite another."""
    kinds_of = [(path, _DESIGN_FILES) for path in dict.fromkeys(outputs)]
    if sheets:
        kinds_of.append((sheets, _SHEET_FILES))
    taken = {path.resolve(): "the input" for path in inputs if path}
    for path, kinds in kinds_of:
        kind_of(path, kinds, store)
        if path.resolve() in taken:
            raise BowlineError(
                f"{path} is {taken[path.resolve()]}, and would be overwritten. Name another file."
            )
        taken[path.resolve()] = "another output"


def _print_first_answer(design: "Design") -> None:
    from engine.reporting.design import answer, compare, spelling, tables

    print(answer.headline(design), *answer.sentences(design, spelling.as_flags), "", sep="\n")
    changes = tables.change_rows(design)
    print_table(changes[:_MOST_CHANGES_PRINTED], tables.changes_title(design))
    if len(changes) > _MOST_CHANGES_PRINTED:
        print(f"And {len(changes) - _MOST_CHANGES_PRINTED:,} more. -o FILE.xlsx lists them all.\n")
    print_table(tables.station_rows(design, design.kept), f"The {design.kept_name} line")
    print_table(tables.machine_rows(design), "Machines")
    print_table(tables.comparison(design), "\n".join(["Compare", *compare.sentences(design)]))
    print_table(tables.fixed_time_figures(design))
    print(answer.assumptions(design), flush=True)


def _print(designer: "Designer") -> None:
    """Print the first answer at once, and then each topic as soon as it is worked out."""
    from engine.reporting.design import topics

    design = designer.first_answer()
    _print_first_answer(design)
    printed = [topic for topic in topics.shown_for(design) if topic.in_terminal]
    answered_first = sorted(printed, key=lambda topic: topic.question.key not in design.answers)
    for topic in answered_first:
        presentation = topic.presentation(designer.ask(design, [topic.question]))
        if presentation.is_worth_printing:
            print("", *presentation.sentences, sep="\n", flush=True)
            print_table(presentation.terminal_rows)


def _write_files(designer: "Designer", outputs: list[Path], sheets: Path | None) -> None:
    from engine.reporting import exports, reports

    for path in outputs:
        design = designer.ask_all(designer.first_answer())
        match path.suffix.lower():
            case ".xlsx":
                write(path, exports.design_workbook(design))
            case ".pptx":
                write(path, reports.design_slides(design))
            case _:
                write(path, reports.design_report(design).encode())
    if sheets:
        write(sheets, reports.station_sheets(designer.first_answer()).encode())


def _show(
    designer: "Designer", design_id: int | None, outputs: list[Path], sheets: Path | None, as_json: bool
) -> None:
    from engine.reporting.design.document import document

    design = designer.first_answer()
    for note in design.notes:
        say(note)
    if design.request.unit_assumed:
        say(
            "The table names no unit, so its times were taken as seconds. If they are not, say --unit "
            "min or h."
        )
    if as_json:
        print_json(document(designer.ask_all(design)) | {"design_id": design_id})
    else:
        _print(designer)
    if outputs or sheets:
        _write_files(designer, outputs, sheets)


def _save_answers(database: "Database", design_id: int, designer: "Designer", saved: "Design") -> None:
    """Add the answers that were shown to a saved design, so that reopening it shows the same."""
    from engine.store import designs

    answered = designer.with_known_answers(saved)
    if answered.answers.keys() == saved.answers.keys():
        return
    try:
        designs.update(database, design_id, answered)
    except BowlineError as error:
        say(
            f"Design {design_id} is saved, but its curves will be worked out again when it is opened. {error}"
        )


@reads_a_table
def design(
    file: flags.File,
    stations: flags.Stations = None,
    cycle_time: Annotated[
        float | None,
        Option("--cycle-time", "--takt", help="The takt time. Finds how few people really meet it."),
    ] = None,
    demand: Annotated[int | None, Option(help="Items wanted in each shift, in place of a takt time.")] = None,
    shift_hours: flags.ShiftHours = options.USUAL_SHIFT_HOURS,
    cv: flags.Cv = options.USUAL_CV,
    distribution: flags.Distribution = options.USUAL_DISTRIBUTION,
    buffer_budget: Annotated[
        int | None, Option(help="Buffer places to spend. Default: today's, or none.")
    ] = None,
    operators: Annotated[
        int | None, Option(help="A number of people, on as many stations as is best.")
    ] = None,
    max_parallel: Annotated[
        int | None, Option(help="The most workplaces at a station. Default: today's, or what a task needs.")
    ] = None,
    max_machines: flags.MaxMachines = None,
    machines: Annotated[
        str | None, Option(help="The most machines of some kinds on the line, such as press=2,overlock=5.")
    ] = None,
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
        line = engine.design(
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
            machines=machines,
            mtbf=mtbf,
            mttr=mttr,
            sequence=sequence,
            max_moves=max_moves,
        )
    design_id = None
    try:
        database = Database(store)
        design_id = designs.save(database, line.result)
        say(f"Saved as design {design_id}.")
    finally:  # The answer is shown even if the store refuses it.
        _show(line.designer, design_id, outputs or [], sheets, as_json)
    _save_answers(database, design_id, line.designer, line.result)


def designs(
    design_id: Annotated[int | None, Argument(help="The design to show. Default: list them all.")] = None,
    outputs: Outputs = None,
    sheets: Sheets = None,
    store: flags.StorePath = None,
    as_json: flags.Json = False,
) -> None:
    """List the saved designs, or reopen one."""
    from engine.designing.designer import Designer
    from engine.store import designs
    from engine.store.database import Database

    _check_outputs(outputs or [], sheets, [], store)
    database = Database(store)
    if design_id is not None:
        _show(Designer(designs.load(database, design_id)), design_id, outputs or [], sheets, as_json)
    elif outputs or sheets:
        raise BowlineError("Say which design to write, as in 'bowline designs 1 -o line.xlsx'.")
    elif as_json:
        print_json({"designs": designs.listing(database)})
    elif saved := designs.listing(database):
        print_table(
            [
                {
                    "Design": row["design_id"],
                    "Name": row["name"],
                    "Stations": row["stations"],
                    "Made (UTC)": f"{row['created_at']:%Y-%m-%d %H:%M}",
                }
                for row in saved
            ]
        )
    else:
        print("The store holds no design yet.")
