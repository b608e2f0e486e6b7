"""What a user adds to a table when asking about it: limits on machines, stoppages, a launch sequence."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from engine import limits, options
from engine.arguments import wrong_type
from engine.errors import BowlineError, OptionError, quoted
from engine.model.instance import Instance
from engine.model.records import Stoppage
from engine.model.sequence import LEVEL, Given, LaunchSequence, Random, level_order, parse_sequence

Duration = float | str
"""A number in the unit of the task times, or text such as '4h' or '10min'."""

MachineCaps = Mapping[str, int] | str
"""The most machines of some kinds, by kind or as text such as 'press=2,overlock=5'."""

_SAME_SHARE = 1e-9
_CAP = re.compile(r"([^=]+)=\s*(-?[0-9]{1,9})(?:\s*[,;]\s*|\s+|$)")


def with_machine_limit(instance: Instance, max_machines: int | None) -> Instance:
    """The instance with a rule for the most kinds of machine at a station, if one is given."""
    if max_machines is None:
        return instance
    if not instance.machine_kinds:
        raise BowlineError(f"{instance.name} has no machine column, so max machines has nothing to count.")
    rules = replace(instance.rules, max_machines=options.count("max machines", max_machines))
    return replace(instance, rules=rules)


def _caps_in(text: str) -> list[tuple[str, int]]:
    """The kinds and counts in text such as 'press=2, flat bed=5'. A kind may have commas of its own."""
    caps = []
    rest = text.strip()
    while rest:
        match = _CAP.match(rest)
        if not match:
            raise OptionError(f"machines must look like press=2,overlock=5, not {quoted(text)}.", "machines")
        caps.append((match[1].strip(), int(match[2])))
        rest = rest[match.end() :]
    return caps


def _plain(kind: str) -> str:
    return re.sub(r"[\s_-]+", "", kind.casefold())


def _kind_called(name: str, kinds: Sequence[str]) -> str:
    """Find a kind of machine by its name, whatever the letter case, spaces and hyphens."""
    if name in kinds:
        return name
    matches = [kind for kind in kinds if _plain(kind) == _plain(name)]
    if len(matches) == 1:
        return matches[0]
    known = ", ".join(map(quoted, kinds[: limits.MACHINES]))
    raise OptionError(f"machines names {quoted(name)}, but the table's kinds are {known}.", "machines")


def with_machine_caps(instance: Instance, machines: MachineCaps | None) -> Instance:
    """The instance with these caps on the machines of the whole line, in place of any that it has."""
    if machines is None:
        return instance
    if not isinstance(machines, str | Mapping):
        raise wrong_type("machines", "a count for each kind, such as {'press': 2} or 'press=2'", machines)
    asked = _caps_in(machines) if isinstance(machines, str) else list(machines.items())
    if asked and not instance.machine_kinds:
        raise BowlineError(f"{instance.name} has no machine column, so machines has nothing to count.")
    caps: dict[str, int] = {}
    for name, count in asked:
        kind = _kind_called(str(name), instance.machine_kinds)
        if kind in caps:
            raise OptionError(f"machines names {quoted(kind)} twice.", "machines")
        try:
            caps[kind] = options.count("machines", count)
        except OptionError as error:
            raise OptionError(f"For {quoted(kind)}, {error}", "machines") from None
    return replace(instance, rules=replace(instance.rules, machine_caps=tuple(sorted(caps.items()))))


def machine_caps_text(instance: Instance) -> str:
    """An instance's caps on machines, as a user types them."""
    return ", ".join(f"{kind}={cap}" for kind, cap in instance.rules.machine_caps)


def without_machine_caps(instance: Instance) -> Instance:
    """The instance as the exact solvers take it. They know no caps on machines."""
    if not instance.rules.machine_caps:
        return instance
    return with_machine_caps(instance, {})


def duration_text(time: float, unit: str | None) -> str:
    """A length of time as a user types it."""
    return f"{time:.15g} {unit or ''}".strip()


def stoppage_of(
    mtbf: Duration | None, mttr: Duration | None, unit: str, own: Stoppage | None = None
) -> Stoppage | None:
    """The stoppages that a user describes, in the unit of the task times. None if there are none.

    A time that is not given is taken from the table's `own` stoppages.
    """
    if own:
        mtbf = own.mtbf if mtbf is None else mtbf
        mttr = own.mttr if mttr is None else mttr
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
    """Settle the order in which an instance's variants are launched. By default it is today's, or level."""
    if asked is None and not instance.variants:
        return Sequenced(instance, LEVEL)
    sequence = instance.today.sequence if instance.today else LEVEL
    if asked is not None:
        sequence = parse_sequence(asked, instance.variants)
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
