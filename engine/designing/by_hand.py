"""A line that its user changes: where each task may go, and the best line round tasks that are pinned."""

from collections.abc import Collection
from dataclasses import replace

from engine.balancing.check import Broken, broken_by, concerns_of
from engine.balancing.grouping import groups_of
from engine.designing import loading
from engine.designing.budget import Budget
from engine.designing.result import Design
from engine.designing.search.params import USUAL_PARAMS
from engine.designing.variations import Variations
from engine.model import Instance, Layout

_REDESIGN_SECONDS = 15.0


def obstacles(instance: Instance, layout: Layout) -> list[list[Broken | None]]:
    """For each group of tasks and each station, a rule that moving there would break. The layout
    must be valid."""
    by_group = []
    for concerns in concerns_of(instance, groups_of(instance).of.tolist()):
        stations = list(layout.stations)
        by_station = []
        for target in range(layout.length):
            for task in concerns.tasks:
                stations[task] = target
            by_station.append(next(broken_by(instance, stations, layout, concerns), None))
        by_group.append(by_station)
    return by_group


def with_pins(design: Design, tasks: Collection[int]) -> Design:
    """The design with some tasks pinned where they stand on its kept line."""
    numbers = design.kept.layout.task_numbers
    return replace(design, pins=tuple((task, numbers[task]) for task in sorted(tasks)))


def redesigned(design: Design) -> Layout:
    """Search again from the kept line, with as many people and buffer places. Pinned tasks stay
    where they are."""
    loading.load_for_variations(design)
    budget = Budget(min(design.request.time_limit, _REDESIGN_SECONDS))
    variations = Variations(design, design.kept.layout, "pinned", budget, USUAL_PARAMS)
    return variations.best(variations.scope, USUAL_PARAMS.thorough, budget.until()) or design.kept.layout
