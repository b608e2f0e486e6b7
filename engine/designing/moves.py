"""The smallest change from today's line that is fast enough."""

from dataclasses import replace

import numpy as np

from engine.designing.search.chain import Tried
from engine.designing.search.generations import Search
from engine.designing.search.scope import Scope
from engine.designing.search.stopping import Stop


def _nearest(search: Search, scope: Scope, most_cycle: float) -> Tried:
    """Of the lines so far that are fast enough, the fastest with the fewest moves."""
    fast_enough = (tried for tried in search.within(scope) if tried.cycle <= most_cycle)
    return min(fast_enough, key=lambda tried: (tried.moves, tried.cycle))


def _undo_moves(search: Search, scope: Scope, line: Tried, most_cycle: float, stop: Stop) -> None:
    """Put each moved task back in turn, and leave it there if the line is still valid and fast enough.

    The search remembers the line that results.
    """
    numbering = search.tools.numbering
    today = numbering.instance.today
    assert today, "Only a line that has moves gets here."
    group_of = search.tools.board.groups.of
    for task, home in enumerate(today.stations):
        layout = line.layout
        if layout.numbers[layout.stations[task]] == home or home not in layout.numbers:
            continue
        if stop():
            break
        stations = np.where(group_of == group_of[task], layout.numbers.index(home), layout.stations)
        undone = search.tools.tried(numbering.tidied(replace(layout, stations=tuple(stations.tolist()))))
        is_nearer = undone.moves < line.moves and scope.holds(undone.layout, undone.moves)
        if is_nearer and undone.cycle <= most_cycle and numbering.is_valid(undone.layout):
            line = undone
    search.add(line.layout)


def fewest_moves(search: Search, scope: Scope, most_cycle: float, stop: Stop) -> Tried:
    """Search for the line with the fewest moves whose cycle is at most `most_cycle`. One such
    must be known."""
    line = _nearest(search, scope, most_cycle)
    while line.moves and not stop():
        _undo_moves(search, scope, line, most_cycle, stop)
        if _nearest(search, scope, most_cycle).moves == line.moves:
            fewer = replace(scope, moves=line.moves - 1)
            search.improve(fewer, search.tools.params.brief, stop, target=most_cycle)
        before = line
        line = _nearest(search, scope, most_cycle)
        if line.moves == before.moves:
            break
    return line
