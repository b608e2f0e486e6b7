"""Sets that need no download: the built-in study, and series made to order."""

import itertools
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine import options
from engine.instances.generator import generate
from engine.instances.published.catalog import STRUCTURES, TIME_DISTRIBUTIONS, WORKER_VARIANCES, Entry
from engine.model import Instance
from engine.resources import DATA

BUILTIN = "builtin"
PAPER_STATIONS = (3, 4, 5, 6, 7)
PAPER_CASES = {"heskia": 80, "otto-20": 346, "roszieg": 80}
"""How many instances of each published set the paper studies."""
_ORDER_STRENGTHS = {"BN": (0.28, 0.51), "CH": (0.2, 0.51), "MIXED": (0.2, 0.51, 0.81)}
_FEWEST_TASKS_FOR_A_WEAK_BOTTLENECK = 15
_COUNTING_WORK = 20_000_000


def fewest_stations(instance: Instance) -> int:
    """The stations that an instance's own cycle time needs, by a search that is the same on every run."""
    from engine.balancing.solve import count_stations  # Loading the kernels takes a moment.

    return count_stations(instance, _COUNTING_WORK)


@dataclass(frozen=True)
class BuiltinClass:
    """One class of the built-in study: how many instances it has, and the generator's arguments for them."""

    count: int
    tasks: int
    structure: str
    order_strength: float
    time_distribution: str
    workers: int = 0
    worker_variance: str = "low"
    impossible: float = 0.1


class BuiltinDesign(NamedTuple):
    """What the built-in study is generated from."""

    seed: int
    cells: list[BuiltinClass]


def builtin_design() -> BuiltinDesign:
    """The content of data/builtin.toml. Reading it generates nothing."""
    design = tomllib.loads((DATA / "builtin.toml").read_text(encoding="utf-8"))
    return BuiltinDesign(design["seed"], [BuiltinClass(**cell) for cell in design["cells"]])


def _builtin_entries(cell: BuiltinClass, seed: int, numbers: Iterator[int]) -> Iterator[Entry]:
    """Any number of instances of one class. Like the paper, it keeps those that need 3 to 7 stations."""
    for number in numbers:
        entry = generate(
            seed,
            number,
            tasks=cell.tasks,
            structure=cell.structure,
            order_strength=cell.order_strength,
            time_distribution=cell.time_distribution,
            workers=cell.workers,
            worker_variance=cell.worker_variance,
            impossible=cell.impossible,
            set_name=BUILTIN,
        )
        if cell.workers:
            yield entry
            continue
        stations = fewest_stations(entry.instance)
        if entry.classes and stations in PAPER_STATIONS:
            yield entry._replace(classes=replace(entry.classes, stations_upper_bound=stations))


def builtin() -> list[Entry]:
    """The built-in set: generated instances in the paper's classes and numbers."""
    design = builtin_design()
    numbers = itertools.count(1)  # They run on from one class to the next.
    entries: list[Entry] = []
    for cell in design.cells:
        entries += itertools.islice(_builtin_entries(cell, design.seed, numbers), cell.count)
    return entries


@dataclass(frozen=True)
class InstanceSeries:
    """Instances that are generated for one study. A class that is None takes each of its values in turn."""

    count: int
    tasks: int = 20
    workers: int | None = None
    """The size of a mixed workforce, or None for identical workers."""
    structure: str | None = None
    order_strength: float | None = None
    time_distribution: str | None = None

    def __post_init__(self) -> None:
        options.count("generate", self.count)
        options.count("tasks", self.tasks)
        if self.workers is not None:
            options.count("workers", self.workers)
        if self.structure is not None:
            options.choice("structure", self.structure, STRUCTURES)
        if self.order_strength is not None:
            options.number("order strength", self.order_strength)
        if self.time_distribution is not None:
            options.choice("time distribution", self.time_distribution, TIME_DISTRIBUTIONS)

    def name(self, seed: int) -> str:
        """The name of the set that holds the instances. It states all that they depend on."""
        parts = [f"{self.count} generated", f"{self.tasks} tasks"]
        if self.workers:
            parts.append(f"{self.workers} workers")
        for chosen in (self.structure, self.order_strength, self.time_distribution):
            if chosen is not None:
                parts.append(str(chosen))
        parts.append(f"seed {seed}")
        return ", ".join(parts)

    def _order_strengths(self, structure: str) -> list[float]:
        if self.order_strength:
            return [self.order_strength]
        if structure == "BN" and self.tasks < _FEWEST_TASKS_FOR_A_WEAK_BOTTLENECK:
            # On few tasks a bottleneck alone orders more pairs than the weak setting allows.
            return [max(_ORDER_STRENGTHS[structure])]
        return list(_ORDER_STRENGTHS[structure])

    def _classes(self) -> list[tuple[str, float, str]]:
        """Every combination of structure, order strength and time distribution that the series allows."""
        structures = [self.structure] if self.structure else STRUCTURES
        time_distributions = [self.time_distribution] if self.time_distribution else TIME_DISTRIBUTIONS
        classes: list[tuple[str, float, str]] = []
        for structure in structures:
            classes += itertools.product([structure], self._order_strengths(structure), time_distributions)
        return classes

    def entries(self, seed: int) -> list[Entry]:
        """Generate the instances. The same seed always gives the same ones."""
        classes = itertools.cycle(self._classes())
        entries = []
        for number in range(1, self.count + 1):
            structure, order_strength, time_distribution = next(classes)
            entry = generate(
                seed,
                number,
                tasks=self.tasks,
                structure=structure,
                order_strength=order_strength,
                time_distribution=time_distribution,
                workers=self.workers or 0,
                worker_variance=WORKER_VARIANCES[number % 2],
                set_name=self.name(seed),
            )
            entries.append(entry)
        return entries
