"""Task ids, and the lists of them in a predecessors cell."""

import re
from collections import defaultdict
from collections.abc import Sequence

from engine.errors import BowlineError, quoted
from engine.instances.cells import BLANKS

_WHOLE = re.compile(r"([0-9]+)(?:[.,]0+)?")


def tidied(ids: Sequence[str]) -> list[str]:
    """Ids without the '.0' that a spreadsheet adds, provided that all of them are whole numbers."""
    if all(_WHOLE.fullmatch(task) for task in ids if task):
        return [re.split("[.,]", task)[0] for task in ids]
    return list(ids)


def _loose(task: str) -> str:
    whole = _WHOLE.fullmatch(task)
    return whole[1].lstrip("0") if whole else task.casefold()


class TaskIndex:
    """Finds tasks by id: exactly, or else ignoring letter case and number format where only one fits."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._exact = {task: n for n, task in enumerate(ids) if task}
        self._loose: dict[str, list[int]] = defaultdict(list)
        for task, n in self._exact.items():
            self._loose[_loose(task)].append(n)
        self._separators = [";", ",", "，", "、"] + [" "] * (not any(" " in task for task in ids))

    def _find(self, text: str) -> int | None:
        near = self._loose.get(_loose(text), [])
        return self._exact.get(text, near[0] if len(near) == 1 else None)

    def _split(self, text: str, separators: Sequence[str]) -> list[int | str]:
        whole = self._find(text)
        if not separators:
            return [text if whole is None else whole]
        pieces = [piece.strip() for piece in text.split(separators[0]) if piece.strip()]
        parts = [part for piece in pieces for part in self._split(piece, separators[1:])]
        if whole is None:
            return parts
        if len(pieces) > 1 and all(isinstance(part, int) for part in parts):
            raise BowlineError(
                f"the predecessors {quoted(text)} could be one task or several. Rename that task."
            )
        return [whole]

    def listed(self, text: str) -> tuple[list[int], list[str]]:
        """The tasks that a cell names, and the names in it that are no task's."""
        if text not in self._exact and (
            text.casefold() in BLANKS or (text == "0" and self._find(text) is None)
        ):
            return [], []
        parts = self._split(text, self._separators)
        return [p for p in parts if isinstance(p, int)], [p for p in parts if isinstance(p, str)]
