"""Hands work to a Dask cluster whose workers may come and go.

Joblib's Dask back end will not do: it counts the workers once, and works in the client if it finds one
or none.
"""

import itertools
import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from engine.errors import BowlineError, WorkerLost, quoted

Item = TypeVar("Item")
Result = TypeVar("Result")

_QUEUED_PER_THREAD = 4
_SECONDS_BETWEEN_COUNTS = 0.5
_log = logging.getLogger("engine")


def _report_workers(client: Any, has_workers: bool) -> None:
    if has_workers:
        _log.warning("A worker has joined the cluster.")
    else:
        _log.warning("The cluster has no worker. Waiting for one: dask worker %s", client.scheduler.address)


def _feed(client: Any, work: Callable[[Item], Result], items: Iterator[Item]) -> Iterator[Result]:
    """Submit the items a few at a time, and yield their results.

    Each thread that is there now gets a short queue, so that memory does not grow with the study.
    """
    submitted: set[Any] = set()
    finished: SimpleQueue[Any] = SimpleQueue()
    had_workers = True
    while True:
        threads = sum(client.nthreads().values())
        has_workers = threads > 0
        if has_workers != had_workers:
            _report_workers(client, has_workers)
            had_workers = has_workers
        # Some work is queued even with no worker, since that is what makes an adaptive cluster start one.
        free_places = _QUEUED_PER_THREAD * max(1, threads) - len(submitted)
        for item in itertools.islice(items, max(0, free_places)):
            future = client.submit(work, item, pure=False)
            submitted.add(future)
            future.add_done_callback(finished.put)
        if not submitted:
            return
        try:
            done = [finished.get(timeout=_SECONDS_BETWEEN_COUNTS)]
        except Empty:
            continue
        done += [finished.get() for _ in range(finished.qsize())]
        submitted.difference_update(done)
        yield from client.gather(done)


def results(address: str, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Run `work(item)` for each item on a cluster, and yield the results as they finish."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise BowlineError(
            "A scheduler needs Dask. Install Bowline with its extra: pip install '.[cluster]'."
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BowlineError(f"The scheduler {quoted(address)} cannot be reached: {error}") from None
    with client:
        try:
            yield from _feed(client, work, iter(items))
        except (KilledWorker, CancelledError, OSError) as error:
            raise WorkerLost(f"The cluster lost its workers ({error}).") from None
