"""Fewest moves: the best line for each number of tasks that leave today's station."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from engine.designing.budget import Budget
from engine.designing.choosing import todays_tasks_on
from engine.designing.result import RECOMMENDED, TODAY, Answer
from engine.designing.sample import Sample
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import SearchParams
from engine.designing.search.rounds import Search
from engine.model import Layout, codec, moves_between
from engine.simulation.estimates import Estimate
from engine.simulation.streams import stream

_MOST_STEPS = 16
_ALWAYS_SHOWN = 6
"""Where there are too many steps to measure, those with up to so many moves are kept."""
_LEAST_GAIN_PERCENT = 0.005


@dataclass(frozen=True)
class MoveStep:
    moves: int
    layout: Layout
    throughput: Estimate
    gain: Estimate
    """In percent, over today's line."""

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        layout = codec.decode_layout(saved["layout"])
        return cls(saved["moves"], layout, Estimate(*saved["throughput"]), Estimate(*saved["gain"]))


def _thinned(frontier: list[Layout], search: Search) -> list[Layout]:
    """Leave out the step that adds least to the one before it, again and again."""
    kept = [(layout, search.cycle(layout)) for layout in frontier]
    while len(kept) > _MOST_STEPS:
        del kept[min(range(_ALWAYS_SHOWN + 1, len(kept)), key=lambda n: kept[n - 1][1] - kept[n][1])]
    return [layout for layout, _ in kept]


def move_curve(answer: Answer, trial: Sample, budget: Budget) -> tuple[MoveStep, ...]:
    """From the valid line nearest to today's up to the recommendation, whose stations, workplaces and number
    of places every step has. Each step between is measurably faster than the one before it."""
    if TODAY not in answer.lines:
        return ()
    instance, request = answer.instance, answer.request
    today, best = answer.lines[TODAY].layout, answer.lines[RECOMMENDED].layout
    todays, most = todays_tasks_on(instance, best), moves_between(today, best)
    rng = stream(request.seed, instance.fingerprint, "design", "moves")
    bench = Evaluator(instance, request, best)
    search = Search(
        instance, bench, [*todays, best], rng=rng, stop=budget.stop_after(), params=SearchParams()
    )
    search.run_by_moves(max(0, most - 1))
    fewer = _thinned([each for each in search.frontier() if search.moves(each) < most], search)
    kept: list[Layout] = []
    for layout in [*todays, *fewer] if most else []:
        if not kept or trial.gain(layout, over=kept[-1]).low > _LEAST_GAIN_PERCENT:
            kept = [each for each in kept if search.moves(each) < search.moves(layout)] + [layout]
    if not kept or trial.gain(best, over=kept[-1]).value > 0:
        kept.append(best)
    return tuple(
        MoveStep(search.moves(each), each, trial.throughput(each), trial.gain(each, over=today))
        for each in kept
    )


def knee(steps: Sequence[MoveStep]) -> MoveStep | None:
    """The step that lies highest above the straight line from the first to the last, if any lies above it."""
    if len(steps) < 3:
        return None
    first, last = steps[0], steps[-1]
    slope = (last.gain.value - first.gain.value) / (last.moves - first.moves)
    best = max(steps, key=lambda step: step.gain.value - slope * step.moves)
    return None if best in (first, last) else best
