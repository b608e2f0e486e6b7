"""A small line at several depths of bowl, in NumPy alone, for the page that must not wait for a kernel.

Station times are gamma, with a deviation in proportion to the load. Every depth meets the same draws.
"""

import functools
from typing import NamedTuple

import numpy as np

from engine.model import profile
from engine.simulation.flow.events import Reel, reel
from engine.simulation.streams import stream

STATIONS = 5
DEPTHS = range(21)
"""A depth is in percent less work for each step inwards."""
_REPLICATIONS = 400
_WARMUP = 40
_MEASURED = 200
_ANIMATED = 100


class Sketch(NamedTuple):
    """What the small line makes at each depth, and how its stations spend their time."""

    gains: np.ndarray  # [depth]: in percent, over the level line
    shares: np.ndarray  # [depth, station, (busy, blocked, starved)]


def loads_at(depth: float) -> np.ndarray:
    """The stations' loads in a bowl of this depth. Their mean is 1."""
    alphas = np.array(profile(STATIONS, 1 - depth / 100))
    return alphas / alphas.mean()


def _draws(cv: float, shape: tuple[int, ...], purpose: str) -> np.ndarray:
    if not cv:
        return np.ones(shape)
    return stream("sketch", purpose).gamma(cv**-2, cv**2, shape)


@functools.lru_cache(maxsize=32)
def sketch(cv: float) -> Sketch:
    """Simulate every depth at once: the recursion of `serial.advance`, on arrays by [depth, replication]."""
    draws = _draws(cv, (_WARMUP + _MEASURED, STATIONS, _REPLICATIONS), "shares")
    draws /= draws[_WARMUP:].mean(axis=(0, 2), keepdims=True)  # No station is lucky in its mean.
    loads = np.array([loads_at(depth) for depth in DEPTHS]).T
    left = np.zeros((STATIONS + 2, len(DEPTHS), _REPLICATIONS))
    starved_time = np.zeros_like(loads)
    for item, times in enumerate(draws):
        if item == _WARMUP:
            began = left[1:-1].mean(axis=2)
            starved_time[:] = 0.0
        for s in range(STATIONS):
            start = np.maximum(left[s], left[s + 1])
            starved_time[s] += (start - left[s + 1]).mean(axis=1)
            left[s + 1] = np.maximum(start + np.outer(loads[s], times[s]), left[s + 2])
    spans = left[1:-1].mean(axis=2) - began
    busy = _MEASURED * loads / spans
    starved = starved_time / spans
    blocked = np.maximum(1 - busy - starved, 0.0)
    return Sketch(gains=100 * (spans[-1, 0] / spans[-1] - 1), shares=np.array([busy, blocked, starved]).T)


def animated(cv: float, depth: float) -> Reel:
    """A short run of the line at one depth, for the animation."""
    times = _draws(cv, (_WARMUP + _ANIMATED, STATIONS), "film") * loads_at(depth)
    return reel(times.tolist(), (0,) * (STATIONS - 1), (1,) * STATIONS, _WARMUP)
