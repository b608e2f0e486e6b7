"""What dragging, pinning and the animation rest on."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from helpers import EXAMPLES, seeds, table
from oracles import every_line, random_instance, with_rules

import engine
from engine.balancing.grouping import groups_of
from engine.designing.animation import animate
from engine.designing.by_hand import obstacles, redesigned, with_pins
from engine.model import Layout
from engine.simulation.flow.events import visits
from engine.simulation.flow.state import Flow


@pytest.mark.parametrize("seed", range(30))
def test_a_station_is_closed_to_a_task_exactly_where_no_valid_line_results(seed):
    rng, lines = random.Random(seed), []
    while not lines:
        instance = with_rules(rng, random_instance(rng, 6, workers=3 * (seed % 2), stations=3))
        lines = [(workers, tuple(row)) for workers, at, _ in every_line(instance, 3) for row in at.tolist()]
    workers, at = rng.choice(lines)
    group_of = groups_of(instance).of
    for group, row in enumerate(obstacles(instance, Layout.unbuffered(at, workers))):
        moved = [(workers, tuple(np.where(group_of == group, s, at).tolist())) for s in range(3)]
        assert [broken is None for broken in row] == [line in lines for line in moved]


def test_a_redesign_keeps_the_pins_and_is_the_best_line_round_them():
    text = "task,time,predecessors,station\na,6,,1\nb,6,,1\nc,4,,1\nd,4,,1\ne,2,,2\n"
    line = engine.design(table(text), cv=0.02)
    today = line.designer.with_line(line.result.instance.today)
    assert redesigned(with_pins(today, {0, 1})).stations == (0, 0, 1, 1, 1)
    assert redesigned(with_pins(today, {0, 1, 2})).stations == (0, 0, 0, 1, 1)


@pytest.mark.parametrize("seed", range(20))
def test_the_animations_events_are_those_of_the_recursion(seed):
    rng = np.random.default_rng(seed)
    buffers, times = (
        tuple(rng.integers(0, 3, 4).tolist()),
        rng.exponential(1, (60, 5)) * (rng.random((60, 5)) < 0.9),
    )
    flow = Flow(buffers, (1,) * 5, 1, 60)
    flow.advance(times[None, :, :, None].copy(), np.zeros((60, 1), np.uint8))
    left = np.zeros((60, 5))
    for visit in visits(lambda item, s: times[item, s], 60, buffers, (1,) * 5):
        left[visit.item, visit.station] = visit.left
    assert left == pytest.approx(flow.departures[:, :, 0])


def test_with_parallel_workplaces_they_give_the_simulators_throughput():
    means, buffers, workplaces = (1, 2.8, 1.9), (1, 0), (1, 3, 2)
    times = np.random.default_rng(0).exponential(means, (30_000, 3)).tolist()
    found = visits(lambda item, s: times[item][s], len(times), buffers, workplaces)
    exact = engine.simulate(
        means, distribution="exponential", buffers=buffers, parallel=workplaces
    ).throughput
    assert len(times) / max(visit.left for visit in found) == pytest.approx(exact, rel=0.015)


@pytest.mark.parametrize("name", seeds(["coffee-machines", "polo-shirt"], ["polo-shirt"]))
def test_an_item_takes_the_same_work_and_repairs_on_both_lines_of_an_animation(name):
    line = engine.design(engine.read(EXAMPLES / f"{name}.csv"), mtbf="1h", mttr="2min", time_limit=1)
    found = line.result
    same_order = line.designer.with_line(replace(found.kept.layout, sequence=found.baseline.layout.sequence))
    totals = []
    for reel in animate(same_order):
        totals.append(Counter())
        for visit in reel.visits:
            totals[-1][visit.item] += visit.finished - visit.started
        assert reel.repairs and reel.end > 0
    assert found.moves and totals[0] == pytest.approx(totals[1])
