"""The files in a folder or a zip, one at a time. Nothing is unpacked to disk, so nothing can land outside."""

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from engine import limits
from engine.errors import BowlineError
from engine.instances.reading import check_size, file_bytes
from engine.instances.tables.choices import File

_OTTO_FOLDER = re.compile(r"MALBP_instances-[^/]*/SALBP_benchmark/")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def _is_hidden(parts: list[str] | tuple[str, ...]) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) and part not in (".", "..") for part in parts)


def _is_archive(file: IO[bytes], name: str) -> bool:
    start = file.read(4)
    file.seek(0)
    if name.lower().endswith(".zip"):
        return True
    if start != b"PK\x03\x04" or not zipfile.is_zipfile(file):
        return False
    with zipfile.ZipFile(file) as archive:
        return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())


class Walk:
    """Counts files and bytes over one whole import, nested archives included."""

    def __init__(self) -> None:
        self._files = self._bytes = 0

    def _count(self, source: str, files: int, size: int) -> None:
        self._files, self._bytes = self._files + files, self._bytes + size
        if self._files > limits.ARCHIVE_FILES:
            raise BowlineError(
                f"{source} holds more than {limits.ARCHIVE_FILES:,} files, which is the limit."
            )
        if self._bytes > limits.UNPACKED_BYTES:
            raise BowlineError(
                f"{source} unpacks to more than {limits.UNPACKED_BYTES >> 20:,} MB, which is the limit."
            )

    def path(self, path: Path) -> Iterator[File]:
        if not path.is_dir():
            if not path.is_file():
                raise BowlineError(f"{path} does not exist, or is not a file or a folder.")
            if path.suffix.lower() == ".zip" or file_bytes(path).startswith(b"PK"):
                with path.open("rb") as file:
                    yield from self.stream(file, path.as_posix())
            else:
                yield File(path.as_posix(), file_bytes(path))
            return
        found = []
        for child in path.rglob("*"):
            if not _is_hidden(child.relative_to(path).parts) and child.is_file():
                self._count(str(path), 1, 0)
                found.append(child)
        for child in sorted(found):
            yield from self.path(child)

    def stream(self, file: IO[bytes], source: str, depth: int = 0) -> Iterator[File]:
        """A file itself, or the files in it if it is a zip."""
        check_size(file.seek(0, io.SEEK_END), source, limits.ARCHIVE_BYTES)
        file.seek(0)
        try:
            if not _is_archive(file, source):
                file.seek(0)
                yield File(source, file.read(limits.FILE_BYTES + 1))
                return
            if depth == limits.ARCHIVE_DEPTH:
                raise BowlineError(
                    f"{source}: archives are nested more than {depth} deep, which is the limit."
                )
            with zipfile.ZipFile(file) as archive:
                yield from self._members(archive, source, depth)
        except _DAMAGE as error:
            raise BowlineError(
                f"{source} is damaged, cut short or locked, and cannot be unpacked ({error})."
            ) from None

    def _members(self, archive: zipfile.ZipFile, source: str, depth: int) -> Iterator[File]:
        members = [m for m in archive.infolist() if m.filename[-1:] not in "/"]
        if not members:
            yield File(source, b"")  # So that it is reported as empty, like any other file.
        # Of the large repository that holds Otto's files, only that folder is wanted.
        members = [m for m in members if _OTTO_FOLDER.match(m.filename)] or members
        self._count(source, len(members), sum(member.file_size for member in members))
        for member in sorted(members, key=lambda member: member.filename):
            name = member.filename.replace("\\", "/")
            if name.startswith("/") or ".." in name.split("/"):
                raise BowlineError(f"{source} holds {name!r}, a path that leads outside the archive.")
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise BowlineError(f"{source} uses an unusual compression. Make an ordinary zip of it.")
            if not _is_hidden(name.split("/")):
                nested = name.lower().endswith(".zip")
                most = limits.ARCHIVE_BYTES // 5 if nested else limits.FILE_BYTES
                if nested:
                    check_size(member.file_size, f"{source}/{name}", most)
                with archive.open(member) as opened:
                    data = opened.read(most + 1)
                yield from self.stream(io.BytesIO(data), f"{source}/{name}", depth + 1)
