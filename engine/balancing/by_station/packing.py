"""The strongest measure of `bounds`: task weights from the linear relaxation of bin packing.

Forget the precedences, and let loads be used in fractions. The fewest stations that then cover all tasks
is a linear programme (Gilmore and Gomory's), whose dual prices say how much of a station each task uses up.

The prices need not be optimal. An exact knapsack finds the most weight that each station holds at those
prices, so the measure is valid whatever they are.
"""

import numpy as np

from engine.balancing import clock as clocks
from engine.compiled import inner

_MOST_TASKS_PER_STATION = 4
"""With more, loads can nearly always be filled up, and the prices say no more than the times do."""
_MOST_CELLS = 4_000_000
"""The limit on the knapsack's table, which is 32 MB."""
_PIVOTS_PER_TIME = 10
"""The most pivots for each different task time. The simplex method usually needs about half as many."""
_CELLS_PER_WORK = 40
"""This many cells of a table are filled in the time of one step of the search."""
_TOLERANCE = 1e-9


@inner
def _knapsack(times: np.ndarray, weights: np.ndarray, best: np.ndarray, chosen: np.ndarray) -> None:
    """Fill in best[k, c], the most that some of the first k tasks weigh within time c.

    Task k is either left out or taken, so

        best[k + 1, c] = max(best[k, c], best[k, c - times[k]] + weights[k])

    Going back through the table then marks, in `chosen`, a heaviest load for the largest capacity.
    """
    capacity = best.shape[1] - 1
    for task in range(len(times)):
        previous = best[task]
        current = best[task + 1]
        first_fit = min(times[task], capacity + 1)
        for c in range(first_fit):
            current[c] = previous[c]
        # With these slices every index counts from 0, which lets the compiler use vector instructions.
        previous_rest = previous[first_fit:]
        current_rest = current[first_fit:]
        weight = weights[task]
        for c in range(capacity + 1 - first_fit):
            current_rest[c] = max(previous_rest[c], previous[c] + weight)
    idle = capacity
    for task in range(len(times) - 1, -1, -1):
        chosen[task] = best[task + 1, idle] > best[task, idle]
        if chosen[task]:
            idle -= times[task]


def work_to_price(times: np.ndarray, capacities: np.ndarray) -> float:
    """An estimate of the most work that `priced_measure` does. It is infinite where that is not worth it."""
    cells = len(times) * (int(capacities.max()) + 1)
    if len(times) > _MOST_TASKS_PER_STATION * len(capacities) or cells > _MOST_CELLS:
        return np.inf
    different_times = len(set(times.tolist()))
    return _PIVOTS_PER_TIME * different_times * (cells + different_times**2) / _CELLS_PER_WORK


def priced_measure(
    times: np.ndarray, capacities: np.ndarray, clock: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Work out each task's weight, and the most weight that each station holds.

    No task may exceed the largest capacity. This is the simplex method with column generation, with a row
    for each different time. The first basis has a load of one task for each row. The heaviest load at the
    present prices then enters the basis, until no load weighs more than 1. Of all the prices met on the
    way, those by which the line is fullest are returned.
    """
    _, row_of_task, counts = np.unique(times, return_inverse=True, return_counts=True)
    rows = len(counts)
    basis_inverse = np.eye(rows)
    amounts = counts.astype(float)  # How many times each load of the basis is used.
    prices = np.ones(rows)
    table = np.zeros((len(times) + 1, capacities.max() + 1))
    chosen = np.zeros(len(times), np.bool_)
    best_fullness = 0.0
    best_weights = np.zeros(len(times))
    best_holds = np.zeros(len(capacities))
    for _ in range(_PIVOTS_PER_TIME * rows):
        weights = np.maximum(prices, 0.0)[row_of_task]
        _knapsack(times, weights, table, chosen)
        holds = table[-1, capacities]
        fullness = weights.sum() / (holds.sum() + _TOLERANCE)
        if fullness > best_fullness:
            best_fullness = fullness
            best_weights = weights
            best_holds = holds
        clock[clocks.WORK] += (table.size + basis_inverse.size) // _CELLS_PER_WORK

        column = basis_inverse[:, row_of_task[chosen]].sum(axis=1)
        excess_weight = column.sum() - 1
        if excess_weight < _TOLERANCE or clocks.is_over(clock):
            break

        ratios = np.where(column > _TOLERANCE, amounts / np.maximum(column, _TOLERANCE), np.inf)
        leaving = ratios.argmin()
        pivot_row = basis_inverse[leaving] / column[leaving]
        entering_amount = amounts[leaving] / column[leaving]
        changed = np.flatnonzero(column)
        basis_inverse[changed] -= np.outer(column[changed], pivot_row)
        basis_inverse[leaving] = pivot_row
        amounts = np.maximum(amounts - entering_amount * column, 0.0)
        amounts[leaving] = entering_amount
        prices = prices - excess_weight * pivot_row
    return best_weights, best_holds


def load_knapsack() -> None:
    """Compile or load the knapsack's kernel, by running it on one task."""
    _knapsack(np.ones(1, np.int64), np.ones(1), np.zeros((2, 2)), np.zeros(1, np.bool_))
