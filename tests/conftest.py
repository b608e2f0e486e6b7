import gc
import os
import shutil
from pathlib import Path

import pytest
from helpers import QUICK, ROOT
from hypothesis import settings

import engine

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As the command does. Each test process has one core.
if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):  # Each process would translate every library anew.
    os.environ["PYTHONPYCACHEPREFIX"] = str(ROOT / ".pytest_cache" / "bytecode")
gc.set_threshold(50_000)  # With so many libraries loaded, the usual pace of collection costs much time.


def pytest_addoption(parser):
    parser.addoption(
        "--soak", action="store_true", help="also run the long tests, and every seed of the others"
    )


def _turn(item):
    """The solvers' tests compile kernels for the others. Then come the slowest, so that no process is left
    with a long file at the end."""
    starts = ("balancing/", "dashboard/test_running", "dashboard/", "study/", "test_", "designing/", "")
    path = item.path.relative_to(ROOT / "tests").as_posix()
    return next(turn for turn, start in enumerate(starts) if path.startswith(start))


def pytest_collection_modifyitems(config, items):
    if not config.getoption("soak"):
        items[:] = [item for item in items if not item.get_closest_marker("soak")]
    items.sort(key=_turn)


@pytest.fixture(scope="session")
def soak(request):
    return request.config.getoption("soak")


@pytest.fixture(autouse=True)
def _never_the_users_store(tmp_path, monkeypatch):
    monkeypatch.setenv("BOWLINE_STORE", str(tmp_path / "default.duckdb"))


@pytest.fixture(scope="session")
def shared():
    folder = os.environ.get("BOWLINE_TEST_DATA")
    if not folder:
        pytest.skip("BOWLINE_TEST_DATA does not name a folder with the published benchmarks")
    return Path(folder)


@pytest.fixture(scope="session")
def studied_once(tmp_path_factory):
    """A store whose run 1 covers 60 built-in instances. Tests that write use `studied`."""
    path = tmp_path_factory.mktemp("studied") / "store.duckdb"
    engine.run_study("builtin", store=path, limit=60, jobs=1, **QUICK)
    return path


@pytest.fixture
def studied(studied_once, tmp_path):
    return Path(shutil.copy(studied_once, tmp_path / "store.duckdb"))
