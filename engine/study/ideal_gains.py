"""What the lines of a study would gain from a bowl if their work could be divided freely."""

import functools
import math

from engine import options
from engine.model import Distribution, Instance, distributions
from engine.simulation.line import TaskTimes
from engine.study.settings import Condition

_LADDER = 2.0
"""The ideal is found at variabilities this many times apart. Between them its gain is nearly a power."""
_SEARCH_TIMES = 600_000


def applies_to(instance: Instance) -> bool:
    """Whether an instance has an ideal bowl. That knows no variants or repairs, and with mixed workers the
    work depends on the line."""
    return not (instance.workers or instance.variants or instance.task_stoppages)


def station_cv(instance: Instance, stations: int, condition: Condition) -> float:
    """The variability of a station that has an equal share of every task."""
    times = TaskTimes(instance, condition.cv, distributions.named(condition.distribution))
    means, sds = zip(*map(times.mean_and_sd, range(len(instance.tasks))), strict=True)
    return math.hypot(*sds) * math.sqrt(stations) / sum(means)


@functools.lru_cache(maxsize=1024)
def _gain(stations: int, rung: int, distribution: Distribution, places: int) -> float:
    from engine.simulation.ideal import DivisibleLine, ideal_of  # Loading the kernels takes a moment.

    line = DivisibleLine(stations, cv=_LADDER**rung, distribution=distribution, places=places, power=0.5)
    # Buffers make the gain smaller, and so harder to find.
    sample_size = 3 * _SEARCH_TIMES if places else _SEARCH_TIMES
    return max(ideal_of(line, options.SEED, sample_size).gain_percent, 0.0)


def ideal_gain(instance: Instance, stations: int, condition: Condition) -> float:
    """What the ideal bowl would gain on this line, in percent.

    A station's variance is the sum of its tasks', so its deviation follows the root of its load.
    """
    cv = station_cv(instance, stations, condition)
    if stations < 3 or not cv:
        return 0.0
    rung, part = divmod(math.log(cv, _LADDER), 1)
    distribution = distributions.named(condition.distribution).of_a_sum
    low = _gain(stations, int(rung), distribution, condition.buffer)
    high = _gain(stations, int(rung) + 1, distribution, condition.buffer)
    if low and high:
        return low * (high / low) ** part
    return low + part * (high - low)
