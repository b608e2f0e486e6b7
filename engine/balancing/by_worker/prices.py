"""The Lagrangian bound, which puts a price on each worker's time.

A task then costs its time multiplied by its worker's price. In any line, the open tasks cost no more than
the workers' idle time is worth. So a node holds no line if they cost more even at their cheapest workers.
That is true at any prices. To find prices that show it, those of overloaded workers are raised.
"""

import numpy as np

from engine.balancing.bits import has, lowest, without_lowest
from engine.compiled import part

OFFER = np.dtype([("cheapest", np.float64), ("second", np.float64), ("worker", np.int64)])
"""A task's two lowest costs, which are infinite if it is open to nobody, and its cheapest worker."""

_ROUNDS = 4
"""How often the prices change at a node. It starts from its parent's prices, so a few rounds are enough."""
_RESPONSE = 0.4
"""The relative change of a price is this times its worker's relative overload."""
_MOST_CHANGE = 0.3
"""A limit on that change, which stops the prices from swinging."""
_ROUNDING = 1e-12
"""Idle time is valued higher by this share, so that an error of rounding never drops a node."""


@part
def _collect_offers(times: np.ndarray, node: np.ndarray, offers: np.ndarray) -> float:
    """Fill in each task's offers at the present prices. Returns the least that the open tasks cost."""
    for task in range(len(offers)):
        offers[task].cheapest = np.inf
        offers[task].second = np.inf
    for w in range(len(node)):
        price = node[w].price
        tasks = node[w].open_tasks
        while tasks:
            task = lowest(tasks)
            tasks = without_lowest(tasks)
            offer = offers[task]
            cost = price * times[w, task]
            offer.second = min(offer.second, max(offer.cheapest, cost))
            offer.worker = w if cost < offer.cheapest else offer.worker
            offer.cheapest = min(offer.cheapest, cost)
    total = 0.0
    for task in range(len(offers)):
        total += offers[task].cheapest if offers[task].cheapest < np.inf else 0.0
    return total


@part
def _most_earnings(worker: np.record, smoothing: bool) -> float:
    """The most that a worker can earn by taking more tasks. It notes the time that they offer for that.

    They earn their price for each tick, up to their capacity. When smoothing, the station's cost of
    load**2 / alpha is taken off, and what remains is greatest at a load of price * alpha / 2.
    """
    best_load = float(worker.capacity)
    cost = 0.0
    if smoothing:
        best_load = min(max(worker.price * worker.alpha / 2, float(worker.load)), best_load)
        cost = best_load * best_load / worker.alpha
    worker.offered_time = best_load - worker.load
    return worker.price * worker.offered_time * (1 + _ROUNDING) - cost


@part
def is_priced_out(times: np.ndarray, node: np.ndarray, cost_to_beat: float, offers: np.ndarray) -> bool:
    """Whether the bound shows that a node holds no line, or none below the `cost_to_beat` if there is one.

    The slack is what the workers can earn, plus the cost to beat, less the least that the tasks cost. It
    cannot be negative if there is a line. So a task is also closed to each worker at whom it costs more
    than its cheapest offer plus the slack.
    """
    for _ in range(_ROUNDS):
        slack = cost_to_beat - _collect_offers(times, node, offers)
        for w in range(len(node)):
            slack += _most_earnings(node[w], cost_to_beat > 0)
        if slack < 0:
            return True
        for w in range(len(node)):
            worker = node[w]
            overload = -worker.offered_time
            still_open = worker.open_tasks
            tasks = worker.open_tasks
            while tasks:
                task = lowest(tasks)
                tasks = without_lowest(tasks)
                time = times[w, task]
                wanted_time = time if offers[task].worker == w else 0
                overload += wanted_time
                if worker.price * time - offers[task].cheapest > slack:
                    still_open &= ~(1 << task)
            worker.open_tasks = still_open
            change = _RESPONSE * overload / (worker.capacity + 1)
            worker.price *= 1 + max(-_MOST_CHANGE, min(_MOST_CHANGE, change))
    return False


@part
def least_cost(alphas: np.ndarray, node: np.ndarray) -> float:
    """A lower bound on sum(load**2 / alpha) for a node. It notes each worker's largest possible alpha.

    Loads can only grow, and no worker can get a larger alpha than that.
    """
    cost = 0.0
    for w in range(len(node)):
        worker = node[w]
        alpha = 0.0
        for station in range(len(alphas)):
            if has(worker.stations, station):
                alpha = max(alpha, alphas[station])
        worker.alpha = alpha
        cost += float(worker.load) * worker.load / alpha
    return cost
