"""A design's first answer, in sentences."""

from engine import options
from engine.designing.result import BALANCED, BOWL, CHOSEN, RECOMMENDED, TODAY
from engine.designing.whole import Design
from engine.model import Layout
from engine.reporting import style, words
from engine.reporting.design import digits
from engine.reporting.design.digits import percent

NAMES = {
    TODAY: "Today",
    BALANCED: "Balanced",
    BOWL: "Best bowl",
    RECOMMENDED: "Recommended",
    CHOSEN: "Chosen",
}
COLOURS = {
    TODAY: style.TODAY,
    BALANCED: style.BALANCED,
    BOWL: style.BOWL,
    RECOMMENDED: style.RECOMMENDED,
    CHOSEN: style.PUBLISHED,
}
_IF_SECONDS = " (if its times are in seconds: the table names no unit)"


def kept_name(design: Design) -> str:
    return CHOSEN if CHOSEN in design.lines else RECOMMENDED


def _size(layout: Layout) -> str:
    stations = words.counted(len(layout.workers), "station")
    return f"{sum(layout.operators)} people on {stations}" if layout.operators else stations


def _against_today(design: Design) -> str:
    change, forecast = design.gain_over_today, design.forecast
    if not change or not digits.is_measurable(change):
        return "as much as today" * bool(change)
    low, high = forecast.gain if forecast else (change.value, change.value)
    if low < 0 < high:
        size = f"{digits.percents(low, high, '+')} against today"
    elif high > 0:
        size = f"{digits.percents(low, high)} more than today"
    else:
        size = f"{digits.percents(-high, -low)} less than today"
    return f"{size} with {words.counted(len(design.moves), 'task')} moved"


def _against_takt(design: Design) -> str:
    if design.forecast and (chance := design.forecast.chance_of_takt) is not None:
        return f"its chance of keeping the takt is {digits.chance(chance)}"
    return {None: "", True: "it keeps the takt", False: "it does not keep the takt"}[design.meets_takt]


def headline(design: Design) -> str:
    request = design.request
    hourly, shift = (digits.output(design, span) for span in (request.hour, request.shift))
    judged = ", and ".join(filter(None, (_against_today(design), _against_takt(design))))
    return (
        f"The {kept_name(design)} line of {_size(design.kept.layout)} makes {hourly} items an hour, or "
        f"{shift} a shift{_IF_SECONDS * request.unit_assumed}{': ' * bool(judged)}{judged}."
    )


def basis(design: Design) -> str:
    """How far the headline can be trusted."""
    if design.forecast:
        return "Ranges are 95% intervals, which include the uncertainty of the stopwatch readings."
    return "The task times are taken as exact."


def _takt_sentence(design: Design, takt: float) -> str:
    request, length = design.request, sum(design.kept.layout.workplaces)
    due = words.counted(request.items_due(takt), "item")
    target = f"the takt of {words.figure(takt)} {options.UNITS[request.unit]} ({due} a shift)"
    lead = "With the times as read, the" if design.forecast else "The"
    chance = f"{lead} chance of making that in any one shift is {digits.chance_in_a_shift(design.kept)}."
    searched = design.fixed_time_stations and CHOSEN not in design.lines
    if not design.meets_takt:
        tried = "No longer line that was tried meets it either. " if searched else ""
        return f"It does not meet {target}. {tried}{chance}"
    if not searched:
        return f"It meets {target}. {chance}"
    fixed = f"; fixed times would suggest {design.fixed_time_stations}" * (
        design.fixed_time_stations != length
    )
    counted = "people" if design.recommended.layout.operators else "stations"
    return f"{length} is the fewest {counted} found to really meet {target}{fixed}. {chance}"


def _against_balanced(design: Design) -> str:
    gain, bowl = design.kept.gain, design.gain_over_bowl
    if gain.high < 0:
        return f"It makes {percent(-gain.value)} less than the balanced line."
    if gain.low <= 0:
        return "There is nothing measurable to gain over the balanced line."
    if gain.value < 0.01:
        return "There is next to nothing to gain over the balanced line: under 1 item in 10,000."
    beyond = "with nothing measurable to gain over the best bowl"
    if digits.is_measurable(bowl):
        beyond = f"{'and' if bowl.value > 0 else 'but trails'} the best bowl by {percent(abs(bowl.value))}"
    return (
        f"It beats the balanced line by {percent(gain.value)}, about {100 * gain.value:,.0f} items in "
        f"10,000, {beyond}."
    )


def against_recommended(design: Design) -> str | None:
    if not (change := design.gain_over_recommended):
        return None
    if not digits.is_measurable(change):
        return "It makes as much as the recommended line."
    return (
        f"It makes {percent(abs(change.value))} {'more' if change.value > 0 else 'less'} than the "
        "recommended line."
    )


def launch_order(design: Design) -> str | None:
    sequence = design.sequence_of(design.kept.layout)
    return (
        f"Launch the variants in this order, over and over: {words.runs(sequence)}."
        if isinstance(sequence, list)
        else None
    )


def sentences(design: Design) -> list[str]:
    kept, found = design.kept, [against_recommended(design)]
    found += [_against_balanced(design), launch_order(design)]
    if takt := design.request.takt:
        found.append(_takt_sentence(design, takt))
    found.append(
        f"A plan made with fixed times would overstate its output by {max(0.0, kept.overstatement):.1f}%."
    )
    shapes = [(each.workplaces, sum(each.buffers)) for each in (design.baseline.layout, kept.layout)]
    if TODAY in design.lines and shapes[0] != shapes[1]:
        today = design.lines[TODAY].layout
        found.append(
            f"Today's line has {_size(today)} and {words.counted(sum(today.buffers), 'buffer place')}."
        )
    return list(filter(None, found))


def _stoppages(design: Design) -> str:
    instance, unit, parts = design.instance, design.request.unit, []
    if stoppage := instance.workplace_stoppage:
        mtbf, mttr = (words.duration(time, unit) for time in (stoppage.mtbf, stoppage.mttr))
        parts.append(f"each workplace stops for {mttr} after {mtbf} of work, on average")
    parts += ["equipment stops as the table says"] * bool(instance.stoppages)
    return f"where {', and '.join(parts)}" if parts else "with no breakdowns"


def _launching(design: Design) -> str:
    if not (sequence := design.sequence_of(design.lines[BALANCED].layout)):
        return ""
    order = f"in the order {words.runs(sequence)}" if isinstance(sequence, list) else "at random"
    others = "The other lines launch" if design.request.sequence is None else "All lines launch"
    return f"The balanced line is that of the average product. {others} the variants {order}. "


def assumptions(design: Design) -> str:
    request, instance = design.request, design.instance
    own = " where a task has none of its own" * bool(instance.sds or instance.cvs)
    varying = f", with a deviation of {request.cv:.0%} of the mean{own}" * (
        request.distribution != "exponential"
    )
    doubled = "The balanced line and the bowl have the recommendation's workplaces. " * bool(
        design.recommended.layout.operators
    )
    machines = (
        instance.max_machines
        and f"A station has at most {words.counted(instance.max_machines, 'kind')} of machine. "
    )
    return (
        f"Task times are in {options.UNITS[request.unit]}, {request.distribution} and independent{varying}. "
        f"A shift is {request.shift_hours:g} working hours on a line that is already running, "
        f"{_stoppages(design)}. {machines or ''}{doubled}{_launching(design)}{basis(design)} The figures "
        "come from replications that were not used in the search, and a difference within their noise is "
        f"shown as 0%. Seed {request.seed}."
    )
