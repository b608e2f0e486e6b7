"""A design's tables, as rows of text."""

from engine import options
from engine.balancing.check import machine_counts
from engine.designing.result import Design, Measured
from engine.display import Row
from engine.model import Instance, Layout, evenness, stations_of
from engine.reporting import words
from engine.reporting.design import digits
from engine.reporting.design.changes import changes
from engine.reporting.design.compare import NAMES, baseline_in_words, shown_lines
from engine.reporting.station_labels import station_labels


def comparison(design: Design) -> list[Row]:
    """What each of a design's lines has, and what it makes."""
    request = design.request
    any_is_parallel = any(line.layout.is_parallel for line in design.lines.values())
    rows = []
    for name, line in shown_lines(design).items():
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
    for name, line in shown_lines(design).items():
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


def _machines_by_station(instance: Instance, layout: Layout) -> list[list[str]]:
    kinds: list[set[str]] = [set() for _ in range(layout.length)]
    for task, station in zip(instance.task_records, layout.stations, strict=True):
        if task.machine:
            kinds[station].add(task.machine)
    return [sorted(at_station) for at_station in kinds]


def station_rows(design: Design, line: Measured) -> list[Row]:
    """Each station of one line: its tasks, its load, and how it spends its time."""
    instance = design.instance
    layout = line.layout
    labels = station_labels(instance, layout)
    machines = _machines_by_station(instance, layout)
    rows = []
    for index, station in enumerate(stations_of(instance, layout)):
        row = {"Station": labels[index].cell}
        if station.worker:
            row["Worker"] = station.worker
        if layout.is_parallel:
            row["Workplaces"] = str(station.operators)
        row["Tasks"] = ", ".join(station.tasks)
        if instance.machine_kinds:
            row["Machines"] = ", ".join(machines[index])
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


def machine_rows(design: Design) -> list[Row]:
    """How many machines of each kind the baseline and the kept line need. Empty if the table names none."""
    before = machine_counts(design.instance, design.baseline.layout)
    after = machine_counts(design.instance, design.kept.layout)
    return [
        {"Machine": kind, NAMES[design.baseline_name]: str(count), NAMES[design.kept_name]: str(after[kind])}
        for kind, count in before.items()
    ]


def changes_title(design: Design) -> str:
    """The title of the table of changes."""
    return f"Changes from {baseline_in_words(design)}"


def change_rows(design: Design) -> list[Row]:
    """The table of changes."""
    return [{"What": change.what, "From": change.before, "To": change.after} for change in changes(design)]
