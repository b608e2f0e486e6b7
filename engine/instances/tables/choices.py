"""What the user says about a table, where Bowline would otherwise infer it."""

import re
import sys
from collections.abc import Collection, Generator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

from engine import options
from engine.arguments import wrong_type
from engine.errors import BowlineError, quoted
from engine.instances.tables.cells.grid import Grid

Columns = Mapping[str, object] | Sequence[str]
"""A column is named by its heading, its letter, or its label in a data frame. A list names several."""

Mix = Mapping[str, float] | str

_MIX_PART = r"\s*([^=]+?)\s*=\s*([0-9]*\.?[0-9]+)\s*%?\s*(?:[,;]|$)"
_LONGEST_MIX = 5_000


class File(NamedTuple):
    """A file that has been read into memory."""

    source: str
    """Its name in messages: a path with forward slashes, through any archives."""
    data: bytes
    """Its content, cut off just past the size limit."""


@dataclass(frozen=True)
class Choices:
    """The checked keywords of `engine.read`, which describes them. None leaves a matter to the reader."""

    encoding: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    tasks_run: str | None = None
    columns: tuple[tuple[str, str | int], ...] = ()
    """Roles, each with a heading, a column's letter, or its position from 0."""
    unit: str | None = None
    times_are: str | None = None
    mix: tuple[tuple[str, float], ...] = ()
    precedences: File | None = None
    precedence_cells: Grid | None = None
    """The precedences, if they were given as a data frame and not as a file."""
    direction: str | None = None
    order: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.encoding, str | None):
            raise wrong_type("encoding", "the name of a text encoding, such as 'cp1250'", self.encoding)
        if not isinstance(self.sheet, str | None):
            raise wrong_type("sheet", "the name of a sheet", self.sheet)
        for name, value, allowed in (
            ("tasks run", self.tasks_run, options.TASKS_RUN),
            ("unit", self.unit, options.SECONDS_PER_UNIT),
            ("times are", self.times_are, options.TIMES_ARE),
            ("direction", self.direction, options.DIRECTIONS),
            ("order", self.order, options.ORDERS),
        ):
            if value is not None:
                options.choice(name, value, allowed)
        if self.header_row is not None:
            options.count("header row", self.header_row)
        if self.mix:
            if self.times_are not in (None, "variants"):
                raise BowlineError(f"A mix is for variants, but the times are said to be {self.times_are}.")
            object.__setattr__(self, "times_are", "variants")


def column_pairs(columns: Columns | None) -> tuple[tuple[str, str], ...]:
    """Turns {'time': 'C'}, {'time': ['C', 'D']} or ['time=C'] into pairs of a role and a column's name."""
    if columns is None:
        return ()
    if isinstance(columns, str):
        return (_column_pair(columns),)
    if isinstance(columns, Mapping):
        return _mapped_column_pairs(columns)
    if isinstance(columns, Collection | Generator):
        return tuple(map(_column_pair, columns))
    raise wrong_type("columns", "a dictionary such as {'time': 'SMV'}", columns)


def _mapped_column_pairs(columns: Mapping[str, object]) -> tuple[tuple[str, str], ...]:
    pairs: list[tuple[str, str]] = []
    for role, names in columns.items():
        if not isinstance(role, str):
            raise wrong_type("each key of columns", "a role such as 'time'", role)
        if isinstance(names, Collection) and not isinstance(names, str):
            pairs += [(role, str(name)) for name in names]
        else:
            pairs.append((role, str(names)))
    return tuple(pairs)


def _column_pair(text: object) -> tuple[str, str]:
    if isinstance(text, str):
        role, _, name = text.partition("=")
        if name.strip():
            return role.strip(), name.strip()
    raise BowlineError(f"column must look like time=SMV or time=C, not {quoted(text)}.")


def mix_pairs(mix: Mix | None) -> tuple[tuple[str, float], ...]:
    """Turns {'A': 2, 'B': 1} or 'A=2,B=1' into pairs of a variant and its share."""
    if mix is None:
        return ()
    if isinstance(mix, str):
        if len(mix) > _LONGEST_MIX or not re.fullmatch(f"(?>{_MIX_PART})+", mix):
            raise BowlineError(f"mix must look like A=2,B=1, not {quoted(mix)}.")
        return tuple((name, float(share)) for name, share in re.findall(_MIX_PART, mix))
    if not hasattr(mix, "items"):  # A pandas Series has items too, though it is no Mapping.
        raise wrong_type("mix", "a dictionary such as {'A': 2, 'B': 1}", mix)
    for name, share in mix.items():
        if not isinstance(share, Real) or not 0 <= share <= sys.float_info.max:
            raise BowlineError(f"mix must give {quoted(name)} a share of 0 or more, not {quoted(share)}.")
    return tuple((str(name), float(share)) for name, share in mix.items())
