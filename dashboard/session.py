"""What all pages share: the store, and cached queries of it."""

import argparse
import functools
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

from engine.store.database import Database
from engine.store.findings import View
from engine.store.runs import Run, all_runs, is_alive

Result = TypeVar("Result")
_PATIENCE_SECONDS = 2.0


class Scope(NamedTuple):
    """What the sidebar has chosen."""

    run: Run
    view: View
    matching: int


@functools.cache
def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--store")
    parser.add_argument("--read-only", action="store_true")
    return parser.parse_known_args()[0]


def read_only() -> bool:
    return _arguments().read_only


@functools.cache
def database() -> Database:
    return Database(_arguments().store, _PATIENCE_SECONDS, read_only())


@functools.lru_cache(maxsize=128)
def _answer(function: Callable[..., Any], revision: Hashable, *arguments: Hashable) -> Any:
    return function(database(), *arguments)


def query(function: Callable[..., Result], *arguments: Hashable) -> Result:
    """`function(database, *arguments)`, remembered until the store changes. Do not alter the result."""
    return _answer(function, database().revision(), *arguments)


def runs() -> list[Run]:
    """A running process can die without a trace in the store, so that is checked every time."""
    found = query(all_runs)
    alive = all(is_alive(database(), run.fingerprint) for run in found if run.state == "running")
    return found if alive else all_runs(database())


def no_run_yet() -> str:
    return "This store holds no run yet." + " Start one in the sidebar." * (not read_only())
