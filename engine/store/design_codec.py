"""A design as the JSON value that a store keeps, and back from the form of any release.

The keys here are released, whatever the fields are called. Answers to questions are converted by their types.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import cattrs
from cattrs.gen import make_dict_structure_fn, make_dict_unstructure_fn, override

from engine.designing.questions import all_questions
from engine.designing.questions.buffer_curve import BufferStep
from engine.designing.questions.forecast import Forecast
from engine.designing.questions.leverage import Leverage
from engine.designing.request import Request
from engine.designing.result import Alternative, Answer, Design, Measured
from engine.model import Layout, codec
from engine.simulation.estimates import Estimate

Saved = dict[str, Any]

_STORED_NAMES: dict[type, dict[str, str]] = {
    Request: {"people": "operators", "takt_time": "cycle_time"},
    Forecast: {"variance_shares": "doubt"},
    Leverage: {
        "task_gains": "tasks",
        "station_effects": "stations",
        "best_gap": "gap",
        "place_gain": "place",
        "person_gain": "person",
    },
}
"""The fields that are stored under another name than their own."""

_converter = cattrs.Converter()
_converter.register_unstructure_hook(Layout, codec.encode_layout)
_converter.register_structure_hook(Layout, lambda saved, _: codec.decode_layout(saved))
for _record, _names in _STORED_NAMES.items():
    _renames: dict[str, Any] = {field: override(rename=key) for field, key in _names.items()}
    _converter.register_unstructure_hook(_record, make_dict_unstructure_fn(_record, _converter, **_renames))
    _converter.register_structure_hook(_record, make_dict_structure_fn(_record, _converter, **_renames))


def _upgrade_with(record: type, upgraded: Callable[[Any], Saved]) -> None:
    """Let a record's saved form pass through a function before it is read."""
    read = _converter.get_structure_hook(record)
    _converter.register_structure_hook(record, lambda saved, _: read(upgraded(saved), record))


def _upgraded_line(saved: Saved) -> Saved:
    """Bowline 1.0 knew no stoppages, and did not measure the work in progress."""
    return {"down": [0.0] * len(saved["shares"]), "wip": None} | saved


def _upgraded_buffer_step(saved: Saved | list[Any]) -> Saved:
    """Bowline 1.0 saved a step as a pair."""
    if isinstance(saved, list):
        return {"buffers": saved[0], "throughput": saved[1]}
    return saved


_upgrade_with(Measured, _upgraded_line)
_upgrade_with(BufferStep, _upgraded_buffer_step)


def encode_design(design: Design) -> Saved:
    """A design's stored form, with the questions that are answered so far."""
    saved = {
        "instance": codec.encode_instance(design.instance),
        "station_names": design.instance.station_names,
        "request": _converter.unstructure(design.request),
        "lines": {name: _converter.unstructure(line) for name, line in design.lines.items()},
        "bowl_beta": design.bowl_beta,
        "gain_over_bowl": design.gain_over_bowl,
        "gain_over_today": design.gain_over_today,
        "gain_over_recommended": design.gain_over_recommended,
        "fixed_time_stations": design.fixed_time_people,
        "people_lower_bound": design.people_lower_bound,
        "max_parallel": design.max_parallel,
        "spare_people": design.spare_people,
        "more_parallel": _converter.unstructure(design.more_parallel),
        "more_buffers": _converter.unstructure(design.more_buffers),
        "cut_short": design.cut_short,
        "notes": design.notes,
        "seconds": design.seconds,
    }
    for question in all_questions():
        if answer := design.answers.get(question.key):
            saved[question.key] = _converter.unstructure(answer.value, question.answer_type)
            saved[f"{question.key} cut short"] = answer.cut_short
    return saved


def _decode_answers(saved: Saved) -> dict[str, Answer]:
    answers = {}
    for question in all_questions():
        if saved.get(question.key) is not None:
            value = _converter.structure(saved[question.key], question.answer_type)
            answers[question.key] = Answer(value, saved.get(f"{question.key} cut short", False))
    return answers


def _decode_gain(saved: list[float] | None) -> Estimate | None:
    return Estimate(*saved) if saved else None


def _decode_alternative(saved: Saved | None) -> Alternative | None:
    return _converter.structure(saved, Alternative) if saved else None


def decode_design(saved: Saved) -> Design:
    """The design that any release stored."""
    instance = codec.decode_instance(saved["instance"])
    return Design(
        instance=replace(instance, station_names=tuple(saved.get("station_names", ()))),
        request=_converter.structure(saved["request"], Request),
        lines=_converter.structure(saved["lines"], dict[str, Measured]),
        bowl_beta=saved["bowl_beta"],
        gain_over_bowl=Estimate(*saved["gain_over_bowl"]),
        gain_over_today=_decode_gain(saved.get("gain_over_today")),
        gain_over_recommended=_decode_gain(saved.get("gain_over_recommended")),
        fixed_time_people=saved["fixed_time_stations"],
        people_lower_bound=saved.get("people_lower_bound"),
        max_parallel=saved.get("max_parallel"),
        spare_people=saved.get("spare_people", 0),
        more_parallel=_decode_alternative(saved.get("more_parallel")),
        more_buffers=_decode_alternative(saved.get("more_buffers")),
        cut_short=saved["cut_short"],
        notes=tuple(saved["notes"]),
        seconds=saved.get("seconds", 0.0),
        answers=_decode_answers(saved),
    )
