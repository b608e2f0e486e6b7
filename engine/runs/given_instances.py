"""Instances that a caller hands to a study, rather than naming a set.

They are stored as a set of their own, so the run can be resumed and repeated like any other. As with the
dashboard's uploads, the set is named after its content: the same instances always make the same set, and
other instances never change it.
"""

import contextlib
import hashlib
import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.errors import BowlineError, OptionError, first_few, quoted
from engine.instances.published.catalog import Entry
from engine.model import Instance
from engine.runs.cases import own_length
from engine.store import instances
from engine.store.database import Database
from engine.study.selection import Selection

_LONGEST_LABEL = 60
_DIGEST_LETTERS = 12
_log = logging.getLogger("engine")


def _identity(instance: Instance) -> str:
    """A digest of all that the store keeps of an instance, including its name."""
    return instances.as_member(Entry("", instance)).instance_id


def _without_copies(given: Sequence[Instance]) -> dict[int, Instance]:
    """The different instances, by their places in the list, counted from 1."""
    first_places: dict[str, int] = {}
    notes = []
    for place, instance in enumerate(given, 1):
        first_place = first_places.setdefault(_identity(instance), place)
        if first_place != place:
            notes.append(f"Instance {place} is a copy of instance {first_place}, and was left out.")
    if notes:
        _log.warning("%s", " ".join(first_few(notes)))
    return {place: given[place - 1] for place in first_places.values()}


def _named_apart(by_place: dict[int, Instance]) -> list[Instance]:
    """Instances that share a name get their place added to it, as in 'line #2'."""
    uses = Counter(instance.name for instance in by_place.values())
    named = []
    for place, instance in by_place.items():
        name = instance.name
        if uses[name] > 1:
            while name in uses:  # Another instance may already have the numbered name.
                name += f" #{place}"
        named.append(replace(instance, name=name))
    return named


class GivenSet:
    """The set that one or more instances make."""

    def __init__(self, given: Sequence[Instance]) -> None:
        named = _named_apart(_without_copies(given))
        label = min(instance.name for instance in named)[:_LONGEST_LABEL]
        if len(named) > 1:
            label += f" and {len(named) - 1:,} more"
        content = "".join(sorted(map(_identity, named)))
        digest = hashlib.sha256(content.encode()).hexdigest()[:_DIGEST_LETTERS]
        self.name = f"{label} ({digest})"
        self._entries = [Entry(self.name, instance) for instance in named]

    @contextlib.contextmanager
    def stored(self, database: Database) -> Iterator[None]:
        """Put the set in the store. If it is new and its study is refused, it is taken out again."""
        is_new = instances.add(database, self._entries) == len(self._entries)
        try:
            yield
        except BowlineError:
            if is_new:
                with contextlib.suppress(BowlineError):  # A set that a run has begun to use is kept.
                    instances.remove(database, self.name)
            raise

    def check_lengths(self, database: Database, selection: Selection) -> None:
        """Name the instances that `stations` leaves out. If the study would have no other, refuse it."""
        if not selection.stations:
            return
        reasons = []
        for member in instances.members(database, [self.name]):
            length = own_length(database, member)
            if length and length not in selection.stations:
                reasons.append(f"{quoted(member.name)} has {length}.")
        if not reasons:
            return
        note = " ".join(
            [
                "An instance with a station count of its own is studied only if stations includes it.",
                *first_few(reasons),
            ]
        )
        if len(reasons) == len(self._entries) and selection.sets == (self.name,):
            raise OptionError(f"No line is left to study with stations as it is set. {note}", "stations")
        _log.warning("Some instances are left out. %s", note)
