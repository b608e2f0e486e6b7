"""The questions about a design. Each file here defines one as `QUESTION`, and needs no entry elsewhere.

How an answer is shown is in the file of the same name in `reporting/design/topics`.
"""

import functools
import importlib
import pkgutil
from typing import Any

from engine.designing.question import Question


@functools.cache
def all_questions() -> tuple[Question[Any], ...]:
    """The question of each file in this folder."""
    modules = (importlib.import_module(f"{__name__}.{file.name}") for file in pkgutil.iter_modules(__path__))
    return tuple(module.QUESTION for module in modules)
