"""The latest release, from this repository's history, as a peer. It runs on today's libraries."""

import functools
import inspect
import io
import json
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from benchmarks.common import Measurement
from engine.resources import ROOT

COMMIT = "e455e07"
NO_SLOWER = 1 / 1.1
"""The least speed, as a multiple of the release's, of work that has no higher target."""


@functools.cache
def _unpacked() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory()
    archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder.name, filter="data")
    return folder


def folder() -> Path:
    """The release's files. A Python that is started there imports the release."""
    return Path(_unpacked().name)


def call(where: Path, function: Callable[..., Any], *arguments: object) -> Any:
    """Run a function in a new process, in `folder()` or in ROOT. Only its source goes along, so it must
    import what it uses. Its arguments and its result are JSON values."""
    program = (
        f"from __future__ import annotations\nimport json, sys\n{inspect.getsource(function)}\n"
        f"print(json.dumps({function.__name__}(*json.load(sys.stdin))))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=where,
        input=json.dumps(arguments),
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(done.stderr)
    return json.loads(done.stdout)


def in_turns(turns: int, function: Callable[..., Any], *arguments: object) -> tuple[list[Any], list[Any]]:
    """Today's results and the release's. They alternate, so that both meet the same state of the machine."""
    ours = []
    theirs = []
    for _ in range(turns):
        ours.append(call(ROOT, function, *arguments))
        theirs.append(call(folder(), function, *arguments))
    return ours, theirs


def compared(
    work: str, ours: Sequence[float], theirs: Sequence[float], target: float = NO_SLOWER
) -> Measurement:
    """The median turn's speed as a multiple of the release's, from the seconds that each took in
    each turn."""
    ratio, new, old = statistics.median_low(
        (old / new, new, old) for new, old in zip(ours, theirs, strict=True)
    )
    return Measurement(
        f"{work}; median of {len(ours)} turns",
        f"{ratio:.2f} times as fast as the release ({new:.3g} s against {old:.3g} s)",
        f"{target:.3g} times",
        ratio >= target,
    )
