"""Which columns hold the times, and what several of them mean."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from engine import limits
from engine.errors import BowlineError
from engine.instances.tables.cells.grid import Column
from engine.instances.tables.choices import Choices
from engine.instances.tables.diagnostics import Diagnostics, listed
from engine.instances.tables.roles import mix
from engine.instances.tables.roles.contents import Contents
from engine.instances.tables.roles.headings import SINGLE_KINDS, label_in, unit_in
from engine.instances.tables.roles.mix import Mix

_MOST_COLUMNS = {"workers": limits.WORKERS, "variants": limits.VARIANTS, "readings": limits.READINGS}
"""What a series of time columns can be, and the limit for each."""
_TOO_FEW_ROWS_TO_TELL = 3


class Timing(NamedTuple):
    """The columns that hold a table's times, and what they mean."""

    columns: list[Column]
    times_are: str | None = None
    """It is workers, variants or readings, or None for one plain time."""
    mix: Mix | None = None


def find_times(
    columns: list[Column],
    contents: Contents,
    choices: Choices,
    find_mix: Callable[[list[Column]], Mix | None],
    diagnostics: Diagnostics,
) -> Timing:
    """Find a table's times. `find_mix` searches the file for the shares of the given columns."""
    timed = _likeliest(columns, contents, choices)
    if not timed:
        present = listed(c for c in columns if c.title or not contents.is_empty(c)) or "nothing"
        diagnostics.ask(
            f"no column holds the tasks' times. It has {present}.", "Name it, as in --column time=C."
        )
        return Timing([])
    if len(timed) == 1:
        unused = [c for c in columns if c.role == "time" and c.position != timed[0].position]
        return _single_timing(timed[0], unused, choices, diagnostics)
    return _series_timing(_labelled(timed), columns, choices, find_mix, diagnostics)


def _likeliest(columns: list[Column], contents: Contents, choices: Choices) -> list[Column]:
    """The columns that most likely hold the times.

    The user's choice goes first, then a plain or standard time, then a series, then any other time, and
    last any numbers.
    """
    timed = [column for column in columns if column.role == "time"]
    if chosen := [column for column in timed if column.by == "choice"]:
        return chosen
    series = _largest_series(timed)
    singles = _best_singles(timed)
    if choices.times_are and (several := _series_meant_by_user(columns, singles, series, contents, choices)):
        return several

    kind = singles[0].kind if singles else ""
    own = [column for column in singles if column.by == "own"]
    if own and kind == "cycle":
        if len(series) > 1 or any(column.by == "own" for column in series):
            return series
        return own[:1]
    if own and len(series) > 1 and series[0].kind == "named":
        return own + series
    if len(series) > 1 and kind not in ("standard", "plain"):
        return series
    for group in (own, singles, series):
        if group:
            return group
    return _unheaded_numbers(columns, contents, least_share=0.5)


def _largest_series(timed: list[Column]) -> list[Column]:
    """The largest group of labelled columns that belong together."""
    groups = defaultdict(list)
    for column in timed:
        if column.label:
            group = "own" if column.by == "own" else column.kind
            groups[group].append(column)
    return max(groups.values(), key=len, default=[])


def _best_singles(timed: list[Column]) -> list[Column]:
    """Of the columns that are not part of a series, those of the likeliest kind."""
    for kind in SINGLE_KINDS:
        if singles := [column for column in timed if column.kind == kind]:
            return singles
    return []


def _series_meant_by_user(
    columns: list[Column], singles: list[Column], series: list[Column], contents: Contents, choices: Choices
) -> list[Column]:
    """The columns that the user means by naming variants, or by saying what the times are."""
    available = _labelled([column for column in columns if column.role in (None, "time")])
    in_mix = [c._replace(by=c.by or "choice") for c in available if mix.named_by(choices.mix, c)]
    if len(in_mix) != len(choices.mix):
        in_mix = []
    unheaded = _unheaded_numbers(columns, contents, least_share=0.0)
    # Beside a heading for the time, other numbers are a series only if they are numbered or have no heading.
    if singles and singles[0].kind in ("plain", "observed"):
        unheaded = [column for column in unheaded if not column.title or _is_numbered(column)]
    for group in (in_mix, series, singles, unheaded):
        if len(group) > 1:
            return group
    return []


def _unheaded_numbers(columns: list[Column], contents: Contents, least_share: float) -> list[Column]:
    """The columns of numbers that no heading explains, as times.

    At least `least_share` of the rows must have a number. Row numbers and columns of 0 and 1 are left out.
    """
    has_enough_rows = len(contents.rows) > _TOO_FEW_ROWS_TO_TELL
    timed = []
    for column in columns:
        if column.role or not contents.is_numeric(column) or contents.share_timed(column) < least_share:
            continue
        if has_enough_rows and (contents.is_index(column) or contents.is_flag(column)):
            continue
        unit = unit_in(column.title, short=False)
        timed.append(column._replace(role="time", kind="plain", by="content", unit=unit))
    return timed


def _labelled(columns: list[Column]) -> list[Column]:
    """The columns as times. One without a label gets it from its heading, or else from its letter."""
    return [c._replace(role="time", label=c.label or label_in(c.title) or c.letter) for c in columns]


def _is_numbered(column: Column) -> bool:
    return any(map(str.isdigit, column.title))


def _single_timing(
    column: Column, unused: list[Column], choices: Choices, diagnostics: Diagnostics
) -> Timing:
    """The timing of a table with one column of times. `unused` are the others that are headed as times."""
    if column.label and column.by == "own" and not column.unit:
        column = column._replace(unit=unit_in(column.title))
    if (column.label or "(" in column.title) and not (column.unit or choices.unit):
        diagnostics.note(
            f"The heading {column.name} names no known unit, so say which: s, min or h. Times in any "
            "other need converting."
        )
    if unused and column.by != "choice":
        _note_unused(column, unused, diagnostics)
    if choices.mix:
        diagnostics.ask(f"a mix needs a time column for each variant, and only {column.name} holds times.")
    if choices.times_are:
        is_reading = choices.times_are == "readings"
    else:
        is_reading = column.kind in ("observed", "readings") and column.by != "own"
    return Timing([column], times_are="readings" if is_reading else None)


def _note_unused(column: Column, unused: list[Column], diagnostics: Diagnostics) -> None:
    if len(unused) > 1 and unused[0].kind in _MOST_COLUMNS:
        flag = f"--times-are {unused[0].kind}"
    else:
        flag = f"--column time={unused[0].letter}"
    verb = "are" if len(unused) > 1 else "is"
    diagnostics.note(
        f"Times are from {column.name}; {listed(unused)} {verb} not used.", f"{flag} changes that."
    )


def _series_timing(
    timed: list[Column],
    columns: list[Column],
    choices: Choices,
    find_mix: Callable[[list[Column]], Mix | None],
    diagnostics: Diagnostics,
) -> Timing:
    """The timing of a table in which several of the `columns`, the `timed` ones, hold times."""
    times_are = choices.times_are or _meaning_by_headings(timed, columns)
    shares = find_mix(timed) if times_are in (None, "variants") else None
    if not choices.times_are:
        if shares:
            times_are = "variants"
        if times_are:
            diagnostics.note(
                f"The {len(timed)} time columns were read as {times_are}.", "--times-are says otherwise."
            )
        elif all(column.kind not in SINGLE_KINDS and column.by != "hint" for column in timed):
            times_are = "workers"
            _note_workers(timed, columns, diagnostics)

    if _check_series(timed, times_are, diagnostics) and choices.mix:
        try:
            shares = Mix(mix.matched(choices.mix, timed), rows=shares.rows if shares else ())
        except BowlineError as error:
            diagnostics.ask(str(error))
    return Timing(timed, times_are, shares)


def _meaning_by_headings(timed: list[Column], columns: list[Column]) -> str | None:
    """Workers, variants or readings, if the headings agree on one of them."""
    kinds = {column.kind for column in timed}
    has_rating = any(column.role in ("rating", "allowance") for column in columns)
    if kinds <= set(SINGLE_KINDS) and has_rating and all(map(_is_numbered, timed)):
        return "readings"  # Numbered columns beside a rating are a time study.
    if len(kinds) == 1 and timed[0].kind in _MOST_COLUMNS:
        return timed[0].kind
    return None


def _note_workers(timed: list[Column], columns: list[Column], diagnostics: Diagnostics) -> None:
    """Say that plain names were taken for workers, unless a column of today's workers makes that clear."""
    if not any(column.role == "worker" for column in columns):
        diagnostics.note(
            f"The time columns were read as those of different workers, {listed(c.label for c in timed)}. "
            "They could also be product variants or stopwatch readings.",
            "If so, say --times-are variants or --times-are readings. --column time=HEADING takes one alone.",
        )


def _check_series(timed: list[Column], times_are: str | None, diagnostics: Diagnostics) -> bool:
    """Whether the columns can be used as a series. If not, the problem is reported."""
    if not times_are:
        diagnostics.ask(
            f"{listed(timed)} could each hold the times. Leave one as the time, or say what they all are.",
            f"Use --column time={timed[0].letter}, or --times-are workers, variants or readings.",
        )
        return False
    names = {mix.bare_name(c.label) if times_are == "variants" else c.label for c in timed}
    if times_are in ("workers", "variants") and len(names) < len(timed):
        diagnostics.ask(
            f"{listed(timed)} could each hold the times. Keep one, or give each a name of its own."
        )
        return False
    if len(timed) > _MOST_COLUMNS[times_are]:
        diagnostics.ask(f"it has {len(timed):,} {times_are}, and the limit is {_MOST_COLUMNS[times_are]:,}.")
        return False
    return True
