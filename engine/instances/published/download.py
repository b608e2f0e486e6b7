"""Fetches the published benchmarks from their repositories, at pinned commits."""

import hashlib
import http.client
import logging
import os
import tempfile
import time
import urllib.error
import urllib.request
import zipfile
from collections.abc import Iterable
from typing import IO, NamedTuple

from engine import limits
from engine.errors import BowlineError
from engine.instances.published.archives import Walk
from engine.instances.published.catalog import Entry
from engine.instances.published.collecting import Collection, collect
from engine.instances.reading import check_size

_HOST = "https://github.com"
_TIMEOUT_SECONDS = 30
_BUSY_STATUSES = (429, 500, 502, 503, 504)
_PAUSES = (1, 4, 15)
"""The seconds to wait before each further try, unless the server asks for another pause."""
_LONGEST_PAUSE = 60


class Repository(NamedTuple):
    """A repository on GitHub that holds published sets."""

    name: str
    commit: str
    digests: dict[str, str | None]
    """The sets to take, each with a digest of its instances' content where one is known."""

    def url(self, host: str = _HOST) -> str:
        """The address of the zip of the pinned commit."""
        return f"{host.rstrip('/')}/{self.name}/archive/{self.commit}.zip"


REPOSITORIES = (
    Repository(
        "JosephThompson607/MALBP_instances",
        "6a0084205ad94babac327e3a1f2fc1d12473f06a",
        {
            "otto-20": "5fca813557abd75aaae9bd77ca0fe21d",
            "otto-50": "11afe6a2e153544d3b8e3443b37eda06",
            "otto-100": "28310f5bbfdd4fdc3d2872444cc91370",
            "otto-1000": None,
        },
    ),
    Repository(
        "mrpritt/ALWABP",
        "58bab78191622dba567d32dbbbbe0ae1f3cfec32",
        {
            "heskia": "9903749e315231af892180e06e267cd6",
            "roszieg": "d0af5446ac0745050d44d05719bf1374",
            "tonge": "7368db456ea3d779d1b3cf4aa3b66e5c",
            "wee-mag": "a333ee427371b9574831d5f6a1815c89",
        },
    ),
)


def digest(entries: Iterable[Entry]) -> str:
    """A digest of a set's instances. They are checked, since an archive's own bytes may change."""
    lines = sorted(f"{entry.instance.name} {entry.instance.fingerprint}" for entry in entries)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:32]


class _CutShort(OSError):
    """The transfer ended before the whole archive had come."""


def _transfer(url: str, file: IO[bytes]) -> None:
    """Makes one try to download a zip into the file."""
    file.seek(0)
    file.truncate()
    with urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
        while chunk := response.read(1 << 20):
            file.write(chunk)
            check_size(file.tell(), url, limits.ARCHIVE_BYTES)
    size = file.tell()
    file.seek(0)
    if not b"PK".startswith(file.read(2)):
        raise ValueError("the server sent something other than the archive, perhaps a network's login page")
    if not zipfile.is_zipfile(file):  # A zip's directory is at its end.
        raise _CutShort(f"the transfer was cut off after {size:,} bytes")


def _pause_after(error: Exception, usual: int) -> float | None:
    """The seconds to wait before another try, or None if that would not help."""
    if isinstance(error, urllib.error.HTTPError):
        asked = error.headers.get("Retry-After", "")
        pause = float(asked) if asked.isdecimal() else usual
        if error.code in _BUSY_STATUSES and pause <= _LONGEST_PAUSE:
            return pause
    elif isinstance(error, _CutShort | ConnectionError | http.client.IncompleteRead):
        return usual
    return None


def _describe_failure(error: Exception) -> str:
    if isinstance(error, http.client.IncompleteRead):
        return "The download failed (the transfer was cut off)."
    return f"The download failed ({getattr(error, 'reason', error)})."


def _with_manual_steps(trouble: str) -> BowlineError:
    """An error that also says how to get the files without this download."""
    addresses = "\n".join(f"  {repository.url()}" for repository in REPOSITORIES)
    return BowlineError(
        f"{trouble} On a machine with a connection, save these two files:\n{addresses}\nThen upload them "
        "under Benchmarks in the dashboard, or run 'bowline data import FILE.zip' on each."
    )


def _fetch(url: str, file: IO[bytes]) -> None:
    """Downloads a zip into the file. It tries again if the server is busy or the transfer is cut."""
    pauses = list(_PAUSES)
    while True:
        try:
            _transfer(url, file)
            return
        except (OSError, ValueError, http.client.HTTPException) as error:
            trouble = _describe_failure(error)
            pause = _pause_after(error, pauses.pop(0)) if pauses else None
            if pause is None:
                raise _with_manual_steps(trouble) from None
        logging.getLogger("engine").warning("%s Trying again in %g s.", trouble, pause)
        time.sleep(pause)


def download(repository: Repository) -> Collection:
    """Downloads and checks one repository's sets. BOWLINE_MIRROR names a server to use in place of GitHub."""
    url = repository.url(os.environ.get("BOWLINE_MIRROR", _HOST))
    with tempfile.TemporaryFile() as file:
        _fetch(url, file)
        try:
            collection = collect(Walk().stream(file, url))
        except BowlineError as error:
            raise _with_manual_steps(str(error)) from None

    for name, expected in repository.digests.items():
        members = [entry for entry in collection.entries if entry.set_name == name]
        if expected is not None and digest(members) != expected:
            raise BowlineError(
                f"The set {name} in {url} is not the published one, so nothing from it was imported."
            )
    wanted = [entry for entry in collection.entries if entry.set_name in repository.digests]
    return Collection(entries=wanted, catalog=collection.catalog)
