"""Precedences as text, before it is settled which rows are the tasks."""

import re
from typing import NamedTuple

from engine.instances.tables.cells.graphviz import Graph
from engine.instances.tables.ids import TaskIndex

PAIRS = "pairs"
MATRIX = "a matrix"
GRAPH = "a graph"

UNCALCULATED_MARK = "=?"
"""Stands for a formula without a result, so that it is reported and not taken for an empty cell."""

_END_OF_FIRST_LINE = re.compile(r"\\[nlr]|\n|\(|\|")
_END_OF_FIRST_WORD = re.compile(r"\\[nlr]|[\s:]")


class Links(NamedTuple):
    """Precedences as they are written outside the tasks' own rows."""

    form: str
    """PAIRS, MATRIX or GRAPH, which are also the words for them in messages."""
    pairs: list[tuple[str, str]]
    """Each side is an id, or a list of them."""
    directed: bool = False
    """Whether headings or arrows say that the first of each pair comes first."""
    positions: frozenset[int] = frozenset()
    """The columns of a matrix."""
    strays: tuple[str, ...] = ()
    """The texts among the precedences that are not precedences."""

    @property
    def sides(self) -> set[str]:
        """Every text that stands on either side of a pair."""
        return set().union(*self.pairs)

    def share_unknown(self, index: TaskIndex) -> float:
        """The share of the names, and of the strays, that belong to no task."""
        known_count = 0
        unknown_count = len(self.strays)
        for text in self.sides:
            known, unknown = index.leniently(text)
            known_count += len(known)
            unknown_count += len(unknown)
        return unknown_count / max(1, known_count + unknown_count)


def graph_links(graph: Graph, index: TaskIndex) -> Links:
    """The arrows of a graph as links between tasks.

    A task's id may be its node's label, its node's name, or the first line or word of the label. The way
    that finds the most tasks is used for all nodes.
    """
    nodes = set().union(*graph.arrows)
    labels = {node: graph.labels.get(node, node) for node in nodes}
    namings = [
        labels,
        {node: node for node in nodes},
        {node: _END_OF_FIRST_LINE.split(label)[0].strip() for node, label in labels.items()},
        {node: _END_OF_FIRST_WORD.split(label)[0].strip() for node, label in labels.items()},
    ]

    def tasks_found(naming: dict[str, str]) -> int:
        return len({index.find(name) for name in naming.values()} - {None})

    ids = max(namings, key=tasks_found)
    return Links(GRAPH, [(ids[tail], ids[head]) for tail, head in graph.arrows], directed=True)
