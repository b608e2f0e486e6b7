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


def _plain(name: str) -> str:
    """A file name may hold bytes that are no text."""
    return name.encode(errors="replace").decode()


def _placed(instance: Instance, source: str, set_name: str | None, alone: bool) -> Entry:
    """Published instances go to their own sets. Others go to one named after their folder, or themselves."""
    folder = re.sub(r"(?i)\.zip$", "", PurePosixPath(source).parent.name)
    if set_name:
        return Entry(set_name, instance)
    if otto := OTTO_NAME.fullmatch(instance.name):
        return Entry(f"otto-{otto[1]}", instance)
    if folder.lower() in WORKER_FAMILIES and instance.workers:
        return Entry(folder.lower(), replace(instance, name=f"{folder.lower()}-{instance.name}"))
    name = instance.name if alone or not folder else _plain(folder)
    return Entry(f"{name}-files" if name in RESERVED_SETS else name, instance)


def _instances(
    files: Iterable[File], found: Collection, lone_file: str, choices: Choices | None, name_flags: bool
) -> Iterator[tuple[str, Instance]]:
    size = 0
    for source, data in files:
        try:
            check_size(len(data), source)
            if catalog := catalog_in(data, source):
                found.catalog.update(catalog)
                continue
            among_others = "/" in source and source != lone_file
            instance, notes = parse(data, source, choices, among_others, name_flags)
        except BowlineError as error:
            foreign = isinstance(error, NotAnInstance) and not source.lower().endswith(_INSTANCE_SUFFIXES)
            (found.passed_over if foreign else found.problems).append(str(error))
            continue
        size += len(instance.tasks) * len(instance.times[0]) + len(instance.precedence)
        if size > limits.IMPORTED_TIMES:
            raise BowlineError(
                f"One import is limited to {limits.IMPORTED_TIMES:,} times and precedences. Import it "
                "in parts."
            )
        found.notes += [f"{source}: {note}" for note in notes]
        yield source, instance


def collect(
    files: Iterable[File],
    set_name: str | None = None,
    lone_file: str = "",
    choices: Choices | None = None,
    name_flags: bool = True,
) -> Collection:
    """The instances and classes in some files. Without `name_flags`, messages suit a page."""
    if set_name is not None and (set_name in RESERVED_SETS or not set_name.strip()):
        raise BowlineError(f"A set cannot be named {quoted(set_name)}. Choose another name.")
    found = Collection()
    content_of: dict[tuple[str, str], str] = {}
    name_of: dict[tuple[str, str], str] = {}
    for source, instance in _instances(files, found, lone_file, choices, name_flags):
        entry = _placed(instance, source, set_name, alone=source == lone_file)
        group, name, content = entry.set_name, entry.instance.name, instance.fingerprint
        stray = group in WORKER_FAMILIES and not instance.name.isdecimal() and (group, content) in name_of
        if stray or content_of.get((group, name)) == content:
            found.notes.append(f"{source} is a copy of {name_of[group, content]}, and was left out.")
            continue
        if (group, name) in content_of:
            name = _plain("/".join(PurePosixPath(source).parts[-2:]))
            name += f" ({content[:6]})" * ((group, name) in content_of)
            entry = entry._replace(instance=replace(instance, name=name))
        content_of[group, name], name_of[group, content] = content, name
        found.entries.append(entry)
    if not (found.entries or found.catalog):
        raise BowlineError(
            "\n".join(["No instance was found.", *found.problems[:20], *found.passed_over[:5]])
        )
    return found


def collect_path(path: Path, set_name: str | None = None, choices: Choices | None = None) -> Collection:
    """The instances in a file, a folder or a zip."""
    path = path.resolve()
    return collect(Walk().path(path), set_name, path.as_posix(), choices)
