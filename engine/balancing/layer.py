"""The best partial lines that end at one station: a set of bounded size without duplicates.

A partial line is a row of bits, one for each task done, and a last word of bits for the workers used.
"""

from typing import NamedTuple

import numpy as np

from engine.compiled import inner, kernel

SIZE, CUTOFF = range(2)


class Layer(NamedTuple):
    rows: np.ndarray  # twice the width, and a spare row in which a candidate is built
    score: np.ndarray  # lower is better
    parent: np.ndarray
    slots: np.ndarray  # open-addressing hash table of row numbers
    state: np.ndarray  # SIZE, and the CUTOFF score: infinite as long as nothing has been dropped


@kernel
def new_layer(width: int, words: int) -> Layer:
    slots = 8
    while slots < 4 * width:
        slots *= 2
    rows = 2 * width + 1
    return Layer(
        np.empty((rows, words), np.int64),
        np.empty(rows),
        np.empty(rows, np.int64),
        np.empty(slots, np.int32),
        np.zeros(2),
    )


@inner
def clear(layer: Layer) -> None:
    layer.slots[:] = -1
    layer.state[SIZE], layer.state[CUTOFF] = 0, np.inf


@inner
def has(row: np.ndarray, task: int) -> bool:
    return bool(row[task >> 6] >> (task & 63) & 1)


@inner
def offer(layer: Layer, score: float, parent: int) -> None:
    """Add the candidate in the first free row. Of two equal rows the better score stays."""
    new, words = int(layer.state[SIZE]), layer.rows.shape[1]
    code = 0
    for word in range(words):
        code = (code ^ layer.rows[new, word]) * 0x2545F4914F6CDD1D
        code ^= code >> 29 & 0x7FFFFFFFF
    slot = code & (len(layer.slots) - 1)
    while layer.slots[slot] >= 0:
        row, same = layer.slots[slot], True
        for word in range(words):
            same &= layer.rows[row, word] == layer.rows[new, word]
        if same:
            if score < layer.score[row]:
                layer.score[row], layer.parent[row] = score, parent
            return
        slot = (slot + 1) & (len(layer.slots) - 1)
    layer.slots[slot], layer.score[new], layer.parent[new] = new, score, parent
    layer.state[SIZE] += 1


@inner
def is_full(layer: Layer) -> bool:
    return layer.state[SIZE] == len(layer.score) - 1


@kernel
def keep_best(layer: Layer) -> None:
    """Sort by score and drop all beyond the layer's width."""
    size, width = int(layer.state[SIZE]), len(layer.score) // 2
    rows, score, parent = layer.rows[:size].copy(), layer.score[:size].copy(), layer.parent[:size].copy()
    order = np.argsort(score)
    cutoff = score[order[width - 1]] if size > width else layer.state[CUTOFF]
    clear(layer)
    layer.state[CUTOFF] = cutoff
    for new, old in enumerate(order[:width]):
        for word in range(rows.shape[1]):
            layer.rows[new, word] = rows[old, word]
        offer(layer, score[old], parent[old])
