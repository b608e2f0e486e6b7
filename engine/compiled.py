"""How kernels are compiled: once for each installation, and never in silence."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function on its first call and keep the result on disk."""
    return numba.njit(cache=True, nogil=True, error_model="numpy")(function)


def inner(function: Function) -> Function:
    """A kernel that allocates nothing, so that it can skip the reference counting of its arrays."""
    return numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=False)(function)


class _Notice(event.Listener):
    said = False

    def on_start(self, compiling: event.Event) -> None:
        if not self.said and getattr(compiling.data["dispatcher"], "__module__", "").startswith("engine."):
            self.said = True
            logging.getLogger("engine").warning("Compiling Bowline's kernels. This happens only once.")

    def on_end(self, compiling: event.Event) -> None:
        """Numba requires both halves of a listener."""


event.register("numba:compile", _Notice())
