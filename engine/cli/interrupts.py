"""Makes sure that Ctrl-C stops a command.

Python raises KeyboardInterrupt in whatever code is running, and a library may catch and drop it there.
"""

import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from types import FrameType
from typing import Any

_pressed = threading.Event()


def _note(number: int, frame: FrameType | None) -> None:
    _pressed.set()
    raise KeyboardInterrupt


@contextlib.contextmanager
def noted() -> Iterator[None]:
    """Remember a Ctrl-C for `raise_if_pressed`.

    After one, errors in destructors and in callbacks from C are not printed, since it has caused them.
    """
    is_ignored = signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    if is_ignored or threading.current_thread() is not threading.main_thread():
        yield
        return
    report = sys.unraisablehook

    def report_unless_pressed(failure: Any) -> None:
        if not _pressed.is_set():
            report(failure)

    sys.unraisablehook = report_unless_pressed
    signal.signal(signal.SIGINT, _note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = report
        _pressed.clear()


def raise_if_pressed() -> None:
    """Raise KeyboardInterrupt again if Ctrl-C was pressed. Long work should call this now and then."""
    if _pressed.is_set():
        raise KeyboardInterrupt
