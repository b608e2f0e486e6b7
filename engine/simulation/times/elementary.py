"""The logarithm, the exponential, sine and cosine, in single precision and without branches.

The processor's own library works on one number at a time, and its last digit can differ between processors.
These use only the operations that IEEE 754 defines exactly, so they run on vector instructions and give the
same digits everywhere. Each is a Taylor series on a short range, and is right to about one part in a million.
"""

import math

import numpy as np

from engine.compiled import inner

Single = np.float32

_ONE = Single(1)
_TWO = Single(2)
_LOG_2 = Single(math.log(2))
_FRACTION_BITS = 23
_BITS_OF_ROOT_HALF = int(Single(math.sqrt(0.5)).view(np.int32))
_ROUNDER = Single(1.5 * 2**_FRACTION_BITS)
"""Adding it rounds a small number to a whole one, which is then the sum's lowest bits."""
_LARGEST_POWER = Single(80)

_L3, _L5, _L7 = (Single(1 / n) for n in (3, 5, 7))
_E2, _E3, _E4, _E5, _E6, _E7, _E8 = (Single(1 / math.factorial(n)) for n in range(2, 9))


@inner
def log(x: Single) -> Single:
    """The natural logarithm. With x = 2**k * m and m near 1, that is k log 2 + 2 artanh((m - 1) /
    (m + 1))."""
    bits = Single(x).view(np.int32)
    k = np.int32(bits - _BITS_OF_ROOT_HALF) >> _FRACTION_BITS
    m = np.int32(bits - (k << _FRACTION_BITS)).view(Single)
    t = (m - _ONE) / (m + _ONE)
    tt = t * t
    return Single(np.int32(k)) * _LOG_2 + _TWO * t * (_ONE + tt * (_L3 + tt * (_L5 + tt * _L7)))


@inner
def exp(x: Single) -> Single:
    """The exponential. With x = k log 2 + r and r near 0, that is exp(r) with k added to its exponent."""
    x = min(max(x, -_LARGEST_POWER), _LARGEST_POWER)
    rounded = x * (_ONE / _LOG_2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LOG_2
    near_one = _ONE + r * (_ONE + r * (_E2 + r * (_E3 + r * (_E4 + r * (_E5 + r * _E6)))))
    exponent = Single(rounded).view(np.int32) << _FRACTION_BITS
    return np.int32(Single(near_one).view(np.int32) + exponent).view(Single)


@inner
def sin_and_cos(angle: Single) -> tuple[Single, Single]:
    """The sine and the cosine of an angle within an eighth of a turn from 0."""
    a = angle * angle
    sin = angle * (_ONE - a * (_E3 - a * (_E5 - a * _E7)))
    cos = _ONE - a * (_E2 - a * (_E4 - a * (_E6 - a * _E8)))
    return sin, cos
