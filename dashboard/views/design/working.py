"""Opening a saved design. It is loaded once for all browsers, and each tab keeps its own changes."""

import functools
import threading
from collections.abc import Hashable

from dashboard import session
from dashboard.state.design_page import DesignPage
from dashboard.state.working import Working
from engine.designing.whole import Design
from engine.store import designs


def _warm_up(design: Design) -> None:
    """Load the kernels and simulate the lines to compare with, so that the first drag is as quick as any."""
    for line in design.lines.values():
        design.trial.run(line.layout)


@functools.lru_cache(maxsize=16)
def _shared_design(design_id: int, created_at: Hashable) -> Design:
    """Load a design. All browsers share it, and with it the answers that have been worked out.

    `created_at` serves only the cache, which must tell apart two designs that have had the same id.
    """
    design = designs.load(session.database(), design_id)
    threading.Thread(target=_warm_up, args=(design,), daemon=True).start()
    return design


def on(page: DesignPage, design_id: int, created_at: Hashable) -> Working:
    """Return this tab's work on a saved design."""
    return page.open_design(design_id, created_at, load=lambda: _shared_design(design_id, created_at))
