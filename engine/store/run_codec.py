"""The stored forms and the fingerprints of runs, as every release has written them.

A fingerprint is how a repeated command finds its run, so the keys and values here must never change. They
are spelled out, so that the fields of `Settings` and `Selection` can be renamed freely.

To add a setting, give it a key in `_settings_by_key` and `decode_settings`, and enter it in
`_LATER_SETTINGS`. While it has that value it is neither stored nor hashed, so older runs keep their identity.
It also needs a flag in `runs/selection.py` and a column in `store/public.py`.
"""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from engine.study.generated_sets import InstanceSeries
from engine.study.records import CaseKey
from engine.study.selection import Selection
from engine.study.settings import Settings

_LATER_SETTINGS: dict[str, Any] = {"ties": "smooth"}
"""The keys that Bowline 1.0 did not have, each with the value that runs without it were made with."""
_CHECKED_MARK = "-checked"
_BETWEEN_VERSIONS = " and then "


def _settings_by_key(settings: Settings) -> dict[str, Any]:
    values = {
        "betas": settings.betas,
        "cvs": settings.cvs,
        "distributions": settings.distributions,
        "buffers": settings.buffers,
        "replications": settings.replications,
        "items": settings.items,
        "warmup": settings.warmup,
        "solver": settings.solver,
        "time_limit": settings.time_limit,
        "seed": settings.seed,
        "ties": settings.ties,
    }
    for key, earlier_value in _LATER_SETTINGS.items():
        if values[key] == earlier_value:
            del values[key]
    return values


def encode_settings(settings: Settings) -> str:
    """The JSON text of the column `runs.settings`."""
    values = _settings_by_key(settings)
    values["ties"] = settings.ties  # The store's format 2 always states it.
    return json.dumps(values)


def decode_settings(text: str) -> Settings:
    """The settings that any release has stored as this text."""
    values = _LATER_SETTINGS | json.loads(text)
    return Settings(
        betas=tuple(values["betas"]),
        cvs=tuple(values["cvs"]),
        distributions=tuple(values["distributions"]),
        buffers=tuple(values["buffers"]),
        replications=values["replications"],
        items=values["items"],
        warmup=values["warmup"],
        solver=values["solver"],
        time_limit=values["time_limit"],
        seed=values["seed"],
        ties=values["ties"],
    )


def _encode_series(series: InstanceSeries) -> dict[str, Any]:
    return {
        "count": series.count,
        "tasks": series.tasks,
        "workers": series.workers,
        "structure": series.structure,
        "order_strength": series.order_strength,
        "time_distribution": series.time_distribution,
    }


def _decode_series(values: dict[str, Any]) -> InstanceSeries:
    return InstanceSeries(
        count=values["count"],
        tasks=values["tasks"],
        workers=values["workers"],
        structure=values["structure"],
        order_strength=values["order_strength"],
        time_distribution=values["time_distribution"],
    )


def encode_selection(selection: Selection) -> str:
    """The JSON text of the column `runs.selection`. It is no part of the fingerprint."""
    values = {
        "sets": selection.sets,
        "stations": selection.stations,
        "limit": selection.limit,
        "series": _encode_series(selection.series) if selection.series else None,
    }
    return json.dumps(values)


def decode_selection(text: str) -> Selection:
    """The selection that any release has stored as this text."""
    values = json.loads(text)
    return Selection(
        sets=tuple(values["sets"]),
        stations=tuple(values["stations"]),
        limit=values["limit"],
        series=_decode_series(values["series"]) if values["series"] else None,
    )


def _digest(settings_by_key: dict[str, Any], cases: Sequence[CaseKey]) -> str:
    pairs = [[case.instance_id, case.stations] for case in cases]
    text = json.dumps([settings_by_key, pairs], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def unchecked_fingerprint(settings: Settings, cases: Sequence[CaseKey]) -> str:
    """The fingerprint that Bowline 1.0 gave a run.

    That release gave buffered lines the paper's run length by default, and never checked it.
    """
    values = _settings_by_key(settings)
    values["items"] = settings.fixed_length.items
    values["warmup"] = settings.fixed_length.warmup
    return _digest(values, cases)


def fingerprint(settings: Settings, cases: Sequence[CaseKey]) -> str:
    """The identity of a new run: the same settings on the same cases are the same run.

    That of a run with buffers has a mark, which tells it from the unchecked runs of Bowline 1.0.
    """
    if not any(settings.buffers):
        return unchecked_fingerprint(settings, cases)
    return _digest(_settings_by_key(settings), cases) + _CHECKED_MARK


def is_unchecked(settings: Settings, stored_fingerprint: str) -> bool:
    """Whether a run has buffered lines from Bowline 1.0, which may not have settled."""
    return any(settings.buffers) and not stored_fingerprint.endswith(_CHECKED_MARK)


def joined_versions(recorded: dict[str, str], current: dict[str, str]) -> dict[str, str]:
    """The column `runs.versions` after a run is resumed: each library's versions, in the order of use."""
    joined = dict(recorded)
    for library, version in current.items():
        if library not in joined:
            joined[library] = version
        elif version not in joined[library].split(_BETWEEN_VERSIONS):
            joined[library] += _BETWEEN_VERSIONS + version
    return joined
