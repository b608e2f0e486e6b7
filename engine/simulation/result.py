"""What a simulation returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from engine.display import Displayed, ResultSummary, Row
from engine.model.sequence import names_in
from engine.simulation.line import Line


class Shares(NamedTuple):
    """How a station's time divides after the warm-up. With its time under repair, these add up to 1."""

    busy: float
    blocked: float
    starved: float


@dataclass(frozen=True, eq=False)
class Simulation(Displayed):
    """What a line made in several replications."""

    line: Line = field(repr=False)
    throughput: float
    """Items for each unit of time."""
    throughput_ci: tuple[float, float]
    stations: tuple[Shares, ...]
    down: tuple[float, ...]
    """Each station's share of time under repair."""
    wip: float
    """The mean number of items that have started at the first station and not left the last."""
    responses: np.ndarray = field(repr=False)
    """For each replication, the time that the items after the warm-up took."""
    warning: str | None
    items: int
    warmup: int

    @property
    def lead_time(self) -> float:
        """The mean time from an item's start until it leaves the line, by Little's law."""
        return self.wip / self.throughput

    def to_dict(self) -> dict[str, Any]:
        """The document that `bowline simulate --json` prints."""
        line = self.line
        stations = []
        for station, loads in enumerate(_loads_by_variant(line)):
            document: dict[str, Any] = self.stations[station]._asdict()
            document["down"] = self.down[station]
            document["operators"] = line.workplaces[station]
            document["load"] = line.times.loads[station]
            if loads:
                document["loads"] = loads
            stations.append(document)
        return {
            "throughput": self.throughput,
            "throughput_ci": list(self.throughput_ci),
            "wip": self.wip,
            "lead_time": self.lead_time,
            "sequence": _sequence(line),
            "stations": stations,
            "items": self.items,
            "warmup": self.warmup,
        }

    def _summary(self) -> ResultSummary:
        sentences, rows = summary_of(self)
        if self.warning:
            sentences.append(self.warning)
        return ResultSummary(sentences, rows)


def _sequence(line: Line) -> list[str] | str | None:
    return names_in(line.sequence, [variant.name for variant in line.variants])


def _loads_by_variant(line: Line) -> list[dict[str, float]]:
    """For each station, its load by the name of each variant."""
    by_station: list[dict[str, float]] = [{} for _ in range(line.length)]
    for variant in line.variants:
        for station, load in enumerate(line.times_of(variant).loads):
            by_station[station][variant.name] = load
    return by_station


def _station_rows(simulation: Simulation) -> list[Row]:
    line = simulation.line
    rows = []
    for station, loads in enumerate(_loads_by_variant(line)):
        row = {"Station": str(station + 1)}
        if line.is_parallel:
            row["Workplaces"] = str(line.workplaces[station])
        for variant, load in loads.items():
            row[f"Load: {variant}"] = f"{load:.6g}"
        for state, share in simulation.stations[station]._asdict().items():
            row[state.title()] = f"{share:.1%}"
        if any(simulation.down):
            row["Down"] = f"{simulation.down[station]:.1%}"
        rows.append(row)
    return rows


def summary_of(simulation: Simulation) -> ResultSummary:
    """A simulation in words, with a row for each station. Its warning is left out."""
    low, high = simulation.throughput_ci
    sentences = [
        f"Throughput {simulation.throughput:.6g} items per unit of time "
        f"(95% interval {low:.6g} to {high:.6g}).",
        f"Work in progress {simulation.wip:.3g} items; lead time {simulation.lead_time:.4g}.",
    ]
    sequence = _sequence(simulation.line)
    if isinstance(sequence, list):
        sentences.append(f"Variants are launched as {', '.join(sequence)}.")
    elif sequence:
        sentences.append("Variants are launched at random.")
    sentences.append(
        f"Each replication made {simulation.items:,} items, the first {simulation.warmup:,} not measured."
    )
    return ResultSummary(sentences, _station_rows(simulation))
