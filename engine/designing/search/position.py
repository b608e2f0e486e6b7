"""The line that is being annealed, and how its totals follow when a task changes place.

Stations stand in a fixed row of slots, of which some are empty. A station opens when a task enters an empty
slot, and closes when its last task leaves. The annealer's tasks are the groups that must share a station.
"""

from typing import NamedTuple

import numpy as np

from engine.compiled import part

TIME, VARIANCE, CANNOT_DO, FIRST_SWING = range(4)
"""A task's traits, which add up over a station. After these come a swing for each variant: the task's time on
it less the average, times the root of its share. Then comes a 1 for each kind of machine that the
task needs."""

BROKEN, MOVES = range(2)
"""The counts of a position: the pins and the pairs to keep apart that it breaks, and its moves from today."""


class TaskArrays(NamedTuple):
    """An instance as the annealer takes it."""

    traits: np.ndarray  # [task, worker, trait]
    first_kind: int  # the first of the traits that are kinds of machine
    max_machines: int
    machine_caps: np.ndarray  # [kind]; the kinds that have a cap come first, and only they are listed
    first_link: np.ndarray  # links[first_link[row, task] : first_link[row, task + 1]] is one list of tasks
    links: np.ndarray
    moves: np.ndarray  # [task, today's station]: what standing there counts as; the last column is a new one
    pin: np.ndarray  # [task]: its row in `Slots.allowed`


BEFORE, AFTER, APART = range(3)
"""The rows of `first_link`: a task's direct predecessors, its successors, and those it must be apart from."""


class Slots(NamedTuple):
    """The places where a station may stand."""

    today: np.ndarray  # [slot]: its column in `TaskArrays.moves`
    allowed: np.ndarray  # [pin, slot]
    home: np.ndarray  # [task]: the slot where it counts the fewest moves
    fewest: np.ndarray  # [slot]: the workplaces that it has even when it is empty
    most: np.ndarray
    first: int
    last: int
    """Steps change only the slots from the first to the last."""
    people_can_move: bool  # whether any open slot has a choice of workplaces


class Position(NamedTuple):
    """Who stands where. `at` and `workers` say it all, and `recount` works out the rest from them."""

    at: np.ndarray  # [task]: its slot
    workers: np.ndarray  # [slot]
    members: np.ndarray  # [slot, place]: its tasks, in no order
    sizes: np.ndarray  # [slot]: how many those are
    place: np.ndarray  # [task]: where it is among the members
    totals: np.ndarray  # [slot, trait]
    counts: np.ndarray  # [BROKEN | MOVES]


def position_of(tasks: TaskArrays, at: np.ndarray, workers: np.ndarray) -> Position:
    """A position with these slots and workers, whose totals are still to be counted."""
    return Position(
        at=at,
        workers=workers,
        members=np.empty((len(workers), len(at)), np.int16),
        sizes=np.empty(len(workers), np.int64),
        place=np.empty(len(at), np.int64),
        totals=np.empty((len(workers), tasks.traits.shape[2])),
        counts=np.empty(2, np.int64),
    )


@part
def _count(tasks: TaskArrays, slots: Slots, line: Position, task: int, sign: int) -> None:
    """Add a task to the totals of its slot, or take it off them."""
    slot = line.at[task]
    for trait in range(line.totals.shape[1]):
        line.totals[slot, trait] += sign * tasks.traits[task, line.workers[slot], trait]
    line.counts[MOVES] += sign * tasks.moves[task, slots.today[slot]]
    if not slots.allowed[tasks.pin[task], slot]:
        line.counts[BROKEN] += sign
    for link in range(tasks.first_link[APART, task], tasks.first_link[APART, task + 1]):
        other = tasks.links[link]
        if line.at[other] == slot and line.place[other] >= 0:
            line.counts[BROKEN] += sign


@part
def leave(tasks: TaskArrays, slots: Slots, line: Position, task: int) -> None:
    """Take a task out of its slot. Its `place` is -1 until it enters one again."""
    slot = line.at[task]
    line.sizes[slot] -= 1
    last = line.members[slot, line.sizes[slot]]
    line.members[slot, line.place[task]] = last
    line.place[last] = line.place[task]
    line.place[task] = -1
    _count(tasks, slots, line, task, -1)


@part
def enter(tasks: TaskArrays, slots: Slots, line: Position, task: int) -> None:
    """Put a task into the slot that `at` gives it."""
    slot = line.at[task]
    _count(tasks, slots, line, task, 1)
    line.members[slot, line.sizes[slot]] = task
    line.place[task] = line.sizes[slot]
    line.sizes[slot] += 1


@part
def recount(tasks: TaskArrays, slots: Slots, line: Position) -> None:
    """Work out a position's members and totals afresh."""
    line.counts[BROKEN] = 0
    line.counts[MOVES] = 0
    for slot in range(len(line.sizes)):
        line.sizes[slot] = 0
        for trait in range(line.totals.shape[1]):
            line.totals[slot, trait] = 0.0
    for task in range(len(line.at)):
        line.place[task] = -1
    for task in range(len(line.at)):
        enter(tasks, slots, line, task)
