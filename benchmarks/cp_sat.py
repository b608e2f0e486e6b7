"""The peer for balancing: OR-Tools' CP-SAT on one core."""

import math
from typing import NamedTuple

from ortools.sat.python import cp_model

from engine.model import CANNOT, Instance, Layout, profile

_SCALE = 100_000


class PeerSolution(NamedTuple):
    """The best line that CP-SAT found, if any, and whether it proved that line optimal."""

    layout: Layout | None
    cycle_time: float
    proved: bool


def _assignment(model: cp_model.CpModel, instance: Instance, stations: int) -> tuple[list, list, list]:
    """Variables by task for its station, by station for its load, and by station and worker.

    Precedence is stated on running sums of the assignment, which is tighter than on station numbers.
    """
    tasks = range(len(instance.tasks))
    places = range(stations)
    x = [[model.new_bool_var("") for _ in places] for _ in tasks]
    by = [[model.new_bool_var("") for _ in places] for _ in tasks]
    for i in tasks:
        model.add_exactly_one(x[i])
        for s in places:
            model.add(by[i][s] == x[i][s] + (by[i][s - 1] if s else 0))
    for i, j in instance.precedence:
        for s in places:
            model.add_implication(by[j][s], by[i][s])
    at = [sum(s * x[i][s] for s in places) for i in tasks]
    if not instance.workers:
        return at, [sum(int(instance.times[i][0]) * x[i][s] for i in tasks) for s in places], []
    y = [[model.new_bool_var("") for _ in places] for _ in places]
    most = int(sum(max(t for t in row if t != CANNOT) for row in instance.times))
    loads = [model.new_int_var(0, most, "") for _ in places]
    does = [[model.new_bool_var("") for _ in places] for _ in tasks]
    for w in places:
        model.add_exactly_one(y[w])
        model.add_exactly_one(y[s][w] for s in places)
        work = sum(int(instance.times[i][w]) * does[i][w] for i in tasks if instance.times[i][w] != CANNOT)
        for s in places:
            model.add(loads[s] == work).only_enforce_if(y[s][w])
            for i in tasks:
                model.add(x[i][s] == does[i][w]).only_enforce_if(y[s][w])
    for i in tasks:
        model.add_exactly_one(does[i])
        model.add_bool_and(~does[i][w] for w in places if instance.times[i][w] == CANNOT)
    return at, loads, y


def balance(
    instance: Instance, stations: int, beta: float, seconds: float, known: float | None = None
) -> PeerSolution:
    """The shortest cycle for whole-number times. Given the `known` optimum, any line that reaches it.

    The objective takes only the values at which a station's capacity steps up, so it is exact.
    """
    model = cp_model.CpModel()
    alphas = profile(stations, beta)
    at, loads, y = _assignment(model, instance, stations)
    if known:
        for load, alpha in zip(loads, alphas, strict=True):
            model.add(load <= int(alpha * known + 1e-9))
    else:
        fastest = [min(row) for row in instance.times]
        low = max(max(fastest), sum(fastest) / sum(alphas))
        if instance.workers:
            high = sum(max(t for t in row if t != CANNOT) for row in instance.times) / min(alphas)
        else:
            high = low + max(fastest) / min(alphas)
        cycle = model.new_int_var(int(low * (_SCALE - 1)), int(high * (_SCALE + 1)) + 1, "")
        for alpha in set(alphas):
            cap = model.new_int_var(int(alpha * low), int(alpha * high) + 1, "")
            model.add(round(_SCALE / alpha) * cap <= cycle)
            for load, station_alpha in zip(loads, alphas, strict=True):
                if station_alpha == alpha:
                    model.add(load <= cap)
        model.minimize(cycle)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = seconds
    # Without its linear relaxation the solver is faster on these models.
    solver.parameters.linearization_level = 0
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return PeerSolution(None, math.inf, False)
    workers = [0] * stations
    if instance.workers:
        workers = [next(w for w, there in enumerate(row) if solver.value(there)) for row in y]
    reached = max(solver.value(load) / alpha for load, alpha in zip(loads, alphas, strict=True))
    return PeerSolution(
        Layout.unbuffered([solver.value(s) for s in at], workers), reached, status == cp_model.OPTIMAL
    )
