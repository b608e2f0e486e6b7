"""A design's first answer, in sentences."""

from engine import options
from engine.designing.questions import forecast
from engine.designing.result import BALANCED, CHOSEN, TODAY, Design
from engine.model import distributions
from engine.reporting import words
from engine.reporting.design import advice, compare, digits, spelling, takt
from engine.reporting.design.spelling import Spelling


def _people(design: Design) -> str:
    """The kept line's head count, beside today's."""
    people = design.kept.layout.people
    if TODAY not in design.lines:
        return words.people(people)
    today = design.lines[TODAY].layout.people
    if people == today:
        return f"{words.people(people)}, as today,"
    return f"{words.people(people)} in place of today's {today},"


def _output(design: Design) -> str:
    request = design.request
    hourly = digits.output(design, request.hour)
    clause = f"{hourly} items an hour, or {digits.output(design, request.shift)} a shift"
    if request.unit_assumed:
        clause += " (if its times are in seconds: the table names no unit)"
    return clause


def _moved(design: Design) -> str:
    moves = len(design.moves)
    return f"with {words.counted(moves, 'task') if moves else 'no task'} moved"


def _against_today(design: Design) -> str | None:
    gain = design.gain_over_today
    if gain is None:
        return None
    if not digits.is_measurable(gain):
        return f"as much as today {_moved(design)}"
    expected = forecast.QUESTION.answer_in(design)
    low, high = expected.gain if expected else (gain.value, gain.value)
    if low < 0 < high:
        change = f"{digits.percents(low, high, '+')} against today"
    elif high > 0:
        change = f"{digits.percents(low, high)} more than today"
    else:
        change = f"{digits.percents(-high, -low)} less than today"
    return f"{change} {_moved(design)}"


def _against_takt(design: Design) -> str | None:
    if design.meets_takt is None:
        return None
    expected = forecast.QUESTION.answer_in(design)
    if expected and expected.chance_of_takt is not None:
        return f"its chance of keeping the takt is {digits.chance(expected.chance_of_takt)}"
    return "it keeps the takt" if design.meets_takt else "it does not keep the takt"


def _keep_today(design: Design) -> str:
    reason = "nothing clearly better was found"
    most_moves = design.request.max_moves
    if most_moves == 0:
        reason += " with no task moved"
    elif most_moves:
        reason += f" within {words.counted(most_moves, 'move')}"
    if design.cut_short:
        reason += " in the time given"
    people = words.people(design.kept.layout.people)
    sentence = f"Keep today's line, since {reason}: with {people} it makes {_output(design)}"
    if against_takt := _against_takt(design):
        sentence += f", and {against_takt}"
    return f"{sentence}."


def headline(design: Design) -> str:
    """The answer in one sentence: the kept line's people, output and moves, against today and the takt."""
    if design.keeps_today and CHOSEN not in design.lines:
        return _keep_today(design)
    sentence = f"The {design.kept_name} line has {_people(design)} and makes {_output(design)}"
    comparisons = [clause for clause in (_against_today(design), _against_takt(design)) if clause]
    if comparisons:
        sentence += ": " + ", and ".join(comparisons)
    return f"{sentence}."


def basis(design: Design) -> str:
    """A sentence on how far the headline can be trusted."""
    if design.instance.has_readings:
        return "Ranges are 95% intervals, which include the uncertainty of the stopwatch readings."
    return "The figures assume that each time in the table is that task's true average."


def _against_recommended(design: Design) -> str | None:
    """How a line that a user has chosen compares with the recommendation. None if none was chosen."""
    gain = design.gain_over_recommended
    if gain is None:
        return None
    return f"It makes {digits.against(gain, 'the recommended line')}."


def _launch_order(design: Design) -> str | None:
    """The order in which to launch the variants. None if the kept line has no fixed one."""
    sequence = design.sequence_of(design.kept.layout)
    if not isinstance(sequence, list):
        return None
    return f"Launch the variants in this order, over and over: {words.runs(sequence)}."


def sentences(design: Design, spell: Spelling = spelling.in_words) -> list[str]:
    """What follows the headline, with one entry for each matter, such as the takt or the machines."""
    candidates = (
        _against_recommended(design),
        " ".join(takt.sentences(design)),
        *advice.sentences(design, spell),
        _launch_order(design),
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


def _assumed_limits(design: Design) -> list[str]:
    rules = design.instance.rules
    limits = []
    if design.max_parallel and design.max_parallel > 1:
        limits.append(f"A station has at most {design.max_parallel} workplaces.")
    if rules.max_machines:
        limits.append(f"A station has at most {words.counted(rules.max_machines, 'kind')} of machine.")
    if design.instance.machine_kinds:
        limits.append("Each workplace has one machine of every kind that its tasks use.")
    if rules.machine_caps:
        caps = [f"{most} {words.cut(kind)}" for kind, most in rules.machine_caps]
        limits.append(f"The line's machines are capped at {words.listed(caps)}.")
    return limits


def _assumed_baselines(design: Design) -> list[str]:
    lines = "The balanced line and the bowl have" if compare.has_bowl(design) else "The balanced line has"
    balanced = design.lines[BALANCED].layout
    shared = []
    if balanced.is_parallel and balanced.workplaces == design.recommended.layout.workplaces:
        shared.append(f"{lines} the recommendation's workplaces.")
    # A design without a cap on workplaces was saved by a release that spread the places evenly.
    if any(balanced.buffers) and design.max_parallel is not None:
        shared.append("The search placed the balanced line's buffers too.")
    return shared


def assumptions(design: Design) -> str:
    """A paragraph on all that the figures rest on."""
    paragraph = [_assumed_times(design), _assumed_shift(design)]
    paragraph += _assumed_limits(design)
    paragraph += _assumed_baselines(design)
    if design.instance.variants:
        paragraph.append(_assumed_sequence(design))
    paragraph.append(basis(design))
    paragraph.append(
        "The figures come from fresh replications, which only confirm the choice. A difference within their "
        f"noise is shown as 0%. Seed {design.request.seed}."
    )
    return " ".join(paragraph)
