"""A long line is improved in sections, side by side, and the sections are then put together again."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.model import Layout


def sections_of(length: int, count: int, rng: np.random.Generator) -> list[range]:
    """Cut a line into sections of about equal length. The cuts vary, so that no gap is always one."""
    cuts = (np.arange(1, count) + rng.uniform(-0.5, 0.5)) * length / count
    return [range(start, end) for start, end in pairwise([0, *cuts.round().astype(int).tolist(), length])]


def with_section(layout: Layout, other: Layout, section: range) -> Layout:
    """A line with one section as another has it. Both must have the same tasks, workers and places there."""
    first = section[0]
    last = section[-1]
    stations = zip(layout.stations, other.stations, strict=True)
    return replace(
        layout,
        stations=tuple(theirs if own in section else own for own, theirs in stations),
        workers=layout.workers[:first] + other.workers[first : last + 1] + layout.workers[last + 1 :],
        buffers=layout.buffers[:first] + other.buffers[first:last] + layout.buffers[last:],
    )
