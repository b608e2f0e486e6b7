"""What follows from giving some tasks to some workers, before the workers have their stations.

A node of the search has a record for each worker. Sets of tasks, workers and stations are bits of one
integer. The letters v and w are the numbers of workers.
"""

from typing import NamedTuple

import numpy as np

from engine.balancing.bits import all_above_lowest, all_below, has, highest, lowest, without_lowest
from engine.compiled import part

WORKER = np.dtype(
    [
        ("own_tasks", np.int64),
        ("open_tasks", np.int64),  # the tasks that they may still get
        ("downstream", np.int64),  # their own tasks and all the successors of those
        ("upstream", np.int64),  # their own tasks and all the predecessors of those
        ("load", np.int64),
        ("stations", np.int64),  # the stations that they may still get
        ("capacity", np.int64),  # the largest among those stations
        ("earlier_workers", np.int64),  # the workers who must come before them
        ("price", np.float64),  # of a tick of their time: see `prices`
        ("alpha", np.float64),  # the largest among their stations
        ("offered_time", np.float64),  # the time that they offer at that price, beyond their load
    ]
)


class BitProblem(NamedTuple):
    """A problem and its capacities, with each set of tasks or stations as the bits of one integer."""

    times: np.ndarray  # [worker, task]
    downstream: np.ndarray  # [task]: itself and all its successors, direct or not
    upstream: np.ndarray  # [task]: itself and all its predecessors, direct or not
    allowed: np.ndarray  # [task]: its allowed stations
    capacities: np.ndarray  # [station]
    by_capacity: np.ndarray  # the stations, the largest capacity first


@part
def largest_station(problem: BitProblem, stations: int) -> int:
    """The station with the largest capacity in a set that is not empty."""
    rank = 0
    while not has(stations, problem.by_capacity[rank]):
        rank += 1
    return problem.by_capacity[rank]


@part
def _comes_with(problem: BitProblem, worker: np.record, task: int) -> int:
    """The new tasks that a worker gets with a task: itself, and all that lie between it and their own.

    A task that follows one task of a station and precedes another must be at that station too.
    """
    downstream = worker.downstream | problem.downstream[task]
    upstream = worker.upstream | problem.upstream[task]
    return downstream & upstream & ~worker.own_tasks


@part
def give(problem: BitProblem, node: np.ndarray, w: int, task: int) -> bool:
    """Give worker w a task and all that come with it. Returns False if one of them is closed to w."""
    worker = node[w]
    tasks = _comes_with(problem, worker, task)
    if tasks & ~worker.open_tasks:
        return False
    worker.own_tasks |= tasks
    worker.downstream |= problem.downstream[task]
    worker.upstream |= problem.upstream[task]
    for v in range(len(node)):
        node[v].open_tasks &= ~tasks
    while tasks:
        new_task = lowest(tasks)
        tasks = without_lowest(tasks)
        worker.load += problem.times[w, new_task]
        worker.stations &= problem.allowed[new_task]
    return True


@part
def _order_workers(node: np.ndarray) -> bool:
    """Note which workers must come before which. Returns False if that order has a cycle.

    Worker v comes before w if a task of v precedes a task of w, or if v has no station after the first
    station of w. Warshall's algorithm then adds all that follows from those pairs.
    """
    for w in range(len(node)):
        after_first = all_above_lowest(node[w].stations)
        for v in range(len(node)):
            if v != w and (node[v].downstream & node[w].upstream or not node[v].stations & after_first):
                node[w].earlier_workers |= 1 << v
    acyclic = True
    for v in range(len(node)):
        before_v = node[v].earlier_workers
        for w in range(len(node)):
            before_w = node[w].earlier_workers
            node[w].earlier_workers = before_w | before_v if has(before_w, v) else before_w
        acyclic &= not has(before_v, v)
    return acyclic


@part
def _narrow_stations(capacities: np.ndarray, node: np.ndarray, w: int) -> None:
    """Remove the stations that worker w cannot have.

    Their station must hold their load. It must be after the first station of each earlier worker, and
    before the last station of each later one. It cannot be another worker's only station. And it must
    leave enough stations on each side for the earlier and the later workers.
    """
    worker = node[w]
    stations = worker.stations
    for station in range(len(capacities)):
        if worker.load > capacities[station]:
            stations &= ~(1 << station)
    earlier_count = 0
    later_count = 0
    for v in range(len(node)):
        other = node[v]
        if has(worker.earlier_workers, v):
            stations &= all_above_lowest(other.stations)
            earlier_count += 1
        elif has(other.earlier_workers, w):
            stations &= all_below(highest(other.stations | 1))  # The 1 guards against an empty set.
            later_count += 1
        elif v != w and not without_lowest(other.stations):
            stations &= ~other.stations
    worker.stations = stations & all_below(len(node) - later_count) & ~all_below(earlier_count)


@part
def _place_workers(problem: BitProblem, node: np.ndarray) -> bool:
    """Narrow each worker's stations, and note their capacity. Returns False on a contradiction.

    This applies Hall's condition to the k largest stations, for each k. If more than k workers fit only
    those, there is no line. If exactly k do, nobody else can have one of them.
    """
    for w in range(len(node)):
        _narrow_stations(problem.capacities, node, w)

    largest = 0
    for k in range(1, len(node) + 1):
        largest |= 1 << problem.by_capacity[k - 1]
        confined_workers = 0
        for w in range(len(node)):
            if not node[w].stations & ~largest:
                confined_workers += 1
        if confined_workers > k:
            return False
        if confined_workers == k:
            for w in range(len(node)):
                if node[w].stations & ~largest:
                    node[w].stations &= ~largest

    for w in range(len(node)):
        if not node[w].stations:
            return False
        node[w].capacity = problem.capacities[largest_station(problem, node[w].stations)]
    return True


@part
def _close_tasks(problem: BitProblem, node: np.ndarray, w: int) -> None:
    """Remove from the open tasks of worker w those that w cannot get.

    Those are the predecessors of an earlier worker's tasks, and the successors of a later worker's. They
    are also the tasks that are allowed at none of w's stations, or that come with a closed task, or that
    exceed w's capacity together with all that come with them.
    """
    worker = node[w]
    still_open = worker.open_tasks
    for v in range(len(node)):
        if has(worker.earlier_workers, v):
            still_open &= ~node[v].upstream
        elif has(node[v].earlier_workers, w):
            still_open &= ~node[v].downstream
    untested = still_open
    while untested:
        task = lowest(untested)
        untested = without_lowest(untested)
        tasks = _comes_with(problem, worker, task)
        possible = (tasks & ~still_open) == 0 and (problem.allowed[task] & worker.stations) != 0
        load = worker.load
        if possible:
            while tasks:
                load += problem.times[w, lowest(tasks)]
                tasks = without_lowest(tasks)
        if not possible or load > worker.capacity:
            still_open &= ~(1 << task)
    worker.open_tasks = still_open


@part
def propagate(problem: BitProblem, node: np.ndarray) -> bool:
    """Draw conclusions until every task without a worker is open to at least two.

    A task that is open to one worker only must go to that worker, which may lead to further conclusions.
    Returns False on a contradiction, such as a task that is open to nobody.
    """
    all_tasks = all_below(len(problem.downstream))
    while _order_workers(node) and _place_workers(problem, node):
        open_to_some = 0
        open_to_several = 0
        owned = 0
        for w in range(len(node)):
            _close_tasks(problem, node, w)
            open_to_several |= open_to_some & node[w].open_tasks
            open_to_some |= node[w].open_tasks
            owned |= node[w].own_tasks
        if (open_to_some | owned) != all_tasks:
            return False
        if open_to_some == open_to_several:
            return True
        for w in range(len(node)):
            while node[w].open_tasks & ~open_to_several:
                task = lowest(node[w].open_tasks & ~open_to_several)
                if not give(problem, node, w, task):
                    return False
    return False
