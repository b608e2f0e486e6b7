"""Repairs. Failures come at random while equipment works, so work T meets Poisson(T / mtbf) of them."""

import numpy as np

from engine.compiled import inner
from engine.simulation.times.bits import fraction, next_bits
from engine.simulation.times.draws import unit
from engine.simulation.times.elementary import log

_RARE = 0.01


@inner
def _next_exponential(seed: np.uint64) -> tuple[float, np.uint64]:
    """A draw from SplitMix64, whose whole state is one word."""
    seed += np.uint64(0x9E3779B97F4A7C15)
    bits = (seed ^ seed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return -float(log(unit(np.int32(bits >> np.uint64(32))))), seed


@inner
def _first_failure(u: float) -> float:
    """-log(1 - u), for which single precision is too coarse where failures are rare."""
    if u < _RARE:
        return u * (1 + u * (1 / 2 + u / 3))
    return -float(log(np.float32(1 - u)))


@inner
def _repairs(work: float, seed: np.uint64) -> float:
    """The total length of the repairs that some work meets, with mtbf and mttr as the two units of time."""
    worked = _first_failure(fraction(seed))
    total = 0.0
    while worked < work:
        repair, seed = _next_exponential(seed)
        running, seed = _next_exponential(seed)
        worked += running
        total += repair
    return total


@inner
def add_repairs(work: np.ndarray, mtbf: float, mttr: float, words: np.ndarray, out: np.ndarray) -> None:
    """Add to each entry of a flat array the repairs that the same entry of `work` meets. The two may be one.

    An entry takes exactly one draw from the generator in `words`, which seeds all that follows from it. Two
    lines on one stream therefore stop on the same items, for the same time. The time to the first failure is
    at least the draw's fraction, which rules most entries out without a logarithm.
    """
    state = (words[0], words[1], words[2], words[3])
    rate = 1 / mtbf
    for n in range(len(work)):
        bits, state = next_bits(state)
        if fraction(bits) < work[n] * rate:
            out[n] += mttr * _repairs(work[n] * rate, bits)
    words[0], words[1], words[2], words[3] = state
