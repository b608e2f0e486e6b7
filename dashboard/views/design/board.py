"""The Yamazumi chart on which tasks are dragged. `components/board.js` draws what is gathered here."""

from collections import defaultdict
from typing import Any, NamedTuple

import streamlit as st

from dashboard import session
from dashboard.components import component
from dashboard.state.working import Working
from engine import graph, limits
from engine.balancing.check import Broken
from engine.balancing.grouping import groups_of
from engine.designing.by_hand import obstacles
from engine.designing.result import Design
from engine.errors import quoted
from engine.model import Instance, Layout, Station, stations_of
from engine.reporting import plotting, words
from engine.reporting.design import digits, figures
from engine.reporting.station_labels import StationLabel, station_labels
from engine.reporting.style import CONFIG
from engine.reporting.yamazumi import TAKT_IN_VIEW, highest

_MOST_CELLS = 50_000
"""The limit on tasks times stations. For each pair, the browser is told why the task may not go there."""

_board = component("board")


class _Obstacles(NamedTuple):
    """Why tasks may not go to stations. Each sentence is sent to the browser only once."""

    reasons: list[str]
    """The sentences. The first is empty, and stands for a station that is open."""
    by_group: list[list[int]]
    """For each group of tasks and each station, a position in `reasons`."""


def _reason(instance: Instance, broken: Broken, moving: set[int]) -> str:
    """Say which rule would be broken, as seen from the tasks that are being moved."""
    match broken.rule:
        case "worker":
            return f"Its worker cannot do {quoted(instance.tasks[broken.task])}"
        case "allowed":
            return f"Allowed only at {instance.where_allowed(broken.task)}"
        case "cap":
            kind = instance.task_records[broken.task].machine
            cap = dict(instance.rules.machine_caps)[kind]
            return f"More than {words.counted(cap, 'machine')} of the kind {quoted(kind)}"
        case "machines":
            return f"More than {words.counted(instance.rules.max_machines or 0, 'kind')} of machine"

    # The other rules are about a pair of tasks.
    first_is_moving = broken.task in moving
    staying = broken.other if first_is_moving else broken.task
    partner = quoted(words.task(instance, staying, " {}"))
    if broken.rule == "together":
        return f"Must share a station with {partner}"
    if broken.rule == "apart":
        return f"Must not share a station with {partner}"
    if first_is_moving:
        return f"Must come before {partner}"
    return f"Must come after {partner}"


def _obstacles(instance: Instance, layout: Layout, group_of: list[int]) -> _Obstacles:
    members: dict[int, set[int]] = defaultdict(set)
    for task, group in enumerate(group_of):
        members[group].add(task)

    position_of_reason = {"": 0}
    by_group = []
    for group, broken_at_stations in enumerate(obstacles(instance, layout)):
        # One rule often closes many stations, so its sentence is written only once.
        position_of_broken: dict[Broken | None, int] = {None: 0}
        for broken in broken_at_stations:
            if broken is not None and broken not in position_of_broken:
                reason = _reason(instance, broken, moving=members[group])
                position_of_broken[broken] = position_of_reason.setdefault(reason, len(position_of_reason))
        by_group.append([position_of_broken[broken] for broken in broken_at_stations])
    return _Obstacles(list(position_of_reason), by_group)


def _todays_stations(instance: Instance, layout: Layout) -> list[dict[str, Any]]:
    """Name each of today's stations, with its position on the line in view, or None if it is closed."""
    if not instance.today:
        return []
    positions = {number: position for position, number in enumerate(layout.numbers)}
    labelled = zip(instance.today.numbers, station_labels(instance, instance.today), strict=True)
    return [{"position": positions.get(number), "inWords": label.in_words} for number, label in labelled]


def _tasks(instance: Instance, layout: Layout, group_of: list[int]) -> list[dict[str, Any]]:
    """Describe the tasks in the order in which they are stacked, predecessors first."""
    tasks = []
    for task in graph.topological_order(len(instance.tasks), instance.precedence):
        worker = layout.workers[layout.stations[task]]
        tasks.append(
            {
                "index": task,
                "id": instance.tasks[task],
                "name": instance.task_records[task].name,
                "time": instance.times[task][worker],
                "group": group_of[task],
                "today": instance.today.stations[task] if instance.today else None,
            }
        )
    return tasks


def _station_note(station: Station) -> str:
    """Return what stands beside a station's number: its worker, or its workplaces if it has several."""
    if station.worker:
        return station.worker
    if station.operators > 1:
        return f"×{station.operators}"
    return ""


def _station(station: Station, label: StationLabel) -> dict[str, Any]:
    return {
        "short": label.short,
        "inWords": label.in_words,
        "title": label.title,
        "note": _station_note(station),
        "workplaces": station.operators,
    }


def _top_of_scale(design: Design) -> float:
    """Return the highest load that the board must have room for. A takt far above the loads is left out."""
    lines = (design.kept, design.recommended)
    highest_load = max(highest(design.instance, line.layout, False) for line in lines)
    takt = design.request.takt or 0.0
    return max(highest_load, min(takt, TAKT_IN_VIEW * highest_load))


def _board_data(working: Working) -> dict[str, Any]:
    design = working.design
    instance = design.instance
    layout = design.kept.layout
    group_of = groups_of(instance).of.tolist()
    closed = _obstacles(instance, layout, group_of)
    unit = digits.unit_after_time(design)
    takt = design.request.takt
    return {
        "tasks": _tasks(instance, layout, group_of),
        "stations": list(map(_station, stations_of(instance, layout), station_labels(instance, layout))),
        "today": _todays_stations(instance, layout),
        "line": {"stations": layout.stations, "buffers": layout.buffers, "pinned": sorted(working.pinned)},
        "top": _top_of_scale(design),
        "takt": {"time": takt, "text": f"Takt {digits.time(takt)}{unit}"} if takt else None,
        "unit": unit,
        "average": bool(instance.variants),
        "pins": not session.read_only(),
        "mostPlaces": limits.BUFFER_PLACES,
        "version": working.version,
        "reasons": closed.reasons,
        "obstacles": closed.by_group,
    }


def show(working: Working) -> None:
    """Draw the line in view as a board to drag tasks on, or as a plain chart if it is too large for that."""
    design = working.design
    layout = design.kept.layout
    key = f"board_{working.design_id}"
    if len(layout.stations) * layout.length > _MOST_CELLS:
        loads = figures.loads(design, design.kept, 800, by_variant=False)
        st.plotly_chart(plotting.draw(loads), key=key, config=CONFIG)
        st.caption("This line is too large to be changed by dragging.")
        return

    def line_changed() -> None:
        working.receive_board(st.session_state[key]["line"], drawn=layout)

    _board(key=key, data=_board_data(working), on_line_change=line_changed, on_undo_change=working.undo)
