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


@kernel
def search(
    problem: Problem,
    caps: np.ndarray,
    alphas: np.ndarray,
    ceiling: float,
    nodes: int,
    clock: np.ndarray,
    plan: Plan,
) -> tuple[int, bool]:
    """Look for a line within `caps`. Returns the outcome, and whether the search ran to its end.

    With a `ceiling` above 0, look for the line with the least sum(load**2 / alpha) below it.
    """
    masks, (workers, tasks) = _masks(problem, caps), problem.times.shape
    stack = np.zeros((tasks + workers + 2, FIELDS, workers), np.int64)
    prices = np.empty((len(stack), workers))
    best, demand, widest = np.zeros((3, tasks)), np.empty(workers), np.empty(workers)
    stack[0, OPEN], stack[0, PLACES] = (1 << tasks) - 1, (1 << workers) - 1
    prices[0] = 1.5 * caps.max() / alphas.max() + 1
    depth, outcome = 0, IMPOSSIBLE
    for _ in range(nodes):
        if depth < 0:
            return outcome, True
        if spend(clock, WORK_PER_NODE):
            break
        node, price = stack[depth], prices[depth]
        depth -= 1
        if not propagate(masks, node):
            continue
        for w in range(workers):
            widest[w] = 0.0
            for s in range(workers):
                widest[w] = max(widest[w], alphas[s] * (node[PLACES, w] >> s & 1))
        if _priced_out(problem.times, node, price, widest, ceiling, best, demand):
            continue

        task, hardest = -1, -1.0
        for i in range(tasks):
            if best[0, i] < np.inf and best[0, i] + best[1, i] > hardest:
                task, hardest = i, best[0, i] + best[1, i]
        w = int(best[2, task])
        if task < 0:
            w = -1
            for v in range(workers):
                if node[PLACES, v] & node[PLACES, v] - 1 and (w < 0 or node[LOAD, v] > node[LOAD, w]):
                    w = v
        if w < 0:
            if not propagate(masks, node):
                continue
            cost = 0.0
            for w in range(workers):
                s = trailing_zeros(node[PLACES, w])
                plan.workers[s] = w
                cost += float(node[LOAD, w]) ** 2 / alphas[s]
                for i in range(tasks):
                    if node[OWN, w] >> i & 1:
                        plan.stations[i] = s
            if not ceiling:
                return FOUND, True
            outcome, ceiling = FOUND, cost * (1 - 1e-9)
            continue

        # The node becomes the branch that refuses the choice; the branch that makes it goes on top.
        child = stack[depth + 2]
        for v in range(workers):
            prices[depth + 2, v] = price[v]
            for field in range(FIELDS):
                child[field, v] = node[field, v]
        if task >= 0:
            node[OPEN, w] &= ~(1 << task)
            depth += 1 + give(masks, child, w, task)
        else:
            for s in masks.by_cap:
                if node[PLACES, w] >> s & 1:
                    child[PLACES, w] = 1 << s
                    break
            node[PLACES, w] &= ~child[PLACES, w]
            depth += 2
    return (FOUND if outcome == FOUND else UNKNOWN), False
