"""What the sidebar remembers, and what it settles for the pages."""

from dataclasses import dataclass

from dashboard.session import Scope
from engine.runs.launching import Launch
from engine.store.runs import Run


@dataclass
class SidebarState:
    """What one tab's sidebar has chosen and started."""

    scope: Scope | None = None
    """The results that the page should show. None if there is no run, or if the page needs none."""
    launch: Launch | None = None
    """The last run that this tab has started. If it fails, the sidebar says why."""


@dataclass
class Welcome:
    """Until a store has results, the page Why a bowl? stands in for Findings."""

    is_showing: bool = False
    is_touched: bool = False
    """The visitor has just moved a slider, so the end of the study must not take the page from them."""

    @property
    def stands_in(self) -> bool:
        """Whether Findings should draw Why a bowl? now."""
        return self.is_showing or self.is_touched

    def update(self, page: str, runs: list[Run]) -> None:
        """Decide whether it shows. Once it does, it stays for as long as the study runs."""
        has_nothing_yet = all(run.state == "running" and not run.done for run in runs)
        is_studying = any(run.state == "running" and not run.aside for run in runs)
        self.is_showing = page == "findings" and (has_nothing_yet or (self.is_showing and is_studying))

    def dismiss(self) -> None:
        """Let Findings show itself, though the study may still be running."""
        self.is_showing = False

    def touch(self) -> None:
        """Note that the visitor has moved a slider."""
        self.is_touched = True

    def take_touch(self) -> bool:
        """Return whether a slider has been moved since the last call."""
        was_touched = self.is_touched
        self.is_touched = False
        return was_touched
