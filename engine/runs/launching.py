"""Runs that the dashboard starts, each in a process of its own."""

import contextlib
import pickle
import secrets
import subprocess
import tempfile
import threading
from dataclasses import dataclass

from engine import processes
from engine.errors import BowlineError
from engine.store import runs
from engine.store.database import Database
from engine.study.selection import Selection
from engine.study.settings import Settings

REFUSED = 2
"""The exit code of a process that has said why it stopped, after `REASON`."""
REASON = "Bowline stopped: "
_LONGEST_REASON = 1000
_LOG_SHOWN = 300
"""These two count characters."""


@dataclass(frozen=True)
class Study:
    """An order to run a study. One that is run `aside` does not become the default run."""

    selection: Selection
    settings: Settings
    aside: bool = False


@dataclass(frozen=True)
class Resumption:
    """An order to carry on with a run, and to try its failed cases again."""

    run_id: int


@dataclass(frozen=True)
class OtherTies:
    """An order to study a run's own lines under the other tie rule, aside."""

    run_id: int


Order = Study | Resumption | OtherTies


class Launch:
    """The process that carries out an order. It outlives a browser reload, but not the dashboard."""

    def __init__(self, database: Database, order: Order) -> None:
        self.order = order
        self.token = secrets.token_hex(4)
        """Names this launch in a URL."""
        self.run_id: int | None = None
        """None until the process reports that its run has begun."""
        self._database = database
        self._killed = False
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (open for as long as the launch is kept)
        with tempfile.TemporaryFile() as order_file:
            pickle.dump((database.path, order), order_file)
            order_file.seek(0)
            self._process = processes.start_module(
                "engine.runs.launched", stdin=order_file, stdout=subprocess.PIPE, stderr=self._log
            )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        """Wait for the process to print its run's id."""
        assert self._process.stdout
        with self._process.stdout as reports:
            for line in reports:
                if line.strip().isdigit():
                    self.run_id = int(line)

    @property
    def is_running(self) -> bool:
        """Whether the process is still at work, even if its run has not begun yet."""
        return self._process.poll() is None

    @property
    def is_aside(self) -> bool:
        """Whether its run accompanies the one in view, and should not take its place."""
        if isinstance(self.order, Study):
            return self.order.aside
        return isinstance(self.order, OtherTies)

    def finishes(self) -> bool:
        """Wait for the process to end, and say whether its run is finished.

        A run that was told to stop does not count, even if the request came too late to stop it.
        """
        if self._process.wait() != 0:
            return False
        self._listener.join()
        with contextlib.suppress(BowlineError):
            run = runs.find(self._database, self.run_id)
            return run.state == "finished" and not run.cancel_requested
        return False

    def cancel(self) -> None:
        """Stop the launch. A run that has begun is only asked to stop, so that it saves its results."""
        if self.run_id is not None:
            runs.request_cancel(self._database, self.run_id)
            return
        self._killed = True
        self._process.kill()
        self._process.wait()

    def error(self) -> str | None:
        """Why the process has failed. None if it has not, was cancelled, or its run's state says enough."""
        code = self._process.poll()
        if not code or self._killed:
            return None
        self._log.seek(0)
        printed = self._log.read().decode(errors="replace")
        if code == REFUSED:
            return printed.rpartition(REASON)[2].strip()[:_LONGEST_REASON]
        if self.run_id is None:
            last_words = printed[-_LOG_SHOWN:]
            return f"Its process ended with the code {code} before the run began. {last_words}".strip()
        return None
