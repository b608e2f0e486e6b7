"""Arrays laid out for vector instructions."""

import ctypes
import math

import numpy as np

_CACHE_LINE = 64
DOUBLES_IN_A_LINE = _CACHE_LINE // 8


def aligned(shape: tuple[int, ...], kind: type = np.float64, zeroed: bool = False) -> np.ndarray:
    """An array that starts on a cache line. NumPy's own may not, and then every vector straddles two."""
    size = math.prod(shape) * np.dtype(kind).itemsize + _CACHE_LINE
    room = np.zeros(size, np.uint8) if zeroed else np.empty(size, np.uint8)
    address = ctypes.addressof(ctypes.c_char.from_buffer(room.data))  # Much quicker than `room.ctypes`.
    bytes_to_skip = -address % _CACHE_LINE
    return np.ndarray(shape, kind, room, bytes_to_skip)
