"""What the candidates from each position on can add up to, so that hopeless branches are never entered.

A candidate is either taken, and then the next one is tried, or it is left out, and with it the run of its
successors that comes right after it. So what is within reach from position k on is

    reach[k] = (reach[k + 1] with candidate k added) or reach[skip_to[k]]

This ignores the other precedences and the rules. It may therefore promise too much, but never too little.

The inner loops run over slices that all count from 0, which lets the compiler use vector instructions.
"""

from typing import NamedTuple

import numpy as np

from engine.balancing.bits import WORD, all_up_to, highest, shifted_in, word_and_bit
from engine.compiled import part

_MOST_WORDS = 512
"""Beyond 32,768 ticks of idle time, listing the sums would take longer than it saves."""
_GRADES = 64
"""The table of gains tells this many amounts of idle time apart."""


class Reach(NamedTuple):
    """The two tables of what the candidates can add to a load. A search uses only one of them."""

    sums: np.ndarray  # for identical workers: a row of words for each position, a bit for each total time
    gains: np.ndarray  # for mixed workers, [position, grade]: the most value that fits so much idle time


def new_reach(tasks: int) -> Reach:
    """Allocate the tables, which every station of a search then reuses."""
    return Reach(sums=np.empty((tasks + 1) * _MOST_WORDS, np.int64), gains=np.empty((tasks + 1, _GRADES)))


@part
def tabulate_sums(listed: np.ndarray, count: int, idle: int, sums: np.ndarray) -> int:
    """Fill in, for each position, the set of total times that the candidates from there on can make.

    A set is a row of bits, so to add a time to all its members is to shift the row up by that time.

    Returns the number of words in a row, or 0 if the idle time is too long for a table.
    """
    words = idle // WORD + 1
    if words > _MOST_WORDS:
        return 0
    for word in range(words):  # With no candidate left, the only sum is 0.
        sums[count * words + word] = 1 if word == 0 else 0
    for position in range(count - 1, -1, -1):
        word_shift, bit_shift = word_and_bit(listed[position].time)
        row = sums[position * words :]
        if_taken = sums[(position + 1) * words :]
        if_left_out = sums[listed[position].skip_to * words :]
        for word in range(word_shift):
            row[word] = if_left_out[word]
        row[word_shift] = if_left_out[word_shift] | (if_taken[0] << bit_shift)
        row_rest = row[word_shift + 1 :]
        left_out_rest = if_left_out[word_shift + 1 :]
        taken_upper = if_taken[1:]
        for word in range(words - word_shift - 1):
            row_rest[word] = left_out_rest[word] | shifted_in(taken_upper[word], if_taken[word], bit_shift)
    return words


@part
def has_sum(row: np.ndarray, least: int, most: int) -> bool:
    """Whether a row of sums has one from `least` to `most`. It finds the largest that is not above `most`."""
    word, bit = word_and_bit(most)
    sums = row[word] & all_up_to(bit)
    while sums == 0 and word * WORD > least:
        word -= 1
        sums = row[word]
    return sums != 0 and word * WORD + highest(sums) >= least


@part
def tabulate_gains(listed: np.ndarray, count: int, idle: int, gains: np.ndarray) -> int:
    """Fill in, for each position and idle time, the most value that the candidates from there on can add.

    This is a knapsack. To keep its table small, all times lose their last bits, and what remains is a
    grade. Tasks that fit still do so when they are rounded down, so no gain is understated.

    Returns the number of bits that are dropped.
    """
    dropped_bits = highest(idle // _GRADES) + 1
    grades = (idle >> dropped_bits) + 1
    for grade in range(grades):
        gains[count, grade] = 0.0
    for position in range(count - 1, -1, -1):
        size = listed[position].time >> dropped_bits
        value = listed[position].value
        row = gains[position]
        if_taken = gains[position + 1]
        if_left_out = gains[listed[position].skip_to]
        for grade in range(size):
            row[grade] = if_left_out[grade]
        row_rest = row[size:]
        left_out_rest = if_left_out[size:]
        for grade in range(grades - size):
            row_rest[grade] = max(left_out_rest[grade], if_taken[grade] + value)
    return dropped_bits
