"""A selection of a run's results, told as a series of findings."""

from dataclasses import replace

from engine.model import stations_of
from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Mark, station_axis
from engine.reporting.points import Point
from engine.reporting.study import charts, ideal, replication, replication_charts
from engine.reporting.study.measures import LineGroup
from engine.reporting.study.section import Section, condition_of
from engine.store import findings, outcomes
from engine.store.database import Database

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

# How much a talk needs a point. If there are too many, those with the highest number are left out.
_ESSENTIAL = 0
_USEFUL = 1
_DETAIL = 2
_ASIDE = 3


def talk(database: Database, sections: list[Section]) -> list[Point]:
    """The eight to ten points of a deck. They are about the first section, unless they compare sections."""
    section = sections[0]
    by_length = [group for group in section.groups if group.is_by_length]
    by_class = [group for group in section.groups if not group.is_by_length]

    candidates = [
        (_ESSENTIAL, idea(section.experiment)),
        (_ESSENTIAL, outcome(section)),
        (_ESSENTIAL, spread(section)),
        (_ASIDE, verdicts(section)),
        (_ESSENTIAL, best_depth(section)),
        (_ESSENTIAL, shares(by_length)),
    ]
    if by_class:
        candidates.append((_DETAIL, shares(by_class)))
    candidates.append((_ESSENTIAL, best_line(database, section)))
    if of_ideal := against_ideal(database, section):
        candidates.append((_USEFUL, of_ideal))
    if len(sections) > 1:
        candidates.append((_USEFUL, across(sections)))
    first_problem, *other_problems = beside_paper(replication_of(database, section), sections)
    candidates.append((_ESSENTIAL, first_problem))
    candidates += [(_USEFUL, point) for point in other_problems]

    needs = [need for need, _ in candidates]
    kept = sorted(range(len(needs)), key=needs.__getitem__)[:_MOST_SLIDES]
    return [point for position, (_, point) in enumerate(candidates) if position in kept]


def idea(experiment: str) -> Point:
    """Why a bowl can pay."""
    finding = f"A {words.EXPERIMENTS[experiment].lower()} can make more than a perfect balance."
    return Point(finding, f"{IDEA} The drawing exaggerates.", charts.bowl_picture(experiment), CREDIT)


def outcome(section: Section) -> Point:
    """On how many lines the best bowl is faster, no different, or slower."""
    overall = section.overall
    marks = [
        Mark("Confirmed gain", overall.confirmed, colour=style.CONFIRMED),
        Mark("No clear difference", overall.unclear),
        Mark("The same line", overall.same_line),
        Mark("Slower", overall.worse, colour=style.BLOCKED),
    ]
    chart = Chart(
        [Bars("Lines", marks, style.GREY)],
        place_axis=Axis("The best bowl against the balanced line"),
        value_axis=Axis("Lines"),
    )
    detail = " ".join([f"{section.selection}.", *section.caveats])
    return Point(section.summary.headline, detail, chart, _METHOD)


def spread(section: Section) -> Point:
    """How large the gains are."""
    finding, *details = section.summary.sentences
    return Point(finding, " ".join(details), charts.gain_spread(section.gains), _METHOD)


def best_depth(section: Section) -> Point:
    """Which depth gains most if every line must have the same."""
    best = max(section.depths[1:], key=lambda bowl: bowl.gain)
    if best.gain >= words.VISIBLE_GAIN:
        finding = f"One depth for every line does best at {best.depth:g}%, which gains {best.gain:.2f}%."
    else:
        finding = "No single depth gains on average; it has to be chosen for each line."
    method = (
        f"{PROCEDURE} The mean over all selected lines at each depth, from the first simulations, before any "
        "bowl is picked."
    )
    return Point(finding, "", charts.gain_by_depth(section.depths, section.experiment), method)


def shares(groups: list[LineGroup]) -> Point:
    """In which of the groups a bowl wins most often, and least often."""
    most = max(groups, key=lambda group: (group.measures.confirmed_share, group.measures.instances))
    least = min(groups, key=lambda group: group.measures.confirmed_share)
    if most.measures.confirmed_share > least.measures.confirmed_share:
        finding = f"A bowl wins most often {_with_count(most)}, and least often {_with_count(least)}."
    else:
        where = _described(most) if len(groups) == 1 else "in every group"
        finding = f"A bowl wins on {most.measures.confirmed_share:.0%} of the lines {where}."
    return Point(finding, "", charts.shares(groups), _METHOD)


def _described(group: LineGroup) -> str:
    if group.is_by_length:
        return f"with {words.counted(group.value, 'station')}"
    return f"where the {words.TITLES[group.column].lower()} is “{words.label(group.value)}”"


def _with_count(group: LineGroup) -> str:
    return f"{_described(group)} ({group.measures.confirmed} of {group.measures.instances})"


def verdicts(section: Section) -> Point:
    """How the paper's test and the confirmed test compare."""
    overall = section.overall
    published = charts.share_mark("Bowl wins", "Paper's test", overall.published, overall.instances)
    confirmed = charts.share_mark("Bowl wins", "Confirmed", overall.confirmed, overall.instances)
    bars = Bars("Bowl wins", [published, replace(confirmed, colour=style.CONFIRMED)], style.PUBLISHED)
    finding = (
        f"The paper's test finds a bowl on {words.counted(overall.published, 'line')}, and a fresh test on "
        f"{overall.confirmed:,}."
    )
    chart = Chart([bars], place_axis=Axis(), value_axis=charts.SHARE_AXIS)
    return Point(finding, section.summary.two_verdicts, chart, TESTS)


def against_ideal(database: Database, section: Section) -> Point | None:
    """How much of the ideal bowl's gain the lines keep, or None if the ideal applies to none of them."""
    lines = ideal.gather(database, section.view, condition_of(section.run, section.view))
    return ideal.point(lines) if lines else None


def replication_of(database: Database, section: Section) -> replication.Replication:
    """The whole run of a section beside the paper, in the section's condition. No filter applies."""
    return replication.gather(database, section.run.run_id, section.view.condition_id or 1)


def beside_paper(study: replication.Replication, sections: list[Section]) -> list[Point]:
    """How the whole run compares with the paper, for each kind of workers among the sections."""
    scope = "This covers the whole run."
    if study.differences:
        scope += " It is not the paper's study."
    return [
        Point(
            finding=replication.finding(study, problem),
            detail=" ".join([*replication.sentences(study, problem), scope]),
            chart=replication_charts.overall(study, [problem]),
            method=" ".join([replication.METHOD, *study.differences]),
        )
        for problem in dict.fromkeys(section.problem for section in sections)
    ]


def best_line(database: Database, section: Section) -> Point:
    """The loads of the line that gains most, balanced and as a bowl."""
    rows = findings.results(database, section.view)
    best = rows.loc[rows["gain_percent"].idxmax()]
    case = outcomes.load(
        database, section.run.run_id, int(best["case_id"]), int(best["condition_id"]), section.experiment
    )
    bowl_beta = float(best["best_parameter"]) if section.experiment == "mean" else 1.0

    def loads(beta: float) -> list[Mark]:
        stations = stations_of(case.instance, case.layouts[beta])
        return [Mark(number, station.load) for number, station in enumerate(stations, 1)]

    chart = Chart(
        [Bars("Balanced line", loads(1.0), style.BALANCED), Bars("Best bowl", loads(bowl_beta), style.BOWL)],
        place_axis=station_axis(best["stations"]),
        value_axis=Axis("Load (time units)"),
    )
    finding = (
        f"The line that gains most, {words.cut(best['instance'])}, changes its output by "
        f"{words.gain(best['gain_percent'])}."
    )
    detail = (
        f"Its bowl is {words.depth(best['best_parameter']):g}% deep, and the gain's 95% interval is "
        f"{words.gain(best['gain_low'])} to {words.gain(best['gain_high'])}."
    )
    if bowl_beta == 1:
        detail += " A steadier middle keeps the balanced loads."
    return Point(finding, detail, chart, _METHOD)


def across(sections: list[Section]) -> Point:
    """Which experiment and kind of workers gain most."""

    def name(section: Section) -> str:
        return f"{words.EXPERIMENTS[section.experiment]}, {words.PROBLEMS[section.problem].lower()}"

    best = max(sections, key=lambda section: section.overall.mean_gain)
    finding = f"The average gain is largest for a {name(best).lower()}: {words.gain(best.overall.mean_gain)}."
    detail = (
        "A steadier middle removes variability without moving work, so the two experiments are no "
        "like-for-like trade."
    )
    marks = [Mark(name(section), section.overall.mean_gain) for section in sections]
    chart = Chart(
        [Bars("Gain", marks, style.BOWL)], place_axis=Axis(), value_axis=Axis("Average gain in output (%)")
    )
    return Point(finding, detail, chart, _METHOD)
