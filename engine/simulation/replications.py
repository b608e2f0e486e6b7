"""Many replications of one line, side by side. Memory does not grow with the length of the run."""

import numpy as np

from engine.errors import BowlineError
from engine.simulation import estimates
from engine.simulation.arrays import DOUBLES_IN_A_LINE, aligned
from engine.simulation.feeds import Feed, feed_for
from engine.simulation.flow.serial import TALLIES
from engine.simulation.flow.state import NO_TALLY, Flow
from engine.simulation.line import Line
from engine.simulation.result import Shares, Simulation
from engine.simulation.times.sampling import Block, Sampler, clipping_warning

_MOST_LANES = 320
_TIMES_IN_A_ROW = 2048
"""Replications run side by side in lanes, as many as keep one item's times in the fastest cache."""
_FEW_STOPPAGES = 100
_HARMLESS_DOWNTIME = 1e-3
"""As a share of the cycle time."""
_DIGITS = 11
"""Beyond these, a difference of long sums is only rounding."""


def joined_warnings(*warnings: str | None) -> str | None:
    """Those of the warnings that are given, as one text. None if there are none."""
    return " ".join(filter(None, warnings)) or None


def _rarity_warning(line: Line, items: int) -> str | None:
    """A sentence if the run has hardly met a stoppage that matters, since the interval knows
    nothing of it."""
    rare_stops = 0.0
    rare_downtime = 0.0
    for equipment in line.equipment:
        stops = items * equipment.stops_per_item
        if stops < _FEW_STOPPAGES:
            rare_stops += stops
            rare_downtime += equipment.downtime
    if (
        not rare_downtime
        or rare_stops >= _FEW_STOPPAGES
        or rare_downtime < _HARMLESS_DOWNTIME * line.cycle_time
    ):
        return None
    return "Some stoppages are so rare that the run met few of them, so its interval may be too narrow."


def _station_shares(
    span: float, occupied: float, starved: float, load: float, downtime: float
) -> tuple[Shares, float]:
    """A station's shares of its time, and its share under repair.

    The time for which it was `occupied` divides into work and repairs as their means do, `load`
    and `downtime`.
    """
    span = span or 1.0
    down = occupied * downtime / (load + downtime) if downtime else 0.0
    blocked = round(max(0.0, 1 - (occupied + starved) / span), _DIGITS)
    return Shares((occupied - down) / span, blocked, starved / span), down / span


def _whole_vectors(lanes: int) -> int:
    """Round up, since a few replications that are thrown away cost less than a row that ends
    within a vector."""
    return -(-lanes // DOUBLES_IN_A_LINE) * DOUBLES_IN_A_LINE


def _run(line: Line, feed: Feed, items: int, warmup: int, responses: np.ndarray) -> np.ndarray:
    """Fill in `responses`, which is by [turn, lane], and return the tallies by station."""
    wanted = responses.shape[1]
    lanes = _whole_vectors(wanted)
    tally = aligned((TALLIES, line.length, lanes), zeroed=True)
    for turn in range(len(responses)):
        flow = Flow(line.buffers, line.workplaces, lanes)
        elapsed = np.zeros(lanes)
        feed.advance(flow, warmup, NO_TALLY)
        flow.start_clocks(elapsed, tally)
        feed.advance(flow, items, tally)
        flow.stop_clocks(elapsed, tally)
        responses[turn] = elapsed[:wanted]
    return tally[:, :, :wanted].sum(axis=2)


def replicate(line: Line, rng: np.random.Generator, replications: int, items: int, warmup: int) -> Simulation:
    """Simulate a line from empty several times, and measure the items after each warm-up."""
    feed = feed_for(line, rng)
    lanes = max(DOUBLES_IN_A_LINE, min(_MOST_LANES, _TIMES_IN_A_ROW // line.length // 32 * 32))
    responses = np.zeros(replications)
    in_full_turns = replications // lanes * lanes
    tallies = np.zeros((TALLIES, line.length))
    if in_full_turns:
        tallies += _run(line, feed, items, warmup, responses[:in_full_turns].reshape(-1, lanes))
    if in_full_turns < replications:
        tallies += _run(line, feed, items, warmup, responses[None, in_full_turns:])
    total_time = float(responses.sum())
    if not total_time:
        raise BowlineError("The measured items took no time at all. Simulate more items.")

    throughput = estimates.throughput(responses, items - warmup)
    occupied, starved, stays, spans = tallies.tolist()
    by_station = map(_station_shares, spans, occupied, starved, line.times.loads, line.downtimes)
    shares, down = zip(*by_station, strict=True)
    return Simulation(
        line=line,
        throughput=throughput.value,
        throughput_ci=(throughput.low, throughput.high),
        stations=shares,
        down=down,
        # The recursion follows one item at each station. Each further workplace holds one more.
        wip=stays[0] / total_time + sum(line.workplaces) - line.length,
        responses=responses,
        warning=joined_warnings(
            clipping_warning(line), _rarity_warning(line, replications * (items - warmup))
        ),
        items=items,
        warmup=warmup,
    )


def trace(
    line: Line, rng: np.random.Generator, replications: int, items: int
) -> tuple[np.ndarray, np.ndarray]:
    """All station times and all departure times of a short run, each by [item, station, replication].

    The line must have one workplace at each station.
    """
    lanes = _whole_vectors(replications)
    block = Block(line, items, lanes)
    flow = Flow(line.buffers, line.workplaces, lanes, history=items)
    flow.advance(*block.draw(Sampler(line, rng), 0, items))
    return block.times[0, :, :, :replications], flow.departures[:, :, :replications]
