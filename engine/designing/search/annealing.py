"""Proposes good lines by annealing tasks, workers, stations and workplaces on a surrogate for the cycle."""

import math
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.compiled import inner, part
from engine.designing.search import steps
from engine.designing.search.params import StepOdds
from engine.designing.search.position import BROKEN, MOVES, Position, Slots, TaskArrays, position_of, recount
from engine.designing.search.pressure import (
    FAULTS,
    LEDGER_COLUMNS,
    PRESSURE,
    TOTALS,
    WORKPLACES,
    Surrogate,
    enter_in_ledger,
    machines_over,
    next_staffing,
)
from engine.designing.search.steps import Draft
from engine.simulation.times.bits import uniform

_KEPT = 3
_SAME_SCORE = 1e-9


class Schedule(NamedTuple):
    """One stretch of an anneal. Temperatures and prices are in the unit of the task times."""

    hot: float
    cold: float
    steps: int
    most_taken: int
    """It ends early once so many steps have been accepted."""
    people: int
    most_moves: int
    move_price: float
    idle_price: float
    """For each person left out. Behind one clear bottleneck, nothing else would speak for using them."""
    fault_price: float
    """For each broken rule, and for each person, move or machine too many."""


class Finds(NamedTuple):
    """The few best valid lines met. A score is infinite until its row is filled."""

    scores: np.ndarray
    at: np.ndarray  # [find, task]
    workers: np.ndarray  # [find, slot]
    workplaces: np.ndarray  # [find, slot]


class _Scratch(NamedTuple):
    ledger: np.ndarray
    accepted_ledger: np.ndarray
    machines_in_store: np.ndarray
    changed: np.ndarray  # the slots whose rows of the ledger a step has changed
    draft: Draft


class Annealer(NamedTuple):
    """One line on one row of slots, which can be annealed stretch by stretch."""

    tasks: TaskArrays
    slots: Slots
    line: Position
    finds: Finds
    words: np.ndarray  # the state of its random numbers
    scratch: _Scratch


@part
def _copy(source: np.ndarray, target: np.ndarray, slots: np.ndarray, count: int) -> None:
    """Copy the totals and the rows of the first few slots from one ledger to another."""
    for turn in range(-1, count):
        slot = TOTALS if turn < 0 else slots[turn]
        for column in range(LEDGER_COLUMNS):
            target[slot, column] = source[slot, column]


@part
def _remember(finds: Finds, score: float, same_within: float, line: Position, ledger: np.ndarray) -> None:
    """Put a line in the place of the worst find, unless it is worse still, or a find has the same score."""
    worst = 0
    for find in range(len(finds.scores)):
        if abs(finds.scores[find] - score) <= same_within:
            return
        if finds.scores[find] > finds.scores[worst]:
            worst = find
    if score < finds.scores[worst]:
        finds.scores[worst] = score
        for task in range(len(line.at)):
            finds.at[worst, task] = line.at[task]
        for slot in range(len(line.workers)):
            finds.workers[worst, slot] = line.workers[slot]
            finds.workplaces[worst, slot] = int(ledger[slot, WORKPLACES])


@part
def _judge(
    tasks: TaskArrays,
    slots: Slots,
    model: Surrogate,
    schedule: Schedule,
    line: Position,
    scratch: _Scratch,
    queued: int,
) -> tuple[float, float, int]:
    """Share out the people again after a change to some slots.

    `scratch.changed` is a queue. It begins with the step's own slots. Each time that it is worked off, the
    slot that should next gain or lose a workplace joins it, until there is none.

    Returns the line's score, its faults, and the length of the queue by then.
    """
    ledger = scratch.ledger
    in_store = scratch.machines_in_store
    queue = scratch.changed
    more_workplaces = 0
    over = 0
    free_people = 0
    done = 0
    while done < queued:
        enter_in_ledger(tasks, slots, model, line, ledger, queue[done], more_workplaces)
        done += 1
        if done < queued:
            continue
        over = machines_over(tasks, line, ledger, in_store)
        free_people = schedule.people - int(ledger[TOTALS, WORKPLACES])
        if slots.people_can_move and queued < len(queue):
            slot, more_workplaces = next_staffing(tasks, line, ledger, in_store, over, free_people)
            if more_workplaces:
                queue[queued] = slot
                queued += 1

    moves = line.counts[MOVES]
    too_many = over + max(0, -free_people) + max(0, moves - schedule.most_moves)
    faults = ledger[TOTALS, FAULTS] + line.counts[BROKEN] + too_many
    cycle = model.softness * math.log(ledger[TOTALS, PRESSURE])
    prices = (
        schedule.move_price * moves
        + schedule.idle_price * max(0, free_people)
        + schedule.fault_price * faults
    )
    return cycle + prices, faults, queued


@inner
def anneal(annealer: Annealer, model: Surrogate, schedule: Schedule, odds: StepOdds) -> int:
    """Take Metropolis steps under a falling temperature, and return how many were accepted.

    The score is the surrogate's cycle, plus the prices of the moves and the faults. So the way
    may lead through lines that break any rule but the precedences. The first turn takes no step,
    and only judges the start.
    """
    tasks, slots, line, finds, words, scratch = annealer
    recount(tasks, slots, line)
    for slot in range(len(line.sizes)):
        scratch.changed[slot] = slot
    changed = len(line.sizes)
    step = steps.Step(0, 0, 0, False)
    score = np.inf
    taken = -1
    temperature = schedule.hot
    cooling = (schedule.cold / schedule.hot) ** (1 / schedule.steps)
    for turn in range(schedule.steps + 1):
        if turn:
            temperature *= cooling
            step, is_possible = steps.draw(tasks, slots, line, odds, scratch.draft, words)
            if not is_possible:
                continue
            steps.apply(tasks, slots, line, scratch.draft, step)
            scratch.changed[0] = step.source
            scratch.changed[1] = step.target
            changed = 2
        new_score, faults, changed = _judge(tasks, slots, model, schedule, line, scratch, changed)
        if new_score - score >= -temperature * math.log(uniform(words)):
            steps.apply(tasks, slots, line, scratch.draft, step)
            _copy(scratch.accepted_ledger, scratch.ledger, scratch.changed, changed)
            continue
        score = new_score
        _copy(scratch.ledger, scratch.accepted_ledger, scratch.changed, changed)
        if not faults:
            _remember(finds, score, _SAME_SCORE * model.softness, line, scratch.ledger)
        taken += 1
        if taken == schedule.most_taken:
            break
    return taken


def annealer_of(
    tasks: TaskArrays, slots: Slots, at: np.ndarray, workers: np.ndarray, words: np.ndarray
) -> Annealer:
    """An annealer that starts from these slots of the tasks and workers of the slots, and changes
    them in place."""
    count = len(at)
    length = len(workers)
    finds = Finds(
        scores=np.full(_KEPT, np.inf),
        at=np.empty((_KEPT, count), np.int64),
        workers=np.empty((_KEPT, length), np.int64),
        workplaces=np.empty((_KEPT, length), np.int64),
    )
    scratch = _Scratch(
        ledger=np.zeros((length + 1, LEDGER_COLUMNS)),
        accepted_ledger=np.zeros((length + 1, LEDGER_COLUMNS)),
        machines_in_store=np.empty(len(tasks.machine_caps), np.int64),
        changed=np.empty(length + 2 * limits.STATIONS, np.int64),
        draft=Draft(movers=np.empty(count, np.int64), is_moving=np.zeros(count, np.bool_)),
    )
    return Annealer(tasks, slots, position_of(tasks, at, workers), finds, words, scratch)
