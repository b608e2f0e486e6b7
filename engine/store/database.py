"""Access to the store: brief connections, one at a time, and clear words when that fails.

DuckDB lets one process write or several read, never both. Every Bowline process therefore takes a lock
file, attaches the store, does one thing, and lets go.
"""

import contextlib
import logging
import math
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
import filelock
import pyarrow as pa

from engine.errors import BowlineError, StoreError
from engine.store.own_clients import held_here, sole_use
from engine.store.store_file import Connection, StoreFile, attached, has_signature, resolved_path

if TYPE_CHECKING:
    import pandas as pd

Parameters = Sequence[Any] | Mapping[str, Any]
Record = dict[str, Any]
"""A row of a query's result, by the names of its columns."""

_SECONDS_BETWEEN_TRIES = 0.2
# DuckDB tells the causes of a failure apart only by the words of its message.
_SIGNS_OF_ANOTHER_PROGRAM = ("could not set lock", "being used by another process", "already open in")
_SIGNS_OF_A_NEWER_FILE = ("version number", "newer version")
_SIGNS_OF_A_FULL_DISK = ("No space", "not enough space", "quota", "File too large")
_log = logging.getLogger("engine")


class StoreBusy(StoreError):
    """Another program has the file open."""


def is_database(path: Path) -> bool:
    """Whether a file is one of DuckDB's, whatever its name."""
    with contextlib.suppress(OSError), sole_use(path):
        return path.is_file() and has_signature(path)
    return False


class Database:
    """A store, which is created when it is first used.

    Args:
        path: The file. By default BOWLINE_STORE, or else the one in the user's data folder.
        patience: How many seconds to wait while another program holds the file.
        read_only: Whether a store of an older format must stay as it is. An upgraded copy is then read.
    """

    def __init__(
        self, path: str | os.PathLike[str] | None = None, patience: float = math.inf, read_only: bool = False
    ) -> None:
        self.path = resolved_path(path)
        self._file = StoreFile(self.path, read_only)
        self._patience = patience

    def revision(self) -> tuple[int, ...]:
        """A value that changes whenever the store's content does. Getting it opens nothing."""
        return self._file.revision()

    def lock(self, name: str) -> filelock.BaseFileLock:
        """A lock among all users of this store. The system frees it if its holder is killed."""
        return filelock.FileLock(self._file.lock_folder / name)

    def check_writable(self) -> None:
        """Raise a `StoreError` if nothing could be saved, so that no work is begun in vain."""
        self._file.check_writable()

    def reading(self) -> contextlib.AbstractContextManager[Connection]:
        """A connection that cannot change the store. Everyone else waits until it is closed."""
        return self._connected(writing=False)

    @contextlib.contextmanager
    def writing(self) -> Iterator[Connection]:
        """A connection for one transaction: all of it is saved, or none."""
        with self._connected(writing=True) as connection:
            connection.begin()
            yield connection
            connection.commit()

    def rows(self, sql: str, parameters: Parameters = ()) -> list[Record]:
        """The result of one query, as a list of rows."""
        with self.reading() as connection:
            return rows(connection, sql, parameters)

    def frame(self, sql: str, parameters: Parameters = ()) -> "pd.DataFrame":
        """The result of one query, as a data frame. A faulty query raises a `BowlineError`."""
        with self.reading() as connection:
            try:
                result = connection.execute(sql, parameters)
                if result is None:
                    raise BowlineError("The query is empty. Give SQL such as 'SELECT * FROM results'.")
                return result.df()
            except (duckdb.ProgrammingError, duckdb.DataError, duckdb.NotSupportedError) as error:
                raise BowlineError(f"The query failed: {error}") from None

    @contextlib.contextmanager
    def _connected(self, writing: bool) -> Iterator[Connection]:
        """Open the store, and try again for as long as another program holds it and patience lasts."""
        deadline = time.monotonic() + self._patience
        has_warned = False
        while True:
            is_open = False
            try:
                with contextlib.ExitStack() as stack:
                    connection = self._open(stack, writing)
                    is_open = True
                    yield connection
                return
            except (OSError, duckdb.OperationalError, duckdb.FatalException, duckdb.BinderException) as error:
                if is_open and isinstance(error, duckdb.BinderException):
                    raise  # The fault is in the caller's SQL.
                explained = self._explained(error)
                if is_open or not isinstance(explained, StoreBusy) or time.monotonic() > deadline:
                    raise explained from error
            except RuntimeError as error:
                if "Query interrupted" in str(error):  # DuckDB's translation of Ctrl-C.
                    raise KeyboardInterrupt from None
                raise
            if not has_warned:
                _log.warning("%s", explained)
                has_warned = True
            time.sleep(_SECONDS_BETWEEN_TRIES)

    def _open(self, stack: contextlib.ExitStack, writing: bool) -> Connection:
        """Take the locks and attach the file. Closing the `stack` undoes both."""
        if self.path.is_dir():
            raise self._file.not_a_store()
        if writing or not self.path.exists():
            self.check_writable()
        self._take_locks(stack, writing)
        if not self.path.exists():
            self._file.create()
        self._file.check_signature()
        current = self._file.in_current_format()
        if writing and current != self.path:
            raise StoreError(f"{self.path} is open for reading only, so nothing can be saved.")
        connection = stack.enter_context(attached(current, writing=writing))
        self._file.checked_format(connection)  # A newer Bowline may have upgraded it meanwhile.
        return connection

    def _take_locks(self, stack: contextlib.ExitStack, writing: bool) -> None:
        if self.path.exists() and not self._file.lock_folder.exists():
            with sole_use(self.path):
                self._file.check_signature()  # Before a lock folder appears beside somebody else's file.
        try:
            stack.enter_context(self.lock("store").acquire(poll_interval=0.005))
        except OSError:
            # No lock file can be made in a read-only folder, but a store there can be read without one.
            if writing or not self.path.exists():
                raise
        stack.enter_context(sole_use(self.path))

    def _explained(self, error: Exception) -> StoreError:
        """An error of DuckDB or of the system, in words for the user."""
        message = str(error)
        if "handle conflict" in message:
            return held_here(self.path)
        if any(sign in message.lower() for sign in _SIGNS_OF_ANOTHER_PROGRAM):
            return StoreBusy(
                f"Another program has {self.path} open. Bowline is waiting for it to close the file."
            )
        if any(sign in message for sign in _SIGNS_OF_A_NEWER_FILE):
            return StoreError(
                f"{self.path} is from a newer version of Bowline or DuckDB, and was left untouched. Upgrade "
                "to open it."
            )
        if any(sign in message for sign in _SIGNS_OF_A_FULL_DISK):
            return self._file.disk_full()
        return StoreError(f"The store {self.path} cannot be used: {message.splitlines()[0]}")


def rows(connection: Connection, sql: str, parameters: Parameters = ()) -> list[Record]:
    """The result of a query on a connection that is already open."""
    result = connection.execute(sql, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, values, strict=True)) for values in result.fetchall()]


def stage(connection: Connection, records: list[Record]) -> None:
    """Make records available to the next statements as the table `staged`."""
    connection.register("staged", pa.Table.from_pylist(records))


def insert(connection: Connection, table: str, records: list[Record]) -> None:
    """Add records to a table. They stay available as `staged`."""
    if records:
        stage(connection, records)
        connection.execute(f"INSERT INTO {table} BY NAME FROM staged")
