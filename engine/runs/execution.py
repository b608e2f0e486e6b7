"""Runs a study into the store, or carries on where it stopped."""

import contextlib
import logging
import platform
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import metadata
from numbers import Real
from typing import NamedTuple

import filelock
import joblib

from engine import options
from engine.errors import StoreError, WorkerLost
from engine.runs.cases import cases_of
from engine.runs.recorder import Recorder
from engine.store import instances, runs
from engine.store.database import Database
from engine.store.runs import ListedCase, NewRun, Run
from engine.study.batches import outcomes
from engine.study.records import Case
from engine.study.selection import Selection
from engine.study.settings import Settings

_LIBRARIES = ("bowline", "numpy", "scipy", "numba", "duckdb", "pyomo", "swiglpk", "highspy")
_LOADED_AT_ONCE = 256
_MOST_LOSSES_IN_A_ROW = 3
_log = logging.getLogger("engine")


@dataclass(frozen=True)
class Watcher:
    """What to call as a run goes on."""

    began: Callable[[int], None] = lambda run_id: None
    """Called with the run's id. From then on, the run heeds a request to cancel."""
    progress: Callable[[int, int], None] = lambda done, total: None
    """Called with the cases finished and the cases in all."""


_UNWATCHED = Watcher()


class _Workers(NamedTuple):
    """Where cases are run: in this many processes on this machine, or else on a scheduler's cluster."""

    jobs: int
    scheduler: str | None


def _checked_workers(jobs: int | None = None, scheduler: str | None = None) -> _Workers:
    """With None for `jobs`, or -1 as in joblib, there is a process for each core."""
    if jobs is None or (isinstance(jobs, Real) and jobs == -1):
        return _Workers(joblib.cpu_count(), scheduler)
    return _Workers(options.count("jobs", jobs), scheduler)


def _versions() -> dict[str, str]:
    """The installed versions of all that can affect results."""
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return versions


@contextlib.contextmanager
def _sole_runner(database: Database, fingerprint: str) -> Iterator[Run | None]:
    """Hold a run's lock, after waiting for any other process that has it.

    Yields:
        The run, if that other process was cancelled. To carry on would then undo the Cancel.
    """
    database.check_writable()
    lock = database.lock(fingerprint)
    has_waited = False
    try:
        lock.acquire(timeout=1)
    except filelock.Timeout:
        _log.warning("The same study is running in another process. Waiting for it to end.")
        lock.acquire()
        has_waited = True
    try:
        run = runs.with_fingerprint(database, fingerprint) if has_waited else None
        if run and run.state == "cancelled":
            yield run
        else:
            yield None
    finally:
        lock.release()


def _with_instances(database: Database, cases: list[ListedCase]) -> Iterator[Case]:
    """The cases, ready for workers. Their instances are loaded in batches, to keep memory small."""
    for first in range(0, len(cases), _LOADED_AT_ONCE):
        batch = cases[first : first + _LOADED_AT_ONCE]
        loaded = instances.load(database, [case.instance_id for case in batch])
        for case in batch:
            yield Case(case.case_id, loaded[case.instance_id], case.stations)


def _run_pending_cases(
    database: Database, run: Run, recorder: Recorder, workers: _Workers, watcher: Watcher
) -> None:
    """When a worker dies, fresh ones take up the unfinished cases, as long as that gets anywhere."""
    cases = runs.cases_in_state(database, run.run_id, "pending")
    # Identical workers go first: they need fewer kernels, which may still be compiling.
    cases.sort(key=lambda case: case.workers > 0)
    has_mixed_workers = any(case.workers for case in cases)
    pending = {case.case_id: case for case in cases}
    losses_in_a_row = 0
    watcher.progress(run.total - len(pending), run.total)
    while pending:
        finished = outcomes(
            _with_instances(database, list(pending.values())),
            run.settings,
            jobs=min(workers.jobs, len(pending)),
            scheduler=workers.scheduler,
            mixed=has_mixed_workers,
        )
        try:
            with contextlib.closing(finished):
                for outcome in finished:
                    recorder.add(outcome)
                    del pending[outcome.case_id]
                    losses_in_a_row = 0
                    watcher.progress(run.total - len(pending), run.total)
                    if recorder.wants_stop:
                        raise KeyboardInterrupt
        except WorkerLost as error:
            losses_in_a_row += 1
            if losses_in_a_row == _MOST_LOSSES_IN_A_ROW:
                raise
            _log.warning("%s Its work is being redone.", error)


def _execute(database: Database, run_id: int, workers: _Workers, watcher: Watcher) -> Run:
    """Do what is left of a run, and record how it ends. The caller holds the run's lock."""
    runs.restart(database, run_id, _versions())
    watcher.began(run_id)
    run = runs.find(database, run_id)
    state = "interrupted"
    message = None
    recorder = Recorder(database, run_id)
    try:
        try:
            _run_pending_cases(database, run, recorder, workers, watcher)
            state = "finished"
        finally:
            recorder.stop_interrupting()
    except KeyboardInterrupt:
        if not recorder.wants_stop:  # It is the user's own Ctrl-C.
            raise
        state = "cancelled"
    except Exception as error:
        state = "interrupted" if isinstance(error, WorkerLost | StoreError) else "failed"
        message = str(error)
        raise
    finally:
        recorder.close()
        if state == "finished" and len(runs.cases_in_state(database, run_id, "failed")) == run.total:
            state = "failed"
            message = "Every instance failed."
        runs.end(database, run_id, state, message)
    return runs.find(database, run_id)


def _begin(database: Database, new: NewRun, workers: _Workers, watcher: Watcher) -> Run:
    fingerprint = runs.fingerprint_of(database, new.settings, new.cases)
    with _sole_runner(database, fingerprint) as cancelled_run:
        if cancelled_run:
            return cancelled_run
        run_id = runs.begin(database, fingerprint, new, _versions())
        return _execute(database, run_id, workers, watcher)


def start(
    database: Database,
    selection: Selection,
    settings: Settings,
    name: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    watcher: Watcher = _UNWATCHED,
    aside: bool = False,
) -> Run:
    """Run a study to its end. If the store has it already, only what is missing is done."""
    workers = _checked_workers(jobs, scheduler)
    if name is None:
        name = selection.title(settings)
    name = runs.checked_name(name)
    database.check_writable()
    local_jobs = 1 if scheduler else workers.jobs
    cases = cases_of(database, selection, settings, local_jobs)
    new = NewRun(name=name, selection=selection, settings=settings, cases=cases, aside=aside)
    return _begin(database, new, workers, watcher)


def start_other_ties(database: Database, run_id: int, watcher: Watcher = _UNWATCHED) -> Run:
    """Study a run's own lines under the other tie rule, aside. Its sets may have changed since."""
    run = runs.find(database, run_id)
    settings = run.settings.with_other_ties
    new = NewRun(
        name=run.selection.title(settings),
        selection=run.selection,
        settings=settings,
        cases=runs.case_keys(database, run_id),
        aside=True,
    )
    return _begin(database, new, _checked_workers(), watcher)


def resume(
    database: Database,
    run_id: int,
    jobs: int | None = None,
    scheduler: str | None = None,
    watcher: Watcher = _UNWATCHED,
) -> Run:
    """Carry on with a run, and try its failed cases again."""
    workers = _checked_workers(jobs, scheduler)
    with _sole_runner(database, runs.find(database, run_id).fingerprint) as cancelled_run:
        if cancelled_run:
            return cancelled_run
        return _execute(database, run_id, workers, watcher)
