"""Task ids, and the lists of them in a cell."""

import re
from collections import defaultdict
from collections.abc import Sequence

from engine import limits
from engine.errors import BowlineError, quoted
from engine.instances.tables import words
from engine.instances.tables.cells.values import BLANKS, narrowed

_WHOLE_NUMBER = re.compile(r"([0-9]+)(?:[.,]0+)?")
_NO_TASK = re.compile(r"0+([.,]0+)?|-1|[-–—―ー_/∅Øø.]+|set\(\)")
_BRACKETED = re.compile(r"\[.*\]|\(.*\)|\{.*\}")
_QUOTED = re.compile(r"'([^']*)'|\"([^\"]*)\"")
_FINISH_TO_START = re.compile(r"(?<=[0-9])FS$")
"""Project planners write the usual kind of link from task 3 as 3FS."""
_RARE_SEPARATOR = re.compile(r"[&+/|;]")
_FILLER_KINDS = ("task", "predecessors", "successors")
_TOO_LONG_TO_SPLIT = 5_000
_QUOTES = "'\"‘’“”"

_Part = int | str
"""One part of a list: a task's position, or text that names no task."""


def check_task_count(count: int) -> None:
    """Refuse a table with more tasks than Bowline's limit."""
    if count > limits.TASKS:
        raise BowlineError(f"it has more than {limits.TASKS:,} tasks, which is the limit.")


def tidied(ids: Sequence[str]) -> list[str]:
    """The ids without the '.0' that a spreadsheet adds, provided that all of them are whole numbers."""
    if all(_WHOLE_NUMBER.fullmatch(task) for task in ids if task):
        return [re.split("[.,]", task)[0] for task in ids]
    return list(ids)


def says_none(text: str) -> bool:
    """Whether a text is a way to say 'no task', such as '-', '0' or '[]'. It could also be a task's id."""
    bare = text.strip("[](){} " + _QUOTES)
    return bare.casefold() in BLANKS or bool(_NO_TASK.fullmatch(bare)) or words.is_only("none", bare)


def _loose_form(task: str) -> str:
    """An id without its letter case or number format, so that 'a' equals 'A', and '01' equals '1.0'."""
    number = _WHOLE_NUMBER.fullmatch(task)
    return number[1].lstrip("0") if number else task.casefold()


def _is_filler(word: str, is_inside: bool) -> bool:
    """Whether a word in a list can be dropped, as 'tasks' and 'and' can in 'tasks 3 and 4'."""
    if word == "&" or (is_inside and words.is_only("and", word)):
        return True
    return word.isalpha() and not words.without(word, *_FILLER_KINDS)


class TaskIndex:
    """Finds tasks by their ids. A task is given as its position in `ids`."""

    def __init__(self, ids: Sequence[str]) -> None:
        self.ids = ids
        self._exact = {task: position for position, task in enumerate(ids) if task}
        self._loose: dict[str, list[int]] = defaultdict(list)
        for task, position in self._exact.items():
            self._loose[_loose_form(task)].append(position)
        self._separators = [";", ",", "，", "、"]
        if not any(" " in task for task in ids):
            self._separators.append(" ")

    def __len__(self) -> int:
        return len(self._exact)

    def find(self, text: str) -> int | None:
        """The task with exactly this id, or else the only one that differs just in case or number format."""
        if text in self._exact:
            return self._exact[text]
        if not text:
            return None
        similar = self._loose.get(_loose_form(text), [])
        return similar[0] if len(similar) == 1 else None

    def listed(self, text: str) -> tuple[list[int], list[str]]:
        """The tasks that a cell names, and the names in it that belong to no task.

        Raises BowlineError if the text is both one task's id and a list of other tasks.
        """
        if text not in self._exact and text.casefold() in BLANKS:
            return [], []
        parts = self._split(text, self._separators)
        if not all(isinstance(part, int) for part in parts):
            parts = self._read_unusual_list(text, parts)
        tasks = [part for part in parts if isinstance(part, int)]
        unknown = [part for part in parts if isinstance(part, str)]
        return tasks, unknown

    def leniently(self, text: str) -> tuple[list[int], list[str]]:
        """The same as `listed`, but an ambiguous text counts as unknown. It is for judging a column."""
        try:
            return self.listed(text)
        except BowlineError:
            return [], [text]

    def _split(self, text: str, separators: Sequence[str]) -> list[_Part]:
        """Split a text at each of the separators in turn. An id that contains a separator stays whole."""
        task = self.find(text)
        present = [separator for separator in separators if separator in text]
        if not present:
            return [text if task is None else task]
        pieces = [piece.strip() for piece in text.split(present[0]) if piece.strip()]
        parts = []
        for piece in pieces:
            parts += self._split(piece, present[1:])
        if task is None:
            return parts
        if len(pieces) > 1 and all(isinstance(part, int) for part in parts):
            raise BowlineError(
                f"the predecessors {quoted(text)} could be one task or several. Rename that task."
            )
        return [task]

    def _read_unusual_list(self, text: str, plain_parts: list[_Part]) -> list[_Part]:
        """Read a list as programs write it, such as ['A', 'B'], or as people do, such as 'tasks 3 and 4'.

        `plain_parts` is what the usual separators made of the text.
        """
        if _BRACKETED.fullmatch(text):
            plain_parts = self._split_bracketed(text)
        parts: list[_Part] = []
        for part in plain_parts:
            if isinstance(part, int):
                parts.append(part)
            else:
                parts += self._read_unusual_part(part)
        if not any(isinstance(part, int) for part in parts):
            return [] if says_none(text) else parts
        kept = []
        for n, part in enumerate(parts):
            if isinstance(part, int) or not _is_filler(part, is_inside=0 < n < len(parts) - 1):
                kept.append(part)
        return kept

    def _split_bracketed(self, text: str) -> list[_Part]:
        if strings := _QUOTED.findall(text):
            return [in_single + in_double for in_single, in_double in strings]
        return self._split(text[1:-1], self._separators)

    def _read_unusual_part(self, text: str) -> Sequence[_Part]:
        """Read a part that is no id as it stands: an id in quotes, or ids that are joined in a rare way."""
        bare = _FINISH_TO_START.sub("", narrowed(text).strip(_QUOTES))
        task = self.find(bare)
        if task is not None:
            return [task]
        if len(bare) >= _TOO_LONG_TO_SPLIT:
            return [text]
        without_and = " ".join(";" if words.is_only("and", word) else word for word in bare.split())
        if tasks := self._find_several(_RARE_SEPARATOR.split(without_and)):
            return tasks
        if tasks := self._find_several(bare.split(" ")):
            return tasks
        tasks = self._find_several(bare.split("-"))
        could_be_range = len(tasks) == 2 and abs(tasks[0] - tasks[1]) > 1  # 1-3 could be two tasks or three.
        if tasks and not could_be_range:
            return tasks
        return [text]

    def _find_several(self, pieces: list[str]) -> list[int]:
        """The task of each piece. It is empty unless there are several pieces, and every one is an id."""
        if len(pieces) < 2:
            return []
        tasks = []
        for piece in pieces:
            task = self.find(piece.strip())
            if task is None:
                return []
            tasks.append(task)
        return tasks
