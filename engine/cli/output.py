"""What commands print and write. Users' text is never read as markup."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from engine.cli import interrupts
from engine.display import TEXT_WIDTH, write_table
from engine.errors import BowlineError

ShowProgress = Callable[[float, str], None]
"""Takes the share of the work that is done, and a few words on the present step."""

_SECONDS_BETWEEN_LINES = 5.0


def say(message: str) -> None:
    """Print progress or a warning on standard error, so that standard output has only the answer."""
    print(message, file=sys.stderr)


def print_json(document: object) -> None:
    """Print a document as one line of strict JSON. A value such as a path becomes its text."""
    print(json.dumps(document, allow_nan=False, default=str))


def print_table(rows: Sequence[Mapping[str, object]], title: str | None = None) -> None:
    """Print rows under the first row's keys as headings. Without rows, not even the title is printed."""
    if not rows:
        return
    if title:
        print(title)
    write_table(rows, sys.stdout, width=None if sys.stdout.isatty() else TEXT_WIDTH)


@contextlib.contextmanager
def progress_bar() -> Iterator[ShowProgress]:
    """Show a bar on standard error, and give the function that moves it.

    Without a terminal, that function prints a line now and then.
    """
    if not sys.stderr.isatty():
        yield _progress_lines()
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Preparing", total=1.0)

        def move(share: float, doing: str) -> None:
            interrupts.raise_if_pressed()
            bar.update(task, completed=share, description=doing)

        yield move


def _progress_lines() -> ShowProgress:
    last_printed = -_SECONDS_BETWEEN_LINES

    def print_line(share: float, doing: str) -> None:
        nonlocal last_printed
        interrupts.raise_if_pressed()
        if share >= 1 or time.monotonic() - last_printed >= _SECONDS_BETWEEN_LINES:
            last_printed = time.monotonic()
            say(f"{share:4.0%} {doing}")

    return print_line


def kind_of(path: Path, kinds: Sequence[str], store: Path | None) -> str:
    """An output file's format. It also checks, before any work is done, that the file may be written."""
    from engine.store.database import Database, is_database

    kind = path.suffix.lower().removeprefix(".")
    if kind not in kinds:
        endings = " or ".join(f".{allowed}" for allowed in kinds)
        raise BowlineError(f"{path} must end in {endings}.")
    if not path.parent.is_dir():
        raise BowlineError(f"{path} cannot be written: the folder does not exist.")
    if path.resolve() == Database(store).path or is_database(path):
        raise BowlineError(f"{path} is a store, and would be overwritten. Name another file.")
    return kind


def write(path: Path, content: bytes) -> None:
    """Write a file whole or not at all, so that a failed write leaves an earlier file as it was."""
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise BowlineError(f"{path} cannot be written: {error.strerror}.") from None
    say(f"Wrote {path}")
