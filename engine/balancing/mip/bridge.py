"""The bridge from the Pyomo models to GLPK and HiGHS, through an LP file."""

import contextlib
import json
import math
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from engine import limits, processes
from engine.balancing.mip import models
from engine.balancing.mip import process as solver_script
from engine.balancing.mip.process import SolverReport
from engine.errors import BowlineError
from engine.model import Instance, Layout

_MODEL_FILE = "model.lp"
_GRACE_SECONDS = 3.0
"""A solver is stopped when it has overrun its time limit by this much."""
_LEAST_SECONDS = 0.001
_TOLERANCE = 1e-6
"""Both solvers accept errors of 1e-7 in the objective, in each row and in each reduced cost. These add up."""
_LONGEST_TASK = 100
"""The solvers' tolerances are absolute, so times are always scaled to give the longest task this size."""
_LOG_CHARACTERS = 300
"""So much of the end of a failed solver's output goes into the error."""


class MipResult(NamedTuple):
    """The outcome of solving one model."""

    layout: Layout | None
    finished: bool
    """Whether the layout is optimal within the solver's tolerance or, if there is none, that none exists."""
    lower_bound: float
    """On the cycle time, with that tolerance taken off."""


def solve(
    instance: Instance, alphas: Sequence[float], solver: str, seconds: float, at_most: float | None = None
) -> MipResult:
    """Minimise the cycle time on stations with these alphas.

    With `at_most`, only lines within that cycle time count, give or take the solver's tolerance.

    Raises:
        BowlineError: The model is too large, or the solver failed.
    """
    variables = len(instance.tasks) * len(alphas) * max(1, len(instance.workers))
    if variables > limits.MIP_VARIABLES:
        raise BowlineError(
            f"{instance.name}: the model would have {variables:,} variables, and {solver} is limited to "
            f"{limits.MIP_VARIABLES:,}. Use the solver auto."
        )
    deadline = time.perf_counter() + seconds
    unit = max(min(times) for times in instance.times) / _LONGEST_TASK
    build_model = models.alwabp if instance.workers else models.salbp
    model = build_model(instance, alphas, unit)
    if at_most is not None:
        model.C.setub(at_most * (1 + _TOLERANCE) / unit)
    try:
        with tempfile.TemporaryDirectory(prefix="bowline-", ignore_cleanup_errors=True) as folder:
            model.write(str(Path(folder, _MODEL_FILE)), io_options={"symbolic_solver_labels": True})
            report = _run_solver(solver, Path(folder), max(_LEAST_SECONDS, deadline - time.perf_counter()))
    except OSError as error:
        raise BowlineError(f"{instance.name}: {solver} failed: {error}") from None
    if report is None:
        return MipResult(layout=None, finished=False, lower_bound=0.0)

    layout = _layout(instance, len(alphas), report.chosen)
    if report.optimal and layout is None:
        raise BowlineError(f"{instance.name}: {solver} failed: it reported an optimum, but gave no line.")
    lower_bound = report.lower_bound * unit * (1 - _TOLERANCE)
    if not math.isfinite(lower_bound):
        lower_bound = 0.0
    return MipResult(layout, finished=report.optimal or report.infeasible, lower_bound=lower_bound)


def _run_solver(solver: str, folder: Path, seconds: float) -> SolverReport | None:
    """Solve the model in a folder. Returns None if the solver overruns its time limit."""
    command = [sys.executable, "-P", solver_script.__file__, solver, _MODEL_FILE, str(seconds)]
    log = folder / "log"
    with log.open("wb") as output, contextlib.ExitStack() as afterwards:
        with processes.ctrl_c_held_back():
            process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.PIPE, stdout=output, stderr=output
            )
            # `communicate` closes the process's input, which ends the solve, and then waits for it.
            afterwards.callback(process.communicate)
        if not processes.ends_within(process, seconds + _GRACE_SECONDS):
            return None
    if process.returncode:
        logged = log.read_text(encoding="utf-8", errors="replace")
        raise ChildProcessError(logged[-_LOG_CHARACTERS:].strip())
    fields = json.loads((folder / f"{_MODEL_FILE}.json").read_text(encoding="utf-8"))
    return SolverReport(**fields)


def _layout(instance: Instance, stations: int, chosen: list[str]) -> Layout | None:
    """Read a line from the names of the chosen variables, such as x(4_2). `models` gives their indices."""
    if not chosen:
        return None
    station_of = [-1] * len(instance.tasks)
    workers = [0] * stations
    for name in chosen:
        indices = [int(number) for number in re.findall(r"\d+", name)]
        if name.startswith("y"):
            station, worker = indices
            workers[station - 1] = worker
        elif name.startswith("x"):
            if instance.workers:
                station, _, task = indices
            else:
                task, station = indices
            station_of[task] = station - 1
    return Layout.unbuffered(station_of, workers)
