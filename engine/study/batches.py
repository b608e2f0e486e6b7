"""Runs cases through joblib: in this process, on this machine's cores, or on a Dask cluster."""

import contextlib
import os
import signal
import threading
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError

import joblib

from engine.errors import BowlineError, quoted
from engine.processes import exit_with
from engine.study.records import Case, Outcome
from engine.study.settings import Settings


class WorkerLost(BowlineError):
    """A worker died, and took unfinished cases with it."""


def _start_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle: it saves what has finished, and then stops the workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    exit_with(parent)


def run_case(case: Case, settings: Settings) -> Outcome:
    """A failure is an outcome too, so that the other cases go on."""
    from engine.study.experiment import run_experiments  # Only workers need the kernels.

    try:
        return run_experiments(case, settings)
    except BowlineError as error:
        return Outcome(case.case_id, error=str(error))
    except Exception as error:
        return Outcome(case.case_id, error=f"{type(error).__name__}: {error}")


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise BowlineError(
            "A scheduler needs Dask. Install Bowline with its extra: pip install '.[cluster]'."
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise BowlineError(f"The scheduler {quoted(address)} cannot be reached: {error}") from None
    try:
        with client, joblib.parallel_config(backend="dask", wait_for_workers_timeout=60):
            yield
    except (KilledWorker, OSError) as error:
        raise WorkerLost(f"The cluster lost its workers ({error}).") from None


@contextlib.contextmanager
def _quiet_stop() -> Iterator[None]:
    """When work is dropped on purpose joblib warns of it, and loky's own thread may trip over it."""
    usual = threading.excepthook

    def report(failure: threading.ExceptHookArgs) -> None:
        if not (
            failure.exc_type is KeyError and getattr(failure.thread, "name", "") == "ExecutorManagerThread"
        ):
            usual(failure)

    threading.excepthook = report
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="joblib.parallel")
            yield
    finally:
        threading.excepthook = usual


def outcomes(
    cases: Iterable[Case], settings: Settings, jobs: int, scheduler: str | None
) -> Generator[Outcome]:
    """Each case's outcome, as it finishes. Closing the generator stops the workers."""
    local = joblib.parallel_config(
        "loky", inner_max_num_threads=1, initializer=_start_worker, initargs=(os.getpid(),)
    )
    with local, _cluster(scheduler) if scheduler else contextlib.nullcontext(), _quiet_stop():
        parallel = joblib.Parallel(-1 if scheduler else jobs, return_as="generator_unordered", batch_size=1)
        try:
            yield from parallel(joblib.delayed(run_case)(case, settings) for case in cases)
        except (BrokenExecutor, CancelledError):
            raise WorkerLost("A worker process died, perhaps for lack of memory.") from None
