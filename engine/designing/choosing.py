"""Choosing among a search's best lines with the exact simulator."""

import functools
from dataclasses import replace

from engine.designing.numbering import Numbering
from engine.designing.request import Request, meets
from engine.designing.sample import Sample
from engine.designing.search.generations import Search, frontier_of
from engine.designing.search.scope import Scope
from engine.designing.search.stopping import Stop
from engine.model import Instance, Layout
from engine.model.sequence import LaunchSequence

WORTH_A_CHANGE = 5e-4
"""A line must make more by this share to be worth any change from today's, or any further move."""


def report_sample(instance: Instance, request: Request, layout: Layout, today: Layout | None) -> Sample:
    """The sample on which a recommended line, and all that it is compared with, are reported."""
    return Sample(instance, request, [layout, today] if today else [layout], "report")


class Chooser:
    """Judges the lines of one request on a sample for choosing, and on another for reporting."""

    def __init__(self, numbering: Numbering, request: Request, sequence: LaunchSequence) -> None:
        today = numbering.instance.today
        self.today = replace(today, sequence=sequence) if today else None
        self._numbering = numbering
        self._request = request
        self.sample_for = functools.lru_cache(maxsize=8)(self._sample_for)
        self.report_sample_for = functools.lru_cache(maxsize=8)(self._report_sample_for)
        self.keeps_takt = functools.cache(self._keeps_takt)

    def _sample_for(self, layout: Layout) -> Sample:
        """The sample on which a line is compared with its rivals."""
        return Sample(self._numbering.instance, self._request, [layout], "choose")

    def _report_sample_for(self, layout: Layout) -> Sample:
        return report_sample(self._numbering.instance, self._request, layout, self.today)

    def _keeps_takt(self, layout: Layout) -> bool:
        """Whether a line keeps the takt where it is reported. One that was searched for must do so twice."""
        takt = self._request.takt
        if not takt:
            return False
        if layout != self.today and not meets(self.sample_for(layout).throughput(layout), takt):
            return False
        return meets(self.report_sample_for(layout).throughput(layout), takt)

    def todays_within(self, scope: Scope) -> Layout | None:
        """Today's line, if it is valid and needs no more than a scope has."""
        today = self.today
        if (
            today
            and scope.can_staff(today)
            and sum(today.buffers) <= scope.places
            and self._numbering.is_valid(today)
        ):
            return today
        return None

    def is_as_good(self, layout: Layout, best: Layout, sample: Sample) -> bool:
        """Whether a line that people know better may stand in for the best one."""
        gain = sample.gain(best, over=layout)
        if gain.low > 0 and (not self.today or gain.value >= 100 * WORTH_A_CHANGE):
            return False
        return not self._request.takt or self.keeps_takt(layout) or not self.keeps_takt(best)

    def fastest(self, search: Search, scope: Scope, known: Layout, stop: Stop) -> Layout:
        """The fastest of a search's finalists. If a `known` line keeps the takt, then so does this one."""
        finalists = [tried.layout for tried in search.fastest(scope, search.tools.params.finalists)]
        if not finalists:
            finalists = [known]
        best = self.sample_for(finalists[0]).fastest(finalists, stop)
        if self._request.takt and not self.keeps_takt(best) and self.keeps_takt(known):
            return known
        return best

    def nearest_today(self, best: Layout, search: Search, scope: Scope) -> Layout:
        """The line with the fewest changes from today's that is as good as the best one."""
        today = self.today
        if not today:
            return best
        sample = self.sample_for(best)
        if self.todays_within(scope) and self.is_as_good(today, best, sample):
            return today

        ranked_best = search.add(best)
        reach = ranked_best.cycle * (1 + 2 * WORTH_A_CHANGE)
        nearer = (tried for tried in search.within(scope) if tried.moves < ranked_best.moves)
        layouts = (tried.layout for tried in frontier_of(nearer) if tried.cycle <= reach)
        chosen = next((layout for layout in layouts if self.is_as_good(layout, best, sample)), best)

        in_todays_order = replace(chosen, sequence=today.sequence)
        if self.is_as_good(in_todays_order, best, sample):
            chosen = in_todays_order
        if chosen.numbers == today.numbers and sum(chosen.buffers) == sum(today.buffers):
            with_todays_places = replace(chosen, buffers=today.buffers)
            if self.is_as_good(with_todays_places, best, sample):
                chosen = with_todays_places
        return chosen
