"""The parts of the design search: its estimates, its numbering of stations, and how it stops."""

import itertools
import os
import random
from dataclasses import replace

import pytest
from helpers import EXAMPLES, designed, seeds
from oracles import random_instance
from requests_at_random import moves_of, numberings
from small_lines import NO_TIME_LIMIT, small_line, with_stoppages, with_variants

import engine
from engine.designing.numbering import Numbering
from engine.designing.request import Request
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import USUAL_PARAMS, Persistence
from engine.designing.search.scope import Scope
from engine.designing.starts import search_from
from engine.model import Layout
from engine.model.sequence import LEVEL, Given, Random
from engine.simulation.replications import replicate
from engine.simulation.streams import stream

FEATURES = ("parallel", "buffers", "given", "random", "stoppages", "lognormal", "gamma")
LINES = [
    (),
    *((feature,) for feature in FEATURES),
    ("parallel", "buffers", "given"),
    ("parallel", "buffers", "random"),
    ("parallel", "buffers", "stoppages"),
    ("parallel", "buffers", "given", "lognormal"),
    ("parallel", "buffers", "given", "stoppages"),
]


def line_with(features, seed):
    """Four stations with about the same load for each workplace, so that they often hold each other up."""
    rng = random.Random(seed)
    instance = replace(random_instance(rng, 14, decimals=True), precedence=())
    sequence = LEVEL
    if "given" in features or "random" in features:
        instance = with_variants(rng, instance)
        sequence = Random() if "random" in features else Given((0, *range(len(instance.variants))))
    if isinstance(sequence, Given):
        instance = instance.with_mix(sequence.shares(len(instance.variants)))
    if "stoppages" in features:
        instance = with_stoppages(rng, instance)
    workplaces = tuple(rng.sample([1, 1, 2, 3], 4)) if "parallel" in features else (1,) * 4
    buffers = tuple(rng.sample([0, 1, 3], 3)) if "buffers" in features else (0,) * 3
    loads = [0.0] * 4
    stations = []
    for (time,) in instance.times:
        stations.append(min(range(4), key=lambda station: (loads[station] + time) / workplaces[station]))
        loads[stations[-1]] += time
    return instance, Layout(tuple(stations), (0,) * 4, buffers, workplaces, sequence)


@pytest.mark.parametrize("seed", seeds(range(4), [0]))
@pytest.mark.parametrize("features", LINES, ids="+".join)
def test_the_searchs_estimate_is_the_exact_simulators_cycle(features, seed):
    """Skewed times are only approximated from two moments, and stoppages are rare and so noisy.

    A variant with more work gets longer repairs in place of more frequent ones, which is rougher still.
    """
    instance, layout = line_with(features, seed)
    skewed = {"lognormal", "gamma"}.intersection(features)
    request = Request(cv=0.4, distribution=skewed.pop()) if skewed else Request(cv=0.2)
    exact = replicate(request.times_of(instance).on(layout), stream("judge"), 400, 2700, 300)
    estimate = Evaluator(instance, request, layout, size=2_000_000).cycle(layout)
    is_rough = "stoppages" in features or request.distribution != "normal"
    tolerance = 0.005 if is_rough else 0.002
    if "stoppages" in features and instance.variants:
        tolerance = 0.01
    assert estimate * exact.throughput == pytest.approx(1, abs=tolerance)


@pytest.mark.parametrize("seed", seeds([3, 6, 15], [15]))
def test_a_seeds_design_is_the_same_on_any_number_of_cores(seed, monkeypatch):
    instance, asked = small_line(seed)
    designs = []
    for cores in (1, 4):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        designs.append(designed(instance, time_limit=NO_TIME_LIMIT, **asked | {"buffer_budget": 2}))
    assert designs[0] == designs[1]


def test_stations_are_numbered_for_the_fewest_moves_of_all_matchings():
    rng = random.Random(0)
    instance = random_instance(rng, 9)

    def any_line():
        length = rng.randint(1, 6)
        return Layout.unbuffered([rng.randrange(length) for _ in instance.tasks], [0] * length)

    for _ in range(300):
        instance = replace(instance, today=any_line())
        layout = any_line()
        numbering = Numbering(instance, length_is_given=False)
        numbered = numbering.numbered(layout)
        every = [replace(layout, numbers=numbers) for numbers in numberings(layout.length, instance.today)]
        assert numbered in every
        assert numbering.moves(numbered) == min(moves_of(instance, each) for each in every)


def test_a_search_stops_by_its_rule_and_does_the_work_that_it_is_told_to(monkeypatch):
    """Neither needs a clock, so both repeat on any machine. One core keeps the rule's count in order."""
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    chair = engine.read(EXAMPLES / "office-chair.csv")
    scope = Scope(people=chair.today.people, max_parallel=1, places=0)

    def searched(persistence, questions_allowed=10**9):
        asked = itertools.count()
        generations = []
        numbering = Numbering(chair, length_is_given=True)
        search = search_from(chair.today, scope.people, numbering, Request(), "test", USUAL_PARAMS)
        search.on_generation = lambda: generations.append(search.fastest(scope)[0].cycle)
        search.improve(scope, persistence, stop=lambda: next(asked) >= questions_allowed)
        return [*generations, search.fastest(scope)[0].cycle]

    unsearched, stopped = searched(USUAL_PARAMS.thorough, questions_allowed=5)
    assert stopped < unsearched
    assert searched(USUAL_PARAMS.thorough, questions_allowed=5) == [unsearched, stopped]
    one, two = (searched(Persistence(generations, patience=5)) for generations in (1, 2))
    assert (len(one), len(two)) == (2, 3)
    assert two[:2] == one and two[2] <= one[1]
    *_, before_the_idle_two, _, last = impatient = searched(Persistence(generations=40, patience=2))
    assert len(impatient) < 41 and last >= before_the_idle_two * (1 - USUAL_PARAMS.least_gain)
