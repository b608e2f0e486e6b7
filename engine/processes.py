"""Child processes that do not outlive their parent, even a killed one, on any platform."""

import contextlib
import ctypes
import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

import psutil

from engine.resources import ROOT

_PARENT = "BOWLINE_PARENT"
_NICENESS = 5
_TURN_SECONDS = 0.1
_SAFE_PATH = "PYTHONSAFEPATH"


def exit_with(parent: int) -> None:
    """End this process as soon as another has ended."""

    def watch() -> None:
        try:
            watched = psutil.Process(parent)
            while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        except psutil.NoSuchProcess:
            pass
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def start_module(module: str, *arguments: str, **popen: Any) -> subprocess.Popen[bytes]:
    """Run one of Bowline's modules in a child that calls `follow_parent`.

    The working folder is kept off the module path: a user's own engine.py there must not shadow ours.
    """
    environment = {**os.environ, _PARENT: str(os.getpid()), "PYTHONUTF8": "1"}
    if (ROOT / "pyproject.toml").exists():
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return subprocess.Popen([sys.executable, "-P", "-m", module, *arguments], env=environment, **popen)


def ends_within(process: subprocess.Popen[bytes], seconds: float = math.inf) -> bool:
    """Wait for a process to end, and say whether it did in time.

    On Windows nothing interrupts `Popen.wait`, so it is called in short turns. Ctrl-C and Cancel take effect
    between them.
    """
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_TURN_SECONDS)
            return True
    return False


@contextlib.contextmanager
def ctrl_c_held_back() -> Iterator[None]:
    """Start child processes that never get Ctrl-C. This process gets any Ctrl-C when the block ends.

    A terminal sends Ctrl-C to every process. A child that is still loading would die with a traceback.
    Windows cannot hold Ctrl-C back, and drops it, so keep the block brief.
    """
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield  # Here Python cannot change the handler, or could not put it back.
        return
    held_signals: list[int] = []
    usual_handler = signal.signal(signal.SIGINT, lambda number, frame: held_signals.append(number))
    try:
        with _ignored_by_children():
            yield
    finally:
        signal.signal(signal.SIGINT, usual_handler)
    if held_signals:
        signal.raise_signal(signal.SIGINT)


@contextlib.contextmanager
def _ignored_by_children() -> Iterator[None]:
    """Sets what a child inherits: a blocked signal, or on Windows an order to ignore it."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    else:
        earlier_mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, earlier_mask)


def put_behind() -> None:
    """Lower this process's priority, and its children's, so that pages stay quick while it has every core."""
    with contextlib.suppress(psutil.Error):
        # Windows has classes of priority, and other systems have a number.
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", _NICENESS))


@contextlib.contextmanager
def working_folder_hidden() -> Iterator[None]:
    """Keep the working folder off the module path of children that a library starts without Python's -P."""
    was_set = bool(os.environ.get(_SAFE_PATH))
    os.environ[_SAFE_PATH] = "1"
    try:
        yield
    finally:
        if not was_set:
            os.environ.pop(_SAFE_PATH, None)


def follow_parent() -> None:
    """If `start_module` started this process, end it as soon as its parent has ended."""
    if parent := os.environ.pop(_PARENT, None):
        exit_with(int(parent))
