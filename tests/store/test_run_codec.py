"""The stored forms and fingerprints of runs are released, and must not follow changes to the code."""

from dataclasses import dataclass, fields, replace

import pytest
from helpers import released_store

import engine
from engine.runs.selection import command
from engine.store import run_codec, runs
from engine.store.database import Database
from engine.study.generated_sets import InstanceSeries
from engine.study.records import CaseKey
from engine.study.selection import Selection
from engine.study.settings import Settings

CASES = [CaseKey("a1", 3), CaseKey("b2", 5)]
OTHER_VALUES = {
    "betas": (0.9,),
    "cvs": (0.2, 0.3),
    "distributions": ("gamma",),
    "buffers": (0, 2),
    "replications": 7,
    "items": 400,
    "warmup": 0,
    "solver": "glpk",
    "time_limit": 5,
    "seed": 1,
    "ties": "any",
}


@pytest.mark.parametrize(
    ("settings", "fingerprint"),
    [
        (Settings(), "3d4ce5185a7ab31282d7"),
        (Settings(ties="any"), "459cc48d9ffdbf9333c6"),
        (Settings(buffers=(1,)), "8cca4209c593d20d4db0-checked"),
        (Settings(**OTHER_VALUES), "3ee0715a8349ad0ffac6-checked"),
    ],
)
def test_fingerprints_are_those_of_the_releases(settings, fingerprint):
    assert run_codec.fingerprint(settings, CASES) == fingerprint


def test_stored_forms_are_those_of_the_releases():
    assert run_codec.encode_settings(Settings(betas=(0.9,), buffers=(1,))) == (
        '{"betas": [1.0, 0.9], "cvs": [0.1], "distributions": ["normal"], "buffers": [1], '
        '"replications": 300, "items": null, "warmup": null, "solver": "auto", "time_limit": 60.0, '
        '"seed": 2015, "ties": "smooth"}'
    )
    selection = Selection(("mine",), (3, 4), 9, InstanceSeries(5, 12, 3, "CH", 0.4, "bimodal"))
    stored = (
        '{"sets": ["mine"], "stations": [3, 4], "limit": 9, "series": {"count": 5, "tasks": 12, '
        '"workers": 3, "structure": "CH", "order_strength": 0.4, "time_distribution": "bimodal"}}'
    )
    assert run_codec.encode_selection(selection) == stored
    assert run_codec.decode_selection(stored) == selection


@pytest.mark.parametrize("setting", [field.name for field in fields(Settings)])
def test_every_setting_is_stored_and_makes_another_run(setting):
    """A new field of `Settings` fails here until it has a value above, a key in the codec and a flag."""
    changed = replace(Settings(), **{setting: OTHER_VALUES[setting]})
    assert run_codec.decode_settings(run_codec.encode_settings(changed)) == changed
    assert run_codec.fingerprint(changed, CASES) != run_codec.fingerprint(Settings(), CASES)
    assert command(Selection(("mine",)), changed) != command(Selection(("mine",)), Settings())


def test_a_new_field_changes_no_released_identity():
    @dataclass(frozen=True)
    class LaterSettings(Settings):
        shapes: tuple[str, ...] = ("bowl",)

    assert run_codec.fingerprint(LaterSettings(), CASES) == run_codec.fingerprint(Settings(), CASES)
    assert run_codec.encode_settings(LaterSettings()) == run_codec.encode_settings(Settings())


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_the_kept_stores_runs_still_have_their_fingerprints(tmp_path, name):
    database = Database(released_store(name, tmp_path / "old.duckdb"))
    stored = engine.Store(database.path).query("FROM runs").set_index("run_id")
    for run in runs.all_runs(database):
        cases = runs.case_keys(database, run.run_id)
        assert runs.fingerprint_of(database, run.settings, cases) == run.fingerprint
        assert run_codec.encode_selection(run.selection) == stored["selection"][run.run_id]
