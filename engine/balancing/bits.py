"""Sets of small numbers, held as the bits of one integer or of a row of integers.

The number n is a member of a set if bit n is 1. Each integer is a signed word of 64 bits.
"""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from engine.compiled import part

WORD = 64
"""The bits in one integer."""
_LOG_WORD = 6


@part
def has(members: int, member: int) -> bool:
    """Whether a number is in a set."""
    return ((members >> member) & 1) != 0


@part
def lowest(members: int) -> int:
    """The smallest member of a set that is not empty."""
    return trailing_zeros(members)


@part
def highest(members: int) -> int:
    """The largest member of a set, or -1 if it is empty."""
    return WORD - 1 - leading_zeros(members)


@part
def without_lowest(members: int) -> int:
    """A set without its smallest member.

    Subtracting 1 clears the lowest bit, and sets only bits below it.
    """
    return members & (members - 1)


@part
def all_below(member: int) -> int:
    """The set of the numbers from 0 to `member - 1`."""
    return (1 << member) - 1


@part
def all_up_to(member: int) -> int:
    """The set of the numbers from 0 to `member`, which may be the last bit of the word."""
    return ~(-2 << member)


@part
def all_above_lowest(members: int) -> int:
    """The set of all numbers above a set's smallest member.

    An integer and its negative differ in exactly those bits.
    """
    return members ^ -members


@part
def beyond_first_gap(members: int) -> int:
    """A set without its first run of consecutive members: {1, 2, 5, 7} gives {5, 7}.

    Adding the lowest bit carries through that run, and clears it.
    """
    lowest_bit = members & -members
    return members & (members + lowest_bit)


@part
def shifted_in(upper: int, lower: int, bits: int) -> int:
    """The upper of two neighbouring words, after both are shifted up together by 0 to 63 bits."""
    # Two shifts, because a single shift by all 64 bits is undefined.
    carried = (lower >> 1 >> (WORD - 1 - bits)) & all_below(bits)
    return (upper << bits) | carried


@part
def word_and_bit(member: int) -> tuple[int, int]:
    """Which word of a row holds a number, and which bit of that word."""
    return member >> _LOG_WORD, member & (WORD - 1)


@part
def row_has(row: np.ndarray, member: int) -> bool:
    """Whether a number is in a set that takes a row of words."""
    word, bit = word_and_bit(member)
    return has(row[word], bit)


@part
def row_flip(row: np.ndarray, member: int) -> None:
    """Add a number to a row of words, or remove it if it is there."""
    word, bit = word_and_bit(member)
    row[word] ^= 1 << bit
