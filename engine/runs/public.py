"""Studies as the public API shows them."""

import contextlib
import os
from collections.abc import Iterable, Sequence

from engine import arguments, options
from engine.errors import OptionError
from engine.model import Instance, distributions
from engine.runs import execution
from engine.runs.given_instances import GivenSet
from engine.store.database import Database
from engine.study.selection import Selection
from engine.study.settings import Settings

_SETS_WANTED = "the name of a set, an instance from engine.read, or a list of those"


def _names_and_instances(sets: object) -> tuple[list[str], list[Instance]]:
    names = []
    given = []
    for value in arguments.several(sets):
        if isinstance(value, Instance):
            given.append(value)
        else:
            names.append(arguments.text("sets", value, _SETS_WANTED))
    if not names and not given:
        raise OptionError(f"sets must be {_SETS_WANTED}. Name at least one set, such as builtin.", "sets")
    return names, given


def _choice(name: str, value: object, choices: Sequence[str]) -> str:
    return arguments.text(name, value, f"one of {', '.join(choices)}")


def _check_scheduler(scheduler: object) -> None:
    """Dask also takes one of its cluster objects in the place of an address."""
    if scheduler is not None and not hasattr(scheduler, "scheduler_address"):
        arguments.text("scheduler", scheduler, "the address of a Dask scheduler")


def run_study(
    sets: str | Instance | Iterable[str | Instance] = "builtin",
    *,
    store: str | os.PathLike[str] | None = None,
    stations: int | Sequence[int] = (),
    limit: int | None = None,
    betas: Sequence[float] = options.BETAS,
    cv: float | Sequence[float] = options.CV,
    distribution: str | Sequence[str] = "normal",
    buffers: int | Sequence[int] = 0,
    replications: int = options.REPLICATIONS,
    items: int | None = None,
    warmup: int | None = None,
    solver: str = "auto",
    time_limit: float = options.TIME_LIMIT,
    seed: int = options.SEED,
    name: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    ties: str = "smooth",
) -> int:
    """Solve, simulate, judge and store, as `bowline study` does. Repeating a call resumes it.

    The other arguments mean what the command's flags of the same names do. Several values of `cv`,
    `distribution` or `buffers` sweep all their combinations.

    Args:
        sets: The name of a stored set, an instance from `read`, or a list of those. The instances are stored
            together as a new set, which is named after them and their content. Those that share a name get
            their place among the instances added to it, as in "line #2".
        store: A path or a `Store`.
        stations: The line lengths. An instance with a station count of its own is studied only if that is
            among them. Any other is studied at each length that it can fill, by default on 3 to 7 stations.

    Returns:
        The run's id. An instance that fails is recorded in the run, and raises nothing.

    Raises:
        BowlineError: An argument has the wrong type or is out of range, a set is missing, no line is left to
            study, or the store cannot be written.
    """
    set_names, given = _names_and_instances(sets)
    distribution_names = [
        _choice("distribution", value, distributions.DISTRIBUTION_NAMES)
        for value in arguments.several(distribution)
    ]
    settings = Settings(
        betas=arguments.several(betas),
        cvs=arguments.several(cv),
        distributions=tuple(distribution_names),
        buffers=arguments.several(buffers),
        replications=replications,
        items=items,
        warmup=warmup,
        solver=_choice("solver", solver, options.SOLVERS),
        time_limit=time_limit,
        seed=seed,
        ties=_choice("ties", ties, options.TIES),
    )
    if name is not None:
        name = arguments.text("name", name)
    _check_scheduler(scheduler)
    database = Database(store)
    given_set = GivenSet(given) if given else None
    if given_set:
        set_names.append(given_set.name)
    selection = Selection(sets=tuple(set_names), stations=arguments.several(stations), limit=limit)

    with contextlib.ExitStack() as stack:
        if given_set:
            stack.enter_context(given_set.stored(database))
            given_set.check_lengths(database, selection)
        run = execution.start(database, selection, settings, name=name, jobs=jobs, scheduler=scheduler)
    return run.run_id
