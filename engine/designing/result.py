"""What an engineer asks for, and the first answer."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from engine.designing.request import Request, meets
from engine.model import Instance, Layout, codec
from engine.model.sequence import names_in
from engine.simulation.estimates import Estimate

TODAY, BALANCED, BOWL, RECOMMENDED = "today", "balanced", "bowl", "recommended"
CHOSEN = "chosen"


@dataclass(frozen=True)
class Measured:
    """One line, simulated on replications that played no part in choosing it."""

    layout: Layout
    throughput: Estimate
    gain: Estimate
    """In percent, over the balanced line."""
    cycle_time: float
    """The largest load for one workplace: the cycle that fixed times would give."""
    shares: tuple[tuple[float, float, float], ...]
    """Busy, blocked and starved, by station."""
    chance: Estimate | None
    """Of meeting the demand in one shift."""
    down: tuple[float, ...]
    """Each station's share of time under repair."""
    wip: float | None
    """None in a design that was saved without it."""

    @property
    def lead_time(self) -> float | None:
        return self.wip and self.wip / self.throughput.value

    @property
    def overstatement(self) -> float:
        """By how many percent the fixed-time cycle overstates output."""
        return 100 * (1 / self.cycle_time / self.throughput.value - 1)

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        return cls(
            codec.decode_layout(saved["layout"]),
            Estimate(*saved["throughput"]),
            Estimate(*saved["gain"]),
            saved["cycle_time"],
            tuple(map(tuple, saved["shares"])),
            saved["chance"] and Estimate(*saved["chance"]),
            tuple(saved.get("down", [0.0] * len(saved["shares"]))),
            saved.get("wip"),
        )


class Move(NamedTuple):
    task: int
    source: int
    target: int


@dataclass(frozen=True)
class Answer:
    instance: Instance
    request: Request
    lines: dict[str, Measured]
    """Today's line where it is known, the balanced line, the best bowl, the recommendation, and the line that
    the user has chosen in its place, if any."""
    bowl_beta: float
    gain_over_bowl: Estimate
    gain_over_today: Estimate | None
    fixed_time_stations: int | None
    """How many people the takt would need if times did not vary."""
    cut_short: bool
    notes: tuple[str, ...]
    gain_over_recommended: Estimate | None = None
    seconds: float = field(default=0.0, compare=False)
    own: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    shared: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """What has been worked out since: of the kept line, and of whichever line is kept."""

    @property
    def recommended(self) -> Measured:
        return self.lines[RECOMMENDED]

    @property
    def kept(self) -> Measured:
        """The line that the gains, the moves and the exports speak of."""
        return self.lines.get(CHOSEN, self.recommended)

    @property
    def baseline(self) -> Measured:
        return self.lines.get(TODAY, self.lines[BALANCED])

    @property
    def meets_takt(self) -> bool | None:
        takt = self.request.takt
        return None if takt is None else meets(self.kept.throughput, takt)

    @property
    def moves(self) -> list[Move]:
        """The changes from the baseline. Stations count from 1."""
        pairs = zip(self.baseline.layout.stations, self.kept.layout.stations, strict=True)
        return [Move(task, old + 1, new + 1) for task, (old, new) in enumerate(pairs) if old != new]

    def sequence_of(self, layout: Layout) -> list[str] | str | None:
        """The variants' names in the order of launch, "random", or None for one product."""
        return names_in(layout.sequence, [variant.name for variant in self.instance.variants])
