"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, CallbackParam, Context, Option

from engine.model.distributions import DISTRIBUTION_NAMES


def _keep_default(context: Context, parameter: CallbackParam, value: Any) -> Any:
    """Give a flag that was left out the very object that is its default, which `options.given_or` knows."""
    source = context.get_parameter_source(str(parameter.name))
    if source and source.name == "DEFAULT":
        return parameter.default
    return value


StorePath = Annotated[
    Path | None,
    Option("--store", help="The results store. Default: BOWLINE_STORE, or one in your data folder."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
RunId = Annotated[int | None, Option("--run", help="The run's id. Default: the latest.")]
ConditionId = Annotated[
    int | None,
    Option("--condition", help="In a sweep, the condition's number. Default: the paper's, or the first."),
]
Stations = Annotated[int | None, Option(help="The number of stations.")]
Seed = Annotated[int, Option(help="Seeds all random numbers.")]
Solver = Annotated[str, Option(help="auto, glpk or highs.")]
TimeLimit = Annotated[float, Option(help="Seconds before the best line so far is taken.")]
Cv = Annotated[float, Option(help="Variability: standard deviation over mean.", callback=_keep_default)]
DISTRIBUTION_CHOICES = f"{', '.join(DISTRIBUTION_NAMES[:-1])} or {DISTRIBUTION_NAMES[-1]}."
Distribution = Annotated[str, Option(help=DISTRIBUTION_CHOICES, callback=_keep_default)]
ShiftHours = Annotated[float, Option(help="Working hours in a shift.", callback=_keep_default)]
Replications = Annotated[int, Option(help="Independent runs of each line.")]
File = Annotated[Path, Argument(help="A task table (text or a workbook) or a benchmark file.")]
Mtbf = Annotated[
    str | None, Option(help="Every workplace stops after this much work on average, such as 4h.")
]
Mttr = Annotated[str | None, Option(help="The mean length of such a stoppage, such as 10min.")]
MaxMachines = Annotated[int | None, Option(help="The most kinds of machine at a station.")]
UnusedStore = Annotated[Path | None, Option("--store", hidden=True)]
"""For a command that uses no store, so that a script can give --store to every command."""
Items = Annotated[int | None, Option(help="Items in a replication, the warm-up included. Default: chosen.")]
Warmup = Annotated[int | None, Option(help="Items at the start that are not measured. Default: chosen.")]

_TAKE_LISTS = ("--set", "--betas", "--cv", "--distribution", "--buffers")


def spread_lists(arguments: list[str]) -> list[str]:
    """Let `study --set a b` mean `--set a --set b`, which the parser cannot do by itself."""
    if "study" not in arguments[:3]:
        return arguments
    spread: list[str] = []
    for word in arguments:
        last_flag = spread[-2] if len(spread) > 1 else ""
        if last_flag in _TAKE_LISTS and not word.startswith("-"):
            spread.append(last_flag)
        spread.append(word)
    return spread
