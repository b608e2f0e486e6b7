"""What things are called wherever a person reads them."""

import itertools
from collections.abc import Sequence

from engine import options
from engine.model import Instance
from engine.study.settings import Condition

PROBLEMS = {"salbp": "Identical workers", "alwabp": "Mixed workers"}
EXPERIMENTS = {"mean": "Lighter middle", "deviation": "Steadier middle"}
LOWERED = {"mean": "work", "deviation": "variability"}
"""What each experiment lowers towards the middle of the line."""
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
VISIBLE_GAIN = 0.005
"""The smallest gain in percent that is not printed as 0.00%."""
_CLASS_NAMES = {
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
    """A class of instances, in plain words. A fraction is taken for an order strength."""
    if isinstance(value, float):
        return f"{strength(value)} ({value:g})"
    return _CLASS_NAMES.get(str(value), str(value))


def strength(share: float) -> str:
    """A name for the share of task pairs whose order is fixed."""
    if share < 0.4:
        return "Loose"
    if share < 0.7:
        return "Medium"
    return "Tight"


def cut(text: object, longest: int = 60) -> str:
    """A user's text, short enough to stand in a sentence."""
    shown = str(text)
    return shown if len(shown) <= longest else shown[: longest - 1] + "…"


def starred(text: str, unproved: int) -> str:
    """The text of a figure, with a star if any line behind it has a balance that is not proved optimal."""
    return f"{text}*" if unproved else text


def gain(percent: float, digits: int = 2) -> str:
    """A change in percent with its sign, such as "+0.25%". Zero is never shown as negative."""
    return f"{percent:+z.{digits}f}%"


def depth(parameter: float) -> float:
    """Beta or theta as people think of it: percent less for each step towards the middle."""
    return round(100 * (1 - parameter), 6)


def depth_title(experiment: str) -> str:
    """The title of an axis of bowl depths."""
    return f"Bowl depth (% less {LOWERED[experiment]} per step inwards)"


def fitting_unit(value: float, unit: str) -> str:
    """The largest unit in which a time is at least 2. For a shorter time it is the smallest unit."""
    seconds = value * options.SECONDS_PER_UNIT[unit]
    smallest_first = sorted(options.SECONDS_PER_UNIT, key=options.SECONDS_PER_UNIT.__getitem__)
    for name in reversed(smallest_first):
        if seconds >= 2 * options.SECONDS_PER_UNIT[name]:
            return name
    return smallest_first[0]


def duration(value: float, unit: str) -> str:
    """A time in the unit that suits it, such as "6.5 min" for 390 seconds."""
    name = fitting_unit(value, unit)
    size = value * options.SECONDS_PER_UNIT[unit] / options.SECONDS_PER_UNIT[name]
    return f"{size:,.0f}\xa0{name}" if size >= 100 else f"{size:.3g}\xa0{name}"


def task(instance: Instance, index: int, name: str = " ({})") -> str:
    """A task's id, followed by its name if it has one. `name` is the pattern for that part."""
    record = instance.task_records[index]
    if record.name:
        return record.id + name.format(record.name)
    return record.id


def listed(parts: Sequence[str]) -> str:
    """One or more phrases joined as "a, b and c"."""
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def runs(names: Sequence[str]) -> str:
    """A sequence of names, in which repeats are counted to keep it short."""
    parts = []
    for name, repeats in itertools.groupby(names):
        count = len(list(repeats))
        parts.append(f"{count} × {name}" if count > 1 else name)
    return ", ".join(parts)


def agree(number: int, verb: str) -> str:
    """A regular verb in the form for this many subjects: "moves" for one, and "move" for two."""
    return f"{verb}s" if number == 1 else verb


def counted(number: int, noun: str) -> str:
    """A number with a regular noun, such as "1 line" or "1,200 lines"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def people(number: int) -> str:
    """A head count, such as "1 person" or "12 people"."""
    return "1 person" if number == 1 else f"{number:,} people"


def capitalised(text: str) -> str:
    """The text with a capital first letter. Unlike `str.capitalize`, it leaves the rest as it is."""
    return text[:1].upper() + text[1:]


def condition(chosen: Condition) -> str:
    """A study's condition, as it stands in a sentence."""
    places = counted(chosen.buffer, "buffer place") if chosen.buffer else "no buffers"
    return f"{chosen.distribution} times, variability {chosen.cv:g}, {places}"


def brief_condition(chosen: Condition) -> str:
    """A study's condition, short enough for a menu."""
    return f"{chosen.distribution}, variability {chosen.cv:g}, buffer {chosen.buffer}"


def figure(value: float) -> str:
    """A quantity to about four significant digits, without an exponent at everyday sizes."""
    if abs(value) >= 10_000:
        return f"{value:,.0f}"
    if abs(value) >= 100:
        return f"{value:,.1f}"
    return f"{value:.4g}"


def ideal_sentence(gain: float, low: float, high: float) -> str:
    """What the ideal bowl gains over equal loads. The gain and its interval are in percent."""
    if low <= 0:
        return "No bowl makes measurably more than equal loads do."
    return f"These loads make {gain:.3g}% more than equal ones (95% interval {low:.3g}% to {high:.3g}%)."
