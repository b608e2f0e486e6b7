"""The runs that this server has started. All browsers share them, so that one survives a reload."""

import threading
from collections.abc import Callable

from dashboard import session
from dashboard.actions import Outcome
from dashboard.registry import Registry
from engine.runs.launching import Launch, Order, OtherTies, Resumption, Study
from engine.runs.selection import PAPER
from engine.store.runs import Run
from engine.study.generated_sets import BUILTIN
from engine.study.selection import Selection
from engine.study.settings import Settings

SMALL_SWEEP = Study(
    Selection((BUILTIN,), limit=30),
    Settings(betas=(0.998, 0.995, 0.99, 0.98, 0.96), cvs=(0.1, 0.2, 0.3), buffers=(0, 1, 2), replications=50),
    aside=True,
)
"""A quick study of several conditions. Lines with buffers need shallower bowls than the paper's."""

NextOrder = Callable[[Launch], Order]
"""Given a launch that has finished, returns the order to carry out next."""

_launches: Registry[Launch] = Registry()
_launching = threading.Lock()
_first_look = threading.Lock()
"""Taken once and never released, so that only one caller considers the built-in study."""


def under_way() -> list[Launch]:
    """Return the launches whose processes have not ended."""
    return _launches.under_way()


def latest() -> Launch | None:
    """Return the last launch that any browser has started."""
    return _launches.latest()


def with_token(token: str | None) -> Launch | None:
    """Return the launch that a tab's address names, if the server still knows it."""
    return _launches.with_token(token)


def carrying_out(order: Order) -> Launch | None:
    """Return the launch that is working on this order now, if any."""
    return next((launch for launch in under_way() if launch.order == order), None)


def _launch(order: Order, then: NextOrder | None = None) -> Launch:
    """Start a process for an order, unless one is already working on it."""
    with _launching:
        if launch := carrying_out(order):
            return launch
        launch = Launch(session.database(), order)
        _launches.add(launch)
    if then:
        threading.Thread(target=_follow_on, args=(launch, then), daemon=True).start()
    return launch


def _follow_on(first: Launch, then: NextOrder) -> None:
    if first.finishes():
        _launch(then(first))


def start(order: Order, then: NextOrder | None = None) -> Outcome:
    """Start a run, as the work of a button. The tab's address then names the launch, and follows it."""
    launch = _launch(order, then)
    return Outcome(address={"starting": [launch.token]})


def start_the_papers_study() -> Outcome:
    """Start the paper's study under one tie rule. When it finishes, it is run under the other."""

    def other_ties(first: Launch) -> Order:
        assert first.run_id
        return OtherTies(first.run_id)

    return start(Study(Selection((PAPER,)), Settings()), then=other_ties)


def start_builtin_if_needed(runs: list[Run]) -> None:
    """Fill an empty store with the built-in study and then a small sweep, or resume the one that was cut off.

    Only the first call in each server does anything.
    """
    if session.read_only() or not _first_look.acquire(blocking=False):
        return
    states = [(run.name, run.state) for run in runs]
    sweep_name = SMALL_SWEEP.selection.title(SMALL_SWEEP.settings)
    if not runs:
        _launch(Study(Selection((BUILTIN,)), Settings()), then=lambda _: SMALL_SWEEP)
    elif states == [(BUILTIN, "interrupted")]:
        _launch(Resumption(runs[0].run_id), then=lambda _: SMALL_SWEEP)
    elif states == [(BUILTIN, "finished"), (sweep_name, "interrupted")]:
        _launch(Resumption(runs[1].run_id))
