"""Exact simulation of candidate lines, for choosing among the last few and for reporting."""

import functools
import math
from collections.abc import Sequence

from engine import options
from engine.designing.request import Request
from engine.designing.result import Measured
from engine.designing.search.stopping import Stop
from engine.model import Instance, Layout
from engine.simulation import estimates, run_length
from engine.simulation.estimates import Estimate
from engine.simulation.line import Line
from engine.simulation.replications import replicate
from engine.simulation.result import Simulation
from engine.simulation.times.sampling import draws_per_item

_MOST_DRAWS = 2e7
_DRAWS_PER_SECOND = 2e6
"""The draws for one line: in all, and for each second of the time limit."""
_SLOWER = 3
"""A task's own draw takes about this many times as long as a station's, and so does any draw of a line that
is not plain."""
_MOST_SHIFT_ITEMS = 5_000
_FEWEST_REPLICATIONS = 8
_MOST_REPLICATIONS = 1_000
_FEWEST_WHEN_LONG = 16
"""A run that is slow to settle may grow until only this many replications are affordable."""


def least_length(stations: int, places: int) -> tuple[int, int]:
    """The warm-up and the measured items that rank lines well. Settling can take far more."""
    warmup = min(100 + 20 * (stations + places), 2_000)
    return warmup, max(600, 2 * warmup)


def _affordable_items(line: Line, time_limit: float) -> float:
    """The items of one line that may be simulated, in all replications together."""
    draws_in_time = _DRAWS_PER_SECOND * time_limit
    if not line.is_plain:
        draws_in_time /= _SLOWER
    cost = draws_per_item(line)
    if line.task_stoppages or not line.distribution.is_normal:
        cost *= _SLOWER
    return min(_MOST_DRAWS, draws_in_time) / cost


class Sample:
    """One sample of common random numbers, long enough for all of `layouts` to settle.

    Samples of different `purpose` are independent, so a line that is chosen on one is fairly
    measured on another.
    """

    def __init__(
        self,
        instance: Instance,
        request: Request,
        layouts: Sequence[Layout],
        purpose: str,
        least_warmup: int = 0,
    ) -> None:
        self._instance = instance
        self._request = request
        self._purpose = purpose
        self._times = request.times_of(instance)
        lines = [self._times.on(layout) for layout in layouts]
        self._affordable_items = _affordable_items(lines[0], request.time_limit)
        warmup, measured = least_length(layouts[0].length, request.buffer_budget)
        self._lines = lines
        self.warmup = max(warmup, least_warmup)
        if 2 * self.warmup < self._affordable_items / _FEWEST_WHEN_LONG:  # Or a pilot could change nothing.
            self.warmup = self.length.warmup
            measured = max(measured, self.length.measured)
        # The search may double a sequence.
        self._measured = run_length.whole_periods(max(measured, self.warmup), lines, sequence_repeats=2)
        self._runs: dict[Layout, Simulation] = {}
        self._by_warmup = {self.warmup: self}

    @functools.cached_property
    def length(self) -> run_length.RunLength:
        """What a pilot finds: the warm-up that the lines need, as far as it is affordable."""
        most_items = int(self._affordable_items / _FEWEST_WHEN_LONG)
        return run_length.choose(self._lines, options.REPLICATIONS, most_items, least_warmup=self.warmup)

    def stretched_for(self, layout: Layout) -> "Sample":
        """This sample, or a longer one if the line needs that to settle, as more buffer places do."""
        if layout in self._runs:
            return self
        other = Sample(self._instance, self._request, [layout], self._purpose, self.warmup)
        return self._by_warmup.setdefault(other.warmup, other)

    def _simulate(self, layout: Layout, measured: int, *label: str) -> Simulation:
        items = self.warmup + measured
        replications = max(_FEWEST_REPLICATIONS, min(_MOST_REPLICATIONS, int(self._affordable_items / items)))
        rng = self._request.stream(self._instance, self._purpose, *label)
        return replicate(self._times.on(layout), rng, replications, items, self.warmup)

    def run(self, layout: Layout) -> Simulation:
        """A line's simulation on this sample. Each line is simulated only once."""
        if layout not in self._runs:
            self._runs[layout] = self._simulate(layout, self._measured)
        return self._runs[layout]

    def throughput(self, layout: Layout) -> Estimate:
        """A line's throughput, with its interval."""
        run = self.run(layout)
        return Estimate(run.throughput, *run.throughput_ci)

    def gain(self, layout: Layout, over: Layout) -> Estimate:
        """How many percent more one line makes than another, with the paired interval."""
        gain, _ = estimates.paired_gain(self.run(over).responses, self.run(layout).responses)
        return gain

    def fastest(self, layouts: Sequence[Layout], stop: Stop) -> Layout:
        """The fastest of some lines, which are in order of promise. Those that there is no time
        for are left out."""
        fastest = layouts[0]
        for layout in layouts[1:]:
            if stop():
                break
            if self.run(layout).throughput > self.run(fastest).throughput:
                fastest = layout
        return fastest

    def _chance(self, layout: Layout, takt: float) -> Estimate:
        """How often a running line makes a shift's demand in the time that the takt allows for it.

        For a very large demand fewer items are simulated, and their spread is scaled by the square root.
        """
        demand = self._request.items_due(takt)
        items = min(demand, _MOST_SHIFT_ITEMS)
        took = self._simulate(layout, items, "shift").responses
        took = took.mean() * demand / items + (took - took.mean()) * math.sqrt(demand / items)
        in_time = int((took <= demand * takt * (1 + 1e-9)).sum())
        return estimates.share(in_time, len(took))

    def measured(self, layout: Layout, baseline: Layout) -> Measured:
        """All that a design reports of one line, with its gain over `baseline`."""
        takt = self._request.takt
        run = self.run(layout)
        return Measured(
            layout=layout,
            throughput=self.throughput(layout),
            gain=self.gain(layout, baseline),
            cycle_time=run.line.cycle_time,
            shares=run.stations,
            chance=self._chance(layout, takt) if takt else None,
            down=run.down,
            wip=run.wip,
        )
