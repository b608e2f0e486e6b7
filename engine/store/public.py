"""The store as the public API shows it."""

import os
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd

from engine import arguments
from engine.store import findings, runs
from engine.store.database import Database, Parameters

_SETTINGS_COLUMNS = {
    "betas": lambda run: run.settings.betas,
    "cv": lambda run: run.settings.cvs,
    "distribution": lambda run: run.settings.distributions,
    "buffers": lambda run: run.settings.buffers,
    "replications": lambda run: run.settings.replications,
    "items": lambda run: run.settings.items,
    "warmup": lambda run: run.settings.warmup,
    "solver": lambda run: run.settings.solver,
    "time_limit": lambda run: run.settings.time_limit,
    "seed": lambda run: run.settings.seed,
    "ties": lambda run: run.settings.ties,
    "sets": lambda run: tuple(run.selection.set_names(run.settings.seed)),
    "stations": lambda run: run.selection.stations,
    "limit": lambda run: run.selection.limit,
}
"""Each is named as the argument of `run_study` that it holds."""
_COLUMNS_WITH_NONE = ("items", "warmup", "limit")


def _plain(value: Any) -> Any:
    """A NumPy number as one of Python's, which DuckDB can take. Any other value stays as it is."""
    if isinstance(value, np.number | np.bool_):
        return value.item()
    return value


def _checked_run_id(run_id: Any) -> int | None:
    if isinstance(run_id, np.ndarray) and run_id.size == 1:
        run_id = run_id.item()
    if run_id is not None and not isinstance(run_id, Real):
        raise arguments.wrong_type("run_id", "the number of a run, or None for the latest", run_id)
    return _plain(run_id)


def _checked_parameters(parameters: Any) -> Parameters:
    if parameters is None:
        return ()
    if isinstance(parameters, Mapping):
        return {name: _plain(value) for name, value in parameters.items()}
    if not arguments.is_collection(parameters):
        raise arguments.wrong_type("parameters", "a list with a value for each question mark", parameters)
    return [_plain(value) for value in parameters]


class Store:
    """Read access to a results store. It holds no connection between calls, so it never blocks a study.

    Args:
        path: The DuckDB file. By default BOWLINE_STORE, or else the one in the user's data folder.

    Raises:
        BowlineError: The file is not a store, is from a newer version, or is open in a DuckDB client of
            this process.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self._database = Database(path)
        runs.all_runs(self._database)  # A file that cannot be used is refused at once.

    @property
    def path(self) -> Path:
        """The full path of the file."""
        return self._database.path

    def __fspath__(self) -> str:
        return str(self.path)

    def runs(self) -> pd.DataFrame:
        """One row for each run, latest first.

        The columns are run_id, name, state, total, done, failed and unproved. Then come the settings, named
        as the arguments of `run_study`: betas, cv, distribution, buffers, replications, items, warmup,
        solver, time_limit, seed, ties, sets, stations and limit. One that can have several values is always
        a tuple. Items and warmup are None where they are chosen for each line, and limit where there is none.
        """
        stored = runs.all_runs(self._database)
        frame = pd.DataFrame([run.brief() for run in stored], columns=runs.BRIEF)
        for column, value_of in _SETTINGS_COLUMNS.items():
            # Left to itself, pandas would turn None into NaN, and the whole numbers beside it into floats.
            dtype = object if column in _COLUMNS_WITH_NONE else None
            frame[column] = pd.Series([value_of(run) for run in stored], dtype=dtype)
        return frame

    def results(self, run_id: int | None = None) -> pd.DataFrame:
        """The rows of the `results` view for a run, by default the latest."""
        run = runs.find(self._database, _checked_run_id(run_id))
        return findings.results(self._database, findings.View(run.run_id))

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> pd.DataFrame:
        """The result of a read-only SQL query, with `parameters` in place of its question marks."""
        if not isinstance(sql, str | duckdb.Statement):
            raise arguments.wrong_type("sql", "the text of a query", sql)
        return self._database.frame(sql, _checked_parameters(parameters))
