"""Output against head count."""

from dataclasses import dataclass

from engine.designing.question import Question, Resources
from engine.designing.result import Design
from engine.model import Layout
from engine.simulation.estimates import Estimate


@dataclass(frozen=True)
class PeopleStep:
    """The best line that was found for some number of people. It has fewer where the rest are spare."""

    people: int
    layout: Layout
    throughput: Estimate


def _work_out(design: Design, resources: Resources) -> tuple[PeopleStep, ...]:
    line = design.recommended
    return (PeopleStep(line.layout.people, line.layout, line.throughput),)


QUESTION = Question(
    key="people_curve",
    answer_type=tuple[PeopleStep, ...],
    work_out=_work_out,
    applies=lambda design: not design.instance.workers,
    is_about_kept_line=False,
)
