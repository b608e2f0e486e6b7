"""The order in which product variants are launched onto a line."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from engine import arguments, limits
from engine.errors import BowlineError, OptionError, quoted
from engine.model.records import Variant

_CLOSE_ENOUGH = 5e-4
"""A level sequence grows no longer once it misses no variant's share by more than this."""


@dataclass(frozen=True, slots=True)
class Level:
    """Each variant is spread as evenly as the mix allows. This is also how a single product is launched."""


@dataclass(frozen=True, slots=True)
class Random:
    """Each item's variant is drawn at random, with the mix's shares as probabilities."""


@dataclass(frozen=True, slots=True)
class Given:
    """The variants are launched in a fixed order, over and over."""

    variants: tuple[int, ...]
    """Each item's variant, by its position in the instance."""

    def shares(self, variant_count: int) -> list[float]:
        """The mix that this order really makes."""
        return [self.variants.count(variant) / len(self.variants) for variant in range(variant_count)]

    def rounding(self, shares: Sequence[float]) -> float:
        """The most by which this order misses any variant's share of a mix."""
        return max(abs(own - wanted) for own, wanted in zip(self.shares(len(shares)), shares, strict=True))

    def simplest(self) -> "Given":
        """The same endless order in its one standard form: a single period, begun where it sorts first."""
        items = self.variants
        period = next(n for n in range(1, len(items) + 1) if items[:n] * (len(items) // n) == items)
        return Given(min(items[start:period] + items[:start] for start in range(period)))


LaunchSequence = Level | Random | Given
LEVEL = Level()


def period_of(sequence: LaunchSequence) -> int:
    """The number of items after which a sequence repeats, or 1 if it has no fixed order."""
    if isinstance(sequence, Given):
        return len(sequence.variants)
    return 1


def names_in(sequence: LaunchSequence, variants: Sequence[str]) -> list[str] | str | None:
    """A sequence as JSON documents give it: the variants' names in order, "random", or None for
    one product."""
    if isinstance(sequence, Given):
        return [variants[variant] for variant in sequence.variants]
    if isinstance(sequence, Random):
        return "random"
    return None


def _apportioned(shares: Sequence[float], items: int) -> list[int]:
    """Each variant's number of items by Webster's method, with at least one for each that has a share."""
    counts = [1 if share > 0 else 0 for share in shares]
    for _ in range(items - sum(counts)):
        neediest = max(range(len(shares)), key=lambda variant: shares[variant] / (counts[variant] + 0.5))
        counts[neediest] += 1
    return counts


def _interleaved(parts: Sequence[tuple[int, ...]]) -> tuple[int, ...]:
    """One order in which the items of each part are evenly spaced."""
    due = []
    for part_index, part in enumerate(parts):
        for item, variant in enumerate(part):
            due.append(((item + 0.5) / len(part), part_index, variant))
    return tuple(variant for _, _, variant in sorted(due))


def _spread_evenly(counts: Sequence[int]) -> Given:
    """An even order for this many items of each variant.

    The rarest variants take turns as if they were one, and so on up. That gives A, B, A, C for 2, 1 and 1,
    where spreading each by itself would put the two A side by side.
    """
    parts = [(variant,) * count for variant, count in enumerate(counts) if count]
    while len(parts) > 1:
        smallest, second_smallest, *_ = sorted(map(len, parts))
        rarest = sorted((part for part in parts if len(part) <= second_smallest), key=len)
        joined = rarest if smallest == second_smallest else rarest[:2]
        parts = [part for part in parts if part not in joined] + [_interleaved(sorted(joined))]
    return Given(parts[0])


def level_order(shares: Sequence[float]) -> Given:
    """The shortest order with these shares, or nearly, in which each variant is evenly spread."""
    best = Given(())
    least_rounding = math.inf
    for items in range(sum(share > 0 for share in shares), limits.SEQUENCE + 1):
        order = _spread_evenly(_apportioned(shares, items))
        rounding = order.rounding(shares)
        if rounding < least_rounding - 1e-12:
            best = order
            least_rounding = rounding
        if least_rounding <= _CLOSE_ENOUGH:
            break
    return best


def _position(name: str, variants: Sequence[Variant]) -> int:
    """Find a variant by its name, or by a word that no other variant's name has: 'Basic' for
    'Basic model'."""
    names = [variant.name for variant in variants]
    exact = [index for index, own in enumerate(names) if own == name]
    in_any_case = [index for index, own in enumerate(names) if own.casefold() == name.casefold()]
    by_word = [
        index for index, own in enumerate(names) if name.casefold() in re.split(r"[\s_]+", own.casefold())
    ]
    for matches in (exact, in_any_case, by_word):
        if len(matches) == 1:
            return matches[0]
    known = ", ".join(map(quoted, names))
    raise OptionError(
        f"sequence must be level, random, or a list of {known}; {quoted(name)} is none of them.", "sequence"
    )


def parse_sequence(asked: str | Sequence[str], variants: Sequence[Variant]) -> LaunchSequence:
    """The sequence that a user writes as 'level', 'random', 'A,A,B' or ['A', 'A', 'B']."""
    if not variants:
        raise BowlineError("A sequence needs product variants, and the table has none. See --times-are.")
    if not isinstance(asked, str):
        names = arguments.items("sequence", asked, "level, random, or a list of the variants' names")
    elif asked == "level":
        return Level()
    elif asked == "random":
        return Random()
    else:
        names = [name.strip() for name in re.split("[,;]", asked)]
    if not 0 < len(names) <= limits.SEQUENCE:
        raise OptionError(
            f"sequence must have from 1 to {limits.SEQUENCE} items, not {len(names):,}.", "sequence"
        )
    return Given(tuple(_position(str(name), variants) for name in names))
