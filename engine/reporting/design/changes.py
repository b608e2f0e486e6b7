"""All that differs between a design's baseline and its kept line. Stations are matched by their numbers."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from engine.balancing.check import machine_counts
from engine.designing.result import Design
from engine.model import Layout
from engine.model.sequence import Given
from engine.reporting import words
from engine.reporting.station_labels import StationLabel, station_labels

Kind = Literal["people", "station", "task", "worker", "buffer", "sequence", "machine"]


class Change(NamedTuple):
    """One difference, as a reader sees it."""

    kind: Kind
    what: str
    before: str
    after: str
    """These three make a row of a table."""
    in_words: str
    """The same as an item of a list."""
    on_sheets: Mapping[int, str]
    """What it means for each station that it concerns, by the station's number."""


class _Place(NamedTuple):
    """What a line has at one station."""

    label: StationLabel
    worker: int
    workplaces: int
    buffer: int


_Places = dict[int, _Place]
"""By the stations' numbers, in the line's order."""


def _places(design: Design, layout: Layout) -> _Places:
    labels = station_labels(design.instance, layout)
    places = map(_Place, labels, layout.workers, layout.workplaces, (*layout.buffers, 0))
    return dict(zip(layout.numbers, places, strict=True))


def _count(kind: Kind, what: str, before: int, after: int, on_sheets: Mapping[int, str]) -> Iterator[Change]:
    """The change of a count, if it has changed."""
    if before != after:
        yield Change(kind, what, str(before), str(after), f"{what}, from {before} to {after}", on_sheets)


def _stations(before: _Places, after: _Places) -> Iterator[Change]:
    for number, old in before.items():
        if number not in after:
            title = old.label.title
            yield Change("station", title, words.people(old.workplaces), "Closed", f"{title} closes", {})
    for number, new in after.items():
        if number in before:
            today = before[number].workplaces
            on_sheet = f"Workplaces: {new.workplaces}, where today has {today}."
            what = f"People at {new.label.in_words}"
            yield from _count("people", what, today, new.workplaces, {number: on_sheet})
        else:
            title = new.label.title
            people = words.people(new.workplaces)
            in_words = f"{title}, with {people}"
            yield Change("station", title, "None", people, in_words, {number: "This station is new."})


def _tasks(design: Design, before: _Places, after: _Places) -> Iterator[Change]:
    for move in design.moves:
        source = design.baseline.layout.numbers[move.source]
        target = design.kept.layout.numbers[move.target]
        old = before[source].label
        new = after[target].label
        name = words.task(design.instance, move.task)
        what = f"Task {words.task(design.instance, move.task, ': {}')}"
        closing = "" if source in after else ", which closes"
        on_sheets = {
            target: f"New here: {name}, from {old.in_words}{closing}.",
            source: f"No longer here: {name} goes to {new.in_words}.",
        }
        in_words = f"{words.cut(what)}, from {old.in_words} to {new.in_words}"
        yield Change("task", what, old.title, new.title, in_words, on_sheets)


def _workers(design: Design, before: _Places, after: _Places) -> Iterator[Change]:
    names = design.instance.workers
    sources = {place.worker: number for number, place in before.items()}
    targets = {place.worker: number for number, place in after.items()}
    for worker, name in enumerate(names):
        source = sources.get(worker)
        target = targets.get(worker)
        if source == target:
            continue
        what = f"Worker {name}"
        old = "Spare" if source is None else before[source].label.title
        if target is None:
            yield Change("worker", what, old, "Spare", f"{words.cut(what)} is spare", {})
            continue
        new = after[target].label
        on_sheets = {}
        if target in before:
            on_sheets[target] = f"{name} takes over from {names[before[target].worker]}."
        yield Change("worker", what, old, new.title, f"{words.cut(what)}, to {new.in_words}", on_sheets)


def _buffers(before: _Places, after: _Places) -> Iterator[Change]:
    old_total = sum(place.buffer for place in before.values())
    new_total = sum(place.buffer for place in after.values())
    yield from _count("buffer", "Buffer places in all", old_total, new_total, {})
    for number, place in (before | after).items():
        old = before[number].buffer if number in before else 0
        new = after[number].buffer if number in after else 0
        on_sheet = f"Buffer places after this station: {new}, where today has {old}."
        what = f"Buffer places after {place.label.in_words}"
        yield from _count("buffer", what, old, new, {number: on_sheet})


def _launch_order(design: Design, layout: Layout) -> str:
    sequence = design.sequence_of(layout)
    return words.runs(sequence) if isinstance(sequence, list) else sequence or "level"


def _sequence(design: Design) -> Iterator[Change]:
    before = design.baseline.layout
    after = design.kept.layout
    if isinstance(before.sequence, Given) and isinstance(after.sequence, Given):
        is_the_same = before.sequence.simplest() == after.sequence.simplest()
    else:
        is_the_same = before.sequence == after.sequence
    if is_the_same:
        return
    old = _launch_order(design, before)
    new = _launch_order(design, after)
    on_sheets = {after.numbers[0]: f"The launch order changes. Today it is {old}."}
    yield Change("sequence", "Launch order", old, new, f"Launch order {words.cut(new)}", on_sheets)


def _machines(design: Design) -> Iterator[Change]:
    before = machine_counts(design.instance, design.baseline.layout)
    for kind, count in machine_counts(design.instance, design.kept.layout).items():
        yield from _count("machine", f"Machines ({kind})", before[kind], count, {})


def changes(design: Design) -> list[Change]:
    """What must change to make the kept line of the baseline. What costs most comes first."""
    before = _places(design, design.baseline.layout)
    after = _places(design, design.kept.layout)
    return [
        *_count("people", "People in all", design.baseline.layout.people, design.kept.layout.people, {}),
        *_machines(design),
        *_stations(before, after),
        *_tasks(design, before, after),
        *_workers(design, before, after),
        *_buffers(before, after),
        *_sequence(design),
    ]
