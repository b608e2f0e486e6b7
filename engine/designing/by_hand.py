"""A line that its user changes: where each task may go, and the best line round tasks that are pinned."""

from collections.abc import Collection
from dataclasses import replace

from engine import limits
from engine.balancing.check import Broken, broken_by, concerns_of
from engine.balancing.grouping import groups_of
from engine.designing.budget import Budget
from engine.designing.result import Design
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import USUAL_PARAMS
from engine.designing.search.rounds import Search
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


def redesigned(design: Design, layout: Layout, pinned: Collection[int]) -> Layout:
    """Search again from `layout`, with its stations and its number of places. Pinned tasks stay
    where they are."""
    tasks = list(design.instance.task_records)
    for task in pinned:
        tasks[task] = replace(tasks[task], allowed=(layout.stations[task],))
    with_pins = replace(design.instance, task_records=tuple(tasks))
    request = replace(design.request, buffer_budget=min(sum(layout.buffers), limits.BUFFER_PLACES))
    search = Search(
        with_pins,
        Evaluator(design.instance, request, layout),
        [layout],
        rng=request.stream(with_pins, "pinned"),
        stop=Budget(min(request.time_limit, _REDESIGN_SECONDS)).stop_after(),
        params=USUAL_PARAMS,
    )
    most_moves = max(request.most_moves, search.moves(layout))
    search.run(USUAL_PARAMS.rounds, most_moves)
    return search.best(1, most_moves)[0]
