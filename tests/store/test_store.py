import collections
import json
import os
import shlex
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import filelock
import pytest
from helpers import COMMAND, EXAMPLES, HOSTILE, bowline, bowline_json, contents, released_store

import engine
from engine import BowlineError
from engine.runs.selection import command_of
from engine.store import migrations, runs
from engine.store.database import Database

SMALL_STUDY = ["study", "--set", "builtin", "--limit", "2", "--jobs", "1"]


@pytest.fixture
def old_store(tmp_path):
    return released_store("format-1", tmp_path / "old.duckdb")


def test_a_store_of_format_1_opens_whole_and_its_run_resumes(old_store, tmp_path):
    store = engine.Store(old_store)
    assert store.runs()[["run_id", "state", "done", "total"]].to_numpy().tolist() == [
        [2, "interrupted", 1, 2],
        [1, "finished", 3, 3],
    ]
    assert len(store.results(1)) == 6
    design = bowline_json(
        "designs", 1, "--store", old_store, "-o", tmp_path / "line.pptx", "-o", tmp_path / "line.html"
    )
    (kept,) = store.query("SELECT document FROM designs WHERE design_id = 1")["document"].map(json.loads)
    assert design["today"]["buffers"] == [0, 0] and design["move_curve"] and design["leverage"]
    assert design["buffer_curve"] == [
        {"buffers": places, "throughput": made[0]} for places, made in kept["buffer_curve"]
    ]
    bowline("report", "--run", 1, "-o", tmp_path / "report.html", "--store", old_store)
    assert bowline_json("study", "--resume", 2, "--store", old_store)["done"] == 2


def test_a_store_of_format_2_opens_whole(tmp_path):
    path = released_store("format-2", tmp_path / "old.duckdb")
    assert [(run.aside, run.done) for run in runs.all_runs(Database(path))] == [(False, 2), (True, 1)]
    tables = bowline_json("tables", "--store", path)
    assert tables["ties"] == "any" and len(engine.Store(path).query("FROM placebos")) == 2
    timed, mixed = (bowline_json("designs", number, "--store", path) for number in (1, 2))
    assert timed["forecast_ci"] and timed["move_curve"] and len(timed["moves"]) == 3
    assert sorted(mixed["sequence"]) == ["Barista", "Basic", "Basic", "Grinder"]


def test_a_migrated_store_has_the_schema_of_a_new_one(old_store):
    columns = (
        "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE database_name = 'store' "
        "ORDER BY ALL"
    )
    assert engine.Store(old_store).query(columns).equals(engine.Store().query(columns))


def test_the_commands_of_the_release_still_lead_to_its_runs(old_store):
    for run in runs.all_runs(Database(old_store)):
        assert (
            bowline_json(*shlex.split(command_of(run))[1:], "--jobs", 1, "--store", old_store)["run_id"]
            == run.run_id
        )
    assert runs.find(Database(old_store), 1).versions["bowline"] == "1.0.0"


def test_an_older_store_that_must_not_change_is_read_from_a_copy(old_store):
    original, database = old_store.read_bytes(), Database(old_store, read_only=True)
    assert [run.aside for run in runs.all_runs(database)] == [False, False]
    with pytest.raises(BowlineError, match="reading only"):
        runs.rename(database, 1, "Mine")
    assert old_store.read_bytes() == original and not list(old_store.parent.glob("*.backup"))
    runs.rename(Database(old_store), 1, "Mine")
    assert runs.find(database, 1).name == "Mine"


def test_migrations_run_once_in_order_and_leave_a_backup(old_store, tmp_path, monkeypatch):
    original, expected = old_store.read_bytes(), contents(shutil.copy(old_store, tmp_path / "copy.duckdb"))
    monkeypatch.setattr(
        migrations,
        "STEPS",
        [*migrations.STEPS, "CREATE TABLE extra (n INTEGER)", "INSERT INTO extra VALUES (7)"],
    )
    assert contents(old_store) == expected
    assert engine.Store(old_store).query("SELECT n, format FROM extra, bowline").to_numpy().tolist() == [
        [7, migrations.current_format()]
    ]
    assert Path(f"{old_store}.format-1.backup").read_bytes() == original


def test_a_failed_migration_changes_nothing(old_store, monkeypatch):
    expected = contents(old_store)
    with monkeypatch.context() as patched:
        patched.setattr(
            migrations, "STEPS", [*migrations.STEPS, "DELETE FROM verdicts", "SELECT error('no')"]
        )
        with pytest.raises(BowlineError, match="could not be upgraded"):
            engine.Store(old_store)
    assert contents(old_store) == expected


def _newer(path):
    engine.Store(path)
    with duckdb.connect(path) as connection:
        connection.execute("UPDATE bowline SET format = 99")


def _foreign(path):
    with duckdb.connect(path) as connection:
        connection.execute("CREATE TABLE theirs (n INTEGER)")


def _sqlite(path):
    connection = sqlite3.connect(path)
    connection.execute("CREATE TABLE theirs (n INTEGER)")
    connection.close()


def _cut(path):
    engine.Store(path)
    path.write_bytes(path.read_bytes()[:13_000])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (_newer, "newer version"),
        (_foreign, "not a Bowline store"),
        (_sqlite, "not a Bowline store"),
        (_cut, "cannot be used"),
        (lambda path: path.write_bytes(b"a,b\n1,2\n"), "not a Bowline store"),
        (Path.touch, "not a Bowline store"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_and_left_untouched(tmp_path, make, message):
    path = tmp_path / "it's.duckdb"
    make(path)
    before = path.read_bytes()
    for command in (["tables"], SMALL_STUDY):
        assert message in bowline(*command, "--store", path, code=2).stderr
    assert path.read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX permissions")
@pytest.mark.parametrize("older", [False, True])
def test_a_read_only_folder_can_be_read_but_not_written(studied, older):
    if older:
        released_store("format-1", studied)
    as_user = []
    if os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("root ignores permissions, and setpriv is not there to give that up")
        as_user = ["setpriv", "--bounding-set=-dac_override"]
    before = studied.read_bytes()
    studied.parent.chmod(0o555)
    try:
        shown, written = (
            subprocess.run([*as_user, *COMMAND, *command, "--store", studied], capture_output=True, text=True)
            for command in (["tables", "--run", "1"], SMALL_STUDY)
        )
    finally:
        studied.parent.chmod(0o755)
    assert (shown.returncode, "Table 1" in shown.stdout) == (0, True)
    assert (written.returncode, "read-only" in written.stderr) == (2, True)
    assert studied.read_bytes() == before


def test_a_full_disk_is_noticed_before_anything_is_written(studied, monkeypatch):
    before = studied.read_bytes()
    monkeypatch.setattr(shutil, "disk_usage", lambda _: collections.namedtuple("Usage", "free")(1000))
    with pytest.raises(BowlineError, match="is full"):
        engine.run_study(store=studied, limit=2)
    assert studied.read_bytes() == before


@pytest.mark.skipif(sys.platform != "linux", reason="stands in for a full disk with a Linux resource limit")
@pytest.mark.soak
def test_a_disk_that_fills_midway_loses_nothing_that_was_saved(studied):
    import resource

    expected, size = contents(studied), studied.stat().st_size
    study = [
        "study",
        "--set",
        "builtin",
        "--limit",
        20,
        "--replications",
        4000,
        "--items",
        20,
        "--warmup",
        5,
        "--jobs",
        1,
        "--store",
        studied,
    ]
    done = bowline(
        *study, code=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size + 2**20,) * 2)
    )
    assert "is full" in done.stderr
    assert contents(studied) == expected
    assert bowline_json(*study)["done"] == 20
    assert len(engine.Store(studied).results(2)) == 40


def test_a_design_is_shown_even_if_the_store_refuses_it(tmp_path):
    (tmp_path / "notes.txt").write_bytes(b"mine")
    assert (
        "recommended line"
        in bowline("design", EXAMPLES / "template.csv", "--store", tmp_path / "notes.txt", code=2).stdout
    )


def test_renaming_and_deleting(studied):
    database = Database(studied)
    engine.run_study(store=studied, limit=2, jobs=1)
    kept = contents(studied, 2)
    runs.rename(database, 2, HOSTILE)
    runs.delete(database, runs.find(database, 1))
    assert [run.name for run in runs.all_runs(database)] == [HOSTILE]
    assert (contents(studied, 2), any(contents(studied, 1).values())) == (kept, False)


def test_queries_cannot_write(studied):
    with pytest.raises(BowlineError, match="read-only"):
        engine.Store(studied).query("DELETE FROM verdicts")


def another_process_can_write(path):
    opening = "import duckdb, sys; duckdb.connect(sys.argv[1])"
    tried = subprocess.run([sys.executable, "-c", opening, path], capture_output=True, text=True)
    assert not tried.returncode or "IOException" in tried.stderr
    return not tried.returncode


@pytest.mark.parametrize("read_only", [True, False])
@pytest.mark.parametrize("client_first", [True, False])
def test_a_client_in_the_same_process_is_refused_at_once_and_keeps_its_lock(
    studied, read_only, client_first, monkeypatch
):
    monkeypatch.setattr("time.sleep", lambda _: pytest.fail("Bowline waits for its own process"))
    store = None if client_first else engine.Store(studied)
    with duckdb.connect(studied, read_only=read_only) as client:
        for use in (
            lambda: (store or engine.Store(studied)).results(),
            lambda: engine.run_study(store=studied, limit=1, jobs=1),
        ):
            with pytest.raises(BowlineError, match=r"already has .* Close that connection"):
                use()
        assert not another_process_can_write(studied)
        assert client.execute("SELECT count(*) FROM verdicts").fetchall() == [(120,)]
    assert another_process_can_write(studied)
    assert len(engine.Store(studied).results()) == 120


def test_a_client_that_opens_in_the_middle_of_a_query_keeps_its_lock(studied):
    with Database(studied).reading():
        client = duckdb.connect(studied, read_only=True)
    with client:
        assert not another_process_can_write(studied)


def test_bowlines_own_threads_are_not_taken_for_clients(studied, monkeypatch):
    """Not even in a read-only folder, where no lock file keeps them apart."""
    monkeypatch.setattr(Database, "lock", lambda self, name: filelock.FileLock(studied / "impossible"))
    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(lambda _: len(engine.Store(studied).runs()), range(12))) == {1}


def killed_after(statement, path):
    """Leaves what the statement wrote in the log alone."""
    script = f"""import os, sys
from engine.store.database import Database
with Database(sys.argv[1]).writing() as connection:
    connection.execute({statement!r}).commit()
    os._exit(0)"""
    subprocess.run([sys.executable, "-c", script, path], check=True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such names")
@pytest.mark.parametrize("name", ["why?.duckdb", "why?/a?b=1/s.duckdb", "*[1] #%3F/ü.duckdb"])
@pytest.mark.soak
def test_odd_paths_hold_a_store_that_survives_a_kill(tmp_path, name):
    path = tmp_path / name
    assert bowline_json(*SMALL_STUDY, "--store", path)["done"] == 2
    before = Database(path).revision()
    killed_after("UPDATE runs SET name = 'saved'", path)
    assert Database(path).revision() != before
    engine.run_study(store=path, limit=1, jobs=1)
    assert engine.Store(path).runs()[["name", "done"]].to_numpy().tolist()[1] == ["saved", 2]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such names")
@pytest.mark.parametrize("name", ["a\\b.duckdb", "\udcff.duckdb"], ids=["backslash", "bytes"])
def test_a_path_that_duckdb_would_misread_is_refused(tmp_path, name):
    with pytest.raises(BowlineError, match="backslash or bytes"):
        engine.Store(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_backup_before_a_migration_holds_the_last_saves(old_store, monkeypatch):
    killed_after("UPDATE runs SET name = 'saved'", old_store)
    monkeypatch.setattr(migrations, "STEPS", [*migrations.STEPS, "CREATE TABLE extra (n INTEGER)"])
    engine.Store(old_store)
    with duckdb.connect(f"{old_store}.format-{migrations.current_format() - 1}.backup") as backup:
        assert backup.execute("SELECT DISTINCT name FROM runs").fetchall() == [("saved",)]


@pytest.mark.soak
def test_a_study_of_very_many_replications_leaves_the_store_usable(studied):
    """It writes 580 MB into one row group."""
    engine.run_study(store=studied, limit=40, replications=100_000, items=2, warmup=1, jobs=1)
    engine.run_study(store=studied, limit=1, replications=2, jobs=1)
    assert engine.Store(studied).runs()["done"].tolist() == [1, 40, 60]
    studied.unlink()
