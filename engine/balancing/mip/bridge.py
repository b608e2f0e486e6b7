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
from typing import Any, NamedTuple

from engine import limits, processes
from engine.balancing.mip import models
from engine.balancing.mip import process as solving
from engine.errors import BowlineError
from engine.model import Instance, Layout

_MODEL = "model.lp"
_GRACE_SECONDS = 3.0
# Both solvers accept errors of 1e-7 in the objective, in each row and in each reduced cost, and these add up.
_TOLERANCE = 1e-6


class MipResult(NamedTuple):
    layout: Layout | None
    finished: bool
    """The layout is optimal within the solver's tolerance or, where there is none, none exists."""
    bound: float
    """On the cycle time, with that tolerance taken off."""


def solve(
    instance: Instance, alphas: Sequence[float], solver: str, seconds: float, at_most: float | None = None
) -> MipResult:
    """Minimise the cycle time, optionally among the lines that keep it about `at_most` some value."""
    variables = len(instance.tasks) * len(alphas) * max(1, len(instance.workers))
    if variables > limits.MIP_VARIABLES:
        raise BowlineError(
            f"{instance.name}: the model would have {variables:,} variables, and {solver} is limited to "
            f"{limits.MIP_VARIABLES:,}. Use the solver auto."
        )
    deadline = time.perf_counter() + seconds
    # The solvers' tolerances are absolute, so the longest task is scaled to the same size every time.
    unit = max(min(row) for row in instance.times) / 100
    model = (models.alwabp if instance.workers else models.salbp)(instance, alphas, unit)
    model.C.setub(at_most and at_most * (1 + _TOLERANCE) / unit)
    try:
        with tempfile.TemporaryDirectory(prefix="bowline-", ignore_cleanup_errors=True) as folder:
            model.write(str(Path(folder, _MODEL)), io_options={"symbolic_solver_labels": True})
            answer = _answer(solver, Path(folder), max(0.001, deadline - time.perf_counter()))
    except OSError as error:
        raise BowlineError(f"{instance.name}: {solver} failed: {error}") from None
    if answer is None:
        return MipResult(None, False, 0.0)
    layout = _layout(instance, len(alphas), answer["chosen"])
    if answer["optimal"] and not layout:
        raise BowlineError(f"{instance.name}: {solver} failed: it reported an optimum, but gave no line.")
    bound = answer["bound"] * unit * (1 - _TOLERANCE)
    return MipResult(
        layout, answer["optimal"] or answer["infeasible"], bound if math.isfinite(bound) else 0.0
    )


def _answer(solver: str, folder: Path, seconds: float) -> dict[str, Any] | None:
    """Solve the model in a folder. Returns None if the solver overruns its time limit."""
    command = [sys.executable, "-P", solving.__file__, solver, _MODEL, str(seconds)]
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
        raise ChildProcessError(log.read_text(encoding="utf-8", errors="replace")[-300:].strip())
    return json.loads((folder / f"{_MODEL}.json").read_text(encoding="utf-8"))


def _layout(instance: Instance, stations: int, chosen: list[str]) -> Layout | None:
    if not chosen:
        return None
    at, workers = [-1] * len(instance.tasks), [0] * stations
    for name in chosen:
        index = [int(number) for number in re.findall(r"\d+", name)]
        if name.startswith("y"):
            workers[index[0] - 1] = index[1]
        elif name.startswith("x"):
            task, station = (index[2], index[0]) if instance.workers else index
            at[task] = station - 1
    return Layout.unbuffered(at, workers)
