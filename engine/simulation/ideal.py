"""The ideal bowl: the best loads when work can be divided freely (Hillier and Boling, 1966).

On one fixed sample the time for all items is a maximum of sums of station times, and the critical path
gives its whole gradient. A line makes as much backwards as forwards, so only symmetric loads are tried.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine import limits, options
from engine.errors import BowlineError
from engine.model import Distribution, distributions
from engine.simulation import estimates, run_length
from engine.simulation.flow import critical_path
from engine.simulation.line import Line
from engine.simulation.replications import joined_warnings, replicate
from engine.simulation.streams import stream
from engine.simulation.times.sampling import Block, Sampler, clipping_warning

_SEARCH_TIMES = 12_000_000
_MEASURED_FOR_EACH_SEARCHED = 6
_LANES = 64
_BLOCK_ITEMS = 128
_MOST_STEPS = 40
_FLAT_ENOUGH = 5e-4
"""The search ends when no station's share of the critical path differs from the others' by more."""
_LEAST_LOAD = 0.05
_FEWEST_REPLICATIONS = 32


@dataclass(frozen=True)
class Ideal:
    """The best loads for a line whose work can be divided freely, and what they gain over equal ones."""

    loads: tuple[float, ...]
    throughput: float
    balanced_throughput: float
    gain_percent: float
    gain_ci: tuple[float, float]
    warning: str | None

    def to_dict(self) -> dict[str, Any]:
        """The document that `bowline ideal --json` prints."""
        return {
            "loads": list(self.loads),
            "throughput": self.throughput,
            "balanced_throughput": self.balanced_throughput,
            "gain_percent": self.gain_percent,
            "gain_ci": list(self.gain_ci),
        }


@dataclass(frozen=True)
class DivisibleLine:
    """A line whose loads are still to be chosen. A station's deviation is `cv * load ** power`."""

    stations: int
    cv: float
    distribution: Distribution
    places: int
    """The buffer places between each two stations."""
    power: float

    def sds(self, loads: np.ndarray) -> np.ndarray:
        """The stations' standard deviations at these loads."""
        return self.cv * loads**self.power

    def with_loads(self, loads: np.ndarray) -> Line:
        """The line that these loads make."""
        return Line.of_stations(loads.tolist(), self.sds(loads).tolist(), self.distribution, self.places)


def _standard_draws(line: DivisibleLine, count: int, rng: np.random.Generator) -> np.ndarray:
    """About `count` draws by [item, station]. Each station's have exactly the mean 0 and the deviation 1, so
    that no station is lucky."""
    level = line.with_loads(np.ones(line.stations))
    rows = count // (line.stations * _LANES)
    draws: np.ndarray = np.empty((rows, _LANES, line.stations), np.float32)
    sampler = Sampler(level, rng)
    block = Block(level, _BLOCK_ITEMS, _LANES)
    for first in range(0, rows, _BLOCK_ITEMS):
        times, variants = block.draw(sampler, first, rows)
        drawn = len(variants)
        draws[first : first + drawn] = (times[0, :drawn].transpose(0, 2, 1) - 1) / line.cv
    draws = draws.reshape(-1, line.stations)
    draws -= draws.mean(axis=0, dtype=float).astype(np.float32)
    draws /= np.sqrt(np.einsum("is,is->s", draws, draws, dtype=float) / len(draws)).astype(np.float32)
    return draws


def _best_loads(line: DivisibleLine, sample_size: int, rng: np.random.Generator) -> np.ndarray:
    """Minimise the cycle time on one sample. The variables are an offset for each step inwards."""
    from scipy.optimize import minimize

    stations = line.stations
    if stations < 3 or line.cv < 1e-6:
        return np.ones(stations)
    draws = _standard_draws(line, sample_size, rng)
    steps_inwards = np.minimum(range(stations), range(stations)[::-1])
    waited = np.empty(draws.shape, np.uint8)
    # About the depth of the best bowl, so that the search's first step has a fitting size.
    scale = min(line.cv, 1.0) ** (2 if line.places else 1) / (4 + 2 * line.places)

    def loads_at(offsets: np.ndarray) -> np.ndarray:
        by_station = offsets[steps_inwards]
        loads = np.maximum(1 + scale * (by_station - by_station.mean()), _LEAST_LOAD)
        return loads / loads.mean()

    def cycle_and_gradient(offsets: np.ndarray) -> tuple[float, np.ndarray]:
        loads = loads_at(offsets)
        sds = line.sds(loads)
        on_path = np.zeros(stations)
        draws_on_path = np.zeros(stations)
        left = np.zeros((line.places + 2, stations + 2))
        elapsed = critical_path.trace(loads, sds, line.places, draws, left, waited, on_path, draws_on_path)
        slopes = (on_path + draws_on_path * line.power * sds / loads) / len(draws)
        return elapsed / len(draws) / scale, np.bincount(steps_inwards, slopes - slopes.mean())

    stop = {"maxfun": _MOST_STEPS, "gtol": _FLAT_ENOUGH, "ftol": 0.0}
    start = np.zeros(steps_inwards.max() + 1)
    return loads_at(minimize(cycle_and_gradient, start, jac=True, method="L-BFGS-B", options=stop).x)


def ideal_of(line: DivisibleLine, seed: int, sample_size: int = _SEARCH_TIMES) -> Ideal:
    """Search for the best loads on a sample of this many station times, and measure their gain on a
    fresh one."""
    level = line.with_loads(np.ones(line.stations))
    bowl = line.with_loads(_best_loads(line, sample_size, stream(seed, "ideal", "search")))
    items = _MEASURED_FOR_EACH_SEARCHED * sample_size // line.stations
    length = run_length.choose(
        [level, bowl],
        options.REPLICATIONS,
        most_items=items // _FEWEST_REPLICATIONS,
        least_measured=items // options.REPLICATIONS,
    )
    replications = max(_FEWEST_REPLICATIONS, math.ceil(items / length.items))
    level_run = replicate(level, stream(seed, "ideal", "measure"), replications, length.items, length.warmup)
    bowl_run = replicate(bowl, stream(seed, "ideal", "measure"), replications, length.items, length.warmup)
    gain, _ = estimates.paired_gain(level_run.responses, bowl_run.responses)
    return Ideal(
        loads=bowl.average.means,
        throughput=bowl_run.throughput,
        balanced_throughput=level_run.throughput,
        gain_percent=gain.value,
        gain_ci=(gain.low, gain.high),
        warning=joined_warnings(clipping_warning(bowl), length.warning("A longer run was not affordable.")),
    )


def ideal(
    stations: int,
    *,
    cv: float = options.CV,
    distribution: str = "normal",
    buffers: int = 0,
    deviation: str = "proportional",
    seed: int = options.SEED,
) -> Ideal:
    """Find the best loads for a line whose work can be divided freely. They have the mean 1.

    Args:
        stations: The line's length.
        cv: The standard deviation of a station's time at a load of 1. Exponential times always have 1.
        distribution: "normal", "lognormal", "gamma" or "exponential".
        buffers: The places between each two stations.
        deviation: How a station's deviation follows its load: "proportional" as with one task at a
            station, or as its "root", as with many. Many exponential tasks make a gamma time.
        seed: The same seed gives the same result.

    Raises:
        BowlineError: An option is out of range.
    """
    if options.count("stations", stations) > limits.IDEAL_STATIONS:
        raise BowlineError(
            f"stations must be at most {limits.IDEAL_STATIONS} for the ideal bowl, not {stations}."
        )
    has_many_tasks = options.choice("deviation", deviation, options.DEVIATIONS) == "root"
    cv = options.number("cv", cv)
    family = distributions.named(distribution)
    line = DivisibleLine(
        stations=int(stations),
        cv=family.cv(cv),
        distribution=family.of_a_sum if has_many_tasks else family,
        places=options.count("buffers", buffers),
        power=0.5 if has_many_tasks else 1.0,
    )
    return ideal_of(line, options.count("seed", seed))
