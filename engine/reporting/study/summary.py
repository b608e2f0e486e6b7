"""A selection's findings in plain sentences, and what a reader should know before quoting them."""

from typing import Any, NamedTuple

from scipy.special import stdtrit

from engine.reporting import words
from engine.simulation.estimates import share
from engine.store.runs import Run


class Summary(NamedTuple):
    headline: str
    figures: list[tuple[str, str, str]]
    """A title, a value and a line of small print, for each of the key figures."""
    sentences: list[str]


def gain_margin(error: float | None, instances: int) -> float:
    """Half the 95 % interval of a mean gain over instances."""
    return float(stdtrit(instances - 1, 0.975) * error) if instances > 1 and error else 0.0


def summarise(overall: dict[str, Any], experiment: str) -> Summary:
    total, confirmed, gain = overall["instances"], overall["confirmed"], overall["mean_gain"]
    wins, margin = share(confirmed, total), gain_margin(overall["gain_error"], total)
    what, less = (
        ("A lighter middle", "work") if experiment == "mean" else ("A steadier middle", "variability")
    )
    items = f"{abs(gain) * 100:,.0f} {'more' if gain >= 0 else 'fewer'} items in every 10,000"
    interval = (
        f"95% interval {words.gain(gain - margin)} to {words.gain(gain + margin)}"
        if total > 1
        else "One line only"
    )
    typical = overall["typical_parameter"]
    figures = [
        ("How often a bowl wins", f"{wins.value:.0%}", f"95% interval {wins.low:.0%} to {wins.high:.0%}"),
        ("Average gain in output", words.gain(gain), interval),
        (
            "Typical winning depth",
            f"{words.depth(typical):g}%" if confirmed else "None",
            f"Less {less} for each step inwards",
        ),
    ]
    size = "The gain is small. " if 0 < gain < 0.5 else ""
    sentences = [f"{size}Averaged over every selected line, the best bowl makes {items}."]
    if confirmed:
        sentences.append(
            f"Where it wins, the typical gain is {overall['median_confirmed_gain']:.2f}% and the largest is "
            f"{overall['largest_gain']:.2f}%."
        )
    if overall["same_line"]:
        sentences.append(
            f"On {words.counted(overall['same_line'], 'line')} the best bowl is the balanced line itself."
        )
    if overall["worse"]:
        sentences.append(
            f"On {words.counted(overall['worse'], 'line')} the bowl that looked best proved slower."
        )
    headline = f"{what} beat the balanced line on {confirmed:,} of {words.counted(total, 'line')}."
    return Summary(headline, figures, sentences)


def verdict_sentence(overall: dict[str, Any]) -> str:
    return (
        f"The paper's test finds a winning bowl on {words.counted(overall['published'], 'line')}; it picks "
        f"the best bowl and tests it on the same sample. The confirmed test finds {overall['confirmed']:,}. "
        "It runs both lines again on shared, fresh random numbers, which removes the luck of the pick and "
        "detects smaller gains."
    )


def caveats(run: Run, generated: int, unproved: int) -> list[str]:
    found = []
    if generated:
        found.append(
            f"{words.counted(generated, 'line')} here {'is' if generated == 1 else 'are'} generated, not "
            "published benchmarks."
        )
    if unproved:
        found.append(
            f"On {words.counted(unproved, 'line')} a balance was not proved optimal in the time limit. "
            "Figures marked * include them."
        )
    if run.settings.ties == "any":
        found.append(
            "Each line is an arbitrary optimum, so a gain includes the luck of that draw; see the placebo."
        )
    if run.done + run.failed < run.total:
        found.append(f"This run is {run.state}: {run.done:,} of {run.total:,} lines are done.")
    if run.failed:
        found.append(
            f"{words.counted(run.failed, 'line')} failed and {'is' if run.failed == 1 else 'are'} left out."
        )
    return [*found, run.warning] if run.warning else found


def provenance(run: Run) -> list[tuple[str, str]]:
    settings, fixed = run.settings, run.settings.fixed_length
    chosen = "; with buffers, as many as each line takes to settle" * (settings.warmup is None)
    return [
        ("Run", f"{run.run_id}: {run.name}"),
        ("Created", f"{run.created_at:%Y-%m-%d %H:%M} UTC"),
        ("Lines", f"{run.done:,} done of {run.total:,}; {run.failed:,} failed; {run.generated:,} generated"),
        ("Bowl depths", ", ".join(f"{words.depth(beta):g}%" for beta in settings.betas[1:])),
        (
            "Variability (deviation over mean)",
            ", ".join(f"{cv:g}" for cv in settings.simulated_cvs),
        ),
        ("Distribution of a task's time", ", ".join(settings.distributions)),
        ("Buffer places between stations", ", ".join(map(str, settings.buffers))),
        (
            "Simulation",
            f"{settings.replications:,} replications of {fixed['items']:,} items, the first "
            f"{fixed['warmup']:,} not measured{chosen}",
        ),
        (
            "Solver",
            f"{settings.solver}, {settings.time_limit:g} seconds a solve; "
            f"{words.counted(run.unproved, 'solve')} unproved",
        ),
        ("Ties", words.TIES[settings.ties] + ", with the placebo" * bool(settings.placebos)),
        ("Seed", str(settings.seed)),
        ("Versions", ", ".join(f"{name} {version}" for name, version in run.versions.items())),
    ]
