"""A selection's findings in plain sentences, and what a reader should know before quoting them."""

from typing import NamedTuple

from engine.reporting import words
from engine.reporting.study.measures import LineMeasures, gain_margin
from engine.simulation.estimates import share
from engine.store.runs import Run

_SMALL_GAIN_PERCENT = 0.5


class KeyFigure(NamedTuple):
    """A number that is shown large, with a line of small print below it."""

    title: str
    value: str
    small_print: str


class Summary(NamedTuple):
    """The answer to whether a bowl pays on a selection of lines."""

    headline: str
    key_figures: list[KeyFigure]
    sentences: list[str]
    two_verdicts: str
    """What the paper's test and the confirmed test each find, and why they differ."""


def summarise(overall: LineMeasures, experiment: str) -> Summary:
    """Put the measures of a selection into words."""
    headline = (
        f"A {words.EXPERIMENTS[experiment].lower()} beat the balanced line on {overall.confirmed:,} of "
        f"{words.counted(overall.instances, 'line')}."
    )
    two_verdicts = (
        f"The paper's test finds a winning bowl on {words.counted(overall.published, 'line')}; it picks "
        f"the best bowl and tests it on the same sample. The confirmed test finds {overall.confirmed:,}. "
        "It runs both lines again on shared, fresh random numbers, which removes the luck of the pick and "
        "detects smaller gains."
    )
    return Summary(headline, _key_figures(overall, experiment), _sentences(overall), two_verdicts)


def _key_figures(overall: LineMeasures, experiment: str) -> list[KeyFigure]:
    wins = share(overall.confirmed, overall.instances)

    gain = overall.mean_gain
    gain_interval = "One line only"
    if overall.instances > 1:
        margin = gain_margin(overall.gain_error, overall.instances)
        gain_interval = f"95% interval {words.gain(gain - margin)} to {words.gain(gain + margin)}"

    depth = "None"
    if overall.typical_parameter is not None:
        depth = f"{words.depth(overall.typical_parameter):g}%"

    return [
        KeyFigure(
            "How often a bowl wins", f"{wins.value:.0%}", f"95% interval {wins.low:.0%} to {wins.high:.0%}"
        ),
        KeyFigure("Average gain in output", words.gain(gain), gain_interval),
        KeyFigure("Typical winning depth", depth, f"Less {words.LOWERED[experiment]} for each step inwards"),
    ]


def _sentences(overall: LineMeasures) -> list[str]:
    gain = overall.mean_gain
    items = f"{abs(gain) * 100:,.0f} {'more' if gain >= 0 else 'fewer'} items in every 10,000"
    average = f"Averaged over every selected line, the best bowl makes {items}."
    if 0 < gain < _SMALL_GAIN_PERCENT:
        average = f"The gain is small. {average}"

    sentences = [average]
    if overall.confirmed:
        sentences.append(
            f"Where it wins, the typical gain is {overall.median_confirmed_gain:.2f}% and the largest is "
            f"{overall.largest_gain:.2f}%."
        )
    if overall.same_line:
        lines = words.counted(overall.same_line, "line")
        sentences.append(f"On {lines} the best bowl is the balanced line itself.")
    if overall.worse:
        lines = words.counted(overall.worse, "line")
        sentences.append(f"On {lines} the bowl that looked best proved slower.")
    return sentences


def caveats(run: Run, generated: int, unproved: int) -> list[str]:
    """What limits the findings of a run. `generated` and `unproved` count lines of the selection."""
    sentences = []
    if generated:
        verb = "is" if generated == 1 else "are"
        sentences.append(
            f"{words.counted(generated, 'line')} here {verb} generated, not published benchmarks."
        )
    if unproved:
        sentences.append(
            f"On {words.counted(unproved, 'line')} a balance was not proved optimal in the time limit. "
            "Figures marked * include them."
        )
    if run.settings.ties == "any":
        sentences.append(
            "Each line is an arbitrary optimum, so a gain includes the luck of that draw; see the placebo."
        )
    if run.done + run.failed < run.total:
        sentences.append(f"This run is {run.state}: {run.done:,} of {run.total:,} lines are done.")
    if run.failed:
        verb = "is" if run.failed == 1 else "are"
        sentences.append(f"{words.counted(run.failed, 'line')} failed and {verb} left out.")
    if run.warning:
        sentences.append(run.warning)
    return sentences


def provenance(run: Run) -> list[tuple[str, str]]:
    """How a run was made, as the name and the value of each setting."""
    settings = run.settings
    length = settings.fixed_length
    simulation = (
        f"{settings.replications:,} replications of {length.items:,} items, the first "
        f"{length.warmup:,} not measured"
    )
    if settings.warmup is None:
        simulation += "; with buffers, as many as each line takes to settle"
    solver = (
        f"{settings.solver}, {settings.time_limit:g} seconds a solve; "
        f"{words.counted(run.unproved, 'solve')} unproved"
    )
    ties = words.TIES[settings.ties]
    if settings.placebos:
        ties += ", with the placebo"
    return [
        ("Run", f"{run.run_id}: {run.name}"),
        ("Created", f"{run.created_at:%Y-%m-%d %H:%M} UTC"),
        ("Lines", f"{run.done:,} done of {run.total:,}; {run.failed:,} failed; {run.generated:,} generated"),
        ("Bowl depths", ", ".join(f"{words.depth(beta):g}%" for beta in settings.betas[1:])),
        ("Variability (deviation over mean)", ", ".join(f"{cv:g}" for cv in settings.simulated_cvs)),
        ("Distribution of a task's time", ", ".join(settings.distributions)),
        ("Buffer places between stations", ", ".join(map(str, settings.buffers))),
        ("Simulation", simulation),
        ("Solver", solver),
        ("Ties", ties),
        ("Seed", str(settings.seed)),
        ("Versions", ", ".join(f"{name} {version}" for name, version in run.versions.items())),
    ]
