"""How long to simulate, so that the measured items show the steady state and not the empty start.

No formula covers unequal loads, buffers and skewed times together, so a small pilot asks the simulator. It
runs a fresh line beside one that has been going for a while, on the same times. Once the two move in step
the start is forgotten, and the warm-up is long enough.

A pilot sees only what happens in it, so a line with rare stoppages warms up for long enough to meet some.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from engine import options
from engine.model.sequence import Given, Random
from engine.simulation.flow.state import Flow
from engine.simulation.line import Line
from engine.simulation.streams import stream
from engine.simulation.times.sampling import Block, Sampler, draws_per_item

_PILOT_LANES = 32
_PILOT_BLOCK_ITEMS = 50
_LEAST_MEASURED = options.ITEMS - options.WARMUP
_PAPER_STATIONS = 7
_GROWTH = 1.5
_TOLERANCE = 0.15  # What may be left of the start, in standard errors of the result.
_NEGLIGIBLE = 1e-6  # Or as a share of the measured time: less than the digits that are shown.
_NEGLIGIBLE_IN_PARALLEL = 2e-4  # Workplaces that hardly vary can stay out of step for ever.
_TIGHT_DEVIATIONS = 5
_PRECISION = 0.001  # The standard error aimed at, so that a result is hardly ever 0.5% out.
_STOPPAGES_TO_SETTLE = 3


class RunLength(NamedTuple):
    """How long each replication is, and whether its warm-up lets the line settle."""

    items: int
    """In each replication, the warm-up included."""
    warmup: int
    settled: bool = True

    @property
    def measured(self) -> int:
        """The items after the warm-up."""
        return self.items - self.warmup

    def warning(self, advice: str) -> str | None:
        """A sentence for the user if the line has not settled, followed by `advice`."""
        if self.settled:
            return None
        return (
            f"A warm-up of {self.warmup:,} items is too short for the line to settle, so its long-run "
            f"throughput may lie above the interval. {advice}"
        )


def _pilot(line: Line, head_start: int, warmup: int) -> tuple[float, np.ndarray]:
    """How far a fresh line is out of step after a warm-up, and each lane's time for one item.

    Lines in step differ by the same delay at every station, so the measure is the range of those delays.
    """
    sampler = Sampler(line, stream("pilot"))
    block = Block(line, _PILOT_BLOCK_ITEMS, _PILOT_LANES)
    running = Flow(line.buffers, line.workplaces, _PILOT_LANES)
    fresh = Flow(line.buffers, line.workplaces, _PILOT_LANES)
    while running.items < head_start:
        running.advance(*block.draw(sampler, running.items, head_start))
    while fresh.items < warmup:
        times, variants = block.draw(sampler, running.items, head_start + warmup)
        running.advance(times, variants)
        fresh.advance(times, variants)
    out_of_step = float(np.ptp(running.latest - fresh.latest, axis=0).mean())
    return out_of_step, running.latest[-1] / running.items


def is_like_the_papers(line: Line) -> bool:
    """Whether a line is short, plain and unbuffered, so that the paper's run length suits it."""
    return line.length <= _PAPER_STATIONS and not any(line.buffers) and line.is_plain


def _is_tight(line: Line) -> bool:
    """A short line with no buffers, and little idle time to act as one, settles in the paper's warm-up."""
    loads, sds = line.times
    idle_time = max(loads) * line.length - sum(loads)
    return is_like_the_papers(line) and idle_time <= _TIGHT_DEVIATIONS * min(sds)


def _settles(line: Line, warmup: int, measured: int, replications: int) -> bool:
    if warmup >= options.WARMUP and _is_tight(line):
        return True
    head_start = max(2 * warmup, _LEAST_MEASURED)
    out_of_step, cycles = _pilot(line, head_start, warmup)
    error = cycles.std() * math.sqrt((head_start + warmup) * measured / replications)
    negligible = _NEGLIGIBLE_IN_PARALLEL if line.is_parallel else _NEGLIGIBLE
    return out_of_step <= max(_TOLERANCE * error, negligible * measured * cycles.mean())


def _warmup_for_stoppages(line: Line) -> int:
    """Buffers fill and drain as stations stop, so the warm-up must hold a few stoppages of a usual rarity."""
    stopping = [equipment for equipment in line.equipment if equipment.work and equipment.stoppage.mttr]
    if not stopping or not any(line.buffers):
        return 0
    # The items between two stoppages, averaged with each piece of equipment's downtime as its weight.
    weighted_gaps = sum(equipment.downtime / equipment.stops_per_item for equipment in stopping)
    return int(_STOPPAGES_TO_SETTLE * weighted_gaps / sum(equipment.downtime for equipment in stopping))


def for_precision(line: Line) -> int:
    """The items to measure in each of the usual replications, for a result that is hardly ever 0.5% out.

    An item's time varies by about as much as the least steady station, plus every stoppage. A line like the
    paper's keeps the paper's number.
    """
    if is_like_the_papers(line):
        return _LEAST_MEASURED
    by_product = line.times_by_product
    largest_sd = float((np.array([times.sds for times in by_product]) / line.workplaces).max())
    variance = largest_sd**2 * max(line.workplaces)
    variance += sum(2 * equipment.downtime * equipment.stoppage.mttr for equipment in line.equipment)
    if isinstance(line.sequence, Random):
        loads = np.array([times.loads for times in by_product]) / line.workplaces
        variance += float(np.ptp(loads, axis=0).max() / 2) ** 2
    return math.ceil(variance / (line.cycle_time * _PRECISION) ** 2 / options.REPLICATIONS)


def whole_periods(items: int, lines: Collection[Line], sequence_repeats: int = 1) -> int:
    """At least this many items, and if that costs little, whole rounds of the workplaces and the sequences.

    A round of a sequence is that sequence `sequence_repeats` times.
    """
    period = 1
    for line in lines:
        period = math.lcm(period, *line.workplaces)
        if isinstance(line.sequence, Given):
            period = math.lcm(period, sequence_repeats * len(line.sequence.variants))
    if period > 4 * items:
        return items
    return math.ceil(items / period) * period


def affordable_items(line: Line, replications: int, draws: float) -> int:
    """The longest replication that takes no more random times than `draws`, in the run or in its pilot."""
    return int(draws / max(replications, _PILOT_LANES) / draws_per_item(line))


def choose(
    lines: Collection[Line],
    replications: int,
    most_items: int,
    items: int | None = None,
    warmup: int | None = None,
    least_warmup: int = options.WARMUP,
    least_measured: int = 0,
) -> RunLength:
    """One length for lines that are to be compared: the first, of ever longer ones, at which they all settle.

    `items` and `warmup`, as `options.run_length` returns them, are kept and only judged. Without them as
    many items are measured as the warm-up takes, and at least `least_measured` and the paper's 100, up to
    `most_items` in all. The choice depends on no seed.
    """
    longest_warmup = max(least_warmup, (items or most_items) // 2) if warmup is None else warmup
    least_measured = max(_LEAST_MEASURED, min(least_measured, most_items // 2))

    def length_for(tried_warmup: int) -> RunLength:
        measured = whole_periods(max(tried_warmup, least_measured), lines)
        return RunLength(items or tried_warmup + measured, tried_warmup if warmup is None else warmup)

    tried_warmup = min(max(least_warmup, *map(_warmup_for_stoppages, lines)), longest_warmup)
    length = length_for(tried_warmup)
    for line in dict.fromkeys(lines):
        while not _settles(line, tried_warmup, length.measured, replications):
            if tried_warmup == longest_warmup:
                return length._replace(settled=False)
            two_digits = int(float(f"{tried_warmup * _GROWTH:.2g}"))
            tried_warmup = min(longest_warmup, two_digits)
            length = length_for(tried_warmup)
    return length
