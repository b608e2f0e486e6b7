"""A short run of two lines, in which every task of every item takes the same random time on both."""

import functools
import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.designing.result import Design
from engine.simulation.flow.events import Reel, Span, reel
from engine.simulation.line import Line
from engine.simulation.times import distributions
from engine.simulation.times.bits import words_of
from engine.simulation.times.draws import Draws
from engine.simulation.times.sampling import Sampler

_USUAL_ITEMS = 80
_FEWEST_ITEMS = 20
_MOST_ITEMS = 400
_MOST_VISITS = 4_000
_STOPPAGES_TO_SHOW = 4
_MOST_WARMUP = 300
_MOST_REPAIRS_SHOWN = 5

_Streams = Callable[..., np.random.Generator]
"""Gives the random numbers for a purpose. They are the same for both lines."""


class _Repair(NamedTuple):
    after_work: float
    """How much of its station's work on the item is done when the failure comes."""
    length: float


def _work(line: Line, variants: np.ndarray, streams: _Streams) -> np.ndarray:
    """Draw the working times, by [task, item]."""
    work = np.zeros((len(line.stations), len(variants)))
    means, sds = line.task_arrays()
    add_times = distributions.BY_NAME[line.distribution.name]
    for task, times in enumerate(work):
        rng, spare = streams(task).spawn(2)
        add_times(means[task], sds[task], variants, Draws(rng), words_of(spare), times)
    return work


def _repairs(line: Line, work: np.ndarray, streams: _Streams) -> dict[tuple[int, int], list[_Repair]]:
    """Draw the repairs, by item and station.

    Failures have no memory, so a workplace's may be drawn by task too. They are then the same on any line.
    """
    repairs: dict[tuple[int, int], list[_Repair]] = defaultdict(list)
    stoppage_of = dict(line.task_stoppages)
    done_at_station = np.zeros((line.length, work.shape[1]))
    for task, station in enumerate(line.stations):
        item_ends = work[task].cumsum()
        for kind, stoppage in enumerate((line.workplace_stoppage, stoppage_of.get(task))):
            if stoppage is None:
                continue
            rng = streams(task, "repairs", kind)
            worked = rng.exponential(stoppage.mtbf)
            while worked < item_ends[-1]:
                item = int(np.searchsorted(item_ends, worked))
                item_start = item_ends[item] - work[task, item]
                after_work = float(done_at_station[station, item] + worked - item_start)
                repairs[item, station].append(_Repair(after_work, rng.exponential(stoppage.mttr)))
                worked += rng.exponential(stoppage.mtbf)
        done_at_station[station] += work[task]
    return repairs


def _spans(repairs: list[_Repair]) -> list[Span]:
    """When the first few repairs of a visit begin and end, counted from the visit's start."""
    spans = []
    lost = 0.0
    for after_work, length in sorted(repairs):
        spans.append((after_work + lost, after_work + lost + length))
        lost += length
    return spans[:_MOST_REPAIRS_SHOWN]


def _run(line: Line, streams: _Streams, warmup: int, items: int) -> Reel:
    variants = np.zeros((items, 1), np.uint8)
    Sampler(line, streams()).launches(0, variants)
    work = _work(line, variants.reshape(-1), streams)
    repairs = _repairs(line, work, streams)
    times = np.zeros((line.length, items))
    np.add.at(times, list(line.stations), work)
    for (item, station), met in repairs.items():
        times[station, item] += sum(repair.length for repair in met)
    run = reel(times.T.tolist(), line.buffers, line.workplaces, warmup)
    return run._replace(
        repairs={visit: _spans(met) for visit, met in repairs.items()}, variants=variants[:, 0].tolist()
    )


def _items_to_show(line: Line) -> int:
    """Enough for a few stoppages, if that is not very many."""
    stops_per_item = sum(equipment.stops_per_item for equipment in line.equipment)
    wanted = _USUAL_ITEMS
    if stops_per_item:
        wanted = max(wanted, math.ceil(_STOPPAGES_TO_SHOW / stops_per_item))
    return max(_FEWEST_ITEMS, min(wanted, _MOST_ITEMS, _MOST_VISITS // line.length))


def animate(design: Design) -> tuple[Reel, Reel]:
    """Run a design's baseline and its kept line side by side, event by event."""
    times = design.request.times_of(design.instance)
    baseline = times.on(design.baseline.layout)
    kept = times.on(design.kept.layout)
    streams = functools.partial(design.request.stream, design.instance, "film")
    room = max(sum(line.workplaces) + sum(line.buffers) for line in (baseline, kept))
    warmup = min(_MOST_WARMUP, 20 + 5 * room)
    items = warmup + _items_to_show(kept) + room
    return _run(baseline, streams, warmup, items), _run(kept, streams, warmup, items)
