"""Self-contained HTML reports, which open offline and print, and the slides that say the same."""

import datetime as dt

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from engine.designing.whole import Design
from engine.reporting import film, plotting, style, words
from engine.reporting.charts import Chart
from engine.reporting.design import answer, figures, sheets, tables, topics, watching
from engine.reporting.design import story as design_story
from engine.reporting.precedence import precedence_graph
from engine.reporting.study import replication, story, summary
from engine.store.database import Database
from engine.store.runs import Run

_CHART_WIDTH = 345
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("engine.reporting"), autoescape=True, undefined=jinja2.StrictUndefined
)


def _chart(chart: Chart | go.Figure, height: int = 250, width: int = _CHART_WIDTH) -> Markup:
    """A fixed size, so that the page prints as it looks."""
    drawn = plotting.as_figure(chart).to_dict()
    look = {
        "font": {"size": 11, "color": style.INK},
        "yaxis": {"gridcolor": style.GRID},
        "xaxis": {"showgrid": False},
    }
    drawn["layout"] |= {"template": {"layout": look}, "width": width, "height": height}
    return Markup(go.Figure(drawn).to_html(full_html=False, include_plotlyjs=False, config=style.CONFIG))


def _page(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(
        plotly=Markup(get_plotlyjs()), today=dt.date.today(), **values
    )


def _captioned(database: Database, section: story.Section) -> list[tuple[str, Markup]]:
    wide, narrow = story.report_points(database, section)
    sizes = [(220, 2 * _CHART_WIDTH)] * len(wide) + [(195, _CHART_WIDTH)] * len(narrow)
    return [
        (point.finding, _chart(point.chart, *size)) for point, size in zip(wide + narrow, sizes, strict=True)
    ]


def _provenance(run: Run, command: str) -> list[tuple[str, str]]:
    return [*summary.provenance(run), ("Command", command)]


def findings_report(database: Database, sections: list[story.Section], command: str) -> str:
    first, idea = sections[0], story.idea("mean")
    problems = list(dict.fromkeys(section.view.problem or "salbp" for section in sections))
    return _page(
        "findings.html",
        title=f"Bowline findings: {first.run.name}",
        idea=idea,
        picture=_chart(idea.chart, 110),
        method=(story.PROCEDURE, story.TESTS, story.CREDIT),
        sections=[(section, _captioned(database, section)) for section in sections],
        verdict_sentence=summary.verdict_sentence,
        beside_paper=[
            (point, _chart(point.chart, 240, 2 * _CHART_WIDTH))
            for point in story.beside_paper(database, first, problems)
        ],
        missing=replication.gather(database, first.run.run_id, first.view.condition_id or 1).missing,
        provenance=_provenance(first.run, command),
    )


def findings_slides(database: Database, sections: list[story.Section], command: str) -> bytes:
    from engine.reporting.slides.deck import deck  # The library takes a moment to load.

    first = sections[0]
    source = "; ".join(f"{name}: {value}" for name, value in _provenance(first.run, command))
    return deck(f"{words.cut(first.run.name)}: {first.selection}", story.talk(database, sections), source)


def design_slides(design: Design) -> bytes:
    from engine.reporting.slides.deck import deck

    return deck(f"Line design: {design.instance.name}", design_story.talk(design), "")


def _topic(design: Design, topic: topics.Topic) -> tuple[str, list[str], list[tuple[str, Markup]]]:
    width = 2 * _CHART_WIDTH // len(topic.charts)
    return (
        topic.title,
        topic.sentences(design),
        [("", _chart(draw(design), 240, width)) for draw in topic.charts],
    )


def design_report(design: Design) -> str:
    """The first printed page stands by itself."""
    graph, width = precedence_graph(design.instance, design.kept.layout), 2 * _CHART_WIDTH
    script, look = (
        Markup((film.SCRIPTS / f"film.{kind}").read_text(encoding="utf-8")) for kind in ("js", "css")
    )
    return _page(
        "design.html",
        title=f"Line design: {design.instance.name}",
        headline=answer.headline(design),
        sentences=[*answer.sentences(design), *design.notes],
        comparison=tables.comparison(design),
        loads=("", _chart(figures.loads(design, design.kept, width - 60), 270, width)),
        stations_title=f"The {answer.kept_name(design)} line",
        stations=tables.station_rows(design, design.kept),
        moves_title=tables.moves_title(design),
        moves=tables.move_rows(design),
        assumptions=answer.assumptions(design),
        film={"script": script, "style": look, "data": watching.data(design), "caption": watching.CAPTION},
        questions=[_topic(design, topic) for topic in topics.of(design).values()],
        fixed_time_figures=tables.fixed_time_figures(design),
        graph=("Precedences, by station", _chart(graph, graph.layout.height, width)),
    )


def station_sheets(design: Design) -> str:
    """One printed page for each station."""
    return _TEMPLATES.get_template("sheets.html").render(
        name=design.instance.name, today=dt.date.today(), sheets=sheets.sheets(design)
    )
