"""Uploaded files, on their way to the store."""

import io
from collections.abc import Iterator, Sequence

from streamlit.runtime.uploaded_file_manager import UploadedFile

from engine.instances.published.archives import Walk
from engine.instances.published.collecting import Collection, collect
from engine.instances.tables.choices import File

_MOST_SHOWN = 5


def _members(files: Sequence[UploadedFile]) -> Iterator[File]:
    walk = Walk()
    for file in files:
        yield from walk.stream(io.BytesIO(file.getvalue()), file.name)


def collected(files: Sequence[UploadedFile], set_name: str | None = None) -> Collection:
    """The instances in the files, and in those that are zips."""
    return collect(_members(files), set_name, name_flags=False)


def first_few(messages: Sequence[str]) -> list[str]:
    """As many messages as fit in the sidebar, and a count of the rest."""
    shown = list(messages[:_MOST_SHOWN])
    if len(messages) > _MOST_SHOWN:
        shown.append(f"And {len(messages) - _MOST_SHOWN:,} more.")
    return shown
