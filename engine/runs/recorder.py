"""Saves outcomes in the background, so that workers never wait for the store."""

import _thread
import threading
import time

from engine.store import outcomes, runs
from engine.store.database import Database
from engine.study.records import Outcome

_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 4.0
_MOST_SAVED_AT_ONCE = 2_000_000


class Recorder:
    """Saves what has finished every second or few, and watches for a request to cancel."""

    def __init__(self, database: Database, run_id: int) -> None:
        self._database, self._run_id = database, run_id
        self._waiting: list[Outcome] = []
        self._closing = threading.Event()
        self._interrupting = threading.Lock()
        self._may_interrupt = threading.current_thread() is threading.main_thread()
        self.cancelled = False
        self.failure: Exception | None = None
        self._thread = threading.Thread(target=self._keep_saving, daemon=True)
        self._thread.start()

    @property
    def wants_stop(self) -> bool:
        return self.cancelled or self.failure is not None

    def add(self, outcome: Outcome) -> None:
        self._waiting.append(outcome)

    def _save(self) -> None:
        """All that was waiting, in transactions of bounded size."""
        left = len(self._waiting)
        while left:
            count = responses = 0
            while count < left and responses < _MOST_SAVED_AT_ONCE:
                responses += sum(len(simulated.responses) for simulated in self._waiting[count].simulations)
                count += 1
            outcomes.save(self._database, self._run_id, self._waiting[:count])
            del self._waiting[:count]
            left -= count

    def _keep_saving(self) -> None:
        pause = _SHORTEST_PAUSE
        try:
            while not self.cancelled and not self._closing.wait(pause):
                started = time.monotonic()
                self._save()
                self.cancelled = runs.cancel_requested(self._database, self._run_id)
                # A slow or crowded store gets fewer, larger saves, which leaves it free for readers.
                pause = min(max(_SHORTEST_PAUSE, 8 * (time.monotonic() - started)), _LONGEST_PAUSE)
        except Exception as error:
            self.failure = error
        with self._interrupting:
            if self._may_interrupt and not self._closing.is_set():
                _thread.interrupt_main()  # Stops a long solve, just as Ctrl-C does.

    def stop_interrupting(self) -> None:
        with self._interrupting:
            self._may_interrupt = False

    def close(self) -> None:
        """Save the rest. Raises whatever kept an earlier save from happening."""
        self._closing.set()
        self._thread.join()
        if self.failure:
            raise self.failure
        self._save()
