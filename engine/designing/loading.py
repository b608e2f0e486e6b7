"""Compiling or loading a design's kernels on a toy line, so that this never counts against its time limit."""

import functools
import json
import sys
from collections.abc import Sequence
from typing import NamedTuple

from engine import side_by_side
from engine.balancing import loading as balancing
from engine.balancing.by_station.packing import load_knapsack
from engine.designing.goal import Goal, Stations, goal_of
from engine.designing.numbering import Numbering
from engine.designing.request import Request
from engine.designing.result import Design
from engine.designing.search.params import SearchParams
from engine.designing.search.scope import Scope
from engine.designing.search.stopping import never
from engine.designing.starts import search_from
from engine.model import Instance, Layout, Stoppage, Task
from engine.simulation import run_length
from engine.simulation.replications import replicate

_LEAST_WORK = SearchParams(
    chains=1, quick_size=1, ranking_size=1, explorations=1, refinements=1, walk_stretches=1
)


def _toy(has_stoppages: bool = False) -> Instance:
    stoppage = Stoppage(mtbf=9.0, mttr=1.0) if has_stoppages else None
    return Instance("toy", (Task("a", (1.0,), stoppage=stoppage), Task("b", (2.0,))))


@functools.cache
def _load_search(walks: bool) -> None:
    places = 1 if walks else 0
    layout = Layout(stations=(0, 1), workers=(0, 0), buffers=(places,))
    search = search_from(layout, 2, Numbering(_toy(), length_is_given=True), Request(), "toy", _LEAST_WORK)
    search.run_generation(Scope(people=2, max_parallel=1, places=places), never)


@functools.cache
def _load_simulation(distribution: str, has_stoppages: bool, is_parallel: bool) -> None:
    layout = Layout(stations=(0, 1), workers=(0, 0), buffers=(0,), workplaces=(1, 2 if is_parallel else 1))
    request = Request(distribution=distribution)
    toy = _toy(has_stoppages)
    line = request.times_of(toy).on(layout)
    # The pilot and the simulation proper can have different kernels. So short a warm-up always gets a pilot.
    run_length.choose([line], replications=2, most_items=2, least_warmup=1)
    replicate(line, request.stream(toy, "toy"), replications=2, items=2, warmup=1)


class _Needs(NamedTuple):
    """All that decides which kernels are used."""

    mixed: bool
    walks: bool
    distribution: str
    has_stoppages: bool
    is_parallel: bool


def _loaders(needs: _Needs) -> list[side_by_side.Loader]:
    simulation = functools.partial(_load_simulation, needs.distribution, needs.has_stoppages)
    loaders = balancing.loaders(needs.mixed)
    loaders += [load_knapsack, functools.partial(simulation, False)]
    if needs.is_parallel:  # Lines with one workplace at each station are tried as well.
        loaders.append(functools.partial(simulation, True))
    return [*loaders, functools.partial(_load_search, needs.walks)]


def load(
    instance: Instance, request: Request, goal: Goal, *, has_buffers: bool, lines: Sequence[Layout] = ()
) -> None:
    """Get the kernels ready for searching towards a goal, and for simulating what is found.

    Args:
        has_buffers: Whether lines with buffer places are searched for.
        lines: Lines besides today's that the search starts from or is compared with.
    """
    known = [*lines, instance.today] if instance.today else lines
    may_add_workplaces = not isinstance(goal, Stations) or goal.max_parallel > 1
    needs = _Needs(
        mixed=bool(instance.workers),
        walks=has_buffers or bool(instance.variants or instance.task_stoppages),
        distribution=request.distribution,
        has_stoppages=bool(instance.workplace_stoppage or instance.task_stoppages),
        is_parallel=may_add_workplaces or any(max(layout.workplaces) > 1 for layout in known),
    )
    side_by_side.load(_loaders(needs), helper_command=[__name__, json.dumps(needs)])


def load_for_variations(design: Design, adds_buffers: bool = False) -> None:
    """Get the kernels ready for searching again near a finished design."""
    lines = [line.layout for line in design.lines.values()]
    has_buffers = adds_buffers or any(design.kept.layout.buffers) or any(design.recommended.layout.buffers)
    goal = goal_of(design.instance, design.request)
    load(design.instance, design.request, goal, has_buffers=has_buffers, lines=lines)


if __name__ == "__main__":
    side_by_side.help_parent(_loaders(_Needs(*json.loads(sys.argv[1]))))
