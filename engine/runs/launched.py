"""The process of a `Launch`. It reads its order from standard input, and prints its run's id."""

import os
import pickle
import signal
import sys

from engine import processes


def _announce(run_id: int) -> None:
    print(run_id, flush=True)


def main() -> None:
    """Carry out one order, at a lower priority than the dashboard and for no longer than it lives."""
    processes.follow_parent()
    processes.put_behind()
    # Cancel acts as Ctrl-C does, which a dashboard that was started in the background is told to ignore.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As in the command, and before NumPy is loaded.

    from engine.runs import execution, launching
    from engine.store.database import Database

    path, order = pickle.load(sys.stdin.buffer)
    database = Database(path)
    watcher = execution.Watcher(began=_announce)
    try:
        if isinstance(order, launching.Study):
            execution.start(database, order.selection, order.settings, watcher=watcher, aside=order.aside)
        elif isinstance(order, launching.Resumption):
            execution.resume(database, order.run_id, watcher=watcher)
        else:
            execution.start_other_ties(database, order.run_id, watcher)
    except Exception as error:
        print(f"{launching.REASON}{error}", file=sys.stderr)
        sys.exit(launching.REFUSED)


if __name__ == "__main__":
    main()
