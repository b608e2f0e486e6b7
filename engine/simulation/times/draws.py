"""Normal and uniform draws in bulk, which are most of a simulation's cost.

Each of 128 lanes has an SFC64 generator of its own, and a draw takes no branch. So a step of all lanes runs
on vector instructions. Normals come by Box and Muller's method, and reach 6.6 deviations.
"""

import functools
import math
from collections.abc import Callable

import numpy as np

from engine.compiled import inner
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


@inner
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


@inner
def _fill_normal(state: np.ndarray, words: np.ndarray, out: np.ndarray) -> None:
    for step in range(len(out)):
        _step(state, words)
        row = out[step]
        for lane in range(LANES):
            row[lane], row[lane + LANES] = normal_pair(words[lane], words[lane + LANES])


@inner
def _fill_uniform(state: np.ndarray, words: np.ndarray, out: np.ndarray) -> None:
    for step in range(len(out)):
        _step(state, words)
        row = out[step]
        for n in range(_STEP):
            row[n] = unit(words[n])


class _Supply:
    """Draws of one kind. Those left over from a step come first the next time."""

    def __init__(self, fill: Callable[[np.ndarray], None]) -> None:
        self._fill = fill
        self._room = _NONE
        self._left = _NONE

    def __call__(self, count: int) -> np.ndarray:
        """The next draws, in an array that the next call overwrites."""
        left = self._left
        if count > len(left):
            # The room's first step is for what was left over. New steps follow it, and so stay aligned.
            new_steps = math.ceil((count - len(left)) / _STEP)
            end = (1 + new_steps) * _STEP
            if len(self._room) < end:
                self._room = aligned((end + _STEP,), Single)
            room = self._room
            room[_STEP - len(left) : _STEP] = left
            self._fill(room[_STEP:end].reshape(-1, _STEP))
            left = room[_STEP - len(left) : end]
        self._left = left[count:]
        return left[:count]


class Draws:
    """One stream, from which `normals(count)` and `uniforms(count)` draw."""

    def __init__(self, rng: np.random.Generator) -> None:
        room = aligned((5 * LANES,), np.uint64)
        state = room[: 4 * LANES]
        words = room[4 * LANES :].view(np.int32)
        state[:] = rng.bit_generator.random_raw(len(state))
        self.normals = _Supply(functools.partial(_fill_normal, state, words))
        self.uniforms = _Supply(functools.partial(_fill_uniform, state, words))
