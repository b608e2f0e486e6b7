"""Exact simulation of candidate lines, for choosing among the last few and for reporting."""

import math

from engine.balancing.check import violations
from engine.designing.result import Design, Measured, Request
from engine.errors import BowlineError
from engine.model import Instance, Layout, Line
from engine.simulation import estimates
from engine.simulation.estimates import Estimate
from engine.simulation.replications import Simulation, replicate
from engine.simulation.streams import stream

_MOST_SHIFT_ITEMS = 5_000


def run_length(stations: int, places: int) -> tuple[int, int]:
    """The warm-up and the measured items. Longer lines and larger buffers take longer to settle."""
    warmup = min(100 + 20 * (stations + places), 2_000)
    return warmup, max(600, 2 * warmup)


class Trial:
    """One sample of common random numbers, on which any number of lines can be compared."""

    def __init__(
        self, instance: Instance, request: Request, stations: int, purpose: str, effort: float = 1.0
    ) -> None:
        self._instance, self._request = instance, request
        self._scenario = (request.seed, instance.fingerprint, "design", purpose)
        self._warmup, self._items = run_length(stations, request.buffer_budget)
        per_item = stations if request.distribution == "normal" else 3 * len(instance.tasks)
        self._affordable_items = effort * min(2e7, 2e6 * request.time_limit) / per_item
        self._runs: dict[Layout, Simulation] = {}

    def _simulate(self, layout: Layout, items: int, *label: str) -> Simulation:
        line = Line.of(self._instance, layout, self._request.cv, self._request.distribution)
        replications = max(8, min(1000, int(self._affordable_items / (self._warmup + items))))
        return replicate(
            line, stream(*self._scenario, *label), replications, self._warmup + items, self._warmup
        )

    def run(self, layout: Layout) -> Simulation:
        if layout not in self._runs:
            self._runs[layout] = self._simulate(layout, self._items)
        return self._runs[layout]

    def throughput(self, layout: Layout) -> Estimate:
        return Estimate(self.run(layout).throughput, *self.run(layout).throughput_ci)

    def gain(self, layout: Layout, over: Layout) -> Estimate:
        return estimates.paired_gain(self.run(over).responses, self.run(layout).responses)[0]

    def _chance(self, layout: Layout, takt: float) -> Estimate:
        """How often a running line makes a shift's demand in the time that the takt allows for it.

        For a very large demand fewer items are simulated, and their spread is scaled by the square root.
        """
        demand = self._request.items_due(takt)
        items = min(demand, _MOST_SHIFT_ITEMS)
        took = self._simulate(layout, items, "shift").responses
        took = took.mean() * demand / items + (took - took.mean()) * math.sqrt(demand / items)
        return estimates.share(int((took <= demand * takt * (1 + 1e-9)).sum()), len(took))

    def measured(self, layout: Layout, baseline: Layout) -> Measured:
        takt = self._request.takt
        return Measured(
            layout=layout,
            throughput=self.throughput(layout),
            gain=self.gain(layout, baseline),
            cycle_time=max(Line.of(self._instance, layout, 0.0, "normal").moments[0]),
            shares=self.run(layout).stations,
            chance=self._chance(layout, takt) if takt else None,
        )


def what_if(design: Design, layout: Layout) -> Measured:
    """A line changed by hand, on the recommendation's own random numbers. The gain is over that line."""
    if broken := violations(design.instance, layout):
        raise BowlineError("\n".join(broken[:20]))
    trial = Trial(design.instance, design.request, len(layout.workers), "report")
    return trial.measured(layout, design.recommended.layout)
