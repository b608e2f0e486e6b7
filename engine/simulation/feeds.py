"""Feeds draw a line's station times and move its items on them. Both kinds give the same digits."""

from typing import Protocol

import numpy as np

from engine.compiled import inner
from engine.simulation.arrays import aligned
from engine.simulation.flow import serial
from engine.simulation.flow.state import Flow
from engine.simulation.line import Line
from engine.simulation.times.draws import Draws, take
from engine.simulation.times.sampling import Block, Sampler, times_per_visit

_TIMES_IN_A_BLOCK = 40_000
"""A line with several draws for a station takes them block by block, so this is part of its
seeded results."""
_TIMES_IN_A_CALL = 5_000_000
"""Python heeds Ctrl-C and Cancel only between two calls of a kernel, so a call takes only milliseconds."""


class Feed(Protocol):
    """The source of a line's items."""

    def advance(self, flow: Flow, until: int, tally: np.ndarray) -> None:
        """Move items through a line until the count of those that have left it is `until`."""


class _BlockFeed:
    """For any line: draws the times of a block of items, and then moves those items."""

    def __init__(self, line: Line, rng: np.random.Generator) -> None:
        self._line = line
        self._sampler = Sampler(line, rng)
        self._block_for_lanes: dict[int, Block] = {}

    def advance(self, flow: Flow, until: int, tally: np.ndarray) -> None:
        line = self._line
        if flow.lanes not in self._block_for_lanes:
            items = max(1, _TIMES_IN_A_BLOCK // (line.length * flow.lanes * times_per_visit(line)))
            self._block_for_lanes[flow.lanes] = Block(line, items, flow.lanes)
        block = self._block_for_lanes[flow.lanes]
        while flow.items < until:
            times, variants = block.draw(self._sampler, flow.items, until)
            flow.advance(times, variants, tally)


@inner
def _advance_on_normal_times(
    generators: np.ndarray,
    words: np.ndarray,
    room: np.ndarray,
    unused: np.ndarray,
    moments: np.ndarray,
    times: np.ndarray,
    buffers: np.ndarray,
    first: int,
    until: int,
    left: np.ndarray,
    tally: np.ndarray,
) -> None:
    """For each item in turn, draw its normal times into `times` and take one step of `serial.advance`.

    The first four arguments are as `draws.take` has them. `moments` has the stations' loads, and then their
    deviations. A `Sampler` uses its draws in the same order, by item, station and lane.
    """
    _, stations, lanes = times.shape
    for item in range(first, until):
        start = take(generators, words, room, unused, True, stations * lanes)
        for s in range(stations):
            load = moments[0, s]
            sd = moments[1, s]
            draws = room[start + s * lanes : start + (s + 1) * lanes]
            station_times = times[0, s]
            for lane in range(lanes):
                station_times[lane] = max(0.0, load + sd * draws[lane])
        serial.advance(times, buffers, item, left, tally)


class _PlainNormalFeed:
    """For a plain line with normal times, as the paper's are. One kernel does all the work, item by item, so
    that an item's times never leave the processor's cache."""

    def __init__(self, line: Line, rng: np.random.Generator) -> None:
        self._moments = np.array(line.times)
        self._stations = line.length
        self._normals = Draws(rng).normals

    def advance(self, flow: Flow, until: int, tally: np.ndarray) -> None:
        times = aligned((1, self._stations, flow.lanes))
        supply = self._normals.arrays_for(times.size)
        items_in_a_call = max(1, _TIMES_IN_A_CALL // times.size)
        while flow.items < until:
            stop = min(until, flow.items + items_in_a_call)
            _advance_on_normal_times(
                *supply, self._moments, times, flow.places, flow.items, stop, flow.left, tally
            )
            flow.items = stop


def feed_for(line: Line, rng: np.random.Generator) -> Feed:
    """The fastest feed that suits a line."""
    if line.distribution.is_normal and line.is_plain:
        return _PlainNormalFeed(line, rng)
    return _BlockFeed(line, rng)
