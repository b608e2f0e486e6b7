"""The checked records, and their stored forms."""

import json
import pickle
import random
from dataclasses import fields, replace

import pytest
from helpers import EXAMPLES
from oracles import random_instance, with_rules

import engine
from engine.model import (
    Instance,
    Layout,
    Readings,
    Stoppage,
    Task,
    Variant,
    codec,
    distributions,
    fingerprint,
)
from engine.model.sequence import Given, Level, Random
from engine.simulation.times.distributions import BY_NAME


def stored_and_read(instance):
    return codec.decode_instance(json.loads(json.dumps(codec.encode_instance(instance), allow_nan=False)))


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"stations": (0, -3)}, "one of the 2 stations"),
        ({"stations": (0, 2)}, "one of the 2 stations"),
        ({"buffers": ()}, "buffer places"),
        ({"buffers": (-1,)}, "buffer places"),
        ({"workplaces": (1, 0)}, "at least one workplace"),
        ({"workplaces": (2,)}, "at least one workplace"),
    ],
)
def test_a_layout_whose_parts_do_not_fit_is_refused(parts, message):
    with pytest.raises(engine.BowlineError, match=message):
        replace(Layout.unbuffered((0, 1), (0, 0)), **parts)


def test_an_instance_needs_every_tasks_time_on_every_variant():
    tasks = (Task("a", (1.0,), variant_times=(1.0,)), Task("b", (1.0,)))
    with pytest.raises(engine.BowlineError, match="must cover every task"):
        Instance("line", tasks, variants=(Variant("A", 1.0),))


@pytest.mark.parametrize("sequence", [Level(), Random(), Given((0, 1, 0))])
@pytest.mark.parametrize("workplaces", [(), (1, 3)])
def test_a_layout_comes_back_from_its_stored_form(sequence, workplaces):
    layout = Layout((0, 1, 1), (0, 0), (2,), workplaces, sequence)
    assert codec.decode_layout(codec.encode_layout(layout)) == layout


def test_an_instance_comes_back_from_its_stored_form_with_the_same_text():
    instances = [engine.read(path) for path in EXAMPLES.glob("*.csv")]
    for seed in range(50):
        rng = random.Random(seed)
        instances.append(with_rules(rng, random_instance(rng, 7, workers=3 * (seed % 2), stations=3)))
    for instance in instances:
        back = stored_and_read(instance)
        assert (back, back.fingerprint) == (instance, instance.fingerprint)
        assert json.dumps(codec.encode_instance(back)) == json.dumps(codec.encode_instance(instance))
        assert pickle.loads(pickle.dumps(instance)) == instance


def test_every_field_of_a_task_is_stored():
    """A new field that the codec cannot keep fails here, once it has a value below."""
    values = {
        "name": "Press",
        "sd": 0.5,
        "cv": 0.25,
        "allowed": (0, 2),
        "machine": "press",
        "stoppage": Stoppage(90.0, 3.0),
        "readings": Readings((1.0, 3.0), 1.1, 0.15),
        "variant_times": (2.0,),
    }
    further = {field.name for field in fingerprint.FURTHER_FIELDS.values()}
    assert {field.name for field in fields(Task)} == {"id", "times", *values, *further}
    instance = Instance("line", (Task("a", (2.0,), **values),), variants=(Variant("A", 1.0),))
    assert stored_and_read(instance) == instance


def test_a_further_field_counts_only_where_a_task_sets_it(monkeypatch):
    """A task's name stands in for a new field, since no fingerprint has it."""
    plain = Instance("line", (Task("a", (1.0,)), Task("b", (2.0,))))
    named = Instance("line", (Task("a", (1.0,)), Task("b", (2.0,), name="x")))
    released = (plain.fingerprint, codec.encode_instance(plain))
    (name_field,) = (field for field in fields(Task) if field.name == "name")
    monkeypatch.setitem(fingerprint.FURTHER_FIELDS, "task name", name_field)
    assert (replace(plain).fingerprint, codec.encode_instance(plain)) == released
    assert named.fingerprint != plain.fingerprint
    assert codec.encode_instance(named)["task name"] == ["", "x"]


def test_every_distribution_can_be_drawn_and_prints_as_its_name():
    assert tuple(BY_NAME) == distributions.DISTRIBUTION_NAMES == tuple(map(str, distributions.ALL))
