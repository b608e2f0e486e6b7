"""Defaults and valid ranges of the options that the API, the command line and the dashboard share."""

import re
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from engine import limits
from engine.errors import BowlineError, OptionError, quoted

SEED = 2015
CV = 0.1
REPLICATIONS = 300
ITEMS = 150
WARMUP = 50
BETAS = (1.0, 0.99, 0.98, 0.97, 0.96, 0.95, 0.94)
TIME_LIMIT = 60.0
SHIFT_HOURS = 8.0


class _UsualNumber(float):
    """A default that can be told from the same number when a user gives it."""


class _UsualWord(str):
    """A default that can be told from the same word when a user gives it."""


USUAL_CV = _UsualNumber(CV)
USUAL_DISTRIBUTION = _UsualWord("normal")
USUAL_SHIFT_HOURS = _UsualNumber(SHIFT_HOURS)
"""The defaults that give way to a workbook's own settings. See `given_or`."""

SOLVERS = ("auto", "glpk", "highs")
TIES = ("smooth", "any")
DEVIATIONS = ("proportional", "root")
SECONDS_PER_UNIT = {"s": 1.0, "min": 60.0, "h": 3600.0}
UNITS = {"s": "seconds", "min": "minutes", "h": "hours"}
TIMES_ARE = ("workers", "variants", "readings")
TASKS_RUN = ("down", "across")
DIRECTIONS = ("forward", "backward")
ORDERS = ("listed", "free")

THOUSANDS = re.compile(r"\s*[1-9]\d{0,2},\d{3}(?!\d)")
"""A number whose comma may be a decimal mark, or may mark thousands."""
_LOOKS_LIKE_A_NUMBER = re.compile(r"[0-9]*\.?[0-9]+")
_DURATION = re.compile(
    r"\s*([0-9]*\.?[0-9]+(?:e[+-]?[0-9]+)?)\s*(?:(s)(?:ec\w*)?|(min)\w*|(h)(?:ours?|rs?)?)?\s*"
)

_NUMBERS = {
    "beta": (0.01, 1.0),
    "alpha": (1e-6, 1e6),
    "cv": (0.0, 3.0),
    "time limit": (0.001, 1e6),
    "cycle time": (limits.SHORTEST_TIME, limits.LONGEST_TIME * limits.TASKS),
    "mean time": (0.0, limits.LONGEST_TIME),
    "mtbf": (limits.SHORTEST_TIME, limits.LONGEST_TIME),
    "mttr": (0.0, limits.LONGEST_TIME),
    "shift hours": (0.01, 168.0),
    "order strength": (0.05, 0.9),
    "share": (0.0, 1e12),
}
_COUNTS = {
    "stations": (1, limits.STATIONS),
    "operators": (1, limits.STATIONS),
    "parallel": (1, limits.WORKPLACES),
    "max parallel": (1, limits.WORKPLACES),
    "max machines": (1, limits.MACHINES),
    "machines": (1, limits.STATIONS * limits.WORKPLACES),
    "max moves": (0, limits.TASKS),
    "tasks": (10, 1000),
    "workers": (2, limits.WORKERS),
    "buffers": (0, limits.BUFFER_PLACES),
    "buffer budget": (0, limits.BUFFER_PLACES),
    "replications": (2, limits.REPLICATIONS),
    "items": (1, limits.ITEMS),
    "warmup": (0, limits.ITEMS),
    "demand": (1, 1_000_000),
    "seed": (0, 2**63 - 1),
    "jobs": (1, 512),
    "limit": (1, 10**9),
    "generate": (1, limits.GENERATED_INSTANCES),
    "header row": (0, limits.SHEET_CELLS),
    "port": (0, 65535),
}


def given_or(value: Any, own: Any) -> Any:
    """An argument's value, or the table's own if the argument was left at one of the `USUAL` defaults."""
    if isinstance(value, _UsualNumber | _UsualWord):
        return own
    return value


def is_in_range(name: str, value: float) -> bool:
    """Whether a real-valued option may have this value."""
    low, high = _NUMBERS[name]
    return low <= value <= high


def _is_number(value: object) -> bool:
    """Whether a value is a real number. Python counts truth values as such, and NumPy its durations."""
    if type(value) in (float, int):
        return True
    return isinstance(value, Real) and type(value).__name__ not in ("bool", "timedelta64")


def _refused(value: object) -> str:
    """A value as an error shows it. One that only looks like a number is given with its type."""
    if not _is_number(value) and _LOOKS_LIKE_A_NUMBER.fullmatch(str(value)):
        return f"the {type(value).__name__} {quoted(value)}"
    return quoted(value)


def number(name: str, value: Any) -> float:
    """The value of a real-valued option, or an error that names the option."""
    low, high = _NUMBERS[name]
    if _is_number(value) and low <= value <= high:
        return float(value)
    raise OptionError(f"{name} must be a number from {low:g} to {high:g}, not {_refused(value)}.", name)


def count(name: str, value: Any) -> int:
    """The value of a whole-number option, or an error that names the option."""
    low, high = _COUNTS[name]
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if _is_number(value) and isinstance(value, (int, Integral)) and low <= int(value) <= high:
        return int(value)
    raise OptionError(f"{name} must be a whole number from {low:,} to {high:,}, not {_refused(value)}.", name)


def choice(name: str, value: object, choices: Collection[str]) -> str:
    """The value of an option that is one of a few words, or an error that lists them."""
    if isinstance(value, str) and value in choices:
        return value
    raise OptionError(f"{name} must be one of {', '.join(choices)}, not {quoted(value)}.", name)


def unit_of(given: str | None, own: str | None) -> str | None:
    """The unit of a table's times, from its user or from itself."""
    if given is None or (isinstance(given, str) and not given):
        return own
    if own and isinstance(given, str) and given != own:
        raise BowlineError(f"unit is {given}, but the table gives its times in {own}.")
    return choice("unit", given, SECONDS_PER_UNIT)


def duration(name: str, value: object, unit: str) -> float:
    """A length of time in `unit`, from a number in it or from text such as '4h' or '10 min'."""
    if not isinstance(value, str):
        return number(name, value)
    # A comma that may mark thousands stays, so that the text is refused.
    text = value if THOUSANDS.match(value) else value.lower().replace(",", ".")
    match = _DURATION.fullmatch(text)
    if not match:
        raise OptionError(f"{name} must be a time such as 300, 10min or 4h, not {quoted(value)}.", name)
    amount, seconds, minutes, hours = match.groups()
    typed_unit = seconds or minutes or hours or unit
    return number(name, float(amount) * SECONDS_PER_UNIT[typed_unit] / SECONDS_PER_UNIT[unit])


def run_length(items: int | None, warmup: int | None) -> tuple[int | None, int | None]:
    """Check a run's items and warm-up. None is left to be chosen, but a warm-up by itself fixes the items."""
    if warmup is not None:
        warmup = count("warmup", warmup)
        if items is None:
            items = ITEMS if warmup < ITEMS else 2 * warmup
    if items is None:
        return None, None
    items = count("items", items)
    unmeasured = WARMUP if warmup is None else warmup
    if items <= unmeasured:
        raise OptionError(
            f"warmup ({unmeasured}) must be less than items ({items}), or nothing is measured.",
            "warmup",
            "items",
        )
    return items, warmup


def stations_in(text: str) -> tuple[int, ...]:
    """The station numbers in text such as '3', '3-7' or '1,4-5'."""
    malformed = OptionError(f"stations must look like 3, 3-7 or 1,4, not {quoted(text)}.", "stations")
    tight_dashes = "-".join(side.strip() for side in text.replace("–", "-").split("-"))
    numbers: set[int] = set()
    for span in tight_dashes.replace(";", " ").replace(",", " ").split():
        ends = [end.removesuffix(".0") for end in span.split("-")]
        if len(ends) > 2 or not all(end.isdecimal() and len(end) < 10 for end in ends):
            raise malformed
        first = count("stations", int(ends[0]))
        last = count("stations", int(ends[-1]))
        if first > last:
            raise OptionError(f"stations must give the lower number first, not {quoted(text)}.", "stations")
        numbers.update(range(first, last + 1))
    if not numbers:
        raise malformed
    return tuple(sorted(numbers))
