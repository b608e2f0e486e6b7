"""Variants, stoppages and parallel workplaces, against exact values and an event loop."""

import csv
import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import EXAMPLES, bowline, bowline_json, table
from oracles import workplace_loop
from scipy import stats

import engine
from engine import BowlineError
from engine.model import Stoppage, distributions
from engine.model.sequence import LEVEL, Given, Random, level_order
from engine.simulation import replications
from engine.simulation.flow.state import Flow
from engine.simulation.line import Line, Product
from engine.simulation.streams import stream
from engine.simulation.times.sampling import Block, Sampler

TWO = "task,time A (75%),time B (25%),predecessors,station\na,1,3,,1\nb,2,1,a,2\n"


def random_line(seed):
    rng = random.Random(seed)
    length, count = rng.randint(1, 5), rng.choice([1, 1, 2, 3])
    at = (*range(length), *(rng.randrange(length) for _ in range(3)))
    means = [tuple(rng.uniform(0.2, 2) for _ in at) for _ in range(count)]
    products = [Product(each, tuple(0.2 * mean for mean in each), 1 / count) for each in means]
    workplaces = tuple(rng.choice([1, 1, 2, 4]) for _ in range(length))
    buffers = tuple(rng.choice([0, 0, 1, 3]) for _ in range(length - 1))
    distribution = rng.choice(["normal", "lognormal", "gamma", "exponential"])
    sequence = rng.choice([Random(), Given(tuple(range(count)))])
    stoppages = rng.choice([(), tuple(rng.choice([None, Stoppage(9, 3)]) for _ in at)])
    return Line(
        average=Product(tuple(np.mean(means, axis=0)), products[0].sds),
        distribution=distributions.named(distribution),
        stations=at,
        buffers=buffers,
        workplaces=workplaces,
        sequence=sequence if count > 1 else LEVEL,
        variants=tuple(products) if count > 1 else (),
        task_stoppages=tuple((task, stoppage) for task, stoppage in enumerate(stoppages) if stoppage),
        workplace_stoppage=rng.choice([None, Stoppage(20, 4)]),
    )


@pytest.mark.parametrize("seed", range(80))
def test_every_combination_equals_an_event_loop_item_for_item(seed):
    line, items = random_line(seed), 80
    times, launched = Block(line, 2 * items, 2).draw(Sampler(line, stream(seed)), 0, 2 * items)
    flow = Flow(line.buffers, line.workplaces, 2, items)
    for part in (slice(0, 30), slice(30, items)):
        flow.advance(times[:, part].copy(), launched[part])
    for lane in range(2):

        def time_of(variant, n, s, lane=lane):
            return times[min(variant, len(times) - 1), n, s, lane]

        expected, _ = workplace_loop(time_of, launched[:, lane], line.workplaces, line.buffers, items)
        assert flow.departures[: len(expected), :, lane] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_output_and_work_in_progress_equal_those_of_a_loop_with_its_own_draws(seed):
    line, rng = random_line(seed), np.random.default_rng(seed)

    def repairs(work, stoppage):
        return rng.exponential(stoppage.mttr, rng.poisson(work / stoppage.mtbf)).sum() if stoppage else 0.0

    def time_of(variant, n, s):
        means = line.products[variant].means
        tasks = [task for task, at in enumerate(line.stations) if at == s]
        work = [
            rng.gamma(25, means[t] / 25)
            if line.distribution.name != "exponential"
            else rng.exponential(means[t])
            for t in tasks
        ]
        own = sum(
            repairs(each, dict(line.task_stoppages).get(t)) for t, each in zip(tasks, work, strict=True)
        )
        return sum(work) + own + repairs(sum(work), line.workplace_stoppage)

    launches = (
        np.resize(line.sequence.variants, 7000)
        if isinstance(line.sequence, Given)
        else rng.integers(len(line.products), size=7000)
    )
    left, wip = workplace_loop(time_of, launches, line.workplaces, line.buffers, 6000)
    found = replications.replicate(line, stream(seed), 64, 6000, 0)
    assert abs(left[-1, -1] - found.responses.mean()) < 4 * found.responses.std() + 0.005 * left[-1, -1]
    assert found.wip == pytest.approx(wip, rel=0.04)
    assert [
        sum(shares) + down for shares, down in zip(found.stations, found.down, strict=True)
    ] == pytest.approx([1] * line.length)


def test_the_exact_lines_are_met_at_the_default_length(shared):
    for row in csv.DictReader((shared / "reference" / "real_lines.csv").read_text("utf-8").splitlines()):
        lists = {key: list(map(int, row[key].split())) for key in ("means", "parallel", "buffers")}
        found = engine.simulate(
            **lists, mtbf=row["mtbf"] or None, mttr=row["mttr"] or None, distribution="exponential"
        )
        assert (found.throughput, found.wip) == pytest.approx(
            (float(row["throughput"]), float(row["wip"])), rel=0.005
        )


def test_stoppages_too_rare_for_the_run_are_pointed_out():
    assert "so rare" in engine.simulate([1, 1], mtbf=1e5, mttr=1e4, items=200).warning
    assert engine.simulate([1, 1], mtbf=50, mttr=5, items=200).warning is None


def test_one_station_has_exact_figures():
    found = engine.simulate([2], parallel=[3], mtbf="1.5min", mttr=10, unit="s")
    assert (found.throughput, found.wip, found.lead_time) == pytest.approx((1.35, 3, 2 / 0.9), rel=0.005)
    assert (*found.stations[0], *found.down) == pytest.approx((0.9, 0, 0, 0.1))


@pytest.mark.parametrize(
    "whose", [{"workplace_stoppage": Stoppage(2, 5)}, {"task_stoppages": ((0, Stoppage(2, 5)),)}]
)
def test_repairs_are_a_poisson_sum_of_exponentials(whose):
    line = replace(Line.of_stations([3.0], [0.0], distributions.NORMAL), **whose)
    lost = replications.trace(line, stream(1), 50, 1000)[0].ravel() - 3
    assert stats.binomtest(int((lost == 0).sum()), len(lost), np.exp(-1.5)).pvalue > 0.01
    weights = stats.poisson.pmf(range(1, 30), 1.5) / (1 - np.exp(-1.5))
    mixture = lambda x: sum(w * stats.gamma.cdf(x, n, scale=5) for n, w in enumerate(weights, 1))  # noqa: E731
    assert stats.kstest(lost[lost > 0], mixture).pvalue > 0.01


@pytest.mark.parametrize(
    ("sequence", "shown"),
    [(None, ["A", "A", "B", "A"]), ("A,B", ["A", "B"]), (["b"], ["B"]), ("random", "random")],
)
def test_fixed_times_follow_the_sequence(sequence, shown):
    """With no buffer, a step takes the longer of an item at station 1 and the one before it at station 2."""
    first, second = {"A": 1, "B": 3}, {"A": 2, "B": 1}
    if shown == "random":
        cycle = sum(
            p * q * max(first[a], second[b])
            for a, p in (("A", 0.75), ("B", 0.25))
            for b, q in (("A", 0.75), ("B", 0.25))
        )
    else:
        cycle = np.mean([max(first[now], second[shown[n - 1]]) for n, now in enumerate(shown)])
    found = engine.simulate(table(TWO), cv=0, sequence=sequence)
    assert found.throughput == pytest.approx(1 / cycle, rel=0.004 if shown == "random" else 1e-9)
    assert found.to_dict()["sequence"] == shown


@pytest.mark.parametrize(
    ("shares", "counts"),
    [
        ((0.5, 0.5), (1, 1)),
        ((0.5, 0.25, 0.25), (2, 1, 1)),
        ((0.6, 0.2, 0.2), (3, 1, 1)),
        ((0.3333, 0.6667), (1, 2)),
        ((1, 0), (1, 0)),
        ((0.999, 0.001), (99, 1)),
    ],
)
def test_the_level_sequence_is_short_and_even(shares, counts):
    sequence = level_order(shares).variants
    assert tuple(map(sequence.count, range(len(shares)))) == counts
    for v in np.flatnonzero(counts):
        gaps = np.diff(np.flatnonzero(np.array(sequence * 2) == v))
        assert gaps.max() - gaps.min() <= (len(sequence) % counts[v] > 0)


def test_the_command_simulates_todays_line_and_says_what_it_rounded():
    found = bowline_json("simulate", EXAMPLES / "polo-shirt.csv")
    assert [s["operators"] for s in found["stations"]][3:6] == [1, 2, 1] and found["stations"][9]["down"] > 0
    assert found["lead_time"] == pytest.approx(found["wip"] / found["throughput"])
    said = bowline("simulate", EXAMPLES / "coffee-machines.csv", "--mix", "Basic=1001,Grinder=497,Barista=13")
    assert "The mix was rounded" in said.stderr and "Load: Barista" in said.stdout


@pytest.mark.parametrize(
    ("line", "asked", "message"),
    [
        ([1, 1], {"parallel": [2]}, "parallel needs 2 numbers"),
        ([1, 1], {"parallel": [1, 21]}, "from 1 to 20"),
        ([1, 1], {"mtbf": 5}, "both mtbf"),
        ([1, 1], {"mtbf": "soon", "mttr": 1}, "such as 300, 10min or 4h"),
        ([1, 1], {"mtbf": 1e-6, "mttr": 1}, "more than 1,000 times an item"),
        ([1, 1], {"sequence": "level"}, "needs product variants"),
        (TWO, {"sequence": "A,C"}, "'C' is none of them"),
        (TWO, {"sequence": ["A"] * 101}, "from 1 to 100 items"),
        ("task,time,predecessors\na,1,\n", {}, "no station column"),
        (
            "task,time V,time W,predecessors,station\na,1,1,,1\nb,1,1,,2\n",
            {"parallel": [2, 1]},
            "mixed workers cannot",
        ),
    ],
)
def test_what_cannot_be_simulated_gets_a_message(line, asked, message):
    with pytest.raises(BowlineError, match=message):
        engine.simulate(table(line) if isinstance(line, str) else line, **asked)
