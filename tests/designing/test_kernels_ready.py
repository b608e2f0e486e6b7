"""A design and its questions use no kernel that was not loaded before their time limits began."""

import json
import subprocess
import sys

import pytest
from helpers import ROOT, seeds

SCRIPT = """
import json, sys
import engine
from engine import compiled, side_by_side
from engine.designing import by_hand
from engine.designing.questions import all_questions

used = {"loaded": [], "late": []}
when = "late"
sole_compiler, load = compiled.sole_compiler, side_by_side.load

def noted(cache):
    used[when].append(cache.index_path.name.partition("-")[0])
    return sole_compiler(cache)

def loading(*arguments, **keywords):
    global when
    when = "loaded"
    load(*arguments, **keywords)
    when = "late"

compiled.sole_compiler, side_by_side.load = noted, loading
line = engine.design(engine.read(sys.argv[1]), time_limit=float(sys.argv[3]), **json.loads(sys.argv[2]))
design = line.designer.ask(line.result, [each for each in all_questions() if not each.adds_buffers])
by_hand.redesigned(by_hand.with_pins(design, [0]))
used["before the buffer curve"] = list(used["loaded"])
line.designer.ask_all(design)
print(json.dumps(used))
"""
PLAIN = "task,time,station\na,4,1\nb,3,1\nc,2,2\nd,5,3\n"
EXAMPLES = ROOT / "data" / "examples"
CASES = {
    "plain": (PLAIN, {}),
    "people": (PLAIN, {"operators": 3}),
    "takt": (PLAIN, {"cycle_time": 5.2}),
    "buffers": (PLAIN, {"buffer_budget": 2, "distribution": "gamma"}),
    "stopping workplaces": (PLAIN, {"mtbf": 100, "mttr": 5, "operators": 4, "distribution": "lognormal"}),
    "stopping tasks": ("task,time,mtbf,mttr\na,4,100,5\nb,3,,\nc,2,,\n", {"stations": 2}),
    "parallel today": ("task,time,station,workplaces\na,8,1,2\nb,3,2,1\nc,2,2,1\n", {"stations": 2}),
    "variants": ((EXAMPLES / "coffee-machines.csv").read_text(encoding="utf-8"), {}),
    "mixed workers": ((EXAMPLES / "bicycle-mixed-crew.csv").read_text(encoding="utf-8"), {}),
}


def kernels_used(tmp_path, case, seconds):
    table, arguments = CASES[case]
    path = tmp_path / "line.csv"
    path.write_text(table, encoding="utf-8")
    words = [sys.executable, "-c", SCRIPT, path, json.dumps(arguments), str(seconds)]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("case", seeds(CASES, ["plain", "takt"]))
def test_no_kernel_is_loaded_late_and_a_plain_line_loads_few(tmp_path, case, soak):
    used = kernels_used(tmp_path, case, seconds=10 if soak else 0.5)
    assert "annealing.anneal" in used["loaded"] and "walk._walk" in used["loaded"]
    assert used["late"] == []
    if case == "plain":
        assert "walk._walk" not in used["before the buffer curve"]
        assert "parallel.advance" not in used["loaded"]
