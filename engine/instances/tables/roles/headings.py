"""What a heading says about its column.

Bowline's own headings are exact, and decide the role. They are listed in `engine.instances.columns`. Any
other heading is searched for words that give a hint, which counts only if the column's content agrees.

A column of times also has a kind. It is one of SINGLE_KINDS, or else the column is one of several: `workers`,
`variants`, `readings`, or `named` where the heading has a name and does not say what the name stands for.
"""

import functools
import re
from typing import NamedTuple

from engine.instances.columns import COLUMNS, ROLES, SPEC_OF, TASK_WORDS, ValueKind
from engine.instances.tables import words
from engine.instances.tables.cells.grid import Column

SINGLE_KINDS = ("standard", "plain", "average", "observed", "cycle")
"""From the most to the least likely to be the time that is meant."""
ID_ROLES = ("task", "id", "name")
LINK_ROLES = ("predecessors", "successors")

_OWN_PATTERNS = {
    **{spec.role: spec.pattern for spec in COLUMNS if spec.pattern and spec.role != "time"},
    # These two are no roles in the end: an `id` may become the task, and a `cycle` is a kind of time.
    "id": f"({TASK_WORDS})?(id|no|nr|num|number|code|#)",
    "cycle": "cycletime",
    # The time is tried last, since its pattern also fits a deviation's heading, 'std time'.
    "time": SPEC_OF["time"].pattern,
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CLOCK = r"[hm]{1,2}:[ms]{2}(?::ss)?"
_UNIT = rf"seconds?|secs?|s|minutes?|mins?|hours?|hrs?|h|%|{_CLOCK}"
_UNIT_SUFFIX = re.compile(
    rf"(?i)[\s_,/-]+(?:in[\s_]+)?(?:decimal )?({_UNIT})\.?(?: ?(?:/|per |each) ?\w*\.?)?$"
)
_NAMED_TIME = re.compile(r"(?i)(?:task[\s_]*)?(?:time|duration)[\s_:-]+(.+)", re.DOTALL)
_ONE_WORD_NAME = re.compile(rf"(?i)time[\s_]+(\w+)(?: ?\(({_UNIT})\))?")
_MISSING_SPACE = re.compile(r"(?i)(?:(?<=time)|(?<=duration))(?=(sec|min|hour|hr)[a-z]*$)")
"""The place between the two words of a heading such as 'timesec'."""
_WORD_OF_SERIES = {"variants": "variant", "workers": "worker", "readings": "reading"}
_WORD_OF_SINGLE_KIND = {"standard": "standard", "average": "average", "cycle": "cycle", "observed": "reading"}
_TIME_WORDS = ("standard", "cycle", "time")
_HINTS_BEFORE_TIME = ("successors", "predecessors", "cv", "sd", "rating", "allowance")
_HINTS_AFTER_TIME = ("station", "worker", "machine", "name", "id", "task")
_LONGEST_TITLE = 200


class _OwnHeading(NamedTuple):
    role: str
    unit: str
    label: str = ""
    """The name in a heading such as 'time NAME'."""


def columns_of(titles: list[str], letters: list[str]) -> list[Column]:
    """Returns a column for each heading in a row, with the role that the heading suggests."""
    columns = [
        _read_heading(title)._replace(position=position, letter=letters[position])
        for position, title in enumerate(titles)
    ]
    if not any(column.role == "time" for column in columns):
        columns = list(map(_as_standard_time, columns))
    if any(column.label and column.by == "own" for column in columns):
        columns = list(map(_as_named_time, columns))
    return columns


def chosen(column: Column, role: str) -> Column | None:
    """Gives a column the role that the user names, or returns None if there is no such role.

    The role may be written as a heading would be: 'time', 'time Ann (min)' or 'Std dev'.
    """
    if role.casefold() in ROLES:
        wanted = Column(0, role, role=role.casefold())
    elif role.casefold() in ("reading", "readings"):
        wanted = Column(0, role, role="time", kind="readings", label=column.title or column.letter)
    else:
        wanted = _read_heading(role)

    if not wanted.role:
        return None
    if wanted.role == "id":
        return column._replace(role="task", label="", by="choice")
    if wanted.role != "time":
        return column._replace(role=wanted.role, label="", by="choice")
    if column.role == "time" and not wanted.label:
        return column._replace(unit=wanted.unit or column.unit, by="choice")
    return column._replace(
        role="time",
        unit=wanted.unit or column.unit or unit_in(column.title, short=False),
        kind=wanted.kind or "plain",
        label=wanted.label,
        by="choice",
    )


def unit_in(title: str, short: bool = True) -> str:
    """Finds a unit of time in a heading of any language: in brackets, spelt out, or at the end.

    An ending of one or two letters, such as 's', counts only with `short`. No unit gives empty text.
    """
    if clock := re.search(rf"(?i)\b{_CLOCK}\b", title):
        return clock[0].lower()

    units = words.units()
    for inside in _BRACKETS.findall(title):
        named = [units[token] for token in words.folded(inside).split()[:4] if token in units]
        if named:
            # A hundredth of a minute, min:sec, or seconds for ten pieces is no plain unit.
            is_plain = len(named) == 1 and not any(map(str.isdigit, inside))
            return named[0] if is_plain else ""

    tokens = words.without(title, *_TIME_WORDS).split()
    for token in tokens:
        if token in units and token != "min" and len(token) > 2:
            return units[token]

    ending = _ending(title, tokens)
    if short or len(ending) > 2 or not ending.isascii():
        return units.get(ending, "")
    return ""


def label_in(title: str) -> str:
    """Returns a heading without its unit and its words for time. What is left says whose time it is."""

    def is_part_of_label(word: str) -> bool:
        means_time = words.is_only("time", word, "cycle") or words.is_only("in_minutes", word)
        return not means_time and not unit_in(word, short=False)

    bare = _BRACKETS.sub(lambda bracket: " " if unit_in(bracket[0]) else bracket[0], title)
    label = " ".join(filter(is_part_of_label, re.split(r"[\s_]+", bare)))
    return label.strip(" :-,") or title


def _ending(title: str, tokens: list[str]) -> str:
    """The word at the end of a heading that could be a unit. In 's/piece' it is the last but one."""
    if not tokens:
        return ""
    if "/" in title:
        if tokens[-1] not in words.units() and len(tokens) > 1:
            return tokens[-2]
        return tokens[-1]
    return tokens[-1] if words.folded(title).endswith(tokens[-1]) else ""


def _as_standard_time(column: Column) -> Column:
    """In a table without another time, 'Std time' is the standard time and not a deviation."""
    if column.role == "sd" and words.has("standard", column.title):
        return column._replace(role="time", kind="standard")
    return column


def _as_named_time(column: Column) -> Column:
    """Beside 'time A' and 'time B', the heading 'time H' names a worker and not hours."""
    named = _ONE_WORD_NAME.fullmatch(column.title)
    if named and column.role == "time" and not column.label:
        return column._replace(unit=_unit_of_word(named[2] or ""), kind="named", label=named[1])
    return column


@functools.lru_cache(maxsize=10_000)
def _read_heading(title: str) -> Column:
    """What one heading says by itself. The column has no position yet."""
    has_a_word = any(character.isalpha() or character in "#№" for character in title)
    if len(title) > _LONGEST_TITLE or not has_a_word:
        return Column(0, title)

    own = _own_heading(title)
    if not own:
        return _hinted(_MISSING_SPACE.sub(" ", title))._replace(title=title)

    column = Column(0, title, role=own.role, unit=own.unit, by="own")
    if own.label:
        return column._replace(kind=_series_kind(own.label) or "named", label=own.label)
    if own.role in ("time", "cycle"):
        return column._replace(role="time", kind=_single_kind(title))
    if not own.unit and own.role in SPEC_OF and SPEC_OF[own.role].kind is ValueKind.DURATION:
        return column._replace(unit=unit_in(title))
    return column


def _own_heading(title: str) -> _OwnHeading | None:
    """Reads a heading as one of Bowline's own, which may have a unit and a remark in brackets."""
    bare = title
    unit = ""
    remark = ""
    for bracket in _BRACKETS.finditer(title):
        inside = bracket[1].strip()
        if named_unit := _UNIT_SUFFIX.fullmatch(" " + inside):
            bare = bare.replace(bracket[0], " ").strip()
            unit = _unit_of_word(named_unit[1])
        else:
            remark = inside

    suffix = _UNIT_SUFFIX.search(bare)
    if suffix and not unit:
        role = _own_role(bare[: suffix.start()])
        if role:
            return _OwnHeading(role, _unit_of_word(suffix[1]))

    role = _own_role(_BRACKETS.sub(" ", bare))
    if not role:
        named = _NAMED_TIME.fullmatch(bare)
        return _OwnHeading("time", unit, label=named[1].strip()) if named else None
    if role == "time" and remark:
        # The remark is a role in 'time (sd)', and a name in 'time (Ann)'.
        if remarked_role := _own_role(remark):
            return _OwnHeading(remarked_role, unit)
        return _OwnHeading("time", unit, label=remark)
    return _OwnHeading(role, unit or _percent_in(title))


def _own_role(title: str) -> str | None:
    squeezed = re.sub(r"[^\w#]|_", "", title.casefold())
    for role, pattern in _OWN_PATTERNS.items():
        if re.fullmatch(pattern, squeezed):
            return role
    return None


def _hinted(title: str) -> Column:
    """Reads a heading that is not one of Bowline's own, by the words in it."""
    series = _series_kind(title)
    unit = unit_in(title, short=not series)
    role = _hinted_role(title, series, unit)
    if role != "time":
        return Column(0, title, role=role, unit=unit or _percent_in(title), by="hint" if role else "")
    if series:
        return Column(0, title, role="time", unit=unit, kind=series, label=label_in(title), by="hint")
    return Column(0, title, role="time", unit=unit, kind=_single_kind(title), by="hint")


def _hinted_role(title: str, series: str | None, unit: str) -> str | None:
    """The role that a heading's words suggest. It is `other` for something that Bowline does not use."""
    bare = _BRACKETS.sub(" ", title)
    names_a_time = bool(_first_word(_TIME_WORDS, title))
    is_standard = words.has("standard", title)

    if words.has("other", bare.replace("%", "")) or (names_a_time and words.has("station", title)):
        is_only_standard = is_standard and not words.without(bare, "standard", "total")
        return "time" if is_only_standard else "other"
    if is_standard or series:
        return "time"
    if role := _first_word(_HINTS_BEFORE_TIME, title):
        return role
    if names_a_time or words.is_only("average", bare):
        return "time"
    is_bracketed_or_alone = bare != title or words.folded(title) in words.units()
    if unit and len(title) > 1 and is_bracketed_or_alone and not _first_word((*ID_ROLES, "station"), title):
        return "time"
    return _first_word(_HINTS_AFTER_TIME, title)


def _first_word(kinds: tuple[str, ...], title: str) -> str | None:
    """The first of these kinds of word that the heading has."""
    return next((kind for kind in kinds if words.has(kind, title)), None)


def _series_kind(text: str) -> str | None:
    """The kind of a heading that names a variant or a worker, or numbers a reading."""
    for kind, word in _WORD_OF_SERIES.items():
        if not words.has(word, text):
            continue
        rest = words.without(_BRACKETS.sub(" ", text), word, "standard", "time")
        if rest and (kind != "readings" or re.search(r"\d", rest)):
            return kind
    return None


def _single_kind(title: str) -> str:
    for kind, word in _WORD_OF_SINGLE_KIND.items():
        if words.has(word, title):
            return kind
    return "plain"


def _unit_of_word(word: str) -> str:
    return words.units().get(word.lower(), word.lower())


def _percent_in(title: str) -> str:
    return "%" if "%" in title else ""
