"""What a question about a design is made of. Each question has a file in `questions`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from engine.designing.budget import Budget
from engine.designing.result import Design
from engine.designing.sample import Sample
from engine.designing.search.params import SearchParams

Value = TypeVar("Value")


class Resources(NamedTuple):
    """What a question may use to work out its answer. To search for other lines, give them to
    `Variations`."""

    sample: Sample
    """The sample on which the design's own lines were measured. Measure other layouts on it too.

    To ask what other task times would do, give them to `Evaluator.cycle`, as `leverage.py` does. A changed
    instance would get other random numbers, and a changed `cv` misses the tasks that have their own.
    """
    budget: Budget
    """The time that this question may take."""
    params: SearchParams


def always(design: Design) -> bool:
    """The `applies` of a question that can be asked of any design."""
    return True


@dataclass(frozen=True, kw_only=True)
class Question(Generic[Value]):
    """Something costly that can be asked of a design. `Designer.ask` works out the answer."""

    key: str
    """The answer's name in a saved design, so it must never change."""
    answer_type: type[Value]
    """Built of numbers, text, tuples, layouts, estimates and dataclasses of those. Answers are saved by their
    fields' names, so a field that is renamed needs an entry in `store/design_codec.py`."""
    work_out: Callable[[Design, Resources], Value]
    applies: Callable[[Design], bool] = always
    is_about_kept_line: bool = True
    """Whether the answer must be worked out again when a user keeps another line."""
    searches: bool = True
    """Whether it searches for other lines, and so needs the search's kernels."""
    adds_buffers: bool = False
    """Whether those lines have buffer places even if the design has none, which takes one more kernel."""

    def answer_in(self, design: Design) -> Value | None:
        """The answer that a design holds, or None if the question does not apply to it.

        Raises:
            LookupError: The question applies, and has not been asked.
        """
        if not self.applies(design):
            return None
        if self.key not in design.answers:
            raise LookupError(f"The question {self.key} has not been asked. Call Designer.ask first.")
        return design.answers[self.key].value
