"""Compiling or loading the kernels on a toy line, so that this never counts against a time limit.

Each loader stands alone, so separate processes can compile their kernels side by side.
"""

import functools
from collections.abc import Callable

import numpy as np

from engine.balancing import clock as clocks
from engine.balancing.by_station.search import StationSearch
from engine.balancing.by_worker.branching import WorkerSearch
from engine.balancing.descent import descend
from engine.balancing.prepared import PreparedInstance
from engine.balancing.problem import Direction, Problem, blank_assignment
from engine.model import Instance

_CAPACITIES = np.array([9, 9], np.int64)
_ALPHAS = np.ones(2)


def _toy_problems() -> tuple[Problem, Problem]:
    """Two tasks, two workers and two stations. Every problem has the same types, so it serves for all."""
    toy = Instance.numbered("toy", times=[(2.0, 3.0), (3.0, 1.0)], precedence=((0, 1),))
    return PreparedInstance(toy).problems(stations=2)


@functools.cache
def _load_by_station() -> None:
    search = StationSearch(_toy_problems(), _ALPHAS)
    search.run(_CAPACITIES, effort=0, direction=Direction.FORWARDS, clock=clocks.start(np.inf))


@functools.cache
def _load_descent() -> None:
    problem, _ = _toy_problems()
    descend(problem, _CAPACITIES, _ALPHAS, clocks.start(np.inf), blank_assignment(problem))


@functools.cache
def _load_by_worker() -> None:
    problem, _ = _toy_problems()
    WorkerSearch(problem, _ALPHAS).run(_CAPACITIES, most_nodes=1, clock=clocks.start(np.inf))


def loaders(mixed: bool) -> list[Callable[[], None]]:
    """The functions that load all that an ordinary solve needs, the slowest to compile first."""
    if mixed:
        return [_load_by_station, _load_by_worker, _load_descent]
    return [_load_by_station, _load_descent]


def load_kernels(mixed: bool) -> None:
    """Load the kernels for mixed workers or for identical ones. Only the first call takes any time."""
    for load in loaders(mixed):
        load()
