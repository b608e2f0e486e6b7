"""Access to the store's file: brief connections, one at a time, and clear words when that fails.

DuckDB lets one process write or several read, never both. Every Bowline process therefore takes a lock
file, attaches the store, does one thing, and lets go.
"""

import contextlib
import logging
import math
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
import filelock
import platformdirs
import pyarrow as pa

from engine.errors import BowlineError, StoreError
from engine.store import migrations
from engine.store.own_clients import held_here, sole_use

if TYPE_CHECKING:
    import pandas as pd

Connection = duckdb.DuckDBPyConnection
Parameters = Sequence[Any] | Mapping[str, Any]

_CONFIG: dict[str, Any] = {"autoinstall_known_extensions": False, "threads": 1}
# Only for reading. To write, DuckDB must hold a whole row group, however many replications its rows have.
_READING_LIMIT = {"memory_limit": "512MB"}
# Closing a connection rewrites each table's last row group. Small groups keep that cost from growing.
_WRITABLE = "ROW_GROUP_SIZE 2048"
_SPARE_BYTES = 32 << 20
_HELD = ("could not set lock", "being used by another process", "already open in")


class StoreBusy(StoreError):
    """Another program has the file open."""


def default_path() -> Path:
    return Path(
        os.environ.get("BOWLINE_STORE") or platformdirs.user_data_path("bowline", False) / "bowline.duckdb"
    )


def _has_signature(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


def is_database(path: Path) -> bool:
    """Whether a file is one of DuckDB's, whatever its name."""
    with contextlib.suppress(OSError), sole_use(path):
        return path.is_file() and _has_signature(path)
    return False


def _log_of(path: Path) -> Path:
    """DuckDB's write-ahead log. It takes a `?` for the start of a URL's query, and puts the suffix first."""
    name, mark, rest = str(path).partition("?")
    return Path(f"{path}.wal" if os.name == "nt" else f"{name}.wal{mark}{rest}")


@contextlib.contextmanager
def _attached(path: Path, mode: str) -> Iterator[Connection]:
    if mode == _WRITABLE:
        _log_of(path).parent.mkdir(parents=True, exist_ok=True)
    with duckdb.connect(config=_CONFIG if mode == _WRITABLE else _CONFIG | _READING_LIMIT) as connection:
        literal = str(path).replace("'", "''")
        connection.execute(f"ATTACH '{literal}' AS store (TYPE duckdb, {mode}); USE store")
        yield connection


class Database:
    """A store's file. `patience` is how many seconds to wait while another program holds it.

    A store of an older format that is `read_only`, or cannot be written, is read from an upgraded copy.
    """

    def __init__(
        self, path: str | os.PathLike[str] | None = None, patience: float = math.inf, read_only: bool = False
    ) -> None:
        self.path = Path(path or default_path()).expanduser().resolve()
        if re.search(r"[\\\ud800-\udfff]", self.path.as_posix()):
            raise StoreError(
                f"DuckDB cannot open {str(self.path)!a}, since the path holds a backslash or bytes that are "
                "no text. Name another file with --store."
            )
        self._patience, self._read_only = patience, read_only
        self._up_to_date = False
        self._copy: tuple[tuple[int, ...], tempfile.TemporaryDirectory[str]] | None = None

    def revision(self) -> tuple[int, ...]:
        """Changes whenever the content does."""
        marks: list[int] = []
        for file in (self.path, _log_of(self.path)):
            with contextlib.suppress(OSError):
                marks += [(stat := file.stat()).st_mtime_ns, stat.st_size]
        return tuple(marks)

    def lock(self, name: str) -> filelock.BaseFileLock:
        """A lock among all users of this store. The system frees it if its holder is killed."""
        return filelock.FileLock(Path(f"{self.path}.locks", name))

    def _foreign(self) -> StoreError:
        return StoreError(
            f"{self.path} is not a Bowline store, and was left untouched. Name another file with --store."
        )

    def _full(self) -> StoreError:
        return StoreError(
            f"The disk that holds {self.path} is full. Free some space and try again; what was saved "
            "is intact."
        )

    def check_writable(self) -> None:
        folder = next(parent for parent in self.path.parents if parent.exists())
        if not os.access(folder, os.W_OK) or (self.path.exists() and not os.access(self.path, os.W_OK)):
            raise StoreError(
                f"{self.path} or its folder is read-only, so nothing can be saved. Name another file with "
                "--store."
            )
        if shutil.disk_usage(folder).free < _SPARE_BYTES:
            raise self._full()

    def _create(self) -> None:
        """Built under another name, so that a kill cannot leave half a store."""
        draft = Path(f"{self.path}.locks", "new.duckdb")
        for leftover in (draft, _log_of(draft), _log_of(self.path)):
            leftover.unlink(missing_ok=True)
        with _attached(draft, _WRITABLE) as connection:
            migrations.create(connection)
            connection.execute("CHECKPOINT")
        draft.replace(self.path)
        if _log_of(draft).parent != draft.parent:
            _log_of(draft).parent.rmdir()

    def _format(self, connection: Connection) -> int:
        try:
            ((found,),) = connection.execute(
                "SELECT format::INTEGER FROM bowline WHERE format >= 1"
            ).fetchall()
        except (duckdb.ProgrammingError, duckdb.DataError, ValueError):
            raise self._foreign() from None
        if found > migrations.current_format():
            raise StoreError(
                f"{self.path} is from a newer version of Bowline (format {found}), and was left untouched. "
                "Upgrade Bowline to open it."
            )
        return found

    def _upgrade(self, path: Path, found: int) -> None:
        with _attached(path, _WRITABLE) as connection:
            connection.begin()
            try:
                migrations.upgrade(connection, found)
            except duckdb.Error as error:
                raise StoreError(f"{self.path} could not be upgraded, and is unchanged: {error}") from None
            connection.commit()

    def _copy_to(self, path: Path) -> None:
        shutil.copyfile(self.path, path)
        if _log_of(self.path).exists():  # After a kill, the last saves are only there.
            shutil.copyfile(_log_of(self.path), _log_of(path))

    def _upgraded_copy(self, found: int) -> Path:
        if not self._copy or self._copy[0] != self.revision():
            folder = tempfile.TemporaryDirectory(prefix="bowline-", ignore_cleanup_errors=True)
            self._copy_to(Path(folder.name, "copy"))
            self._upgrade(Path(folder.name, "copy"), found)
            self._copy = self.revision(), folder
        return Path(self._copy[1].name, "copy")

    def _may_upgrade(self) -> bool:
        with contextlib.suppress(StoreError):
            self.check_writable()
            return not self._read_only
        return False

    def _current_file(self) -> Path:
        """Looks through a read-only connection first, so that a file that is refused stays as it is."""
        if not self._up_to_date:
            with _attached(self.path, "READ_ONLY") as connection:
                found = self._format(connection)
            if found < migrations.current_format():
                if not self._may_upgrade():
                    return self._upgraded_copy(found)
                self._copy_to(Path(f"{self.path}.format-{found}.backup"))
                self._upgrade(self.path, found)
            self._up_to_date = True
        return self.path

    def _open(self, stack: contextlib.ExitStack, writing: bool) -> Connection:
        if self.path.is_dir():
            raise self._foreign()
        if writing or not self.path.exists():
            self.check_writable()
        lock = self.lock("store")
        if self.path.exists() and not Path(lock.lock_file).parent.exists():
            with sole_use(self.path):
                self._check_signature()  # Before a lock folder appears beside somebody else's file.
        try:
            stack.enter_context(lock.acquire(poll_interval=0.005))
        except OSError:
            if writing or not self.path.exists():
                raise
        stack.enter_context(sole_use(self.path))
        if not self.path.exists():
            self._create()
        self._check_signature()
        file = self._current_file()
        if writing and file != self.path:
            raise StoreError(f"{self.path} is open for reading only, so nothing can be saved.")
        connection = stack.enter_context(_attached(file, _WRITABLE if writing else "READ_ONLY"))
        self._format(connection)  # A newer Bowline may have upgraded it meanwhile.
        return connection

    def _check_signature(self) -> None:
        # Windows refuses the read while another program holds the file; attaching then says so.
        with contextlib.suppress(PermissionError):
            if not _has_signature(self.path):
                raise self._foreign()

    def _explained(self, error: Exception) -> StoreError:
        text = str(error)
        if "handle conflict" in text:
            return held_here(self.path)
        if any(sign in text.lower() for sign in _HELD):
            return StoreBusy(
                f"Another program has {self.path} open. Bowline is waiting for it to close the file."
            )
        if "version number" in text or "newer version" in text:
            return StoreError(
                f"{self.path} is from a newer version of Bowline or DuckDB, and was left untouched. Upgrade "
                "to open it."
            )
        if any(sign in text for sign in ("No space", "not enough space", "quota", "File too large")):
            return self._full()
        return StoreError(f"The store {self.path} cannot be used: {text.splitlines()[0]}")

    @contextlib.contextmanager
    def _connected(self, writing: bool) -> Iterator[Connection]:
        started, said = time.monotonic(), False
        while True:
            opened = False
            try:
                with contextlib.ExitStack() as stack:
                    connection, opened = self._open(stack, writing), True
                    yield connection
                return
            except (OSError, duckdb.OperationalError, duckdb.FatalException, duckdb.BinderException) as error:
                explained = self._explained(error)
                if opened and isinstance(error, duckdb.BinderException):
                    raise
                if (
                    opened
                    or not isinstance(explained, StoreBusy)
                    or time.monotonic() - started > self._patience
                ):
                    raise explained from error
            except RuntimeError as error:
                if "Query interrupted" in str(error):  # DuckDB's translation of Ctrl-C.
                    raise KeyboardInterrupt from None
                raise
            if not said:
                said = True
                logging.getLogger("engine").warning("%s", explained)
            time.sleep(0.2)

    def reading(self) -> contextlib.AbstractContextManager[Connection]:
        return self._connected(writing=False)

    @contextlib.contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction: all of it is saved, or none."""
        with self._connected(writing=True) as connection:
            connection.begin()
            yield connection
            connection.commit()

    def rows(self, sql: str, parameters: Parameters = ()) -> list[dict[str, Any]]:
        with self.reading() as connection:
            return rows(connection, sql, parameters)

    def frame(self, sql: str, parameters: Parameters = ()) -> "pd.DataFrame":
        with self.reading() as connection:
            try:
                return connection.execute(sql, parameters).df()
            except (duckdb.ProgrammingError, duckdb.DataError) as error:
                raise BowlineError(f"The query failed: {error}") from None


def rows(connection: Connection, sql: str, parameters: Parameters = ()) -> list[dict[str, Any]]:
    result = connection.execute(sql, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def stage(connection: Connection, records: list[dict[str, Any]]) -> None:
    """Make records available to the next statements as the table `staged`."""
    connection.register("staged", pa.Table.from_pylist(records))


def insert(connection: Connection, table: str, records: list[dict[str, Any]]) -> None:
    if records:
        stage(connection, records)
        connection.execute(f"INSERT INTO {table} BY NAME FROM staged")
