"""The figures that a seed gives. Sentences are left out, since they may be reworded.

These values are released. They are never regenerated to make a test pass.
"""

import pytest
from helpers import EXAMPLES, bowline
from released_values import (
    LINES,
    NO_TIME_LIMIT,
    ROUNDING,
    assert_as_released,
    assert_same_types,
    released_value,
    rows,
    without,
)

import engine

BICYCLE = EXAMPLES / "bicycle-mixed-crew.csv"
CHAIR = EXAMPLES / "office-chair.csv"
COFFEE = EXAMPLES / "coffee-machines.csv"
LAMP = EXAMPLES / "desk-lamp.csv"
POLO = EXAMPLES / "polo-shirt.csv"
TEMPLATE = EXAMPLES / "template.csv"

MEANS = [1.0, 0.9, 1.1]
SIMULATIONS_OF_MEANS = {
    "normal": {},
    "normal, often below zero": {"cv": 0.8},
    "lognormal": {"distribution": "lognormal", "cv": 0.3},
    "gamma": {"distribution": "gamma", "cv": 0.3},
    "gamma, shape below one": {"distribution": "gamma", "cv": 1.5},
    "exponential": {"distribution": "exponential"},
    "another seed and length": {"seed": 7, "items": 80, "warmup": 20},
    "buffers": {"buffers": [2, 1], "cv": 0.3},
    "parallel": {"parallel": [1, 2, 1], "cv": 0.3},
    "stoppages": {"mtbf": "1h", "mttr": "2min", "unit": "min", "buffers": [1, 1]},
    "parallel with stoppages": {"parallel": [2, 1, 3], "mtbf": 40, "mttr": 2},
}
SAME_ON_EVERY_PROCESSOR = ["normal", "exponential", "another seed and length", "buffers", "parallel"]
SIMULATIONS_OF_TODAY = {
    "bicycle": (BICYCLE, {}),
    "chair": (CHAIR, {}),
    "coffee, level": (COFFEE, {}),
    "coffee, random": (COFFEE, {"sequence": "random"}),
    "coffee, given": (COFFEE, {"sequence": "Basic,Barista,Barista,Grinder"}),
    "lamp": (LAMP, {}),
    "polo": (POLO, {}),
    "template": (TEMPLATE, {}),
    "template, gamma": (TEMPLATE, {"distribution": "gamma", "cv": 0.2}),
    "own stoppages": (LINES / "stoppages.csv", {}),
    "own buffers and workplaces": (LINES / "today.csv", {}),
}
BALANCES = {
    "bicycle": (BICYCLE, {}),
    "bicycle, bowl": (BICYCLE, {"beta": 0.95}),
    "chair": (CHAIR, {}),
    "chair, bowl": (CHAIR, {"stations": 5, "beta": 0.95}),
    "coffee": (COFFEE, {}),
    "lamp": (LAMP, {}),
    "lamp, fewest stations": (LAMP, {"cycle_time": 70}),
    "polo": (POLO, {}),
    "polo, two machines": (POLO, {"max_machines": 2}),
    "template": (TEMPLATE, {}),
    "template, alpha": (TEMPLATE, {"beta": 0.9, "alpha": 0.95}),
}
IDEAL_BOWLS = {
    "three stations": {"stations": 3},
    "exponential": {"stations": 3, "distribution": "exponential"},
}
STUDIES = {
    "identical workers": "--generate 2 --tasks 20",
    "mixed workers": "--generate 1 --tasks 12 --workers 3",
    "exponential": "--generate 2 --tasks 20 --distribution exponential",
    "any ties": "--generate 2 --tasks 20 --ties any",
    "buffered": "--generate 1 --tasks 20 --buffers 1 --cv 0.3",
}
DESIGNS = {
    "template": (TEMPLATE, {}),
    "lamp": (LAMP, {"buffer_budget": 1}),
    "bicycle": (BICYCLE, {}),
    "chair": (CHAIR, {}),
    "coffee": (COFFEE, {}),
    "polo": (POLO, {}),
    "lamp-demand": (LAMP, {"demand": 450}),
    "template-operators": (TEMPLATE, {"operators": 4, "max_parallel": 2, "mtbf": "1h", "mttr": "2min"}),
    "lamp-two-moves": (LAMP, {"max_moves": 2, "distribution": "lognormal", "seed": 7}),
}
QUICK_DESIGNS = ["template"]
WORTH_A_CHANGE = 5e-4
"""A design gives up this share of its output to change less of today's line."""


def figures_of(simulation):
    """A simulation's document, with the time that each replication took."""
    return simulation.to_dict() | {"responses": simulation.responses.tolist()}


@pytest.mark.parametrize("name", SIMULATIONS_OF_MEANS)
def test_a_simulation_of_means(name):
    simulation = engine.simulate(MEANS, replications=3, **SIMULATIONS_OF_MEANS[name])
    assert_as_released("simulations", name, figures_of(simulation))


@pytest.mark.parametrize("name", SAME_ON_EVERY_PROCESSOR)
def test_responses_keep_every_digit(name):
    simulation = engine.simulate(MEANS, **SIMULATIONS_OF_MEANS[name])
    responses = simulation.responses[[0, 1, 128, 299]].tolist()
    assert_as_released("simulations", f"{name}, four of 300 responses", responses, tolerance=0)


@pytest.mark.parametrize("name", SIMULATIONS_OF_TODAY)
def test_a_simulation_of_todays_line(name):
    path, options = SIMULATIONS_OF_TODAY[name]
    simulation = engine.simulate(engine.read(path), replications=3, **options)
    assert_as_released("simulations", name, figures_of(simulation))


@pytest.mark.parametrize("name", BALANCES)
def test_a_balance(name):
    path, options = BALANCES[name]
    balance = engine.balance(engine.read(path), time_limit=NO_TIME_LIMIT, **options)
    assert_as_released("balances", name, without(balance.to_dict(), "seconds"))


@pytest.mark.parametrize("name", IDEAL_BOWLS)
def test_an_ideal_bowl(name):
    """The loads come from L-BFGS, whose last digits depend on the processor and on SciPy's version."""
    assert_as_released("ideal_bowls", name, engine.ideal(**IDEAL_BOWLS[name]).to_dict(), tolerance=1e-3)


@pytest.mark.parametrize("name", STUDIES)
def test_a_study(name):
    common = f"study --betas 0.97 0.94 --replications 20 --time-limit {NO_TIME_LIMIT} --jobs 1"
    bowline(*common.split(), *STUDIES[name].split())
    store = engine.Store()
    verdicts = """SELECT instance, stations, experiment, best_parameter, published_bowl, confirmed,
        gain_percent, gain_low, gain_high FROM results ORDER BY case_id, experiment"""
    loads = (
        "SELECT case_id, beta, list(load ORDER BY station)::JSON FROM assignments GROUP BY ALL ORDER BY ALL"
    )
    assert_as_released("studies", f"{name}: verdicts", rows(store, verdicts))
    assert_as_released("studies", f"{name}: loads", rows(store, loads))

    # A p value magnifies the rounding of the responses.
    p_values = "SELECT published_p, paired_p, adjusted_p FROM results ORDER BY case_id, experiment"
    placebos = "SELECT published_bowl, published_p FROM placebos ORDER BY case_id"
    assert_as_released("studies", f"{name}: p values", rows(store, p_values), 1000 * ROUNDING)
    assert_as_released("studies", f"{name}: placebos", rows(store, placebos), 1000 * ROUNDING)


@pytest.mark.parametrize(
    "name",
    [name if name in QUICK_DESIGNS else pytest.param(name, marks=pytest.mark.soak) for name in DESIGNS],
)
def test_a_design_keeps_its_keys_and_is_no_worse(name):
    """A better search may find another line, so a design is not held to its digits."""
    path, options = DESIGNS[name]
    design = engine.design(engine.read(path), time_limit=NO_TIME_LIMIT, **options).to_dict()
    released = released_value(f"designs/{name}", name)
    assert_same_types(design, released, name)

    low, high = released["today"]["throughput_ci"]
    assert low <= design["today"]["throughput"] <= high
    assert design["operators"] <= released["operators"]
    if released["takt"]:
        assert design["meets_takt"] >= released["meets_takt"]
    if not released["takt"] or design["operators"] == released["operators"]:
        assert design["throughput"] >= released["throughput_ci"][0] * (1 - WORTH_A_CHANGE)
