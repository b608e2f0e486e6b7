"""A solve needs no kernel but those that its loaders compile."""

import json
import subprocess
import sys

SCRIPT = """
import json, sys
from numba.extending import is_jitted
import engine
from engine.balancing import loading
from engine.instances.generator import generate

def compiled():
    modules = [module for name, module in sys.modules.items() if name.startswith("engine.balancing")]
    kernels = {value for module in modules for value in vars(module).values() if is_jitted(value)}
    return sorted(f"{kernel.__module__}.{kernel.__name__}" for kernel in kernels for _ in kernel.signatures)

loading.load_kernels(False)
loaded = compiled()
line = generate(1, 1, tasks=20, structure="CH", order_strength=0.6, time_distribution="peak at the bottom")
engine.balance(line.instance, stations=4, beta=0.97)
engine.balance(line.instance)
print(json.dumps([loaded, compiled()]))
"""


def test_identical_workers_need_neither_the_worker_search_nor_a_second_compilation():
    loaded, used = json.loads(
        subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, check=True).stdout
    )
    assert "engine.balancing.by_station.beam.search" in loaded
    assert used == loaded and len(set(used)) == len(used)
    assert not any("by_worker" in name or "packing" in name for name in used)
