"""A short run of two lines, on which every task of every item takes its turn at the same random numbers."""

import math
from collections import defaultdict

import numpy as np

from engine.designing.result import Answer
from engine.model import Layout
from engine.simulation.flow.events import Reel, Span, reel
from engine.simulation.line import Line
from engine.simulation.streams import stream
from engine.simulation.times import distributions
from engine.simulation.times.bits import words_of
from engine.simulation.times.draws import Draws
from engine.simulation.times.sampling import Sampler

_ITEMS, _MOST_ITEMS, _MOST_VISITS = 80, 400, 4_000
_STOPPAGES_TO_SHOW = 4
_MOST_WARMUP = 300
_MOST_REPAIRS_SHOWN = 5


def _work(line: Line, variants: np.ndarray, scenario: tuple[object, ...]) -> np.ndarray:
    """By [task, item]."""
    work = np.zeros((len(line.stations), len(variants)))
    means, sds = line.task_arrays()
    for task, out in enumerate(work):
        rng, spare = stream(*scenario, task).spawn(2)
        distributions.BY_NAME[line.distribution.name](
            means[task], sds[task], variants, Draws(rng), words_of(spare), out
        )
    return work


def _repairs(line: Line, work: np.ndarray, scenario: tuple[object, ...]) -> dict[tuple[int, int], list[Span]]:
    """By item and station: after how much work each comes, and its length.

    Failures have no memory, so a workplace's may be drawn by task too. They are then the same on any line.
    """
    found: dict[tuple[int, int], list[Span]] = defaultdict(list)
    done = np.zeros((line.length, work.shape[1]))
    for task, s in enumerate(line.stations):
        ends = work[task].cumsum()
        for kind, stoppage in enumerate((line.workplace_stoppage, dict(line.task_stoppages).get(task))):
            rng, worked = stream(*scenario, task, "repairs", kind), 0.0
            while stoppage and (worked := worked + rng.exponential(stoppage.mtbf)) < ends[-1]:
                item = int(np.searchsorted(ends, worked))
                into = done[s, item] + worked - (ends[item] - work[task, item])
                found[item, s].append((float(into), rng.exponential(stoppage.mttr)))
        done[s] += work[task]
    return found


def _on_the_clock(repairs: list[Span]) -> list[Span]:
    spans, lost = [], 0.0
    for worked, length in sorted(repairs):
        spans.append((worked + lost, worked + lost + length))
        lost += length
    return spans[:_MOST_REPAIRS_SHOWN]


def _reel(answer: Answer, layout: Layout, warmup: int, items: int) -> Reel:
    instance, request = answer.instance, answer.request
    line = request.times_of(instance).on(layout)
    scenario = (request.seed, instance.fingerprint, "design", "film")
    variants = np.zeros((items, 1), np.uint8)
    Sampler(line, stream(*scenario)).launches(0, variants)
    work = _work(line, variants.reshape(-1), scenario)
    repairs, times = _repairs(line, work, scenario), np.zeros((line.length, items))
    np.add.at(times, list(line.stations), work)
    for (item, s), met in repairs.items():
        times[s, item] += sum(length for _, length in met)
    shown = {key: _on_the_clock(met) for key, met in repairs.items()}
    found = reel(times.T.tolist(), line.buffers, line.workplaces, warmup)
    return found._replace(repairs=shown, variants=variants[:, 0].tolist())


def film(answer: Answer) -> tuple[Reel, Reel]:
    """Today's line or else the balanced one, and the line that is kept. Long enough for a few stoppages, if
    that is not very long."""
    layouts = (answer.baseline.layout, answer.kept.layout)
    line = answer.request.times_of(answer.instance).on(layouts[1])
    rate = sum(equipment.stops_per_item for equipment in line.equipment)
    wanted = max(_ITEMS, math.ceil(_STOPPAGES_TO_SHOW / rate)) if rate else _ITEMS
    shown = max(_ITEMS // 4, min(wanted, _MOST_ITEMS, _MOST_VISITS // line.length))
    room = max(sum(layout.workplaces) + sum(layout.buffers) for layout in layouts)
    warmup = min(_MOST_WARMUP, 20 + 5 * room)
    first, second = (_reel(answer, layout, warmup, warmup + shown + room) for layout in layouts)
    return first, second
