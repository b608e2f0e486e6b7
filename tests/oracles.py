"""Slow, obvious answers that share no code with the product."""

import heapq
import itertools
import math
from collections import deque
from dataclasses import replace

import numpy as np

from engine.model import Instance, Rules, Task, Worker
from engine.model.records import FIRST, LAST


def with_columns(instance, **columns):
    """The instance with new values for some fields of its tasks, given as a sequence for each field."""
    tasks = [
        replace(task, **{field: values[n] for field, values in columns.items()})
        for n, task in enumerate(instance.task_records)
    ]
    return replace(instance, task_records=tuple(tasks))


def column(instance, field):
    return tuple(getattr(task, field) for task in instance.task_records)


def random_instance(rng, tasks, workers=0, stations=0, decimals=False):
    """With `stations`, some tasks are tied to some of them."""

    def time():
        if workers and rng.random() < 0.15:
            return math.inf
        return (
            round(rng.uniform(0.1, 9), 3) if decimals else float(rng.choice([0, 1, 2, 3, 4, 5, 7, 9, 12, 20]))
        )

    times = [[time() for _ in range(workers or 1)] for _ in range(tasks)]
    times = [row if min(row) < math.inf else [3.0, *row[1:]] for row in times]
    times[0] = [max(t, 1.0) for t in times[0]]
    order, density = rng.sample(range(tasks), tasks), rng.choice([0.1, 0.3, 0.6])
    arcs = [(a, b) for a, b in itertools.combinations(order, 2) if rng.random() < density]
    records = []
    for n, row in enumerate(times):
        allowed = ()
        if stations and rng.random() < 0.3:
            allowed = tuple(sorted(rng.sample(range(stations), rng.randint(1, stations))))
        records.append(Task(f"t{n}", tuple(row), allowed=allowed))
    return Instance("random", tuple(records), tuple(arcs), tuple(Worker(f"w{n}") for n in range(workers)))


def with_rules(rng, instance):
    size = len(instance.tasks)
    together, apart = (
        tuple(tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(0, most))) for most in (1, 3)
    )
    machines = ("p", *(rng.choice(["", "p", "q", "r", "s"]) for _ in range(size - 1)))
    rules = Rules(together, apart, max_machines=rng.choice([None, 1, 2]))
    return replace(with_columns(instance, machine=machines), rules=rules)


def alphas(stations, beta):
    return np.array([beta ** min(s - 1, stations - s) for s in range(1, stations + 1)])


def every_line(instance, stations):
    """For each order of workers: all valid assignments, one a row, and their loads."""
    size, times = len(instance.tasks), np.array(instance.times)
    at = np.indices((stations,) * size).reshape(size, -1).T
    for before, after in instance.precedence:
        at = at[at[:, before] <= at[:, after]]
    for task, listed in enumerate(column(instance, "allowed")):
        positions = [{FIRST: 0, LAST: stations - 1}.get(station, station) for station in listed]
        at = at[np.isin(at[:, task], positions)] if listed else at
    for a, b in instance.rules.together:
        at = at[at[:, a] == at[:, b]]
    for a, b in instance.rules.apart:
        at = at[at[:, a] != at[:, b]]
    for s in range(stations if instance.rules.max_machines else 0):
        needs = [
            np.array(column(instance, "machine")) == kind for kind in set(column(instance, "machine")) - {""}
        ]
        at = at[sum((at[:, tasks] == s).any(axis=1) for tasks in needs) <= instance.rules.max_machines]
    for workers in itertools.permutations(range(stations)) if instance.workers else [(0,) * stations]:
        loads = np.stack(
            [np.where(at == s, times[:, workers[s]], 0).sum(axis=1) for s in range(stations)], axis=1
        )
        valid = np.isfinite(loads).all(axis=1)
        yield workers, at[valid], loads[valid]


def best_balance(instance, stations, beta):
    """The least cycle time and, among its lines, the least sum(load**2 / alpha). None if no line exists."""
    loads = np.concatenate([loads for _, _, loads in every_line(instance, stations)])
    if not len(loads):
        return None
    cycles = (loads / alphas(stations, beta)).max(axis=1)
    tied = loads[cycles <= cycles.min() * (1 + 1e-12)]
    return cycles.min(), (tied**2 / alphas(stations, beta)).sum(axis=1).min()


def event_loop(times, buffers):
    """The paper's state machine, with buffers. Returns departures, and the times spent blocked."""
    items, stations = times.shape
    state, item, held = ["free"] * stations, [-1] * stations, [0] * stations
    left, finished, events, now = np.zeros(times.shape), np.zeros(times.shape), [], 0.0

    def begin(s):
        item[s] += 1
        state[s] = "busy"
        heapq.heappush(events, (now + times[item[s], s], s))

    begin(0)
    while events:
        now, s = heapq.heappop(events)
        state[s], finished[item[s], s] = "waiting", now
        changed = True
        while changed:
            changed = False
            for s in reversed(range(stations)):
                last = s == stations - 1
                if state[s] == "waiting" and (
                    last or held[s] < buffers[s] or (state[s + 1] == "free" and not held[s])
                ):
                    left[item[s], s], state[s], changed = now, "free", True
                    held[s] += 1
                if state[s] == "free" and item[s] + 1 < items and (s == 0 or held[s - 1]):
                    held[s - 1] -= s > 0
                    begin(s)
                    changed = True
    return left, left - finished


def workplace_loop(time_of, launches, operators, buffers, items):
    """Items as objects that overtake. The nth to start at station s, of variant v, takes time_of(v, n, s).

    At the start all but one of a station's workplaces hold a finished item of variant 0. Returns each
    station's first departures, and the time-average number of items in the line up to the last of them.
    """
    length, now, order = len(operators), 0.0, itertools.count()
    finished = [deque([0] * (count - 1)) for count in operators]
    working, queue, left, events = [0] * length, [deque() for _ in operators], [[] for _ in operators], []
    started, inside, area = [0] * length, sum(operators) - length, 0.0

    def is_free(s):
        return working[s] + len(finished[s]) < operators[s]

    def begin(s, variant):
        heapq.heappush(events, (now + time_of(variant, started[s], s), next(order), s, variant))
        working[s], started[s] = working[s] + 1, started[s] + 1

    while len(left[-1]) < items:
        for s in reversed(range(length)):
            last = s == length - 1
            if finished[s] and (
                last or len(queue[s + 1]) < buffers[s] or (is_free(s + 1) and not queue[s + 1])
            ):
                variant = finished[s].popleft()
                left[s].append(now)
                inside -= last
                if not last:
                    queue[s + 1].append(variant)
                break
            if is_free(s) and (s == 0 or queue[s]):
                inside += s == 0
                begin(s, queue[s].popleft() if s else launches[started[0]])
                break
        else:
            then, _, s, variant = heapq.heappop(events)
            area, now = area + inside * (then - now), then
            working[s] -= 1
            finished[s].append(variant)
    return np.array([times[: min(map(len, left))] for times in left]).T[:items], area / now


def exponential_line(means, buffers):
    """The steady-state throughput of a line of exponential stations, from its Markov chain.

    A state counts, for each gap, the items that the station before it has finished and the one after it
    has not. That is at most the places, one in work, and one held by a blocked station.
    """
    last = len(means) - 1

    def works(state, s):
        blocked = False
        for gap in range(last - 1, s - 1, -1):
            blocked = state[gap] + blocked > buffers[gap] + 1
        return not blocked and (s == 0 or state[s - 1] > 0)

    states, moves = [(0,) * last], []
    number = {states[0]: 0}
    for state in states:
        for s in [s for s in range(last + 1) if works(state, s)]:
            after = tuple(held + (gap == s) - (gap == s - 1) for gap, held in enumerate(state))
            if after not in number:
                number[after] = len(states)
                states.append(after)
            moves.append((number[state], number[after], 1 / means[s]))
    flows = np.zeros((len(states), len(states)))
    for source, target, rate in moves:
        flows[target, source] += rate
        flows[source, source] -= rate
    flows[0] = 1
    chances = np.linalg.solve(flows, np.eye(len(states))[0])
    return chances @ [works(state, last) for state in states] / means[last]
