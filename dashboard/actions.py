"""The one way in which a button changes anything: once, and to the thing that it names.

Streamlit forgets a click if a redraw interrupts the script, repeats a double click, and gives a click to
whichever button stands in the same place afterwards. So here a click is first written down. It is carried
out when the page next draws a button with the same key, and that key names what the button acts on. If the
page no longer draws that button, nothing is done, and the user is told. A form's button thus takes the
fields as they stand at that drawing, which includes text that was typed just before the click.
"""

import contextlib
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st

from dashboard import navigation, session, tab
from dashboard.widgets import literal, refusal
from engine.errors import BowlineError

_DOUBLE_CLICK_SECONDS = 0.5


@dataclass(frozen=True)
class Outcome:
    """What the page should do after some work."""

    message: str = ""
    """Shown for a few seconds in a corner of the page."""
    problems: Sequence[str] = ()
    """Shown under the button, until the next action."""
    address: Mapping[str, Sequence[object]] = field(default_factory=dict)
    """Keys of the address to change. One with no values is taken out."""


Work = Callable[[], Outcome | None]
"""What a button does. It refuses with a `BowlineError`.

It must not use Streamlit, since any such call can be interrupted.
"""


class Ticket(NamedTuple):
    """Permission for one action of a button. After that action the button is drawn with the next number."""

    key: str
    number: int


class Clicks:
    """One browser tab's clicks. Two runs of its script can overlap, so both may be in here at once."""

    def __init__(self) -> None:
        self._used: Counter[str] = Counter()
        self._drawn: set[Ticket] = set()
        self._clicked: dict[Ticket, str] = {}
        self._last_click_at = -_DOUBLE_CLICK_SECONDS
        self._drawn_before_last_click: set[Ticket] = set()
        self._work_locks: dict[Ticket, threading.Lock] = {}
        self.outcomes: list[Outcome] = []
        """The outcomes that the page has yet to follow."""
        self.news: list[str] = []
        """The messages that the page has yet to show."""
        self.problems: dict[str, Sequence[str]] = {}
        """The problems of the last action, by its button's key."""

    def ticket_for(self, key: str) -> Ticket:
        """Return the ticket with which to draw a button now, and note that it has been drawn."""
        ticket = Ticket(key, self._used[key])
        self._drawn.add(ticket)
        return ticket

    def record(self, ticket: Ticket, label: str, now: float) -> None:
        """Write a click down, to be carried out when its button is next drawn.

        The first half of a double click can bring up a new button under the mouse. The second half, which
        lands on that button, is ignored.
        """
        is_new = ticket not in self._drawn_before_last_click
        if is_new and now - self._last_click_at < _DOUBLE_CLICK_SECONDS:
            return
        self._last_click_at = now
        self._drawn_before_last_click = self._drawn.copy()
        self._clicked[ticket] = label

    def is_waiting(self, ticket: Ticket) -> bool:
        """Whether this ticket has been clicked, and has not been used or given up."""
        return ticket in self._clicked and ticket.number == self._used[ticket.key]

    def carry_out(self, ticket: Ticket, work: Work, labels: Mapping[str, str]) -> None:
        """Do a click's work once, and keep its outcome for the page.

        If another run of the script is already doing this work, wait for it instead.
        """
        with self._work_locks.setdefault(ticket, threading.Lock()):
            if not self.is_waiting(ticket):
                return
            try:
                outcome = work() or Outcome()
            except BowlineError as error:
                outcome = Outcome(problems=[refusal(error, labels)])
            finally:
                self._used[ticket.key] += 1
            self.problems = {ticket.key: outcome.problems}
            self.outcomes.append(outcome)

    def wait_for_work(self) -> None:
        """Wait for what an earlier run of the script is still doing."""
        for lock in list(self._work_locks.values()):
            with lock:
                pass

    def give_up(self) -> list[str]:
        """Drop the clicks that are still waiting, and return their buttons' labels."""
        waiting = [ticket for ticket in list(self._clicked) if self.is_waiting(ticket)]
        self._used.update(ticket.key for ticket in waiting)
        return [self._clicked[ticket] for ticket in waiting]


def _clicks() -> Clicks:
    return tab.state("clicks", Clicks)


def _record(clicks: Clicks, ticket: Ticket, label: str) -> None:
    clicks.record(ticket, label, time.monotonic())


def button(
    label: str,
    key: str,
    work: Work,
    *,
    meanwhile: str = "",
    labels: Mapping[str, str] | None = None,
    draw: Callable[..., Any] = st.button,
    **look: Any,
) -> None:
    """Draw a button that does `work`. A read-only dashboard draws none.

    Do not draw it in a fragment: a click there waits for the page, and is lost if another overtakes it.

    Args:
        key: Names the action and what it acts on, as in "delete_run_3".
        meanwhile: What to say during work that takes long.
        labels: The fields' labels by option, for an error that speaks of options.
        draw: `st.form_submit_button`, in a form.
        look: Further arguments of the button.
    """
    if session.read_only():
        return
    clicks = _clicks()
    ticket = clicks.ticket_for(key)
    draw(label, key=f"{key}_{ticket.number}", on_click=_record, args=(clicks, ticket, label), **look)
    if clicks.is_waiting(ticket) and not look.get("disabled"):
        spinner = st.spinner(meanwhile) if meanwhile else contextlib.nullcontext()
        with spinner:
            clicks.carry_out(ticket, work, labels or {})
        st.rerun()
    for problem in clicks.problems.get(key, ()):
        st.error(literal(problem))


def ask_for_corrections() -> Outcome:
    """Tell the user to correct the form. This is the work of its button while a field is wrong.

    A disabled button would miss the click that follows a correction, since the page hears of both together.
    """
    return Outcome("Nothing was started. Correct what is marked in red first.")


def before_page() -> None:
    """Follow the outcomes of finished work: change the address as they say, and show their messages."""
    clicks = _clicks()
    for outcome in clicks.outcomes.copy():
        for key, values in outcome.address.items():
            navigation.remember(key, *values)
        with contextlib.suppress(ValueError):  # An overlapping run has just removed it.
            clicks.outcomes.remove(outcome)
            if outcome.message:
                clicks.news.append(outcome.message)
    for message in clicks.news.copy():
        st.toast(literal(message), duration="long")


def after_page(why_unanswered: str) -> None:
    """Drop the clicks whose buttons were not drawn, and redraw if there is anything new to show.

    News is forgotten only here, since the browser may never get what an interrupted run has shown.
    """
    _clicks().wait_for_work()
    clicks = _clicks()  # This look at the session ends a run that a newer one has replaced meanwhile.
    clicks.news = [f"“{label}” did nothing, since {why_unanswered}." for label in clicks.give_up()]
    if clicks.news or clicks.outcomes:
        st.rerun()
