import contextlib
import shutil
import socket
from pathlib import Path

import pytest
from helpers import started
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = next(
            filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))),
            playwright.chromium.executable_path,
        )
        if not Path(path).exists():
            pytest.skip("no Chromium was found, on PATH or from 'playwright install chromium'")
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def new_page(browser):
    """Opens pages that share nothing. None may show a traceback, run a script, or call another host."""
    pages, trouble = [], []

    def guard(route):
        trouble.append(route.request.url)
        route.abort()

    def open_page(url):
        page = browser.new_context(viewport={"width": 1280, "height": 720}).new_page()
        page.route(
            lambda address: address.startswith("http") and not address.startswith("http://127.0.0.1:"), guard
        )
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.set_default_timeout(60_000)
        page.goto(url)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        trouble += page.get_by_test_id("stException").all_inner_texts()
        page.context.close()
    assert trouble == []


@pytest.fixture
def serve(tmp_path):
    """Starts `bowline dashboard` on a store, from another folder, and returns its address."""
    with contextlib.ExitStack() as stack:

        def start(store, *flags):
            with socket.create_server(("127.0.0.1", 0)) as probe:
                port = probe.getsockname()[1]
            server = stack.enter_context(
                started("dashboard", "--no-browser", "--port", port, "--store", store, *flags, cwd=tmp_path)
            )
            assert f"127.0.0.1:{port}" in server.stdout.readline()
            return f"http://127.0.0.1:{port}"

        yield start
