"""How long things take in a real browser: the first page, a filter change, and a drag."""

import contextlib
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

import engine
from benchmarks.common import Data, Measurement, timed
from benchmarks.designing import generated_table
from engine.store import designs
from engine.store.database import Database

_CLICKS = ("3", "4", "5", "6", "Chains", "Bottlenecks", "3", "4", "5")
_CLICK_AND_WAIT = """async button => {
    const plots = () => [...document.querySelectorAll('.js-plotly-plot')].slice(1, 4);
    const charts = () => plots().map(plot => JSON.stringify(plot.data));
    const before = charts(), started = performance.now();
    const frame = () => new Promise(requestAnimationFrame);
    button.click();
    do await frame();
    while (charts().length < before.length || charts().some((data, n) => !data || data === before[n]));
    await frame();
    return performance.now() - started;
}"""


def _tenfold(store: Path) -> None:
    """Nine more copies of every case, under new numbers."""
    with Database(store).writing() as connection:
        for table in ("cases", "balances", "assignments", "simulations", "verdicts"):
            connection.execute(
                f"INSERT INTO {table} SELECT t.* REPLACE (case_id + 1000 * n AS case_id) FROM {table} t, "
                "range(1, 10) r(n)"
            )


@contextlib.contextmanager
def _served(store: Path, **environment: str) -> Iterator[tuple[Page, str]]:
    words = [sys.executable, "-m", "engine", "--no-browser", "--port", "0", "--store", str(store)]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        with subprocess.Popen(
            words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=os.environ | environment
        ) as server:
            try:
                greeting = server.stdout.readline() if server.stdout else b""
                yield page, greeting.decode().split()[3].rstrip(",")
            finally:
                server.kill()


def _median_redraw(store: Path) -> float:
    with _served(store) as (page, url):
        page.goto(url)
        page.locator(".st-key-ideal .js-plotly-plot").wait_for(timeout=60_000)
        times = []
        for name in _CLICKS:
            page.wait_for_timeout(1500)
            button = page.get_by_test_id("stSidebar").locator("button").get_by_text(name, exact=True)
            times.append(button.evaluate(_CLICK_AND_WAIT))
        return statistics.median(times) / 1000


def first_page(data: Data) -> Iterator[Measurement]:
    """The time until a first visit shows its text and its charts."""
    turns = []
    for turn in range(3):
        with _served(
            data.folder / f"empty-{turn}.duckdb", NUMBA_CACHE_DIR=str(data.folder / f"none-{turn}")
        ) as (page, url):
            started = time.perf_counter()
            page.goto(url)
            page.get_by_text("This bowl makes").wait_for()
            text = time.perf_counter() - started
            page.locator(".js-plotly-plot").nth(2).wait_for()
            turns.append((time.perf_counter() - started, text))
    charts, text = statistics.median_low(turns)
    work = "Why a bowl? on an empty store with nothing compiled, from opening the address; median of 3"
    yield Measurement(work, f"{text:.1f} s to its text and {charts:.1f} s to its charts", "5 s", charts < 5)


def drag(data: Data) -> Iterator[Measurement]:
    """The time until a dropped task changes the output.

    Each drop overloads the last station further, so the headline is sure to change.
    """
    store = data.folder / "drag.duckdb"
    instance = engine.read(generated_table(data, 50))
    designs.save(Database(store), engine.design(instance, stations=8).result)
    with _served(store) as (page, url):
        page.goto(f"{url}/design?design=1")
        times = []
        last = page.locator(".station").last
        for _ in range(5):
            page.wait_for_timeout(1500)
            before = page.locator("h3").first.inner_text()
            page.locator(".station:not(:last-child) .task").last.click()
            times.append(timed(_drop, page, last, before)[1])
    seconds = statistics.median(times)
    yield Measurement(
        "A task dropped on a 50-task line, until the new output shows; median of 5",
        f"{seconds:.2f} s",
        "1 s",
        seconds < 1,
    )


def _drop(page: Page, station: Locator, before: str) -> None:
    station.click()
    page.wait_for_function(
        "before => document.querySelector('h3').innerText.trim() != before", arg=before.strip()
    )


def redraw(data: Data) -> Iterator[Measurement]:
    """The time until the charts follow a change of filter, on the paper's run and on ten times as much."""
    store = data.new_store()
    engine.run_study("paper", store=store)
    seconds = _median_redraw(store)
    yield Measurement(
        "A filter change on the paper's run; median of 9 new selections",
        f"{seconds:.2f} s",
        "0.5 s",
        seconds < 0.5,
    )
    _tenfold(store)
    seconds = _median_redraw(store)
    yield Measurement("The same with ten times the rows", f"{seconds:.2f} s", "1 s", seconds < 1)
