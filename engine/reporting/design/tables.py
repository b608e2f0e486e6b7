"""A design's tables, as rows of text."""

from typing import NamedTuple

from engine import options
from engine.balancing.check import machines_at
from engine.designing.result import Design, Measured
from engine.display import Row
from engine.model import evenness, stations_of
from engine.reporting import words
from engine.reporting.design import digits
from engine.reporting.design.answer import NAMES, baseline_in_words


def comparison(design: Design) -> list[Row]:
    """What each of a design's lines has, and what it makes."""
    request = design.request
    any_is_parallel = any(line.layout.is_parallel for line in design.lines.values())
    rows = []
    for name, line in design.lines.items():
        row = {"Line": NAMES[name], "Stations": str(line.layout.length)}
        if any_is_parallel:
            row["People"] = str(line.layout.people)
        row["Buffer places"] = str(sum(line.layout.buffers))
        row["Items per hour"] = digits.items(design, line.throughput.value, request.hour)
        row["Items per shift"] = digits.items(design, line.throughput.value, request.shift)
        row["Against balanced"] = digits.gain(line.gain)
        if line.lead_time:
            row["Work in progress"] = f"{line.wip:.1f}"
            row["Lead time"] = words.duration(line.lead_time, request.unit)
        if request.takt:
            row["Chance of meeting demand"] = digits.chance_in_a_shift(line)
        rows.append(row)
    return rows


def fixed_time_figures(design: Design) -> list[Row]:
    """The textbook figures of each of a design's lines."""
    unit = design.request.unit
    rows = []
    for name, line in design.lines.items():
        efficiency, delay, smoothness = evenness(stations_of(design.instance, line.layout))
        rows.append(
            {
                "Line": NAMES[name],
                f"Heaviest load ({unit})": digits.time(line.cycle_time),
                "Line efficiency": f"{efficiency:.1%}",
                "Balance delay": f"{delay:.1%}",
                f"Smoothness index ({unit})": digits.time(float(f"{smoothness:.3g}")),
                "Fixed times overstate by": f"{max(0.0, line.overstatement):.1f}%",
            }
        )
    return rows


def station_rows(design: Design, line: Measured) -> list[Row]:
    """Each station of one line: its tasks, its load, and how it spends its time."""
    instance = design.instance
    layout = line.layout
    rows = []
    for index, station in enumerate(stations_of(instance, layout)):
        row = {"Station": str(index + 1)}
        if station.worker:
            row["Worker"] = station.worker
        if layout.is_parallel:
            row["Workplaces"] = str(station.operators)
        row["Tasks"] = ", ".join(station.tasks)
        if instance.machine_kinds:
            row["Machines"] = ", ".join(machines_at(instance, layout.stations, index))
        row[f"Load ({options.UNITS[design.request.unit]})"] = digits.time(station.load)
        for variant, load in station.loads.items():
            row[f"Load: {variant}"] = digits.time(load)
        for state, share in line.shares[index]._asdict().items():
            row[state.title()] = f"{share:.1%}"
        if any(line.down):
            row["Down"] = f"{line.down[index]:.1%}"
        is_last = index == layout.length - 1
        row["Buffer places after"] = "-" if is_last else str(layout.buffers[index])
        rows.append(row)
    return rows


class Change(NamedTuple):
    """A task or a worker that goes to another station, as a reader sees it. Stations count from 1."""

    what: str
    source: int
    target: int


def changes(design: Design) -> list[Change]:
    """The tasks and workers that stand at another station on the kept line than on the baseline."""
    instance = design.instance
    moved = [
        Change(f"Task {words.task(instance, move.task, ': {}')}", move.source + 1, move.target + 1)
        for move in design.moves
    ]
    for worker, name in enumerate(instance.workers):
        source = design.baseline.layout.workers.index(worker)
        target = design.kept.layout.workers.index(worker)
        if source != target:
            moved.append(Change(f"Worker {name}", source + 1, target + 1))
    return moved


def moves_title(design: Design) -> str:
    """The title of the table of changes."""
    return f"Changes from {baseline_in_words(design)}"


def move_rows(design: Design) -> list[Row]:
    """The table of changes."""
    return [
        {"What moves": change.what, "From station": str(change.source), "To station": str(change.target)}
        for change in changes(design)
    ]
