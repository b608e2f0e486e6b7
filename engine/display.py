"""How a result shows itself: as text for `print`, and as HTML in a notebook."""

import html
import io
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TextIO

Row = dict[str, str]
"""A table's cells, by their headings."""

TEXT_WIDTH = 160
"""The width of a table that does not go to a terminal."""


class ResultSummary(NamedTuple):
    """An answer in sentences, and a table of its stations."""

    sentences: list[str]
    rows: list[Row]


def write_table(rows: Sequence[Mapping[str, object]], file: TextIO, width: int | None) -> None:
    """Write rows as a table of plain text. With no width, that of the terminal is used."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    columns = (Column(heading, overflow="fold") for heading in rows[0])
    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False)
    for row in rows:
        table.add_row(*map(str, row.values()))
    console = Console(file=file, width=width, markup=False, emoji=False, highlight=False, force_jupyter=False)
    console.print(table)


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return (
        "<tr>"
        + "".join(f'<{tag} style="text-align: left">{html.escape(cell)}</{tag}>' for cell in cells)
        + "</tr>"
    )


class Displayed(ABC):
    """A result that shows its summary when it is printed, or is the last line of a notebook's cell."""

    @abstractmethod
    def _summary(self) -> ResultSummary:
        """What to show. It must only describe the result, and work nothing out."""

    def __str__(self) -> str:
        sentences, rows = self._summary()
        table = io.StringIO()
        write_table(rows, table, TEXT_WIDTH)
        lines = [line.rstrip() for line in table.getvalue().splitlines()]
        return "\n".join([*sentences, *lines]).rstrip()

    def _repr_html_(self) -> str:
        sentences, rows = self._summary()
        text = "<br>".join(map(html.escape, sentences))
        headings = _html_row("th", list(rows[0]))
        body = "".join(_html_row("td", list(row.values())) for row in rows)
        # The classes keep Jupyter from reading text between two dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{text}</p>'
            f"<table><thead>{headings}</thead><tbody>{body}</tbody></table></div>"
        )
