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
from typing import NamedTuple

_UNREAD = "The model could not be read."
_SOLVE_HERE = "solve"
"""A last argument, by which the supervising process tells its child to do the solving."""


class SolverReport(NamedTuple):
    """What GLPK or HiGHS says about a model. FILE.json holds these fields."""

    optimal: bool
    infeasible: bool
    lower_bound: float
    chosen: list[str]
    """The names of the variables above one half in the best solution. Empty if there is no solution."""


def solve_with_glpk(path: str, seconds: float) -> SolverReport:
    """Solve an LP file with GLPK.

    Its bindings cannot read the bound of the search tree. So unless the search finishes, the lower bound is
    that of the linear relaxation.
    """
    import swiglpk as glpk

    started = time.perf_counter()
    problem = glpk.glp_create_prob()
    if glpk.glp_read_lp(problem, None, path) != 0:
        sys.exit(_UNREAD)
    glpk.glp_scale_prob(problem, glpk.GLP_SF_AUTO)

    simplex_options = glpk.glp_smcp()
    glpk.glp_init_smcp(simplex_options)
    simplex_options.tm_lim = int(seconds * 1000)
    glpk.glp_simplex(problem, simplex_options)
    status = glpk.glp_get_status(problem)
    if status != glpk.GLP_OPT:
        return SolverReport(optimal=False, infeasible=status == glpk.GLP_NOFEAS, lower_bound=0.0, chosen=[])
    lower_bound = glpk.glp_get_obj_val(problem)

    search_options = glpk.glp_iocp()
    glpk.glp_init_iocp(search_options)
    seconds_left = seconds - (time.perf_counter() - started)
    search_options.tm_lim = max(1, int(seconds_left * 1000))
    search_options.tol_int = 1e-8
    glpk.glp_intopt(problem, search_options)
    status = glpk.glp_mip_status(problem)
    if status == glpk.GLP_OPT:
        lower_bound = glpk.glp_mip_obj_val(problem)

    chosen = []
    if status in (glpk.GLP_OPT, glpk.GLP_FEAS):
        for column in range(1, glpk.glp_get_num_cols(problem) + 1):
            if glpk.glp_mip_col_val(problem, column) > 0.5:
                chosen.append(glpk.glp_get_col_name(problem, column))
    return SolverReport(
        optimal=status == glpk.GLP_OPT,
        infeasible=status == glpk.GLP_NOFEAS,
        lower_bound=lower_bound,
        chosen=chosen,
    )


def solve_with_highs(path: str, seconds: float) -> SolverReport:
    """Solve an LP file with HiGHS, on one core and to a gap of zero."""
    import highspy

    solver = highspy.Highs()
    if solver.readModel(path) == highspy.HighsStatus.kError or solver.getNumRow() == 0:
        sys.exit(_UNREAD)
    solver.setOptionValue("time_limit", seconds)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("mip_feasibility_tolerance", 1e-8)
    solver.setOptionValue("threads", 1)
    solver.run()

    solution = solver.getSolution()
    chosen = []
    if solution.value_valid:
        values = zip(solver.getLp().col_names_, solution.col_value, strict=True)
        chosen = [name for name, value in values if value > 0.5]
    status = solver.getModelStatus()
    return SolverReport(
        optimal=status == highspy.HighsModelStatus.kOptimal,
        infeasible=status == highspy.HighsModelStatus.kInfeasible,
        lower_bound=max(0.0, solver.getInfo().mip_dual_bound),
        chosen=chosen,
    )


def _supervise() -> int:
    """Solve in a child, and kill it when standard input closes: the caller has given up, or has died."""
    child = subprocess.Popen([sys.executable, "-P", *sys.argv, _SOLVE_HERE], stdin=subprocess.DEVNULL)

    def kill_when_input_closes() -> None:
        os.read(sys.stdin.fileno(), 1)
        child.kill()

    threading.Thread(target=kill_when_input_closes, daemon=True).start()
    return child.wait()


def _solve(solver: str, path: str, seconds: float) -> None:
    solvers = {"glpk": solve_with_glpk, "highs": solve_with_highs}
    report = solvers[solver](path, seconds)
    Path(f"{path}.json").write_text(json.dumps(report._asdict()), encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[-1] != _SOLVE_HERE:
        sys.exit(_supervise())
    _solve(solver=sys.argv[1], path=sys.argv[2], seconds=float(sys.argv[3]))
