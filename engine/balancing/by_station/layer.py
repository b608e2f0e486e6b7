"""The best partial lines that end at one station: a set of bounded size without duplicates.

A partial line is a row of bits, one for each task done, and a last word of bits for the workers used.
A hash table finds duplicates. Once the layer is full, a heap keeps its worst line at hand to be replaced.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.balancing.bits import WORD
from engine.compiled import part

WORKERS_WORD = -1
"""The index of the word that holds a partial line's workers."""
NO_ROW = -1
DROPPED = np.inf
"""The score of a line that is not to be continued."""

_HASH_MULTIPLIER = 0x2545F4914F6CDD1D
"""It is odd, so multiplying by it spreads each bit upwards and loses none."""
_HALF_WORD = 32

_ENTRY = np.dtype(
    [
        ("score", np.float64),  # lower is better
        ("parent", np.int32),  # the line of the layer before that this one continues
        ("bucket", np.int32),  # in the hash table
        ("next", np.int32),  # the next row of the same bucket
        ("place", np.int64),  # in the heap
    ],
    align=True,
)
_STATE = np.dtype(
    [
        ("size", np.int64),  # the number of rows in use
        ("cutoff", np.float64),  # the score to beat: infinite as long as the layer has not overflowed
    ]
)
_EMPTY_STATE = np.array([(0, np.inf)], _STATE)


class Layer(NamedTuple):
    """The partial lines, with the hash table and the heap that index them."""

    rows: np.ndarray  # [row, word]
    entries: np.ndarray  # [row]
    heap: np.ndarray  # [place]: a row, which scores no worse than the one at (place - 1) // 2
    buckets: np.ndarray  # [bucket]: its first row; the number of buckets is a power of two
    new: np.ndarray  # [word]: where a line is put together before it is looked up or offered
    state: np.ndarray  # one record


def words_for(tasks: int) -> int:
    """The number of words in a partial line."""
    return math.ceil(tasks / WORD) + 1


def new_layer(width: int, words: int) -> Layer:
    """An empty layer with room for `width` partial lines."""
    buckets = np.empty(2 << width.bit_length(), np.int32)
    buckets.fill(NO_ROW)
    return Layer(
        rows=np.empty((width, words), np.int64),
        entries=np.empty(width, _ENTRY),
        heap=np.empty(width, np.int32),
        buckets=buckets,
        new=np.empty(words, np.int64),
        state=_EMPTY_STATE.copy(),
    )


@part
def copy_row(source: np.ndarray, target: np.ndarray) -> None:
    """Copy a partial line. Assigning a slice would need an allocation, which these kernels cannot make."""
    for word in range(len(source)):
        target[word] = source[word]


@part
def _sink(entries: np.ndarray, heap: np.ndarray, place: int, size: int) -> None:
    """Move the row at a place of the heap down, past all that score worse."""
    row = heap[place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and entries[heap[child + 1]].score > entries[heap[child]].score:
            child += 1
        child_row = heap[child]
        if entries[child_row].score <= entries[row].score:
            break
        heap[place] = child_row
        entries[child_row].place = place
        place = child
    heap[place] = row
    entries[row].place = place


@part
def look_up(layer: Layer) -> tuple[int, int]:
    """Find `layer.new` in the hash table. Returns its bucket, and the row that equals it or NO_ROW."""
    words = len(layer.new)
    code = 0
    for word in range(words):
        code = (code ^ layer.new[word]) * _HASH_MULTIPLIER
        code ^= code >> _HALF_WORD  # The upper half is the better mixed, so fold it onto the lower.
    bucket = ((code * _HASH_MULTIPLIER) >> _HALF_WORD) & (len(layer.buckets) - 1)
    row = layer.buckets[bucket]
    while row != NO_ROW:
        equal_words = 0
        while equal_words < words and layer.rows[row, equal_words] == layer.new[equal_words]:
            equal_words += 1
        if equal_words == words:
            break
        row = layer.entries[row].next
    return bucket, row


@part
def _unlink(entries: np.ndarray, buckets: np.ndarray, row: int) -> None:
    """Take a row out of the linked list of its bucket."""
    previous = buckets[entries[row].bucket]
    if previous == row:
        buckets[entries[row].bucket] = entries[row].next
    else:
        while entries[previous].next != row:
            previous = entries[previous].next
        entries[previous].next = entries[row].next


@part
def offer(layer: Layer, score: float, parent: int) -> None:
    """Add `layer.new` to the layer, unless the layer is full of better lines.

    Equal lines can be continued in the same ways, so only the one with the better score is kept. The heap
    is first put in order when the layer overflows. From then on the cutoff is the worst score in the layer.
    """
    entries = layer.entries
    heap = layer.heap
    state = layer.state[0]
    width = len(heap)
    bucket, row = look_up(layer)
    if row == NO_ROW:
        if state.size < width:
            row = state.size
            heap[row] = row
            state.size += 1
        else:
            if state.cutoff == np.inf:
                for place in range(width - 1, -1, -1):
                    _sink(entries, heap, place, width)
            row = heap[0]
            state.cutoff = entries[row].score
            if score >= state.cutoff:
                return
            _unlink(entries, layer.buckets, row)
        copy_row(layer.new, layer.rows[row])
        entries[row].bucket = bucket
        entries[row].next = layer.buckets[bucket]
        layer.buckets[bucket] = row
    elif score >= entries[row].score:
        return
    entries[row].score = score
    entries[row].parent = parent
    if state.cutoff < np.inf:
        _sink(entries, heap, entries[row].place, width)
        state.cutoff = entries[heap[0]].score


@part
def empty_into(layer: Layer, rows: np.ndarray, parents: np.ndarray, scores: np.ndarray) -> int:
    """Move the lines out of the layer, the best first. Returns the number of those that were not dropped.

    This is a heap sort: the worst line left goes to the last free place. So the dropped lines come last.
    """
    entries = layer.entries
    heap = layer.heap
    state = layer.state[0]
    size = state.size
    for place in range(size // 2 - 1, -1, -1):
        _sink(entries, heap, place, size)
    kept = size
    for last in range(size - 1, -1, -1):
        worst = entries[heap[0]]
        copy_row(layer.rows[heap[0]], rows[last])
        parents[last] = worst.parent
        scores[last] = worst.score
        layer.buckets[worst.bucket] = NO_ROW
        if worst.score == DROPPED:
            kept -= 1
        heap[0] = heap[last]
        _sink(entries, heap, 0, last)
    state.size = 0
    state.cutoff = np.inf
    return kept
