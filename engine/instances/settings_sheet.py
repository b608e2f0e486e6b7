"""The sheet of a design's workbook that holds what its task table cannot, as rows of a name and a value.

The names are those of the command's flags. They are released, since users keep their workbooks.
"""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace

from engine import number_lists, options
from engine.errors import BowlineError, quoted
from engine.instances.tables.cells.grid import Grid
from engine.instances.tables.diagnostics import Diagnostics
from engine.model import Assumptions, Instance, conditions, distributions
from engine.model.sequence import Given, LaunchSequence, names_in, parse_sequence

SHEET = "Bowline settings"

_HEADINGS = ("Setting", "Value")
_NAMES = ("cv", "distribution", "shift hours", "mtbf", "mttr", "sequence", "max machines", "machines")
_SAME_SHARE = 1e-3


def setting_rows(instance: Instance) -> list[dict[str, object]]:
    """A row for each setting of an instance that is not the usual one."""
    usual = Assumptions()
    own = instance.assumptions
    settings: dict[str, object] = {}
    if own.cv != usual.cv:
        settings["cv"] = own.cv
    if own.distribution != usual.distribution:
        settings["distribution"] = own.distribution
    if own.shift_hours != usual.shift_hours:
        settings["shift hours"] = own.shift_hours
    if stoppage := instance.workplace_stoppage:
        settings["mtbf"] = conditions.duration_text(stoppage.mtbf, instance.unit)
        settings["mttr"] = conditions.duration_text(stoppage.mttr, instance.unit)
    if instance.today:
        launches = names_in(instance.today.sequence, [variant.name for variant in instance.variants])
        if launches:
            settings["sequence"] = launches if isinstance(launches, str) else _joined(launches)
    if instance.rules.max_machines:
        settings["max machines"] = instance.rules.max_machines
    if instance.rules.machine_caps:
        settings["machines"] = conditions.machine_caps_text(instance)
    return [dict(zip(_HEADINGS, setting, strict=True)) for setting in settings.items()]


def _joined(names: Sequence[str]) -> str:
    """The names between commas. One that has a comma of its own is put in quotes."""
    text = io.StringIO()
    csv.writer(text).writerow(names)
    return text.getvalue().strip()


def _split(text: str) -> list[str]:
    try:
        return [name.strip() for name in next(csv.reader([text], skipinitialspace=True))]
    except csv.Error:
        raise BowlineError(f"sequence must be a list of names, not {quoted(text)}.") from None


def with_settings(instance: Instance, sheet: Grid, diagnostics: Diagnostics) -> Instance:
    """The instance with the settings on a sheet. A note says which were read."""
    try:
        settings = _settings_on(sheet)
        for name, reason in _left_out(instance, settings).items():
            diagnostics.note(f"The setting {quoted(name)} was left out, since {reason}.")
            del settings[name]
        instance = _applied(instance, settings)
    except BowlineError as error:
        raise BowlineError(f"the sheet {quoted(SHEET)}: {error}") from None
    if settings:
        described = "; ".join(f"{name} {value}" for name, value in settings.items())
        diagnostics.note(
            f"From the sheet {quoted(SHEET)}: {described}.", "A flag of that name overrules each."
        )
    return instance


def _settings_on(sheet: Grid) -> dict[str, str]:
    """Each value as text, by its name. A setting whose value is blank is left out."""
    settings = {}
    for row in sheet.rows:
        written_name, value, *_ = row.padded(2).texts
        name = written_name.casefold().replace("-", " ").replace("_", " ").strip()
        if not value or name == _HEADINGS[0].casefold():
            continue
        if name not in _NAMES:
            raise BowlineError(f"{quoted(written_name)} in row {row.number} is none of {', '.join(_NAMES)}.")
        if name in settings:
            raise BowlineError(f"{name} is given again in row {row.number}.")
        settings[name] = value
    return settings


def _sequence_in(text: str, instance: Instance) -> LaunchSequence:
    is_keyword = text in ("level", "random")
    return parse_sequence(text if is_keyword else _split(text), instance.variants)


def _left_out(instance: Instance, settings: dict[str, str]) -> dict[str, str]:
    """The settings that no longer suit the table, as it was changed or is read, each with the reason."""
    reasons: dict[str, str] = {}
    if not instance.machine_kinds:
        for name in ("max machines", "machines"):
            if name in settings:
                reasons[name] = "the table has no machines"
    if "sequence" not in settings:
        return reasons
    if not instance.variants or not instance.today:
        return reasons | {"sequence": "it needs variants and a station column"}
    sequence = _sequence_in(settings["sequence"], instance)
    shares = [variant.share for variant in instance.variants]
    if isinstance(sequence, Given) and sequence.rounding(shares) > _SAME_SHARE:
        reasons["sequence"] = "it does not make the variants' mix"
    return reasons


def _assumptions_in(settings: dict[str, str]) -> Assumptions:
    assumptions = Assumptions()
    if "cv" in settings:
        assumptions = replace(assumptions, cv=number_lists.number_in("cv", settings["cv"]))
    if "distribution" in settings:
        distribution = distributions.named(settings["distribution"].casefold())
        assumptions = replace(assumptions, distribution=distribution.name)
    if "shift hours" in settings:
        hours = number_lists.number_in("shift hours", settings["shift hours"])
        assumptions = replace(assumptions, shift_hours=hours)
    return assumptions


def _applied(instance: Instance, settings: dict[str, str]) -> Instance:
    stoppage = conditions.stoppage_of(settings.get("mtbf"), settings.get("mttr"), instance.unit or "s")
    instance = replace(instance, assumptions=_assumptions_in(settings), workplace_stoppage=stoppage)
    if text := settings.get("max machines"):
        limit = options.count("max machines", int(text) if text.isdecimal() and len(text) < 10 else text)
        instance = conditions.with_machine_limit(instance, limit)
    if instance.today and "sequence" in settings:
        today = replace(instance.today, sequence=_sequence_in(settings["sequence"], instance))
        instance = replace(instance, today=today)
    return conditions.with_machine_caps(instance, settings.get("machines"))
