"""The annealer's steps. Each changes two slots and keeps the precedences, and applying it twice undoes it."""

from typing import NamedTuple

import numpy as np

from engine.compiled import part
from engine.designing.search.params import StepOdds
from engine.designing.search.position import AFTER, BEFORE, Position, Slots, TaskArrays, enter, leave
from engine.simulation.times.bits import uniform

_MOST_PULLED = 3
_REACH_WHEN_PULLING = 3


class Step(NamedTuple):
    """Some tasks of two slots change sides, and so may the two workers."""

    source: int
    target: int
    movers: int
    """How many tasks change sides. They are the first in `Draft.movers`."""
    trades_workers: bool


class Draft(NamedTuple):
    """Scratch in which a step is put together."""

    movers: np.ndarray
    is_moving: np.ndarray  # [task]; all false between steps


@part
def _nearest_link(tasks: TaskArrays, line: Position, task: int, forwards: bool, room: int) -> int:
    """How many slots a task can go by itself, of the `room` that there is to the end of the line."""
    row = AFTER if forwards else BEFORE
    for link in range(tasks.first_link[row, task], tasks.first_link[row, task + 1]):
        room = min(room, abs(line.at[tasks.links[link]] - line.at[task]))
    return room


@part
def _add(draft: Draft, count: int, task: int) -> int:
    """Make a task one of the movers, unless it is one already. Return their new number."""
    if draft.is_moving[task]:
        return count
    draft.is_moving[task] = True
    draft.movers[count] = task
    return count + 1


@part
def _with_pulled(tasks: TaskArrays, line: Position, draft: Draft, step: Step) -> tuple[int, bool]:
    """Let the movers pull along those of their station whom a precedence would leave behind.

    Returns the new number of movers, and whether the precedences then hold.
    """
    both = step.source + step.target  # Taking either slot from this gives the other.
    count = step.movers
    turn = 0
    while turn < count:
        task = draft.movers[turn]
        turn += 1
        origin = line.at[task]
        distance = both - 2 * origin
        row = AFTER if distance > 0 else BEFORE
        for link in range(tasks.first_link[row, task], tasks.first_link[row, task + 1]):
            other = tasks.links[link]
            gap = abs(line.at[other] - origin)
            if gap == 0:
                count = _add(draft, count, other)
            elif gap < abs(distance) or (gap == abs(distance) and draft.is_moving[other]):
                return count, False
        if count > step.movers + _MOST_PULLED:
            return count, False
    return count, True


@part
def draw(
    tasks: TaskArrays, slots: Slots, line: Position, odds: StepOdds, draft: Draft, words: np.ndarray
) -> tuple[Step, bool]:
    """Choose a random step, and say whether it can be taken."""
    task = int(uniform(words) * len(line.at))
    source = line.at[task]
    if not slots.first <= source <= slots.last:
        return Step(source, source, 0, False), False
    forwards = uniform(words) < 0.5
    room = slots.last - source if forwards else source - slots.first
    kind = uniform(words)
    is_whole = kind < odds.whole_station
    if not is_whole:
        free_room = _nearest_link(tasks, line, task, forwards, room)
        room = free_room if free_room else min(room, _REACH_WHEN_PULLING)
    reach = uniform(words)
    distance = min(room, 1 + int(reach * reach * room))
    target = source + distance if forwards else source - distance
    if kind > 1 - odds.home and slots.home[task] != source:
        target = slots.home[task]
    if target == source or not slots.first <= target <= slots.last:
        return Step(source, target, 0, False), False

    count = 0
    trades_workers = False
    choice = uniform(words)
    if is_whole:
        trades_workers = uniform(words) < odds.workers
        # The station joins the other, or the two trade their tasks, or only their workers.
        sides = 2
        if choice < odds.join_or_workers_only:
            sides = 0 if trades_workers else 1
        for side in range(sides):
            slot = target if side else source
            for place in range(line.sizes[slot]):
                count = _add(draft, count, line.members[slot, place])
    else:
        count = _add(draft, count, task)
        partners = 2 if choice < odds.two_back else int(choice < odds.any_back)
        for _ in range(min(partners, line.sizes[target])):
            count = _add(draft, count, line.members[target, int(uniform(words) * line.sizes[target])])

    count, in_order = _with_pulled(tasks, line, draft, Step(source, target, count, trades_workers))
    for turn in range(count):
        draft.is_moving[draft.movers[turn]] = False
    return Step(source, target, count, trades_workers), in_order


@part
def _recount_for_worker(tasks: TaskArrays, line: Position, slot: int) -> None:
    for trait in range(line.totals.shape[1]):
        line.totals[slot, trait] = 0.0
        for place in range(line.sizes[slot]):
            line.totals[slot, trait] += tasks.traits[line.members[slot, place], line.workers[slot], trait]


@part
def apply(tasks: TaskArrays, slots: Slots, line: Position, draft: Draft, step: Step) -> None:
    """Change who stands where, and the totals with that."""
    for turn in range(step.movers):
        task = draft.movers[turn]
        leave(tasks, slots, line, task)
        line.at[task] = step.source + step.target - line.at[task]
        enter(tasks, slots, line, task)
    if step.trades_workers:
        workers = line.workers
        workers[step.source], workers[step.target] = workers[step.target], workers[step.source]
        for slot in (step.source, step.target):
            _recount_for_worker(tasks, line, slot)
