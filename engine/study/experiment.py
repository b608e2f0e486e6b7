"""One instance's experiments: balance at every depth, simulate, and judge."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from engine import options
from engine.balancing import loading
from engine.balancing.solve import balance_within
from engine.balancing.ties import any_like
from engine.model import Balance, Instance, Layout, distributions
from engine.simulation import estimates, run_length
from engine.simulation.line import Line, TaskTimes
from engine.simulation.replications import joined_warnings, replicate
from engine.simulation.result import Simulation
from engine.simulation.run_length import RunLength
from engine.simulation.streams import stream
from engine.study.records import Case, CaseOutcome, Judged, Placebo, Simulated, Verdict
from engine.study.settings import Condition, Settings

SIGNIFICANCE = 0.05
_MOST_CHOSEN_DRAWS = 2e8  # About a second for each of a case's many simulations.
_LEVEL = 1.0
"""The beta or theta of the line that has no bowl."""
_UNSETTLED_ADVICE = "This concerns one line or more. Give more items and a longer warmup."

Scenario = tuple[object, ...]
"""What a simulation is of. Its parts seed the random stream through `str`, so they are released."""


def loaders(settings: Settings, mixed: bool) -> list[Callable[[], None]]:
    """Functions that each compile or load some of the kernels that a case needs."""

    def load_simulation() -> None:
        for name in settings.distributions:
            toy = Line.of_stations([1.0], [0.1], distributions.named(name))
            replicate(toy, stream(), replications=2, items=2, warmup=1)

    slowest, *others = loading.loaders(mixed)
    return [slowest, load_simulation, *others]


def _line(instance: Instance, layout: Layout, condition: Condition, theta: float = _LEVEL) -> Line:
    buffered = replace(layout, buffers=(condition.buffer,) * (layout.length - 1))
    return TaskTimes(instance, condition.cv, distributions.named(condition.distribution)).on(buffered, theta)


def line_at(
    instance: Instance,
    layouts: Mapping[float, Layout],
    condition: Condition,
    experiment: str,
    parameter: float,
) -> Line:
    """An experiment's line at one depth, given the balanced layouts by beta.

    The mean experiment rebalances at each beta. The deviation experiment keeps the level balance.
    """
    if experiment == "mean":
        return _line(instance, layouts[parameter], condition)
    return _line(instance, layouts[_LEVEL], condition, theta=parameter)


def length_for(lines: Collection[Line], settings: Settings) -> RunLength:
    """The run length for the lines of one experiment. A plain line without buffers has the
    paper's protocol."""
    fixed = RunLength(settings.fixed_length.items, settings.fixed_length.warmup)
    if all(map(run_length.is_like_the_papers, lines)) and fixed.warmup >= options.WARMUP:
        return fixed
    most_items = run_length.affordable_items(next(iter(lines)), settings.replications, _MOST_CHOSEN_DRAWS)
    if all(line.is_plain and not any(line.buffers) for line in lines):
        return run_length.choose(lines, settings.replications, most_items, fixed.items, fixed.warmup)
    return run_length.choose(lines, settings.replications, most_items, settings.items, settings.warmup)


def _are_same(first: Line, second: Line) -> bool:
    """Plain lines are the same if their stations hold the same times, whichever tasks those belong to."""

    def placed_times(line: Line) -> list[tuple[int, float, float]]:
        return sorted(zip(line.stations, line.average.means, line.average.sds, strict=True))

    if first.is_plain:
        return placed_times(first) == placed_times(second)
    return first == second


def _published_test(level: Simulation, best: Simulation) -> tuple[float, bool]:
    """The p value of the paper's test, and whether the other line wins by it."""
    p = estimates.independent_p(level.responses, best.responses)
    return p, best.throughput > level.throughput and p < SIGNIFICANCE


def judge(
    lines: Mapping[float, Line], settings: Settings, length: RunLength, scenario: Scenario
) -> tuple[dict[tuple[str, float], Simulation], Verdict]:
    """Simulate an experiment's lines, and return the simulations by stage and parameter, and the verdict.

    Screening follows the paper: independent streams, the best bowl by sample mean, a two-sample test.
    That picks and tests on one sample, so the chosen bowl and the level line are then run again on
    fresh, common random numbers.
    """

    def run(parameter: float, *label: object) -> Simulation:
        rng = stream(settings.seed, *scenario, *label)
        return replicate(lines[parameter], rng, settings.replications, length.items, length.warmup)

    screened = {parameter: run(parameter, "screen", parameter) for parameter in lines}
    bowls = [parameter for parameter in lines if parameter < _LEVEL]
    best = max(bowls, key=lambda parameter: screened[parameter].throughput)
    published_p, published_bowl = _published_test(screened[_LEVEL], screened[best])

    same_line = _are_same(lines[_LEVEL], lines[best])
    level = run(_LEVEL, "confirm")
    bowl = level if same_line else run(best, "confirm")
    gain, paired_p = estimates.paired_gain(level.responses, bowl.responses)

    simulations = {("screen", parameter): simulation for parameter, simulation in screened.items()}
    simulations["confirm", _LEVEL] = level
    simulations["confirm", best] = bowl
    verdict = Verdict(
        best_parameter=best,
        published_p=published_p,
        published_bowl=published_bowl,
        same_line=same_line,
        gain_percent=gain.value,
        gain_low=gain.low,
        gain_high=gain.high,
        paired_p=paired_p,
    )
    return simulations, verdict


def placebo(
    lines: list[Line], level: Simulation, settings: Settings, scenario: Scenario
) -> tuple[float, bool]:
    """The paper's test with other level lines in the place of the bowls, against the same `level`
    simulation."""
    runs = []
    for number, line in enumerate(lines):
        rng = stream(settings.seed, *scenario, "placebo", number)
        runs.append(replicate(line, rng, settings.replications, level.items, level.warmup))
    return _published_test(level, max(runs, key=lambda run: run.throughput))


def _any_optimum(case: Case, settings: Settings, solved: Balance, beta: float, *label: object) -> Balance:
    """A line drawn at random among those that are as good as a solved one."""
    rng = stream(settings.seed, case.instance.fingerprint, case.stations, "ties", beta, *label)
    return any_like(case.instance, solved, beta, rng, settings.time_limit)


def _balances(case: Case, settings: Settings) -> dict[float, Balance]:
    balances: dict[float, Balance] = {}
    for beta in settings.betas:
        if beta < _LEVEL and case.stations < 3:
            balances[beta] = balances[_LEVEL]  # Two stations have no middle.
            continue
        balances[beta] = balance_within(
            case.instance, case.stations, beta=beta, solver=settings.solver, seconds=settings.time_limit
        )
        if settings.ties == "any":
            balances[beta] = _any_optimum(case, settings, balances[beta], beta)
    return balances


def _record(condition_id: int, experiment: str, stage: str, parameter: float, run: Simulation) -> Simulated:
    low, high = run.throughput_ci
    return Simulated(
        condition_id=condition_id,
        experiment=experiment,
        stage=stage,
        parameter=parameter,
        throughput=run.throughput,
        throughput_low=low,
        throughput_high=high,
        responses=run.responses,
    )


def run_experiments(case: Case, settings: Settings) -> CaseOutcome:
    """Do all of a study's work on one case: both experiments in every condition, and the placebo."""
    instance = case.instance
    balances = _balances(case, settings)
    layouts = {beta: balance.layout for beta, balance in balances.items()}
    placebo_layouts = [
        _any_optimum(case, settings, balances[_LEVEL], _LEVEL, number).layout
        for number in range(settings.placebos)
    ]
    outcome = CaseOutcome(case.case_id, balances)
    first_warning = None
    unsettled_warning = None
    for condition_id, condition in enumerate(settings.conditions, 1):
        for experiment in condition.experiments:
            lines = {
                depth: line_at(instance, layouts, condition, experiment, depth) for depth in settings.betas
            }
            length = length_for(lines.values(), settings)
            unsettled_warning = unsettled_warning or length.warning(_UNSETTLED_ADVICE)
            scenario = (
                instance.fingerprint,
                case.stations,
                condition.cv,
                condition.distribution,
                condition.buffer,
                experiment,
            )
            simulations, verdict = judge(lines, settings, length, scenario)
            for (stage, parameter), run in simulations.items():
                first_warning = first_warning or run.warning
                outcome.simulations.append(_record(condition_id, experiment, stage, parameter, run))

            if placebo_layouts and experiment == "mean":
                others = [_line(instance, layout, condition) for layout in placebo_layouts]
                p, wins = placebo(others, simulations["screen", _LEVEL], settings, scenario)
                outcome.placebos.append(Placebo(condition_id, published_p=p, published_bowl=wins))

            betas_used = settings.betas if experiment == "mean" else (_LEVEL,)
            proved = all(balances[beta].status == "optimal" for beta in betas_used)
            outcome.verdicts.append(Judged(condition_id, experiment, proved, verdict))
    outcome.warning = joined_warnings(first_warning, unsettled_warning)
    return outcome
