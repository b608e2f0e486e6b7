"""What to improve next, the buffer curve, and the textbook figures."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import EXAMPLES, answer_to, designed, seeds, sentences_on, table
from oracles import exponential_line
from small_lines import responses

import engine
from engine.designing.questions import buffer_curve, leverage


def shortened(instance, task):
    tasks = list(instance.task_records)
    old = tasks[task]
    tasks[task] = replace(
        old,
        times=tuple(0.9 * time for time in old.times),
        variant_times=tuple(0.9 * time for time in old.variant_times),
        sd=old.sd and 0.9 * old.sd,
    )
    return replace(instance, task_records=tuple(tasks))


@pytest.mark.parametrize(
    "name",
    seeds(
        ["office-chair", "bicycle-mixed-crew", "polo-shirt", "coffee-machines"],
        ["bicycle-mixed-crew", "coffee-machines"],
    ),
)
def test_the_ranking_of_tasks_is_that_of_direct_simulation(name):
    found = engine.design(engine.read(EXAMPLES / f"{name}.csv"), time_limit=2)
    instance, layout = found.result.instance, found.result.kept.layout
    took = responses(instance, 0.1, layout, 128).mean()
    direct = [
        100 * (took / responses(shortened(instance, task), 0.1, layout, 128).mean() - 1)
        for task in range(len(instance.tasks))
    ]
    assert answer_to(leverage, found).task_gains == pytest.approx(direct, abs=0.06 * max(direct))
    first = found.to_dict()["leverage"][0]
    assert direct[instance.tasks.index(first["task"])] >= 0.95 * max(direct)


def test_a_shorter_task_and_another_place_bring_what_the_markov_chain_says():
    text = "task,time,predecessors,station\na,1,,1\nb,1.3,a,2\nc,0.8,b,3\n"
    found = answer_to(leverage, engine.design(table(text), distribution="exponential", max_moves=0))
    means = np.array([1, 1.3, 0.8])

    def gain(means_then, buffers):
        return 100 * (exponential_line(means_then, buffers) / exponential_line(means, (0, 0)) - 1)

    assert found.task_gains == pytest.approx(
        [gain(means * (1 - row / 10), (0, 0)) for row in np.eye(3)], rel=0.04
    )
    assert (found.best_gap, found.place_gain) == (0, pytest.approx(gain(means, (1, 0)), rel=0.03))


def test_the_bottleneck_need_not_be_the_fullest_station():
    text = "task,time,predecessors,station,availability,mttr\na,10,,1,,\nb,9.5,a,2,80%,5\nc,8,b,3,,\n"
    found = engine.design(table(text), max_moves=0)
    assert (
        "real bottleneck is station 2, although station 1 is the fullest" in sentences_on("improve", found)[1]
    )
    assert sum(answer_to(leverage, found).station_effects) > 0.8


def test_another_person_brings_what_a_design_for_one_more_does():
    chair = engine.read(EXAMPLES / "office-chair.csv")
    six, seven = (engine.design(chair, stations=stations) for stations in (6, 7))
    gain = 100 * (seven.throughput / six.throughput - 1)
    assert answer_to(leverage, six).person_gain == pytest.approx(gain, abs=0.2)


def test_each_point_of_the_buffer_curve_is_as_good_as_a_design_for_it():
    chair = engine.read(EXAMPLES / "office-chair.csv")
    steps = answer_to(buffer_curve, engine.design(chair))
    redesign = designed(chair, buffer_budget=3).kept
    assert steps[3].throughput.value >= 0.999 * redesign.throughput.value
    assert steps[3].layout.stations != steps[0].layout.stations
    assert steps[0].lead_time < steps[3].lead_time == pytest.approx(redesign.lead_time, rel=0.1)


def test_the_textbook_figures():
    text = "task,time,predecessors,station,operators\na,10,,1,1\nb,7,a,2,1\nc,12,b,3,2\n"
    today = engine.design(table(text), max_moves=0).to_dict()["today"]
    assert [today[key] for key in ("efficiency", "balance_delay", "smoothness_index")] == pytest.approx(
        [29 / 40, 11 / 40, math.sqrt(9 + 16 + 16)]
    )
    balance = engine.balance(table(text), stations=3).to_dict()
    assert (balance["efficiency"], balance["smoothness_index"]) == pytest.approx((29 / 36, math.sqrt(4 + 25)))
