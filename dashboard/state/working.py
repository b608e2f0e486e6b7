"""A saved design that is being changed in one tab: the line in view, its history, and the pins."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple, Self, TypeGuard

from engine import limits
from engine.designing.by_hand import redesigned, with_pins
from engine.designing.designer import Designer
from engine.designing.question import Question
from engine.designing.result import Design
from engine.errors import BowlineError
from engine.model import Layout

UNDO_STEPS = 100


class BoardLine(NamedTuple):
    """The line as the board reports it after a drag, a pin, or a change of buffers."""

    stations: tuple[int, ...]
    buffers: tuple[int, ...]
    pinned: tuple[int, ...]

    @classmethod
    def from_browser(cls, sent: object, drawn: Layout) -> Self | None:
        """Read what `board.js` reports. Return None unless it fits the line that the board was drawn with.

        A browser may send anything, so this is checked like any other input. The instance's rules are
        checked later, when the line is kept.
        """
        if not isinstance(sent, dict):
            return None
        task_count = len(drawn.stations)
        station_count = drawn.length
        stations = sent.get("stations")
        buffers = sent.get("buffers")
        pinned = sent.get("pinned")
        if not _are_whole_numbers(stations, most=station_count - 1) or len(stations) != task_count:
            return None
        if not _are_whole_numbers(buffers, most=limits.BUFFER_PLACES) or len(buffers) != station_count - 1:
            return None
        if not _are_whole_numbers(pinned, most=task_count - 1):
            return None
        return cls(tuple(stations), tuple(buffers), tuple(pinned))


def _are_whole_numbers(values: object, most: int) -> TypeGuard[list[int]]:
    """Whether this is a list of integers from 0 to `most`. True and False do not count."""
    if not isinstance(values, list):
        return False
    return all(type(value) is int and 0 <= value <= most for value in values)


class Working:
    """One tab's changes to a saved design. All tabs share its designer, and the saved design stays as it is.

    A browser that is still redrawing can send a widget's old value again, which would pass for a choice.
    So a choice on a curve comes with the version that its widget was drawn at, and a stale one is ignored.

    Attributes:
        pinned: The tasks that stay where they are when the rest is redesigned.
        refusal: Why the last line could not be kept, or an empty string.
        version: Counts every attempt to change the line. Even one that changes nothing counts, so that the
            board is drawn afresh after it.
    """

    def __init__(self, design_id: int, designer: Designer) -> None:
        self.design_id = design_id
        self.designer = designer
        self.saved = designer.first_answer()
        self.pinned: frozenset[int] = frozenset()
        self.refusal = ""
        self.version = 0
        self._history = [self.saved]
        self._steps_picked: Counter[str] = Counter()

    @property
    def design(self) -> Design:
        """The design with the line in view as its kept line."""
        return self._history[-1]

    @property
    def layout(self) -> Layout:
        """The line in view."""
        return self.design.kept.layout

    @property
    def can_undo(self) -> bool:
        """Whether there is an earlier line to go back to."""
        return len(self._history) > 1

    @property
    def is_unsaved(self) -> bool:
        """Whether the line in view differs from the saved one."""
        return self.layout != self.saved.kept.layout

    def ask(self, question: Question[Any]) -> Design:
        """Return the design in view with the answer to a question, which may take a while to work out.

        Every line in the answer keeps the pinned tasks where they are.
        """
        return self.designer.ask(with_pins(self.design, self.pinned), [question])

    def keep(self, layout: Layout) -> None:
        """Simulate a line and put it in view. If it breaks a rule, `refusal` says which instead."""
        self._begin_attempt()
        if layout == self.layout:
            return
        try:
            changed = self.designer.with_line(layout)
        except BowlineError as error:
            self.refusal = str(error)
        else:
            self._history = [*self._history[-UNDO_STEPS:], changed]

    def undo(self) -> None:
        """Go back to the line before, if there is one. The pins stay."""
        self._begin_attempt()
        earlier = self._history[:-1]
        if earlier:
            self._history = earlier

    def pin(self, tasks: Iterable[int]) -> None:
        """Pin these tasks, and no others."""
        self.pinned = frozenset(tasks)

    def redesign_the_rest(self) -> bool:
        """Search again with the pinned tasks held in place. Return whether that found a better line."""
        before = self.layout
        after = redesigned(with_pins(self.design, self.pinned))
        self.keep(after)
        return after != before

    def receive_board(self, sent: object, drawn: Layout) -> None:
        """Take the line and the pins that the board reports. `drawn` is the line that it was drawn with."""
        line = BoardLine.from_browser(sent, drawn)
        if line is not None:
            self.pin(line.pinned)
            self.keep(replace(drawn, stations=line.stations, buffers=line.buffers))

    def click_point(self, layout: Layout, drawn_version: int) -> None:
        """Keep the line of a point on a curve, unless the chart was drawn at an earlier `version`."""
        if drawn_version == self.version:
            self.keep(layout)

    def steps_version(self, topic: str) -> int:
        """Return the version of the list of steps under a topic's curve.

        It counts every attempt except those made in that list. So the list stays the same widget while its
        user goes from step to step, and any other change replaces it.
        """
        return self.version - self._steps_picked[topic]

    def pick_step(self, topic: str, layout: Layout, drawn_version: int) -> None:
        """Keep the line of a step in a topic's list, unless that was drawn at an earlier `steps_version`."""
        if drawn_version == self.steps_version(topic):
            self._steps_picked[topic] += 1
            self.keep(layout)

    def _begin_attempt(self) -> None:
        self.version += 1
        self.refusal = ""
