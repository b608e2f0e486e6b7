"""The ways to fill one station, given the tasks that earlier stations have done."""

from typing import NamedTuple

import numpy as np

from engine.balancing.bits import row_flip
from engine.balancing.by_station.bounds import Bounds
from engine.balancing.by_station.candidates import Candidates, is_ready, list_candidates, new_candidates
from engine.balancing.by_station.layer import WORKERS_WORD, Layer, copy_row, offer, words_for
from engine.balancing.by_station.opening import (
    LEFT,
    TAKEN,
    DueLoad,
    OpenStation,
    breaks_rule,
    new_open_station,
    take_due,
)
from engine.balancing.by_station.pruning import PATH_STEP, can_improve, is_free_of_rules, leaves_too_much
from engine.balancing.by_station.reach import Reach, has_sum, new_reach, tabulate_gains, tabulate_sums
from engine.balancing.problem import Problem
from engine.compiled import part, pasted

COMPLETE = -1e300
"""The score of a partial line that has no task left. It also becomes the layer's cutoff, to end a search."""

_WORDS_PER_WORK = 16
"""This many words of a table are filled in the time of one step of the search."""


class LoadTarget(NamedTuple):
    """Which loads are wanted at the next station of one partial line.

    When smoothing, a load scores `even_score + steepness * (load - even_load)**2`. Otherwise those three
    fields are 0, and a load scores the value of the tasks that it leaves.
    """

    station: int
    parent: int  # the partial line's place in its layer
    most_steps: int
    least_load: int
    most_load: int
    even_score: float
    even_load: float
    steepness: float


class Workspace(NamedTuple):
    """The arrays in which a station is filled. The kernels cannot allocate, so these are made beforehand."""

    opened: OpenStation
    candidates: Candidates
    reach: Reach
    path: np.ndarray  # [depth]: the steps that led to the present load
    base_row: np.ndarray  # [word]: the partial line, with the next worker and the tasks that cannot wait


class _Load(NamedTuple):
    """One way to fill the open station."""

    path: np.ndarray  # a step for each candidate taken
    machines: int
    idle: int  # how far it is below the target's `most_load`
    value_left: float  # of the tasks that it leaves for later stations


def new_workspace(problem: Problem) -> Workspace:
    """Allocate a workspace, which serves the problem's mirror image too."""
    tasks = len(problem.fastest)
    return Workspace(
        opened=new_open_station(tasks),
        candidates=new_candidates(tasks),
        reach=new_reach(tasks),
        path=np.empty(tasks, PATH_STEP),
        base_row=np.empty(words_for(tasks), np.int64),
    )


@part
def _offer_load(
    problem: Problem,
    bounds: Bounds,
    target: LoadTarget,
    due: DueLoad,
    workspace: Workspace,
    listed: np.ndarray,
    load: _Load,
    layer: Layer,
) -> None:
    """Offer the layer the partial line that ends with a load, unless it scores too badly or is pruned.

    When smoothing, a load with room for another task may be the best one, so such loads are kept.
    """
    opened = workspace.opened
    path = load.path
    smoothing = target.steepness > 0
    if smoothing:
        deviation = target.most_load - load.idle - target.even_load
        score = target.even_score + target.steepness * deviation * deviation
    elif len(path) < due.waiting_count:
        score = load.value_left
    else:
        score = COMPLETE

    if not score < layer.state[0].cutoff:
        return
    if leaves_too_much(bounds, target.station, opened, due.waiting_time, listed, path):
        return
    if not smoothing and can_improve(problem, opened.status, listed, path, load.machines, load.idle):
        return

    copy_row(workspace.base_row, layer.new)
    for depth in range(len(path)):
        row_flip(layer.new, listed[path[depth].position].task)
    offer(layer, score, target.parent)
    if score == COMPLETE:
        layer.state[0].cutoff = COMPLETE


@pasted
def _try_combinations(
    problem: Problem,
    bounds: Bounds,
    target: LoadTarget,
    due: DueLoad,
    workspace: Workspace,
    count: int,
    layer: Layer,
) -> tuple[int, int]:
    """Search the combinations of the candidates depth first, and offer the layer each load worth keeping.

    Each candidate is first taken and then left out. The list is in precedence order, so this meets exactly
    once each set of candidates that includes its own predecessors.

    A branch ends when the candidates to come cannot bring the idle time down to `most_idle`, or cannot gain
    enough value to enter the layer. Unless smoothing, leaving out a task that no rule can exclude lowers
    `most_idle` to less than its time, since otherwise the load could be improved by adding it.

    Returns the steps taken, and the work of making the table of sums.
    """
    listed = workspace.candidates.listed
    path = workspace.path
    status = workspace.opened.status
    reach = workspace.reach
    rules = problem.rules
    state = layer.state[0]
    mixed = len(problem.times) > 1

    idle = target.most_load - due.load
    most_idle = target.most_load - target.least_load
    machines = due.machines
    value_left = due.waiting_value
    if mixed:
        sum_words = 0
        dropped_bits = tabulate_gains(listed, count, idle, reach.gains)
    else:
        sum_words = tabulate_sums(listed, count, idle, reach.sums)
        dropped_bits = 0

    position = 0
    depth = 0
    steps = 0
    while steps <= target.most_steps:
        # Skip the candidates that cannot join the load.
        while position < count and (
            listed[position].time > idle
            or not is_ready(problem.first_predecessor, problem.predecessors, status, listed[position].task)
            or (rules.exist and breaks_rule(rules, status, machines, listed[position].task))
        ):
            position = listed[position].skip_to

        promising = most_idle >= 0 and idle - most_idle <= listed[position].time_from_here
        if promising and sum_words > 0:
            promising = has_sum(reach.sums[position * sum_words :], max(idle - most_idle, 0), idle)
        elif promising and mixed:
            promising = value_left - reach.gains[position, idle >> dropped_bits] < state.cutoff

        if promising and position < count:  # Take the candidate.
            step = path[depth]
            step.position = position
            step.most_idle = most_idle
            step.machines = machines
            step.value_left = value_left
            taken = listed[position]
            idle -= taken.time
            value_left -= taken.value
            machines |= rules.machines[taken.task]
            status[taken.task] = TAKEN
            position += 1
            depth += 1
            steps += 1
            continue

        if promising:  # No candidate is left, so this is a whole load.
            load = _Load(path[:depth], machines, idle, value_left)
            _offer_load(problem, bounds, target, due, workspace, listed[:count], load, layer)
        if depth == 0 or state.cutoff == COMPLETE:
            break

        # Go back to the last candidate taken, and leave it out.
        depth -= 1
        step = path[depth]
        left_out = listed[step.position]
        idle += left_out.time
        most_idle = step.most_idle
        machines = step.machines
        value_left = step.value_left
        status[left_out.task] = LEFT
        position = left_out.skip_to
        if target.steepness == 0 and is_free_of_rules(rules, left_out.task, machines):
            most_idle = min(most_idle, left_out.time - 1)
    return steps, count * sum_words // _WORDS_PER_WORK


@part
def fill_station(
    problem: Problem,
    bounds: Bounds,
    target: LoadTarget,
    done: np.ndarray,
    count_left: int,
    worker: int,
    workspace: Workspace,
    layer: Layer,
) -> tuple[int, int]:
    """Offer the layer the partial line `done`, continued by this worker with every load worth trying.

    Every load holds the tasks that cannot wait, and some combination of the candidates.

    Returns the steps, which exceed `target.most_steps` if some loads were not tried, and the work of
    setting the station up.
    """
    opened = workspace.opened
    due = take_due(problem, bounds, target.station, worker, opened, count_left)
    if max(due.load, target.least_load) > target.most_load:
        return 0, count_left

    base_row = workspace.base_row
    copy_row(done, base_row)
    if len(problem.times) > 1:
        base_row[WORKERS_WORD] |= 1 << worker
    for k in range(count_left):
        task = opened.tasks_left[k]
        if opened.status[task] == TAKEN:
            row_flip(base_row, task)

    idle = target.most_load - due.load
    count = list_candidates(problem, opened, count_left, idle, workspace.candidates)
    steps, table_work = _try_combinations(problem, bounds, target, due, workspace, count, layer)
    return steps, count_left + count + table_work
