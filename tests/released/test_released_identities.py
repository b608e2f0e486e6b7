"""The hashes by which a store knows its instances and runs. An instance's hash also seeds its simulations.

These values are released. They are never regenerated to make a test pass.
"""

import hashlib
import shutil

import pytest
from helpers import EXAMPLES, bowline
from released_values import LINES, assert_as_released, rows

import engine

EXAMPLE_FILES = [
    "bicycle-mixed-crew.csv",
    "coffee-machines.csv",
    "desk-lamp.csv",
    "office-chair.csv",
    "polo-shirt.csv",
    "template.csv",
]
TINY_STUDY = "study --betas 0.97 --replications 2 --jobs 1"
GENERATED = [
    "--generate 3 --tasks 10",
    "--generate 2 --tasks 10 --workers 3 --seed 7",
    "--generate 1 --tasks 12 --structure BN --order-strength 0.6 --time-distribution bimodal",
    "--set builtin --limit 3",
]
RUN_FLAGS = [
    "",
    "--buffers 1",
    "--buffers 1 --items 60 --warmup 10",
    "--ties any",
    "--cv 0.1 0.3 --distribution normal gamma --buffers 0 1",
    "--stations 2 --time-limit 30 --seed 7",
    pytest.param("--solver highs", marks=pytest.mark.soak),
]
BUILTIN_DIGEST = "957df9d493394d3f841758c45863d44f"
PUBLISHED_DIGESTS = {
    "otto-20": "5fca813557abd75aaae9bd77ca0fe21d",
    "otto-50": "11afe6a2e153544d3b8e3443b37eda06",
    "otto-100": "28310f5bbfdd4fdc3d2872444cc91370",
    "heskia": "9903749e315231af892180e06e267cd6",
    "roszieg": "d0af5446ac0745050d44d05719bf1374",
    "tonge": "7368db456ea3d779d1b3cf4aa3b66e5c",
    "wee-mag": "a333ee427371b9574831d5f6a1815c89",
}


def digest(store, set_name):
    """One hash of all of a set's names and fingerprints, as `bowline data download` checks it."""
    members = rows(store, "SELECT name, fingerprint FROM instances WHERE set_name = ?", set_name)
    lines = sorted(f"{name} {fingerprint}" for name, fingerprint in members)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:32]


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    """A store with the examples and the small lines, each in a set named after its folder."""
    path = tmp_path_factory.mktemp("imported") / "store.duckdb"
    for folder in (EXAMPLES, LINES):
        bowline("data", "import", folder, "--store", path)
    return engine.Store(path)


@pytest.fixture(scope="module")
def one_line_once(tmp_path_factory):
    path = tmp_path_factory.mktemp("one_line") / "store.duckdb"
    bowline("data", "import", LINES / "cycle-time.alb", "--store", path)
    return path


@pytest.fixture
def one_line(one_line_once, tmp_path):
    """Makes the default store one that has the set `cycle-time`, of one line."""
    shutil.copy(one_line_once, tmp_path / "default.duckdb")


@pytest.mark.parametrize(
    "path",
    [*(EXAMPLES / name for name in EXAMPLE_FILES), *sorted(LINES.iterdir())],
    ids=lambda path: path.name,
)
def test_a_file_keeps_its_id_and_fingerprint(imported, path):
    sql = "SELECT instance_id, fingerprint FROM instances WHERE set_name = ? AND name = ?"
    (identity,) = rows(imported, sql, path.parent.name, path.stem)
    assert_as_released("instances", path.name, identity)


@pytest.mark.parametrize("flags", GENERATED)
def test_generated_lines_keep_their_ids_and_fingerprints(flags):
    bowline(*TINY_STUDY.split(), *flags.split())
    store = engine.Store()
    sql = """SELECT name, stations, instance_id, fingerprint
        FROM cases JOIN instances USING (instance_id) ORDER BY case_id"""
    assert_as_released("instances", flags, rows(store, sql))
    if "builtin" in flags:
        assert digest(store, "builtin") == BUILTIN_DIGEST


@pytest.mark.parametrize("flags", RUN_FLAGS)
def test_a_run_keeps_its_fingerprint(flags, one_line):
    command = f"{TINY_STUDY} --set cycle-time {flags}".strip()
    bowline(*command.split())
    assert_as_released("runs", command, engine.Store().query("FROM runs")["fingerprint"].item())


def test_the_command_and_the_api_make_the_same_run_by_default(one_line):
    bowline("study", "--set", "cycle-time", "--jobs", 1)
    assert engine.run_study("cycle-time", jobs=1) == 1
    assert_as_released(
        "runs", "study --set cycle-time", engine.Store().query("FROM runs")["fingerprint"].item()
    )


@pytest.mark.soak
def test_the_published_sets_keep_their_digests(shared):
    for folder in ("otto", "alwabp"):
        bowline("data", "import", shared / "benchmarks" / folder)
    store = engine.Store()
    assert {name: digest(store, name) for name in PUBLISHED_DIGESTS} == PUBLISHED_DIGESTS
