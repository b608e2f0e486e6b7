"""What buffer places buy, when the tasks are rebalanced for each number of them."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any, Self

from engine.designing.budget import Budget, Phase
from engine.designing.result import BALANCED, RECOMMENDED, Answer
from engine.designing.sample import Sample
from engine.designing.search import buffers as buffering
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import SearchParams
from engine.designing.search.rounds import Search
from engine.model import Layout, codec
from engine.simulation.estimates import Estimate
from engine.simulation.streams import stream

_POINTS_BELOW, _POINTS_BEYOND = 12, 4


@dataclass(frozen=True)
class BufferStep:
    buffers: tuple[int, ...]
    throughput: Estimate
    layout: Layout | None = None
    lead_time: float | None = None
    """Both are None in a curve that Bowline 1.0 saved, which holds the recommendation's tasks still."""

    @classmethod
    def from_dict(cls, saved: dict[str, Any] | list[Any]) -> Self:
        if isinstance(saved, list):
            return cls(tuple(saved[0]), Estimate(*saved[1]))
        layout = saved["layout"] and codec.decode_layout(saved["layout"])
        return cls(tuple(saved["buffers"]), Estimate(*saved["throughput"]), layout, saved["lead_time"])


def _rebalanced(answer: Answer, near: Layout, places: int, budget: Budget, time_share: float) -> Layout:
    """The best line found with so many places, from a good one with a few more or fewer."""
    instance, request, stop = answer.instance, answer.request, budget.stop_after(time_share)
    like = replace(near, buffers=buffering.spread_evenly(places, len(near.buffers)))
    bench = Evaluator(instance, replace(request, buffer_budget=0), like)
    moments = bench.moments(near)
    cycle = functools.cache(
        lambda buffers: math.inf if stop() else bench.cycle(replace(near, buffers=buffers), moments)
    )
    stepped = replace(near, buffers=buffering.stepped(near.buffers, places - sum(near.buffers), cycle))
    level = replace(answer.lines[BALANCED].layout, buffers=like.buffers, sequence=near.sequence)
    rng = stream(request.seed, instance.fingerprint, "design", "buffers", places)
    search = Search(instance, bench, [stepped, like, level], rng=rng, stop=stop, params=SearchParams())
    search.run(SearchParams().rounds_for_a_variation, request.most_moves)
    return search.best(1, request.most_moves)[0]


def buffer_curve(answer: Answer, trial: Sample, budget: Budget) -> tuple[BufferStep, ...]:
    """From no places to a few more than the recommendation has. The points nearest to it are found first,
    and those for which there is no time are left out."""
    best = answer.lines[RECOMMENDED].layout
    own = sum(best.buffers)
    stride = max(1, -(-own // _POINTS_BELOW))
    beyond = [own + stride * n for n in range(1, _POINTS_BEYOND + 1)] if best.buffers else []
    wanted = sorted({0, *range(own, 0, -stride), *beyond}, key=lambda places: (abs(places - own), -places))
    steps: dict[int, BufferStep] = {}
    lines = {own: best}
    for n, places in enumerate(wanted):
        if places != own:
            if n > 1 and places and budget.is_spent(Phase.CHOOSING):
                continue
            near = lines[min(lines, key=lambda known: abs(known - places))]
            lines[places] = _rebalanced(answer, near, places, budget, 1 / (len(wanted) - n))
        layout = lines[places]
        sample = trial.stretched_for(layout)
        steps[places] = BufferStep(
            layout.buffers, sample.throughput(layout), layout, sample.run(layout).lead_time
        )
    return tuple(steps[places] for places in sorted(steps))
