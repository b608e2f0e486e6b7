"""How the answer to a question is shown. Each question has a file in `topics`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic

from engine.designing.question import Question, Value, always
from engine.designing.result import Design
from engine.display import Row
from engine.model import Layout
from engine.reporting.charts import Chart

_CUT_SHORT = "The time limit cut this search short."


@dataclass(frozen=True)
class Presentation:
    """One answer in words, charts and tables. The terminal, page, report, slides and workbook
    draw from it."""

    sentences: Sequence[str]
    """The first is the finding, and becomes a slide's title."""
    charts: Sequence[Chart]
    """At least one. A slide shows the first."""
    terminal_rows: Sequence[Row] = ()
    sheet_rows: Sequence[Row] = ()
    """A table for the terminal, and one for a sheet of the workbook. Either may be left out."""
    lines: Mapping[str, Layout] = field(default_factory=dict)
    """By its label, the line of each point on the first chart, where a user may keep one."""
    lists_changes: bool = False
    """Whether the page also lists the kept line's changes."""
    is_worth_printing: bool = True
    """False where the terminal would only repeat the first answer."""


def has_several_stations(design: Design) -> bool:
    """The `is_shown` of a topic that says nothing about a line of one station."""
    return design.kept.layout.length > 1


@dataclass(frozen=True, kw_only=True)
class Topic(Generic[Value]):
    """A question with its title, its method in words, and the ways to show its answer."""

    question: Question[Value]
    name: str
    """Its name in the dashboard's address, so it must never change."""
    title: str
    position: int
    """Topics are shown in this order."""
    method: str
    present: Callable[[Design, Value], Presentation]
    json_keys: Callable[[Design, Value | None], dict[str, Any]]
    """What it adds to `bowline design --json`. It gets None where the question does not apply."""
    is_shown: Callable[[Design], bool] = always
    in_terminal: bool = True
    """Whether `bowline design` works it out and prints it even without `--json`."""

    def presentation(self, design: Design) -> Presentation:
        """The answer that a design holds, ready to be drawn. The question must apply, and have been asked."""
        answer = design.answers[self.question.key]
        presentation = self.present(design, answer.value)
        if answer.cut_short:
            return replace(presentation, sentences=[*presentation.sentences, _CUT_SHORT])
        return presentation
