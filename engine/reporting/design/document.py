"""A design as the JSON document that `bowline design --json` prints."""

from typing import Any

from engine.designing.result import BALANCED, BOWL, CHOSEN, RECOMMENDED, TODAY, Design, Measured
from engine.model import evenness, stations_of
from engine.reporting.design import json_parts, topics


def _line(design: Design, line: Measured) -> dict[str, Any]:
    placed = json_parts.layout(design, line.layout)
    for station, shares, down in zip(placed["stations"], line.shares, line.down, strict=True):
        station.update(shares._asdict(), down=down)
    return {
        **placed,
        "operators": line.layout.people,
        "wip": line.wip,
        "lead_time": line.lead_time,
        "throughput": line.throughput.value,
        "throughput_ci": [line.throughput.low, line.throughput.high],
        "gain_percent": line.gain.value,
        "gain_ci": [line.gain.low, line.gain.high],
        "cycle_time": line.cycle_time,
        "per_hour": line.throughput.value * design.request.hour,
        "per_shift": line.throughput.value * design.request.shift,
        "overstatement_percent": line.overstatement,
        "chance": line.chance.value if line.chance else None,
        **evenness(stations_of(design.instance, line.layout))._asdict(),
    }


def _other_lines(design: Design) -> dict[str, Any]:
    """The lines beside the kept one. The recommendation is among them only if a user has kept another."""
    names = [TODAY, BALANCED, BOWL]
    if CHOSEN in design.lines:
        names.append(RECOMMENDED)
    return {name: _line(design, design.lines[name]) if name in design.lines else None for name in names}


def _answers(design: Design) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for topic in topics.all_topics():
        keys |= topic.json_keys(design, topic.question.answer_in(design))
    return keys


def document(design: Design) -> dict[str, Any]:
    """The document of a design whose questions have all been asked. Its top level is the kept line."""
    return {
        **_line(design, design.kept),
        **_other_lines(design),
        "bowl_beta": design.bowl_beta,
        "gain_over_bowl_percent": design.gain_over_bowl.value,
        "gain_over_bowl_ci": [design.gain_over_bowl.low, design.gain_over_bowl.high],
        "moves": [
            {"task": design.instance.tasks[move.task], "from": move.source + 1, "to": move.target + 1}
            for move in design.moves
        ],
        **_answers(design),
        "unit": design.request.unit,
        "unit_assumed": design.request.unit_assumed,
        "takt": design.request.takt,
        "meets_takt": design.meets_takt,
        "fixed_time_stations": design.fixed_time_people,
        "cut_short": design.cut_short,
        "notes": list(design.notes),
    }
