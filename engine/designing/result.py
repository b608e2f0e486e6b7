"""A design as a plain value. Nothing here searches or simulates; `Designer` does that when it is told to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from engine.designing.request import Request, meets
from engine.model import Instance, Layout
from engine.model.sequence import names_in
from engine.simulation.estimates import Estimate
from engine.simulation.result import Shares

TODAY = "today"
BALANCED = "balanced"
BOWL = "bowl"
RECOMMENDED = "recommended"
CHOSEN = "chosen"
"""The names of a design's lines. Stores and JSON documents use them as keys."""


@dataclass(frozen=True)
class Measured:
    """One line, simulated on replications that played no part in choosing it."""

    layout: Layout
    throughput: Estimate
    gain: Estimate
    """In percent, over the balanced line."""
    cycle_time: float
    """The largest load for one workplace: the cycle that fixed times would give."""
    shares: tuple[Shares, ...]
    chance: Estimate | None
    """The chance of meeting the demand in one shift. None without a takt."""
    down: tuple[float, ...]
    """Each station's share of time under repair."""
    wip: float | None
    """None in a design that was saved without it."""

    @property
    def lead_time(self) -> float | None:
        """The mean time that an item spends in the line, by Little's law."""
        if self.wip is None:
            return None
        return self.wip / self.throughput.value

    @property
    def overstatement(self) -> float:
        """By how many percent the fixed-time cycle overstates output."""
        return 100 * (1 / self.cycle_time / self.throughput.value - 1)


class Move(NamedTuple):
    """A task that leaves its station. `source` is a position on the baseline, and `target` on the kept
    line. All three count from 0."""

    task: int
    source: int
    target: int


@dataclass(frozen=True)
class Alternative:
    """A line that needs fewer people or makes clearly more, but only if a limit of the request is raised."""

    limit: int
    """What the limit would have to be."""
    layout: Layout
    throughput: Estimate


class Answer(NamedTuple):
    """What was worked out for one question."""

    value: Any
    cut_short: bool = False
    """Whether the time limit ended the work early."""


@dataclass(frozen=True, kw_only=True)
class Design:
    """A recommended line, the lines that it is compared with, and the questions answered so far."""

    instance: Instance
    request: Request
    lines: Mapping[str, Measured]
    """Today's line where it is known, the balanced line, the best bowl, the recommendation, and the line that
    the user has chosen in its place, if any."""
    bowl_beta: float
    gain_over_bowl: Estimate
    gain_over_today: Estimate | None
    gain_over_recommended: Estimate | None = None
    """These three gains are the kept line's, in percent."""
    fixed_time_people: int | None
    """How many people the takt would need if times did not vary. None unless a takt decided their
    number, and such a line was found."""
    people_lower_bound: int | None = None
    """With a takt: fewer people provably cannot keep it, with at most `max_parallel` at a station."""
    max_parallel: int | None = None
    """The most workplaces at a station that the search allowed. None in a design saved without it."""
    spare_people: int = 0
    """How many of the people who were asked for would add nothing, and so are not on the recommended line."""
    more_parallel: Alternative | None = None
    """What more workplaces at a station would give."""
    more_buffers: Alternative | None = None
    """With a takt: a line on which more buffer places save a person."""
    cut_short: bool
    notes: tuple[str, ...]
    seconds: float = field(default=0.0, compare=False)
    """How long the search took."""
    pins: tuple[tuple[int, int], ...] = ()
    """Tasks that a user holds on the kept line, each with its station's number. Searches for an answer keep
    them there. They are not saved."""
    answers: Mapping[str, Answer] = field(default_factory=dict, compare=False, repr=False)
    """By each question's key. Read them with `Question.answer_in`."""

    @property
    def recommended(self) -> Measured:
        """The line that the search found best."""
        return self.lines[RECOMMENDED]

    @property
    def kept_name(self) -> str:
        """The name of the kept line."""
        return CHOSEN if CHOSEN in self.lines else RECOMMENDED

    @property
    def kept(self) -> Measured:
        """The line that the gains, the moves and the exports speak of: the user's choice, or else the
        recommendation."""
        return self.lines[self.kept_name]

    @property
    def baseline_name(self) -> str:
        """The name of the baseline."""
        return TODAY if TODAY in self.lines else BALANCED

    @property
    def baseline(self) -> Measured:
        """The line that changes are counted from: today's, or else the balanced one."""
        return self.lines[self.baseline_name]

    @property
    def keeps_today(self) -> bool:
        """Whether the kept line is today's, with nothing changed."""
        return TODAY in self.lines and self.kept.layout == self.lines[TODAY].layout

    @property
    def takt_decided_the_size(self) -> bool:
        """Whether the search chose the number of people, to keep a takt."""
        request = self.request
        is_given = (
            request.stations or request.people or request.max_moves is not None or self.instance.workers
        )
        return request.takt is not None and not is_given

    @property
    def meets_takt(self) -> bool | None:
        """Whether the kept line keeps the takt. None if there is no takt."""
        takt = self.request.takt
        if takt is None:
            return None
        return meets(self.kept.throughput, takt)

    @property
    def moves(self) -> list[Move]:
        """The tasks that stand at another station on the kept line than on the baseline."""
        before = self.baseline.layout
        after = self.kept.layout
        moves = []
        for task, (source, target) in enumerate(zip(before.stations, after.stations, strict=True)):
            if before.numbers[source] != after.numbers[target]:
                moves.append(Move(task, source, target))
        return moves

    def sequence_of(self, layout: Layout) -> list[str] | str | None:
        """The variants' names in a line's order of launch, "random", or None for one product."""
        return names_in(layout.sequence, [variant.name for variant in self.instance.variants])
