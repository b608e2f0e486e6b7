import contextlib
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import EXAMPLES, started
from playwright.sync_api import expect, sync_playwright

import engine

expect.set_options(timeout=60_000)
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
        page.set_default_timeout(60_000)
        page.goto(url)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        trouble += page.get_by_test_id("stException").all_inner_texts()
        page.close()
    assert trouble == []


@contextlib.contextmanager
def serving(store, *flags):
    """`bowline dashboard`, started from another folder. Gives its address and its process."""
    with started(
        "dashboard", "--no-browser", "--port", 0, "--store", store, *flags, cwd=store.parent
    ) as server:
        yield re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0], server


@pytest.fixture
def serve():
    """Starts a dashboard of the test's own."""
    with contextlib.ExitStack() as stack:
        yield lambda store, *flags: stack.enter_context(serving(store, *flags))[0]


@pytest.fixture(scope="session")
def shared_server(studied_once, tmp_path_factory):
    """A design is made first: on a busy machine, its kernels take longer to compile than a page may."""
    engine.design(engine.read(EXAMPLES / "desk-lamp.csv"))
    store = Path(shutil.copy(studied_once, tmp_path_factory.mktemp("served") / "store.duckdb"))
    with serving(store) as (url, process):
        yield SimpleNamespace(url=url, store=store, process=process)


@pytest.fixture
def site(shared_server, studied_once, monkeypatch):
    """The address of the dashboard that tests share. Its store is the default one, and a fresh `studied`."""
    store = shared_server.store
    Path(shutil.copy(studied_once, store.with_name("next"))).replace(store)
    monkeypatch.setenv("BOWLINE_STORE", str(store))
    return shared_server.url
