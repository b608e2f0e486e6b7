"""Commands about one line."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import engine
from engine import options
from engine.cli import flags
from engine.cli.output import kind_of, print_json, print_table, progress_bar, say, write
from engine.errors import BowlineError

if TYPE_CHECKING:
    from engine.designing.result import Design

Stations = Annotated[int | None, Option(help="The number of stations.")]
Outputs = Annotated[
    list[Path] | None, Option("--output", "-o", help="An .xlsx or .html file to write. May be repeated.")
]
_DESIGN_FILES = ("xlsx", "html")


def balance(
    file: flags.File,
    stations: Stations = None,
    cycle_time: Annotated[
        float | None, Option(help="Find the fewest stations for this cycle time. Default: the file's own.")
    ] = None,
    beta: Annotated[float, Option(help="Each station's share over its outer neighbour's. 1 is level.")] = 1.0,
    alpha: Annotated[float, Option(help="The end stations' share of the cycle time.")] = 1.0,
    solver: flags.Solver = "auto",
    time_limit: flags.TimeLimit = options.TIME_LIMIT,
    encoding: flags.Encoding = None,
    sheet: flags.Sheet = None,
    seed: Annotated[int, Option(hidden=True)] = options.SEED,
    store: Annotated[Path | None, Option(hidden=True)] = None,
    as_json: flags.Json = False,
) -> None:
    """Balance one line with fixed task times."""
    instance = engine.read(file, encoding=encoding, sheet=sheet)
    found = engine.balance(
        instance,
        stations=stations,
        cycle_time=cycle_time,
        beta=beta,
        alpha=alpha,
        solver=solver,
        time_limit=time_limit,
    )
    if as_json:
        print_json(found.to_dict())
        return
    print_table(
        [
            {"Station": number}
            | ({"Worker": s.worker} if s.worker else {})
            | {"Load": f"{s.load:.10g}", "Tasks": ", ".join(s.tasks)}
            for number, s in enumerate(found.stations, 1)
        ]
    )
    quality = "proved optimal" if found.status == "optimal" else "not proved optimal in the time limit"
    if found.stations_lower_bound:
        print(f"{len(found.stations)} stations, {quality}; at least {found.stations_lower_bound} are needed.")
        print(f"Cycle time {found.cycle_time:.10g}; lower bound {found.lower_bound:.10g}.")
    else:
        print(f"Cycle time {found.cycle_time:.10g}, {quality}; lower bound {found.lower_bound:.10g}.")


def simulate(
    means: Annotated[str, Option(help="Each station's mean time, such as 1,1,1.")],
    cv: flags.Cv = options.CV,
    distribution: flags.Distribution = "normal",
    buffers: Annotated[
        str | None, Option(help="The places after each station but the last, such as 0,2.")
    ] = None,
    items: flags.Items = options.ITEMS,
    warmup: flags.Warmup = options.WARMUP,
    replications: flags.Replications = options.REPLICATIONS,
    seed: flags.Seed = options.SEED,
    store: Annotated[Path | None, Option(hidden=True)] = None,
    as_json: flags.Json = False,
) -> None:
    """Simulate a line given by its stations' mean times."""
    found = engine.simulate(
        options.numbers_in("means", means),
        cv=cv,
        distribution=distribution,
        buffers=options.counts_in("buffers", buffers) if buffers else None,
        items=items,
        warmup=warmup,
        replications=replications,
        seed=seed,
    )
    if found.warning:
        say(found.warning)
    if as_json:
        print_json(found.to_dict())
        return
    print_table(
        [
            {"Station": n} | {k.title(): f"{v:.1%}" for k, v in s._asdict().items()}
            for n, s in enumerate(found.stations, 1)
        ]
    )
    low, high = found.throughput_ci
    print(f"Throughput {found.throughput:.6g} items per unit of time (95% interval {low:.6g} to {high:.6g}).")


def _show(found: "Design", design_id: int | None, outputs: list[Path], as_json: bool) -> None:
    from engine.reporting import design_answer, exports, reports

    for note in found.notes:
        say(note)
    if as_json:
        print_json(found.to_dict() | {"design_id": design_id})
    else:
        print(design_answer.headline(found), *design_answer.sentences(found), sep="\n")
        print_table(design_answer.comparison(found))
        print_table(design_answer.station_rows(found, found.recommended), "The recommended line")
        print_table(design_answer.move_rows(found), design_answer.moves_title(found))
        print(design_answer.assumptions(found))
    for path in outputs:
        workbook = kind_of(path, _DESIGN_FILES) == "xlsx"
        write(path, exports.design_workbook(found) if workbook else reports.design_report(found).encode())


def design(
    file: flags.File,
    stations: Stations = None,
    cycle_time: Annotated[
        float | None,
        Option(
            "--cycle-time", "--takt", help="The takt time. Finds the fewest stations that really meet it."
        ),
    ] = None,
    demand: Annotated[int | None, Option(help="Items wanted in each shift, in place of a takt time.")] = None,
    shift_hours: Annotated[float, Option(help="Working hours in a shift.")] = options.SHIFT_HOURS,
    unit: Annotated[
        str | None, Option(help="The times' unit: s, min or h. Default: the heading's, or s.")
    ] = None,
    cv: flags.Cv = options.CV,
    distribution: flags.Distribution = "normal",
    buffer_budget: Annotated[
        int | None, Option(help="Buffer places to spend. Default: today's, or none.")
    ] = None,
    time_limit: flags.TimeLimit = options.TIME_LIMIT,
    seed: flags.Seed = options.SEED,
    outputs: Outputs = None,
    encoding: flags.Encoding = None,
    sheet: flags.Sheet = None,
    store: flags.StorePath = None,
    as_json: flags.Json = False,
) -> None:
    """Find the line with the highest real throughput, and keep it in the store."""
    from engine.store import designs
    from engine.store.database import Database

    for path in outputs or ():
        kind_of(path, _DESIGN_FILES)
        if path.resolve() == file.resolve():
            raise BowlineError(f"{path} is the input, and would be overwritten. Name another file.")
    instance = engine.read(file, encoding=encoding, sheet=sheet)
    with progress_bar() as progress:
        found = engine.design(
            instance,
            stations=stations,
            cycle_time=cycle_time,
            demand=demand,
            shift_hours=shift_hours,
            unit=unit,
            cv=cv,
            distribution=distribution,
            buffer_budget=buffer_budget,
            time_limit=time_limit,
            seed=seed,
            progress=progress,
        )
    design_id = None
    try:
        design_id = designs.save(Database(store), found)
        say(f"Saved as design {design_id}.")
    finally:  # The answer is shown even if the store refuses it.
        _show(found, design_id, outputs or [], as_json)


def designs(
    design_id: Annotated[int | None, Argument(help="The design to show. Default: list them all.")] = None,
    outputs: Outputs = None,
    store: flags.StorePath = None,
    as_json: flags.Json = False,
) -> None:
    """List the saved designs, or reopen one."""
    from engine.store import designs
    from engine.store.database import Database

    database = Database(store)
    if design_id is not None:
        _show(designs.load(database, design_id), design_id, outputs or [], as_json)
    elif outputs:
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
