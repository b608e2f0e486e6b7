"""Fewest moves: the best line for each number of tasks that leave today's station."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.designing.moves import fewest_moves
from engine.designing.question import Question, Resources
from engine.designing.result import TODAY, Design
from engine.designing.search.chain import Tried
from engine.designing.search.generations import frontier_of
from engine.designing.variations import Variations, anchor_of
from engine.model import Layout, moves_between
from engine.simulation.estimates import Estimate

_MOST_STEPS = 16
_STEPS_WHEN_HURRIED = 8
_ALWAYS_SHOWN = 6
"""Where there are too many steps to measure, those with up to this many moves are kept."""
_LEAST_GAIN_PERCENT = 0.005
_EVERY_LIMIT_UP_TO = 12
_LIMIT_GROWTH = 1.3
_PASSES = 3


@dataclass(frozen=True)
class MoveStep:
    """The best line that was found with some number of moves."""

    moves: int
    layout: Layout
    throughput: Estimate
    gain: Estimate
    """In percent, over today's line."""


def _limits(fewest: int, most: int) -> list[int]:
    """The limits on moves to search under: each small one, and then ever wider steps."""
    move_limits = []
    limit = fewest
    while limit <= most:
        move_limits.append(limit)
        limit = limit + 1 if limit < _EVERY_LIMIT_UP_TO else int(limit * _LIMIT_GROWTH)
    return move_limits


def _frontier(variations: Variations, all_moves: int, resources: Resources) -> list[Tried]:
    """The best line found for each number of moves below `all_moves`, where it beats all with fewer.

    The limit goes up, which adds moves to a good line, and down, which finds moves that pay only together.
    Each pass is brief, so that a search that is stopped has a whole curve.
    """
    search = variations.search
    budget = resources.budget
    fewest = fewest_moves(search, variations.scope, math.inf, budget.until(share=0.3)).moves
    stop = budget.until()
    for turn in range(_PASSES):
        for limit in sorted(_limits(fewest, all_moves - 1), reverse=turn % 2 == 1):
            if not stop():
                search.run_generation(replace(variations.scope, moves=limit), stop, effort=turn + 1)
    return frontier_of(tried for tried in search.within(variations.scope) if tried.moves < all_moves)


def _thinned(frontier: list[Tried], most_steps: int) -> list[Layout]:
    """Leave out the step that adds least to the one before it, again and again."""
    steps = list(frontier)
    while len(steps) > most_steps:
        optional = range(min(_ALWAYS_SHOWN + 1, most_steps // 2), len(steps))
        del steps[min(optional, key=lambda step: steps[step - 1].cycle - steps[step].cycle)]
    return [tried.layout for tried in steps]


def _work_out(design: Design, resources: Resources) -> tuple[MoveStep, ...]:
    """The curve from the valid line nearest to today's up to the recommendation.

    No step has more people than the recommendation, and all have its number of places. Each step between the
    two ends is measurably faster than the one before it.
    """
    sample = resources.sample
    today = design.lines[TODAY].layout
    anchor = anchor_of(design)
    all_moves = moves_between(today, anchor)
    curve: list[Layout] = []
    if all_moves:
        variations = Variations(design, anchor, "moves", resources.budget, resources.params)
        frontier = _frontier(variations, all_moves, resources)
        most_steps = _STEPS_WHEN_HURRIED if resources.budget.cut_short else _MOST_STEPS
        layouts = _thinned(frontier, most_steps)
        if variations.scope.holds(today, 0) and variations.search.tools.numbering.is_valid(today):
            layouts.insert(0, today)
        for layout in layouts:
            if not curve or sample.gain(layout, over=curve[-1]).low > _LEAST_GAIN_PERCENT:
                curve = [
                    earlier
                    for earlier in curve
                    if moves_between(today, earlier) < moves_between(today, layout)
                ]
                curve.append(layout)
    if not curve or sample.gain(anchor, over=curve[-1]).value > 0:
        curve.append(anchor)
    return tuple(
        MoveStep(
            moves_between(today, layout), layout, sample.throughput(layout), sample.gain(layout, over=today)
        )
        for layout in curve
    )


def knee(steps: Sequence[MoveStep]) -> MoveStep | None:
    """The step that lies highest above the straight line from the first to the last, if any lies above it."""
    if len(steps) < 3:
        return None
    first = steps[0]
    last = steps[-1]
    slope = (last.gain.value - first.gain.value) / (last.moves - first.moves)
    highest = max(steps, key=lambda step: step.gain.value - slope * step.moves)
    return None if highest in (first, last) else highest


QUESTION = Question(
    key="move_curve",
    answer_type=tuple[MoveStep, ...],
    work_out=_work_out,
    applies=lambda design: TODAY in design.lines,
    is_about_kept_line=False,
)
