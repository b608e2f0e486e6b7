"""Instances and layouts as the JSON values that a store keeps, and back.

A stored instance is known by a hash of its exact text. So the keys here, their order, and even the
difference between 1 and 1.0 are released, and must stay as they are. `fingerprint.py` has the columns.
"""

from collections.abc import Sequence
from typing import Any

from engine.model.fingerprint import FURTHER_FIELDS, basic_columns, features_in_use
from engine.model.instance import Instance
from engine.model.layout import Layout
from engine.model.records import CANNOT, Pairs, Readings, Rules, Stoppage, Task, Variant, Worker
from engine.model.sequence import Given, LaunchSequence, Level, Random

Saved = dict[str, Any]

_RANDOM_SEQUENCE = [-1]
_BEFORE_MACHINES = ("variants", "readings", "together", "apart")
"""The features that precede the machines in a stored instance. All others follow them."""


def encode_layout(layout: Layout) -> Saved:
    """A layout's stored form."""
    saved = {
        "stations": list(layout.stations),
        "workers": list(layout.workers),
        "buffers": list(layout.buffers),
    }
    if layout.is_parallel:
        saved["operators"] = list(layout.workplaces)
    if layout.is_renumbered:
        saved["numbers"] = list(layout.numbers)
    match layout.sequence:
        case Random():
            saved["sequence"] = list(_RANDOM_SEQUENCE)
        case Given(variants):
            saved["sequence"] = list(variants)
    return saved


def _decode_sequence(saved: Sequence[int]) -> LaunchSequence:
    if not saved:
        return Level()
    if list(saved) == _RANDOM_SEQUENCE:
        return Random()
    return Given(tuple(saved))


def decode_layout(saved: Saved) -> Layout:
    """The layout that any release stored."""
    return Layout(
        stations=tuple(saved["stations"]),
        workers=tuple(saved["workers"]),
        buffers=tuple(saved["buffers"]),
        workplaces=tuple(saved.get("operators", ())),
        sequence=_decode_sequence(saved.get("sequence", ())),
        numbers=tuple(saved.get("numbers", ())),
    )


def encode_instance(instance: Instance) -> Saved:
    """An instance's stored form. A time is null where the worker cannot do the task."""
    tasks = instance.task_records
    names = [task.name for task in tasks]
    saved: Saved = {
        "name": instance.name,
        "tasks": instance.tasks,
        "times": [[None if time == CANNOT else time for time in task.times] for task in tasks],
        "precedence": instance.precedence,
        "workers": instance.workers,
        "cycle_time": instance.cycle_time,
        "unit": instance.unit,
        "descriptions": names if any(names) else [],
        **basic_columns(tasks),
        "today": encode_layout(instance.today) if instance.today else None,
    }
    if instance.stations:
        saved["stations"] = instance.stations
    features = features_in_use(tasks, instance.variants, instance.rules, instance.workplace_stoppage)
    for key in _BEFORE_MACHINES:
        if key in features:
            saved[key] = features.pop(key)
    if instance.machine_kinds:
        saved["machines"] = [task.machine for task in tasks]
    return saved | features


def _decode_pairs(saved: Sequence[Sequence[int]]) -> Pairs:
    return tuple((first, second) for first, second in saved)


def _decode_stoppage(saved: Sequence[float] | None) -> Stoppage | None:
    if not saved:
        return None
    mtbf, mttr = saved
    return Stoppage(mtbf=mtbf, mttr=mttr)


def _decode_readings(saved: Sequence[Any] | None) -> Readings | None:
    if not saved:
        return None
    values, rating, allowance = saved
    return Readings(values=tuple(values), rating=rating, allowance=allowance)


def _decode_task(saved: Saved, index: int) -> Task:
    def cell(key: str, absent: Any) -> Any:
        column = saved.get(key)
        return column[index] if column else absent

    further = {field.name: cell(key, field.default) for key, field in FURTHER_FIELDS.items()}
    return Task(
        id=saved["tasks"][index],
        times=tuple([CANNOT if time is None else time for time in saved["times"][index]]),
        name=cell("descriptions", ""),
        sd=cell("sds", None),
        cv=cell("cvs", None),
        allowed=tuple([station - 1 for station in cell("allowed", ())]),
        machine=cell("machines", ""),
        stoppage=_decode_stoppage(cell("stoppages", None)),
        readings=_decode_readings(cell("readings", None)),
        variant_times=tuple([times[index] for _, _, times in saved.get("variants", ())]),
        **further,
    )


def decode_instance(saved: Saved) -> Instance:
    """The instance that any release stored."""
    rules = Rules(
        together=_decode_pairs(saved.get("together", ())),
        apart=_decode_pairs(saved.get("apart", ())),
        max_machines=saved.get("max_machines"),
        machine_caps=tuple((kind, most) for kind, most in saved.get("machine_caps", ())),
    )
    return Instance(
        name=saved["name"],
        task_records=tuple(_decode_task(saved, index) for index in range(len(saved["tasks"]))),
        precedence=_decode_pairs(saved["precedence"]),
        worker_records=tuple(Worker(name) for name in saved["workers"]),
        variants=tuple(Variant(name, share) for name, share, _ in saved.get("variants", ())),
        rules=rules,
        workplace_stoppage=_decode_stoppage(saved.get("stoppage")),
        today=decode_layout(saved["today"]) if saved["today"] else None,
        stations=saved.get("stations"),
        cycle_time=saved["cycle_time"],
        unit=saved["unit"],
    )
