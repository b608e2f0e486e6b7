"""Opening a saved design. It is loaded once for all browsers, and each tab keeps its own changes."""

import functools
import threading
from collections.abc import Hashable

from dashboard import session
from dashboard.state.design_page import DesignPage
from dashboard.state.working import Working
from engine.designing.designer import Designer
from engine.store import designs


@functools.lru_cache(maxsize=16)
def _shared_designer(design_id: int, created_at: Hashable) -> Designer:
    """Load a design. All browsers share its designer, and so the answers that have been worked out.

    `created_at` serves only the cache, which must tell apart two designs that have had the same id.
    """
    designer = Designer(designs.load(session.database(), design_id))
    threading.Thread(target=designer.warm_up, daemon=True).start()
    return designer


def on(page: DesignPage, design_id: int, created_at: Hashable) -> Working:
    """Return this tab's work on a saved design."""
    return page.open_design(design_id, created_at, load=lambda: _shared_designer(design_id, created_at))
