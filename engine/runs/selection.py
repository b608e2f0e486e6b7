"""Which instances a study covers, and on how many stations."""

import contextlib
import logging
import shlex
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

from engine import limits, options
from engine.errors import BowlineError, OptionError, quoted
from engine.runs.lengths import Lengths
from engine.store import instances
from engine.store.database import Database
from engine.store.runs import Run
from engine.study import generated_sets
from engine.study.generated_sets import BUILTIN, PAPER_CASES, PAPER_STATIONS, Series
from engine.study.settings import Settings

PAPER = "paper"
PAPER_SETS = tuple(PAPER_CASES)
_PUBLISHED = (*PAPER_SETS, "otto-50", "otto-100", "otto-1000", "tonge", "wee-mag")
_HOW_TO_GET = "Get it with 'bowline data download', or 'bowline data import FOLDER'."
_FLAGS = {"cvs": "cv", "distributions": "distribution", "count": "generate"}
_Length = TypeVar("_Length")
_log = logging.getLogger("engine")


class MissingSet(BowlineError):
    """The published instances that make up `paper` are not all in the store."""


@dataclass(frozen=True)
class Selection:
    sets: tuple[str, ...] = ()
    stations: tuple[int, ...] = ()
    """Keeps the instances whose own count is among these. One that has none is run on each."""
    limit: int | None = None
    series: Series | None = None

    def __post_init__(self) -> None:
        if not self.sets and not self.series:
            raise BowlineError("Name at least one set, such as --set builtin.")
        for stations in self.stations:
            options.count("stations", stations)
        if self.limit is not None:
            options.count("limit", self.limit)

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        series = saved["series"] and Series(**saved["series"])
        return cls(tuple(saved["sets"]), tuple(saved["stations"]), saved["limit"], series)

    def set_names(self, seed: int) -> list[str]:
        return [*self.sets, *([self.series.name(seed)] if self.series else [])]

    def title(self, settings: Settings) -> str:
        sample, ties = (
            f", sample of {self.limit}" * bool(self.limit),
            ", any optimum" * (settings.ties == "any"),
        )
        return (" + ".join(self.set_names(settings.seed)) + sample + ties)[:200]


def arguments(selection: Selection, settings: Settings) -> list[str]:
    """The arguments of `bowline` that make this study. Defaults are left out."""
    usual = vars(Settings(buffers=settings.buffers[-1:])) | {"buffers": Settings.buffers}
    changed = {name: value for name, value in vars(settings).items() if value != usual[name]}
    if "warmup" in changed:  # By itself it could imply other items.
        changed["items"] = settings.items
    given = {
        "stations": selection.stations,
        "limit": selection.limit,
        **(asdict(selection.series) if selection.series else {}),
    }
    words = ["study"]
    for name in selection.sets:
        words += [f"--set={name}"] if name.startswith("-") else ["--set", name]
    for name, value in (given | changed).items():
        if value not in (None, ()):
            text = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
            words += ["--" + _FLAGS.get(name, name).replace("_", "-"), text]
    return words


def command(selection: Selection, settings: Settings, store: Path | None = None) -> str:
    """Double quotes where they are enough, since they also work on Windows."""
    words = [
        f'"{word}"'
        if word != shlex.quote(word) and not set(word) & set('"$`!%') and not word.endswith("\\")
        else shlex.quote(word)
        for word in arguments(selection, settings) + ["--store", str(store)] * bool(store)
    ]
    return " ".join(["bowline", *words])


def command_of(run: Run) -> str:
    return command(Selection.from_dict(run.selection), run.settings)


def available_sets(database: Database) -> list[dict[str, Any]]:
    """Every set that a study can name, with its size."""
    sets = {BUILTIN: (sum(cell["count"] for cell in generated_sets.builtin_design()["cells"]), True)}
    with contextlib.suppress(MissingSet):
        sets[PAPER] = (len(members(database, PAPER)), False)
    sets |= {row["name"]: (row["instances"], row["generated"]) for row in instances.sets(database)}
    return [
        {"name": name, "instances": size, "generated": generated} for name, (size, generated) in sets.items()
    ]


def members(database: Database, name: str) -> list[dict[str, Any]]:
    """A stored set's instances. `paper` is drawn from three of the published sets."""
    found = instances.members(database, PAPER_SETS if name == PAPER else [name])
    if name == PAPER:
        missing = set(PAPER_SETS) - {row["set_name"] for row in found if row["classified"]}
        if missing:
            raise MissingSet(
                f"The set paper needs {', '.join(sorted(missing))}, with the workbook and instances.csv "
                f"that give their classes. {_HOW_TO_GET}"
            )
        return [row for row in found if row["stations"] in PAPER_STATIONS]
    if not found:
        stored = ", ".join(row["name"] for row in available_sets(database))
        raise BowlineError(
            f"The store has no set {quoted(name)}. "
            + (_HOW_TO_GET if name in _PUBLISHED else f"Its sets are: {stored}.")
        )
    return found


def paper_shortfall(database: Database) -> str | None:
    """A sentence on how the set `paper` differs from the paper's instances, or None if it has just those.

    Raises:
        MissingSet: One of its sets is missing altogether.
    """
    stored = Counter(row["set_name"] for row in members(database, PAPER))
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


def _own_count(database: Database, row: dict[str, Any]) -> int | None:
    """The station count that an instance states, or else the fewest that its cycle time needs."""
    if row["stations"] or not row["cycle_time"]:
        return row["stations"]
    instance = instances.load(database, [row["instance_id"]])[row["instance_id"]]
    try:
        return generated_sets.fewest_stations(instance)
    except BowlineError as error:
        _log.warning("%s It is treated as having no cycle time.", error)
        return None


def sampled(
    rows: Iterable[dict[str, Any]], limit: int | None, lengths_of: Callable[[dict[str, Any]], list[_Length]]
) -> list[tuple[dict[str, Any], list[_Length]]]:
    """Up to `limit` members of sets, each with its line lengths. One that has no length is passed over.

    Fingerprints are hashes, so their order is a fair sample that is the same everywhere.
    """
    taken: list[tuple[dict[str, Any], list[_Length]]] = []
    for row in sorted(rows, key=lambda row: row["fingerprint"]):
        if len(taken) == limit:
            break
        if lengths := lengths_of(row):
            taken.append((row, lengths))
    return taken


def check_series(series: Series) -> None:
    """Refuse a series that is too large to be generated."""
    if series.count * series.tasks * (series.workers or 1) > limits.IMPORTED_TIMES:
        raise OptionError(f"generate is limited to {limits.IMPORTED_TIMES:,} task times in all.", "generate")


def _check_size(cases: int, stations: int, settings: Settings) -> None:
    responses, items = settings.simulations * settings.replications, settings.fixed_length["items"]
    if (
        cases * responses > limits.RESPONSES_PER_RUN
        or stations * responses * items > 100 * limits.SIMULATED_TIMES
    ):
        raise BowlineError(
            f"This study is too large: {cases * responses:,} replications of {items:,} items. The limits are "
            f"{limits.RESPONSES_PER_RUN:,} replications and {100 * limits.SIMULATED_TIMES:,} station times."
        )


def cases_of(
    database: Database, selection: Selection, settings: Settings, jobs: int
) -> list[tuple[str, int]]:
    """The instance id and station count of every case. Generated sets are made and stored on the way.

    `jobs` workers are started meanwhile, if that takes long.
    """
    if BUILTIN in selection.sets and not instances.members(database, [BUILTIN]):
        from engine.study.batches import head_start  # Those who only read the store need no joblib.

        with head_start(settings, min(jobs, selection.limit or jobs)):
            instances.add(database, generated_sets.builtin())
    if series := selection.series:
        check_series(series)
        _check_size(series.count, series.count, settings)
        if not instances.members(database, [series.name(settings.seed)]):
            instances.add(database, series.entries(settings.seed))
    rows = {
        row["instance_id"]: row
        for name in sorted(selection.set_names(settings.seed))
        for row in members(database, name)
    }
    if PAPER in selection.sets and (shortfall := paper_shortfall(database)):
        _log.warning("%s Get the rest with 'bowline data download'.", shortfall)
    lengths = Lengths(selection.stations, instances.with_rules(database, selection.sets))
    taken = sampled(rows.values(), selection.limit, lambda row: lengths.of(row, _own_count(database, row)))
    sample = {row["instance_id"]: counts for row, counts in taken}
    cases = [(instance_id, stations) for instance_id in rows for stations in sample.get(instance_id, [])]
    if not cases:
        raise lengths.nothing_to_study()
    if note := lengths.note():
        _log.warning("%s", note)
    _check_size(len(cases), sum(stations for _, stations in cases), settings)
    return cases
