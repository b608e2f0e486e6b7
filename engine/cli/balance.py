"""`bowline balance`: one line with fixed times."""

from typing import Annotated

from typer import Option

import engine
from engine import options
from engine.cli import flags
from engine.cli.output import print_json, print_table
from engine.cli.reading_flags import Reading, reads_a_table
from engine.model.balance import summary_of


@reads_a_table
def balance(
    file: flags.File,
    stations: flags.Stations = None,
    cycle_time: Annotated[
        float | None, Option(help="Find the fewest stations for this cycle time. Default: the file's own.")
    ] = None,
    beta: Annotated[float, Option(help="Each station's share over its outer neighbour's. 1 is level.")] = 1.0,
    alpha: Annotated[float, Option(help="The end stations' share of the cycle time.")] = 1.0,
    solver: flags.Solver = "auto",
    time_limit: flags.TimeLimit = options.TIME_LIMIT,
    max_machines: flags.MaxMachines = None,
    seed: Annotated[int, Option(hidden=True)] = options.SEED,
    store: flags.UnusedStore = None,
    as_json: flags.Json = False,
    *,
    reading: Reading,
) -> None:
    """Balance one line with fixed task times."""
    instance = engine.read(file, **reading)
    balanced = engine.balance(
        instance,
        stations=stations,
        cycle_time=cycle_time,
        beta=beta,
        alpha=alpha,
        solver=solver,
        time_limit=time_limit,
        max_machines=max_machines,
    )
    if as_json:
        print_json(balanced.to_dict())
        return
    sentences, rows = summary_of(balanced)
    print_table(rows)
    print(*sentences, sep="\n")
