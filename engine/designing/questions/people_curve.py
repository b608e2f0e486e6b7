"""Output against head count."""

from dataclasses import dataclass

from engine import limits
from engine.designing.question import Question, Resources
from engine.designing.result import Design
from engine.designing.variations import Variations, anchor_of
from engine.model import Layout
from engine.simulation.estimates import Estimate

_OFFSETS = (1, -1, 2, -2)
"""The head counts to try, as differences from the answer's. Those for which there is no time are left out."""
_LEAST_GAIN_PERCENT = 0.01


@dataclass(frozen=True)
class PeopleStep:
    """The best line that was found for some number of people. It has fewer where the rest are spare."""

    people: int
    layout: Layout
    throughput: Estimate


def _work_out(design: Design, resources: Resources) -> tuple[PeopleStep, ...]:
    """The curve round the answer. Where another person adds nothing, the line stays as it was."""
    anchor = anchor_of(design)
    budget = resources.budget
    variations = Variations(design, anchor, "people", budget, resources.params)
    own = anchor.people + (0 if design.pins else design.spare_people)
    counts = [own + offset for offset in _OFFSETS if 1 <= own + offset <= limits.STATIONS]
    layouts = {own: anchor}
    for done, people in enumerate(counts):
        stop = budget.until(share=1 / (len(counts) - done))
        if stop():
            break
        if layout := variations.best_for(people, stop):
            layouts[people] = layout

    sample = resources.sample
    curve: list[PeopleStep] = []
    for people, layout in sorted(layouts.items()):
        if curve:
            gain = sample.gain(layout, over=curve[-1].layout)
            adds_nothing = layout != anchor and (gain.low <= 0 or gain.value < _LEAST_GAIN_PERCENT)
            if gain.value < 0 or adds_nothing:
                layout = curve[-1].layout
        curve.append(PeopleStep(people, layout, sample.throughput(layout)))
    return tuple(curve)


QUESTION = Question(
    key="people_curve",
    answer_type=tuple[PeopleStep, ...],
    work_out=_work_out,
    applies=lambda design: not design.instance.workers,
    is_about_kept_line=False,
)
