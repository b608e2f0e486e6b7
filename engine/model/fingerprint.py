"""An instance's fingerprint, and the form by columns in which it is both hashed and stored.

Both are released. A fingerprint seeds the random numbers, so one changed character here would change every
result. The forms are therefore spelt out, and depend on neither the names nor the order of any record's
released fields. A feature that an instance does not use adds nothing to them.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from engine.model.records import Pairs, Readings, Rules, Stoppage, Task, Variant, Worker

_FIELDS_SPELT_OUT = (
    "id",
    "times",
    "name",
    "sd",
    "cv",
    "allowed",
    "machine",
    "stoppage",
    "readings",
    "variant_times",
)
FURTHER_FIELDS = {
    f"task {field.name}": field for field in fields(Task) if field.name not in _FIELDS_SPELT_OUT
}
"""Any other fields of `Task`, by the key of their column."""


def _unless_all(absent: object, column: list[Any]) -> list[Any]:
    """The column, or an empty one if no task has a value in it."""
    if all(value == absent for value in column):
        return []
    return column


def _stoppage_form(stoppage: Stoppage | None) -> list[float] | None:
    if stoppage is None:
        return None
    return [stoppage.mtbf, stoppage.mttr]


def _readings_form(readings: Readings | None) -> list[Any] | None:
    if readings is None:
        return None
    return [list(readings.values), readings.rating, readings.allowance]


def basic_columns(tasks: Sequence[Task]) -> dict[str, list[Any]]:
    """The optional columns that every instance states, if only as empty lists. Stations count from 1."""
    return {
        "sds": _unless_all(None, [task.sd for task in tasks]),
        "cvs": _unless_all(None, [task.cv for task in tasks]),
        "allowed": _unless_all([], [[station + 1 for station in task.allowed] for task in tasks]),
    }


def features_in_use(
    tasks: Sequence[Task], variants: Sequence[Variant], rules: Rules, workplace_stoppage: Stoppage | None
) -> dict[str, Any]:
    """The features that an instance states only if it uses them, in their released order."""
    features = {
        "variants": [
            [variant.name, variant.share, [task.variant_times[index] for task in tasks]]
            for index, variant in enumerate(variants)
        ],
        "readings": _unless_all(None, [_readings_form(task.readings) for task in tasks]),
        "together": rules.together,
        "apart": rules.apart,
        "max_machines": rules.max_machines,
        "stoppages": _unless_all(None, [_stoppage_form(task.stoppage) for task in tasks]),
        "stoppage": _stoppage_form(workplace_stoppage),
        "machine_caps": rules.machine_caps,
    }
    for key, field in sorted(FURTHER_FIELDS.items()):
        features[key] = _unless_all(field.default, [getattr(task, field.name) for task in tasks])
    return {key: value for key, value in features.items() if value}


def fingerprint_of(
    tasks: Sequence[Task],
    precedence: Pairs,
    workers: Sequence[Worker],
    variants: Sequence[Variant],
    rules: Rules,
    workplace_stoppage: Stoppage | None,
) -> str:
    """A digest of the parts of an instance that affect its results."""
    content: list[object] = [
        [task.id for task in tasks],
        [[float(time) for time in task.times] for task in tasks],
        sorted(precedence),
        [worker.name for worker in workers],
        *basic_columns(tasks).values(),
    ]
    for key, value in features_in_use(tasks, variants, rules, workplace_stoppage).items():
        content.append({key: value})
    if rules.max_machines or rules.machine_caps:
        content.append(_unless_all("", [task.machine for task in tasks]))
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]
