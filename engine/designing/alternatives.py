"""What a takt would need with another limit, or if times did not vary."""

from dataclasses import replace

from engine import limits
from engine.designing.balanced import Balancer
from engine.designing.budget import Budget, Phase
from engine.designing.choosing import Chooser
from engine.designing.goal import people_for
from engine.designing.request import Request
from engine.designing.result import Alternative
from engine.designing.search.generations import Search
from engine.designing.search.scope import Scope
from engine.designing.search.stopping import Stop
from engine.designing.staffing import Staffing
from engine.designing.starts import search_from
from engine.model import Layout
from engine.model.sequence import LEVEL

_CLEARLY_MORE_PERCENT = 1.0
_PLACES_FOR_A_GAP = 2
"""Buffers are first tried with this many more places for each gap."""


def _alternative(limit: int, layout: Layout, chooser: Chooser) -> Alternative:
    return Alternative(limit, layout, chooser.report_sample_for(layout).throughput(layout))


def with_more_workplaces(
    line: Layout,
    scope: Scope,
    search: Search,
    chooser: Chooser,
    stop: Stop,
    staffing: Staffing | None,
    bound: int,
) -> Alternative | None:
    """The line that one more workplace at a station allows, if it saves people or makes clearly more.

    People are saved only if `staffing` is given, and never below a `bound`.
    """
    wider = replace(scope, people=line.people, max_parallel=scope.max_parallel + 1)
    if wider.max_parallel > min(line.people, limits.WORKPLACES) or stop():
        return None
    params = search.tools.params
    if staffing:
        smaller = staffing.fewer_than(line, wider, bound, params.brief, stop)
        if max(smaller.workplaces) > scope.max_parallel and smaller.people < line.people:
            return _alternative(wider.max_parallel, smaller, chooser)
    search.improve(wider, params.brief, stop)
    for tried in search.fastest(wider):
        gain = chooser.report_sample_for(line).gain(tried.layout, over=line)
        if max(tried.layout.workplaces) > scope.max_parallel and gain.low >= _CLEARLY_MORE_PERCENT:
            return _alternative(wider.max_parallel, tried.layout, chooser)
    return None


def with_more_places(
    line: Layout, scope: Scope, staffing: Staffing, chooser: Chooser, stop: Stop
) -> Alternative | None:
    """A line on which more buffer places save a person, with as few of them as a bisection finds."""
    brief = staffing.search.tools.params.brief
    smaller = replace(scope, people=line.people - 1)
    too_few = scope.places
    enough = min(limits.BUFFER_PLACES, scope.places + _PLACES_FOR_A_GAP * line.length)
    if enough == too_few or stop():
        return None
    buffered = staffing.attempt(replace(smaller, places=enough), brief, stop)
    if not buffered:
        return None
    while enough - too_few > 1 and not stop():
        places = (too_few + enough) // 2
        if layout := staffing.attempt(replace(smaller, places=places), brief, stop):
            buffered = layout
            enough = places
        else:
            too_few = places
    return _alternative(enough, buffered, chooser) if any(buffered.buffers) else None


def people_with_fixed_times(
    line: Layout, scope: Scope, search: Search, request: Request, budget: Budget
) -> int | None:
    """The fewest people found who would keep the takt if times did not vary and nothing stopped, if any."""
    tools = search.tools
    instance = tools.numbering.instance
    takt = request.takt
    assert takt, "Only a takt decides the number of people."
    tasks = (
        replace(task, sd=None, cv=None, stoppage=None, variant_times=()) for task in instance.task_records
    )
    steady = replace(instance, task_records=tuple(tasks), variants=(), workplace_stoppage=None)
    numbering = replace(tools.numbering, instance=steady)
    request = replace(request, cv=0.0, distribution="normal", buffer_budget=0)
    start = replace(line, sequence=LEVEL, buffers=(0,) * (line.length - 1))
    staffing = Staffing(
        search=search_from(start, line.people, numbering, request, "fixed times", tools.params),
        balancer=Balancer(numbering, LEVEL, budget, tools.params),
        target=takt,
        reaches=lambda layout: request.times_of(steady).on(layout).cycle_time <= takt * (1 + 1e-12),
    )
    if not staffing.reaches(start):
        return None
    bound = people_for(steady.total_time, takt)
    stop = budget.until(Phase.ALTERNATIVES, share=1 / 3)
    return staffing.fewer_than(start, replace(scope, places=0), bound, tools.params.brief, stop).people
