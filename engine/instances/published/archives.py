"""Yields the files in a folder or a zip. Nothing is unpacked to disk, so nothing can land outside."""

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from engine import limits
from engine.errors import BowlineError
from engine.instances.reading import check_size, file_bytes
from engine.instances.tables.choices import File

_OTTO_FOLDER = re.compile(r"MALBP_instances-[^/]*/SALBP_benchmark/")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_NESTED_ARCHIVE_BYTES = limits.ARCHIVE_BYTES // 5


class Walk:
    """One pass over the files of an import. It counts files and bytes, those in nested archives included."""

    def __init__(self) -> None:
        self._files = 0
        self._bytes = 0

    def path(self, path: Path) -> Iterator[File]:
        """Yields a file itself, or the files in a folder or a zip."""
        if path.is_dir():
            for child in self._files_in_folder(path):
                yield from self.path(child)
        elif not path.is_file():
            raise BowlineError(f"{path} does not exist, or is not a file or a folder.")
        elif path.suffix.lower() == ".zip" or file_bytes(path).startswith(b"PK"):
            with path.open("rb") as file:
                yield from self.stream(file, path.as_posix())
        else:
            yield File(path.as_posix(), file_bytes(path))

    def stream(self, file: IO[bytes], source: str, depth: int = 0) -> Iterator[File]:
        """Yields an open file itself, or the files in it if it is a zip. It lies in `depth` other zips."""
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

    def _files_in_folder(self, folder: Path) -> list[Path]:
        children = []
        for child in folder.rglob("*"):
            if not _is_hidden(child.relative_to(folder).parts) and child.is_file():
                self._count(str(folder), files=1, size=0)
                children.append(child)
        return sorted(children)

    def _members(self, archive: zipfile.ZipFile, source: str, depth: int) -> Iterator[File]:
        members = [
            member for member in archive.infolist() if member.filename and not member.filename.endswith("/")
        ]
        if not members:
            yield File(source, b"")  # So that it is reported as empty, like any other file.
        # Of the large repository that holds Otto's files, only that folder is wanted.
        in_otto_folder = [member for member in members if _OTTO_FOLDER.match(member.filename)]
        if in_otto_folder:
            members = in_otto_folder
        self._count(source, files=len(members), size=sum(member.file_size for member in members))

        for member in sorted(members, key=lambda member: member.filename):
            name = member.filename.replace("\\", "/")
            if name.startswith("/") or ".." in name.split("/"):
                raise BowlineError(f"{source} holds {name!r}, a path that leads outside the archive.")
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise BowlineError(f"{source} uses an unusual compression. Make an ordinary zip of it.")
            if _is_hidden(name.split("/")):
                continue
            most = limits.FILE_BYTES
            if name.lower().endswith(".zip"):
                most = _NESTED_ARCHIVE_BYTES
                check_size(member.file_size, f"{source}/{name}", most)
            with archive.open(member) as opened:
                data = opened.read(most + 1)
            yield from self.stream(io.BytesIO(data), f"{source}/{name}", depth + 1)

    def _count(self, source: str, files: int, size: int) -> None:
        """Adds to the import's totals, and refuses it if they pass their limits."""
        self._files += files
        self._bytes += size
        if self._files > limits.ARCHIVE_FILES:
            raise BowlineError(
                f"{source} holds more than {limits.ARCHIVE_FILES:,} files, which is the limit."
            )
        if self._bytes > limits.UNPACKED_BYTES:
            raise BowlineError(
                f"{source} unpacks to more than {limits.UNPACKED_BYTES >> 20:,} MB, which is the limit."
            )


def _is_hidden(parts: Sequence[str]) -> bool:
    """Whether a path leads through a hidden file or folder, or one that Office or macOS leaves behind."""
    return any(part.startswith((".", "~$", "__MACOSX")) and part not in (".", "..") for part in parts)


def _is_archive(file: IO[bytes], name: str) -> bool:
    """Whether a file is a zip of other files. A workbook is a zip too, but does not count."""
    if name.lower().endswith(".zip"):
        return True
    start = file.read(4)
    file.seek(0)
    if start != b"PK\x03\x04" or not zipfile.is_zipfile(file):
        return False
    with zipfile.ZipFile(file) as archive:
        return _WORKBOOK_PARTS.isdisjoint(archive.namelist())
