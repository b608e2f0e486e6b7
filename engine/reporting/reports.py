"""Self-contained HTML reports, which open offline and print, and the slides that say the same."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from engine.designing.result import Design
from engine.reporting import plotting, style, words
from engine.reporting.animation import SCRIPTS
from engine.reporting.charts import Chart
from engine.reporting.design import animation, answer, compare, figures, sheets, tables, topics
from engine.reporting.design import story as design_story
from engine.reporting.design.changes import changes
from engine.reporting.design.topic import Topic
from engine.reporting.precedence import precedence_graph
from engine.reporting.station_labels import station_labels
from engine.reporting.study import charts, story, summary
from engine.reporting.study.section import Section
from engine.store.database import Database
from engine.store.runs import Run

_CHART_WIDTH = 345
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("engine.reporting"), autoescape=True, undefined=jinja2.StrictUndefined
)


def _chart(chart: Chart | go.Figure, height: int, width: int = _CHART_WIDTH) -> Markup:
    """A chart as HTML. Its size is fixed, so that the page prints as it looks."""
    drawn = plotting.as_figure(chart).to_dict()
    look = {
        "font": {"size": 11, "color": style.INK},
        "yaxis": {"gridcolor": style.GRID},
        "xaxis": {"showgrid": False},
    }
    drawn["layout"] |= {"template": {"layout": look}, "width": width, "height": height}
    return Markup(go.Figure(drawn).to_html(full_html=False, include_plotlyjs=False, config=style.CONFIG))


def _page(template: str, **values: object) -> str:
    """Fill in a template. The page holds Plotly's script, so it needs no network."""
    return _TEMPLATES.get_template(template).render(
        plotly=Markup(get_plotlyjs()), today=dt.date.today(), **values
    )


def _captioned_charts(database: Database, section: Section) -> list[tuple[str, Markup]]:
    """A section's charts, each with its finding as a caption. The first ones take the page's whole width."""
    wide = [story.shares(panel) for panel in charts.share_panels(section.groups)]
    narrow = [story.best_depth(section), story.spread(section)]
    if of_ideal := story.against_ideal(database, section):
        narrow.append(of_ideal)
    captioned = [(point.finding, _chart(point.chart, height=220, width=2 * _CHART_WIDTH)) for point in wide]
    captioned += [(point.finding, _chart(point.chart, height=195)) for point in narrow]
    return captioned


def _provenance(run: Run, command: str) -> list[tuple[str, str]]:
    return [*summary.provenance(run), ("Command", command)]


def findings_report(database: Database, sections: list[Section], command: str) -> str:
    """An HTML report on one or more sections of a run. `command` is the one that repeats the run."""
    run = sections[0].run
    idea = story.idea("mean")
    study = story.replication_of(database, sections[0])
    beside_paper = story.beside_paper(study, sections)
    return _page(
        "findings.html",
        title=f"Bowline findings: {run.name}",
        idea=idea,
        picture=_chart(idea.chart, height=110),
        method=(story.PROCEDURE, story.TESTS, story.CREDIT),
        sections=[(section, _captioned_charts(database, section)) for section in sections],
        beside_paper=[
            (point, _chart(point.chart, height=240, width=2 * _CHART_WIDTH)) for point in beside_paper
        ],
        replication_method=beside_paper[0].method,
        missing=study.missing,
        provenance=_provenance(run, command),
    )


def findings_slides(database: Database, sections: list[Section], command: str) -> bytes:
    """A PowerPoint deck that says what `findings_report` says."""
    from engine.reporting.slides.deck import deck  # The library takes a moment to load.

    first = sections[0]
    title = f"{words.cut(first.run.name)}: {first.selection}"
    source = "; ".join(f"{name}: {value}" for name, value in _provenance(first.run, command))
    return deck(title, story.talk(database, sections), source)


def design_slides(design: Design) -> bytes:
    """A PowerPoint deck on a design whose questions have all been asked."""
    from engine.reporting.slides.deck import deck

    return deck(f"Line design: {design.instance.name}", design_story.talk(design), "")


def _topic(design: Design, topic: Topic[Any]) -> tuple[str, Sequence[str], list[tuple[str, Markup]]]:
    """A topic's title, its sentences, and its charts side by side."""
    presentation = topic.presentation(design)
    width = 2 * _CHART_WIDTH // len(presentation.charts)
    return (
        topic.title,
        presentation.sentences,
        [("", _chart(chart, 240, width)) for chart in presentation.charts],
    )


def _animation(design: Design) -> dict[str, object]:
    return {
        "script": Markup((SCRIPTS / "animation.js").read_text(encoding="utf-8")),
        "style": Markup((SCRIPTS / "animation.css").read_text(encoding="utf-8")),
        "data": animation.data(design),
        "caption": animation.CAPTION,
    }


def design_report(design: Design) -> str:
    """An HTML report on a design whose questions have all been asked. Its first page can stand by itself."""
    layout = design.kept.layout
    graph = precedence_graph(design.instance, layout, station_labels(design.instance, layout))
    width = 2 * _CHART_WIDTH
    return _page(
        "design.html",
        title=f"Line design: {design.instance.name}",
        headline=answer.headline(design),
        sentences=[*answer.sentences(design), *design.notes],
        compared=compare.sentences(design),
        comparison=tables.comparison(design),
        loads=("", _chart(figures.loads(design, design.kept, width - 60), 270, width)),
        stations_title=f"The {design.kept_name} line",
        stations=tables.station_rows(design, design.kept),
        changes_title=tables.changes_title(design),
        changes=changes(design),
        machines=tables.machine_rows(design),
        assumptions=answer.assumptions(design),
        animation=_animation(design),
        questions=[_topic(design, topic) for topic in topics.shown_for(design)],
        fixed_time_figures=tables.fixed_time_figures(design),
        graph=("Precedences, by station", _chart(graph, graph.layout.height, width)),
    )


def station_sheets(design: Design) -> str:
    """One printed page for each station."""
    return _TEMPLATES.get_template("sheets.html").render(
        name=design.instance.name, today=dt.date.today(), sheets=sheets.sheets(design)
    )
