"""Solves one LP file in a process of its own: `process.py SOLVER FILE SECONDS` writes FILE.json.

Neither library returns to Python during a solve, so only a separate process can be stopped by Ctrl-C.
On Windows neither can open a path with letters outside ASCII, so FILE is a bare name in the working folder.
"""

import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any

_UNREAD = "The model could not be read."


def glpk(path: str, seconds: float) -> dict[str, Any]:
    """The bindings cannot read the search tree's bound, so until it ends the relaxation's stands in."""
    import swiglpk as g

    started = time.perf_counter()
    problem = g.glp_create_prob()
    if g.glp_read_lp(problem, None, path) != 0:
        sys.exit(_UNREAD)
    g.glp_scale_prob(problem, g.GLP_SF_AUTO)
    simplex, search = g.glp_smcp(), g.glp_iocp()
    g.glp_init_smcp(simplex)
    g.glp_init_iocp(search)
    simplex.tm_lim = int(seconds * 1000)
    g.glp_simplex(problem, simplex)
    if g.glp_get_status(problem) != g.GLP_OPT:
        infeasible = g.glp_get_status(problem) == g.GLP_NOFEAS
        return {"optimal": False, "infeasible": infeasible, "bound": 0.0, "chosen": []}
    bound = g.glp_get_obj_val(problem)
    search.tm_lim = max(1, int((seconds - time.perf_counter() + started) * 1000))
    search.tol_int = 1e-8
    g.glp_intopt(problem, search)
    status = g.glp_mip_status(problem)
    bound = g.glp_mip_obj_val(problem) if status == g.GLP_OPT else bound
    columns = range(1, g.glp_get_num_cols(problem) + 1 if status in (g.GLP_OPT, g.GLP_FEAS) else 0)
    chosen = [g.glp_get_col_name(problem, c) for c in columns if g.glp_mip_col_val(problem, c) > 0.5]
    return {
        "optimal": status == g.GLP_OPT,
        "infeasible": status == g.GLP_NOFEAS,
        "bound": bound,
        "chosen": chosen,
    }


def highs(path: str, seconds: float) -> dict[str, Any]:
    import highspy

    solver = highspy.Highs()
    if solver.readModel(path) == highspy.HighsStatus.kError or solver.getNumRow() == 0:
        sys.exit(_UNREAD)
    solver.setOptionValue("time_limit", seconds)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("mip_feasibility_tolerance", 1e-8)
    solver.setOptionValue("threads", 1)
    solver.run()
    solution, ends = solver.getSolution(), highspy.HighsModelStatus
    values = zip(solver.getLp().col_names_, solution.col_value, strict=True) if solution.value_valid else ()
    return {
        "optimal": solver.getModelStatus() == ends.kOptimal,
        "infeasible": solver.getModelStatus() == ends.kInfeasible,
        "bound": max(0.0, solver.getInfo().mip_dual_bound),
        "chosen": [name for name, value in values if value > 0.5],
    }


def _supervise() -> int:
    """Solve in a child, and kill it when standard input closes: the caller has given up, or has died."""
    solver = subprocess.Popen([sys.executable, "-P", *sys.argv, "solve"], stdin=subprocess.DEVNULL)

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        solver.kill()

    threading.Thread(target=watch, daemon=True).start()
    return solver.wait()


if __name__ == "__main__":
    if sys.argv[-1] != "solve":
        sys.exit(_supervise())
    answer = {"glpk": glpk, "highs": highs}[sys.argv[1]](sys.argv[2], float(sys.argv[3]))
    Path(sys.argv[2] + ".json").write_text(json.dumps(answer), encoding="utf-8")
