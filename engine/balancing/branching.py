"""Branch and bound for mixed workers: give the hardest task to a worker, and place the workers last.

On a loose precedence graph this needs far fewer nodes than filling stations in order does, because the
few long tasks that decide the cycle time are settled first. The idea is Borba and Ritt's (2014); the
stations' unequal capacities are handled in `domains`.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from engine.balancing.clock import spend
from engine.balancing.domains import CAP, FIELDS, LOAD, OPEN, OWN, PLACES, Masks, give, propagate
from engine.balancing.problem import FOUND, IMPOSSIBLE, UNKNOWN, Plan, Problem
from engine.compiled import inner, kernel

MOST_TASKS = 62
WORK_PER_NODE = 150


@kernel
def _masks(problem: Problem, caps: np.ndarray) -> Masks:
    tasks = len(problem.fastest)
    below, above, allowed = np.zeros(tasks, np.int64), np.zeros(tasks, np.int64), np.zeros(tasks, np.int64)
    for i in range(tasks):
        for j in range(tasks):
            below[i] |= (i == j or problem.precedes[i, j]) << j
            above[i] |= (i == j or problem.precedes[j, i]) << j
        for s in range(len(caps)):
            allowed[i] |= problem.allowed[i, s] << s
    return Masks(problem.times, below, above, allowed, caps, np.argsort(caps)[::-1].copy())


@inner
def _cheapest(times: np.ndarray, node: np.ndarray, price: np.ndarray, best: np.ndarray) -> float:
    """Each open task's lowest and second lowest price, and the worker who offers the lowest."""
    best[:2] = np.inf
    for w in range(len(price)):
        tasks = node[OPEN, w]
        while tasks:
            task = trailing_zeros(tasks)
            tasks &= tasks - 1
            cost = price[w] * times[w, task]
            best[1, task] = min(best[1, task], max(best[0, task], cost))
            best[2, task] = w if cost < best[0, task] else best[2, task]
            best[0, task] = min(best[0, task], cost)
    total = 0.0
    for task in range(best.shape[1]):
        total += best[0, task] if best[0, task] < np.inf else 0.0
    return total


@inner
def _priced_out(
    times: np.ndarray,
    node: np.ndarray,
    price: np.ndarray,
    widest: np.ndarray,
    ceiling: float,
    best: np.ndarray,
    demand: np.ndarray,
) -> bool:
    """The Lagrangian bound. At any prices on the workers' time, the open tasks, each bought where it is
    cheapest, must cost no more than the free time is worth. Prices move towards the overloaded workers.

    With a ceiling on sum(load**2 / alpha), a worker at price p is worth p * load - load**2 / alpha at
    most, over the loads that they can reach. Offers dearer than the whole slack are closed.
    """
    for _ in range(4):
        slack = ceiling - _cheapest(times, node, price, best)
        for w in range(len(price)):
            load = float(node[CAP, w])
            if ceiling:
                load = min(max(price[w] * widest[w] / 2, float(node[LOAD, w])), load)
                slack -= load * load / widest[w]
            slack += price[w] * (load - node[LOAD, w]) * (1 + 1e-12)
            demand[w] = node[LOAD, w] - load
        if slack < 0:
            return True
        for w in range(len(price)):
            tasks = node[OPEN, w]
            while tasks:
                task = trailing_zeros(tasks)
                tasks &= tasks - 1
                demand[w] += times[w, task] * (best[2, task] == w)
                if price[w] * times[w, task] - best[0, task] > slack:
                    node[OPEN, w] &= ~(1 << task)
        for w in range(len(price)):
            price[w] *= 1 + max(-0.3, min(0.3, 0.4 * demand[w] / (node[CAP, w] + 1)))
    return False


@inner
def _widest(alphas: np.ndarray, node: np.ndarray, widest: np.ndarray) -> float:
    """Each worker's largest possible alpha, and with those, the least that their loads so far cost."""
    cost = 0.0
    for w in range(len(widest)):
        widest[w] = 0.0
        for s in range(len(alphas)):
            widest[w] = max(widest[w], alphas[s] * (node[PLACES, w] >> s & 1))
        cost += float(node[LOAD, w]) ** 2 / widest[w]
    return cost


@inner
def _split(masks: Masks, best: np.ndarray, node: np.ndarray, child: np.ndarray) -> int:
    """Make a choice in `child` and rule it out in `node`. Returns how many of the two live, or 0 at a leaf.

    A worker too loaded for the middle first takes a side, since propagation sees little across a gap.
    Otherwise the dearest open task goes to its cheapest worker. With none left, the busiest worker who
    has no station yet gets the largest one open.
    """
    task, dearest, worker = -1, -1.0, -1
    for i in range(best.shape[1]):
        if best[0, i] < np.inf and best[0, i] + best[1, i] > dearest:
            task, dearest = i, best[0, i] + best[1, i]
    for w in range(node.shape[1]):
        if node[PLACES, w] & node[PLACES, w] - 1 and (worker < 0 or node[LOAD, w] > node[LOAD, worker]):
            worker = w
        for field in range(FIELDS):
            child[field, w] = node[field, w]
    for w in range(node.shape[1]):
        places = node[PLACES, w]
        beyond_gap = places & places + (places & -places)
        if beyond_gap:
            child[PLACES, w], node[PLACES, w] = places ^ beyond_gap, beyond_gap
            return 2
    if task >= 0:
        node[OPEN, int(best[2, task])] &= ~(1 << task)
        return 1 + give(masks, child, int(best[2, task]), task)
    if worker < 0:
        return 0
    for s in masks.by_cap[::-1]:
        if node[PLACES, worker] >> s & 1:
            child[PLACES, worker] = 1 << s
    node[PLACES, worker] &= ~child[PLACES, worker]
    return 2


@inner
def _record(node: np.ndarray, plan: Plan) -> None:
    for w in range(node.shape[1]):
        s = trailing_zeros(node[PLACES, w])
        plan.workers[s] = w
        for task in range(len(plan.stations)):
            if node[OWN, w] >> task & 1:
                plan.stations[task] = s


@kernel
def search(
    problem: Problem,
    caps: np.ndarray,
    alphas: np.ndarray,
    ceiling: float,
    nodes: int,
    clock: np.ndarray,
    plan: Plan,
) -> int:
    """Look for a line within `caps`, depth first, and return the outcome.

    With a `ceiling` above 0, look for the line with the least sum(load**2 / alpha) below it.
    """
    masks, (workers, tasks) = _masks(problem, caps), problem.times.shape
    stack = np.zeros((tasks + workers + 2, FIELDS, workers), np.int64)
    prices = np.empty((len(stack), workers))
    best, demand, widest = np.zeros((3, tasks)), np.empty(workers), np.empty(workers)
    stack[0, OPEN], stack[0, PLACES] = (1 << tasks) - 1, (1 << workers) - 1
    prices[0] = 1.5 * caps.max() / alphas.max() + 1
    depth, found = 0, False
    while depth >= 0 and nodes and not spend(clock, WORK_PER_NODE):
        node, price = stack[depth], prices[depth]
        depth, nodes = depth - 1, nodes - 1
        if not propagate(masks, node):
            continue
        cost = _widest(alphas, node, widest)
        if 0 < ceiling <= cost or _priced_out(problem.times, node, price, widest, ceiling, best, demand):
            continue
        for w in range(workers):
            prices[depth + 2, w] = price[w]
        live = _split(masks, best, node, stack[depth + 2])
        depth += live
        if not live and propagate(masks, node):
            _record(node, plan)
            if not ceiling or not cost:
                return FOUND
            found, ceiling = True, cost * (1 - 1e-9)
    return FOUND if found else IMPOSSIBLE if depth < 0 else UNKNOWN
