"""What a design says of its takt: whether it is met, with how few people, and by how much it is missed."""

import math
from typing import NamedTuple

from engine import options
from engine.designing.result import CHOSEN, Design
from engine.reporting import words
from engine.reporting.design import digits


class Shortfall(NamedTuple):
    """By how much the kept line misses one shift's demand, on average."""

    items: float
    overtime_minutes: float
    """How much longer the line must run to make them."""


def shortfall(design: Design) -> Shortfall | None:
    """None unless the takt is missed. It is 0 where the miss is within the noise of the simulation."""
    request = design.request
    if request.takt is None or design.meets_takt:
        return None
    throughput = design.kept.throughput.value
    items = max(0.0, request.items_due(request.takt) - throughput * request.shift)
    return Shortfall(items, overtime_minutes=60 * items / (throughput * request.hour))


def _shortfall_sentence(missed: Shortfall) -> str:
    if not missed.items:
        return "Its output is too close to that to be sure of it."
    items = words.counted(round(missed.items), "item") if missed.items >= 1 else "less than 1 item"
    overtime = words.counted(max(1, math.ceil(round(missed.overtime_minutes, 6))), "minute")
    return f"It falls short by {items} a shift, which {overtime} of overtime would cover."


def _where_the_bound_holds(design: Design) -> str:
    """The cap on workplaces as a clause, where a higher one might need fewer people."""
    if design.instance.workers:
        return ""
    if design.max_parallel == 1:
        return ", with one person at each station"
    doubled = design.more_parallel
    if doubled and doubled.layout.people < design.recommended.layout.people:
        return f", with at most {design.max_parallel} people at a station"
    return ""


def _head_count_sentences(design: Design) -> list[str]:
    """What is known of meeting the takt with another number of people."""
    people = design.kept.layout.people
    bound = design.people_lower_bound
    takt_decided_the_size = design.takt_decided_the_size and CHOSEN not in design.lines
    sentences = []
    if design.meets_takt and people == bound:
        sentences.append(f"{people} is the fewest people who can meet it{_where_the_bound_holds(design)}.")
    elif design.meets_takt and takt_decided_the_size:
        sentences.append("With these settings, no line with fewer people was found to meet it.")
    elif takt_decided_the_size:
        sentences.append("No line with more people that was tried meets it either.")
    if bound and bound > 1 and bound != people:
        sentences.append(f"Fewer than {bound} people cannot meet it{_where_the_bound_holds(design)}.")
    return sentences


def sentences(design: Design) -> list[str]:
    """All that there is to say of the takt. Nothing if there is none."""
    request = design.request
    if request.takt is None:
        return []
    due = words.counted(request.items_due(request.takt), "item")
    target = f"the takt of {words.figure(request.takt)} {options.UNITS[request.unit]} ({due} a shift)"
    if missed := shortfall(design):
        verdict = [f"It does not meet {target}.", _shortfall_sentence(missed)]
    else:
        verdict = [f"It meets {target}."]
    opening = "With the times as read, the" if design.instance.has_readings else "The"
    chance = f"{opening} chance of making {due} in any one shift is {digits.chance_in_a_shift(design.kept)}."
    return [*verdict, *_head_count_sentences(design), chance]
