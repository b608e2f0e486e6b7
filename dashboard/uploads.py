"""Uploaded files, on their way to the store."""

import functools
import hashlib
import io
from collections.abc import Iterator, Sequence

from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard import session
from dashboard.actions import Outcome
from engine.errors import BowlineError, first_few
from engine.instances.published.archives import Walk
from engine.instances.published.collecting import Collection, collect
from engine.instances.tables.choices import File
from engine.runs.job_size import size_of_entries
from engine.store import instances


def _members(files: Sequence[UploadedFile]) -> Iterator[File]:
    """Yield each file, and for a zip the files inside it."""
    walk = Walk()
    for file in files:
        yield from walk.stream(io.BytesIO(file.getvalue()), file.name)


def collected(files: Sequence[UploadedFile], set_name: str | None = None) -> Collection:
    """Return the instances in the files, and inside any of them that are zips."""
    return collect(_members(files), set_name, name_flags=False)


class UploadedSet:
    """Files that make a set, which is named after the first of them and their content.

    Raises:
        BowlineError: A file cannot be read, or none holds an instance.
    """

    def __init__(self, files: Sequence[UploadedFile]) -> None:
        digest = hashlib.sha256(b"".join(file.getvalue() for file in files)).hexdigest()[:6]
        self.name = f"{files[0].name[:60]} ({digest})"
        self.file_ids = [file.file_id for file in files]
        self.collection = collected(files, self.name)
        if self.collection.problems:
            advice = "On Design my line you can correct a table, and say how it is to be read."
            raise BowlineError("\n".join([*first_few(self.collection.problems), advice]))
        if not self.collection.entries:
            raise BowlineError("These files hold only the classes of instances. Upload the instances too.")
        size_of_job = functools.partial(size_of_entries, self.collection.entries)
        self.job_size = functools.lru_cache(maxsize=1)(size_of_job)
        """Gives the size of a study of this set, from a selection and settings.

        That hashes every instance, so the last answer is kept.
        """

    def save(self) -> Outcome:
        """Add the set to the store, as the work of a button."""
        instances.add(session.database(), self.collection.entries, self.collection.catalog)
        return Outcome(f"Saved the set {self.name}.")


class LastUploadedSet:
    """The set that a tab has uploaded last, kept so that its files are not read again at every redraw."""

    def __init__(self) -> None:
        self._uploaded: UploadedSet | None = None

    def read(self, files: Sequence[UploadedFile]) -> UploadedSet:
        """Return the set that these files make. They are read only if they differ from the last ones."""
        uploaded = self._uploaded
        if uploaded is None or uploaded.file_ids != [file.file_id for file in files]:
            uploaded = UploadedSet(files)
            self._uploaded = uploaded
        return uploaded
