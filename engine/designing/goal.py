"""What a design searches for. This is the one place where that is worked out from a request."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine import limits
from engine.balancing.grouping import groups_of
from engine.balancing.solve import line_length
from engine.designing.request import Request
from engine.designing.search.repairs import slowing_of
from engine.designing.search.scope import Scope
from engine.errors import BowlineError, OptionError
from engine.model import Instance

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Stations:
    """The most output from given stations."""

    workplaces: tuple[int, ...]

    @property
    def count(self) -> int:
        """The people at those stations."""
        return sum(self.workplaces)

    @property
    def max_parallel(self) -> int:
        """The most workplaces at any of them."""
        return max(self.workplaces)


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


def work_with_repairs(instance: Instance) -> np.ndarray:
    """Each task's mean time with the fastest worker, its repairs included."""
    return np.array(instance.times).min(axis=1) * slowing_of(instance)


def people_for(work: float, cycle: float) -> int:
    """The fewest people who can do so much work on each item within a cycle time."""
    return max(1, math.ceil(work / cycle * (1 - _ROUNDING)))


def _todays_most(instance: Instance) -> int:
    return max(instance.today.workplaces) if instance.today else 1


def usual_max_parallel(instance: Instance, people: int) -> int:
    """The default cap on workplaces: today's most, or what the longest task needs for an even load."""
    longest = groups_of(instance).summed(work_with_repairs(instance)).max()
    needed = people_for(longest, instance.total_time / people)
    return min(people, limits.WORKPLACES, max(needed, _todays_most(instance)))


def _max_parallel_for_takt(instance: Instance, request: Request, takt: float) -> int:
    """The default cap on workplaces: today's most, or what the longest task needs to really keep a takt.

    A task that only just fits the takt would hold up its neighbours, so it must fit with one
    deviation to spare.
    """
    groups = groups_of(instance)
    times = request.times_of(instance)
    variances = np.array([times.mean_and_sd(task)[1] ** 2 for task in range(len(instance.tasks))])
    longest = (groups.summed(work_with_repairs(instance)) + np.sqrt(groups.summed(variances))).max()
    return min(limits.WORKPLACES, max(people_for(longest, takt), _todays_most(instance)))


def _takt_goal(instance: Instance, request: Request, takt: float) -> Takt:
    max_parallel = request.max_parallel or _max_parallel_for_takt(instance, request, takt)
    if max_parallel > 1 and people_for(groups_of(instance).times.max(), takt) > max_parallel:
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
    limits_moves = request.max_moves is not None
    if limits_moves and not instance.today:
        raise BowlineError(f"{instance.name} has no station column, so max moves has no line to count from.")

    size = request.stations or request.people
    takt_decides = not size and not limits_moves
    length, takt = line_length(instance, size, request.takt if takt_decides else None)
    if not length:
        return _takt_goal(instance, request, takt)
    if request.stations or instance.workers:
        return Stations((1,) * length)
    todays_workplaces = instance.today.workplaces if instance.today else (1,) * length
    if not (request.people or request.max_parallel):
        return Stations(todays_workplaces)
    people = request.people or sum(todays_workplaces)
    return People(people, min(people, request.max_parallel or usual_max_parallel(instance, people)))


def scope_of(goal: Goal, request: Request, people: int) -> Scope:
    """What a line of so many people may use under a goal."""
    return Scope(
        people=people,
        max_parallel=goal.max_parallel,
        places=request.buffer_budget,
        moves=request.most_moves,
        workplaces=goal.workplaces if isinstance(goal, Stations) and goal.max_parallel > 1 else (),
    )


def with_takt_of(goal: Goal, request: Request) -> Request:
    """The request with the goal's takt, where that came from the file and not from the user."""
    if isinstance(goal, Takt) and not request.takt:
        return replace(request, takt_time=goal.time)
    return request
