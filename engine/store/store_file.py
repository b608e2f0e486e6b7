"""The store's file on disk: how it is recognised, created and upgraded."""

import contextlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import platformdirs

from engine.arguments import wrong_type
from engine.errors import StoreError
from engine.store import migrations

Connection = duckdb.DuckDBPyConnection

_CONFIG: dict[str, Any] = {"autoinstall_known_extensions": False, "threads": 1}
# Only for reading. To write, DuckDB must hold a whole row group, however many replications its rows have.
_READING_LIMIT = {"memory_limit": "512MB"}
# Closing a connection rewrites each table's last row group. Small groups keep that cost from growing.
_ROWS_IN_A_GROUP = 2048
_SPARE_BYTES = 32 << 20


def resolved_path(given: object) -> Path:
    """The full path of the store that a user has named. With no name, that of the default store."""
    name = os.fspath(given) if isinstance(given, os.PathLike) else given
    if name is not None and not isinstance(name, str):
        raise wrong_type("store", "the path of a file, or a Store", name)
    name = name or os.environ.get("BOWLINE_STORE")
    if not name:
        name = str(platformdirs.user_data_path("bowline", appauthor=False) / "bowline.duckdb")
    path = Path(name).expanduser()
    if "\0" not in name:  # The system refuses even to look such a path up.
        path = path.resolve()
    if re.search(r"[\0\\\ud800-\udfff]", path.as_posix()):
        raise StoreError(
            f"DuckDB cannot open {str(path)!a}, since the path holds a backslash or bytes that are "
            "no text. Name another file with --store."
        )
    return path


def has_signature(path: Path) -> bool:
    """Whether a file starts as all of DuckDB's do. Call it only inside `own_clients.sole_use`."""
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


def _log_of(path: Path) -> Path:
    """DuckDB's write-ahead log. It takes a `?` for the start of a URL's query, and puts the suffix first."""
    if os.name == "nt":
        return Path(f"{path}.wal")
    name, mark, rest = str(path).partition("?")
    return Path(f"{name}.wal{mark}{rest}")


@contextlib.contextmanager
def attached(path: Path, *, writing: bool) -> Iterator[Connection]:
    """A connection whose default database is the file. The caller holds the store's lock."""
    if writing:
        _log_of(path).parent.mkdir(parents=True, exist_ok=True)
        config = _CONFIG
        mode = f"ROW_GROUP_SIZE {_ROWS_IN_A_GROUP}"
    else:
        config = _CONFIG | _READING_LIMIT
        mode = "READ_ONLY"
    with duckdb.connect(config=config) as connection:
        literal = str(path).replace("'", "''")
        connection.execute(f"ATTACH '{literal}' AS store (TYPE duckdb, {mode}); USE store")
        yield connection


class _UpgradedCopy(NamedTuple):
    """A temporary copy of one revision of a store, in the current format."""

    revision: tuple[int, ...]
    folder: tempfile.TemporaryDirectory[str]

    @property
    def path(self) -> Path:
        """The file. It is deleted with its folder when nothing refers to this copy any more."""
        return Path(self.folder.name, "copy")


class StoreFile:
    """The file of one store. It takes no lock; `Database` does that.

    A store of an older format that is `read_only`, or cannot be written, is read from an upgraded copy.
    """

    def __init__(self, path: Path, read_only: bool) -> None:
        self.path = path
        self.lock_folder = Path(f"{path}.locks")
        self._read_only = read_only
        self._up_to_date = False
        self._copy: _UpgradedCopy | None = None

    def revision(self) -> tuple[int, ...]:
        """The times and sizes of the file and its log. They change whenever the content does."""
        marks: list[int] = []
        for file in (self.path, _log_of(self.path)):
            with contextlib.suppress(OSError):
                status = file.stat()
                marks += [status.st_mtime_ns, status.st_size]
        return tuple(marks)

    def not_a_store(self) -> StoreError:
        """The error for a file that belongs to something else."""
        return StoreError(
            f"{self.path} is not a Bowline store, and was left untouched. Name another file with --store."
        )

    def disk_full(self) -> StoreError:
        """The error for a disk that has no room left."""
        return StoreError(
            f"The disk that holds {self.path} is full. Free some space and try again; what was saved "
            "is intact."
        )

    def check_writable(self) -> None:
        """Refuse a file or folder that is read-only, and a disk that is almost full."""
        folder = next(parent for parent in self.path.parents if parent.exists())
        file_is_read_only = self.path.exists() and not os.access(self.path, os.W_OK)
        if file_is_read_only or not os.access(folder, os.W_OK):
            raise StoreError(
                f"{self.path} or its folder is read-only, so nothing can be saved. Name another file with "
                "--store."
            )
        if shutil.disk_usage(folder).free < _SPARE_BYTES:
            raise self.disk_full()

    def check_signature(self) -> None:
        """Refuse a file that is not one of DuckDB's."""
        # Windows refuses the read while another program holds the file; attaching then says so.
        with contextlib.suppress(PermissionError):
            if not has_signature(self.path):
                raise self.not_a_store()

    def checked_format(self, connection: Connection) -> int:
        """The store's format number. Another program's database, or a newer format, is refused."""
        try:
            query = "SELECT format::INTEGER FROM bowline WHERE format >= 1"
            ((stored_format,),) = connection.execute(query).fetchall()
        except (duckdb.ProgrammingError, duckdb.DataError, ValueError):
            raise self.not_a_store() from None
        if stored_format > migrations.current_format():
            raise StoreError(
                f"{self.path} is from a newer version of Bowline (format {stored_format}), and was left "
                "untouched. Upgrade Bowline to open it."
            )
        return stored_format

    def create(self) -> None:
        """Make an empty store. It is built under another name, so that a kill cannot leave half a store."""
        draft = self.lock_folder / "new.duckdb"
        for leftover in (draft, _log_of(draft), _log_of(self.path)):
            leftover.unlink(missing_ok=True)
        with attached(draft, writing=True) as connection:
            migrations.create(connection)
            connection.execute("CHECKPOINT")
        draft.replace(self.path)
        if _log_of(draft).parent != draft.parent:
            _log_of(draft).parent.rmdir()

    def in_current_format(self) -> Path:
        """The file to open: the store itself, upgraded if need be, or else an upgraded copy.

        The format is read without write access, so that a file that is refused stays as it is.
        """
        if self._up_to_date:
            return self.path
        with attached(self.path, writing=False) as connection:
            stored_format = self.checked_format(connection)
        if stored_format < migrations.current_format():
            if not self._may_upgrade():
                return self._upgraded_copy(stored_format)
            self._copy_to(Path(f"{self.path}.format-{stored_format}.backup"))
            self._upgrade(self.path, stored_format)
        self._up_to_date = True
        return self.path

    def _may_upgrade(self) -> bool:
        try:
            self.check_writable()
        except StoreError:
            return False
        return not self._read_only

    def _upgrade(self, path: Path, stored_format: int) -> None:
        with attached(path, writing=True) as connection:
            connection.begin()
            try:
                migrations.upgrade(connection, stored_format)
            except duckdb.Error as error:
                raise StoreError(f"{self.path} could not be upgraded, and is unchanged: {error}") from None
            connection.commit()

    def _copy_to(self, path: Path) -> None:
        shutil.copyfile(self.path, path)
        if _log_of(self.path).exists():  # After a kill, the last saves are only there.
            shutil.copyfile(_log_of(self.path), _log_of(path))

    def _upgraded_copy(self, stored_format: int) -> Path:
        revision = self.revision()
        if self._copy is None or self._copy.revision != revision:
            folder = tempfile.TemporaryDirectory(prefix="bowline-", ignore_cleanup_errors=True)
            copy = _UpgradedCopy(revision, folder)
            self._copy_to(copy.path)
            self._upgrade(copy.path, stored_format)
            self._copy = copy
        return self._copy.path
