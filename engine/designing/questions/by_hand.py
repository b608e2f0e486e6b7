"""A line that its user changes: where each task may go, and the best line round tasks that are pinned."""

from collections.abc import Collection
from dataclasses import replace

from engine import limits
from engine.balancing.check import Broken, broken_by, concerns_of
from engine.balancing.grouping import groups_of
from engine.designing.budget import Budget
from engine.designing.result import Answer
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import SearchParams
from engine.designing.search.rounds import Search
from engine.model import Instance, Layout
from engine.simulation.streams import stream

_REDESIGN_SECONDS = 15.0


def obstacles(instance: Instance, layout: Layout) -> list[list[Broken | None]]:
    """By group of tasks and by station: a rule that moving there would break. The layout must be valid."""
    found = []
    for concerns in concerns_of(instance, groups_of(instance).of.tolist()):
        at, row = list(layout.stations), []
        for s in range(len(layout.workers)):
            for task in concerns.tasks:
                at[task] = s
            row.append(next(broken_by(instance, at, layout.workers, concerns), None))
        found.append(row)
    return found


def redesigned(answer: Answer, layout: Layout, pinned: Collection[int]) -> Layout:
    """The search again, from `layout`, with its stations and its number of places. Pinned tasks stay."""
    instance, request = answer.instance, answer.request
    tasks = list(instance.task_records)
    for task in pinned:
        tasks[task] = replace(tasks[task], allowed=(layout.stations[task],))
    tied = replace(instance, task_records=tuple(tasks))
    request = replace(request, buffer_budget=min(sum(layout.buffers), limits.BUFFER_PLACES))
    rng = stream(request.seed, tied.fingerprint, "design", "pinned")
    stop = Budget(min(request.time_limit, _REDESIGN_SECONDS)).stop_after()
    search = Search(
        tied, Evaluator(instance, request, layout), [layout], rng=rng, stop=stop, params=SearchParams()
    )
    most_moves = max(request.most_moves, search.moves(layout))
    search.run(SearchParams().rounds, most_moves)
    return search.best(1, most_moves)[0]
