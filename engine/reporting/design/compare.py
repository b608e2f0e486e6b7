"""The lines that a design is compared with, and the sentences that stand under Compare."""

from engine.designing.result import BALANCED, BOWL, CHOSEN, RECOMMENDED, TODAY, Design, Measured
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


def has_bowl(design: Design) -> bool:
    """False where the balanced line only stands in for a bowl, as when there was no time to try any."""
    return design.bowl_beta != 1.0 or design.lines[BOWL].layout != design.lines[BALANCED].layout


def shown_lines(design: Design) -> dict[str, Measured]:
    """The lines that tables and charts compare, by their names."""
    return {name: line for name, line in design.lines.items() if name != BOWL or has_bowl(design)}


def _against_balanced(design: Design) -> str:
    gain = design.kept.gain
    line = f"The {design.kept_name} line"
    balanced = "the balanced line"
    people = design.lines[BALANCED].layout.people
    if people != design.kept.layout.people:
        balanced += f" of {words.people(people)}"
    if not digits.is_measurable(gain):
        return f"{line} has nothing measurable to gain over {balanced}."
    if gain.value < 0:
        return f"{line} makes {percent(-gain.value)} less than {balanced}."
    if gain.value < 0.01:
        return f"{line} has next to nothing to gain over {balanced}: under 1 item in 10,000."
    return f"{line} beats {balanced} by {percent(gain.value)}, about {100 * gain.value:,.0f} items in 10,000."


def sentences(design: Design) -> list[str]:
    """How the kept line compares with the balanced line, the best bowl, and a plan made with fixed times."""
    comparisons = [_against_balanced(design)]
    if has_bowl(design):
        comparisons.append(f"It makes {digits.against(design.gain_over_bowl, 'the best bowl')}.")
    overstatement = max(0.0, design.kept.overstatement)
    comparisons.append(f"A plan made with fixed times would overstate its output by {overstatement:.1f}%.")
    planned = design.fixed_time_people
    if planned and planned < design.recommended.layout.people:
        comparisons.append(f"For the takt, such a plan would suggest only {words.people(planned)}.")
    return comparisons
