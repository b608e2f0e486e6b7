"""The data for the animation of a line, which templates/animation.js plays. It needs no compiled kernel."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from engine.reporting import style
from engine.simulation.flow.events import Reel

SCRIPTS = Path(__file__).with_name("templates")


def data(
    reels: Mapping[str, Reel],
    cycle: float,
    seconds: float | None,
    variants: Sequence[str] = (),
    labels: Mapping[str, Sequence[str]] | None = None,
) -> dict[str, Any]:
    """The JSON that shows several lines side by side, each under its title.

    Its times count cycles. One cycle is `cycle` in the times of the reels, and `seconds` on the clock that
    is shown. Without `seconds` there is no clock. `labels` names each line's stations, which are otherwise
    numbered.
    """
    states = [("busy", style.BUSY), ("blocked", style.BLOCKED), ("starved", style.STARVED)]
    if any(reel.repairs for reel in reels.values()):
        states.append(("down", style.DOWN))
    first_reel = next(iter(reels.values()))
    return {
        "lines": [_line(title, reel, cycle) for title, reel in reels.items()],
        "labels": labels or {},
        "end": min(reel.end for reel in reels.values()) / cycle,
        "seconds": seconds,
        "states": states,
        "variants": list(variants),
        "variantOf": list(first_reel.variants) if variants else [],
    }


def _line(title: str, reel: Reel, cycle: float) -> dict[str, Any]:
    """One line's visits. Items that left it more than a cycle before the start are left out."""

    def in_cycles(*times: float) -> list[float]:
        return [round(time / cycle, 3) for time in times]

    items_in_view = {visit.item for visit in reel.visits if visit.left > -cycle}
    visits = []
    for visit in reel.visits:
        if visit.item not in items_in_view:
            continue
        repairs = [
            in_cycles(visit.started + begins, visit.started + ends)
            for begins, ends in reel.repairs.get((visit.item, visit.station), ())
        ]
        times = in_cycles(visit.started, visit.finished, visit.left)
        visits.append([visit.item, visit.station, visit.workplace, *times, repairs])
    return {
        "title": title,
        "workplaces": list(reel.workplaces),
        "buffers": list(reel.buffers),
        "visits": visits,
    }
