"""Compiling kernels on two cores. Numba compiles one at a time, so the second core needs a child process.

Both go through one list of loaders, the parent from its start and the child from its end. Each finds the
other's kernels in the cache. The parent calls every loader itself, so it depends on nothing that the child
does.
"""

import contextlib
import signal
import subprocess
from collections.abc import Callable, Sequence

from numba.core import event
from numba.core.caching import NullCache

Loader = Callable[[], None]
"""Compiles or loads some kernels."""


class _Helper(event.Listener):
    """A child process that starts when this process first has to compile a kernel that it can keep."""

    def __init__(self, command: Sequence[str]) -> None:
        self._command = command
        self._was_needed = False
        self._child: subprocess.Popen[bytes] | None = None

    def on_start(self, compiling: event.Event) -> None:
        if self._was_needed or isinstance(compiling.data["dispatcher"]._cache, NullCache):
            return
        self._was_needed = True
        import joblib

        from engine import processes

        if joblib.cpu_count() > 1:
            nowhere = subprocess.DEVNULL
            with contextlib.suppress(OSError), processes.ctrl_c_held_back():
                self._child = processes.start_module(
                    *self._command, stdin=nowhere, stdout=nowhere, stderr=nowhere
                )

    def on_end(self, compiling: event.Event) -> None:
        """Do nothing. Numba requires a listener to have this method."""

    def close(self) -> None:
        """End the child, if there is one."""
        if self._child:
            self._child.kill()
            self._child.wait()


def load(loaders: Sequence[Loader], helper_command: Sequence[str]) -> None:
    """Call all loaders, with a child's help if any but the last has to compile.

    Args:
        loaders: The slowest to compile should be at the two ends.
        helper_command: A module and its arguments. It must call `help_parent` with the same loaders.
    """
    *others, last = loaders
    with contextlib.closing(_Helper(helper_command)) as helper:
        with event.install_listener("numba:compile", helper):
            for loader in others:
                loader()
        last()


def help_parent(loaders: Sequence[Loader]) -> None:
    """Do the child's share of `load`."""
    from engine import processes

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    processes.follow_parent()
    for loader in reversed(loaders[1:]):
        loader()
