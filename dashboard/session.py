"""What all pages and all browsers share: the store, and cached queries of it."""

import argparse
import functools
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

from engine.store.database import Database
from engine.store.findings import View
from engine.store.runs import Run, all_runs, is_alive

Result = TypeVar("Result")

_PATIENCE_SECONDS = 2.0
"""How long a page waits for a store that another program has open."""


class Scope(NamedTuple):
    """What the sidebar has chosen."""

    run: Run
    view: View
    matching: int
    """How many of the run's finished lines are in the view."""


@functools.cache
def _arguments() -> argparse.Namespace:
    """Return the arguments that the server was started with for its pages."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--store")
    parser.add_argument("--read-only", action="store_true")
    arguments, _ = parser.parse_known_args()
    return arguments


def read_only() -> bool:
    """Whether visitors may only look. They can then start nothing, and change nothing in the store."""
    return _arguments().read_only


@functools.cache
def database() -> Database:
    """Return the store that this server shows."""
    return Database(_arguments().store, _PATIENCE_SECONDS, read_only())


@functools.lru_cache(maxsize=128)
def _cached(function: Callable[..., Any], revision: Hashable, *arguments: Hashable) -> Any:
    """Call a query. `revision` serves only the cache, which must miss once the store has changed."""
    return function(database(), *arguments)


def query(function: Callable[..., Result], *arguments: Hashable) -> Result:
    """Return `function(database, *arguments)`, remembered until the store changes.

    All browsers get the same object, so do not alter it.
    """
    return _cached(function, database().revision(), *arguments)


def runs() -> list[Run]:
    """Return the store's runs, newest first, but with those that ran aside at the end.

    A run's process can die without a trace in the store, so that is checked every time.
    """
    cached_runs = query(all_runs)
    running = [run for run in cached_runs if run.state == "running"]
    if all(is_alive(database(), run.fingerprint) for run in running):
        return cached_runs
    return all_runs(database())


def no_run_yet() -> str:
    """Return what to tell the visitor of an empty store."""
    if read_only():
        return "This store holds no run yet."
    return "This store holds no run yet. Start one in the sidebar."
