"""What buffer places buy, when the tasks are rebalanced for each number of them."""

import math
from dataclasses import dataclass, replace

from engine import limits
from engine.designing.question import Question, Resources
from engine.designing.result import Design
from engine.designing.search import buffers as buffering
from engine.designing.variations import Variations, anchor_of
from engine.model import Layout
from engine.simulation.estimates import Estimate

_POINTS_BELOW = 12
_POINTS_BEYOND = 4
"""The most points on the curve with fewer places than the recommendation, and with more."""


@dataclass(frozen=True)
class BufferStep:
    """The best line that was found with some number of buffer places."""

    buffers: tuple[int, ...]
    throughput: Estimate
    layout: Layout | None = None
    lead_time: float | None = None
    """Bowline 1.0 saved neither the layout nor the lead time. It did not rebalance the tasks for
    each step."""


def _places_to_try(recommended: Layout) -> list[int]:
    """The numbers of places on the curve, those nearest to the recommendation's first."""
    own = sum(recommended.buffers)
    stride = max(1, math.ceil(own / _POINTS_BELOW))
    wanted = {0, *range(own, 0, -stride)}
    if recommended.length > 1:
        wanted.update(own + stride * step for step in range(1, _POINTS_BEYOND + 1))
    return sorted(
        (places for places in wanted if places <= max(own, limits.BUFFER_PLACES)),
        key=lambda places: (abs(places - own), -places),
    )


def _step(layout: Layout, resources: Resources) -> BufferStep:
    sample = resources.sample.stretched_for(layout)
    return BufferStep(layout.buffers, sample.throughput(layout), layout, sample.run(layout).lead_time)


def _work_out(design: Design, resources: Resources) -> tuple[BufferStep, ...]:
    """The curve from no places to a few more than the recommendation has.

    Points for which there is no time are left out, but never the first two or that with no places.
    """
    anchor = anchor_of(design)
    budget = resources.budget
    variations = Variations(design, anchor, "buffers", budget, resources.params)
    own, *others = _places_to_try(anchor)
    steps = {own: _step(anchor, resources)}
    for done, places in enumerate(others):
        stop = budget.until(share=1 / (len(others) - done))
        layout = variations.best(replace(variations.scope, places=places), resources.params.brief, stop)
        is_optional = done > 0 and places > 0
        if not layout and is_optional:
            continue
        if not layout or layout.length == 1:
            layout = buffering.rebuffered(anchor, places)
        steps[places] = _step(layout, resources)

    curve: list[BufferStep] = []
    for places, step in sorted(steps.items()):
        # More places never slow a line, so a point that lies below the last takes that one's tasks.
        if curve and curve[-1].layout and step.throughput.value < curve[-1].throughput.value:
            step = _step(buffering.rebuffered(curve[-1].layout, places), resources)
        curve.append(step)
    return tuple(curve)


QUESTION = Question(
    key="buffer_curve",
    answer_type=tuple[BufferStep, ...],
    work_out=_work_out,
    is_about_kept_line=False,
    adds_buffers=True,
)
