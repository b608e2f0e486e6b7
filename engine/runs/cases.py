"""Turns a selection into the list of a run's cases."""

import logging
from collections.abc import Callable, Iterable
from typing import TypeVar

from engine import limits
from engine.errors import BowlineError, OptionError
from engine.runs.lengths import Lengths
from engine.runs.selection import PAPER, members, paper_shortfall
from engine.store import instances
from engine.store.database import Database
from engine.store.instances import Member
from engine.study import generated_sets
from engine.study.generated_sets import BUILTIN, InstanceSeries
from engine.study.records import CaseKey
from engine.study.selection import Selection
from engine.study.settings import Settings

_MOST_STATION_TIMES = 100 * limits.SIMULATED_TIMES
_Length = TypeVar("_Length")
_log = logging.getLogger("engine")


def own_length(database: Database, member: Member) -> int | None:
    """The station count that an instance states, or else the fewest that its cycle time needs."""
    if not member.needs_a_solve:
        return member.stations
    instance = instances.load(database, [member.instance_id])[member.instance_id]
    try:
        return generated_sets.fewest_stations(instance)
    except BowlineError as error:
        _log.warning("%s It is treated as having no cycle time.", error)
        return None


def sampled(
    candidates: Iterable[Member], limit: int | None, lengths_of: Callable[[Member], list[_Length]]
) -> list[tuple[Member, list[_Length]]]:
    """Up to `limit` members of sets, each with its line lengths. One that has no length is passed over.

    Fingerprints are hashes, so their order is a fair sample that is the same everywhere.
    """
    sample: list[tuple[Member, list[_Length]]] = []
    for member in sorted(candidates, key=lambda member: member.fingerprint):
        if len(sample) == limit:
            break
        lengths = lengths_of(member)
        if lengths:
            sample.append((member, lengths))
    return sample


def check_series(series: InstanceSeries) -> None:
    """Refuse a series that is too large to be generated."""
    times_of_a_task = series.workers or 1
    if series.count * series.tasks * times_of_a_task > limits.IMPORTED_TIMES:
        raise OptionError(f"generate is limited to {limits.IMPORTED_TIMES:,} task times in all.", "generate")


def _check_size(settings: Settings, *, cases: int, total_stations: int) -> None:
    replications_of_a_case = settings.simulations * settings.replications
    replications = cases * replications_of_a_case
    items = settings.fixed_length.items
    station_times = total_stations * replications_of_a_case * items
    if replications > limits.RESPONSES_PER_RUN or station_times > _MOST_STATION_TIMES:
        raise BowlineError(
            f"This study is too large: {replications:,} replications of {items:,} items. The limits are "
            f"{limits.RESPONSES_PER_RUN:,} replications and {_MOST_STATION_TIMES:,} station times."
        )


def _store_generated_sets(database: Database, selection: Selection, settings: Settings, jobs: int) -> None:
    """Generate those of the selection's sets that the store does not have yet."""
    if BUILTIN in selection.sets and not instances.members(database, [BUILTIN]):
        from engine.study.batches import head_start  # Those who only read the store need no joblib.

        with head_start(settings, min(jobs, selection.limit or jobs)):
            instances.add(database, generated_sets.builtin())
    series = selection.series
    if series:
        check_series(series)
        _check_size(settings, cases=series.count, total_stations=series.count)  # The least that it can be.
        if not instances.members(database, [series.name(settings.seed)]):
            instances.add(database, series.entries(settings.seed))


def cases_of(database: Database, selection: Selection, settings: Settings, jobs: int) -> list[CaseKey]:
    """Every case of a study, in the order of the sets' names. Generated sets are made and stored first.

    `jobs` workers are started meanwhile, if that takes long.
    """
    _store_generated_sets(database, selection, settings, jobs)
    candidates: dict[str, Member] = {}  # By id, since two sets may share an instance.
    for name in sorted(selection.set_names(settings.seed)):
        for member in members(database, name):
            candidates[member.instance_id] = member
    if PAPER in selection.sets:
        shortfall = paper_shortfall(database)
        if shortfall:
            _log.warning("%s Get the rest with 'bowline data download'.", shortfall)

    lengths = Lengths(selection.stations, instances.with_rules(database, selection.sets))
    sample = sampled(
        candidates.values(), selection.limit, lambda member: lengths.of(member, own_length(database, member))
    )
    lengths_by_id = {member.instance_id: counts for member, counts in sample}
    cases = []
    for instance_id in candidates:
        cases += [CaseKey(instance_id, stations) for stations in lengths_by_id.get(instance_id, [])]
    if not cases:
        raise lengths.nothing_to_study()
    note = lengths.note()
    if note:
        _log.warning("%s", note)
    _check_size(settings, cases=len(cases), total_stations=sum(case.stations for case in cases))
    return cases
