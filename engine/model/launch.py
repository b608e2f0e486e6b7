"""The order in which product variants are launched. A sequence is their positions, repeated for ever."""

import math
import re
from collections.abc import Sequence

from engine import limits
from engine.errors import BowlineError, OptionError, quoted
from engine.model.times import Variant

Launch = tuple[int, ...]

LEVEL: Launch = ()
RANDOM: Launch = (-1,)
"""Stand for the level sequence, and for each item's variant being drawn with the mix's probabilities."""

_CLOSE_ENOUGH = 5e-4


def _apportioned(shares: Sequence[float], items: int) -> list[int]:
    """Webster's method, with at least one item for every variant that has a share."""
    counts = [int(share > 0) for share in shares]
    for _ in range(items - sum(counts)):
        counts[max(range(len(shares)), key=lambda v: shares[v] / (counts[v] + 0.5))] += 1
    return counts


def _interleaved(parts: Sequence[Launch]) -> Launch:
    due = sorted(((n + 0.5) / len(part), p, v) for p, part in enumerate(parts) for n, v in enumerate(part))
    return tuple(v for _, _, v in due)


def _spread(counts: Sequence[int]) -> Launch:
    """The rarest variants take turns as if they were one, and so on up. That gives A, B, A, C for 2, 1 and 1,
    where spreading each by itself would put the two A side by side."""
    parts = [(v,) * count for v, count in enumerate(counts) if count]
    while len(parts) > 1:
        sizes = sorted(map(len, parts))
        rarest = sorted((part for part in parts if len(part) <= sizes[1]), key=len)
        joined = rarest if sizes[0] == sizes[1] else rarest[:2]
        parts = [part for part in parts if part not in joined] + [_interleaved(sorted(joined))]
    return parts[0]


def rounding(shares: Sequence[float], sequence: Launch) -> float:
    """The most by which a sequence misses a variant's share."""
    return max(abs(sequence.count(v) / len(sequence) - share) for v, share in enumerate(shares))


def level(shares: Sequence[float]) -> Launch:
    """The shortest sequence with these shares, or nearly, in which each variant is evenly spread."""
    best, least = LEVEL, math.inf
    for items in range(sum(share > 0 for share in shares), limits.SEQUENCE + 1):
        sequence = _spread(_apportioned(shares, items))
        if (missed := rounding(shares, sequence)) < least - 1e-12:
            best, least = sequence, missed
        if least <= _CLOSE_ENOUGH:
            break
    return best


def shortest(sequence: Launch) -> Launch:
    """One period of it, from where that sorts first."""
    size = len(sequence)
    period = next(n for n in range(1, size + 1) if sequence[:n] * (size // n) == sequence)
    return min(sequence[n:period] + sequence[:n] for n in range(period))


def _position(name: str, variants: Sequence[Variant]) -> int:
    """By its name, or by a word of it that no other variant has: 'Basic' for 'Basic model'."""
    for fits in (
        [v for v, each in enumerate(variants) if each.name == name],
        [v for v, each in enumerate(variants) if each.name.casefold() == name.casefold()],
        [
            v
            for v, each in enumerate(variants)
            if name.casefold() in re.split(r"[\s_]+", each.name.casefold())
        ],
    ):
        if len(fits) == 1:
            return fits[0]
    known = ", ".join(quoted(each.name) for each in variants)
    raise OptionError(
        f"sequence must be level, random, or a list of {known}; {quoted(name)} is none of them.", "sequence"
    )


def launch_of(sequence: str | Sequence[str], variants: Sequence[Variant]) -> Launch:
    """From 'level', 'random', 'A,A,B' or ['A', 'A', 'B']."""
    if not variants:
        raise BowlineError("A sequence needs product variants, and the table has none. See --times-are.")
    if isinstance(sequence, str):
        if sequence in ("level", "random"):
            return LEVEL if sequence == "level" else RANDOM
        sequence = [name.strip() for name in re.split("[,;]", sequence)]
    if not 0 < len(sequence) <= limits.SEQUENCE:
        raise OptionError(
            f"sequence must have from 1 to {limits.SEQUENCE} items, not {len(sequence):,}.", "sequence"
        )
    return tuple(_position(str(name), variants) for name in sequence)
