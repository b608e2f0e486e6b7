"""Compile or load the kernels on a toy line, so that this never counts against a time limit.

Each loader stands alone, so separate processes can compile them side by side.
"""

import functools
from collections.abc import Callable

import numpy as np

from engine.balancing import clock as clocks
from engine.balancing.by_station.search import StationSearch
from engine.balancing.by_worker import branching
from engine.balancing.descent import descend
from engine.balancing.problem import Prepared, Problem, blank_plan
from engine.model import Instance

_CAPS, _ALPHAS = np.array([9, 9], np.int64), np.ones(2)


def _toy() -> tuple[Problem, Problem]:
    return Prepared(Instance.numbered("toy", [(2.0, 3.0), (3.0, 1.0)], ((0, 1),))).problems(2)


@functools.cache
def _load_by_station() -> None:
    StationSearch(_toy(), _ALPHAS).run(_CAPS, 0, False, clocks.start(np.inf))


@functools.cache
def _load_descent() -> None:
    problem, _ = _toy()
    descend(problem, _CAPS, _ALPHAS, clocks.start(np.inf), blank_plan(problem))


@functools.cache
def _load_by_worker() -> None:
    branching.WorkerSearch(_toy()[0], _ALPHAS).run(_CAPS, 1, clocks.start(np.inf))


def loaders(mixed: bool) -> list[Callable[[], None]]:
    """All that an ordinary solve needs, the slowest to compile first."""
    return [_load_by_station, *[_load_by_worker] * mixed, _load_descent]


def load_kernels(mixed: bool) -> None:
    for load in loaders(mixed):
        load()
