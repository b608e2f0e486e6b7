"""Keeps Bowline from loosening the lock of a DuckDB client in its own process.

A POSIX lock belongs to the process, and closing any descriptor of the file drops it. If Bowline so much
as looked into a store that the caller has open, another process could then write beneath that client.
"""

import contextlib
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from engine.errors import StoreError

_turns: dict[Path, threading.Lock] = {}


def held_here(path: Path) -> StoreError:
    """The error for a store that a DuckDB client in this process has open."""
    return StoreError(
        f"This program already has {path} open, probably through duckdb.connect. Close that connection "
        "first: Bowline cannot use the store beside it without undoing its lock."
    )


def _descriptors(path: Path) -> list[int]:
    """This process's open descriptors of a file, under any of its names. Finding them opens nothing."""
    descriptors = []
    with contextlib.suppress(OSError):  # There is no file yet, or this is Windows, which locks by handle.
        wanted = path.stat()
        for entry in Path("/dev/fd").iterdir():
            with contextlib.suppress(OSError):
                if os.path.samestat(os.fstat(int(entry.name)), wanted):
                    descriptors.append(int(entry.name))
    return descriptors


def _lock_again(descriptor: int) -> None:
    """Give a client the lock that DuckDB had taken for it."""
    if sys.platform != "win32":
        import fcntl

        with contextlib.suppress(OSError):  # It has been closed since.
            reads_only = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY
            kind = fcntl.LOCK_SH if reads_only else fcntl.LOCK_EX
            fcntl.lockf(descriptor, kind | fcntl.LOCK_NB)


@contextlib.contextmanager
def sole_use(path: Path) -> Iterator[None]:
    """Make sure that nothing else in this process has the file open. Open and close it only inside this.

    Bowline's threads take turns, so any other descriptor is a client's. Waiting for that client could be
    waiting for the caller, so it is refused at once. One that another thread opens in the meantime gets its
    lock back at the end.
    """
    with _turns.setdefault(path, threading.Lock()):
        if _descriptors(path):
            raise held_here(path)
        try:
            yield
        finally:
            for descriptor in _descriptors(path):
                _lock_again(descriptor)
