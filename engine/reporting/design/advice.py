"""What a manager should hear with the first answer: spare people, more machines, and what other settings
would give."""

from engine.balancing.check import machine_counts
from engine.designing.request import meets
from engine.designing.result import CHOSEN, TODAY, Alternative, Design
from engine.reporting import words
from engine.reporting.design import digits
from engine.reporting.design.spelling import Setting, Spelling

_MOST_NAMED = 8


def _first_few(names: list[str], others: str) -> str:
    """A list in a sentence. `others` is the noun for those that a long one leaves out."""
    if len(names) <= _MOST_NAMED:
        return words.listed(names)
    return words.listed([*names[:_MOST_NAMED], words.counted(len(names) - _MOST_NAMED, others)])


def _more_machines(design: Design, spell: Spelling) -> str | None:
    if TODAY not in design.lines:
        return None
    today = machine_counts(design.instance, design.lines[TODAY].layout)
    needed = machine_counts(design.instance, design.kept.layout)
    lacking = {kind: count for kind, count in today.items() if needed[kind] > count}
    if not lacking:
        return None
    counts = [f"{needed[kind]} {words.cut(kind)} in place of {count}" for kind, count in lacking.items()]
    sentence = f"It needs more machines than today: {_first_few(counts, 'other kind')}."
    if len(lacking) > _MOST_NAMED:
        return f"{sentence} A new design can be given a cap on each kind."
    caps = dict(design.instance.rules.machine_caps) | lacking
    return f"{sentence} To keep to today's, design again with {spell({'machines': caps})}."


def _spare(design: Design) -> str | None:
    at_work = set(design.kept.layout.workers)
    names = [words.cut(name) for worker, name in enumerate(design.instance.workers) if worker not in at_work]
    if names:
        verb = "is" if len(names) == 1 else "are"
        return f"{_first_few(names, 'other worker')} {verb} spare: the line has no station for them."
    spare = design.spare_people
    if not spare or CHOSEN in design.lines:
        return None
    verb = "is" if spare == 1 else "are"
    asked = design.kept.layout.people + spare
    reason = "no line was found that makes clearly more with them"
    if design.request.max_moves is not None:
        reason += f" within {words.counted(design.request.max_moves, 'move')}"
    if design.instance.rules.machine_caps:
        reason += ", on the machines allowed"
    return f"Of the {asked} people, {spare} {verb} spare: {reason}."


def _what_it_gives(design: Design, other: Alternative) -> str:
    """An alternative's people and output, beside the recommendation's."""
    request = design.request
    own = design.recommended
    people = words.people(other.layout.people)
    if other.layout.people != own.layout.people:
        people += f" in place of {own.layout.people}"
    clause = f"{people} would make {digits.items(design, other.throughput.value, request.shift)} a shift"
    if other.layout.people >= own.layout.people:
        clause += f" ({digits.more_or_less(100 * (other.throughput.value / own.throughput.value - 1))})"
    if request.takt and meets(other.throughput, request.takt):
        clause += " and meet the takt"
    return clause


def _alternatives(design: Design, spell: Spelling) -> list[str]:
    """They are alternatives to the recommendation, so nothing is said of them beside a chosen line."""
    if CHOSEN in design.lines:
        return []
    sentences = []
    if doubled := design.more_parallel:
        settings: dict[str, Setting] = {"max parallel": doubled.limit}
        instead = ""
        if design.request.stations:
            settings = {"operators": design.request.stations} | settings
            instead = ", and no number of stations"
        sentences.append(
            f"With up to {doubled.limit} people side by side at a station, "
            f"{_what_it_gives(design, doubled)}. For that line, design again with {spell(settings)}{instead}."
        )
    if buffered := design.more_buffers:
        sentences.append(
            f"With {words.counted(buffered.limit, 'buffer place')}, {_what_it_gives(design, buffered)}. "
            f"For that line, design again with {spell({'buffer budget': buffered.limit})}."
        )
    return sentences


def sentences(design: Design, spell: Spelling) -> list[str]:
    """Each piece of advice that applies."""
    candidates = (_more_machines(design, spell), _spare(design), *_alternatives(design, spell))
    return [sentence for sentence in candidates if sentence]
