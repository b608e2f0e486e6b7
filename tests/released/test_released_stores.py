"""The stores that earlier releases wrote, in tests/stores.

These values are released. They are never regenerated to make a test pass.
"""

import pytest
from helpers import bowline_json, released_store
from released_values import assert_as_released, assert_same, assert_same_types, released_value, rows, without

import engine

RUNS = [
    ("format-1", 1, "--generate 3 --tasks 12 --time-distribution bimodal --replications 4"),
    ("format-1", 2, "--generate 2 --tasks 10 --workers 3 --replications 4"),
    ("format-1-sweep", 1, "--generate 3 --tasks 12 --buffers 0 2 --replications 5 --items 150 --warmup 50"),
    ("format-2", 1, "--generate 2 --tasks 10 --betas 0.97 --replications 10 --ties any"),
    ("format-2", 2, "--generate 1 --tasks 10 --betas 0.97 --replications 10 --buffers 1 --aside"),
]
DESIGNS = [("format-1", 1), ("format-2", 1), ("format-2", 2)]
"""The last was saved with a time limit of 3 seconds and without its questions. They are worked out as it
opens, so on a busy machine they are cut short, and its values leave them out."""
INSTANCES = "SELECT instance_id, fingerprint, set_name, name FROM instances ORDER BY ALL"
RUN_FINGERPRINTS = "SELECT run_id, fingerprint FROM runs ORDER BY run_id"


NOT_SAVED_IN_FORMAT_1 = ("leverage", "next_person_gain_percent", "next_place", "move_curve")
"""These are worked out when the design is opened, by today's search and on its samples."""


def assert_leverage_agrees(document, released):
    assert_same_types(document, released, "format 1")
    now, then = (
        {row["task"]: row["gain_percent"] for row in each["leverage"]} for each in (document, released)
    )
    assert now == pytest.approx(then, abs=0.05)
    now, then = (each["next_place"]["gain_percent"] for each in (document, released))
    assert now == pytest.approx(then, abs=0.05)
    # A new station may now open before a pinned one, which can only add to what a person brings.
    assert document["next_person_gain_percent"] >= released["next_person_gain_percent"] - 0.05
    assert [step["moves"] for step in document["move_curve"]] == [
        step["moves"] for step in released["move_curve"]
    ]


@pytest.mark.parametrize(("name", "design_id"), DESIGNS)
def test_a_saved_design_reopens_with_the_same_figures(name, design_id, tmp_path):
    path = released_store(name, tmp_path / "old.duckdb")
    document = bowline_json("designs", design_id, "--store", path)
    entry = f"{name}-design-{design_id}"
    released = released_value(f"designs/{entry}", entry)
    if name == "format-1":
        assert_leverage_agrees(document, released)
        released = without(released, *NOT_SAVED_IN_FORMAT_1)
    assert_same(document, released, entry)


@pytest.mark.parametrize(("name", "run_id", "flags"), RUNS)
def test_repeating_a_runs_command_finds_that_run_and_adds_nothing(name, run_id, flags, tmp_path):
    store = engine.Store(released_store(name, tmp_path / "old.duckdb"))
    instances = rows(store, INSTANCES)
    runs = rows(store, RUN_FINGERPRINTS)
    run = bowline_json("study", *flags.split(), "--jobs", 1, "--store", store.path)
    assert (run["run_id"], run["state"]) == (run_id, "finished")
    assert rows(store, INSTANCES) == instances
    assert rows(store, RUN_FINGERPRINTS) == runs

    gains = "SELECT gain_percent FROM results WHERE run_id = ? ORDER BY case_id, condition_id, experiment"
    assert_as_released("studies", f"{name}, run {run_id}: gains", rows(store, gains, run_id))


@pytest.mark.soak
@pytest.mark.parametrize(("name", "run_id", "flags"), RUNS)
def test_a_stored_set_is_generated_again_as_it_was(name, run_id, flags, tmp_path):
    """This takes a new store, since one that has a generated set does not generate it again."""
    old = engine.Store(released_store(name, tmp_path / "old.duckdb"))
    bowline_json("study", *flags.split(), "--jobs", 1)
    new = engine.Store()
    cases = """SELECT instance_id, fingerprint, stations
        FROM cases JOIN instances USING (instance_id) WHERE run_id = ? ORDER BY case_id"""
    assert rows(new, cases, 1) == rows(old, cases, run_id)
