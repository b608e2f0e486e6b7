"""Where buffer places go."""

import math
from collections.abc import Callable
from dataclasses import replace

from engine.designing.search.stopping import Stop
from engine.model import Layout

Buffers = tuple[int, ...]
"""The places in each gap between two stations."""
Cycle = Callable[[Buffers], float]
"""Gives a line's cycle time with some buffers."""

_STRIDES = (16, 4, 1)
_SOURCES_TRIED = 3
_LEAST_GAIN = 1e-6


def spread_evenly(places: int, gaps: int) -> Buffers:
    """The same number of places in each gap. Those left over are spaced out along the line."""
    if not gaps:
        return ()
    in_every_gap, extra = divmod(places, gaps)
    favoured = {(2 * k + 1) * gaps // (2 * extra) for k in range(extra)}
    return tuple(in_every_gap + 1 if gap in favoured else in_every_gap for gap in range(gaps))


def changed(buffers: Buffers, gap: int, by: int) -> Buffers:
    """The buffers with more or fewer places in one gap."""
    return (*buffers[:gap], buffers[gap] + by, *buffers[gap + 1 :])


def _best_gaps(buffers: Buffers, by: int, cycle: Cycle, stop: Stop) -> list[int]:
    """The gaps to which this many places can be added, or from which they can be taken, the best first."""
    possible = [gap for gap, places in enumerate(buffers) if places + by >= 0]
    return sorted(possible, key=lambda gap: math.inf if stop() else cycle(changed(buffers, gap, by)))


def improved(buffers: Buffers, cycle: Cycle, stop: Stop) -> Buffers:
    """Move places from where they are missed least to where they help most, until that gains nothing."""
    for stride in _STRIDES:
        while max(buffers, default=0) >= stride and not stop():
            candidates = []
            for source in _best_gaps(buffers, -stride, cycle, stop)[:_SOURCES_TRIED]:
                fewer = changed(buffers, source, -stride)
                candidates.append(changed(fewer, _best_gaps(fewer, stride, cycle, stop)[0], stride))
            best = min(candidates, key=cycle)
            if cycle(best) >= cycle(buffers) * (1 - _LEAST_GAIN):
                break
            buffers = best
    return buffers


def with_places(buffers: Buffers, places: int) -> Buffers:
    """Buffers like these with another number of places. More are spread evenly, and the fullest gaps give."""
    missing = places - sum(buffers)
    if missing >= 0:
        return tuple(map(sum, zip(buffers, spread_evenly(missing, len(buffers)), strict=True)))
    for _ in range(-missing):
        buffers = changed(buffers, buffers.index(max(buffers)), -1)
    return buffers


def rebuffered(layout: Layout, places: int) -> Layout:
    """A line with another number of buffer places, which stand much as before."""
    return replace(layout, buffers=with_places(layout.buffers, places))
