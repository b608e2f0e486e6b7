"""A design's first answer, in sentences."""

from engine import options
from engine.designing.questions import forecast
from engine.designing.result import BALANCED, BOWL, CHOSEN, RECOMMENDED, TODAY, Design
from engine.model import Layout, distributions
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


def baseline_in_words(design: Design) -> str:
    """The line that changes are counted from, as a sentence names it."""
    return "today's line" if TODAY in design.lines else "the balanced line"


def _size(layout: Layout) -> str:
    stations = words.counted(layout.length, "station")
    return f"{layout.people} people on {stations}" if layout.is_parallel else stations


def _against_today(design: Design) -> str | None:
    gain = design.gain_over_today
    if gain is None:
        return None
    if not digits.is_measurable(gain):
        return "as much as today"
    expected = forecast.QUESTION.answer_in(design)
    low, high = expected.gain if expected else (gain.value, gain.value)
    if low < 0 < high:
        change = f"{digits.percents(low, high, '+')} against today"
    elif high > 0:
        change = f"{digits.percents(low, high)} more than today"
    else:
        change = f"{digits.percents(-high, -low)} less than today"
    return f"{change} with {words.counted(len(design.moves), 'task')} moved"


def _against_takt(design: Design) -> str | None:
    if design.meets_takt is None:
        return None
    expected = forecast.QUESTION.answer_in(design)
    if expected and expected.chance_of_takt is not None:
        return f"its chance of keeping the takt is {digits.chance(expected.chance_of_takt)}"
    return "it keeps the takt" if design.meets_takt else "it does not keep the takt"


def headline(design: Design) -> str:
    """The answer in one sentence: what the kept line makes, against today's line and the takt."""
    request = design.request
    sentence = (
        f"The {design.kept_name} line of {_size(design.kept.layout)} makes "
        f"{digits.output(design, request.hour)} items an hour, "
        f"or {digits.output(design, request.shift)} a shift"
    )
    if request.unit_assumed:
        sentence += " (if its times are in seconds: the table names no unit)"
    comparisons = [clause for clause in (_against_today(design), _against_takt(design)) if clause]
    if comparisons:
        sentence += ": " + ", and ".join(comparisons)
    return f"{sentence}."


def basis(design: Design) -> str:
    """A sentence on how far the headline can be trusted."""
    if design.instance.has_readings:
        return "Ranges are 95% intervals, which include the uncertainty of the stopwatch readings."
    return "The task times are taken as exact."


def _takt_sentence(design: Design, takt: float) -> str:
    request = design.request
    due = words.counted(request.items_due(takt), "item")
    target = f"the takt of {words.figure(takt)} {options.UNITS[request.unit]} ({due} a shift)"
    opening = "With the times as read, the" if design.instance.has_readings else "The"
    chance = f"{opening} chance of making that in any one shift is {digits.chance_in_a_shift(design.kept)}."
    takt_decided_the_size = design.fixed_time_people is not None and CHOSEN not in design.lines
    if not takt_decided_the_size:
        return f"It {'meets' if design.meets_takt else 'does not meet'} {target}. {chance}"
    if not design.meets_takt:
        return f"It does not meet {target}. No longer line that was tried meets it either. {chance}"
    layout = design.kept.layout
    counted = "people" if layout.is_parallel else "stations"
    sentence = f"{layout.people} is the fewest {counted} found to really meet {target}"
    if design.fixed_time_people != layout.people:
        sentence += f"; fixed times would suggest {design.fixed_time_people}"
    return f"{sentence}. {chance}"


def _against_bowl(design: Design) -> str:
    gain = design.gain_over_bowl
    if not digits.is_measurable(gain):
        return "with nothing measurable to gain over the best bowl"
    if gain.value > 0:
        return f"and the best bowl by {percent(gain.value)}"
    return f"but trails the best bowl by {percent(-gain.value)}"


def _against_balanced(design: Design) -> str:
    gain = design.kept.gain
    if gain.high < 0:
        return f"It makes {percent(-gain.value)} less than the balanced line."
    if gain.low <= 0:
        return "There is nothing measurable to gain over the balanced line."
    if gain.value < 0.01:
        return "There is next to nothing to gain over the balanced line: under 1 item in 10,000."
    return (
        f"It beats the balanced line by {percent(gain.value)}, about {100 * gain.value:,.0f} items in "
        f"10,000, {_against_bowl(design)}."
    )


def against_recommended(design: Design) -> str | None:
    """How a line that a user has chosen compares with the recommendation. None if none was chosen."""
    gain = design.gain_over_recommended
    if gain is None:
        return None
    if not digits.is_measurable(gain):
        return "It makes as much as the recommended line."
    return f"It makes {digits.more_or_less(gain.value)} than the recommended line."


def launch_order(design: Design) -> str | None:
    """The order in which to launch the variants. None if the kept line has no fixed one."""
    sequence = design.sequence_of(design.kept.layout)
    if not isinstance(sequence, list):
        return None
    return f"Launch the variants in this order, over and over: {words.runs(sequence)}."


def _todays_size(design: Design) -> str | None:
    """The size of today's line, where it differs from the kept line's."""
    if TODAY not in design.lines:
        return None
    today = design.lines[TODAY].layout
    kept = design.kept.layout
    if today.workplaces == kept.workplaces and sum(today.buffers) == sum(kept.buffers):
        return None
    return f"Today's line has {_size(today)} and {words.counted(sum(today.buffers), 'buffer place')}."


def sentences(design: Design) -> list[str]:
    """What follows the headline: how the kept line compares with the others, and with the takt."""
    takt = design.request.takt
    overstatement = max(0.0, design.kept.overstatement)
    candidates = (
        against_recommended(design),
        _against_balanced(design),
        launch_order(design),
        _takt_sentence(design, takt) if takt else None,
        f"A plan made with fixed times would overstate its output by {overstatement:.1f}%.",
        _todays_size(design),
    )
    return [sentence for sentence in candidates if sentence]


def _assumed_times(design: Design) -> str:
    request = design.request
    sentence = f"Task times are in {options.UNITS[request.unit]}, {request.distribution} and independent"
    if distributions.named(request.distribution).fixed_cv is None:
        sentence += f", with a deviation of {request.cv:.0%} of the mean"
        if any(task.sd is not None or task.cv is not None for task in design.instance.task_records):
            sentence += " where a task has none of its own"
    return f"{sentence}."


def _assumed_shift(design: Design) -> str:
    request = design.request
    stoppages = []
    if stoppage := design.instance.workplace_stoppage:
        mtbf = words.duration(stoppage.mtbf, request.unit)
        mttr = words.duration(stoppage.mttr, request.unit)
        stoppages.append(f"each workplace stops for {mttr} after {mtbf} of work, on average")
    if design.instance.task_stoppages:
        stoppages.append("equipment stops as the table says")
    ending = f"where {', and '.join(stoppages)}" if stoppages else "with no breakdowns"
    return f"A shift is {request.shift_hours:g} working hours on a line that is already running, {ending}."


def _assumed_sequence(design: Design) -> str:
    sequence = design.sequence_of(design.lines[BALANCED].layout)
    order = f"in the order {words.runs(sequence)}" if isinstance(sequence, list) else "at random"
    lines = "The other lines" if design.request.sequence is None else "All lines"
    return f"The balanced line is that of the average product. {lines} launch the variants {order}."


def assumptions(design: Design) -> str:
    """A paragraph on all that the figures rest on."""
    paragraph = [_assumed_times(design), _assumed_shift(design)]
    if max_machines := design.instance.rules.max_machines:
        paragraph.append(f"A station has at most {words.counted(max_machines, 'kind')} of machine.")
    if design.recommended.layout.is_parallel:
        paragraph.append("The balanced line and the bowl have the recommendation's workplaces.")
    if design.instance.variants:
        paragraph.append(_assumed_sequence(design))
    paragraph.append(basis(design))
    paragraph.append(
        "The figures come from replications that were not used in the search, and a difference within their "
        f"noise is shown as 0%. Seed {design.request.seed}."
    )
    return " ".join(paragraph)
