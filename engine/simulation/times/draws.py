"""Normal and uniform draws in bulk, which are most of a simulation's cost.

Each of 128 lanes has an SFC64 generator of its own, and a draw takes no branch. So a step of all lanes runs
on vector instructions. Normals come by Box and Muller's method, and reach 6.6 deviations.
"""

import math

import numpy as np

from engine.compiled import inner, part
from engine.simulation.arrays import aligned
from engine.simulation.times.bits import next_bits
from engine.simulation.times.elementary import Single, log, sin_and_cos

LANES = 128
_STEP = 2 * LANES
"""Each lane's 64 bits make two draws."""

_NONE = np.empty(0, Single)
_LOW_31_BITS = 2**31 - 1
_HALF = Single(0.5)
_MINUS_TWO = Single(-2)
_PER_31_BITS = Single(2.0**-31)
_EIGHTH_TURN_PER_31_BITS = Single(math.pi / 4 * 2.0**-31)


@inner
def unit(word: np.int32) -> Single:
    """A uniform number above 0 and up to 1, from 31 of a word's random bits."""
    return (Single(np.int32(word & _LOW_31_BITS)) + _HALF) * _PER_31_BITS


@inner
def normal_pair(for_radius: np.int32, for_angle: np.int32) -> tuple[Single, Single]:
    """Two independent standard normal draws from two random words, by Box and Muller's method.

    The angle lies in one quarter of the circle, and its word's last two bits choose the quarter.
    """
    radius = np.sqrt(_MINUS_TWO * log(unit(for_radius)))
    sin, cos = sin_and_cos(Single(np.int32(for_angle & -4 | 2)) * _EIGHTH_TURN_PER_31_BITS)
    radius = -radius if for_angle & 1 else radius
    return radius * (sin if for_angle & 2 else cos), radius * (cos if for_angle & 2 else sin)


@inner
def halves(bits: np.uint64) -> tuple[np.int32, np.int32]:
    """The upper and the lower 32 of 64 bits."""
    return np.int32(bits >> np.uint64(32)), np.int32(bits)


@part
def _step(state: np.ndarray, words: np.ndarray) -> None:
    """Step every lane's generator, and put the two halves of its bits into `words`.

    `state` holds the lanes' first words, then their second words, and so on. This is a loop of its own,
    since a vector holds twice as many of the 32-bit numbers that follow.
    """
    for lane in range(LANES):
        a = lane
        b = lane + LANES
        c = lane + 2 * LANES
        n = lane + 3 * LANES
        bits, (state[a], state[b], state[c], state[n]) = next_bits((state[a], state[b], state[c], state[n]))
        words[lane], words[lane + LANES] = halves(bits)


@part
def _fill_normal(state: np.ndarray, words: np.ndarray, out: np.ndarray) -> None:
    for step in range(len(out) // _STEP):
        _step(state, words)
        row = out[step * _STEP : (step + 1) * _STEP]
        for lane in range(LANES):
            row[lane], row[lane + LANES] = normal_pair(words[lane], words[lane + LANES])


@part
def _fill_uniform(state: np.ndarray, words: np.ndarray, out: np.ndarray) -> None:
    for step in range(len(out) // _STEP):
        _step(state, words)
        row = out[step * _STEP : (step + 1) * _STEP]
        for n in range(_STEP):
            row[n] = unit(words[n])


@inner
def take(
    generators: np.ndarray, words: np.ndarray, room: np.ndarray, unused: np.ndarray, normal: bool, count: int
) -> int:
    """Put the next `count` draws, normal or else uniform, into `room`, and return where they start.

    Draws come in whole steps, so some are left over. `unused` has their start and end in `room`, and they
    come first the next time. The room's first step is kept for them, so that new steps stay aligned.
    """
    start = unused[0]
    end = unused[1]
    left_over = end - start
    if count > left_over:
        old = room[start:end]
        start = _STEP - left_over
        new = room[start:_STEP]
        for n in range(left_over):
            new[n] = old[n]
        steps = (count - left_over + _STEP - 1) // _STEP
        end = (1 + steps) * _STEP
        if normal:
            _fill_normal(generators, words, room[_STEP:end])
        else:
            _fill_uniform(generators, words, room[_STEP:end])
    unused[0] = start + count
    unused[1] = end
    return start


class _Supply:
    """Draws of one kind from a stream."""

    def __init__(self, generators: np.ndarray, words: np.ndarray, normal: bool) -> None:
        self._generators = generators
        self._words = words
        self._normal = normal
        self._room = _NONE
        self._unused = np.zeros(2, np.int64)

    def arrays_for(self, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The first four arguments of `take`, with room for this many draws at a time."""
        if len(self._room) < count + 2 * _STEP:
            larger = aligned((count + 2 * _STEP,), Single)
            larger[: len(self._room)] = self._room
            self._room = larger
        return self._generators, self._words, self._room, self._unused

    def __call__(self, count: int) -> np.ndarray:
        """The next draws, in an array that the next call overwrites."""
        start = take(*self.arrays_for(count), self._normal, count)
        return self._room[start : start + count]


class Draws:
    """One stream, from which `normals(count)` and `uniforms(count)` draw."""

    def __init__(self, rng: np.random.Generator) -> None:
        room = aligned((5 * LANES,), np.uint64)
        generators = room[: 4 * LANES]
        words = room[4 * LANES :].view(np.int32)
        generators[:] = rng.bit_generator.random_raw(len(generators))
        self.normals = _Supply(generators, words, normal=True)
        self.uniforms = _Supply(generators, words, normal=False)
