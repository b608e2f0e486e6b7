"""From an instance and a layout to the annealer's arrays, and back.

A line that keeps today's stations 1, 3 and 4 can be set out on three kinds of row, where a dot is
an empty slot:

    1 3 4            a fixed row: only tasks and workers move
    1 . 3 4          today's row: the empty slot is station 2, which may open again
    . 1 . 3 . 4 .    a row with gaps: new stations may open anywhere
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.balancing.grouping import Groups, groups_of
from engine.balancing.rules import adjacency_lists
from engine.designing.numbering import Numbering
from engine.designing.search.annealing import Annealer, annealer_of
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.position import FIRST_SWING, Slots, TaskArrays
from engine.designing.search.repairs import slowing_of
from engine.designing.search.scope import Scope
from engine.model import Instance, Layout
from engine.model.records import FIRST, LAST

_END_SHIFTS = (0, 0, 1, 1, -1, -2)
"""How many slots further out an end of the line may be put."""
_NEW = limits.STATIONS
"""The number of a slot for a new station. No task is tied to it."""


def _links(groups: Groups) -> tuple[np.ndarray, np.ndarray]:
    """The lists of predecessors, of successors, and of tasks to keep apart, one after the other."""
    arcs = np.array(groups.arcs, np.int64).reshape(-1, 2)
    apart = np.array(groups.apart, np.int64).reshape(-1, 2)
    firsts = []
    links = np.zeros(0, np.int64)
    for pairs in (arcs[:, ::-1], arcs, np.concatenate([apart, apart[:, ::-1]])):
        first, others = adjacency_lists(pairs[:, 0], pairs[:, 1], len(groups.times))
        firsts.append(first + len(links))
        links = np.concatenate([links, others])
    return np.array(firsts), links


def _counted_kinds(instance: Instance) -> list[str]:
    """The kinds of machine that any rule speaks of, those with a cap first."""
    kinds = [kind for kind, _ in instance.rules.machine_caps]
    if instance.rules.max_machines:
        kinds += instance.machine_kinds
    return list(dict.fromkeys(kinds))


def _traits(instance: Instance, evaluator: Evaluator) -> np.ndarray:
    """Each task's traits, by [task, worker, trait]. Its time includes its repairs."""
    cannot_do = np.isinf(evaluator.tasks.means)
    by_variant = np.where(cannot_do, 0.0, evaluator.tasks.means)
    times = by_variant @ evaluator.shares
    traits = [
        times * slowing_of(instance)[:, None],
        evaluator.tasks.variances @ evaluator.shares,
        cannot_do[:, :, 0],
    ]
    for index, variant in enumerate(instance.variants):
        traits.append((by_variant[:, :, index] - times) * np.sqrt(variant.share))
    for kind in _counted_kinds(instance):
        needs_it = np.array([[task.machine == kind] for task in instance.task_records])
        traits.append(np.broadcast_to(needs_it, times.shape))
    return np.stack(traits, axis=2)


def _task_arrays(numbering: Numbering, groups: Groups, evaluator: Evaluator) -> TaskArrays:
    instance = numbering.instance
    moves = np.zeros((len(instance.tasks), 1))
    if instance.today:
        moves = np.not_equal.outer(instance.today.stations, range(instance.today.length + 1))
    is_pinned = np.zeros(len(groups.times), np.bool_)
    is_pinned[groups.of[list(numbering.pinned)]] = True
    first_link, links = _links(groups)
    return TaskArrays(
        traits=groups.summed(_traits(instance, evaluator)),
        first_kind=FIRST_SWING + len(instance.variants),
        max_machines=instance.rules.max_machines or limits.TASKS,
        machine_caps=np.array([most for _, most in instance.rules.machine_caps], np.int64),
        first_link=first_link,
        links=links,
        moves=groups.summed(moves).astype(np.int16),
        pin=np.where(is_pinned, is_pinned.cumsum(), 0),
    )


class Slot(NamedTuple):
    """One place in a row, and the station of the starting line that stands there, if any."""

    station: int | None
    number: int
    most: int
    fewest: int = 0
    is_barred: bool = False
    """Whether it lies beyond an end of the line, so that any task there must leave."""


def _carried_buffers(start: Layout, row: list[Slot], station_of: list[int]) -> tuple[int, ...]:
    """The start's buffer places, each after the station that now stands at or before its slot."""
    buffers = [0] * station_of[-1]
    for slot, station in zip(row, station_of, strict=True):
        if buffers and slot.station is not None and slot.station < len(start.buffers):
            buffers[min(station, len(buffers) - 1)] += start.buffers[slot.station]
    return tuple(buffers)


class Board:
    """Sets an instance's lines out on rows of slots, and reads them off again."""

    def __init__(self, numbering: Numbering, evaluator: Evaluator) -> None:
        self._numbering = numbering
        self._instance = numbering.instance
        self.groups = groups_of(self._instance)
        self.tasks = _task_arrays(numbering, self.groups, evaluator)

    def fixed_row(self, layout: Layout) -> list[Slot]:
        """A row on which a line keeps its stations and workplaces."""
        stations = enumerate(zip(layout.numbers, layout.workplaces, strict=True))
        return [Slot(station, number, most=count, fewest=count) for station, (number, count) in stations]

    def _todays_row(self, layout: Layout, scope: Scope, length: int) -> list[Slot]:
        """A slot for each of today's stations, so that they can close and open again."""
        station_of = {number: station for station, number in enumerate(layout.numbers)}
        most = scope.workplaces or (scope.max_parallel,) * length
        return [Slot(station_of.get(number), number, most[number]) for number in range(length)]

    def _row_with_gaps(self, layout: Layout, scope: Scope, rng: np.random.Generator) -> list[Slot]:
        """An empty slot in each gap, or one for each spare worker of a mixed workforce."""
        numbering = self._numbering
        anchored = 0
        if numbering.pins_count_positions and rng.random() < 0.5:
            anchored = min(
                numbering.furthest_pin + 1, layout.length
            )  # These stations must keep their positions.
        gaps = list(range(max(anchored, 0), layout.length + 1))
        if self._instance.workers:
            gaps = rng.choice(gaps, len(self._instance.workers) - layout.length).tolist()
        row = []
        for station in range(layout.length + 1):
            row += [Slot(None, _NEW, scope.max_parallel)] * gaps.count(station)
            if station < layout.length:
                row.append(
                    Slot(station, layout.numbers[station], scope.max_parallel, fewest=int(station < anchored))
                )
        return row

    def open_row(self, layout: Layout, scope: Scope, rng: np.random.Generator) -> list[Slot]:
        """A row on which stations can open and close, and people go where they are needed.

        Where today's stations matter, a row lets them either close or be joined by new ones, never both. That
        is how moves are counted.
        """
        today = self._instance.today
        row = self._row_with_gaps(layout, scope, rng)
        if today and (scope.limits_moves or scope.workplaces or self._numbering.pinned):
            may_grow = not scope.workplaces and not self._instance.workers and scope.people > today.length
            could_grow = layout.length == today.length and may_grow and rng.random() < 0.5
            if max(layout.numbers) < today.length and not could_grow:
                row = self._todays_row(layout, scope, today.length)
        return self._with_ends(row, rng)

    def _with_ends(self, row: list[Slot], rng: np.random.Generator) -> list[Slot]:
        """Settle in which slot the line begins or ends, where a task is tied to that. It is near
        where it was."""
        named = {station for task in self._numbering.pinned.values() for station in task.allowed}
        used = [index for index, slot in enumerate(row) if slot.station is not None]
        first = 0
        last = len(row) - 1
        if FIRST in named:
            first = min(max(0, used[0] - int(rng.choice(_END_SHIFTS))), last)
        if LAST in named:
            last = max(min(last, used[-1] + int(rng.choice(_END_SHIFTS))), first)
        return [slot._replace(is_barred=not first <= index <= last) for index, slot in enumerate(row)]

    def _allowed(self, row: list[Slot]) -> np.ndarray:
        """Where each pinned group may stand. The first line of the table is for all the others."""
        inside = [index for index, slot in enumerate(row) if not slot.is_barred]
        numbers = [row[index].number for index in inside]
        positions = [
            _NEW if station is None else station for station in (row[index].station for index in inside)
        ]
        allowed = np.zeros((self.tasks.pin.max() + 1, len(row)), np.bool_)
        allowed[:, inside] = True
        for index, task in self._numbering.pinned.items():
            pin = self.tasks.pin[self.groups.of[index]]
            allowed[pin, inside] &= [task.is_allowed_at(slot, numbers) for slot in range(len(inside))]
            if self._numbering.pins_count_positions:
                as_listed = self._instance.task_records[index]
                allowed[pin, inside] &= [
                    as_listed.is_allowed_at(slot, positions) for slot in range(len(inside))
                ]
        return allowed

    def slots_of(self, row: list[Slot], section: range | None = None) -> Slots:
        """A row as the annealer takes it. With a `section`, only those slots may change."""
        section = section or range(len(row))
        today = np.minimum([slot.number for slot in row], self.tasks.moves.shape[1] - 1)
        return Slots(
            today=today,
            allowed=self._allowed(row),
            home=self.tasks.moves[:, today].argmin(axis=1),
            fewest=np.array([slot.fewest for slot in row], np.int64),
            most=np.array([slot.most for slot in row], np.int64),
            first=section[0],
            last=section[-1],
            people_can_move=any(slot.most > max(slot.fewest, 1) for slot in row),
        )

    def annealer(self, layout: Layout, row: list[Slot], slots: Slots, words: np.ndarray) -> Annealer:
        """An annealer that starts from a line on a row. The line must keep the precedences."""
        slot_of = np.array([index for index, slot in enumerate(row) if slot.station is not None])
        at = np.zeros(len(self.groups.times), np.int64)
        at[self.groups.of] = slot_of[list(layout.stations)]
        spare = (worker for worker in range(len(self._instance.workers)) if worker not in layout.workers)
        workers = [next(spare, 0) if slot.station is None else layout.workers[slot.station] for slot in row]
        return annealer_of(self.tasks, slots, at, np.array(workers, np.int64), words)

    def finds_of(self, annealer: Annealer, start: Layout, row: list[Slot]) -> list[Layout]:
        """The best lines that an annealer met, the best first. Buffer places stay near their old slots."""
        finds = annealer.finds
        layouts = []
        for find in np.argsort(finds.scores)[: np.isfinite(finds.scores).sum()]:
            is_open = finds.workplaces[find] > 0
            station_of = np.maximum(is_open.cumsum() - 1, 0)
            layout = replace(
                start,
                stations=tuple(station_of[finds.at[find][self.groups.of]].tolist()),
                workers=tuple(finds.workers[find][is_open].tolist()),
                buffers=_carried_buffers(start, row, station_of.tolist()),
                workplaces=tuple(finds.workplaces[find][is_open].tolist()),
                numbers=(),
            )
            layouts.append(self._numbering.tidied(layout))
        return layouts
