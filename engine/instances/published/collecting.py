"""Sorts the files of an import into sets of instances and their classes."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from engine import limits
from engine.errors import BowlineError, first_few, quoted
from engine.instances.published.archives import Walk
from engine.instances.published.catalog import OTTO_NAME, WORKER_FAMILIES, Catalog, Entry, catalog_in
from engine.instances.reading import NotAnInstance, check_size, parse
from engine.instances.tables.choices import Choices, File
from engine.model import Instance

RESERVED_SETS = ("builtin", "paper")
_INSTANCE_SUFFIXES = (".alb", ".in2")


@dataclass
class Collection:
    """What an import found in its files."""

    entries: list[Entry] = field(default_factory=list)
    catalog: Catalog = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    """Files that look like instances and cannot be read."""
    notes: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    """Why each file of some other kind is no instance."""

    def notes_on_passed_over(self) -> list[str]:
        """Names the first few such files, and counts the rest."""
        return first_few([f"Left out: {reason}" for reason in self.passed_over], "More files left out: {:,}.")


def collect_path(path: Path, set_name: str | None = None, choices: Choices | None = None) -> Collection:
    """Reads the instances and classes in a file, a folder or a zip."""
    path = path.resolve()
    return collect(Walk().path(path), set_name, lone_file=path.as_posix(), choices=choices)


def collect(
    files: Iterable[File],
    set_name: str | None = None,
    lone_file: str = "",
    choices: Choices | None = None,
    name_flags: bool = True,
) -> Collection:
    """Reads the instances and classes in some files, and leaves out copies.

    Args:
        files: The files, with archives already unpacked.
        set_name: The set for all the instances. Without it, each goes to a set according to its path.
        lone_file: The source of the file that the user named, if it was not a folder or a zip.
        choices: How to read task tables.
        name_flags: Whether messages name the command line's flags. A page has controls instead.
    """
    if set_name is not None and (set_name in RESERVED_SETS or not set_name.strip()):
        raise BowlineError(f"A set cannot be named {quoted(set_name)}. Choose another name.")
    collection = Collection()
    members = _SetMembers()
    for source, instance in _instances(files, collection, lone_file, choices, name_flags):
        entry = _entry_for(instance, source, set_name, is_alone=source == lone_file)
        original = members.original_of(entry, file_name=instance.name)
        if original is None:
            collection.entries.append(members.add(entry, source))
        else:
            collection.notes.append(f"{source} is a copy of {original}, and was left out.")
    if not collection.entries and not collection.catalog:
        lines = ["No instance was found.", *collection.problems[:20], *collection.passed_over[:5]]
        raise BowlineError("\n".join(lines))
    return collection


class _SetMembers:
    """The names and fingerprints of the instances that each set has so far."""

    def __init__(self) -> None:
        self._fingerprint_of: dict[tuple[str, str], str] = {}
        self._name_of: dict[tuple[str, str], str] = {}

    def original_of(self, entry: Entry, file_name: str) -> str | None:
        """The name of the member that the entry is a copy of, if there is one.

        A copy has the same content and the same name. A published family's files are named by numbers, so
        there the same content under any other name is a copy too.
        """
        fingerprint = entry.instance.fingerprint
        is_stray = entry.set_name in WORKER_FAMILIES and not file_name.isdecimal()
        if is_stray or self._fingerprint_of.get((entry.set_name, entry.instance.name)) == fingerprint:
            return self._name_of.get((entry.set_name, fingerprint))
        return None

    def add(self, entry: Entry, source: str) -> Entry:
        """Records an entry and returns it, with a longer name if its own is taken."""
        name = entry.instance.name
        fingerprint = entry.instance.fingerprint
        if (entry.set_name, name) in self._fingerprint_of:
            name = _valid_text("/".join(PurePosixPath(source).parts[-2:]))
            if (entry.set_name, name) in self._fingerprint_of:
                name += f" ({fingerprint[:6]})"
            entry = entry._replace(instance=replace(entry.instance, name=name))
        self._fingerprint_of[entry.set_name, name] = fingerprint
        self._name_of[entry.set_name, fingerprint] = name
        return entry


def _instances(
    files: Iterable[File], collection: Collection, lone_file: str, choices: Choices | None, name_flags: bool
) -> Iterator[tuple[str, Instance]]:
    """Yields each instance with its source. Classes, notes and problems go to the collection."""
    size = 0
    for source, data in files:
        try:
            check_size(len(data), source)
            if catalog := catalog_in(data, source):
                collection.catalog.update(catalog)
                continue
            among_others = "/" in source and source != lone_file
            instance, notes = parse(data, source, choices, among_others=among_others, name_flags=name_flags)
        except BowlineError as error:
            if isinstance(error, NotAnInstance) and not source.lower().endswith(_INSTANCE_SUFFIXES):
                collection.passed_over.append(str(error))
            else:
                collection.problems.append(str(error))
            continue

        size += len(instance.tasks) * len(instance.times[0]) + len(instance.precedence)
        if size > limits.IMPORTED_TIMES:
            raise BowlineError(
                f"One import is limited to {limits.IMPORTED_TIMES:,} times and precedences. Import it "
                "in parts."
            )
        collection.notes += [f"{source}: {note}" for note in notes]
        yield source, instance


def _entry_for(instance: Instance, source: str, set_name: str | None, is_alone: bool) -> Entry:
    """Published instances go to their own sets. Others go to one named after their folder, or themselves."""
    if set_name:
        return Entry(set_name, instance)
    if otto := OTTO_NAME.fullmatch(instance.name):
        return Entry(f"otto-{otto[1]}", instance)

    folder = re.sub(r"(?i)\.zip$", "", PurePosixPath(source).parent.name)
    family = folder.lower()
    if family in WORKER_FAMILIES and instance.workers:
        return Entry(family, replace(instance, name=f"{family}-{instance.name}"))

    name = instance.name if is_alone or not folder else _valid_text(folder)
    if name in RESERVED_SETS:
        name += "-files"
    return Entry(name, instance)


def _valid_text(name: str) -> str:
    """Replaces the bytes in a file's name that are not text."""
    return name.encode(errors="replace").decode()
