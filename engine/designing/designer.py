"""The one object that does a design's work: it searches, measures other lines, and answers questions."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Self

from engine.balancing.check import violations
from engine.designing import loading
from engine.designing.budget import Budget, Progress, ignore_progress, question_seconds, usable_seconds
from engine.designing.choosing import report_sample
from engine.designing.goal import Takt, goal_of, with_takt_of
from engine.designing.question import Question, Resources
from engine.designing.questions import all_questions, forecast
from engine.designing.request import Request
from engine.designing.result import BALANCED, BOWL, CHOSEN, TODAY, Answer, Design
from engine.designing.sample import Sample
from engine.designing.search.params import USUAL_PARAMS, SearchParams
from engine.designing.searching import DesignSearch
from engine.errors import BowlineError
from engine.model import Layout
from engine.model.conditions import Sequenced

_BROKEN_RULES_NAMED = 20


def _subject(question: Question[Any], design: Design) -> Hashable:
    """What an answer depends on: its question, the pins, and for some questions the kept line."""
    depends_on_kept_line = question.is_about_kept_line or design.pins
    return question.key, design.pins, design.kept.layout if depends_on_kept_line else None


class Designer:
    """Works on one design, which is new or comes from a store.

    Its methods return new `Design` values and never change one. It remembers its simulations and answers for
    later calls. Threads may share it: two that ask the same at once both do the work, and neither waits.
    """

    def __init__(
        self, original: Design, params: SearchParams = USUAL_PARAMS, sample: Sample | None = None
    ) -> None:
        self._sample = sample
        self._original = original
        self._params = params
        self._answers = {
            _subject(question, original): original.answers[question.key]
            for question in all_questions()
            if question.key in original.answers
        }

    @classmethod
    def search(
        cls,
        sequenced: Sequenced,
        request: Request,
        params: SearchParams = USUAL_PARAMS,
        progress: Progress = ignore_progress,
    ) -> Self:
        """Search for the line that a request asks for, and return the designer of the result.

        Raises:
            BowlineError: The request does not suit the instance, or no such line exists.
        """
        instance = sequenced.instance
        goal = goal_of(instance, request)
        request = with_takt_of(goal, request)
        progress(0.0, "Loading the search, which is compiled on first use")
        # For a takt, the search also tries what buffer places would save.
        has_buffers = request.buffer_budget > 0 or isinstance(goal, Takt)
        loading.load(instance, request, goal, has_buffers=has_buffers)
        budget = Budget(usable_seconds(request.time_limit, len(instance.tasks)), progress)
        design, sample = DesignSearch(sequenced, request, goal, budget, params).run()
        budget.report(1.0, "Done")
        return cls(design, params, sample)

    @property
    def sample(self) -> Sample:
        """The sample on which the design's lines were measured, and on which all others are."""
        if not self._sample:
            design = self._original
            today = design.lines[TODAY].layout if TODAY in design.lines else None
            self._sample = report_sample(design.instance, design.request, design.recommended.layout, today)
        return self._sample

    def warm_up(self) -> None:
        """Simulate the lines to compare with, so that the first `with_line` is as quick as any."""
        for line in self._original.lines.values():
            self.sample.run(line.layout)

    def first_answer(self) -> Design:
        """The design as it was found or saved, with the forecast that its headline needs."""
        return self.ask(self._original, [forecast.QUESTION])

    def with_line(self, layout: Layout) -> Design:
        """As `first_answer`, but with a user's choice measured and kept in place of the line that was kept.

        Raises:
            BowlineError: The line breaks a rule.
        """
        design = self._original
        if layout == design.kept.layout:
            return self.first_answer()
        if broken := violations(design.instance, layout):
            raise BowlineError("\n".join(broken[:_BROKEN_RULES_NAMED]))
        sample = self.sample.stretched_for(layout)
        lines = {name: line for name, line in design.lines.items() if name != CHOSEN}
        gain_over_recommended = None
        if layout != design.recommended.layout:
            lines[CHOSEN] = sample.measured(layout, lines[BALANCED].layout)
            gain_over_recommended = sample.gain(layout, over=design.recommended.layout)
        changed = replace(
            design,
            lines=lines,
            gain_over_bowl=sample.gain(layout, over=lines[BOWL].layout),
            gain_over_today=sample.gain(layout, over=lines[TODAY].layout) if TODAY in lines else None,
            gain_over_recommended=gain_over_recommended,
        )
        return self.ask(changed, [forecast.QUESTION])

    def ask(self, design: Design, questions: Iterable[Question[Any]]) -> Design:
        """One of this designer's designs, with the answers to those of the questions that apply to it."""
        for question in questions:
            subject = _subject(question, design)
            if question.applies(design) and subject not in self._answers:
                if question.searches:
                    loading.load_for_variations(design, question.adds_buffers)
                seconds = usable_seconds(design.request.time_limit, len(design.instance.tasks))
                budget = Budget(question_seconds(seconds, design.seconds))
                value = question.work_out(design, Resources(self.sample, budget, self._params))
                self._answers[subject] = Answer(value, budget.cut_short)
        return self.with_known_answers(design)

    def ask_all(self, design: Design) -> Design:
        """One of this designer's designs with every answer, as reports and JSON documents need it."""
        return self.ask(design, all_questions())

    def with_known_answers(self, design: Design) -> Design:
        """One of this designer's designs, with all answers so far that hold for its kept line."""
        answers = {}
        for question in all_questions():
            if answer := self._answers.get(_subject(question, design)):
                answers[question.key] = answer
        return replace(design, answers=answers)
