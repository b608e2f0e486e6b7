"""What buffer places buy, when the tasks are rebalanced for each number of them."""

import functools
import math
from dataclasses import dataclass, replace

from engine.designing.budget import Phase
from engine.designing.question import Question, Resources
from engine.designing.result import BALANCED, Design
from engine.designing.search import buffers as buffering
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.rounds import Search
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


def _rebalanced(design: Design, near: Layout, places: int, resources: Resources, time_share: float) -> Layout:
    """The best line found with this many places, from a good one with a few more or fewer."""
    instance = design.instance
    request = design.request
    stop = resources.budget.stop_after(time_share)
    evenly = replace(near, buffers=buffering.spread_evenly(places, len(near.buffers)))
    evaluator = Evaluator(instance, replace(request, buffer_budget=0), evenly)
    moments = evaluator.moments(near)

    @functools.cache
    def cycle(buffers: buffering.Buffers) -> float:
        return math.inf if stop() else evaluator.cycle(replace(near, buffers=buffers), moments)

    stepped = replace(near, buffers=buffering.stepped(near.buffers, places - sum(near.buffers), cycle))
    level = replace(design.lines[BALANCED].layout, buffers=evenly.buffers, sequence=near.sequence)
    rng = request.stream(instance, "buffers", places)
    search = Search(
        instance, evaluator, [stepped, evenly, level], rng=rng, stop=stop, params=resources.params
    )
    search.run(resources.params.rounds_for_a_variation, request.most_moves)
    return search.best(1, request.most_moves)[0]


def _places_to_try(recommended: Layout) -> list[int]:
    """The numbers of places on the curve, those nearest to the recommendation's first."""
    own = sum(recommended.buffers)
    stride = max(1, math.ceil(own / _POINTS_BELOW))
    wanted = {0, *range(own, 0, -stride)}
    if recommended.length > 1:
        wanted.update(own + stride * step for step in range(1, _POINTS_BEYOND + 1))
    return sorted(wanted, key=lambda places: (abs(places - own), -places))


def _work_out(design: Design, resources: Resources) -> tuple[BufferStep, ...]:
    """The curve from no places to a few more than the recommendation has.

    Points for which there is no time are left out, but never the first two or that with no places.
    """
    recommended = design.recommended.layout
    wanted = _places_to_try(recommended)
    layouts = {sum(recommended.buffers): recommended}
    steps: dict[int, BufferStep] = {}
    for done, places in enumerate(wanted):
        if places not in layouts:
            is_optional = done > 1 and places > 0
            if is_optional and resources.budget.is_spent(Phase.CHOOSING):
                continue
            nearest = layouts[min(layouts, key=lambda known: abs(known - places))]
            layouts[places] = _rebalanced(design, nearest, places, resources, 1 / (len(wanted) - done))
        layout = layouts[places]
        sample = resources.sample.stretched_for(layout)
        steps[places] = BufferStep(
            layout.buffers, sample.throughput(layout), layout, sample.run(layout).lead_time
        )
    return tuple(steps[places] for places in sorted(steps))


QUESTION = Question(
    key="buffer_curve", answer_type=tuple[BufferStep, ...], work_out=_work_out, is_about_kept_line=False
)
