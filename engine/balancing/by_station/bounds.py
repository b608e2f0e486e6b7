"""Necessary conditions for tasks to fit stations of given, possibly unequal, capacities.

A measure gives each task a weight, and each station the most weight that any load of it can have. By every
measure, the tasks left must weigh no more than the stations left hold. Time is the plainest of them.
"""

from typing import NamedTuple

import numpy as np

from engine.balancing.problem import Problem
from engine.compiled import inner, part

WEIGHT_TOLERANCE = 1e-9
"""Sums of weights may be wrong by this much."""

ROUNDED, TRIMMED, COUNTED, PRICED = range(4)
"""The measures other than time. The last one is all zeros unless `packing` fills it in."""
MEASURES = 4

# ROUNDED and TRIMMED each have a parameter. Trying more values costs time, and is seldom tighter.
_ROUNDED_TRIES = 12
_MOST_TRIMMED_TRIES = 100


class Measures(NamedTuple):
    """What each task weighs, and the most weight that each station holds, by each measure."""

    weight: np.ndarray  # [measure, task]
    holds: np.ndarray  # [measure, station]


class Bounds(NamedTuple):
    """What a search from one end needs in order to see that a partial line cannot be finished."""

    weight: np.ndarray  # [measure, task]
    room: np.ndarray  # [measure, station]: the weight that this station and all later ones hold
    time_room: np.ndarray  # [station]: the time that this station and all later ones hold
    positional_weight: np.ndarray  # [task]: its time and that of all its successors, direct or not
    latest_station: np.ndarray  # [task]: negative if no station is possible


@part
def _weigh(measure: int, parameter: int, sizes: np.ndarray, full: int, weights: np.ndarray) -> float:
    """Weigh task times or capacities as shares of the `full` capacity, and return the total weight.

    ROUNDED is Fekete and Schepers' function, which rounds a share to a multiple of 1 / parameter. TRIMMED
    is Martello and Toth's: a size below the parameter weighs 0, and one that leaves less idle time than the
    parameter weighs 1. Both functions rise, and give two sizes together at least the sum of their weights.
    So a load weighs no more than its station's capacity does.
    """
    total = 0.0
    for i in range(len(sizes)):
        size = sizes[i]
        weight = size / full
        if measure == ROUNDED:
            scaled = size * (parameter + 1)
            if scaled % full != 0:
                weight = (scaled // full) / parameter
        elif size > full - parameter:
            weight = 1.0
        elif size < parameter:
            weight = 0.0
        weights[i] = weight
        total += weight
    return total


@part
def _fill_tightest(
    measure: int, times: np.ndarray, capacities: np.ndarray, full: int, measures: Measures
) -> None:
    """Fill in ROUNDED or TRIMMED, with the parameter by which the line is fullest.

    Every parameter of ROUNDED is valid, and those of TRIMMED up to half the full capacity. The latter are
    tried at the values where some task's weight changes.
    """
    if measure == ROUNDED:
        tries = _ROUNDED_TRIES
        best_parameter = 1
    else:
        tries = min(len(times), _MOST_TRIMMED_TRIES)
        best_parameter = 0
    best_fullness = 0.0
    for turn in range(tries + 1):
        if turn == tries:  # Each turn overwrites the weights, so a last one writes the best again.
            parameter = best_parameter
        elif measure == ROUNDED:
            parameter = turn + 1
        else:
            parameter = min(times[turn], full - times[turn] + 1)
        if measure == ROUNDED or 0 <= 2 * parameter <= full:
            held = _weigh(measure, parameter, capacities, full, measures.holds[measure])
            needed = _weigh(measure, parameter, times, full, measures.weight[measure])
            fullness = needed / (held + WEIGHT_TOLERANCE)
            if fullness > best_fullness:
                best_parameter = parameter
                best_fullness = fullness


@part
def _fill_counted(times: np.ndarray, by_time: np.ndarray, capacities: np.ndarray, measures: Measures) -> None:
    """Fill in COUNTED, by which each long task weighs 1 and the others 0.

    `by_time` lists the tasks from the shortest up. The long ones are those from some cut on, and the cut is
    the one by which the line is fullest. A station holds no more of them than fit when the shortest go first.
    """
    tasks = len(times)
    best_cut = 0
    best_fullness = 0.0
    for turn in range(tasks + 1):
        # Each turn overwrites what the stations hold, so a last one writes the best again.
        cut = turn if turn < tasks else best_cut
        if 0 < turn < tasks and times[by_time[cut]] == times[by_time[cut - 1]]:
            continue
        held = 0
        for station in range(len(capacities)):
            end = cut
            idle = capacities[station]
            while end < tasks and times[by_time[end]] <= idle:
                idle -= times[by_time[end]]
                end += 1
            measures.holds[COUNTED, station] = end - cut
            held += end - cut
        fullness = (tasks - cut) / (held + WEIGHT_TOLERANCE)
        if fullness > best_fullness:
            best_cut = cut
            best_fullness = fullness
    for k in range(best_cut, tasks):
        measures.weight[COUNTED, by_time[k]] = 1.0


@inner
def _fill_measures(
    times: np.ndarray, by_time: np.ndarray, capacities: np.ndarray, full: int, measures: Measures
) -> None:
    """Fill in every measure but PRICED."""
    for measure in range(ROUNDED, TRIMMED + 1):
        _fill_tightest(measure, times, capacities, full, measures)
    _fill_counted(times, by_time, capacities, measures)


def measures_for(times: np.ndarray, capacities: np.ndarray, largest_capacity: int) -> Measures:
    """Work out the measures for some task times and capacities. PRICED is left at zero."""
    measures = Measures(weight=np.zeros((MEASURES, len(times))), holds=np.zeros((MEASURES, len(capacities))))
    _fill_measures(times, times.argsort(kind="stable"), capacities, largest_capacity, measures)
    return measures


@part
def _latest_with_room(bounds: Bounds, times: np.ndarray, follows: np.ndarray, task: int, station: int) -> int:
    """The last station, up to the one given, from which on there is room for a task and its successors.

    None of the successors can be at an earlier station than the task, so they must all fit from there on,
    in time and by every measure. This also notes the task's positional weight.
    """
    # The sums are products with `follows`, a row of 0 and 1. A test of each entry would be a jump that the
    # processor cannot predict, and would keep the first loop from using vector instructions.
    time = times[task]
    for later in range(len(times)):
        time += times[later] * follows[later]
    bounds.positional_weight[task] = time
    while station >= 0 and time > bounds.time_room[station]:
        station -= 1
    for measure in range(MEASURES):
        weight = bounds.weight[measure, task]
        for later in range(task + 1, len(times)):
            weight += bounds.weight[measure, later] * follows[later]
        while station >= 0 and weight > bounds.room[measure, station] + WEIGHT_TOLERANCE:
            station -= 1
    return station


@inner
def _fill_bounds(problem: Problem, capacities: np.ndarray, holds: np.ndarray, bounds: Bounds) -> bool:
    """Add up the room from each station on, and find each task's latest station.

    A task is no later than any successor's latest station, and is before it if the two exceed its capacity.
    It also needs room for all its successors, and a station that is allowed and large enough.

    Returns whether a line may exist: every task has a station, and all tasks together fit by every measure.
    """
    times = problem.fastest
    tasks = len(times)
    stations = len(capacities)
    time_room = bounds.time_room
    possible = True

    time_room[stations] = 0
    for station in range(stations - 1, -1, -1):
        time_room[station] = min(time_room[station], time_room[station + 1] + capacities[station])
    for measure in range(MEASURES):
        for station in range(stations - 1, -1, -1):
            bounds.room[measure, station] = bounds.room[measure, station + 1] + holds[measure, station]
        total_weight = 0.0
        for task in range(tasks):
            total_weight += bounds.weight[measure, task]
        possible &= total_weight <= bounds.room[measure, 0] + WEIGHT_TOLERANCE

    total_time = 0
    for task in range(tasks - 1, -1, -1):
        latest = stations - 1
        for arc in range(problem.first_successor[task], problem.first_successor[task + 1]):
            successor = problem.successors[arc]
            limit = bounds.latest_station[successor]
            if limit >= 0 and times[task] + times[successor] > capacities[limit]:
                limit -= 1
            latest = min(latest, limit)
        latest = _latest_with_room(bounds, times, problem.precedes[task], task, latest)
        while latest >= 0 and (times[task] > capacities[latest] or not problem.allowed[task, latest]):
            latest -= 1
        bounds.latest_station[task] = latest
        total_time += times[task]
        possible &= latest >= 0
    return possible and total_time <= time_room[0]


def bounds_for(
    problem: Problem, capacities: np.ndarray, measures: Measures, most_time: np.ndarray
) -> Bounds | None:
    """Work out the bounds for a search. Returns None if they show, with no search, that no line fits.

    `most_time[s]` is any known limit on the time of the tasks from station s on.
    """
    tasks = len(problem.fastest)
    bounds = Bounds(
        weight=measures.weight,
        room=np.zeros((MEASURES, len(capacities) + 1)),
        time_room=most_time.copy(),
        positional_weight=np.empty(tasks, np.int64),
        latest_station=np.empty(tasks, np.int64),
    )
    may_fit = _fill_bounds(problem, capacities, measures.holds, bounds)
    return bounds if may_fit else None
