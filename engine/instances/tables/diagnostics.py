"""The problems and notes that arise while a table is read. They are all reported together at the end."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from engine.errors import BowlineError, quoted
from engine.instances.tables.cells.grid import Column, Row

_MOST_NAMED = 20


class Diagnostic(NamedTuple):
    """One problem or note about a table."""

    text: str
    flag: str = ""
    """A sentence about the flag that settles it. The dashboard leaves this out, since it has controls."""
    row: int = 0
    """The number of its row, or 0 if it is about the whole table."""
    position: int | None = None
    """The position of its column, if it is about one cell."""

    def __str__(self) -> str:
        return f"{self.text} {self.flag}".strip()


class Diagnostics:
    """Collects problems, which prevent an instance, and notes, which say what had to be inferred."""

    def __init__(self) -> None:
        self.problems: list[Diagnostic] = []
        self.notes: list[Diagnostic] = []

    def note(self, text: str, flag: str = "", row: Row | None = None, column: Column | None = None) -> None:
        """Records something that the user should know, but need not change."""
        number = row.number if row else 0
        position = column.position if column else None
        self.notes.append(Diagnostic(text, flag, row=number, position=position))

    def ask(self, text: str, flag: str = "") -> None:
        """Records a problem with the table as a whole, such as two plausible ways to read it."""
        self.problems.append(Diagnostic(text, flag))

    def add(self, row: Row, column: Column | None, problem: str) -> None:
        """Records a problem with one cell, or with a whole row if there is no column."""
        position = column.position if column else None
        self.problems.append(Diagnostic(problem, row=row.number, position=position))

    @contextlib.contextmanager
    def on(self, row: Row, column: Column | None) -> Iterator[None]:
        """Records a `BowlineError` in the block as a problem with this cell, so that reading can go on."""
        try:
            yield
        except BowlineError as error:
            self.add(row, column, str(error))


def listed(names: Iterable[object]) -> str:
    """Joins names or columns for a message, each in quotes. A long list is shortened."""
    return joined([name.name if isinstance(name, Column) else quoted(name) for name in names])


def joined(texts: Sequence[str]) -> str:
    """Joins the first few texts with commas, and counts the rest."""
    first = ", ".join(texts[:_MOST_NAMED])
    if len(texts) > _MOST_NAMED:
        return f"{first} and {len(texts) - _MOST_NAMED:,} more"
    return first
