import pandas as pd
import pytest

from engine.reporting.study import sweep


def sentences_for(gains, error, lines=30):
    conditions = pd.DataFrame({"cv": [0.1, 0.2], "mean_gain": gains, "gain_error": error})
    conditions = conditions.assign(distribution="normal", buffer=0, instances=lines, confirmed=0)
    spread = {"lowest_gain_low": conditions.mean_gain - 0.2, "highest_gain_high": conditions.mean_gain + 0.2}
    return sweep.sentences(conditions.assign(**spread))


@pytest.mark.parametrize(
    ("gains", "error", "verdict"),
    [
        ([0.1, 0.3], 0.01, "The bowl pays in all 2 conditions."),
        ([-0.1, -0.3], 0.01, "The bowl loses in all 2 conditions."),
        ([0.1, -0.3], 0.01, "The bowl clearly pays in 1 of the 2 conditions, and loses in 1."),
        ([0.1, 0.3], 0.1, "The bowl clearly pays in 1 of the 2 conditions."),
        ([0.1, -0.3], 0.1, "The bowl clearly pays in none of the 2 conditions, and loses in 1."),
        ([0.1, 0.3], 1.0, "None of the 2 conditions shows a clear gain or loss."),
    ],
)
def test_the_bowl_is_said_to_pay_only_where_its_interval_is_above_zero(gains, error, verdict):
    first, *others = sentences_for(gains, error)
    assert first == verdict
    assert "pays" not in " ".join(others)


def test_a_single_line_has_its_own_interval():
    verdict, highest, _ = sentences_for([0.1, 0.3], float("nan"), lines=1)
    assert verdict == "The bowl clearly pays in 1 of the 2 conditions."
    assert "variability 0.2, no buffers: **+0.30%** (95% interval +0.10% to +0.50%)" in highest
