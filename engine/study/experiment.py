"""One instance's experiments: balance at every depth, simulate, and judge."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from engine import options
from engine.balancing import loading
from engine.balancing.solve import balance_within
from engine.balancing.ties import any_like
from engine.model import Balance, Instance, Layout, Line
from engine.simulation import estimates, run_length
from engine.simulation.replications import Simulation, replicate
from engine.simulation.run_length import RunLength
from engine.simulation.streams import stream
from engine.study.records import Case, Judged, Outcome, Placebo, Simulated, Verdict
from engine.study.settings import Condition, Settings

SIGNIFICANCE = 0.05
_MOST_CHOSEN_DRAWS = 2e8  # About a second for each of a case's many simulations.


def loaders(settings: Settings, mixed: bool) -> list[Callable[[], None]]:
    """Each compiles or loads some of the kernels that a case needs."""

    def load_simulation() -> None:
        for distribution in settings.distributions:
            replicate(Line((1.0,), (0.1,), (0,), (), distribution), stream(), 2, 2, 1)

    slowest, *others = loading.loaders(mixed)
    return [slowest, load_simulation, *others]


def line_at(
    instance: Instance,
    layouts: Mapping[float, Layout],
    condition: Condition,
    experiment: str,
    parameter: float,
) -> Line:
    """The mean experiment rebalances at each beta. The deviation experiment keeps the level balance."""
    beta, theta = (parameter, 1.0) if experiment == "mean" else (1.0, parameter)
    layout = replace(layouts[beta], buffers=(condition.buffer,) * len(layouts[beta].buffers))
    return Line.of(instance, layout, condition.cv, condition.distribution, theta)


def length_for(lines: Collection[Line], settings: Settings) -> RunLength:
    """For the lines of one experiment. Without buffers the length is the paper's protocol, never chosen."""
    fixed = RunLength(settings.fixed_length["items"], settings.fixed_length["warmup"])
    if all(map(run_length.is_like_the_papers, lines)) and fixed.warmup >= options.WARMUP:
        return fixed
    buffered = any(any(line.buffers) or not line.is_plain for line in lines)
    items, warmup = (settings.items, settings.warmup) if buffered else (fixed.items, fixed.warmup)
    most_items = run_length.affordable_items(next(iter(lines)), settings.replications, _MOST_CHOSEN_DRAWS)
    return run_length.choose(lines, settings.replications, most_items, items, warmup)


def _same(first: Line, second: Line) -> bool:
    """Lines are the same if their stations hold the same times, whichever tasks those belong to."""
    held = [sorted(zip(line.stations, line.means, line.sds, strict=True)) for line in (first, second)]
    return held[0] == held[1] and (first.is_plain or first == second)


def _published(level: Simulation, best: Simulation) -> tuple[float, bool]:
    p = estimates.independent_p(level.responses, best.responses)
    return p, best.throughput > level.throughput and p < SIGNIFICANCE


def judge(
    lines: Mapping[float, Line], settings: Settings, length: RunLength, scenario: tuple[object, ...]
) -> tuple[dict[tuple[str, float], Simulation], Verdict]:
    """The simulations by stage and parameter, and the verdict.

    Screening follows the paper: independent streams, the best bowl by sample mean, a two-sample test.
    That picks and tests on one sample, so the chosen bowl and the level line are then run again on
    fresh, common random numbers.
    """

    def run(parameter: float, *label: object) -> Simulation:
        rng = stream(settings.seed, *scenario, *label)
        return replicate(lines[parameter], rng, settings.replications, length.items, length.warmup)

    screened = {parameter: run(parameter, "screen", parameter) for parameter in lines}
    best = max((parameter for parameter in lines if parameter < 1), key=lambda p: screened[p].throughput)
    published_p, wins = _published(screened[1.0], screened[best])
    same = _same(lines[1.0], lines[best])
    level = run(1.0, "confirm")
    bowl = level if same else run(best, "confirm")
    gain, paired_p = estimates.paired_gain(level.responses, bowl.responses)
    simulations = {("screen", parameter): simulation for parameter, simulation in screened.items()}
    simulations |= {("confirm", 1.0): level, ("confirm", best): bowl}
    return simulations, Verdict(best, published_p, wins, same, *gain, paired_p)


def placebo(
    lines: list[Line], level: Simulation, settings: Settings, scenario: tuple[object, ...]
) -> tuple[float, bool]:
    """The lines are screened as the bowls were, against the same simulation of the level line."""
    runs = (
        replicate(
            line,
            stream(settings.seed, *scenario, "placebo", n),
            settings.replications,
            level.items,
            level.warmup,
        )
        for n, line in enumerate(lines)
    )
    return _published(level, max(runs, key=lambda run: run.throughput))


def _drawn(case: Case, settings: Settings, solved: Balance, beta: float, *label: object) -> Balance:
    rng = stream(settings.seed, case.instance.fingerprint, case.stations, "ties", beta, *label)
    return any_like(case.instance, solved, beta, rng, settings.time_limit)


def _balances(case: Case, settings: Settings) -> dict[float, Balance]:
    found: dict[float, Balance] = {}
    for beta in settings.betas:
        if beta < 1 and case.stations < 3:
            found[beta] = found[1.0]  # Two stations have no middle.
            continue
        solved = balance_within(
            case.instance, case.stations, beta=beta, solver=settings.solver, seconds=settings.time_limit
        )
        found[beta] = _drawn(case, settings, solved, beta) if settings.ties == "any" else solved
    return found


def run_experiments(case: Case, settings: Settings) -> Outcome:
    instance, outcome = case.instance, Outcome(case.case_id, _balances(case, settings))
    others = [_drawn(case, settings, outcome.balances[1.0], 1.0, n).layout for n in range(settings.placebos)]
    layouts = {beta: balance.layout for beta, balance in outcome.balances.items()}
    clipping = unsettled = None
    for condition_id, condition in enumerate(settings.conditions, 1):
        for experiment in condition.experiments:
            lines = {p: line_at(instance, layouts, condition, experiment, p) for p in settings.betas}
            length = length_for(lines.values(), settings)
            unsettled = unsettled or length.warning(
                "This concerns one line or more. Give more items and a longer warmup."
            )
            scenario = (instance.fingerprint, case.stations, *condition, experiment)
            simulations, verdict = judge(lines, settings, length, scenario)
            if others and experiment == "mean":
                stand_ins = [line_at(instance, {1.0: other}, condition, experiment, 1.0) for other in others]
                judged = placebo(stand_ins, simulations["screen", 1.0], settings, scenario)
                outcome.placebos.append(Placebo(condition_id, *judged))
            for (stage, parameter), run in simulations.items():
                clipping = clipping or run.warning
                outcome.simulations.append(
                    Simulated(
                        condition_id,
                        experiment,
                        stage,
                        parameter,
                        run.throughput,
                        *run.throughput_ci,
                        run.responses,
                    )
                )
            used = settings.betas if experiment == "mean" else (1.0,)
            proved = all(outcome.balances[beta].status == "optimal" for beta in used)
            outcome.verdicts.append(Judged(condition_id, experiment, proved, verdict))
    outcome.warning = " ".join(filter(None, (clipping, unsettled))) or None
    return outcome
