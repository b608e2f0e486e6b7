"""The flags that say how to read a task table. Every command that takes one has them."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from engine.instances.columns import ROLES

Reading = dict[str, Any]
"""The keywords of `engine.read`."""

_ROLES = ", ".join(ROLES)
_FLAGS = {
    "columns": Annotated[
        list[str] | None,
        Option(
            "--column",
            metavar="ROLE=HEADING",
            help=f"A column's role, by heading or letter. May be repeated. Roles: {_ROLES}.",
        ),
    ],
    "times_are": Annotated[
        str | None, Option(help="What several time columns are: workers, variants or readings.")
    ],
    "mix": Annotated[str | None, Option(help="The variants' shares at any scale, such as A=2,B=1.")],
    "unit": Annotated[str | None, Option(help="The times' unit, where the table names none: s, min or h.")],
    "precedences": Annotated[
        Path | None, Option(help="A second file with pairs, a matrix or a Graphviz graph.")
    ],
    "direction": Annotated[
        str | None,
        Option(help="forward if the first of a pair, or a matrix's row, comes first; else backward."),
    ],
    "order": Annotated[str | None, Option(help="Without precedences: listed (the default) or free.")],
    "sheet": Annotated[str | None, Option(help="The workbook's sheet.")],
    "header_row": Annotated[int | None, Option(help="The row with the headings, or 0 for none.")],
    "tasks_run": Annotated[str | None, Option(help="down the rows, or across the columns.")],
    "encoding": Annotated[str | None, Option(help="The file's text encoding, where the guess is wrong.")],
}


def reads_a_table(command: Callable[..., None]) -> Callable[..., None]:
    """A decorator that adds these flags to a command, which gets their values in its keyword `reading`."""

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        reading = {name: arguments.pop(name) for name in _FLAGS}
        command(reading=reading, **arguments)

    # Typer finds a command's flags in its signature.
    own = inspect.signature(command).parameters.values()
    kept = [parameter for parameter in own if parameter.name != "reading"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in _FLAGS.items()
    ]
    with_flags.__signature__ = inspect.Signature([*kept, *added])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in (*kept, *added)}
    return with_flags
