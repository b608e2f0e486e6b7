"""Reads numbers as people type them, with a decimal point or a decimal comma.

Throughout, `name` is the option that the text is for. It gives the allowed range, and appears in messages.
"""

import logging
import re

from engine import options
from engine.errors import OptionError, quoted

_DECIMAL_COMMA = re.compile(r"(?<![\d.])(\d+),(\d+)(?![\d.])")
_WITH_COMMAS = re.compile(r"[\d.]+,[\d.,]*\d")
_BELOW_ONE = re.compile(r"0,\d+")
_log = logging.getLogger("engine")


class AmbiguousComma(OptionError):
    """A comma could be a decimal mark, or could separate two numbers."""


def _split(text: str) -> tuple[float, ...]:
    """The numbers between commas, semicolons and spaces. Empty if anything else is there."""
    try:
        return tuple(float(part) for part in re.split(r"[,;\s]+", text) if part)
    except ValueError:
        return ()


def _with_points(text: str) -> str:
    return _DECIMAL_COMMA.sub(r"\1.\2", text)


def _listed(name: str, text: str) -> tuple[float, ...]:
    numbers = _split(text)
    if not numbers:
        raise OptionError(
            f"{name} must be numbers separated by semicolons, commas or spaces, not {quoted(text)}.", name
        )
    return numbers


def _between_semicolons(name: str, text: str) -> tuple[float, ...]:
    """Where semicolons separate the numbers, a comma is a decimal mark."""
    try:
        return tuple(float(part) for part in re.split(r"[;\s]+", text.replace(",", ".")) if part)
    except ValueError:
        raise OptionError(
            f"{name} must be numbers between its semicolons, not {quoted(text)}.", name
        ) from None


def _looks_like_decimal_commas(text: str) -> bool:
    """Whether spaces separate the numbers, and each comma stands alone inside one, as in '1,5 2'."""
    parts = text.split()
    if len(parts) < 2 or "," not in text:
        return False
    return all(_DECIMAL_COMMA.fullmatch(part) or "," not in part for part in parts)


def _is_sweep(name: str, numbers: tuple[float, ...]) -> bool:
    """Whether somebody could mean these values of an option: each is in range, and none is repeated."""
    if not numbers or len(set(numbers)) < len(numbers):
        return False
    return all(options.is_in_range(name, number) for number in numbers)


def _shown(numbers: tuple[float, ...]) -> str:
    return "; ".join(f"{number:g}" for number in numbers)


def counts_in(name: str, text: str) -> tuple[int, ...]:
    """A list of whole numbers. Every comma separates two of them."""
    return tuple(options.count(name, value) for value in _listed(name, text))


def numbers_in(name: str, text: str) -> tuple[float, ...]:
    """A number for each station, as in '1,1.5,1' or '1; 1,5; 1'."""
    if ";" in text:
        return _between_semicolons(name, text)
    numbers = _listed(name, text)
    if _looks_like_decimal_commas(text):
        _log.warning(
            "%s was read as %s. For decimal commas, separate with semicolons.", name, _shown(numbers)
        )
    return numbers


def sweep_in(name: str, text: str) -> tuple[float, ...]:
    """One or more values of an option, as in '0.1,0.2', '0,2' or '0,1; 0,2'.

    Raises:
        AmbiguousComma: Both readings of the commas make sense, as in '1,2'.
    """
    if ";" in text or text.lstrip().startswith(","):
        return _between_semicolons(name, text)
    listed = _listed(name, text)
    decimal = _split(_with_points(text))
    if _looks_like_decimal_commas(text):
        return decimal
    if decimal == listed or not _is_sweep(name, decimal):
        return listed
    if not _is_sweep(name, listed) or all(map(_BELOW_ONE.fullmatch, _WITH_COMMAS.findall(text))):
        return decimal
    raise AmbiguousComma(
        f"{name} {quoted(text)} can be read in two ways. Write '{_shown(decimal)}' or '{_shown(listed)}', "
        "whichever you mean.",
        name,
    )


def sweep_in_flag(name: str, words: list[str]) -> tuple[float, ...]:
    """The same as `sweep_in`, for a command, which cannot ask what was meant.

    Where commas could be read in two ways, they separate the numbers, and a warning says so.
    """
    text = " ".join(words)
    try:
        numbers = sweep_in(name, text)
    except AmbiguousComma as error:
        numbers = _split(text)
        _log.warning("%s It was read as %s.", error, _shown(numbers))
    if numbers != _split(text):
        _log.warning("%s %s was read as %s.", name, quoted(text), _shown(numbers))
    return numbers


def number_in(name: str, text: str) -> float:
    """One value of an option, as in '0.85' or '0,85'.

    Raises:
        AmbiguousComma: The comma could also mark thousands, as in '1,500'.
    """
    text = text.strip()
    if options.THOUSANDS.fullmatch(text) and options.is_in_range(name, float(text.replace(",", ""))):
        raise AmbiguousComma(
            f"{name} {quoted(text)} can be read in two ways. Write {_with_points(text)} or "
            f"{text.replace(',', '')}, whichever you mean.",
            name,
        )
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return options.number(name, text)  # It refuses the text, and gives the range.
    return options.number(name, number)
