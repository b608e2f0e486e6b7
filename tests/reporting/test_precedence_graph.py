import itertools
import random

import numpy as np
import pytest
from helpers import EXAMPLES
from oracles import random_instance

import engine
from engine.reporting.precedence_layout import HALF_HEIGHT, HALF_WIDTH, drawing

INSTANCES = [
    engine.read(EXAMPLES / "office-chair.csv"),
    *(random_instance(random.Random(n), 18) for n in range(8)),
]


@pytest.mark.parametrize("instance", INSTANCES)
def test_edges_join_the_right_tasks_and_go_round_all_others(instance):
    centres, edges = drawing(instance)
    boxes = np.array(centres)
    size = np.array([HALF_WIDTH, HALF_HEIGHT])
    points = np.concatenate([np.linspace(a, b, 12) for edge in edges for a, b in itertools.pairwise(edge)])
    assert not (abs(points[:, None] - boxes) < size - 1e-6).all(axis=2).any()
    assert (abs(boxes[:, None] - boxes) < 2 * size).all(axis=2).sum() == len(boxes)

    def at(x, y):
        return round(x, 6), round(y, 6)

    def reached(point):
        onward = [at(*edge[-1]) for edge in edges if at(*edge[0]) == point]
        return set().union(*map(reached, onward)) if onward else {point}

    entries = {at(x - HALF_WIDTH, y): task for task, (x, y) in enumerate(centres)}
    drawn = {
        (task, entries[end])
        for task, (x, y) in enumerate(centres)
        for end in reached(at(x + HALF_WIDTH, y)) - {at(x + HALF_WIDTH, y)}
    }
    assert drawn == set(instance.precedence)
