"""`bowline data`: getting instances into the store, and out again."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from engine.cli.flags import Json, StorePath
from engine.cli.output import print_json, print_table, say
from engine.cli.reading_flags import Reading, reads_a_table
from engine.errors import all_at_once

if TYPE_CHECKING:
    from engine.instances.published.collecting import Collection

app = typer.Typer(
    help="Import, download, list and remove instances.", no_args_is_help=True, rich_markup_mode=None
)


def _report(collections: list["Collection"], added: int, as_json: bool) -> None:
    """Print how many instances each set has, and how many of them all were new to the store."""
    sets: Counter[str] = Counter()
    for collection in collections:
        sets.update(entry.set_name for entry in collection.entries)
    if as_json:
        print_json({"added": added, "sets": dict(sorted(sets.items()))})
    else:
        print_table([{"Set": name, "Instances": count} for name, count in sorted(sets.items())])
        print(f"{added:,} new, {sets.total() - added:,} already in the store.")


@app.command("import")
@reads_a_table
def import_(
    path: Annotated[Path, typer.Argument(help="A file, a folder or a zip.")],
    set_name: Annotated[
        str | None, typer.Option("--set", help="The set to put them in. Default: named after their folder.")
    ] = None,
    store: StorePath = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Put instances into the store, with the classes from any workbook or instances.csv beside them."""
    from engine.instances.published.collecting import collect_path
    from engine.instances.reading import choices_of
    from engine.store import instances
    from engine.store.database import Database

    collection = collect_path(path, set_name, choices_of(**reading))
    for note in collection.notes:
        say(note)
    for note in collection.notes_on_passed_over():
        say(note)
    added = instances.add(Database(store), collection.entries, collection.catalog)
    _report([collection], added, as_json)
    if collection.problems:
        raise all_at_once("The rest was imported, but the import", collection.problems)


@app.command()
def download(store: StorePath = None, as_json: Json = False) -> None:
    """Get the published sets from their repositories and import them."""
    from engine.instances.published.download import REPOSITORIES, download
    from engine.store import instances
    from engine.store.database import Database

    database = Database(store)
    database.check_writable()
    collections = []
    added = 0
    for repository in REPOSITORIES:
        say(f"Downloading {repository.name}")
        collection = download(repository)
        collections.append(collection)
        added += instances.add(database, collection.entries, collection.catalog)
    _report(collections, added, as_json)


@app.command("list")
def list_(store: StorePath = None, as_json: Json = False) -> None:
    """List the sets that a study can use."""
    from engine.runs.selection import available_sets
    from engine.store.database import Database

    sets = available_sets(Database(store))
    if as_json:
        print_json({"sets": sets})
    else:
        print_table(
            [
                {
                    "Set": s["name"],
                    "Instances": s["instances"],
                    "Origin": "generated" if s["generated"] else "imported",
                }
                for s in sets
            ]
        )


@app.command()
def remove(
    set_name: Annotated[str, typer.Argument(metavar="SET", help="A set that 'bowline data list' shows.")],
    store: StorePath = None,
    as_json: Json = False,
) -> None:
    """Remove a set from the store, unless a run uses it."""
    from engine.reporting.words import counted
    from engine.store import instances
    from engine.store.database import Database

    removed = instances.remove(Database(store), set_name)
    if as_json:
        print_json({"set": set_name, "removed": removed})
    else:
        print(f"Removed {set_name}, with {counted(removed, 'instance')}.")
