"""Random precedence graphs of a given structure and order strength, after Otto, Otto and Scholl (2013)."""

import random

from engine.errors import BowlineError

STRENGTH_TOLERANCE = 0.02
_CHAIN_SHARE = 0.4
_TASKS_PER_BOTTLENECK = 50
_ATTEMPTS = 30
_TRIES_PER_TASK = 100


def random_below(rng: random.Random, count: int) -> int:
    """Draws a whole number from 0 to `count` - 1. Unlike `randrange`, it is the same in every Python."""
    return int(rng.random() * count)


def random_arcs(rng: random.Random, tasks: int, structure: str, strength: float) -> list[tuple[int, int]]:
    """Draws the direct precedences of a graph. Its order strength is the share of pairs that are ordered.

    Bottlenecks (BN) or chains (CH) are planted first. Random arcs are then added up to the order strength.
    """
    all_pairs = tasks * (tasks - 1) / 2
    enough_pairs = strength * all_pairs - 0.5
    most_pairs = (strength + STRENGTH_TOLERANCE / 2) * all_pairs + 0.4
    for attempt in range(_ATTEMPTS):
        graph = _GrowingGraph(tasks)
        if structure == "BN":
            _plant_bottlenecks(graph, rng)
        elif structure == "CH":
            _plant_chains(graph, rng)

        # Short arcs leave more room for a strong order, so later attempts use shorter ones.
        reach = max(4.0, tasks * (1 - strength) / (1 + attempt))
        for _ in range(_TRIES_PER_TASK * tasks):
            before = random_below(rng, tasks)
            after = before + 1 + int(rng.random() ** 2 * reach)
            if graph.ordered_pairs >= enough_pairs:
                break
            if after < tasks and graph.may_link(before, after, most_pairs):
                graph.link(before, after)

        if abs(graph.ordered_pairs / all_pairs - strength) <= STRENGTH_TOLERANCE:
            return graph.direct_arcs()
    raise BowlineError(
        f"No {structure} graph of {tasks} tasks has an order strength of {strength:g}. Try one nearer 0.5."
    )


class _GrowingGraph:
    """A graph that grows by arcs from lower to higher tasks, kept as its transitive closure in bit sets."""

    def __init__(self, tasks: int) -> None:
        self.tasks = tasks
        self.later = [0] * tasks
        self.earlier = [0] * tasks
        self.ordered_pairs = 0
        self.no_more_predecessors: set[int] = set()
        self.no_more_successors: set[int] = set()
        self.chain_heads: set[int] = set()
        self.chain_tails: set[int] = set()

    def link(self, before: int, after: int) -> None:
        """Adds an arc, and all the orderings that follow from it."""
        self.ordered_pairs += self._new_pairs(before, after)
        upstream = self._up_to(before)
        downstream = self._onwards_from(after)
        for task in _members(upstream):
            self.later[task] |= downstream
        for task in _members(downstream):
            self.earlier[task] |= upstream

    def may_link(self, before: int, after: int, most_pairs: float) -> bool:
        """Whether an arc is new, keeps the planted shapes, and leaves at most this many pairs ordered."""
        if self.later[before] & (1 << after):
            return False
        if before in self.no_more_successors or after in self.no_more_predecessors:
            return False
        # A chain's end may take an arc only if that makes its other arcs redundant.
        if after in self.chain_heads and self.earlier[after] & ~self.earlier[before]:
            return False
        if before in self.chain_tails and self.later[before] & ~self.later[after]:
            return False
        return self.ordered_pairs + self._new_pairs(before, after) <= most_pairs

    def direct_arcs(self) -> list[tuple[int, int]]:
        """The ordered pairs that have no task between them."""
        arcs = []
        for before, later in enumerate(self.later):
            for after in _members(later):
                if not later & self.earlier[after]:
                    arcs.append((before, after))
        return arcs

    def _up_to(self, task: int) -> int:
        return self.earlier[task] | (1 << task)

    def _onwards_from(self, task: int) -> int:
        return self.later[task] | (1 << task)

    def _new_pairs(self, before: int, after: int) -> int:
        """The number of pairs that an arc would newly order."""
        downstream = self._onwards_from(after)
        return sum((downstream & ~self.later[task]).bit_count() for task in _members(self._up_to(before)))


def _members(bits: int) -> list[int]:
    lowest_first = reversed(f"{bits:b}")
    return [task for task, bit in enumerate(lowest_first) if bit == "1"]


def _plant_bottlenecks(graph: _GrowingGraph, rng: random.Random) -> None:
    """A bottleneck is the only successor of several tasks, and the only predecessor of several more."""
    stretch = graph.tasks // max(1, graph.tasks // _TASKS_PER_BOTTLENECK)
    sizes = 3 if graph.tasks >= 20 else 1
    for start in range(0, graph.tasks - stretch + 1, stretch):
        feeders = 3 + random_below(rng, sizes)
        followers = 3 + random_below(rng, sizes)
        bottleneck = start + feeders + random_below(rng, stretch - feeders - followers)
        for task in range(bottleneck - feeders, bottleneck):
            graph.link(task, bottleneck)
            graph.no_more_successors.add(task)
        for task in range(bottleneck + 1, bottleneck + followers + 1):
            graph.link(bottleneck, task)
            graph.no_more_predecessors.add(task)


def _plant_chains(graph: _GrowingGraph, rng: random.Random) -> None:
    """A chain is a path of tasks with at most one direct predecessor and one direct successor each."""
    lengths: list[int] = []
    while sum(lengths) < _CHAIN_SHARE * graph.tasks:
        lengths.append(2 + random_below(rng, 3))
    single_tasks = [1] * (graph.tasks - sum(lengths))
    shuffled = sorted(lengths + single_tasks, key=lambda _: rng.random())

    head = 0
    for length in shuffled:
        tail = head + length - 1
        if length > 1:
            graph.chain_heads.add(head)
            graph.chain_tails.add(tail)
        for task in range(head, tail):
            graph.link(task, task + 1)
            graph.no_more_successors.add(task)
            graph.no_more_predecessors.add(task + 1)
        head = tail + 1
