"""A design whole: its first answer, and the costly questions, each worked out when it is first asked."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any, Self, TypeVar

from engine.balancing.check import violations
from engine.designing import document
from engine.designing.budget import Budget, question_seconds
from engine.designing.questions.buffer_curve import BufferStep, buffer_curve
from engine.designing.questions.forecast import Forecast, forecast
from engine.designing.questions.leverage import Leverage, leverage
from engine.designing.questions.moves import MoveStep, move_curve
from engine.designing.request import Request
from engine.designing.result import BALANCED, BOWL, CHOSEN, RECOMMENDED, TODAY, Answer, Measured
from engine.designing.sample import Sample
from engine.errors import BowlineError
from engine.model import Layout, codec
from engine.simulation.estimates import Estimate

Found = TypeVar("Found")

_READERS: dict[str, Callable[[Any], Any]] = {
    "move_curve": lambda saved: tuple(map(MoveStep.from_dict, saved)),
    "buffer_curve": lambda saved: tuple(map(BufferStep.from_dict, saved)),
    "leverage": Leverage.from_dict,
    "forecast": lambda saved: saved and Forecast.from_dict(saved),
}
_STORED_AS = {"people": "operators", "takt_time": "cycle_time"}
_FIELD_OF = {key: name for name, key in _STORED_AS.items()}
_OF_THE_KEPT_LINE = ("leverage", "forecast")


def _plain(value: Any) -> Any:
    if isinstance(value, Layout):
        return {"operators": [], "sequence": []} | codec.encode_layout(value)
    if is_dataclass(value) and not isinstance(value, type):
        return {_STORED_AS.get(f.name, f.name): _plain(getattr(value, f.name)) for f in fields(value)}
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value


class Design(Answer):
    def _once(self, name: str, work: Callable[[], Found]) -> Found:
        known = self.own if name in _OF_THE_KEPT_LINE else self.shared
        if name not in known:
            known[name] = work()
        return known[name]

    def _asked(self, question: Callable[[Answer, Sample, Budget], Found]) -> Found:
        def work() -> Found:
            budget = Budget(question_seconds(self.request.time_limit, self.seconds))
            found = question(self, self.trial, budget)
            self.shared[f"{question.__name__} cut short"] = budget.cut_short
            return found

        return self._once(question.__name__, work)

    def was_hurried(self, question: str) -> bool:
        return self.shared.get(f"{question} cut short", False)

    @property
    def trial(self) -> Sample:
        """The sample on which the design's lines were measured."""
        lines = [
            self.lines[name].layout for name in (RECOMMENDED, TODAY, BALANCED, BOWL) if name in self.lines
        ]
        return self._once("trial", lambda: Sample(self.instance, self.request, lines, "report"))

    @property
    def move_curve(self) -> tuple[MoveStep, ...]:
        return self._asked(move_curve)

    @property
    def buffer_curve(self) -> tuple[BufferStep, ...]:
        return self._asked(buffer_curve)

    @property
    def leverage(self) -> Leverage:
        return self._asked(leverage)

    @property
    def forecast(self) -> Forecast | None:
        return self._once("forecast", lambda: forecast(self))

    def with_line(self, layout: Layout) -> Self:
        """The same design, with its user's choice as the line that is kept."""
        if layout == self.kept.layout:
            return self
        if broken := violations(self.instance, layout):
            raise BowlineError("\n".join(broken[:20]))
        lines = {name: line for name, line in self.lines.items() if name != CHOSEN}
        trial, chosen = self.trial.stretched_for(layout), layout != lines[RECOMMENDED].layout
        if chosen:
            lines[CHOSEN] = trial.measured(layout, lines[BALANCED].layout)
        return replace(
            self,
            lines=lines,
            gain_over_bowl=trial.gain(layout, lines[BOWL].layout),
            gain_over_today=trial.gain(layout, lines[TODAY].layout) if TODAY in lines else None,
            gain_over_recommended=trial.gain(layout, lines[RECOMMENDED].layout) if chosen else None,
            own={},
        )

    def to_dict(self) -> dict[str, Any]:
        """The document that `bowline design --json` prints. It works out every question."""
        return document.document(self)

    def to_document(self) -> dict[str, Any]:
        """The first answer and the questions answered so far, as the store keeps them."""
        saved = {field.name: getattr(self, field.name) for field in fields(self) if field.repr}
        saved |= {name: found for name, found in (self.shared | self.own).items() if name != "trial"}
        return _plain(saved | {"instance": codec.encode_instance(self.instance)})

    @classmethod
    def from_document(cls, saved: dict[str, Any]) -> Self:
        answered = {name: read(saved[name]) for name, read in _READERS.items() if name in saved}
        answered |= {name: value for name, value in saved.items() if name.endswith(" cut short")}
        today, recommended = (saved.get(f"gain_over_{name}") for name in (TODAY, RECOMMENDED))
        return cls(
            codec.decode_instance(saved["instance"]),
            Request(**{_FIELD_OF.get(key, key): value for key, value in saved["request"].items()}),
            {name: Measured.from_dict(line) for name, line in saved["lines"].items()},
            saved["bowl_beta"],
            Estimate(*saved["gain_over_bowl"]),
            Estimate(*today) if today else None,
            saved["fixed_time_stations"],
            saved["cut_short"],
            tuple(saved["notes"]),
            Estimate(*recommended) if recommended else None,
            saved.get("seconds", 0.0),
            own={name: found for name, found in answered.items() if name in _OF_THE_KEPT_LINE},
            shared={name: found for name, found in answered.items() if name not in _OF_THE_KEPT_LINE},
        )
