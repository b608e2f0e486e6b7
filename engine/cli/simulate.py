"""`bowline simulate`: what one line really makes."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import engine
from engine import number_lists, options
from engine.cli import flags
from engine.cli.output import print_json, print_table, say
from engine.cli.reading_flags import Reading, reads_a_table
from engine.errors import BowlineError


@reads_a_table
def simulate(
    file: Annotated[
        Path | None, Argument(help="A task table with a station column, for today's line.")
    ] = None,
    means: Annotated[
        str | None, Option(help="In place of a file: each station's mean time, such as 1,1,1.")
    ] = None,
    cv: flags.Cv = options.USUAL_CV,
    distribution: flags.Distribution = options.USUAL_DISTRIBUTION,
    buffers: Annotated[
        str | None, Option(help="The places after each station but the last, such as 0,2.")
    ] = None,
    parallel: Annotated[str | None, Option(help="The workplaces at each station, such as 1,2,1.")] = None,
    mtbf: flags.Mtbf = None,
    mttr: flags.Mttr = None,
    sequence: Annotated[
        str | None, Option(help="How variants are launched: level (the default), random, or A,A,B.")
    ] = None,
    items: flags.Items = None,
    warmup: flags.Warmup = None,
    replications: flags.Replications = options.REPLICATIONS,
    seed: flags.Seed = options.SEED,
    store: flags.UnusedStore = None,
    as_json: flags.Json = False,
    *,
    reading: Reading,
) -> None:
    """Simulate today's line in a task table, or a line given by its stations' mean times."""
    from engine.simulation.result import summary_of

    if (file is None) == (means is None):
        raise BowlineError("Give either a task table or --means, such as --means 1,1,1.")
    simulation = engine.simulate(
        engine.read(file, **reading) if file else number_lists.numbers_in("means", means or ""),
        cv=cv,
        distribution=distribution,
        buffers=number_lists.counts_in("buffers", buffers) if buffers else None,
        parallel=number_lists.counts_in("parallel", parallel) if parallel else None,
        mtbf=mtbf,
        mttr=mttr,
        unit=reading["unit"],
        sequence=sequence,
        items=items,
        warmup=warmup,
        replications=replications,
        seed=seed,
    )
    if simulation.warning:
        say(simulation.warning)
    if as_json:
        print_json(simulation.to_dict())
        return
    sentences, rows = summary_of(simulation)
    print_table(rows)
    print(*sentences, sep="\n")
