"""A closer look at one line of a study: simulations that are quick to redo, and so are not stored."""

import math
from typing import NamedTuple

import numpy as np

from engine.simulation.line import Line
from engine.simulation.replications import replicate, trace
from engine.simulation.result import Shares
from engine.simulation.run_length import RunLength
from engine.simulation.streams import stream
from engine.simulation.times.sampling import draws_per_item
from engine.study.settings import Settings

_TIMELINE_ITEMS = 12
_WELCH_WINDOW = 5
_MOST_TIMES = 3_000_000
_MOST_POINTS = 1_000
_FEWEST_REPLICATIONS = 16


class Closeup(NamedTuple):
    """How a line's stations spend their time, its first few items, and how it warms up."""

    shares: tuple[Shares, ...]
    starts: np.ndarray
    """When the first few items start at each station, by [item, station]; then finish, then leave."""
    finishes: np.ndarray
    departures: np.ndarray
    gaps: np.ndarray
    """The mean time between one finished item and the next, for each `stride` items."""
    smoothed_gaps: np.ndarray
    stride: int


def welch(values: np.ndarray, window: int) -> np.ndarray:
    """Welch's moving average: centred, and narrower at the start. It ends `window` values early."""
    reach = [min(n, window) for n in range(len(values) - window)]
    return np.array([values[n - r : n + r + 1].mean() for n, r in enumerate(reach)])


def closeup(line: Line, settings: Settings, length: RunLength) -> Closeup:
    """Simulate a line again in detail: for the run's own length where that is affordable, on fewer
    replications."""
    affordable = _MOST_TIMES // draws_per_item(line)
    items = max(_TIMELINE_ITEMS, min(length.items, max(_MOST_POINTS, affordable // _FEWEST_REPLICATIONS)))
    replications = max(2, min(settings.replications, affordable // items))
    warmup = length.warmup if length.warmup < items else items // 2
    shares = replicate(line, stream(settings.seed, "shares"), replications, items, warmup).stations
    times, left = trace(line, stream(settings.seed, "trace"), replications, items)
    stride = math.ceil(items / _MOST_POINTS)
    gaps = np.diff(left[::stride, -1].mean(axis=1)) / stride
    departures = left[:_TIMELINE_ITEMS, :, 0]
    left_upstream = np.pad(departures, ((0, 0), (1, 0)))[:, :-1]
    station_freed = np.pad(departures, ((1, 0), (0, 0)))[:-1]
    starts = np.maximum(left_upstream, station_freed)
    finishes = starts + times[:_TIMELINE_ITEMS, :, 0]
    return Closeup(shares, starts, finishes, departures, gaps, welch(gaps, _WELCH_WINDOW), stride)
