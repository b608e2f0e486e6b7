"""Where compiled kernels are kept, and when they are out of date.

A compiled kernel contains the kernels that it calls, but Numba looks only at the caller's own file. Here
the name of every cached file holds a digest of all the kernels' source. An old file is therefore never
even opened, which matters because its index names classes that may have moved since.
"""

import contextlib
import hashlib
import os
import pickle
import tempfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, ClassVar

from numba.core import caching

_PACKAGE = Path(__file__).parent
_PATIENCE_SECONDS = 120
_CHECKSUM_BYTES = 4


def sources() -> dict[Path, bytes]:
    """The files that define kernels or say how they are compiled. Kernels take constants from no others."""
    texts = {path: path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")) if path.is_file()}
    return {path: text for path, text in texts.items() if b"engine.compiled" in text or b"numba" in text}


_DIGEST = hashlib.sha256(b"".join(sources().values())).hexdigest()[:12]


class _TemporaryFolder(caching.InTreeCacheLocator):
    """The last resort, where both the installation and the home folder are read-only."""

    def _root(self) -> Path:
        return Path(tempfile.gettempdir(), f"bowline-kernels-{os.getuid()}")

    def get_cache_path(self) -> str:
        return str(self._root() / self.get_suitable_cache_subpath(self._py_file))

    def ensure_cache_path(self) -> None:
        """Cached files are run, so the folder must be one that nobody else can have written to."""
        self._root().mkdir(mode=0o700, exist_ok=True)
        found = self._root().lstat()
        if found.st_uid != os.getuid() or found.st_mode & 0o077:
            raise PermissionError(f"{self._root()} is not private")
        super().ensure_cache_path()


class _Naming(caching.CompileResultCacheImpl):
    _locator_classes: ClassVar = [
        *caching.CompileResultCacheImpl._locator_classes,
        *[_TemporaryFolder] * hasattr(os, "getuid"),
    ]

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{super().get_filename_base(fullname, abiflags)}.{_DIGEST}"


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


class _CheckedFiles(caching.IndexDataCacheFile):
    """A kernel's index and data files. One that is damaged, as by a power cut, counts as missing."""

    def _dump(self, saved: Any) -> bytes:
        content = super()._dump(saved)
        return content + _checksum(content)  # Unpickling ignores what follows the pickle.

    def _load_index(self) -> dict[Any, str]:
        try:
            return super()._load_index()
        except Exception:  # Unpickling damaged bytes can raise almost anything.
            return {}

    def _load_data(self, name: str) -> Any:
        """Damaged machine code can unpickle well and then crash, so the checksum is tested first."""
        stored = Path(self._data_path(name)).read_bytes()
        content = stored[:-_CHECKSUM_BYTES]
        if not content or stored[-_CHECKSUM_BYTES:] != _checksum(content):
            return None
        return pickle.loads(content)


class _Cache(caching.FunctionCache):
    _impl_class = _Naming

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Also clears away other versions. A full disk only means compiling again the next time."""
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)
            for path in Path(self.cache_path).glob("*.nb[ic]"):
                if _DIGEST not in path.name:
                    path.unlink(missing_ok=True)


@contextlib.contextmanager
def sole_compiler(cache: Any) -> Iterator[None]:
    """While one process compiles a kernel for the first time, others wait for its result."""
    with contextlib.ExitStack() as held:
        if isinstance(cache, _Cache) and not (index := Path(cache._cache_file._index_path)).exists():
            import filelock

            with contextlib.suppress(OSError):  # A timeout too: then both compile.
                lock = filelock.FileLock(index.with_name(index.name.partition("-")[0] + ".lock"))
                held.enter_context(lock.acquire(_PATIENCE_SECONDS, poll_interval=0.02))
        yield


def cache_for(function: Callable[..., Any]) -> Any:
    try:
        return _Cache(function)
    except RuntimeError:  # Numba's word that no folder can be written.
        return caching.NullCache()
