import math
import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import table
from oracles import event_loop
from scipy import stats

import engine
from engine.model import Layout, distributions
from engine.simulation import estimates, feeds, replications
from engine.simulation.line import Line, TaskTimes
from engine.simulation.streams import stream
from engine.study.closeup import welch


def random_line(seed):
    rng = random.Random(seed)
    length = rng.randint(1, 6)
    means = tuple(rng.choice([0.5, 1, 1, 2]) for _ in range(length))
    buffers = tuple(rng.choice([0, 0, 1, 3]) for _ in range(length - 1))
    sds = [rng.choice([0, 0.2, 1]) * mean for mean in means]
    return replace(Line.of_stations(means, sds, distributions.NORMAL), buffers=buffers)


@pytest.mark.parametrize("seed", range(40))
def test_the_recursion_equals_the_papers_event_loop(seed):
    line = random_line(seed)
    times, left = replications.trace(line, stream(seed), 2, 60)
    for lane in range(2):
        assert np.array_equal(left[:, :, lane], event_loop(times[:, :, lane], line.buffers)[0])


@pytest.mark.parametrize("warmup", [0, 7])
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("feed", [feeds._BlockFeed, feeds._PlainNormalFeed])
def test_responses_and_shares_equal_the_event_loops_across_blocks(feed, seed, warmup, monkeypatch):
    monkeypatch.setattr(feeds, "_TIMES_IN_A_BLOCK", 50)
    monkeypatch.setattr(feeds, "_TIMES_IN_A_CALL", 50)
    monkeypatch.setattr(replications, "feed_for", feed)
    line = random_line(seed)
    times, _ = replications.trace(line, stream(seed), 3, 40)
    left, blocked = (
        np.stack(part, axis=2)
        for part in zip(*(event_loop(times[:, :, r], line.buffers) for r in range(3)), strict=True)
    )
    span = left[-1] - (left[warmup - 1] if warmup else 0)
    found = replications.replicate(line, stream(seed), 3, 40, warmup)
    assert found.responses == pytest.approx(span[-1])
    assert [s.busy for s in found.stations] == pytest.approx(
        times[warmup:].sum(axis=(0, 2)) / span.sum(axis=1)
    )
    assert [s.blocked for s in found.stations] == pytest.approx(
        blocked[warmup:].sum(axis=(0, 2)) / span.sum(axis=1)
    )
    assert [sum(s) for s in found.stations] == pytest.approx([1] * line.length)


@pytest.mark.parametrize("count", [2, 9, 300, 321, 700])
def test_both_feeds_give_the_same_digits(count, monkeypatch):
    lines = [random_line(seed) for seed in range(8)]

    def results():
        runs = [replications.replicate(line, stream(count), count, 60, 13) for line in lines]
        return [(run.responses.tolist(), run.to_dict()) for run in runs]

    item_by_item = results()
    monkeypatch.setattr(replications, "feed_for", feeds._BlockFeed)
    assert results() == item_by_item


def test_a_long_run_returns_to_python_often_so_that_ctrl_c_is_heeded(monkeypatch):
    items_in_calls = []

    def interrupted(*arguments):
        first, until = arguments[6:8]
        items_in_calls.append(until - first)
        if len(items_in_calls) == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(feeds, "_advance_on_normal_times", interrupted)
    with pytest.raises(KeyboardInterrupt):
        engine.simulate([1] * 6, items=2_000_000, warmup=50)
    assert max(items_in_calls) < 10_000


def test_intervals_cover_the_exact_throughput_of_two_exponential_stations():
    intervals = [
        engine.simulate(
            [1, 1], distribution="exponential", buffers=[2], replications=30, seed=seed
        ).throughput_ci
        for seed in range(400)
    ]
    covered = sum(low <= 4 / 5 <= high for low, high in intervals)
    assert stats.binomtest(covered, 400, 0.95).pvalue > 0.01


def test_two_normal_stations_match_the_expected_maximum():
    """Over many seeds, the errors in units of their own standard error must be standard normal."""
    runs = [engine.simulate([1, 1], cv=0.2, seed=seed) for seed in range(500)]
    exact = 1 / (1 + 0.2 / math.sqrt(math.pi))
    errors = [1.968 * (run.throughput - exact) / (run.throughput_ci[1] - run.throughput) for run in runs]
    assert stats.kstest(errors, "norm").pvalue > 0.01


@pytest.mark.parametrize(
    ("distribution", "means", "cv", "expected"),
    [
        ("normal", (3, 4), 0.1, stats.norm(7, 0.5)),
        ("exponential", (2, 2, 2), 0.1, stats.gamma(3, scale=2)),
        ("gamma", (2, 2), 0.5, stats.gamma(8, scale=0.5)),
        ("gamma", (2,), 2.0, stats.gamma(0.25, scale=8)),
        ("lognormal", (2,), 0.75, stats.lognorm(math.sqrt(math.log(1.5625)), scale=2 / 1.25)),
    ],
)
def test_a_stations_time_is_the_sum_of_its_tasks(distribution, means, cv, expected):
    instance = table("task,time,predecessors\n" + "".join(f"t{n},{mean},\n" for n, mean in enumerate(means)))
    line = TaskTimes(instance, cv, distributions.named(distribution)).on(Layout((0,) * len(means), (0,), ()))
    assert stats.kstest(replications.trace(line, stream(0), 100, 500)[0].ravel(), expected.cdf).pvalue > 0.01


@pytest.mark.parametrize("distribution", ["normal", "lognormal", "gamma"])
def test_common_random_numbers_stay_in_step_when_variability_changes(distribution):
    first, second = (
        engine.simulate([1, 1, 1], cv=cv, distribution=distribution).responses for cv in (0.3, 0.28)
    )
    assert np.corrcoef(first, second)[0, 1] > 0.97


def test_a_tasks_own_variability_overrides_the_overall_one():
    instance = table("task,time,predecessors,sd,cv\na,10,,3,\nb,10,,,0.4\nc,10,,,\nd,10,,,\n")
    line = TaskTimes(instance, 0.1, distributions.NORMAL).on(
        Layout((0, 0, 1, 2), (0, 0, 0), (0, 0)), theta=0.5
    )
    assert line.times == ((20, 10, 10), (5, 0.5, 1))


def test_noticeable_clipping_is_reported():
    assert engine.simulate([1, 1], cv=0.3).warning is None
    assert "2.3%" in engine.simulate([1, 1], cv=0.5).warning


def test_fixed_times_give_the_bottlenecks_rate():
    found = engine.simulate([1, 2, 1], cv=0)
    assert (found.throughput, *found.throughput_ci) == pytest.approx((0.5,) * 3)
    assert np.array(found.stations) == pytest.approx(np.array([(0.5, 0.5, 0), (1, 0, 0), (0.5, 0, 0.5)]))


def test_statistics_agree_with_scipy():
    first, second = np.random.default_rng(0).normal([[100], [99.8]], 1, (2, 50))
    gain, p = estimates.paired_gain(first, second)
    paired = stats.ttest_rel(first, second)
    assert (p, gain.value) == pytest.approx((paired.pvalue, 100 * (first.mean() / second.mean() - 1)))
    assert gain[1:] == pytest.approx(100 * np.array(paired.confidence_interval()) / second.mean())
    assert estimates.independent_p(first, second) == pytest.approx(stats.ttest_ind(first, second).pvalue)
    assert estimates.share(7, 20)[1:] == pytest.approx(stats.binomtest(7, 20).proportion_ci(method="wilson"))


def test_welchs_average_narrows_at_the_start():
    assert welch(np.array([1.0, 2, 6, 3, 8, 1]), 2).tolist() == [1, 3, 4, 4]
