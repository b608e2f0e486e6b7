"""A selection of a run's results, told as a series of findings."""

from dataclasses import replace
from typing import NamedTuple

from engine.model import stations_of
from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Mark, station_axis
from engine.reporting.points import Point
from engine.reporting.study import charts, ideal, replication, summary
from engine.store import findings, outcomes
from engine.store.database import Database
from engine.store.findings import FILTERS, Findings, Group, View
from engine.store.runs import Run

IDEA = (
    "When task times vary, stations wait for each other. A delay in the middle holds up both sides, so a "
    "line can make more if its middle has slightly less work, or steadier work: a bowl."
)
PROCEDURE = (
    "Each line's tasks are assigned to stations for the shortest cycle: once level, and once for each bowl "
    "depth. For a steadier middle the level assignment is kept, and variability is lowered towards the "
    "centre. Every line is then simulated, and the bowl with the highest output is chosen."
)
TESTS = (
    "The paper's test compares that bowl with the balanced line on the same sample, with a two-sample t-test "
    "at 5%. The confirmed test simulates both again on fresh, shared random numbers, and allows for testing "
    "many lines at once (Benjamini and Hochberg's rule at 5%). Gains come from the fresh simulation. "
    "Whiskers are 95% intervals."
)
CREDIT = (
    "The study follows Castellucci and Costa, “A new look at the bowl phenomenon”. Published instances are "
    "by Otto, Otto and Scholl (2013) and by Chaves, Miralles and Lorena (2007)."
)
_METHOD = f"{PROCEDURE} {TESTS}"
_MOST_SLIDES = 10


class Section(NamedTuple):
    """One kind of workers in one experiment."""

    run: Run
    view: View
    found: Findings

    @property
    def experiment(self) -> str:
        return self.view.experiment or "mean"

    @property
    def said(self) -> summary.Summary:
        return summary.summarise(self.found.overall, self.experiment)

    @property
    def selection(self) -> str:
        chosen = [
            f"{words.TITLES[name]}: {', '.join(map(words.label, values))}"
            for name in FILTERS
            if (values := getattr(self.view, name))
        ]
        condition = words.condition(self.run.settings.conditions[(self.view.condition_id or 1) - 1])
        return "; ".join([words.PROBLEMS[self.view.problem or "salbp"], condition, *chosen])

    @property
    def caveats(self) -> list[str]:
        return summary.caveats(self.run, self.found.overall["generated"], self.found.overall["unproved"])


def sections(database: Database, run: Run, view: View) -> list[Section]:
    """Those with a finished line, of all that the view leaves open."""
    views = [
        replace(view, problem=problem, experiment=experiment)
        for problem in words.PROBLEMS
        for experiment in words.EXPERIMENTS
        if view.problem in (None, problem) and view.experiment in (None, experiment)
    ]
    found = (Section(run, each, findings.findings(database, each)) for each in views)
    return [section for section in found if section.found.overall["instances"]]


def idea(experiment: str) -> Point:
    finding = f"A {words.EXPERIMENTS[experiment].lower()} can make more than a perfect balance."
    return Point(finding, f"{IDEA} The drawing exaggerates.", charts.bowl_picture(experiment), CREDIT)


def outcome(section: Section) -> Point:
    overall = section.found.overall
    counts = {
        "Confirmed gain": overall["confirmed"],
        "No clear difference": overall["instances"]
        - overall["confirmed"]
        - overall["same_line"]
        - overall["worse"],
        "The same line": overall["same_line"],
        "Slower": overall["worse"],
    }
    colours = [style.CONFIRMED, style.GREY, style.GREY, style.BLOCKED]
    marks = [
        Mark(name, count, colour=colour)
        for (name, count), colour in zip(counts.items(), colours, strict=True)
    ]
    chart = Chart(
        [Bars("Lines", marks, style.GREY)], Axis("The best bowl against the balanced line"), Axis("Lines")
    )
    return Point(section.said.headline, " ".join([f"{section.selection}.", *section.caveats]), chart, _METHOD)


def spread(section: Section) -> Point:
    first, *rest = section.said.sentences
    return Point(first, " ".join(rest), charts.gain_spread(section.found.gains), _METHOD)


def depth(section: Section) -> Point:
    bowls = section.found.depths.iloc[1:]
    best = bowls.loc[bowls["mean_gain"].idxmax()]
    finding = (
        f"One depth for every line does best at {words.depth(best['parameter']):g}%, which gains "
        f"{best['mean_gain']:.2f}%."
        if best["mean_gain"] >= 0.005
        else "No single depth gains on average; it has to be chosen for each line."
    )
    method = (
        "The mean over all selected lines at each depth, from the first simulations, before any bowl is "
        "picked."
    )
    return Point(
        finding, "", charts.gain_by_depth(section.found.depths, section.experiment), f"{PROCEDURE} {method}"
    )


def _named(group: Group) -> str:
    column, row = group
    if column == "stations":
        return f"with {words.counted(row[column], 'station')}"
    return f"where the {words.TITLES[column].lower()} is “{words.label(row[column])}”"


def _share(group: Group) -> float:
    return group[1]["confirmed"] / group[1]["instances"]


def shares(section: Section, panel: list[Group]) -> Point:
    most, least = max(panel, key=lambda group: (_share(group), group[1]["instances"])), min(panel, key=_share)
    where = _named(most) if len(panel) == 1 else "in every group"
    sizes = [f"{group[1]['confirmed']} of {group[1]['instances']}" for group in (most, least)]
    finding = (
        f"A bowl wins most often {_named(most)} ({sizes[0]}), and least often {_named(least)} ({sizes[1]})."
        if _share(most) > _share(least)
        else f"A bowl wins on {_share(most):.0%} of the lines {where}."
    )
    return Point(finding, "", charts.shares(panel), _METHOD)


def verdicts(section: Section) -> Point:
    overall = section.found.overall
    counts = [overall["published"], overall["confirmed"]]
    published = charts.share_mark("Bowl wins", "Paper's test", counts[0], overall["instances"])
    confirmed = charts.share_mark("Bowl wins", "Confirmed", counts[1], overall["instances"])
    bars = Bars("Bowl wins", [published, replace(confirmed, colour=style.CONFIRMED)], style.PUBLISHED)
    finding = (
        f"The paper's test finds a bowl on {words.counted(counts[0], 'line')}, and a fresh test on "
        f"{counts[1]:,}."
    )
    return Point(finding, summary.verdict_sentence(overall), Chart([bars], Axis(), charts.SHARE_AXIS), TESTS)


def kept_of_ideal(database: Database, section: Section) -> list[Point]:
    condition = section.run.settings.conditions[(section.view.condition_id or 1) - 1]
    if not (lines := ideal.gather(database, section.view, condition)):
        return []
    return [Point(ideal.finding(lines), ideal.detail(lines), ideal.by_length(lines), ideal.METHOD)]


def beside_paper(database: Database, section: Section, problems: list[str]) -> list[Point]:
    """It covers the whole run, whatever the filters."""
    found = replication.gather(database, section.run.run_id, section.view.condition_id or 1)
    whole = "This covers the whole run." + " It is not the paper's study." * bool(found.differences)
    return [
        Point(
            replication.finding(found, problem),
            " ".join([*replication.sentences(found, problem), whole]),
            replication.overall_figure(found, [problem]),
            " ".join([replication.METHOD, *found.differences]),
        )
        for problem in problems
    ]


def best_line(database: Database, section: Section) -> Point:
    rows, view = findings.results(database, section.view), section.view
    row = rows.loc[rows["gain_percent"].idxmax()]
    case = outcomes.load(
        database, view.run_id, int(row["case_id"]), int(row["condition_id"]), section.experiment
    )
    beta = float(row["best_parameter"]) if section.experiment == "mean" else 1.0
    series = []
    for name, shown, colour in (("Balanced line", 1.0, style.BALANCED), ("Best bowl", beta, style.BOWL)):
        stations = stations_of(case.instance, case.layouts[shown])
        series.append(
            Bars(name, [Mark(number, station.load) for number, station in enumerate(stations, 1)], colour)
        )
    return Point(
        f"The line that gains most, {words.cut(row['instance'])}, changes its output by "
        f"{words.gain(row['gain_percent'])}.",
        f"Its bowl is {words.depth(row['best_parameter']):g}% deep, and the gain's 95% interval is "
        f"{words.gain(row['gain_low'])} to {words.gain(row['gain_high'])}."
        + " A steadier middle keeps the balanced loads."
        * (beta == 1),
        Chart(series, station_axis(row["stations"]), Axis("Load (time units)")),
        _METHOD,
    )


def across(found: list[Section]) -> Point:
    def name(section: Section) -> str:
        return (
            f"{words.EXPERIMENTS[section.experiment]}, "
            f"{words.PROBLEMS[section.view.problem or 'salbp'].lower()}"
        )

    gains = [section.found.overall["mean_gain"] for section in found]
    bars = Bars(
        "Gain", [Mark(name(section), gain) for section, gain in zip(found, gains, strict=True)], style.BOWL
    )
    return Point(
        f"The average gain is largest for a {name(found[gains.index(max(gains))]).lower()}: "
        f"{words.gain(max(gains))}.",
        "A steadier middle removes variability without moving work, so the two experiments are no "
        "like-for-like trade.",
        Chart([bars], Axis(), Axis("Average gain in output (%)")),
        _METHOD,
    )


def report_points(database: Database, section: Section) -> tuple[list[Point], list[Point]]:
    """A report's wide and narrow charts for one section."""
    wide = [shares(section, panel) for panel in charts.share_panels(section.found.groups)]
    return wide, [depth(section), spread(section), *kept_of_ideal(database, section)]


def talk(database: Database, found: list[Section]) -> list[Point]:
    """Eight to ten points, on the first section unless they compare. The least needed are left out."""
    section = found[0]
    by_length, by_class = (
        [g for g in section.found.groups if (g[0] == "stations") == kind] for kind in (True, False)
    )
    first, *others = beside_paper(
        database, section, list(dict.fromkeys(each.view.problem or "salbp" for each in found))
    )
    ranked = [
        (0, idea(section.experiment)),
        (0, outcome(section)),
        (0, spread(section)),
        (3, verdicts(section)),
        (0, depth(section)),
        (0, shares(section, by_length)),
        *([(2, shares(section, by_class))] if by_class else []),
        (0, best_line(database, section)),
        *((1, point) for point in kept_of_ideal(database, section)),
        *([(1, across(found))] if len(found) > 1 else []),
        (0, first),
        *((1, point) for point in others),
    ]
    kept = sorted(range(len(ranked)), key=lambda n: ranked[n][0])[:_MOST_SLIDES]
    return [ranked[n][1] for n in sorted(kept)]
