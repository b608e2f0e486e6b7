"""A closer look at one line of a study: simulations that are quick to redo, and so are not stored."""

from typing import NamedTuple

import numpy as np

from engine.model import Line
from engine.simulation.replications import Shares, replicate, trace
from engine.simulation.streams import stream
from engine.study.settings import Settings

_TIMELINE_ITEMS = 12
_WELCH_WINDOW = 5
_MOST_TIMES = 3_000_000


class Closeup(NamedTuple):
    shares: tuple[Shares, ...]
    starts: np.ndarray
    """When the first few items start at each station, by [item, station]; then finish, then leave."""
    finishes: np.ndarray
    departures: np.ndarray
    gaps: np.ndarray
    """The mean time between one finished item and the next, by item."""
    smoothed_gaps: np.ndarray


def welch(values: np.ndarray, window: int) -> np.ndarray:
    """Welch's moving average: centred, and narrower at the start. It ends `window` values early."""
    reach = [min(n, window) for n in range(len(values) - window)]
    return np.array([values[n - r : n + r + 1].mean() for n, r in enumerate(reach)])


def closeup(line: Line, settings: Settings) -> Closeup:
    items = max(_TIMELINE_ITEMS, min(settings.items, 1000))
    replications = max(2, min(settings.replications, _MOST_TIMES // (items * len(line.means))))
    warmup = min(settings.warmup, items - 1, 500)
    shares = replicate(line, stream(settings.seed, "shares"), replications, items, warmup).stations
    times, left = trace(line, stream(settings.seed, "trace"), replications, items)
    gaps = np.diff(left[:, -1].mean(axis=1))
    first = left[:_TIMELINE_ITEMS, :, 0]
    starts = np.maximum(np.pad(first, ((0, 0), (1, 0)))[:, :-1], np.pad(first, ((1, 0), (0, 0)))[:-1])
    return Closeup(
        shares, starts, starts + times[:_TIMELINE_ITEMS, :, 0], first, gaps, welch(gaps, _WELCH_WINDOW)
    )
