"""The first design after installing, with no kernel compiled, against the release."""

import itertools
import os
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from benchmarks import release
from benchmarks.common import Data, Measurement, command
from engine import resources

_CHAIR = resources.DATA / "examples" / "office-chair.csv"
_TURNS = 3
_TARGET = 1.5


def _design(path: str) -> None:
    import engine

    engine.design(engine.read(path))


def with_nothing_compiled(data: Data) -> Iterator[Measurement]:
    """Whole processes that design the office chair, each with an empty folder for its kernels."""
    places = (data.folder / f"first-design-{n}" for n in itertools.count())

    def by_command(where: Path) -> None:
        command("design", _CHAIR, "--store", f"{next(places)}.duckdb", where=where)

    def from_python(where: Path) -> None:
        release.call(where, _design, str(_CHAIR))

    for work, design in (("`bowline design`", by_command), ("`engine.design`", from_python)):
        seconds: dict[Path, list[float]] = {resources.ROOT: [], release.folder(): []}
        for _, where in itertools.product(range(_TURNS), seconds):
            with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(next(places)), PYTHONDONTWRITEBYTECODE=""):
                started = time.perf_counter()
                design(where)
                seconds[where].append(time.perf_counter() - started)
        ours, theirs = seconds.values()
        yield release.compared(f"{work} on the office chair, with nothing compiled", ours, theirs, _TARGET)
