"""Feeds draw a line's station times and move its items on them. Both kinds give the same digits."""

from typing import Protocol

import numpy as np

from engine.compiled import inner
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


# As in `serial`, each loop over the lanes is a function of its own, so that it gets vector instructions.
@inner
def _depart(
    load: float,
    sd: float,
    z: np.ndarray,
    arrives: np.ndarray,
    free: np.ndarray,
    room: np.ndarray,
    leaves: np.ndarray,
) -> None:
    for lane in range(len(z)):
        time = max(0.0, load + sd * z[lane])
        leaves[lane] = max(max(arrives[lane], free[lane]) + time, room[lane])


@inner
def _depart_and_tally(
    load: float,
    sd: float,
    z: np.ndarray,
    arrives: np.ndarray,
    free: np.ndarray,
    room: np.ndarray,
    leaves: np.ndarray,
    busy: np.ndarray,
    starved: np.ndarray,
) -> None:
    for lane in range(len(z)):
        time = max(0.0, load + sd * z[lane])
        freed = free[lane]
        start = max(arrives[lane], freed)
        leaves[lane] = max(start + time, room[lane])
        busy[lane] += time
        starved[lane] += start - freed


@inner
def _advance_on_normal_times(
    generators: np.ndarray,
    words: np.ndarray,
    draws: np.ndarray,
    unused: np.ndarray,
    moments: np.ndarray,
    buffers: np.ndarray,
    first: int,
    until: int,
    left: np.ndarray,
    tally: np.ndarray,
) -> None:
    """The recursion of `serial.advance`, with each normal time worked out from its draw as it is needed.

    The first four arguments are as `draws.take` has them. `moments` has the stations' loads, and then their
    deviations. A `Sampler` uses its draws in the same order, by item, station and lane.
    """
    stations = moments.shape[1]
    lanes = left.shape[2]
    for item in range(first, until):
        start = take(generators, words, draws, unused, True, stations * lanes)
        now = item % len(left)
        for s in range(stations):
            load = moments[0, s]
            sd = moments[1, s]
            z = draws[start + s * lanes : start + (s + 1) * lanes]
            arrives = left[now, s]
            free = left[now - 1, s + 1]
            room = left[now - buffers[s] - 1, s + 2]
            leaves = left[now, s + 1]
            if len(tally):
                _depart_and_tally(
                    load, sd, z, arrives, free, room, leaves, tally[serial.BUSY, s], tally[serial.STARVED, s]
                )
            else:
                _depart(load, sd, z, arrives, free, room, leaves)
        if len(tally):
            serial.tally_stay(left, now, tally)


class _PlainNormalFeed:
    """For a plain line with normal times, as the paper's are. One kernel does all the work, item by item, and
    stores no times. A test holds its results to those of `_BlockFeed`."""

    def __init__(self, line: Line, rng: np.random.Generator) -> None:
        self._moments = np.array(line.times)
        self._stations = line.length
        self._normals = Draws(rng).normals

    def advance(self, flow: Flow, until: int, tally: np.ndarray) -> None:
        times_per_item = self._stations * flow.lanes
        supply = self._normals.arrays_for(times_per_item)
        items_in_a_call = max(1, _TIMES_IN_A_CALL // times_per_item)
        while flow.items < until:
            stop = min(until, flow.items + items_in_a_call)
            _advance_on_normal_times(*supply, self._moments, flow.places, flow.items, stop, flow.left, tally)
            flow.items = stop


def feed_for(line: Line, rng: np.random.Generator) -> Feed:
    """The fastest feed that suits a line."""
    if line.distribution.is_normal and line.is_plain:
        return _PlainNormalFeed(line, rng)
    return _BlockFeed(line, rng)
