import numpy as np
import pytest
from scipy import stats

import engine
from engine.model import distributions
from engine.simulation.line import Line, Product
from engine.simulation.run_length import RunLength
from engine.study.experiment import judge
from engine.study.settings import Settings

SETTINGS = Settings(replications=30)
LENGTH = RunLength(items=40, warmup=10)


def line(means, stations, distribution="normal"):
    product = Product(means, tuple(0.1 * mean for mean in means))
    return Line(product, distributions.named(distribution), stations, buffers=(0, 0), workplaces=(1, 1, 1))


def test_identical_lines_fool_the_published_test_but_are_never_confirmed():
    lines = dict.fromkeys(SETTINGS.betas, line((1, 1, 1), (0, 1, 2)))
    verdicts = [judge(lines, SETTINGS, LENGTH, (n,))[1] for n in range(400)]
    assert all(v.same_line and v.gain_percent == 0 and v.paired_p == 1 for v in verdicts)
    assert stats.binomtest(sum(v.published_bowl for v in verdicts), 400, 0.025, "greater").pvalue < 0.001


def test_equally_fast_lines_keep_the_confirmed_tests_nominal_error_rate():
    """The bowls hold the same tasks with their random numbers swapped, so they differ only by chance."""
    level = line((1.0, 1.0, 1.0 + 1e-13), (0, 1, 2), "lognormal")
    lines = dict.fromkeys(SETTINGS.betas, line(level.average.means, (1, 2, 0), "lognormal")) | {1.0: level}
    verdicts = [judge(lines, SETTINGS, LENGTH, (n,))[1] for n in range(800)]
    assert not any(v.same_line for v in verdicts)
    assert stats.kstest([v.paired_p for v in verdicts], "uniform").pvalue > 0.01
    assert stats.binomtest(sum(v.gain_low > 0 for v in verdicts), 800, 0.025).pvalue > 0.01


def test_stored_verdicts_follow_from_the_stored_responses(studied_once):
    store = engine.Store(studied_once)
    results, simulations = store.results(), store.query("FROM simulations")
    responses = simulations.set_index(["case_id", "experiment", "stage", "parameter"])["responses"].to_dict()
    for row in results.itertuples():
        screened = {beta: responses[row.case_id, row.experiment, "screen", beta] for beta in SETTINGS.betas}
        best = min(SETTINGS.betas[1:], key=lambda beta: screened[beta].mean())
        test = stats.ttest_ind(screened[1], screened[best])
        assert (row.best_parameter, row.published_bowl) == (best, test.statistic > 0 and test.pvalue < 0.05)
        level, bowl = (responses[row.case_id, row.experiment, "confirm", beta] for beta in (1, best))
        assert row.gain_percent == pytest.approx(100 * (level.mean() / bowl.mean() - 1), abs=1e-8)
        assert not np.isin(level, screened[1]).any()
    for _, rows in results.groupby("experiment"):
        adjusted = stats.false_discovery_control(rows["paired_p"])
        assert rows["adjusted_p"].to_numpy() == pytest.approx(adjusted)
        assert (rows["confirmed"] == ((adjusted <= 0.05) & (rows["gain_percent"] > 0))).all()
    assert 0 < results["confirmed"].sum() < len(results)
