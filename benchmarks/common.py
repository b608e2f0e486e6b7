"""The instances, and ways to time things."""

import contextlib
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import joblib
import psutil

from engine.instances.published.catalog import Classes
from engine.instances.published.collecting import Collection, collect_path
from engine.model import Instance
from engine.store import instances
from engine.store.database import Database

Item = TypeVar("Item")
Result = TypeVar("Result")


class Measurement(NamedTuple):
    """One row of docs/performance.md. `met` is None where there is no target."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None


class PublishedLine(NamedTuple):
    """A published instance, with what the published tables say about it."""

    instance: Instance
    classes: Classes

    @property
    def stations(self) -> int:
        """One station for each worker, or else the best known number, or 0 if none is published."""
        return len(self.instance.workers) or self.classes.stations_upper_bound or 0


class Data:
    """The published instances at `path`, and a temporary `folder` for the files that benchmarks write."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._scratch = tempfile.TemporaryDirectory()
        self.folder = Path(self._scratch.name)
        self._stores = 0

    @cached_property
    def _collection(self) -> Collection:
        return collect_path(self.path)

    def lines(self, *sets: str) -> list[PublishedLine]:
        """All the instances of these sets."""
        lines = []
        for entry in self._collection.entries:
            if entry.set_name in sets:
                classes = self._collection.catalog.get((entry.set_name, entry.instance.name), Classes())
                lines.append(PublishedLine(entry.instance, classes))
        return lines

    def paper(self, mixed: bool) -> list[PublishedLine]:
        """The paper's instances of 3 to 7 stations, with `mixed` workers or with identical ones."""
        sets = ["heskia", "roszieg"] if mixed else ["otto-20"]
        return [line for line in self.lines(*sets) if 3 <= line.stations <= 7]

    def new_store(self) -> Path:
        """A store that holds the paper's instances and no run."""
        self._stores += 1
        database = Database(self.folder / f"{self._stores}.duckdb")
        entries = [
            entry for entry in self._collection.entries if entry.set_name in ("otto-20", "heskia", "roszieg")
        ]
        instances.add(database, entries, self._collection.catalog)
        return database.path


def sample(items: Sequence[Item], count: int) -> list[Item]:
    """Up to `count` of the items, chosen at random but the same in every run."""
    return random.Random(0).sample(list(items), min(count, len(items)))


def timed(work: Callable[..., Result], *arguments: Any, **more: Any) -> tuple[Result, float]:
    """The result of a call, and the seconds that it took."""
    started = time.perf_counter()
    result = work(*arguments, **more)
    return result, time.perf_counter() - started


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """The result of `work` for every item. Two items run at a time, each on one core."""
    return joblib.Parallel(2, batch_size=1)(joblib.delayed(work)(item) for item in items)


def agree(ours: float, theirs: float, tolerance: float, what: str) -> None:
    """Stop the benchmarks if Bowline's answer and its peer's differ by more than the tolerance."""
    if abs(ours - theirs) > tolerance:
        raise SystemExit(f"The answers differ on {what}: Bowline has {ours}, and its peer {theirs}.")


class Usage(NamedTuple):
    """The time and memory that a command used, and what it printed."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    """The most that any one of its processes held."""
    output: str


def command(*arguments: object, where: Path | None = None, **environment: str) -> Usage:
    """Run `bowline` and watch all its processes."""
    cpu: dict[int, float] = {}
    peak = 0
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        words = [sys.executable, "-m", "engine", *map(str, arguments)]
        process = psutil.Popen(
            words, stdout=output, stderr=subprocess.DEVNULL, env=os.environ | environment, cwd=where
        )
        family = [process]
        looks = 0
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                looks += 1
                if looks % 20 == 0:  # Listing the children is slow.
                    family = [process, *process.children(recursive=True)]
                for member in family:
                    cpu[member.pid] = sum(member.cpu_times()[:2])
                    peak = max(peak, member.memory_info().rss)
            time.sleep(0.025)
        seconds = time.perf_counter() - started
        if process.returncode:
            raise SystemExit(f"{' '.join(words)} failed.")
        output.seek(0)
        return Usage(seconds, sum(cpu.values()), peak / 2**20, output.read())
