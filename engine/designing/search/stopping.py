"""The rule that ends a search early. The search is given one, and knows no clock of its own."""

from collections.abc import Callable

Stop = Callable[[], bool]
"""Asked between pieces of work. A yes ends the search with what it has."""


def never() -> bool:
    """The rule that lets a search do all its work."""
    return False
