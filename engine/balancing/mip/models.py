"""Castellucci and Costa's mixed-integer models, with the symbols and equation numbers of their paper.

| Symbol | Meaning |
|---|---|
| i, j in N | Tasks, counted from 0 |
| s in S | Stations, counted from 1 |
| w in W | Workers, counted from 0 |
| (i, j) in P | Task i precedes task j |
| C | The cycle time |
| alpha | Each station's share of it |

`bridge` reads a solution from the names x and y, and from the order of their indices.
"""

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo

from engine.model import CANNOT, Instance


def _common(instance: Instance, stations: int) -> pyo.ConcreteModel:
    """The sets and the objective that both models have."""
    m = pyo.ConcreteModel()
    m.N = pyo.RangeSet(0, len(instance.tasks) - 1)
    m.S = pyo.RangeSet(1, stations)
    m.P = pyo.Set(initialize=instance.precedence, dimen=2)
    m.C = pyo.Var(domain=pyo.NonNegativeReals)
    m.objective = pyo.Objective(expr=m.C)  # (1) and (6)
    return m


def _add_rules(m: pyo.ConcreteModel, instance: Instance, at: Callable[[int, int], Any]) -> None:
    """Add the rules on which tasks share a station. They are not in the paper.

    `at(i, s)` is 1 if task i is done at station s, and has[k, s] is 1 if a machine of kind k is there.
    """
    rules = instance.rules
    kind_numbers: dict[str, int] = {}
    kind_of_task: dict[int, int] = {}
    if rules.max_machines:
        for i, task in enumerate(instance.task_records):
            if task.machine:
                kind_of_task[i] = kind_numbers.setdefault(task.machine, len(kind_numbers))
    kinds = range(len(kind_numbers))

    m.rules = pyo.ConstraintList()
    m.has = pyo.Var(kinds, m.S, domain=pyo.Binary)
    for s in m.S:
        for i, j in rules.together:
            m.rules.add(at(i, s) == at(j, s))
        for i, j in rules.apart:
            m.rules.add(at(i, s) + at(j, s) <= 1)
        for i, k in kind_of_task.items():
            m.rules.add(at(i, s) <= m.has[k, s])
        if rules.max_machines and kinds:
            m.rules.add(sum(m.has[k, s] for k in kinds) <= rules.max_machines)


def salbp(instance: Instance, alpha: Sequence[float], unit: float) -> pyo.ConcreteModel:
    """The model for identical workers: the simple assembly line balancing problem.

    x[i, s] is 1 if task i is done at station s. t[i] is the task's time, counted in `unit`.
    """
    m = _common(instance, len(alpha))
    t = [task.time() / unit for task in instance.task_records]

    def x_bounds(m: pyo.ConcreteModel, i: int, s: int) -> tuple[int, int]:
        is_possible = instance.task_records[i].is_allowed_at(s - 1, range(len(alpha)))
        return (0, 1) if is_possible else (0, 0)

    m.x = pyo.Var(m.N, m.S, domain=pyo.Binary, bounds=x_bounds)

    @m.Constraint(m.N)
    def done_once(m: pyo.ConcreteModel, i: int) -> object:  # (2)
        return sum(m.x[i, s] for s in m.S) == 1

    @m.Constraint(m.P)
    def in_order(m: pyo.ConcreteModel, i: int, j: int) -> object:  # (4)
        return sum(s * m.x[i, s] for s in m.S) <= sum(s * m.x[j, s] for s in m.S)

    @m.Constraint(m.S)
    def bowl(m: pyo.ConcreteModel, s: int) -> object:  # (15), in place of (3)
        return sum(t[i] * m.x[i, s] for i in m.N) <= alpha[s - 1] * m.C

    _add_rules(m, instance, lambda i, s: m.x[i, s])
    return m


def alwabp(instance: Instance, alpha: Sequence[float], unit: float) -> pyo.ConcreteModel:
    """The model for mixed workers: the assembly line worker assignment and balancing problem.

    x[s, w, i] is 1 if worker w does task i at station s, and y[s, w] is 1 if w stands at s. p[w, i] is the
    worker's time for the task, counted in `unit`. It is left out if they cannot do the task.
    """
    m = _common(instance, len(alpha))
    m.W = pyo.RangeSet(0, len(instance.workers) - 1)
    p = {}
    for w in m.W:
        for i, task in enumerate(instance.task_records):
            if task.time(w) != CANNOT:
                p[w, i] = task.time(w) / unit

    def x_bounds(m: pyo.ConcreteModel, s: int, w: int, i: int) -> tuple[int, int]:
        is_possible = (w, i) in p and instance.task_records[i].is_allowed_at(s - 1, range(len(alpha)))
        return (0, 1) if is_possible else (0, 0)

    m.y = pyo.Var(m.S, m.W, domain=pyo.Binary)
    m.x = pyo.Var(m.S, m.W, m.N, domain=pyo.Binary, bounds=x_bounds)

    @m.Constraint(m.N)
    def done_once(m: pyo.ConcreteModel, i: int) -> object:  # (7)
        return sum(m.x[s, w, i] for s in m.S for w in m.W) == 1

    @m.Constraint(m.W)
    def one_station(m: pyo.ConcreteModel, w: int) -> object:  # (8)
        return sum(m.y[s, w] for s in m.S) == 1

    @m.Constraint(m.S)
    def one_worker(m: pyo.ConcreteModel, s: int) -> object:  # (9)
        return sum(m.y[s, w] for w in m.W) == 1

    @m.Constraint(m.P)
    def in_order(m: pyo.ConcreteModel, i: int, j: int) -> object:  # (10)
        station_of_i = sum(s * m.x[s, w, i] for s in m.S for w in m.W)
        station_of_j = sum(s * m.x[s, w, j] for s in m.S for w in m.W)
        return station_of_i <= station_of_j

    @m.Constraint(m.S, m.W, m.N)
    def present(m: pyo.ConcreteModel, s: int, w: int, i: int) -> object:  # (12)
        return m.x[s, w, i] <= m.y[s, w]

    @m.Constraint(m.S)
    def bowl(m: pyo.ConcreteModel, s: int) -> object:  # (16), in place of (11)
        return sum(p[w, i] * m.x[s, w, i] for w, i in p) <= alpha[s - 1] * m.C

    _add_rules(m, instance, lambda i, s: sum(m.x[s, w, i] for w in m.W))
    return m
