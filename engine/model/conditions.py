"""What a user adds to a table when asking about it: a limit on machines, stoppages, a launch sequence."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from engine import options
from engine.errors import BowlineError
from engine.model.instance import Instance
from engine.model.records import Stoppage
from engine.model.sequence import LEVEL, Given, LaunchSequence, Random, level_order, parse_sequence

Duration = float | str
"""A number in the unit of the task times, or text such as '4h' or '10min'."""

_SAME_SHARE = 1e-9


def with_machine_limit(instance: Instance, max_machines: int | None) -> Instance:
    """The instance with a rule for the most kinds of machine at a station, if one is given."""
    if max_machines is None:
        return instance
    if not instance.machine_kinds:
        raise BowlineError(f"{instance.name} has no machine column, so max machines has nothing to count.")
    rules = replace(instance.rules, max_machines=options.count("max machines", max_machines))
    return replace(instance, rules=rules)


def stoppage_of(mtbf: Duration | None, mttr: Duration | None, unit: str) -> Stoppage | None:
    """The stoppages that a user describes, in the unit of the task times. None if neither time is given."""
    if mtbf is None and mttr is None:
        return None
    if mtbf is None or mttr is None:
        raise BowlineError("Stoppages need both mtbf, the working time between them, and mttr, their length.")
    return Stoppage(options.duration("mtbf", mtbf, unit), options.duration("mttr", mttr, unit))


class Sequenced(NamedTuple):
    """An instance, with the mix that its launch sequence really makes."""

    instance: Instance
    sequence: LaunchSequence
    """With variants it is `Random` or `Given`: a level order has been worked out."""
    notes: tuple[str, ...] = ()
    """A sentence for the user, if that mix is not the table's."""


def with_sequence(instance: Instance, asked: str | Sequence[str] | None) -> Sequenced:
    """Settle the order in which an instance's variants are launched. By default it is level."""
    if asked is None and not instance.variants:
        return Sequenced(instance, LEVEL)
    sequence = LEVEL if asked is None else parse_sequence(asked, instance.variants)
    if isinstance(sequence, Random):
        return Sequenced(instance, sequence)

    shares = [variant.share for variant in instance.variants]
    if isinstance(sequence, Given):
        order = sequence
        reason = "The sequence has a mix of its own"
    else:
        order = level_order(shares)
        reason = f"The mix was rounded to a sequence of {len(order.variants)} items"
    if order.rounding(shares) <= _SAME_SHARE:
        return Sequenced(instance, order)

    instance = instance.with_mix(order.shares(len(shares)))
    mix = ", ".join(f"{variant.name} {100 * variant.share:.3g}%" for variant in instance.variants)
    return Sequenced(instance, order, notes=(f"{reason}: {mix}.",))
