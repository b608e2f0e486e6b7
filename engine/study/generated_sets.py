"""Sets that need no download: the built-in study, and series made to order."""

import itertools
import tomllib
from dataclasses import dataclass, replace
from typing import Any

from engine import options
from engine.instances.generator import generate
from engine.instances.published.catalog import STRUCTURES, TIME_DISTRIBUTIONS, WORKER_VARIANCES, Entry
from engine.model import Instance
from engine.resources import DATA

BUILTIN = "builtin"
PAPER_STATIONS = (3, 4, 5, 6, 7)
PAPER_CASES = {"heskia": 80, "otto-20": 346, "roszieg": 80}
"""How many instances of each published set the paper studies."""
_STRENGTHS = {"BN": (0.28, 0.51), "CH": (0.2, 0.51), "MIXED": (0.2, 0.51, 0.81)}
_COUNTING_WORK = 20_000_000


def fewest_stations(instance: Instance) -> int:
    """The stations that an instance's own cycle time needs, by a search that is the same on every run."""
    from engine.balancing.solve import count_stations  # Loading the kernels takes a moment.

    return count_stations(instance, _COUNTING_WORK)


def builtin_design() -> dict[str, Any]:
    return tomllib.loads((DATA / "builtin.toml").read_text(encoding="utf-8"))


def builtin() -> list[Entry]:
    """Generated instances in the paper's classes and numbers. Like the paper, it keeps 3 to 7 stations."""
    design, numbers = builtin_design(), itertools.count(1)
    entries: list[Entry] = []
    for cell in design["cells"]:
        wanted = len(entries) + cell.pop("count")
        while len(entries) < wanted:
            entry = generate(design["seed"], next(numbers), set_name=BUILTIN, **cell)
            if entry.instance.workers:
                entries.append(entry)
            elif entry.classes and (stations := fewest_stations(entry.instance)) in PAPER_STATIONS:
                entries.append(entry._replace(classes=replace(entry.classes, stations_upper_bound=stations)))
    return entries


@dataclass(frozen=True)
class Series:
    """Fresh instances. A class that is left open takes each of its values in turn."""

    count: int
    tasks: int = 20
    workers: int | None = None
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
        chosen = (
            self.workers and f"{self.workers} workers",
            self.structure,
            self.order_strength,
            self.time_distribution,
        )
        return ", ".join(
            [f"{self.count} generated", f"{self.tasks} tasks", *(str(c) for c in chosen if c), f"seed {seed}"]
        )

    def entries(self, seed: int) -> list[Entry]:
        graphs = [
            (structure, strength)
            for structure in ([self.structure] if self.structure else STRUCTURES)
            for strength in ([self.order_strength] if self.order_strength else _STRENGTHS[structure])
            # On few tasks a bottleneck alone orders more pairs than the weak setting allows.
            if self.order_strength or structure != "BN" or self.tasks >= 15 or strength > 0.5
        ]
        times = [self.time_distribution] if self.time_distribution else TIME_DISTRIBUTIONS
        cells = itertools.cycle(itertools.product(graphs, times))
        return [
            generate(
                seed,
                number,
                tasks=self.tasks,
                structure=structure,
                order_strength=strength,
                time_distribution=distribution,
                workers=self.workers or 0,
                worker_variance=WORKER_VARIANCES[number % 2],
                set_name=self.name(seed),
            )
            for number, ((structure, strength), distribution) in zip(
                range(1, self.count + 1), cells, strict=False
            )
        ]
