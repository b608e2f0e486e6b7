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
_MOST_WAIT_SECONDS = 120
"""How long a process waits for another one that is compiling the same kernel."""
_CHECKSUM_BYTES = 4


def sources() -> dict[Path, bytes]:
    """Read the files that define kernels or say how they are compiled.

    A kernel must take its constants from these files only, since a change to another file goes unnoticed.
    """
    texts = {path: path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")) if path.is_file()}
    return {path: text for path, text in texts.items() if b"engine.compiled" in text or b"numba" in text}


_DIGEST = hashlib.sha256(b"".join(sources().values())).hexdigest()[:12]


class _TemporaryFolder(caching.InTreeCacheLocator):
    """Keeps kernels in a temporary folder, where both the installation and the home folder are read-only."""

    def _root(self) -> Path:
        return Path(tempfile.gettempdir(), f"bowline-kernels-{os.getuid()}")

    def get_cache_path(self) -> str:
        return str(self._root() / self.get_suitable_cache_subpath(self._py_file))

    def ensure_cache_path(self) -> None:
        """Create the folder. Cached files are run, so it must be one that nobody else can write to."""
        root = self._root()
        root.mkdir(mode=0o700, exist_ok=True)
        status = root.lstat()
        is_open_to_others = status.st_mode & 0o077 != 0
        if status.st_uid != os.getuid() or is_open_to_others:
            raise PermissionError(f"{root} is not private")
        super().ensure_cache_path()


def _locators() -> list[type]:
    """The kinds of folder that can keep kernels, in the order in which they are tried."""
    locators = list(caching.CompileResultCacheImpl._locator_classes)
    if hasattr(os, "getuid"):  # Not on Windows.
        locators.append(_TemporaryFolder)
    return locators


class _Naming(caching.CompileResultCacheImpl):
    """Chooses the folder for a kernel's files, and puts the digest in their names."""

    _locator_classes: ClassVar = _locators()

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
        """Test the checksum first, since damaged machine code can unpickle well and then crash."""
        stored = Path(self._data_path(name)).read_bytes()
        content = stored[:-_CHECKSUM_BYTES]
        if not content or stored[-_CHECKSUM_BYTES:] != _checksum(content):
            return None
        return pickle.loads(content)


class _Cache(caching.FunctionCache):
    """Numba's cache for one kernel, with the digest in the names of its files and a checksum in them."""

    _impl_class = _Naming

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    @property
    def index_path(self) -> Path:
        """The file that lists the kernel's compiled forms. It exists once the first of them is saved."""
        return Path(self._cache_file._index_path)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Save a compiled kernel, and delete the files of other versions of the source.

        A full disk is no error. It only means compiling again the next time.
        """
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)
            for path in Path(self.cache_path).glob("*.nb[ic]"):
                if _DIGEST not in path.name:
                    path.unlink(missing_ok=True)


@contextlib.contextmanager
def sole_compiler(cache: Any) -> Iterator[None]:
    """Hold a lock while a kernel is first compiled, so that other processes wait for the result."""
    with contextlib.ExitStack() as held:
        if isinstance(cache, _Cache) and not cache.index_path.exists():
            import filelock

            kernel_name = cache.index_path.name.partition("-")[0]
            with contextlib.suppress(OSError):  # This includes a timeout, after which both processes compile.
                lock = filelock.FileLock(cache.index_path.with_name(f"{kernel_name}.lock"))
                held.enter_context(lock.acquire(_MOST_WAIT_SECONDS, poll_interval=0.02))
        yield


def cache_for(function: Callable[..., Any]) -> Any:
    """Make the cache for a kernel. Where no folder can be written, it is a cache that keeps nothing."""
    try:
        return _Cache(function)
    except RuntimeError:  # Numba raises this when no folder can be written.
        return caching.NullCache()
