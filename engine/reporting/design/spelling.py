"""How a sentence names the settings for another design: as flags, as arguments, or in words."""

import shlex
from collections.abc import Callable, Mapping

from engine.reporting import words

Setting = int | Mapping[str, int]
Spelling = Callable[[Mapping[str, Setting]], str]
"""Takes values by the names of their options, such as "max parallel"."""


def _typed(value: Setting) -> str:
    if isinstance(value, int):
        return str(value)
    return ",".join(f"{kind}={count}" for kind, count in value.items())


def as_flags(settings: Mapping[str, Setting]) -> str:
    """For the terminal."""
    flags = [f"--{name.replace(' ', '-')} {shlex.quote(_typed(value))}" for name, value in settings.items()]
    return " ".join(flags)


def as_arguments(settings: Mapping[str, Setting]) -> str:
    """For Python."""
    return ", ".join(f"{name.replace(' ', '_')}={value!r}" for name, value in settings.items())


def in_words(settings: Mapping[str, Setting], labels: Mapping[str, str] | None = None) -> str:
    """For a file that is handed on, or with the `labels` of its fields for a page."""
    labels = labels or {}
    parts = [f"“{labels.get(name, name)}” set to {_typed(value)}" for name, value in settings.items()]
    return words.listed(parts)
