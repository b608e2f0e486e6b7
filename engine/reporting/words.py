"""What things are called wherever a person reads them."""

import itertools
from collections.abc import Sequence

from engine import options
from engine.model import Instance
from engine.study.settings import Condition

PROBLEMS = {"salbp": "Identical workers", "alwabp": "Mixed workers"}
EXPERIMENTS = {"mean": "Lighter middle", "deviation": "Steadier middle"}
TIES = {"smooth": "The smoothest optimum", "any": "Any optimum"}
TITLES = {
    "stations": "Stations",
    "graph_structure": "Graph structure",
    "time_distribution": "Task distribution",
    "desired_order_strength": "Order strength",
    "worker_variance": "Worker variance",
}
MEANINGS = {
    "stations": "How many workstations the line has.",
    "graph_structure": "The shape of the precedence graph: with bottleneck tasks (BN), with long chains "
    "(CH), or neither (MIXED).",
    "time_distribution": "Whether tasks are mostly short, a mix of short and long (bimodal), or about half a "
    "station each.",
    "desired_order_strength": "The share of task pairs whose order is fixed: under 40% "
    "where it is loose, and from 70% where it is tight.",
    "worker_variance": "How much the workers' speeds differ from each other.",
}
_VALUES = {
    "BN": "Bottlenecks",
    "CH": "Chains",
    "MIXED": "Neither",
    "peak at the bottom": "Mostly short",
    "bimodal": "Short and long",
    "peak in the middle": "Mostly medium",
    "low": "Low",
    "high": "High",
}


def label(value: object) -> str:
    """A class of instances, in plain words."""
    return (
        f"{strength(value)} ({value:g})" if isinstance(value, float) else _VALUES.get(str(value), str(value))
    )


def strength(share: float) -> str:
    """A name for the share of task pairs whose order is fixed."""
    return "Loose" if share < 0.4 else "Medium" if share < 0.7 else "Tight"


def cut(text: object, longest: int = 60) -> str:
    """A user's text, short enough to stand in a sentence."""
    shown = str(text)
    return shown if len(shown) <= longest else shown[: longest - 1] + "…"


def gain(percent: float, digits: int = 2) -> str:
    return f"{percent:+z.{digits}f}%"


def depth(parameter: float) -> float:
    """Beta or theta as people think of it: percent less for each step towards the middle."""
    return round(100 * (1 - parameter), 6)


def depth_title(experiment: str) -> str:
    return f"Bowl depth (% less {'work' if experiment == 'mean' else 'variability'} per step inwards)"


def fitting_unit(value: float, unit: str) -> str:
    """The largest unit of which a time is at least two."""
    seconds = value * options.SECONDS_PER_UNIT[unit]
    return max(options.SECONDS_PER_UNIT.items(), key=lambda each: each[1] * (seconds >= 2 * each[1]))[0]


def duration(value: float, unit: str) -> str:
    name = fitting_unit(value, unit)
    size = value * options.SECONDS_PER_UNIT[unit] / options.SECONDS_PER_UNIT[name]
    return f"{size:,.0f}\xa0{name}" if size >= 100 else f"{size:.3g}\xa0{name}"


def task(instance: Instance, index: int, name: str = " ({})") -> str:
    """Its id, and its name in the given form if it has one."""
    described = instance.descriptions and instance.descriptions[index]
    return instance.tasks[index] + (name.format(described) if described else "")


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def runs(names: Sequence[str]) -> str:
    """Repeats are counted, to keep a long sequence short."""
    groups = ((name, len(list(run))) for name, run in itertools.groupby(names))
    return ", ".join(f"{count} × " * (count > 1) + name for name, count in groups)


def agree(number: int, verb: str) -> str:
    return verb + "s" * (number == 1)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def condition(chosen: Condition) -> str:
    places = counted(chosen.buffer, "buffer place") if chosen.buffer else "no buffers"
    return f"{chosen.distribution} times, variability {chosen.cv:g}, {places}"


def brief_condition(chosen: Condition) -> str:
    return f"{chosen.distribution}, variability {chosen.cv:g}, buffer {chosen.buffer}"


def figure(value: float) -> str:
    """A quantity to about four significant digits, without an exponent at everyday sizes."""
    return (
        f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.1f}" if abs(value) >= 100 else f"{value:.4g}"
    )


def ideal_sentence(gain: float, low: float, high: float) -> str:
    if low <= 0:
        return "No bowl makes measurably more than equal loads do."
    return f"These loads make {gain:.3g}% more than equal ones (95% interval {low:.3g}% to {high:.3g}%)."
