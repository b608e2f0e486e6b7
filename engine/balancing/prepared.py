"""From an instance to the arrays that the kernels search, and from their lines back to layouts."""

import functools
from collections.abc import Sequence

import numpy as np

from engine import graph
from engine.balancing.grouping import groups_of
from engine.balancing.problem import NEVER, Assignment, Direction, Problem, relate_tasks
from engine.balancing.rules import adjacency_lists, rules_of
from engine.model import Instance, Layout

_MOST_TICKS = 1 << 44
"""The limit on the time of all tasks together. It is well below NEVER."""
_ROUNDING = 1e-15
"""A scaled time counts as a whole number if it is off by at most this share of the time of all tasks."""


def _in_ticks(times: np.ndarray) -> tuple[np.ndarray, float]:
    """Times as whole numbers of the longest tick that divides them all, and that tick.

    Times with more digits than 44 bits hold are rounded down, which keeps lower bounds valid.
    """
    possible = np.isfinite(times)
    finite = np.where(possible, times, 0.0)
    total = finite.max(axis=0).sum()
    scale = min(1.0, _MOST_TICKS / total)
    while True:
        scaled = finite * scale
        is_exact = np.abs(scaled - np.rint(scaled)).max() <= _ROUNDING * total * scale
        if is_exact or total * scale * 10 > _MOST_TICKS:
            break
        scale *= 10
    rounded = np.rint(scaled) if is_exact else np.floor(scaled)
    whole = rounded.astype(np.int64)
    divisor = int(np.gcd.reduce(whole, axis=None))
    return np.where(possible, whole // divisor, NEVER), divisor / scale


class PreparedInstance:
    """One instance, ready to be searched from either end of a line of any length.

    Each of its tasks is one of the instance's groups of tasks, and they are numbered in precedence order.

    Attributes:
        order: The group that each task stands for.
        times: [worker, task], in ticks.
        tick: The length of a tick, in the instance's unit.
        fastest: Each task's time with the fastest worker.
        mixed: Whether the workers' times differ.
        most_ticks: A load that no station can exceed, which is all tasks at their slowest workers.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._groups = groups_of(instance)
        self.order = np.array(graph.topological_order(len(self._groups.times), self._groups.arcs))
        self._task_of_group = np.argsort(self.order)
        self.times, self.tick = _in_ticks(self._groups.times[self.order].T.copy())
        self.fastest = self.times.min(axis=0)
        self.mixed = len(self.times) > 1
        slowest = np.where(self.times < NEVER, self.times, 0).max(axis=0)
        self.most_ticks = int(slowest.sum())
        self._arcs = self._renumbered(self._groups.arcs)
        self._apart = self._renumbered(self._groups.apart)

    def problems(self, stations: int) -> tuple[Problem, Problem]:
        """The problem on a line of this length, and its mirror image: the same line seen from its far end."""
        allowed = self._groups.allowed_on(stations)[self.order]
        forwards, backwards = self._problems_of_no_length
        return forwards._replace(allowed=allowed), backwards._replace(allowed=allowed[::-1, ::-1].copy())

    def assignment(self, layout: Layout) -> Assignment:
        """A layout of the instance, as the searches hold it."""
        station_of_group = np.zeros(len(self.order), np.int64)
        station_of_group[self._groups.of] = layout.stations
        return Assignment(stations=station_of_group[self.order], workers=np.array(layout.workers, np.int64))

    def layout(self, assignment: Assignment) -> Layout:
        """A line that a search has found, as a layout of the instance."""
        stations = assignment.stations[self._task_of_group[self._groups.of]]
        return Layout.unbuffered(stations.tolist(), assignment.workers.tolist())

    def _renumbered(self, pairs_of_groups: Sequence[tuple[int, int]]) -> np.ndarray:
        return self._task_of_group[np.array(pairs_of_groups, np.int64).reshape(-1, 2)]

    @functools.cached_property
    def _problems_of_no_length(self) -> tuple[Problem, Problem]:
        """The parts of both problems that lines of all lengths share, which is all but `allowed`."""
        return self._problem(Direction.FORWARDS), self._problem(Direction.BACKWARDS)

    def _problem(self, direction: Direction) -> Problem:
        tasks = len(self.order)
        if direction is Direction.FORWARDS:
            step = 1
            arcs = self._arcs
            apart = self._apart
        else:
            step = -1
            arcs = tasks - 1 - self._arcs[:, ::-1]
            apart = tasks - 1 - self._apart[:, ::-1]
        fastest = self.fastest[::step].copy()
        machines = self._groups.machines[self.order][::step]
        rules = rules_of(apart, machines, self.instance.rules.max_machines)
        first_successor, successors = adjacency_lists(arcs[:, 0], arcs[:, 1], tasks)
        first_predecessor, predecessors = adjacency_lists(arcs[:, 1], arcs[:, 0], tasks)

        # Dominance swaps two tasks of one kind, which are tasks that need the same machines. A task that is
        # tied to stations or kept apart from others cannot be swapped, so it is a kind of its own. So is
        # every task where workers are mixed, because a swap may then lengthen the later station.
        is_own_kind = np.isin(self.order[::step], [group for group, _ in self._groups.ties]) | self.mixed
        is_own_kind |= rules.first_apart[1:] > rules.first_apart[:-1]
        kinds = np.where(is_own_kind, -1 - np.arange(tasks), machines)
        precedes = np.zeros((tasks, tasks), np.bool_)
        dominates = np.zeros((tasks, tasks), np.bool_)
        relate_tasks(first_successor, successors, fastest, kinds, precedes, dominates)

        return Problem(
            times=self.times[:, ::step].copy(),
            fastest=fastest,
            first_successor=first_successor,
            successors=successors,
            first_predecessor=first_predecessor,
            predecessors=predecessors,
            precedes=precedes,
            dominates=dominates,
            rules=rules,
            allowed=np.empty((tasks, 0), np.bool_),
        )


@functools.lru_cache(maxsize=1)
def prepared_for(instance: Instance) -> PreparedInstance:
    """Prepare an instance. The last one is kept, since a study solves it for several bowls in a row."""
    return PreparedInstance(instance)
