"""What a selection means to a user: the sets that it can name, and the command that makes its study."""

import contextlib
import shlex
from collections import Counter
from pathlib import Path
from typing import Any

from engine.errors import BowlineError, quoted
from engine.store import instances
from engine.store.database import Database
from engine.store.instances import Member
from engine.store.runs import Run
from engine.study import generated_sets
from engine.study.generated_sets import BUILTIN, PAPER_CASES, PAPER_STATIONS
from engine.study.selection import Selection
from engine.study.settings import Settings

PAPER = "paper"
_PAPER_SETS = tuple(PAPER_CASES)
_PUBLISHED_SETS = (*_PAPER_SETS, "otto-50", "otto-100", "otto-1000", "tonge", "wee-mag")
_HOW_TO_GET = "Get it with 'bowline data download', or 'bowline data import FOLDER'."
_SPECIAL_IN_DOUBLE_QUOTES = set('"$`!%')


class MissingSet(BowlineError):
    """The published instances that make up `paper` are not all in the store."""


def available_sets(database: Database) -> list[dict[str, Any]]:
    """Every set that a study can name, as `bowline data list` shows it: name, instances and generated."""
    builtin_size = sum(cell.count for cell in generated_sets.builtin_design().cells)
    sets = {BUILTIN: {"name": BUILTIN, "instances": builtin_size, "generated": True}}
    with contextlib.suppress(MissingSet):
        sets[PAPER] = {"name": PAPER, "instances": len(_paper_members(database)), "generated": False}
    for stored in instances.sets(database):
        sets[stored["name"]] = stored
    return list(sets.values())


def members(database: Database, name: str) -> list[Member]:
    """The instances of a set. If the store does not have it, the error says how to get it."""
    if name == PAPER:
        return _paper_members(database)
    stored = instances.members(database, [name])
    if stored:
        return stored
    if name in _PUBLISHED_SETS:
        advice = _HOW_TO_GET
    else:
        names = ", ".join(available["name"] for available in available_sets(database))
        advice = f"Its sets are: {names}."
    raise BowlineError(f"The store has no set {quoted(name)}. {advice}")


def _paper_members(database: Database) -> list[Member]:
    """The set `paper` is not stored. It is drawn from three of the published sets."""
    published = instances.members(database, _PAPER_SETS)
    missing = set(_PAPER_SETS) - {member.set_name for member in published if member.classified}
    if missing:
        raise MissingSet(
            f"The set paper needs {', '.join(sorted(missing))}, with the workbook and instances.csv "
            f"that give their classes. {_HOW_TO_GET}"
        )
    return [member for member in published if member.stations in PAPER_STATIONS]


def paper_shortfall(database: Database) -> str | None:
    """A sentence on how the set `paper` differs from the paper's instances, or None if it has just those.

    Raises:
        MissingSet: One of its sets is missing altogether.
    """
    stored = Counter(member.set_name for member in _paper_members(database))
    if stored == PAPER_CASES:
        return None
    differing = [
        f"{name} has {stored[name]:,} of {count:,}"
        for name, count in PAPER_CASES.items()
        if stored[name] != count
    ]
    return (
        f"The store has {stored.total():,} instances of the paper's kind, where the paper has "
        f"{sum(PAPER_CASES.values()):,}: {', '.join(differing)}."
    )


def _selection_flags(selection: Selection) -> dict[str, object]:
    flags: dict[str, object] = {"--stations": selection.stations, "--limit": selection.limit}
    if selection.series:
        flags["--generate"] = selection.series.count
        flags["--tasks"] = selection.series.tasks
        flags["--workers"] = selection.series.workers
        flags["--structure"] = selection.series.structure
        flags["--order-strength"] = selection.series.order_strength
        flags["--time-distribution"] = selection.series.time_distribution
    return flags


def _settings_flags(settings: Settings) -> dict[str, object]:
    return {
        "--betas": settings.betas,
        "--cv": settings.cvs,
        "--distribution": settings.distributions,
        "--buffers": settings.buffers,
        "--replications": settings.replications,
        "--items": settings.items,
        "--warmup": settings.warmup,
        "--solver": settings.solver,
        "--time-limit": settings.time_limit,
        "--seed": settings.seed,
        "--ties": settings.ties,
    }


def _changed_flags(settings: Settings) -> dict[str, object]:
    """The flags of those settings that differ from what the command would take without them."""
    # The default run length depends on whether there are buffers.
    defaults = _settings_flags(Settings(buffers=settings.buffers[-1:]))
    defaults["--buffers"] = Settings.buffers
    changed = {flag: value for flag, value in _settings_flags(settings).items() if value != defaults[flag]}
    if "--warmup" in changed:  # By itself it could imply other items.
        changed["--items"] = settings.items
    return changed


def _quoted_for_a_shell(word: str) -> str:
    """Double quotes are used where they are enough, since they also work on Windows."""
    if word == shlex.quote(word):
        return word
    if set(word) & _SPECIAL_IN_DOUBLE_QUOTES or word.endswith("\\"):
        return shlex.quote(word)
    return f'"{word}"'


def command(selection: Selection, settings: Settings, store: Path | None = None) -> str:
    """The command line that makes a study. Defaults are left out."""
    words = ["bowline", "study"]
    for name in selection.sets:
        if name.startswith("-"):  # As a word of its own it would be taken for a flag.
            words.append(f"--set={name}")
        else:
            words += ["--set", name]
    flags = _selection_flags(selection) | _changed_flags(settings) | {"--store": store}
    for flag, value in flags.items():
        if value in (None, ()):
            continue
        if isinstance(value, tuple):
            words += [flag, ",".join(map(str, value))]
        else:
            words += [flag, str(value)]
    return " ".join(map(_quoted_for_a_shell, words))


def command_of(run: Run) -> str:
    """The command line that reproduces a run, in a store that has its sets."""
    return command(run.selection, run.settings)
