"""The runs that this server has started. All browsers share them, so that one survives a reload."""

import threading
from collections.abc import Callable

from dashboard import session
from dashboard.actions import Outcome
from engine.runs.launching import Launch, Order, OtherTies, Resumption, Study
from engine.runs.selection import PAPER, Selection
from engine.store.runs import Run
from engine.study.generated_sets import BUILTIN
from engine.study.settings import Settings

SMALL_SWEEP = Study(
    Selection((BUILTIN,), limit=30),
    Settings(betas=(0.998, 0.995, 0.99, 0.98, 0.96), cvs=(0.1, 0.2, 0.3), buffers=(0, 1, 2), replications=50),
    aside=True,
)
"""Its depths go shallower than the paper's, as lines with buffers need."""

_ENDED_KEPT = 20
_launches: list[Launch] = []
_launching = threading.Lock()
_first_look = threading.Lock()


def under_way() -> list[Launch]:
    """The launches whose processes have not ended."""
    return [launch for launch in _launches.copy() if launch.is_running]


def latest() -> Launch | None:
    return _launches[-1] if _launches else None


def with_token(token: str | None) -> Launch | None:
    return next((launch for launch in _launches.copy() if launch.token == token), None)


def carrying_out(order: Order) -> Launch | None:
    """The launch that is working on this order now, if any."""
    return next((launch for launch in under_way() if launch.order == order), None)


def _launch(order: Order, then: Callable[[Launch], Order] | None = None) -> Launch:
    """An order that is under way is not given twice. `then` makes one that follows if this one finishes."""
    with _launching:
        if launch := carrying_out(order):
            return launch
        ended = [older for older in _launches if not older.is_running]
        for older in ended[:-_ENDED_KEPT]:
            _launches.remove(older)
        launch = Launch(session.database(), order)
        _launches.append(launch)
    if then:
        threading.Thread(target=_follow_on, args=(launch, then), daemon=True).start()
    return launch


def _follow_on(first: Launch, then: Callable[[Launch], Order]) -> None:
    if first.finishes():
        _launch(then(first))


def start(order: Order, then: Callable[[Launch], Order] | None = None) -> Outcome:
    """The work of a button that starts a run. The tab's address then names the launch, and follows it."""
    return Outcome(address={"starting": [_launch(order, then).token]})


def start_the_papers_study() -> Outcome:
    """Under one tie rule, and then under the other."""

    def other_ties(first: Launch) -> Order:
        assert first.run_id
        return OtherTies(first.run_id)

    return start(Study(Selection((PAPER,)), Settings()), then=other_ties)


def start_builtin_if_needed(runs: list[Run]) -> None:
    """Once for each server: the built-in study and then a small sweep start in an empty store, and resume if
    they were cut off."""
    if session.read_only() or not _first_look.acquire(blocking=False):
        return
    states = [(run.name, run.state) for run in runs]
    sweep = SMALL_SWEEP.selection.title(SMALL_SWEEP.settings)
    if not runs:
        _launch(Study(Selection((BUILTIN,)), Settings()), then=lambda _: SMALL_SWEEP)
    elif states == [(BUILTIN, "interrupted")]:
        _launch(Resumption(runs[0].run_id), then=lambda _: SMALL_SWEEP)
    elif states == [(BUILTIN, "finished"), (sweep, "interrupted")]:
        _launch(Resumption(runs[1].run_id))
