"""What a design searches for. This is the one place where that is worked out from a request."""

from dataclasses import dataclass, replace

from engine import limits
from engine.balancing.solve import line_length
from engine.designing import splits
from engine.designing.request import Request
from engine.designing.splits import Split
from engine.errors import BowlineError, OptionError
from engine.model import Instance

_HEADROOM = 1.1
"""Where a task needs parallel workplaces at all, enough are allowed for it to vary by this much."""


@dataclass(frozen=True)
class Stations:
    """The most output from given stations."""

    workplaces: Split


@dataclass(frozen=True)
class People:
    """The most output from this many people, on as many stations as is best."""

    count: int
    max_parallel: int


@dataclass(frozen=True)
class Takt:
    """The fewest people who keep a takt."""

    time: float
    max_parallel: int


Goal = Stations | People | Takt


def _refuse_uncountable_moves(instance: Instance, request: Request) -> None:
    today = instance.today
    if not today:
        raise BowlineError(f"{instance.name} has no station column, so max moves has no line to count from.")
    most = max(today.workplaces)
    changes_people = request.people not in (None, today.people)
    forbids_today = request.max_parallel is not None and request.max_parallel < most
    if changes_people or forbids_today:
        raise OptionError(
            f"max moves keeps today's workplaces, with {today.people} people and up to {most} at a station. "
            "Leave out operators and max parallel, or max moves.",
            "max moves",
            "operators",
            "max parallel",
            "max moves",
        )


def _takt_goal(instance: Instance, takt: float, max_parallel: int | None) -> Takt:
    if max_parallel is None:
        longest = splits.longest_work(instance)
        if longest > takt:
            longest *= _HEADROOM
        max_parallel = splits.workplaces_for(longest, takt)
    if max_parallel > 1 and splits.longest_work(instance, with_repairs=False) > max_parallel * takt * (
        1 + 1e-12
    ):
        problem = (
            f"{instance.name}: its longest task takes more than {max_parallel} workplaces can do in a takt "
            f"of {takt:g}."
        )
        if max_parallel < limits.WORKPLACES:
            raise OptionError(f"{problem} Raise max parallel.", "max parallel")
        raise BowlineError(problem)
    return Takt(takt, max_parallel)


def goal_of(instance: Instance, request: Request) -> Goal:
    """What to search for, from the request and from what the table says of its own line.

    Raises:
        BowlineError: The request does not suit the table.
    """
    has_more_people_than_workers = request.people is not None and request.people > len(instance.workers)
    instance.refuse_mixed_in_parallel(has_more_people_than_workers or request.asks_for_parallel)
    keeps_todays_stations = request.max_moves is not None
    if keeps_todays_stations:
        _refuse_uncountable_moves(instance, request)

    size = request.stations or request.people
    takt_decides = not size and not keeps_todays_stations
    length, takt = line_length(instance, size, request.takt if takt_decides else None)
    if not length:
        return _takt_goal(instance, takt, request.max_parallel)
    if request.stations or instance.workers:
        return Stations((1,) * length)
    todays_workplaces = instance.today.workplaces if instance.today else (1,) * length
    if keeps_todays_stations or not (request.people or request.max_parallel):
        return Stations(todays_workplaces)
    people = request.people or sum(todays_workplaces)
    return People(people, min(people, request.max_parallel or splits.workplaces_needed(instance, people)))


def with_takt_of(goal: Goal, request: Request) -> Request:
    """The request with the goal's takt, where that came from the file and not from the user."""
    if isinstance(goal, Takt) and not request.takt:
        return replace(request, takt_time=goal.time)
    return request
