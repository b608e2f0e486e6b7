"""The line lengths on which a study runs each instance."""

from collections.abc import Mapping

from engine.balancing.filling import leaves_a_station_empty
from engine.errors import BowlineError, OptionError, first_few, quoted
from engine.model import Instance
from engine.store.instances import Member
from engine.study.generated_sets import PAPER_STATIONS


class Lengths:
    """Chooses the lengths for some members of sets, and notes those that an instance cannot fill.

    An empty station only acts as a buffer, so such a line cannot show what a bowl does.

    Args:
        wanted: The lengths that the user asked for, if any.
        with_rules: By id, at least those instances whose rules can keep a station empty.
    """

    def __init__(self, wanted: tuple[int, ...], with_rules: Mapping[str, Instance]) -> None:
        self._wanted = wanted
        self._with_rules = with_rules
        self._reasons: list[str] = []

    def of(self, member: Member, own: int | None) -> list[int]:
        """The lengths for one instance: its `own` if that is wanted, or without one, every wanted length."""
        if not own:
            lengths = list(self._wanted or PAPER_STATIONS)
        elif own in self._wanted or not self._wanted:
            lengths = [own]
        else:
            lengths = []
        unfilled = [stations for stations in lengths if self._cannot_fill(member, stations)]
        if unfilled:
            self._reasons.append(_why_left_out(member, unfilled))
        return [stations for stations in lengths if stations not in unfilled]

    def _cannot_fill(self, member: Member, stations: int) -> bool:
        if stations > member.tasks:
            return True
        if member.instance_id not in self._with_rules:
            return False
        try:
            return leaves_a_station_empty(self._with_rules[member.instance_id], stations)
        except BowlineError:
            return False  # The case fails, and the run records why.

    def note(self) -> str | None:
        """A note for the user on what has been left out so far, if anything."""
        if not self._reasons:
            return None
        different_reasons = list(dict.fromkeys(self._reasons))
        shown = first_few(different_reasons, "The same holds for {:,} more.")
        return " ".join(["Lengths that would leave a station empty are left out.", *shown])

    def nothing_to_study(self) -> BowlineError:
        """The error for a study that is left with no line."""
        note = self.note()
        if note:
            return OptionError(f"No line is left to study with stations as it is set. {note}", "stations")
        return BowlineError("No instance has one of the line lengths asked for.")


def _why_left_out(member: Member, unfilled: list[int]) -> str:
    is_a_range = len(unfilled) > 2 and unfilled[-1] - unfilled[0] == len(unfilled) - 1
    lengths = f"{unfilled[0]} to {unfilled[-1]}" if is_a_range else " or ".join(map(str, unfilled))
    tasks = "1 task" if member.tasks == 1 else f"{member.tasks:,} tasks"
    if unfilled[0] <= member.tasks:
        tasks += " and their rules"
    return f"{quoted(member.name)} cannot fill {lengths} stations with its {tasks}."
