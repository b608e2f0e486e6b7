"""Station times, drawn into arrays [item, station, replication].

A sampler takes the same draws in the same order from its stream wherever the tasks stand and however much
they vary. Two lines on one stream therefore run on common random numbers.
"""

import math

import numpy as np

from engine.compiled import inner
from engine.model.sequence import Given, Random
from engine.simulation.arrays import aligned
from engine.simulation.line import Line, Product, StationTimes
from engine.simulation.times import distributions
from engine.simulation.times.bits import words_of
from engine.simulation.times.draws import Draws
from engine.simulation.times.stoppages import add_repairs

_NOTICEABLE_CLIPPING = 0.001


@inner
def _scale(means: np.ndarray, sds: np.ndarray, variant: np.ndarray, z: np.ndarray, out: np.ndarray) -> None:
    """Turn standard normal draws into times. `means` and `sds` are by [station, variant]."""
    has_variants = means.shape[1] > 1
    for item in range(out.shape[0]):
        for s in range(out.shape[1]):
            mean = means[s, 0]
            sd = sds[s, 0]
            draws = z[item, s]
            times = out[item, s]
            for lane in range(len(times)):
                if has_variants:
                    mean = means[s, variant[item, lane]]
                    sd = sds[s, variant[item, lane]]
                times[lane] = max(0.0, mean + sd * draws[lane])


def _by_item(by_station: np.ndarray, like: np.ndarray) -> np.ndarray:
    """An array by [station, entry] as one by [item, station, replication]."""
    return by_station.reshape(like.shape[1], len(like), -1).transpose(1, 0, 2)


def _drawn_singly(line: Line) -> list[int]:
    """The tasks that need a draw of their own. The other tasks of a station share one normal draw."""
    if line.distribution.is_normal:
        return [task for task, _ in line.task_stoppages]
    return list(range(len(line.stations)))


def _without(product: Product, tasks: list[int]) -> Product:
    means = list(product.means)
    sds = list(product.sds)
    for task in tasks:
        means[task] = 0.0
        sds[task] = 0.0
    return Product(tuple(means), tuple(sds))


def _shared_times(line: Line, single_tasks: list[int]) -> list[StationTimes]:
    """By product, each station's time for those of its tasks that share a draw."""
    if not single_tasks:
        return line.times_by_product
    return [line.times_of(_without(product, single_tasks)) for product in line.products]


class Sampler:
    """Draws a line's variants and station times from one random stream.

    The generators that are spawned from the stream, and their order, are part of every seeded result.
    """

    def __init__(self, line: Line, rng: np.random.Generator) -> None:
        self._line = line
        self._single_tasks = _drawn_singly(line)
        self._draws = Draws(rng)
        if line.distribution.is_normal:
            shared = _shared_times(line, self._single_tasks)
            self._loads = np.array([times.loads for times in shared]).T.copy()
            self._deviations = np.array([times.sds for times in shared]).T.copy()
        if self._single_tasks:
            self._spare = words_of(rng.spawn(1)[0])
            self._means, self._sds = line.task_arrays()
            self._stoppage_of = dict(line.task_stoppages)
        if not line.is_plain:
            failures, self._mix = rng.spawn(2)
            self._failures = words_of(failures)

    def launches(self, first: int, out: np.ndarray) -> None:
        """Fill [item, replication] with the variants of the items from `first` on. One product
        leaves it as is."""
        sequence = self._line.sequence
        if isinstance(sequence, Given):
            out[:] = np.take(sequence.variants, np.arange(first, first + len(out)), mode="wrap")[:, None]
        elif isinstance(sequence, Random):
            bounds = np.cumsum([product.share for product in self._line.variants])
            out[:] = np.searchsorted(bounds[:-1] / bounds[-1], self._mix.random(out.shape), side="right")

    def _draw_singly(self, variant: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        """The work of the tasks that are drawn singly, and their own repairs. Both are by
        [station, entry]."""
        line = self._line
        add_times = distributions.BY_NAME[line.distribution.name]
        totals = np.zeros((line.length, len(variant)))
        repairs = np.zeros_like(totals) if line.task_stoppages else None
        for task in self._single_tasks:
            station = line.stations[task]
            stoppage = self._stoppage_of.get(task)
            work = np.zeros(len(variant)) if stoppage else totals[station]
            add_times(self._means[task], self._sds[task], variant, self._draws, self._spare, work)
            if stoppage and repairs is not None:
                add_repairs(work, stoppage.mtbf, stoppage.mttr, self._failures, repairs[station])
                totals[station] += work
        return totals, repairs

    def fill(self, variant: np.ndarray, out: np.ndarray) -> None:
        """Fill a contiguous array with the next items' times, repairs included, given their variants."""
        line = self._line
        task_repairs = None
        if line.distribution.is_normal:
            z = self._draws.normals(out.size).reshape(out.shape)
            _scale(self._loads, self._deviations, variant, z, out)
        if self._single_tasks:
            work, task_repairs = self._draw_singly(variant.reshape(-1))
            if line.distribution.is_normal:
                out += _by_item(work, out)
            else:
                out[:] = _by_item(work, out)
        # A workplace fails only while it works, so its repairs are drawn before the tasks' are added.
        if stoppage := line.workplace_stoppage:
            entries = out.reshape(-1)
            add_repairs(entries, stoppage.mtbf, stoppage.mttr, self._failures, entries)
        if task_repairs is not None:
            out += _by_item(task_repairs, out)


class Block:
    """Room for the times of some items in some replications."""

    def __init__(self, line: Line, items: int, lanes: int) -> None:
        self.times = aligned((times_per_visit(line), items, line.length, lanes))
        self._launched = np.zeros((items, lanes), np.uint8)

    def draw(self, sampler: Sampler, first: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        """The times and variants of the items from `first`, as far towards `stop` as there is room."""
        launched = self._launched[: stop - first]
        sampler.launches(first, launched)
        if len(self.times) == 1:
            sampler.fill(launched, self.times[0, : len(launched)])
        else:
            for variant, times in enumerate(self.times):
                sampler.fill(np.full_like(launched, variant), times[: len(launched)])
        return self.times, launched


def times_per_visit(line: Line) -> int:
    """How many times are drawn for one item at one station.

    Where items can overtake, a station does not know which variant comes next, so it has a time for each.
    """
    return len(line.products) if line.is_parallel else 1


def draws_per_item(line: Line) -> int:
    """How many random times one item costs."""
    shared_draws = line.length if line.distribution.is_normal else 0
    return times_per_visit(line) * (shared_draws + len(_drawn_singly(line)))


def clipping_warning(line: Line) -> str | None:
    """A sentence for the user if normal times would be negative noticeably often."""
    if not line.distribution.is_normal:
        return None
    means_and_sds: list[tuple[float, float]] = []
    for times in line.times_by_product:
        means_and_sds += zip(times.loads, times.sds, strict=True)
    for task in _drawn_singly(line):
        means_and_sds += [(product.means[task], product.sds[task]) for product in line.products]
    fewest_deviations = min([mean / sd for mean, sd in means_and_sds if sd], default=math.inf)
    negative_share = math.erfc(fewest_deviations / math.sqrt(2)) / 2
    if negative_share < _NOTICEABLE_CLIPPING:
        return None
    return (
        f"At this variability up to {negative_share:.1%} of a station's normal times are negative and count "
        "as 0, which raises its mean. The lognormal and gamma distributions avoid that."
    )
