"""The errors that Bowline raises on purpose. Their messages are written for the user."""

from collections.abc import Mapping, Sequence

_MOST_LISTED = 200
_FEW = 5
_LONGEST_QUOTE = 60


class BowlineError(Exception):
    """Bad input, or a condition that the user can put right."""


class OptionError(BowlineError):
    """An error about one or more options. `options` has their names, in the order of the message."""

    def __init__(self, message: str, *options: str) -> None:
        super().__init__(message)
        self.options = options

    def labelled(self, labels: Mapping[str, str]) -> str:
        """The message for a form, with each option called by the label of its field."""
        message = ""
        rest = str(self)
        for option in self.options:
            before, _, rest = rest.partition(option)
            name = f"“{labels[option]}”" if option in labels else option
            message += before + name
        return message + rest


class StoreError(BowlineError):
    """The results store cannot be read or written."""


class WorkerLost(BowlineError):
    """A worker process died, and took unfinished work with it."""


def all_at_once(source: str, problems: Sequence[str]) -> BowlineError:
    """One error that lists every problem found in a file."""
    if len(problems) == 1:
        return BowlineError(f"{source}: {problems[0]}")
    lines = [f"  {problem}" for problem in problems[:_MOST_LISTED]]
    if len(problems) > _MOST_LISTED:
        lines.append(f"  and {len(problems) - _MOST_LISTED} more")
    return BowlineError("\n".join([f"{source} has {len(problems)} problems:", *lines]))


def first_few(messages: Sequence[str], rest: str = "And {:,} more.") -> list[str]:
    """The first few messages, and then `rest` with the number of the others, if there are any."""
    shown = list(messages[:_FEW])
    if len(messages) > _FEW:
        shown.append(rest.format(len(messages) - _FEW))
    return shown


def quoted(text: object) -> str:
    """A user's value as it appears in a message: in quotes, on one line, and not too long."""
    start = str(text)[: _LONGEST_QUOTE + 1]
    shown = "".join(c if c.isprintable() else " " for c in start)
    if len(shown) > _LONGEST_QUOTE:
        shown = shown[: _LONGEST_QUOTE - 3] + "..."
    return f"'{shown}'"
