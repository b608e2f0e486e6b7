"""The Yamazumi chart: each workplace's tasks, stacked up."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from engine import graph
from engine.model import Instance, Layout, profile, stations_of
from engine.reporting import style, words
from engine.reporting.charts import (
    Axis,
    Bars,
    Chart,
    ChartSeries,
    Curve,
    Mark,
    Note,
    Threshold,
    Tick,
    one_line,
)
from engine.reporting.station_labels import StationLabel, labelled_axis, numbered, tick_text

TAKT_IN_VIEW = 2.0
"""The scale grows to show the takt, up to this multiple of the tallest stack. Beyond that the stacks would
be too small to read."""

_MOST_LABELLED_STATIONS = 10
_STATION_WIDTH = 0.8
_SHORTEST_NAME = 6
_PIXELS_FOR_A_LETTER = 5.8
_VARIANT_COLOURS = ("#56B4E9", "#E69F00", "#5FD0B0", "#F0E442", "#DDA0C3", "#B8C0CA", "#F08A5D")


class _Stack(NamedTuple):
    """One column of tasks. A station has one for each workplace, or one for each variant."""

    station: int
    label: StationLabel
    number: int
    """Its position among the station's stacks, from 0."""
    siblings: int
    """How many stacks the station has."""
    variant: int | None
    times: Sequence[float]
    """The time of every task, for this stack's worker or variant."""

    @property
    def width(self) -> float:
        return _STATION_WIDTH / self.siblings

    @property
    def place(self) -> float:
        return self.station + 1 + _STATION_WIDTH * ((self.number + 0.5) / self.siblings - 0.5)


def highest(instance: Instance, layout: Layout, by_variant: bool) -> float:
    """The height of the tallest stack."""
    heights = []
    for station in stations_of(instance, layout):
        load = max(station.loads.values()) if by_variant else station.load
        heights.append(load / station.operators)
    return max(heights)


def yamazumi(
    instance: Instance,
    layout: Layout,
    top: float,
    beta: float | None = None,
    unit: str = "time units",
    by_variant: bool = False,
    takt: float | None = None,
    width: int = 350,
    labels: Sequence[StationLabel] = (),
) -> Chart:
    """The chart of a line's loads, on a scale that reaches `top`.

    A station's work is divided among its workplaces, so that every stack compares with the cycle time. With
    a `beta`, the profile that the loads must stay under is drawn. Names are cut to fit `width` pixels.
    Without `labels` the stations are numbered.
    """
    labels = labels or numbered(layout.length)
    loads = [station.load / station.operators for station in stations_of(instance, layout)]
    letters = int(width / _PIXELS_FOR_A_LETTER / len(loads))
    if takt:
        top = max(top, min(takt, TAKT_IN_VIEW * top))

    series: list[ChartSeries] = []
    if by_variant:
        for variant in range(len(instance.variants)):
            series.append(_variant_bars(instance, layout, labels, variant, top, letters))
    else:
        series.append(_workplace_bars(instance, layout, labels, top, letters))
    if beta is not None:
        series.append(_profile_curve(loads, beta))
    if takt and takt <= top:
        series.append(Threshold(f"Takt, {takt:.4g}", takt, style.BLOCKED))

    load_title = "Load for each workplace" if layout.is_parallel else "Load"
    return Chart(
        series,
        place_axis=_station_axis(instance, layout, labels),
        value_axis=Axis(f"{load_title} ({unit})", limits=(0, 1.13 * top)),
        height=330,
        bar_layout="stack",
        always_legend=by_variant,
        captions=_totals(loads, top),
    )


def _workplace_bars(
    instance: Instance, layout: Layout, labels: Sequence[StationLabel], top: float, letters: int
) -> Bars:
    stacks = []
    for station, (worker, workplaces) in enumerate(zip(layout.workers, layout.workplaces, strict=True)):
        times = [row[worker] for row in instance.times]
        for number in range(workplaces):
            stacks.append(
                _Stack(station, labels[station], number, siblings=workplaces, variant=None, times=times)
            )
    marks = _task_marks(instance, layout, stacks, top, letters)
    return Bars("", marks, style.GREY, in_legend=False, outlined=True)


def _variant_bars(
    instance: Instance, layout: Layout, labels: Sequence[StationLabel], variant: int, top: float, letters: int
) -> Bars:
    variants = instance.variants
    times = [task.time(variant=variant) for task in instance.task_records]
    stacks = [
        _Stack(station, labels[station], number=variant, siblings=len(variants), variant=variant, times=times)
        for station in range(layout.length)
    ]
    marks = _task_marks(instance, layout, stacks, top, letters)
    colour = _VARIANT_COLOURS[variant % len(_VARIANT_COLOURS)]
    return Bars(one_line(variants[variant].name, 24), marks, colour, outlined=True)


def _task_marks(
    instance: Instance, layout: Layout, stacks: list[_Stack], top: float, letters: int
) -> list[Mark]:
    """A bar for each task of each stack, from the bottom up. A station has room for this many `letters`."""
    tasks_at: list[list[int]] = [[] for _ in layout.workers]
    for task in graph.topological_order(len(instance.tasks), instance.precedence):
        tasks_at[layout.stations[task]].append(task)
    colours = style.station_colours(layout.length)

    marks = []
    for stack in stacks:
        for task in tasks_at[stack.station]:
            height = stack.times[task] / layout.workplaces[stack.station]
            has_room_for_label = height > top / 20
            mark = Mark(
                stack.place,
                height,
                hover=_hover(instance, layout, stack, task),
                label=_label(instance, task, int(letters * stack.width)) if has_room_for_label else "",
                colour=colours[stack.station] if stack.variant is None else None,
                size=stack.width,
                slide_name=_stack_name(instance, layout, stack),
            )
            marks.append(mark)
    return marks


def _hover(instance: Instance, layout: Layout, stack: _Stack, task: int) -> str:
    parts = [stack.label.title, f"time {stack.times[task]:g}"]
    if stack.variant is not None:
        parts.append(one_line(instance.variants[stack.variant].name))
    workplaces = layout.workplaces[stack.station]
    if workplaces > 1:
        parts.append(f"shared among {workplaces} workplaces")
    machine = instance.task_records[task].machine
    if machine:
        parts.append(one_line(machine))
    return f"Task {one_line(words.task(instance, task, ': {}'))}\n{', '.join(parts)}"


def _label(instance: Instance, task: int, letters: int) -> str:
    """The task's id, and its name too if enough of that fits."""
    if letters >= len(instance.tasks[task]) + _SHORTEST_NAME:
        return one_line(words.task(instance, task, " {}"), letters)
    if letters > 1:
        return one_line(instance.tasks[task], letters)
    return ""


def _stack_name(instance: Instance, layout: Layout, stack: _Stack) -> str:
    """Such as "3", "3.2" for the second stack of a station, or "3: Ann"."""
    name = stack.label.short
    if stack.siblings > 1:
        name += f".{stack.number + 1}"
    if instance.workers:
        name += f": {one_line(instance.workers[layout.workers[stack.station]], 16)}"
    return name


def _profile_curve(loads: list[float], beta: float) -> Curve:
    alphas = profile(len(loads), beta)
    cycle = max(load / alpha for load, alpha in zip(loads, alphas, strict=True))
    marks = [Mark(number, alpha * cycle, f"{alpha * cycle:.7g}") for number, alpha in enumerate(alphas, 1)]
    colour = style.BALANCED if beta == 1 else style.BOWL
    return Curve("Most that each station may hold", marks, colour, line_width=2.5)


def _totals(loads: list[float], top: float) -> list[Note]:
    """Each station's load, written above the stacks of a short line."""
    if len(loads) > _MOST_LABELLED_STATIONS:
        return []
    return [
        Note(number, 1.07 * top, f"{load:.4g}" if load < 1e4 else f"{load:.0f}")
        for number, load in enumerate(loads, 1)
    ]


def _station_axis(instance: Instance, layout: Layout, labels: Sequence[StationLabel]) -> Axis:
    """The stations' labels, with each station's worker or number of workplaces below if there is room."""
    stations = layout.length
    if instance.workers and stations <= _MOST_LABELLED_STATIONS:
        title = "Station and worker"
        second_lines = [one_line(instance.workers[worker], 9) for worker in layout.workers]
    elif layout.is_parallel and stations <= 2 * _MOST_LABELLED_STATIONS:
        title = "Station, and its workplaces"
        second_lines = [f"×{count}" if count > 1 else "" for count in layout.workplaces]
    else:
        return labelled_axis(labels)
    ticks = [
        Tick(station + 1, f"{tick_text(labels[station])}\n{text}")
        for station, text in enumerate(second_lines)
    ]
    return replace(labelled_axis(labels), title=title, ticks=ticks, labels="horizontal")
