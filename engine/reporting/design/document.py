"""A design as the JSON document that `bowline design --json` prints."""

from typing import Any

from engine.balancing.check import machine_counts
from engine.designing.result import BALANCED, BOWL, CHOSEN, RECOMMENDED, TODAY, Alternative, Design, Measured
from engine.model import evenness, stations_of
from engine.reporting.design import json_parts, takt, topics


def _line(design: Design, line: Measured) -> dict[str, Any]:
    placed = json_parts.layout(design, line.layout)
    for station, shares, down in zip(placed["stations"], line.shares, line.down, strict=True):
        station.update(shares._asdict(), down=down)
    return {
        **placed,
        "operators": line.layout.people,
        "machines": machine_counts(design.instance, line.layout),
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


def _moves(design: Design, before: dict[str, Any], after: dict[str, Any]) -> list[dict[str, Any]]:
    """The moves, with the names that their stations have in the documents of the two lines."""
    return [
        {
            "task": design.instance.tasks[task],
            "from": source + 1,
            "to": target + 1,
            "from_name": before["stations"][source]["name"],
            "to_name": after["stations"][target]["name"],
        }
        for task, source, target in design.moves
    ]


def _alternative(other: Alternative | None, limit_key: str) -> dict[str, Any] | None:
    if other is None:
        return None
    return {limit_key: other.limit, "operators": other.layout.people, "throughput": other.throughput.value}


def _answers(design: Design) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for topic in topics.all_topics():
        keys |= topic.json_keys(design, topic.question.answer_in(design))
    return keys


def document(design: Design) -> dict[str, Any]:
    """The document of a design whose questions have all been asked. Its top level is the kept line."""
    kept = _line(design, design.kept)
    others = _other_lines(design)
    missed = takt.shortfall(design)
    return {
        **kept,
        **others,
        "bowl_beta": design.bowl_beta,
        "gain_over_bowl_percent": design.gain_over_bowl.value,
        "gain_over_bowl_ci": [design.gain_over_bowl.low, design.gain_over_bowl.high],
        "moves": _moves(design, others[design.baseline_name], kept),
        **_answers(design),
        "unit": design.request.unit,
        "unit_assumed": design.request.unit_assumed,
        "takt": design.request.takt,
        "meets_takt": design.meets_takt,
        "fixed_time_stations": design.fixed_time_people,
        "shortfall_per_shift": missed.items if missed else None,
        "overtime_minutes": missed.overtime_minutes if missed else None,
        "people_lower_bound": design.people_lower_bound,
        "max_parallel": design.max_parallel,
        "spare_people": design.spare_people,
        "more_parallel": _alternative(design.more_parallel, "max_parallel"),
        "more_buffers": _alternative(design.more_buffers, "buffer_budget"),
        "cut_short": design.cut_short,
        "notes": list(design.notes),
    }
