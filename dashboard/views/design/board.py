"""The Yamazumi chart on which tasks are dragged."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard import session
from dashboard.components import component
from dashboard.views.design.working import Working
from engine import graph, limits
from engine.balancing.check import Broken
from engine.balancing.grouping import groups_of
from engine.designing.questions.by_hand import obstacles
from engine.designing.whole import Design
from engine.errors import quoted
from engine.model import Instance, stations_of
from engine.reporting import plotting, words
from engine.reporting.design import digits, figures
from engine.reporting.style import CONFIG
from engine.reporting.yamazumi import TAKT_IN_VIEW, highest

_MOST_CELLS = 50_000
"""Tasks times stations. For each, the page is told why the task may not go there."""

_board = component("board")


def _reason(instance: Instance, broken: Broken, moving: set[int]) -> str:
    rule, task, other = broken
    partner = quoted(words.task(instance, other if task in moving else task, " {}")) if other >= 0 else ""
    match rule:
        case "order":
            return f"Must come {'before' if task in moving else 'after'} {partner}"
        case "worker":
            return f"Its worker cannot do {quoted(instance.tasks[task])}"
        case "allowed":
            return f"Allowed only at station {', '.join(map(str, instance.allowed[task]))}"
        case "machines":
            return f"More than {words.counted(instance.max_machines or 0, 'kind')} of machine"
    return f"Must {'not ' * (rule == 'apart')}share a station with {partner}"


def _obstacles(design: Design, group_of: list[int]) -> dict[str, Any]:
    """Each reason is sent once, and named by its position. The first is for a station that is open."""
    members: dict[int, set[int]] = {}
    for task, group in enumerate(group_of):
        members.setdefault(group, set()).add(task)
    reasons, rows = {"": 0}, []
    for group, row in enumerate(obstacles(design.instance, design.kept.layout)):
        said = {each: _reason(design.instance, each, members[group]) if each else "" for each in set(row)}
        rows.append([reasons.setdefault(said[each], len(reasons)) for each in row])
    return {"reasons": list(reasons), "obstacles": rows}


def _data(working: Working) -> dict[str, Any]:
    design = working.design
    instance, layout, takt = design.instance, design.kept.layout, design.request.takt
    group_of, today = groups_of(instance).of.tolist(), instance.today
    top = max(highest(instance, each.layout, False) for each in (design.kept, design.recommended))
    unit = "" if design.request.unit_assumed else f"\xa0{design.request.unit}"
    return {
        "tasks": [
            {
                "index": task,
                "id": instance.tasks[task],
                "name": instance.descriptions[task] if instance.descriptions else "",
                "time": instance.times[task][layout.workers[layout.stations[task]]],
                "group": group_of[task],
                "today": today and today.stations[task],
            }
            for task in graph.topological_order(len(instance.tasks), instance.precedence)
        ],
        "stations": [
            {"note": each.worker or f"×{each.operators}" * (each.operators > 1), "workplaces": each.operators}
            for each in stations_of(instance, layout)
        ],
        "line": {"stations": layout.stations, "buffers": layout.buffers, "pinned": sorted(working.pinned)},
        "top": max(top, min(takt or 0.0, TAKT_IN_VIEW * top)),
        "takt": takt and {"time": takt, "text": f"Takt {digits.time(takt)}{unit}"},
        "unit": unit,
        "average": bool(instance.variants),
        "pins": not session.read_only(),
        "mostPlaces": limits.BUFFER_PLACES,
        "changes": working.changes,
        **_obstacles(design, group_of),
    }


def _are_counts(values: object, count: int | None, most: int) -> bool:
    return (
        isinstance(values, list)
        and count in (None, len(values))
        and all(type(value) is int and 0 <= value <= most for value in values)
    )


def show(working: Working) -> None:
    design, key = working.design, f"board_{working.design_id}"
    layout = design.kept.layout
    tasks, stations = len(layout.stations), len(layout.workers)
    if tasks * stations > _MOST_CELLS:
        st.plotly_chart(
            plotting.draw(figures.loads(design, design.kept, 800, by_variant=False)), key=key, config=CONFIG
        )
        st.caption("This line is too large to be changed by dragging.")
        return

    def changed() -> None:
        """A browser may send anything, so the line is checked like any other input."""
        sent = st.session_state[key]["line"]
        at, buffers, pinned = (
            isinstance(sent, dict) and sent.get(name) for name in ("stations", "buffers", "pinned")
        )
        if (
            _are_counts(at, tasks, stations - 1)
            and _are_counts(buffers, stations - 1, limits.BUFFER_PLACES)
            and _are_counts(pinned, None, tasks - 1)
        ):
            working.pinned = set(sent["pinned"])
            working.keep(replace(layout, stations=tuple(sent["stations"]), buffers=tuple(sent["buffers"])))

    _board(key=key, data=_data(working), on_line_change=changed, on_undo_change=working.undo)
