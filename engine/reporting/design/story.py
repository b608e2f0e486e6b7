"""A design, told as a series of findings."""

from engine.designing.result import Design
from engine.model import evenness, stations_of
from engine.reporting.design import answer, compare, digits, figures, tables, topics
from engine.reporting.design.changes import changes
from engine.reporting.points import Point

_SLIDE_PIXELS = 760
_CHANGES_NAMED = 6


def _kept_line(design: Design, method: str) -> Point:
    every_change = [change.in_words for change in changes(design)]
    first_changes = every_change[:_CHANGES_NAMED]
    if len(every_change) > _CHANGES_NAMED:
        first_changes.append(f"and {len(every_change) - _CHANGES_NAMED} more")
    heaviest_load = f"{digits.time(design.kept.cycle_time)}\N{NO-BREAK SPACE}{design.request.unit}"
    efficiency = evenness(stations_of(design.instance, design.kept.layout)).efficiency
    return Point(
        finding=f"The {design.kept_name} line has a heaviest load of {heaviest_load}, "
        f"and a line efficiency of {efficiency:.1%}.",
        detail=f"{tables.changes_title(design)}: {'; '.join(first_changes) or 'none'}.",
        chart=figures.loads(design, design.kept, _SLIDE_PIXELS, by_variant=False),
        method=f"{tables.changes_title(design)}: {'; '.join(every_change) or 'none'}. {method}",
    )


def talk(design: Design) -> list[Point]:
    """The findings of a design whose questions have all been asked, one for each slide."""
    method = answer.assumptions(design)
    opening = Point(
        finding=answer.headline(design),
        detail=" ".join([*answer.sentences(design), answer.basis(design)]),
        chart=figures.output_against_today(design),
        method=" ".join([*design.notes, method]),
    )
    points = [opening, _kept_line(design, method)]
    for topic in topics.shown_for(design):
        presentation = topic.presentation(design)
        finding, *details = presentation.sentences
        points.append(Point(finding, " ".join(details), presentation.charts[0], f"{topic.method} {method}"))
    finding, *details = compare.sentences(design)
    points.append(Point(finding, " ".join(details), figures.output(design), method))
    return points
