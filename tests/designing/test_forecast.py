"""Forecasts from stopwatch readings, and the digits shown without them."""

import re
import statistics
from dataclasses import replace

import numpy as np
import pytest
from helpers import answer_to, designed, sentences_on, table
from oracles import with_columns
from scipy import stats
from small_lines import responses

import engine
from engine.designing.designer import Designer
from engine.designing.questions import forecast
from engine.designing.result import BALANCED, RECOMMENDED, TODAY
from engine.designing.sample import Sample
from engine.model import Instance, Layout, Readings, Task
from engine.reporting.design import answer


def timed(readings, **more):
    studies = tuple(Readings(tuple(values)) for values in readings)
    tasks = (Task(f"t{n}", (each.time,), sd=each.deviation, readings=each) for n, each in enumerate(studies))
    return Instance("study", tuple(tasks), unit="s", **more)


def made_up_study(seed, like):
    """Whether the intervals hold the true throughput and gain, for a line balanced on the readings."""
    rng = np.random.default_rng(seed)
    means = rng.uniform(10, 40, 12)
    sds = means * rng.uniform(0.08, 0.2, 12)
    today = Layout.unbuffered([0, 1, 2, 3] * 3, [0] * 4)
    study = timed(rng.normal(means, sds, (8, 12)).T.tolist(), today=today)
    best = engine.balance(study, stations=4).layout
    trial = Sample(study, like.request, [best, today], "report")
    lines = {
        name: trial.measured(line, best)
        for name, line in ((TODAY, today), (BALANCED, best), (RECOMMENDED, best))
    }
    designer = Designer(replace(like, instance=study, lines=lines, answers={}), sample=trial)
    found = forecast.QUESTION.answer_in(designer.first_answer())
    truth = with_columns(study, times=[(mean,) for mean in means], sd=sds)
    now, then = (1200 / responses(truth, 0, line, 32).mean() for line in (today, best))
    return found.throughput[0] <= then <= found.throughput[1], found.gain[0] <= 100 * (
        then / now - 1
    ) <= found.gain[1]


@pytest.mark.soak
def test_the_intervals_hold_the_truth_in_made_up_studies():
    """A true 95% would give fewer than 51 of 60 less than once in a thousand times."""
    like = designed(timed([[9, 11], [9, 11]]), stations=2, time_limit=0.2)
    held = np.array([made_up_study(seed, like) for seed in range(60)]).sum(axis=0)
    assert held.min() >= 51


def test_one_task_gets_students_interval():
    values = [31.0, 29.5, 33.0, 30.5, 28.0, 32.5]
    mean, error = statistics.fmean(values), stats.sem(values)
    found = engine.design(timed([values]), stations=1, cycle_time=mean + error).to_dict()
    longest, shortest = (1 / end for end in found["forecast_ci"])
    assert [shortest, longest] == pytest.approx(stats.t.interval(0.95, 5, mean, error), abs=0.4 * error)
    assert found["forecast_takt_chance"] == pytest.approx(stats.t.cdf(1, 5), abs=0.04)
    assert found["forecast_gain_ci"] == [0, 0]


def test_the_task_worth_timing_again_is_an_unsteady_one_at_the_bottleneck():
    readings = [[30, 30.2, 29.8, 30], [20, 26, 14, 20], [15, 22, 8, 15], [5]]
    found = engine.design(timed(readings, today=Layout.unbuffered([0, 0, 1, 1], [0, 0])), max_moves=0)
    assert found.to_dict()["time_again"][0] == {"task": "t1", "share": pytest.approx(1, abs=0.05)}
    assert "Most worth timing again: t1" in sentences_on("forecast", found)[-1]


def test_the_headline_leads_with_the_interval_and_more_readings_narrow_it():
    def design(repeats):
        readings = [[t - 3, t, t + 3] * repeats for t in (20, 21, 22, 23)]
        return engine.design(
            timed(readings, today=Layout.unbuffered([0, 0, 0, 1], [0, 0])), cycle_time=46, stations=2
        )

    line = design(30)
    few, many = answer_to(forecast, design(1)), answer_to(forecast, line)
    assert np.ptp(many.throughput) < np.ptp(few.throughput) / 5
    assert few.chance_of_takt < many.chance_of_takt == many.chance_of_gain == 1
    assert re.search(
        r"makes \d\d\.\d to \d\d\.\d items an hour, or \d{3} to \d{3} a shift: \S+% to \S+% more "
        r"than today with 1 task moved, and its chance of keeping the takt is over 99%\.",
        answer.headline(line.result),
    )


@pytest.mark.parametrize(
    ("time", "shown"),
    [
        ("7", "514 items an hour, or 4,110"),
        ("86", "41.9 items an hour, or 335"),
        ("86.13", "41.8 items an hour, or 334"),
    ],
)
def test_without_readings_times_are_exact_and_set_the_digits(time, shown):
    line = engine.design(table(f"task,time (s),predecessors\na,{time},\n"), stations=1, cv=0)
    found = line.result
    assert f"makes {shown} a shift." in answer.headline(found) and "true average" in answer.basis(found)
    assert (line.to_dict()["forecast_ci"], line.to_dict()["forecast_gain_ci"]) == (None, None)
