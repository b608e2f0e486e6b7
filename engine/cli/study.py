"""`bowline study`: runs a study into the store, or resumes one."""

from typing import Annotated

import typer
from typer import Option

from engine import number_lists, options
from engine.cli import flags
from engine.cli.output import print_json, progress_bar, say
from engine.errors import BowlineError

_FAILURES_SHOWN = 10
_SWEEP = " Several values sweep them all."


def _names_in(values: list[str]) -> tuple[str, ...]:
    """The names in a flag's values, where commas or spaces may separate several in one value."""
    return tuple(" ".join(values).replace(",", " ").split())


def study(
    sets: Annotated[
        list[str] | None, Option("--set", help="builtin, paper, or any that 'bowline data list' shows.")
    ] = None,
    stations: Annotated[str | None, Option(help="Only lines of these lengths, such as 3-7.")] = None,
    limit: Annotated[int | None, Option(help="A fixed sample of this many instances.")] = None,
    betas: Annotated[list[str] | None, Option(help="Bowl ratios. Default: 0.99 down to 0.94.")] = None,
    cv: Annotated[list[str] | None, Option(help="Variability. Default: 0.1." + _SWEEP)] = None,
    distribution: Annotated[
        list[str] | None, Option(help=flags.DISTRIBUTION_CHOICES + " Default: normal." + _SWEEP)
    ] = None,
    buffers: Annotated[
        list[str] | None, Option(help="Places between each pair of stations. Default: 0." + _SWEEP)
    ] = None,
    replications: flags.Replications = options.REPLICATIONS,
    items: flags.Items = None,
    warmup: flags.Warmup = None,
    solver: flags.Solver = "auto",
    ties: Annotated[
        str,
        Option(help="Which optimum to take: smooth, or any as in the paper, which also runs the placebo."),
    ] = "smooth",
    time_limit: flags.TimeLimit = options.TIME_LIMIT,
    seed: flags.Seed = options.SEED,
    generate: Annotated[int | None, Option(help="Study this many freshly generated instances.")] = None,
    tasks: Annotated[int, Option(help="Tasks in each generated instance.")] = 20,
    workers: Annotated[int | None, Option(help="Generate mixed workforces of this size.")] = None,
    structure: Annotated[str | None, Option(help="Generate only BN, CH or MIXED graphs.")] = None,
    order_strength: Annotated[
        float | None, Option(help="Generate graphs with this share of ordered task pairs.")
    ] = None,
    time_distribution: Annotated[
        str | None, Option(help="Generate only 'peak at the bottom', 'bimodal' or 'peak in the middle'.")
    ] = None,
    name: Annotated[str | None, Option(help="What to call a new run.")] = None,
    resume: Annotated[int | None, Option(help="Carry on with this run, with its own settings.")] = None,
    aside: Annotated[bool, Option("--aside", help="Leave the default run as it is.")] = False,
    jobs: Annotated[int | None, Option(help="Worker processes. Default: one for each core.")] = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler to run on.")] = None,
    store: flags.StorePath = None,
    as_json: flags.Json = False,
) -> None:
    """Solve, simulate, judge and store. Repeating the command resumes it."""
    from engine.runs import execution
    from engine.store import runs
    from engine.store.database import Database
    from engine.study.generated_sets import InstanceSeries
    from engine.study.selection import Selection
    from engine.study.settings import Settings

    database = Database(store)
    settings = Settings(
        betas=number_lists.sweep_in_flag("beta", betas) if betas else options.BETAS,
        cvs=number_lists.sweep_in_flag("cv", cv) if cv else (options.CV,),
        distributions=_names_in(distribution) if distribution else ("normal",),
        buffers=number_lists.counts_in("buffers", " ".join(buffers)) if buffers else (0,),
        replications=replications,
        items=items,
        warmup=warmup,
        solver=solver,
        time_limit=time_limit,
        seed=seed,
        ties=ties,
    )
    has_generator_flags = tasks != InstanceSeries.tasks or any(
        [workers, structure, order_strength, time_distribution]
    )
    if has_generator_flags and generate is None:
        raise BowlineError("tasks, workers, structure, order strength and time distribution need --generate.")
    if resume is not None and (sets or generate or stations or limit or settings != Settings()):
        raise BowlineError("resume carries on with a run's own sets and settings. Leave the others out.")
    with progress_bar() as show:

        def progress(done: int, total: int) -> None:
            show(done / total, f"{done:,} of {total:,} lines")

        watcher = execution.Watcher(progress=progress)
        try:
            if resume is not None:
                run = execution.resume(database, resume, jobs=jobs, scheduler=scheduler, watcher=watcher)
            else:
                series = None
                if generate is not None:
                    series = InstanceSeries(
                        count=generate,
                        tasks=tasks,
                        workers=workers,
                        structure=structure,
                        order_strength=order_strength,
                        time_distribution=time_distribution,
                    )
                selection = Selection(
                    sets=tuple(sets or ()),
                    stations=() if stations is None else options.stations_in(stations),
                    limit=limit,
                    series=series,
                )
                run = execution.start(
                    database,
                    selection,
                    settings,
                    name=name,
                    jobs=jobs,
                    scheduler=scheduler,
                    watcher=watcher,
                    aside=aside,
                )
        except KeyboardInterrupt:
            say("Interrupted. What has finished is saved; repeat the command to resume.")
            raise typer.Exit(130) from None

    for case in runs.cases_in_state(database, run.run_id, "failed")[:_FAILURES_SHOWN]:
        reason = case.message.removeprefix(f"{case.name}: ")
        say(f"Failed: {case.name}: {reason}")
    if run.warning:
        say(run.warning)
    if as_json:
        print_json(run.brief())
    else:
        print(
            f"Run {run.run_id} {run.state}: {run.done:,} of {run.total:,} lines done, {run.failed:,} "
            f"failed, {run.unproved:,} solves unproved."
        )
        print("See it with 'bowline tables', or in the dashboard with 'bowline'.")
    if run.state == "failed":
        raise typer.Exit(1)
