"""Compiling or loading a design's kernels on a toy line, so that this never counts against its time limit."""

import functools

from engine.balancing.loading import load_kernels
from engine.designing.numbering import Numbering
from engine.designing.request import Request
from engine.designing.sample import Sample
from engine.designing.search.params import SearchParams
from engine.designing.search.scope import Scope
from engine.designing.search.stopping import never
from engine.designing.starts import search_from
from engine.model import Instance, Layout, Stoppage, Task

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
    request = Request(distribution=distribution, time_limit=0.001)
    Sample(_toy(has_stoppages), request, [layout], "toy").run(layout)


def load(instance: Instance, request: Request, *, walks: bool, is_parallel: bool) -> None:
    """Get the kernels ready that searching an instance needs: with a simulated walk, or with
    parallel workplaces."""
    load_kernels(bool(instance.workers))
    _load_search(walks or bool(instance.variants or instance.task_stoppages))
    _load_simulation(
        request.distribution, bool(instance.workplace_stoppage or instance.task_stoppages), is_parallel
    )
