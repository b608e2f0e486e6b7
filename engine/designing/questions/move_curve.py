"""Fewest moves: the best line for each number of tasks that leave today's station."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.designing.choosing import todays_tasks_on
from engine.designing.question import Question, Resources
from engine.designing.result import TODAY, Design
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.rounds import Search
from engine.model import Layout, moves_between
from engine.simulation.estimates import Estimate

_MOST_STEPS = 16
_ALWAYS_SHOWN = 6
"""Where there are too many steps to measure, those with up to this many moves are kept."""
_LEAST_GAIN_PERCENT = 0.005


@dataclass(frozen=True)
class MoveStep:
    """The best line that was found with some number of moves."""

    moves: int
    layout: Layout
    throughput: Estimate
    gain: Estimate
    """In percent, over today's line."""


def _thinned(frontier: list[Layout], search: Search) -> list[Layout]:
    """Leave out the step that adds least to the one before it, again and again."""
    layouts = list(frontier)
    cycles = [search.cycle(layout) for layout in layouts]
    while len(layouts) > _MOST_STEPS:
        least_useful = min(
            range(_ALWAYS_SHOWN + 1, len(layouts)), key=lambda step: cycles[step - 1] - cycles[step]
        )
        del layouts[least_useful]
        del cycles[least_useful]
    return layouts


def _work_out(design: Design, resources: Resources) -> tuple[MoveStep, ...]:
    """The curve from the valid line nearest to today's up to the recommendation.

    Every step has the recommendation's stations, workplaces and number of places. Each step between the two
    ends is measurably faster than the one before it.
    """
    instance = design.instance
    sample = resources.sample
    today = design.lines[TODAY].layout
    recommended = design.recommended.layout
    todays = todays_tasks_on(instance, recommended)
    all_moves = moves_between(today, recommended)
    search = Search(
        instance,
        Evaluator(instance, design.request, recommended),
        [*todays, recommended],
        rng=design.request.stream(instance, "moves"),
        stop=resources.budget.stop_after(),
        params=resources.params,
    )
    search.run_by_moves(max(0, all_moves - 1))

    curve: list[Layout] = []
    if all_moves:
        with_fewer = [layout for layout in search.frontier() if search.moves(layout) < all_moves]
        for layout in [*todays, *_thinned(with_fewer, search)]:
            if not curve or sample.gain(layout, over=curve[-1]).low > _LEAST_GAIN_PERCENT:
                curve = [earlier for earlier in curve if search.moves(earlier) < search.moves(layout)]
                curve.append(layout)
    if not curve or sample.gain(recommended, over=curve[-1]).value > 0:
        curve.append(recommended)
    return tuple(
        MoveStep(search.moves(layout), layout, sample.throughput(layout), sample.gain(layout, over=today))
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
