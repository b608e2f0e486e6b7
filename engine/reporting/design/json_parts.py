"""The parts that recur in a design's JSON document."""

from collections.abc import Sequence
from typing import Any

from engine.designing.result import Design
from engine.model import Layout, stations_of


def layout(design: Design, line: Layout) -> dict[str, Any]:
    """The keys that say where everything stands on a line."""
    return {
        "stations": [
            station.to_dict(with_operators=True, with_name=True)
            for station in stations_of(design.instance, line)
        ],
        "buffers": list(line.buffers),
        "sequence": design.sequence_of(line),
    }


def by_task(design: Design, key: str, values: Sequence[float]) -> list[dict[str, Any]]:
    """Each task's id with its value under `key`, the largest value first."""
    ranking = sorted(range(len(values)), key=lambda task: -values[task])
    return [{"task": design.instance.tasks[task], key: values[task]} for task in ranking]
