"""What commands print and write. Users' text is never read as markup."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from engine.cli import interrupts
from engine.errors import BowlineError

_SECONDS_BETWEEN_LINES = 5.0


def say(message: str) -> None:
    """Progress and warnings go to standard error, to keep standard output for the answer."""
    print(message, file=sys.stderr)


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False, default=str))


def print_table(rows: Sequence[Mapping[str, object]], title: str | None = None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    if rows:
        table = Table(
            *(Column(name, overflow="fold") for name in rows[0]), box=box.SIMPLE_HEAD, pad_edge=False
        )
        for row in rows:
            table.add_row(*map(str, row.values()))
        if title:
            print(title)
        Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 160).print(
            table
        )


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """A function of the share done and a few words. Without a terminal it prints a line now and then."""
    if not sys.stderr.isatty():
        said = [-_SECONDS_BETWEEN_LINES]

        def line(share: float, doing: str) -> None:
            interrupts.raise_if_pressed()
            if share >= 1 or time.monotonic() - said[0] >= _SECONDS_BETWEEN_LINES:
                said[0] = time.monotonic()
                say(f"{share:4.0%} {doing}")

        yield line
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Preparing", total=1.0)

        def move(share: float, doing: str) -> None:
            interrupts.raise_if_pressed()
            bar.update(task, completed=share, description=doing)

        yield move


def kind_of(path: Path, kinds: Sequence[str], store: Path | None) -> str:
    """An output file's format. It also checks, before any work is done, that the file may be written."""
    from engine.store.database import Database, is_database

    if (kind := path.suffix.lower().removeprefix(".")) not in kinds:
        raise BowlineError(f"{path} must end in {' or '.join(f'.{kind}' for kind in kinds)}.")
    if not path.parent.is_dir():
        raise BowlineError(f"{path} cannot be written: the folder does not exist.")
    if path.resolve() == Database(store).path or is_database(path):
        raise BowlineError(f"{path} is a store, and would be overwritten. Name another file.")
    return kind


def write(path: Path, content: bytes) -> None:
    """All or nothing, so that a failed write leaves an earlier file as it was."""
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise BowlineError(f"{path} cannot be written: {error.strerror}.") from None
    say(f"Wrote {path}")
