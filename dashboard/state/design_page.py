"""The state of the page Design my line: the task tables being prepared, and the designs being changed."""

import hashlib
from collections.abc import Callable, Hashable
from enum import Enum

from dashboard.state.draft import Draft
from dashboard.state.working import Working
from engine.designing.designer import Designer
from engine.instances.tables.choices import File

DRAFTS_KEPT = 6


class TableSource(Enum):
    """Where the task table comes from. A value is the label that the user sees."""

    EXAMPLE = "An example"
    UPLOAD = "Upload"
    PASTE = "Paste"
    TYPE_IN = "Type in"


class DesignPage:
    """All that one tab remembers of Design my line, apart from what its widgets hold.

    Attributes:
        source: Where the table in view comes from.
        last_upload: The file that was uploaded last. Streamlit's uploader forgets it once it is out of view.
    """

    def __init__(self) -> None:
        self.source = TableSource.EXAMPLE
        self.last_upload: File | None = None
        self._drafts: dict[str, Draft] = {}  # The one that was in view last comes last.
        self._designs: dict[tuple[int, Hashable], Working] = {}

    @property
    def shows_example(self) -> bool:
        """Whether the table in view is one of Bowline's own examples."""
        return self.source is TableSource.EXAMPLE

    def choose_source(self, source: TableSource) -> None:
        """Take the table from another source. The last upload and the drafts are kept."""
        self.source = source

    def keep_upload(self, file: File) -> None:
        """Remember an uploaded file, in place of the one before."""
        self.last_upload = file

    def open_draft(self, file: File) -> Draft:
        """Return the draft of a file, with the choices and edits that its user has made so far.

        A file is recognised by its name and content. Only the `DRAFTS_KEPT` drafts that were opened last
        are kept.
        """
        key = hashlib.sha256(file.source.encode() + file.data).hexdigest()[:16]
        draft = self._drafts.pop(key, None)
        if draft is None:
            draft = Draft(file, key)
        self._drafts[key] = draft
        for old_key in list(self._drafts)[:-DRAFTS_KEPT]:
            del self._drafts[old_key]
        return draft

    def open_design(self, design_id: int, created_at: Hashable, load: Callable[[], Designer]) -> Working:
        """Return this tab's work on a saved design. `load` is called only the first time.

        The time of creation tells apart two designs with the same id, as when the store has been replaced.
        """
        key = (design_id, created_at)
        if key not in self._designs:
            # If an overlapping run of the script has loaded it meanwhile, that one's work is kept.
            self._designs.setdefault(key, Working(design_id, load()))
        return self._designs[key]
