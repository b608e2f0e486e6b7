import contextlib
import os
import re
import shutil
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest
from actions import PATIENCE_SECONDS
from gate import Gate
from helpers import EXAMPLES, started, wait_for
from playwright.sync_api import expect, sync_playwright

import engine

expect.set_options(timeout=1000 * PATIENCE_SECONDS)
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    """One profile, so that the dashboard's scripts are fetched and compiled once. Each page still has a
    session of its own."""
    with sync_playwright() as playwright:
        path = next(
            filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))),
            playwright.chromium.executable_path,
        )
        if not Path(path).exists():
            pytest.skip("no Chromium was found, on PATH or from 'playwright install chromium'")
        yield playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=path,
            args=OFFLINE,
            viewport={"width": 1280, "height": 720},
            reduced_motion="reduce",
        )


@pytest.fixture
def new_page(browser):
    """Opens pages. None may go blank, show a traceback, run a user's script, or call another host."""
    pages = []
    trouble = []

    def open_page(url):
        page = browser.new_page()
        page.on(
            "request", lambda sent: trouble.extend(re.findall(r"^https?://(?!127\.0\.0\.1:).*", sent.url))
        )
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("pageerror", lambda error: trouble.extend(re.findall(".*delta path.*", error.message)))
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        page.goto(url)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        trouble += page.get_by_test_id("stException").all_inner_texts()
        page.close()
    assert trouble == []


class Server(NamedTuple):
    """A dashboard that is running."""

    url: str
    store: Path
    command: psutil.Process

    def study_processes(self):
        """Those that the dashboard has started and that are still going."""
        (web_server,) = self.command.children()
        going = []
        for child in web_server.children():
            with contextlib.suppress(psutil.NoSuchProcess):
                if child.status() != psutil.STATUS_ZOMBIE:
                    going.append(child)
        return going


@contextlib.contextmanager
def serving(store, gate, *flags):
    """`bowline dashboard`, started from another folder. Its studies pass the gate.

    They have at most two workers on any machine, since the gate counts the cases of each worker.
    """
    arguments = ["dashboard", "--no-browser", "--port", 0, "--store", store, *flags]
    environment = os.environ | gate.environment | {"LOKY_MAX_CPU_COUNT": "2"}
    with started(*arguments, cwd=store.parent, env=environment) as command:
        url = re.search(r"http://127\.0\.0\.1:\d+", command.stdout.readline())[0]
        yield Server(url, store, psutil.Process(command.pid))


@pytest.fixture
def own_gate(tmp_path_factory):
    """The gate for the studies of a dashboard that `serve` starts."""
    return Gate(tmp_path_factory.mktemp("gate"))


@pytest.fixture
def serve(own_gate):
    """Starts a dashboard of the test's own."""
    with contextlib.ExitStack() as stack:
        yield lambda store, *flags: stack.enter_context(serving(store, own_gate, *flags)).url


@pytest.fixture(scope="session")
def shared_gate(tmp_path_factory):
    """Tests use it through `gate`, which opens it again."""
    return Gate(tmp_path_factory.mktemp("gate"))


@pytest.fixture(scope="session")
def shared_server(studied_once, shared_gate, tmp_path_factory):
    """A design is made first: on a busy machine, its kernels take longer to compile than a page may."""
    engine.design(engine.read(EXAMPLES / "desk-lamp.csv"))
    store = Path(shutil.copy(studied_once, tmp_path_factory.mktemp("served") / "store.duckdb"))
    with serving(store, shared_gate) as server:
        yield server


@pytest.fixture
def site(shared_server, studied_once, monkeypatch):
    """The address of the dashboard that tests share. Its store is the default one, and a fresh `studied`."""
    store = shared_server.store
    Path(shutil.copy(studied_once, store.with_name("next"))).replace(store)
    monkeypatch.setenv("BOWLINE_STORE", str(store))
    return shared_server.url


@pytest.fixture
def gate(site, shared_server, shared_gate, monkeypatch):
    """The gate for the studies that `site` starts, and for the processes that the test starts.

    A study that a failed test leaves there must end before the next test gets the store.
    """
    for name, value in shared_gate.environment.items():
        monkeypatch.setenv(name, value)
    yield shared_gate
    shared_gate.open()
    wait_for(lambda: not shared_server.study_processes(), PATIENCE_SECONDS)
