"""Station-by-station search over a bounded number of partial lines.

As long as every partial line is kept, this is a dynamic programme over sets of finished tasks, and its
answer is a proof. Once a layer overflows it is a beam search, which can find a line but not rule one out.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.balancing.bits import has, lowest, row_has
from engine.balancing.by_station.bounds import Bounds
from engine.balancing.by_station.dominance import drop_dominated
from engine.balancing.by_station.layer import WORKERS_WORD, Layer, empty_into
from engine.balancing.by_station.loads import COMPLETE, LoadTarget, Workspace, fill_station
from engine.balancing.by_station.opening import list_tasks_left, rank_workers, value_for_others
from engine.balancing.by_station.priorities import PriorityRule, value_of
from engine.balancing.clock import spend
from engine.balancing.problem import FOUND, IMPOSSIBLE, UNKNOWN, Assignment, Problem
from engine.compiled import inner, part, pasted

_STEP_SHARES = 4
"""The best partial lines come first, so each may use one in this many of the steps that its layer
has left."""
_MOST_TASKS_TO_COMPARE = 200
"""With more, looking for dominated lines costs more than it saves, unless a proof is still possible."""


class BeamParams(NamedTuple):
    """What one search looks for, and how."""

    capacities: np.ndarray  # [station]
    largest_capacity: int
    alphas: np.ndarray  # [station]
    total_time: int  # of all tasks
    cost_to_beat: float  # the sum(load**2 / alpha) to beat when smoothing identical workers; otherwise 0
    steps: int  # for each partial line of a full layer
    priority_rule: PriorityRule  # for identical workers
    skills: np.ndarray  # [worker, task], for mixed workers


class LayerHistory(NamedTuple):
    """The finished layers, each with its best line first. A complete line is traced back through them."""

    rows: np.ndarray  # [stations filled, line, word]
    parents: np.ndarray  # [stations filled, line]
    scores: np.ndarray  # [line], of the latest layer
    most_time_done: np.ndarray  # [stations filled]: lowered to the most time that they can hold, where proved


def new_history(stations: int, width: int, words: int, most_time_done: np.ndarray) -> LayerHistory:
    """A history whose first layer holds the one partial line that has no station and no task."""
    rows = np.empty((stations + 1, width, words), np.int64)
    rows[0, 0] = 0
    return LayerHistory(
        rows=rows,
        parents=np.empty((stations + 1, width), np.int64),
        scores=np.empty(width),
        most_time_done=most_time_done,
    )


@part
def _smoothing_target(
    target: LoadTarget, alphas: np.ndarray, time_left: int, score: float, score_to_beat: float
) -> LoadTarget:
    """Narrow a target to the loads that can still beat a score when smoothing.

    A partial line's score is its cost so far plus the least that the rest can cost. The rest costs least
    when it is spread in proportion to alpha, which gives this station its even load. A load that is x away
    from that adds x**2 * (1 / alpha here + 1 / the sum of the later alphas) to the score.
    """
    alpha = alphas[target.station]
    later_alphas = 0.0
    for later in range(target.station + 1, len(alphas)):
        later_alphas += alphas[later]
    if target.station == 0:  # The empty line has no score yet.
        score = time_left / (alpha + later_alphas) * time_left
    even_load = time_left * (alpha / (alpha + later_alphas))
    steepness = 1 / alpha
    if later_alphas:
        steepness += 1 / later_alphas
    # A negative radius leaves no load at all.
    radius = math.sqrt((score_to_beat - score) / steepness) if score < score_to_beat else -1.0
    return LoadTarget(
        station=target.station,
        parent=target.parent,
        most_steps=target.most_steps,
        least_load=max(target.least_load, math.ceil(even_load - radius)),
        most_load=min(target.most_load, int(even_load + radius)),
        even_score=score,
        even_load=even_load,
        steepness=steepness,
    )


@pasted
def _next_layer(
    problem: Problem,
    bounds: Bounds,
    params: BeamParams,
    history: LayerHistory,
    station: int,
    lines: int,
    layer: Layer,
    workspace: Workspace,
    clock: np.ndarray,
) -> tuple[bool, int]:
    """Continue each partial line of the latest layer through one more station, with every free worker.

    With identical workers, the station must take at least the time for which the later ones have no room.

    Returns whether every load was tried, and the most time that any of those lines had done before.
    """
    workers = len(problem.times)
    mixed = workers > 1
    stations = len(params.capacities)
    opened = workspace.opened
    state = layer.state[0]
    largest_later = 0
    for later in range(station + 1, stations):
        largest_later = max(largest_later, params.capacities[later])

    steps_left = len(history.scores) * params.steps
    tried_all = True
    most_time_done = 0
    for parent in range(lines):
        done = history.rows[station, parent]
        count_left, time_left = list_tasks_left(problem.fastest, done, opened)
        most_time_done = max(most_time_done, params.total_time - time_left)
        own_steps = steps_left // min(lines - parent, _STEP_SHARES)
        if mixed:
            own_steps //= stations - station  # The free workers share them.
            least_load = 0
        else:
            least_load = time_left - bounds.time_room[station + 1]
        target = LoadTarget(
            station=station,
            parent=parent,
            most_steps=max(own_steps, params.steps),
            least_load=least_load,
            most_load=params.capacities[station],
            even_score=0.0,
            even_load=0.0,
            steepness=0.0,
        )
        if mixed:
            rank_workers(problem.times, params.skills, done[WORKERS_WORD], largest_later, opened, count_left)
        elif params.cost_to_beat > 0:
            score_to_beat = min(params.cost_to_beat, state.cutoff)
            score = history.scores[parent]
            target = _smoothing_target(target, params.alphas, time_left, score, score_to_beat)

        work = len(problem.fastest)
        for worker in range(workers):
            if has(done[WORKERS_WORD], worker):
                continue
            if mixed:
                value_for_others(problem.times[worker], params.skills[worker], opened, count_left)
            steps, setup = fill_station(problem, bounds, target, done, count_left, worker, workspace, layer)
            if state.cutoff == COMPLETE:
                return False, most_time_done
            tried_all &= steps <= target.most_steps
            steps_left -= steps
            work += steps + setup
        if spend(clock, work):
            return False, most_time_done
    return tried_all, most_time_done


@part
def _trace_back(history: LayerHistory, filled: int, workers: int, assignment: Assignment) -> None:
    """Read the best complete line back through its parents, into `assignment`.

    A task's station is that of the first layer in which it is done. If the line needs only `filled`
    stations, the later ones stay empty and get the workers that are left.
    """
    line = 0
    for station in range(filled - 1, -1, -1):
        row = history.rows[station + 1, line]
        parent = history.parents[station + 1, line]
        for task in range(len(assignment.stations)):
            if row_has(row, task):
                assignment.stations[task] = station
        if workers > 1:
            earlier_workers = history.rows[station, parent, WORKERS_WORD]
            assignment.workers[station] = lowest(row[WORKERS_WORD] & ~earlier_workers)
        line = parent
    used_workers = history.rows[filled, 0, WORKERS_WORD]
    for station in range(filled, workers):
        worker = lowest(~used_workers)
        assignment.workers[station] = worker
        used_workers |= 1 << worker


@inner
def search(
    problem: Problem,
    bounds: Bounds,
    params: BeamParams,
    history: LayerHistory,
    layer: Layer,
    workspace: Workspace,
    clock: np.ndarray,
    assignment: Assignment,
) -> tuple[int, bool]:
    """Look for a line within the capacities, one layer at a time, and write it into `assignment`.

    The search is exhaustive as long as no layer has overflowed and no partial line has run out of steps.
    Until then only bounds and dominance have removed lines, so an empty layer proves that no line exists.

    Returns the outcome, and whether the search was exhaustive.
    """
    tasks = len(problem.fastest)
    workers = len(problem.times)
    state = layer.state[0]
    smoothing = params.cost_to_beat > 0
    for task in range(tasks):  # With mixed workers, these are worked out again for each station and worker.
        time = problem.fastest[task]
        record = workspace.opened.tasks[task]
        record.time_later = time
        record.value = value_of(params.priority_rule, time, params.largest_capacity, bounds, task)

    lines = 1
    capacity_so_far = 0
    exhaustive = True
    for station in range(len(params.capacities)):
        tried_all, most_time_done = _next_layer(
            problem, bounds, params, history, station, lines, layer, workspace, clock
        )
        capacity_so_far += params.capacities[station]
        complete = state.cutoff == COMPLETE
        if not complete and spend(clock, 0):
            return UNKNOWN, False

        # Doing more early is always good when any line will do, but not when a smooth one is wanted.
        wants_any_line = not (smoothing or complete)
        if wants_any_line and exhaustive and workers == 1:
            history.most_time_done[station] = min(history.most_time_done[station], most_time_done)
        exhaustive &= tried_all and state.cutoff == np.inf
        if wants_any_line and (exhaustive or tasks <= _MOST_TASKS_TO_COMPARE):
            drop_dominated(problem, layer, capacity_so_far, workspace.opened.tasks_left, clock)

        lines = empty_into(layer, history.rows[station + 1], history.parents[station + 1], history.scores)
        if lines == 0:
            outcome = IMPOSSIBLE if exhaustive else UNKNOWN
            return outcome, exhaustive
        if complete:
            break
    _trace_back(history, station + 1, workers, assignment)
    return FOUND, exhaustive
