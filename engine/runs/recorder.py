"""Saves outcomes in the background, so that workers never wait for the store."""

import _thread
import threading
import time

from engine.store import outcomes, runs
from engine.store.database import Database
from engine.study.records import CaseOutcome

_SHORTEST_PAUSE = 1.0
_LONGEST_PAUSE = 4.0
_PAUSE_FOR_A_SECOND_OF_SAVING = 8
_MOST_RESPONSES_AT_ONCE = 2_000_000


class Recorder:
    """Saves what has finished every second or few, and watches for a request to cancel.

    On such a request, or if a save fails, it interrupts the main thread as Ctrl-C does.
    """

    def __init__(self, database: Database, run_id: int) -> None:
        self._database = database
        self._run_id = run_id
        self._unsaved: list[CaseOutcome] = []
        self._closing = threading.Event()
        self._interrupting = threading.Lock()
        self._may_interrupt = threading.current_thread() is threading.main_thread()
        self._cancelled = False
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._keep_saving, daemon=True)
        self._thread.start()

    @property
    def wants_stop(self) -> bool:
        """Whether the run was cancelled, or its outcomes can no longer be saved."""
        return self._cancelled or self._failure is not None

    def add(self, outcome: CaseOutcome) -> None:
        """Keep an outcome for the next save."""
        self._unsaved.append(outcome)

    def stop_interrupting(self) -> None:
        """Leave the main thread alone from now on, so that it can record the run's end."""
        with self._interrupting:
            self._may_interrupt = False

    def close(self) -> None:
        """Save the rest. Raises whatever kept an earlier save from happening."""
        self._closing.set()
        self._thread.join()
        if self._failure:
            raise self._failure
        self._save()

    def _save(self) -> None:
        """Save the outcomes that are there now, in transactions of bounded size. More may come meanwhile."""
        left = len(self._unsaved)
        while left:
            count = 0
            responses = 0
            while count < left and responses < _MOST_RESPONSES_AT_ONCE:
                responses += sum(len(simulated.responses) for simulated in self._unsaved[count].simulations)
                count += 1
            outcomes.save(self._database, self._run_id, self._unsaved[:count])
            del self._unsaved[:count]
            left -= count

    def _keep_saving(self) -> None:
        pause = _SHORTEST_PAUSE
        try:
            while not self._cancelled and not self._closing.wait(pause):
                started = time.monotonic()
                self._save()
                self._cancelled = runs.cancel_requested(self._database, self._run_id)
                # A slow or crowded store gets fewer, larger saves, which leaves it free for readers.
                pause = _PAUSE_FOR_A_SECOND_OF_SAVING * (time.monotonic() - started)
                pause = min(max(_SHORTEST_PAUSE, pause), _LONGEST_PAUSE)
        except Exception as error:
            self._failure = error
        with self._interrupting:
            if self._may_interrupt and not self._closing.is_set():
                _thread.interrupt_main()  # This also stops a long solve.
