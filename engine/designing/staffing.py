"""The fewest people who really keep a takt."""

import functools
import math

from engine import limits
from engine.balancing.solve import balance_within
from engine.designing.budget import Phase, Solve
from engine.designing.choosing import Choice, Chooser
from engine.designing.goal import Takt
from engine.designing.request import meets
from engine.designing.sample import Sample

_FLAT = 1.005
"""Where no line keeps the takt, more people are not worth a gain of less than this factor."""
_HURRIED_GROWTH = 1.1
"""When time is short, the number of people grows by at least this factor at each try."""
_FIRST_TRY = 0.5
_LATER_TRY = 0.7
"""The share of the time left that a number of people gets, while another may have to be tried."""


def _most_people(chooser: Chooser, goal: Takt) -> int:
    """More people than this would have nothing to do."""
    return min(goal.max_parallel * len(chooser.instance.tasks), limits.STATIONS)


def _grown(chooser: Chooser, people: int, growth: float, most_people: int) -> int:
    if chooser.budget.is_spent(Phase.STAFFING):
        growth = max(growth, _HURRIED_GROWTH)
    return min(most_people, max(people + 1, math.floor(people * growth)))


def people_with_fixed_times(chooser: Chooser, goal: Takt) -> int:
    """The people that the takt would need if times did not vary.

    That is exact for one person at each station. Otherwise it is the fewest for whom a screened
    split will do.
    """
    instance = chooser.instance
    chooser.budget.report(0.0, "Finding the fewest stations")
    if goal.max_parallel == 1:
        work = chooser.params.balancing_work
        solver = functools.partial(balance_within, instance, cycle_time=goal.time, work=work)
        return len(chooser.budget.solve(Solve.FEWEST_STATIONS, solver).stations)

    times = chooser.request.times_of(instance)
    most_people = _most_people(chooser, goal)
    people = min(most_people, math.ceil(instance.total_time / goal.time * (1 - 1e-12)))
    while people < most_people:
        screened = chooser.screened(people, goal.max_parallel).values()
        if any(times.on(line.layout).cycle_time <= goal.time * (1 + 1e-12) for line in screened):
            break
        people = _grown(chooser, people, 1.0, most_people)
    return people


def fewest_people(chooser: Chooser, goal: Takt, least: int) -> Choice:
    """The line of the fewest people who were found to keep the takt, trying from `least` upwards.

    Balanced lines grow until one keeps it, and the search then tries to do with fewer.
    """

    def choose(people: int, time_share: float) -> Choice:
        return chooser.for_people(people, goal.max_parallel, time_share, sparing=True)

    most_people = max(least, _most_people(chooser, goal))
    people = least
    reached: dict[int, float] = {}
    while True:
        balanced = chooser.balanced_for(people, goal.max_parallel)
        throughput = Sample(chooser.instance, chooser.request, [balanced], "choose").throughput(balanced)
        reached[people] = throughput.value
        if meets(throughput, goal.time):
            break
        if people == most_people:
            highest = max(reached.values())
            return choose(min(count for count in reached if reached[count] * _FLAT >= highest), 1.0)
        people = _grown(chooser, people, 1 / (goal.time * throughput.value), most_people)

    choice = choose(people, _FIRST_TRY if people > least else 1.0)
    least_untried = least
    # The takt may have been kept so narrowly that a second sample disagrees.
    while not choice.meets_takt and people < most_people:
        people += 1
        least_untried = people
        choice = choose(people, _LATER_TRY)
    for fewer in range(people - 1, least_untried - 1, -1):
        if chooser.budget.is_spent():
            break
        smaller = choose(fewer, _LATER_TRY)
        if not smaller.meets_takt:
            break
        choice = smaller
    return choice
