"""Makes the cases of a study wait at a `Gate`. Python loads this file in each process that a test starts."""

import itertools
import os
import sys
import time
from importlib.machinery import PathFinder
from pathlib import Path


def wait_at_gate(cases_begun):
    """The gate is a folder. A file `pass-N` there lets each process begin its case N, counted from 0."""
    gate = Path(os.environ["BOWLINE_TEST_GATE"])
    sign = gate / f"waiting-{os.getpid()}"
    while (gate / "closed").exists() and not (gate / f"pass-{cases_begun}").exists():
        sign.touch()
        time.sleep(0.02)
    sign.unlink(missing_ok=True)


def gated(run_experiments):
    numbers = itertools.count()

    def run(*arguments):
        wait_at_gate(next(numbers))
        return run_experiments(*arguments)

    return run


class GateFinder:
    """Adds the gate when the experiments are imported, so that other processes load nothing for it."""

    def find_spec(self, name, path, target=None):
        if name != "engine.study.experiment":
            return None
        spec = PathFinder.find_spec(name, path)
        load = spec.loader.exec_module

        def load_with_gate(module):
            load(module)
            module.run_experiments = gated(module.run_experiments)

        spec.loader.exec_module = load_with_gate
        return spec


sys.meta_path.insert(0, GateFinder())
