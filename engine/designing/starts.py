"""Setting up a search, with today's line among its starts."""

from dataclasses import replace

from engine import graph
from engine.balancing.grouping import groups_of
from engine.designing.numbering import Numbering
from engine.designing.request import Request
from engine.designing.search import buffers as buffering
from engine.designing.search.generations import Search
from engine.designing.search.params import SearchParams
from engine.model import Instance, Layout


def _put_in_order(instance: Instance, today: Layout) -> list[Layout]:
    """Today's line, or if it breaks precedences, two that keep them: with tasks put later, and
    put earlier."""
    groups = groups_of(instance)
    count = len(groups.times)
    rank = {group: turn for turn, group in enumerate(graph.topological_order(count, groups.arcs))}
    arcs = sorted(groups.arcs, key=lambda arc: rank[arc[0]])
    later = [0] * count
    earlier = [today.length] * count
    for group, station in zip(groups.of, today.stations, strict=True):
        later[group] = max(later[group], station)
        earlier[group] = min(earlier[group], station)
    for before, after in arcs:
        later[after] = max(later[after], later[before])
    for before, after in reversed(arcs):
        earlier[before] = min(earlier[before], earlier[after])
    layouts = (replace(today, stations=tuple(at[group] for group in groups.of)) for at in (later, earlier))
    return list(dict.fromkeys(layouts))


def search_from(
    start: Layout, people: int, numbering: Numbering, request: Request, purpose: str, params: SearchParams
) -> Search:
    """A search for lines of about so many people, which starts from one line and from today's."""
    more = buffering.spread_evenly(max(0, people - start.people), start.length)
    like = replace(start, workplaces=tuple(map(sum, zip(start.workplaces, more, strict=True))))
    search = Search(numbering, request, like, purpose, params)
    search.start_from(start)
    instance = numbering.instance
    if instance.today:
        for layout in _put_in_order(instance, replace(instance.today, sequence=start.sequence)):
            search.start_from(layout)
    return search
