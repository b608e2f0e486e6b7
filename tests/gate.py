"""Holds a study before or during its work, so that a test need not be quick enough to catch it there."""

import contextlib
from pathlib import Path

import psutil
from helpers import wait_for

from engine.runs.cases import cases_of
from engine.store import runs


@contextlib.contextmanager
def kept_from_beginning(database, study):
    """Take the lock of a study's run. A process that is given this study then waits before the run begins.

    It gives the run's fingerprint, so that a test can check that it has held the right run.
    """
    cases = cases_of(database, study.selection, study.settings, 1)
    fingerprint = runs.fingerprint_of(database, study.settings, cases)
    with database.lock(fingerprint):
        yield fingerprint


class Gate:
    """Every case passes it, in each process that is started with `environment`. At first it is open."""

    def __init__(self, folder):
        self._folder = folder
        self.environment = {
            "PYTHONPATH": str(Path(__file__).with_name("gated_site")),
            "BOWLINE_TEST_GATE": str(folder),
        }

    def close(self, after=0):
        """Let each process do `after` cases in all, and make it wait before the next one."""
        for number in range(after):
            (self._folder / f"pass-{number}").touch()
        for ticket in self._folder.glob("pass-*"):
            if int(ticket.name.removeprefix("pass-")) >= after:
                ticket.unlink()
        (self._folder / "closed").touch()

    def open(self):
        """Let all cases pass."""
        (self._folder / "closed").unlink(missing_ok=True)

    def _waiting(self):
        processes = []
        for sign in self._folder.glob("waiting-*"):
            with contextlib.suppress(psutil.NoSuchProcess):
                process = psutil.Process(int(sign.name.removeprefix("waiting-")))
                if process.status() != psutil.STATUS_ZOMBIE:
                    processes.append(process)
        return processes

    def wait_for_workers(self, count):
        """Wait until so many processes stand at the gate, and return them. Each holds an unfinished case."""
        wait_for(lambda: len(self._waiting()) == count, seconds=300)
        return self._waiting()
