"""Random streams that depend on a seed and a scenario, and on nothing else."""

import hashlib

import numpy as np


def stream(*scenario: object) -> np.random.Generator:
    """NumPy's SFC64 generator, seeded from a description such as (seed, instance, "confirm")."""
    digest = hashlib.sha256("\x1f".join(map(str, scenario)).encode()).digest()
    return np.random.Generator(np.random.SFC64(np.frombuffer(digest, "<u4").astype(np.uint32)))
