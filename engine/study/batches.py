"""Runs cases: through joblib in this process or on this machine's cores, or else on a cluster."""

import contextlib
import functools
import itertools
import os
import re
import signal
import threading
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from multiprocessing import resource_tracker

import joblib

from engine.errors import BowlineError, WorkerLost
from engine.processes import ctrl_c_held_back, exit_with, working_folder_hidden
from engine.study import cluster
from engine.study.records import Case, CaseOutcome
from engine.study.settings import Settings

_KERNEL_SHARES = 4
_NO_SHARED_FILES = {"max_nbytes": None, "temp_folder": os.environ.get("SYSTEMROOT", os.sep)}
"""Joblib fails if its temporary folder has letters outside ASCII, as that of many Windows users does. So it
is given a plain folder, and is told to write nothing there."""


def _start_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle: it saves what has finished, and then stops the workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    exit_with(parent)


def run_case(case: Case, settings: Settings) -> CaseOutcome:
    """Do one case in a worker. A failure is an outcome too, so that the other cases go on."""
    from engine.study.experiment import run_experiments  # Only workers need the kernels.

    try:
        return run_experiments(case, settings)
    except BowlineError as error:
        return CaseOutcome(case.case_id, error=str(error))
    except Exception as error:
        return CaseOutcome(case.case_id, error=f"{type(error).__name__}: {error}")


def _prepare(share: int, settings: Settings, mixed: bool) -> None:
    """Get one share of the kernels ready. A failure is left for the cases to meet and report."""
    from engine.study.experiment import loaders

    with contextlib.suppress(Exception):
        for load in loaders(settings, mixed)[share::_KERNEL_SHARES]:
            load()


@contextlib.contextmanager
def _quiet_stop() -> Iterator[None]:
    """Hide what the libraries print when work is dropped on purpose.

    Joblib warns of it, and loky's own thread may fail with a KeyError.
    """
    usual_hook = threading.excepthook

    def report(failure: threading.ExceptHookArgs) -> None:
        is_lokys_thread = getattr(failure.thread, "name", "") == "ExecutorManagerThread"
        if not (is_lokys_thread and failure.exc_type is KeyError):
            usual_hook(failure)

    threading.excepthook = report
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="joblib.parallel")
            yield
    finally:
        threading.excepthook = usual_hook


def _undisturbed_start(jobs: int) -> contextlib.AbstractContextManager[None]:
    """Keeps Ctrl-C from the workers until `_start_worker` has run."""
    if jobs == 1:
        return contextlib.nullcontext()
    if os.name == "posix":
        resource_tracker.ensure_running()  # In older Pythons its start would let Ctrl-C through again.
    return ctrl_c_held_back()


def _worker_lost(error: Exception) -> WorkerLost:
    """Joblib's error for a dead worker, in words for the user."""
    exit_codes = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
    message = "A worker process died"
    if exit_codes:
        message += f" with {exit_codes[1]}"
        if "SIGKILL" in exit_codes[1]:
            message += ", perhaps for lack of memory"
    return WorkerLost(f"{message}.")


@contextlib.contextmanager
def _working(
    cases: Iterable[Case], settings: Settings, jobs: int, mixed: bool
) -> Iterator[Iterator[CaseOutcome]]:
    """Set this machine's workers going, and give their outcomes as they finish.

    Each worker begins with another share of the kernels, so that those are compiled side by side.
    """
    shares = range(_KERNEL_SHARES if jobs > 1 else 0)
    work = itertools.chain(
        (joblib.delayed(_prepare)(share, settings, mixed) for share in shares),
        (joblib.delayed(run_case)(case, settings) for case in cases),
    )
    workers = joblib.parallel_config(
        "loky", inner_max_num_threads=1, initializer=_start_worker, initargs=(os.getpid(),)
    )
    with workers, working_folder_hidden(), _quiet_stop():
        parallel = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1, **_NO_SHARED_FILES)
        try:
            with contextlib.ExitStack() as started:
                with _undisturbed_start(jobs):
                    results = started.enter_context(contextlib.closing(parallel(work)))
                yield filter(None, results)  # `_prepare` returns nothing.
        except (BrokenExecutor, CancelledError) as error:
            raise _worker_lost(error) from None


@contextlib.contextmanager
def head_start(settings: Settings, jobs: int) -> Iterator[None]:
    """Let the workers get all their kernels ready while the caller is busy. They stay for `outcomes`."""
    with _working((), settings, jobs, mixed=True) as no_outcomes:
        yield
        with contextlib.suppress(BrokenExecutor, CancelledError):  # The run itself deals with dying workers.
            list(no_outcomes)  # Waits until the kernels are ready.


def outcomes(
    cases: Iterable[Case], settings: Settings, jobs: int, scheduler: str | None, mixed: bool = False
) -> Generator[CaseOutcome]:
    """Each case's outcome, as it finishes. Closing the generator stops the workers.

    `mixed` says whether any case has mixed workers.
    """
    if scheduler:
        yield from cluster.results(scheduler, functools.partial(run_case, settings=settings), cases)
    else:
        with _working(cases, settings, jobs, mixed) as finished:
            yield from finished
