"""How each question about a design is shown. Each file here defines a `TOPIC`, and needs no entry
elsewhere."""

import functools
import importlib
import pkgutil
from typing import Any

from engine.designing.result import Design
from engine.reporting.design.topic import Topic


@functools.cache
def all_topics() -> tuple[Topic[Any], ...]:
    """The topic of each file in this folder, in the order in which they are shown."""
    modules = (importlib.import_module(f"{__name__}.{file.name}") for file in pkgutil.iter_modules(__path__))
    return tuple(sorted((module.TOPIC for module in modules), key=lambda topic: topic.position))


def shown_for(design: Design) -> list[Topic[Any]]:
    """The topics that have something to say about a design."""
    return [topic for topic in all_topics() if topic.question.applies(design) and topic.is_shown(design)]
