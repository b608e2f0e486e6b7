"""`bowline ideal`: the best loads when work can be divided freely."""

from typing import Annotated

from typer import Option

import engine
from engine import options
from engine.cli import flags
from engine.cli.output import print_json, print_table, say
from engine.model import distributions


def ideal(
    stations: Annotated[int, Option(help="The number of stations.")],
    cv: flags.Cv = options.CV,
    distribution: flags.Distribution = "normal",
    buffers: Annotated[int, Option(help="Places between each pair of stations.")] = 0,
    deviation: Annotated[
        str,
        Option(help="How a station's deviation follows its load: proportional (one task), or root (many)."),
    ] = "proportional",
    seed: flags.Seed = options.SEED,
    store: flags.UnusedStore = None,
    as_json: flags.Json = False,
) -> None:
    """Find the best loads for a line whose work can be divided freely."""
    bowl = engine.ideal(
        stations, cv=cv, distribution=distribution, buffers=buffers, deviation=deviation, seed=seed
    )
    if bowl.warning:
        say(bowl.warning)
    if as_json:
        print_json(bowl.to_dict())
        return
    from engine.reporting.words import ideal_sentence

    print_table([{"Station": station, "Load": f"{load:.3f}"} for station, load in enumerate(bowl.loads, 1)])
    print(ideal_sentence(bowl.gain_percent, *bowl.gain_ci))
    print(f"Throughput {bowl.throughput:.4f}, against {bowl.balanced_throughput:.4f} with equal loads.")
    if distributions.named(distribution).cv(cv) > 0:
        how = "as its root" if deviation == "root" else "in proportion"
        print(f"A station's deviation follows its load {how}.")
