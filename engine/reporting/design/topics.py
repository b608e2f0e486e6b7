"""The questions that a design covers, each with its sentences and its charts."""

from collections.abc import Callable
from typing import NamedTuple

from engine.designing.result import TODAY
from engine.designing.whole import Design
from engine.reporting.charts import Chart
from engine.reporting.design import figures, questions


class Topic(NamedTuple):
    title: str
    sentences: Callable[[Design], list[str]]
    charts: tuple[Callable[[Design], Chart], ...]
    method: str


_MOVES = Topic(
    "Fewest moves",
    questions.fewest_moves,
    (figures.moves,),
    "For each number of tasks that may leave today's station, the best line found. The knee is the step "
    "that lies highest above a straight line from the first to the last.",
)
_FORECAST = Topic(
    "Forecast",
    questions.forecast,
    (figures.doubt,),
    "Each task's true mean and variance are drawn many times from what its readings allow, and the line is "
    "simulated with each draw.",
)
_IMPROVE = Topic(
    "What to improve",
    questions.what_to_improve,
    (figures.leverage, figures.bottleneck),
    "Each task in turn is made 10% shorter, with the line left as it is. A station sets the pace as far as "
    "output answers to its speed.",
)
_BUFFERS = Topic(
    "Buffers",
    questions.buffers,
    (figures.buffers,),
    "For each number of places, the search places them and rebalances the tasks. Lead time runs from an "
    "item's start until it leaves the line.",
)


def of(design: Design) -> dict[str, Topic]:
    """Those that apply to it, by their names in the dashboard's address."""
    several = bool(design.kept.layout.buffers)
    found = (
        ("moves", _MOVES, several and TODAY in design.lines),
        ("forecast", _FORECAST, design.instance.readings),
        ("improve", _IMPROVE, True),
        ("buffers", _BUFFERS, several),
    )
    return {name: topic for name, topic, applies in found if applies}
