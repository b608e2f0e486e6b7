"""What follows from giving some tasks to some workers, before the workers have their stations.

A node is an array [field, worker]. Sets of tasks, workers and stations are bits of one integer.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from engine.compiled import inner

OWN, OPEN, BELOW, ABOVE, LOAD, PLACES, CAP, EARLIER = range(8)
"""A worker's tasks; the tasks still open to them; all that follow and precede their own, these included;
their load; the stations open to them; the largest capacity among those; the workers who come before."""
FIELDS = 8


class Masks(NamedTuple):
    times: np.ndarray  # [worker, task]
    below: np.ndarray  # [task]: itself and all later tasks
    above: np.ndarray  # [task]: itself and all earlier tasks
    allowed: np.ndarray  # [task]: stations
    caps: np.ndarray  # [station]
    by_cap: np.ndarray  # stations, largest capacity first


@inner
def _between(masks: Masks, node: np.ndarray, w: int, task: int) -> int:
    """What worker w takes on with a task: the task, and all that lie between it and their own."""
    span = (node[BELOW, w] | masks.below[task]) & (node[ABOVE, w] | masks.above[task])
    return span & ~node[OWN, w]


@inner
def give(masks: Masks, node: np.ndarray, w: int, task: int) -> bool:
    """Give a task to worker w. False if that is a contradiction."""
    tasks = _between(masks, node, w, task)
    if tasks & ~node[OPEN, w]:
        return False
    node[OWN, w] |= tasks
    node[BELOW, w] |= masks.below[task]
    node[ABOVE, w] |= masks.above[task]
    for other in range(node.shape[1]):
        node[OPEN, other] &= ~tasks
    while tasks:
        node[LOAD, w] += masks.times[w, trailing_zeros(tasks)]
        node[PLACES, w] &= masks.allowed[trailing_zeros(tasks)]
        tasks &= tasks - 1
    return True


@inner
def _order_workers(node: np.ndarray) -> bool:
    """v comes before w if a task of v's precedes one of w's, or if all v's stations do. No cycle may form."""
    workers = node.shape[1]
    for w in range(workers):
        first = node[PLACES, w] & -node[PLACES, w]
        for v in range(workers):
            if v != w and (node[BELOW, v] & node[ABOVE, w] or node[PLACES, v] < 2 * first):
                node[EARLIER, w] |= 1 << v
    for v in range(workers):
        for w in range(workers):
            node[EARLIER, w] |= node[EARLIER, v] * (node[EARLIER, w] >> v & 1)
    for w in range(workers):  # noqa: SIM110 (numba has no generators)
        if node[EARLIER, w] >> w & 1:
            return False
    return True


@inner
def _place_workers(masks: Masks, node: np.ndarray) -> bool:
    """Narrow each worker's stations by their order and load, and by Hall's condition: when k workers fit
    only the k largest stations, nobody else can have those."""
    workers = node.shape[1]
    for w in range(workers):
        before = after = 0
        for v in range(workers):
            before += node[EARLIER, w] >> v & 1
            after += node[EARLIER, v] >> w & 1
        places = node[PLACES, w] & ((1 << workers - after) - (1 << before))
        for v in range(workers):
            places &= ~((node[LOAD, w] > masks.caps[v]) << v)
            if node[EARLIER, w] >> v & 1:
                places &= -2 * (node[PLACES, v] & -node[PLACES, v])
            elif node[EARLIER, v] >> w & 1:
                places &= (1 << 63 - leading_zeros(node[PLACES, v] | 1)) - 1
            elif v != w and not node[PLACES, v] & node[PLACES, v] - 1:
                places &= ~node[PLACES, v]
        node[PLACES, w] = places
    largest = 0
    for k in range(workers):
        largest |= 1 << masks.by_cap[k]
        inside = 0
        for w in range(workers):
            inside += not node[PLACES, w] & ~largest
        if inside > k + 1:
            return False
        for w in range(workers if inside == k + 1 else 0):
            if node[PLACES, w] & ~largest:
                node[PLACES, w] &= ~largest
    for w in range(workers):
        if not node[PLACES, w]:
            return False
        for s in masks.by_cap:
            if node[PLACES, w] >> s & 1:
                node[CAP, w] = masks.caps[s]
                break
    return True


@inner
def _close_tasks(masks: Masks, node: np.ndarray, w: int) -> None:
    """Close the tasks that lie beyond another worker's, or that w cannot take with all in between."""
    for v in range(node.shape[1]):
        if node[EARLIER, w] >> v & 1:
            node[OPEN, w] &= ~node[ABOVE, v]
        elif node[EARLIER, v] >> w & 1:
            node[OPEN, w] &= ~node[BELOW, v]
    untested = node[OPEN, w]
    while untested:
        task = trailing_zeros(untested)
        untested &= untested - 1
        tasks, load = _between(masks, node, w, task), node[LOAD, w]
        fits = not tasks & ~node[OPEN, w] and masks.allowed[task] & node[PLACES, w] != 0
        while fits and tasks:
            load += masks.times[w, trailing_zeros(tasks)]
            tasks &= tasks - 1
        if not fits or load > node[CAP, w]:
            node[OPEN, w] &= ~(1 << task)


@inner
def propagate(masks: Masks, node: np.ndarray) -> bool:
    """Draw conclusions until every task without a worker has at least two. False on a contradiction."""
    while _order_workers(node) and _place_workers(masks, node):
        once = twice = owned = 0
        for w in range(node.shape[1]):
            _close_tasks(masks, node, w)
            twice |= once & node[OPEN, w]
            once |= node[OPEN, w]
            owned |= node[OWN, w]
        if once | owned != (1 << len(masks.below)) - 1:
            return False
        if once == twice:
            return True
        for w in range(node.shape[1]):
            while node[OPEN, w] & ~twice:
                if not give(masks, node, w, trailing_zeros(node[OPEN, w] & ~twice)):
                    return False
    return False
