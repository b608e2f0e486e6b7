"""Runs a study into the store, or carries on where it stopped."""

import contextlib
import logging
import os
import platform
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from importlib import metadata
from typing import Any

import filelock
import joblib

from engine import options
from engine.errors import StoreError, WorkerLost
from engine.runs.recorder import Recorder
from engine.runs.selection import Selection, cases_of
from engine.store import instances, runs
from engine.store.database import Database
from engine.study.batches import outcomes
from engine.study.records import Case
from engine.study.settings import Settings

_LIBRARIES = ("bowline", "numpy", "scipy", "numba", "duckdb", "pyomo", "swiglpk", "highspy")
_LOADED_AT_ONCE = 256
_LOSSES_IN_A_ROW = 3
_log = logging.getLogger("engine")


@dataclass(frozen=True)
class Watcher:
    """What to call as a run goes on."""

    began: Callable[[int], None] = lambda run_id: None
    """Called with the run's id. From then on, the run heeds a request to cancel."""
    progress: Callable[[int, int], None] = lambda done, total: None
    """Called with the cases finished and the cases in all."""


_UNWATCHED = Watcher()


def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


@contextlib.contextmanager
def _sole_runner(database: Database, fingerprint: str) -> Iterator[runs.Run | None]:
    """Wait until no other process runs the study. If one did and was cancelled, this gives its run, since
    to carry on would undo the Cancel."""
    database.check_writable()
    lock = database.lock(fingerprint)
    waited = False
    try:
        lock.acquire(timeout=1)
    except filelock.Timeout:
        _log.warning("The same study is running in another process. Waiting for it to end.")
        lock.acquire()
        waited = True
    try:
        run = runs.with_fingerprint(database, fingerprint) if waited else None
        yield run if run and run.state == "cancelled" else None
    finally:
        lock.release()


def _loaded(database: Database, pending: list[dict[str, Any]]) -> Iterator[Case]:
    for start in range(0, len(pending), _LOADED_AT_ONCE):
        batch = pending[start : start + _LOADED_AT_ONCE]
        loaded = instances.load(database, [row["instance_id"] for row in batch])
        yield from (Case(row["case_id"], loaded[row["instance_id"]], row["stations"]) for row in batch)


def _work(
    database: Database,
    run: runs.Run,
    recorder: Recorder,
    jobs: int,
    scheduler: str | None,
    progress: Callable[[int, int], None],
) -> None:
    """When a worker dies, fresh ones take up the unfinished cases, as long as that gets anywhere."""
    waiting = runs.cases_in_state(database, run.run_id, "pending")
    # Identical workers go first: they need fewer kernels, which may still be compiling.
    pending = {row["case_id"]: row for row in sorted(waiting, key=lambda row: row["workers"] > 0)}
    mixed = any(row["workers"] for row in waiting)
    losses = 0
    progress(run.total - len(pending), run.total)
    while pending:
        batch = outcomes(
            _loaded(database, list(pending.values())), run.settings, min(jobs, len(pending)), scheduler, mixed
        )
        try:
            with contextlib.closing(batch):
                for outcome in batch:
                    recorder.add(outcome)
                    del pending[outcome.case_id]
                    losses = 0
                    progress(run.total - len(pending), run.total)
                    if recorder.wants_stop:
                        raise KeyboardInterrupt
        except WorkerLost as error:
            if (losses := losses + 1) == _LOSSES_IN_A_ROW:
                raise
            _log.warning("%s Its work is being redone.", error)


def _execute(database: Database, run_id: int, jobs: int, scheduler: str | None, watcher: Watcher) -> runs.Run:
    runs.restart(database, run_id, _versions())
    watcher.began(run_id)
    run = runs.find(database, run_id)
    recorder, state, message = Recorder(database, run_id), "interrupted", None
    try:
        try:
            _work(database, run, recorder, jobs, scheduler, watcher.progress)
            state = "finished"
        finally:
            recorder.stop_interrupting()
    except KeyboardInterrupt:
        if not recorder.wants_stop:
            raise
        state = "cancelled"
    except Exception as error:
        state, message = "interrupted" if isinstance(error, WorkerLost | StoreError) else "failed", str(error)
        raise
    finally:
        recorder.close()
        if state == "finished" and len(runs.cases_in_state(database, run_id, "failed")) == run.total:
            state, message = "failed", "Every instance failed."
        runs.end(database, run_id, state, message)
    return runs.find(database, run_id)


def _workers(jobs: int | None) -> int:
    return joblib.cpu_count() if jobs is None or jobs == -1 else options.count("jobs", jobs)


def _begin(
    database: Database, new: runs.NewRun, jobs: int, scheduler: str | None, watcher: Watcher
) -> runs.Run:
    fingerprint = runs.fingerprint_of(database, new.settings, new.cases)
    with _sole_runner(database, fingerprint) as cancelled:
        if cancelled:
            return cancelled
        run_id = runs.begin(database, fingerprint, new, _versions())
        return _execute(database, run_id, jobs, scheduler, watcher)


def start(
    database: Database,
    selection: Selection,
    settings: Settings,
    name: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    watcher: Watcher = _UNWATCHED,
    aside: bool = False,
) -> runs.Run:
    """Run a study to its end. If the store has it already, only what is missing is done."""
    jobs = _workers(jobs)
    name = runs.checked_name(selection.title(settings) if name is None else name)
    database.check_writable()
    cases = cases_of(database, selection, settings, 1 if scheduler else jobs)
    new = runs.NewRun(name, asdict(selection), settings, cases, aside)
    return _begin(database, new, jobs, scheduler, watcher)


def start_other_ties(database: Database, run_id: int, watcher: Watcher = _UNWATCHED) -> runs.Run:
    """Study a run's own lines under the other tie rule, aside. Its sets may have changed since."""
    run = runs.find(database, run_id)
    settings = run.settings.with_other_ties
    name = Selection.from_dict(run.selection).title(settings)
    new = runs.NewRun(name, run.selection, settings, runs.cases(database, run_id), aside=True)
    return _begin(database, new, _workers(None), None, watcher)


def resume(
    database: Database,
    run_id: int,
    jobs: int | None = None,
    scheduler: str | None = None,
    watcher: Watcher = _UNWATCHED,
) -> runs.Run:
    """Carry on with a run, and try its failed cases again."""
    jobs = _workers(jobs)
    with _sole_runner(database, runs.find(database, run_id).fingerprint) as cancelled:
        if cancelled:
            return cancelled
        return _execute(database, run_id, jobs, scheduler, watcher)


def _several(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def run_study(
    sets: str | Sequence[str] = "builtin",
    *,
    store: str | os.PathLike[str] | None = None,
    stations: int | Sequence[int] = (),
    limit: int | None = None,
    betas: Sequence[float] = options.BETAS,
    cv: float | Sequence[float] = options.CV,
    distribution: str | Sequence[str] = "normal",
    buffers: int | Sequence[int] = 0,
    replications: int = options.REPLICATIONS,
    items: int | None = None,
    warmup: int | None = None,
    solver: str = "auto",
    time_limit: float = options.TIME_LIMIT,
    seed: int = options.SEED,
    name: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    ties: str = "smooth",
) -> int:
    """Solve, simulate, judge and store, as `bowline study` does. Repeating a call resumes it.

    Each argument means what the command's flag of the same name does. Several values of `cv`,
    `distribution` or `buffers` sweep all their combinations. `store` is a path or a `Store`.

    Returns:
        The run's id. An instance that fails is recorded in the run, and raises nothing.

    Raises:
        BowlineError: An option is out of range, a set is missing, or the store cannot be written.
    """
    settings = Settings(
        _several(betas),
        _several(cv),
        _several(distribution),
        _several(buffers),
        replications,
        items,
        warmup,
        solver,
        time_limit,
        seed,
        ties,
    )
    selection = Selection(_several(sets), _several(stations), limit)
    return start(Database(store), selection, settings, name, jobs, scheduler).run_id
