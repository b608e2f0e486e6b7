"""Draws one task's times from each distribution of `model/distributions.py`, and adds them to a flat array.

`means` and `sds` are by variant, and `variant` is each entry's. A distribution takes the same draws from its
stream whatever those are. What it needs beyond them comes from the four `spare` words of another generator.
"""

import math
from collections.abc import Callable

import numpy as np

from engine.compiled import inner
from engine.simulation.times import bits
from engine.simulation.times.draws import Draws, halves, normal_pair, unit
from engine.simulation.times.elementary import Single, exp, log

Array = np.ndarray
_STEADY_CV = 1e-9
_STEADY_SHAPE = 2.0**120
"""Below that variability a gamma time gets this shape, which makes it its mean to the last digit."""
_SETTLED = Single(-1)


@inner
def _add_normal(means: Array, sds: Array, variant: Array, z: Array, out: Array) -> None:
    """A negative time counts as 0."""
    has_variants = len(means) > 1
    mean = means[0]
    sd = sds[0]
    for n in range(len(out)):
        if has_variants:
            mean = means[variant[n]]
            sd = sds[variant[n]]
        out[n] += max(0.0, mean + sd * z[n])


@inner
def _add_lognormal(means: Array, spreads: Array, variant: Array, z: Array, out: Array) -> None:
    """A spread is the deviation of the time's logarithm. exp(spread z - spread**2 / 2) has the mean 1."""
    has_variants = len(means) > 1
    mean = means[0]
    spread = spreads[0]
    for n in range(len(out)):
        if has_variants:
            mean = means[variant[n]]
            spread = spreads[variant[n]]
        out[n] += mean * exp(spread * (z[n] - spread * Single(0.5)))


@inner
def _add_exponential(means: Array, variant: Array, u: Array, out: Array) -> None:
    """For a uniform u, -log u is exponential with the mean 1."""
    has_variants = len(means) > 1
    mean = means[0]
    for n in range(len(out)):
        if has_variants:
            mean = means[variant[n]]
        out[n] -= mean * log(u[n])


@inner
def _surely_accepted(d: float, w: float, u: float) -> bool:
    """Marsaglia and Tsang accept d (1 + w)**3, where w = z / sqrt(9 d), if log u is below 3 d times what is
    left of the series of log(1 + w) after three terms. That rest is at least -w**4 / (4 min(1, 1 + w))."""
    return (1 - u) * min(1.0, 1 + w) > 0.75 * d * (w * w) * (w * w)


@inner
def _retried(d: float, w: float, u: float, spare: Array) -> float:
    """The first w that passes their exact test."""
    while w <= -1 or math.log(u) > 3 * d * (math.log1p(w) - w + w * w / 2 - w * w * w / 3):
        z = np.float64(normal_pair(*halves(bits.draw(spare)))[0])
        w = z / math.sqrt(9 * d)
        u = bits.uniform(spare)
    return w


@inner
def _add_gamma(
    means: Array, shapes: Array, variant: Array, z: Array, u: Array, spare: Array, out: Array
) -> None:
    """Gamma times by Marsaglia and Tsang's method of rejection.

    A pass without branches settles nearly all draws, and a second one the rest. A shape below 1 is drawn
    as that shape plus 1, times a uniform to the power 1 / shape.
    """
    has_variants = len(means) > 1
    if not has_variants and shapes[0] >= 1:
        d = shapes[0] - 1 / 3
        step = 1 / math.sqrt(9 * d)
        scale = means[0] * d / shapes[0]
        unsettled = 0
        for n in range(len(out)):
            w = step * z[n]
            sure = _surely_accepted(d, w, u[n])
            out[n] += scale * (1 + w) * (1 + w) * (1 + w) if sure else 0.0
            u[n] = _SETTLED if sure else u[n]
            unsettled += 0 if sure else 1
        if not unsettled:
            return
    for n in range(len(out)):
        if u[n] != _SETTLED:
            own = variant[n] if has_variants else 0
            mean = means[own]
            shape = shapes[own]
            d = shape - 1 / 3 if shape >= 1 else shape + 2 / 3
            w = z[n] / math.sqrt(9 * d)
            if not _surely_accepted(d, w, u[n]):
                w = _retried(d, w, u[n], spare)
            lowered = exp(log(unit(np.int32(bits.draw(spare)))) / Single(shape)) if shape < 1 else 1.0
            out[n] += mean * d / shape * (1 + w) * (1 + w) * (1 + w) * lowered


def _cvs(means: Array, sds: Array) -> list[float]:
    return [sd / mean if mean else 0.0 for mean, sd in zip(means.tolist(), sds.tolist(), strict=True)]


def _normal(means: Array, sds: Array, variant: Array, draws: Draws, spare: Array, out: Array) -> None:
    _add_normal(means, sds, variant, draws.normals(len(out)), out)


def _lognormal(means: Array, sds: Array, variant: Array, draws: Draws, spare: Array, out: Array) -> None:
    spreads = np.array([math.sqrt(math.log1p(cv * cv)) for cv in _cvs(means, sds)], Single)
    _add_lognormal(means, spreads, variant, draws.normals(len(out)), out)


def _exponential(means: Array, sds: Array, variant: Array, draws: Draws, spare: Array, out: Array) -> None:
    _add_exponential(means, variant, draws.uniforms(len(out)), out)


def _gamma(means: Array, sds: Array, variant: Array, draws: Draws, spare: Array, out: Array) -> None:
    shapes = np.array([1 / (cv * cv) if cv > _STEADY_CV else _STEADY_SHAPE for cv in _cvs(means, sds)])
    _add_gamma(means, shapes, variant, draws.normals(len(out)), draws.uniforms(len(out)), spare, out)


BY_NAME: dict[str, Callable[[Array, Array, Array, Draws, Array, Array], None]] = {
    "normal": _normal,
    "lognormal": _lognormal,
    "gamma": _gamma,
    "exponential": _exponential,
}
"""For each distribution, the function that adds a task's times to `out`."""
