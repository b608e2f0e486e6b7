"""Random bits: Doty-Humphrey's SFC64, written out so that kernels need no call into NumPy for a draw."""

import numpy as np

from engine.compiled import inner

State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


def words_of(rng: np.random.Generator) -> np.ndarray:
    """A copy of an SFC64 generator's four words of state."""
    return rng.bit_generator.state["state"]["state"]


@inner
def next_bits(state: State) -> tuple[np.uint64, State]:
    """One step of SFC64: 64 random bits, and the generator's next state."""
    a, b, c, counter = state
    bits = a + b + counter
    rotated = c << np.uint64(24) | c >> np.uint64(40)
    return bits, (b ^ b >> np.uint64(11), c + (c << np.uint64(3)), rotated + bits, counter + np.uint64(1))


@inner
def fraction(bits: np.uint64) -> float:
    """The top 52 bits as a number above 0 and below 1."""
    return (np.int64(bits >> np.uint64(12)) + 0.5) / 2.0**52


@inner
def draw(words: np.ndarray) -> np.uint64:
    """The next bits of the generator in `words`."""
    bits, (words[0], words[1], words[2], words[3]) = next_bits((words[0], words[1], words[2], words[3]))
    return bits


@inner
def uniform(words: np.ndarray) -> float:
    """The next number between 0 and 1 from the generator in `words`."""
    return fraction(draw(words))
