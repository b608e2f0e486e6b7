"""The form that says what a line must do: its values, and the defaults that suit a task table."""

from dataclasses import asdict, dataclass, replace
from enum import Enum
from typing import Any

from engine import options
from engine.model import Instance

DEFAULT_SEARCH_SECONDS = 30.0
MOST_SEARCH_SECONDS = 600.0

_LONGEST_TASKS_A_STATION = 3
"""With nothing else to go by, a station is given about this many times the work of the longest task."""
_TAKT_HEADROOM = 1.1
"""The default takt is this many times a person's mean load, to leave room for variability."""


class Aim(Enum):
    """What a line is designed for. A value is the label that the user sees."""

    STATIONS = "A station count"
    TAKT = "A takt time"
    DEMAND = "A demand"
    PEOPLE = "A number of people"


_ARGUMENT_OF_AIM = {
    Aim.STATIONS: "stations",
    Aim.TAKT: "cycle_time",
    Aim.DEMAND: "demand",
    Aim.PEOPLE: "operators",
}


class Extra(Enum):
    """Something that the user may ask the design to allow for. A value is the label that the user sees."""

    STOPPAGES = "Stoppages"
    PARALLEL = "Parallel workplaces"
    MOVES = "A limit on moves"


@dataclass(frozen=True)
class FeatureFields:
    """The fields for what a real line has beyond a plain one, named as the arguments of `engine.design`.

    A field that is empty or not shown is None. The search checks the others.
    """

    sequence: str | None = None
    max_machines: int | None = None
    machines: str | None = None
    max_parallel: int | None = None
    max_moves: int | None = None
    mtbf: str | None = None
    mttr: str | None = None


@dataclass(frozen=True)
class RequestForm:
    """The form as it is filled in. A field that is marked as wrong is None."""

    aim: Aim
    amount: float | None
    """The number of stations, the takt, the demand or the number of people, as the aim says."""
    shift_hours: float | None = options.SHIFT_HOURS
    cv: float | None = options.CV
    distribution: str = "normal"
    buffer_budget: int | None = 0
    time_limit: float | None = DEFAULT_SEARCH_SECONDS
    features: FeatureFields = FeatureFields()

    @property
    def is_valid(self) -> bool:
        """Whether a search may start. It may still refuse a value that only it can check."""
        return None not in (self.amount, self.shift_hours, self.cv, self.buffer_budget, self.time_limit)

    def arguments(self) -> dict[str, Any]:
        """Return the keyword arguments of `engine.design` for a valid form."""
        return {
            _ARGUMENT_OF_AIM[self.aim]: self.amount,
            "shift_hours": self.shift_hours,
            "cv": self.cv,
            "distribution": self.distribution,
            "buffer_budget": self.buffer_budget,
            "time_limit": self.time_limit,
            **asdict(self.features),
        }


@dataclass(frozen=True)
class FormDefaults:
    """What the form offers for a task table before its user changes anything."""

    aims: tuple[Aim, ...]
    """The aims that can be chosen."""
    aim: Aim
    stations: int
    people: int
    takt: float
    unit: str
    """The unit of the takt: the table's, or else seconds."""
    buffer_budget: int
    has_parallel_today: bool
    """Whether today's line has a station with several workplaces."""

    @property
    def demand(self) -> int:
        """The items that the default takt gives in a shift of the usual length."""
        shift_length = options.SHIFT_HOURS * 3600 / options.SECONDS_PER_UNIT[self.unit]
        return max(1, int(shift_length / self.takt))


def defaults_for(instance: Instance) -> FormDefaults:
    """Work out the form's defaults. They follow the file and today's line, where those say anything."""
    today = instance.today
    longest_task = max(min(times) for times in instance.times)  # Each task done by its fastest worker.

    aims = [Aim.STATIONS, Aim.TAKT, Aim.DEMAND]
    if not instance.workers:
        aims.append(Aim.PEOPLE)

    stations = instance.length
    if not stations:
        station_load = instance.cycle_time or _LONGEST_TASKS_A_STATION * longest_task
        stations = max(2, round(instance.total_time / station_load))

    people = today.people if today and today.is_parallel else stations
    has_parallel_today = bool(today and today.is_parallel)

    takt = instance.cycle_time
    if not takt:
        takt = _TAKT_HEADROOM * instance.total_time / people
        if not has_parallel_today:  # Only parallel workplaces keep a takt that is shorter than a task.
            takt = max(takt, longest_task)
        takt = float(f"{takt:.3g}")

    return FormDefaults(
        aims=tuple(aims),
        aim=aims[-1] if has_parallel_today else Aim.STATIONS,
        stations=stations,
        people=people,
        takt=takt,
        unit=instance.unit or "s",
        buffer_budget=sum(today.buffers) if today else 0,
        has_parallel_today=has_parallel_today,
    )


def without_settings(instance: Instance) -> Instance:
    """Return a table without the stoppages and limits on machines that its workbook gave.

    The form starts with those filled in. A field that its user then empties must not fall back on them.
    """
    rules = replace(instance.rules, max_machines=None, machine_caps=())
    return replace(instance, rules=rules, workplace_stoppage=None)


def extras_for(instance: Instance, aim: Aim) -> list[Extra]:
    """Return the extras that make sense for a table and an aim.

    A station count means one person at each station, and a mixed crew never works in parallel.
    """
    extras = [Extra.STOPPAGES]
    if aim is not Aim.STATIONS and not instance.workers:
        extras.append(Extra.PARALLEL)
    if instance.today:
        extras.append(Extra.MOVES)
    return extras
