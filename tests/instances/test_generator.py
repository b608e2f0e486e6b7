from collections import Counter

import numpy as np
import pytest

import engine
from engine.instances.generator import generate
from engine.study.generated_sets import InstanceSeries

PLAIN = {"tasks": 20, "structure": "MIXED", "order_strength": 0.5, "time_distribution": "bimodal"}


def adjacency(instance):
    direct = np.zeros((len(instance.tasks),) * 2, int)
    direct[tuple(np.array(instance.precedence).T)] = 1
    return direct


@pytest.mark.parametrize("tasks", [20, 60])
@pytest.mark.parametrize("strength", [0.28, 0.5, 0.8])
@pytest.mark.parametrize("structure", ["BN", "CH", "MIXED"])
def test_graphs_have_the_stated_size_strength_and_structure(structure, strength, tasks):
    for number in range(10):
        entry = generate(
            7, number, **PLAIN | {"tasks": tasks, "structure": structure, "order_strength": strength}
        )
        direct = adjacency(entry.instance)
        reach = np.linalg.matrix_power(direct + np.eye(tasks), tasks) > 0
        measured = (reach.sum() - tasks) / (tasks * (tasks - 1) / 2)
        assert entry.generated and len(direct) == tasks
        assert entry.classes.order_strength == pytest.approx(measured) and abs(measured - strength) <= 0.02
        assert not (direct & (direct @ (reach & ~np.eye(tasks, dtype=bool)) > 0)).any(), "a redundant arc"
        into, out = direct.sum(axis=0), direct.sum(axis=1)
        if structure == "BN":
            assert (((out == 1) @ direct >= 3) & (direct @ (into == 1) >= 3)).any()
        if structure == "CH":
            thin = (into <= 1) & (out <= 1)
            assert (thin & ((direct + direct.T) @ thin > 0)).mean() >= 0.4


@pytest.mark.parametrize(
    ("name", "mean", "sd"),
    [("peak at the bottom", 144, 76), ("bimodal", 234, 154), ("peak in the middle", 499, 119)],
)
def test_times_have_the_moments_of_ottos_files(name, mean, sd):
    times = np.ravel(
        [generate(1, n, **PLAIN | {"time_distribution": name}).instance.times for n in range(400)]
    )
    assert (times.mean(), times.std()) == pytest.approx((mean, sd), rel=0.04)
    assert times.min() >= 20 and times.max() <= 1000
    low, valley, high = (((times > t - 30) & (times < t + 30)).sum() for t in (130, 370, 480))
    assert (low > 2 * valley < high) == (name == "bimodal")


@pytest.mark.parametrize(("variance", "reach", "impossible"), [("low", 1, 0.1), ("high", 2, 0.2)])
def test_worker_times_spread_as_stated(variance, reach, impossible):
    times = np.concatenate(
        [
            generate(1, n, **PLAIN, workers=5, worker_variance=variance, impossible=impossible).instance.times
            for n in range(100)
        ]
    )
    ratios = (times[:, 1:] / times[:, :1])[np.isfinite(times[:, 1:])]
    assert ratios.max() == reach and ratios.mean() == pytest.approx(reach / 2, rel=0.04)
    assert np.isinf(times).mean() == pytest.approx(impossible, abs=0.01)


def test_a_seed_fixes_the_instances():
    assert InstanceSeries(30).entries(1) == InstanceSeries(30).entries(1)
    assert not {e.instance.fingerprint for e in InstanceSeries(30).entries(1)} & {
        e.instance.fingerprint for e in InstanceSeries(30).entries(2)
    }


@pytest.mark.parametrize("tasks", [10, 12, 14, 15, 16, 19])
def test_short_series_cover_every_class(tasks):
    assert (
        len(
            {
                (e.classes.graph_structure, e.classes.time_distribution)
                for e in InstanceSeries(63, tasks).entries(3)
            }
        )
        == 9
    )


def test_the_builtin_set_has_the_papers_size_and_design(studied_once):
    found = engine.Store(studied_once).query("FROM instance_details WHERE set_name = 'builtin'")
    identical, mixed = found[found.problem == "salbp"], found[found.problem == "alwabp"]
    assert found["generated"].all()
    assert Counter(identical.graph_structure) == {"BN": 98, "CH": 99, "MIXED": 149}
    assert Counter(identical.time_distribution) == {"bimodal": 174, "peak at the bottom": 172}
    assert identical.stations_upper_bound.between(3, 7).all()
    assert Counter(mixed.worker_variance) == {"low": 80, "high": 80}
