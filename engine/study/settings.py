"""What a study does with each instance."""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine import limits, options
from engine.errors import BowlineError, OptionError
from engine.model import distributions

_CONFIRMING_SIMULATIONS = 2


class Condition(NamedTuple):
    """The circumstances in which a line is simulated. A sweep has several."""

    cv: float
    distribution: str
    buffer: int

    @property
    def experiments(self) -> tuple[str, ...]:
        """The experiments that can be made. An exponential time's deviation cannot be lowered by itself."""
        if distributions.named(self.distribution).fixed_cv is not None:
            return ("mean",)
        return ("mean", "deviation")


PAPER_CONDITION = Condition(options.CV, "normal", 0)


class FixedLength(NamedTuple):
    """How many items a line without buffers is simulated for, and how many of those are its warm-up."""

    items: int
    warmup: int


@dataclass(frozen=True)
class Settings:
    """How a study balances and simulates each of its lines. Except for `ties`, the defaults are the paper's.

    Lists are sorted, so that equal studies are equal. A new field also needs a key in `store/run_codec.py`.
    """

    betas: tuple[float, ...] = options.BETAS
    cvs: tuple[float, ...] = (options.CV,)
    distributions: tuple[str, ...] = ("normal",)
    buffers: tuple[int, ...] = (0,)
    replications: int = options.REPLICATIONS
    items: int | None = None
    warmup: int | None = None
    """These two stay None only in a study with buffers, where each buffered line gets its own."""
    solver: str = "auto"
    time_limit: float = options.TIME_LIMIT
    seed: int = options.SEED
    ties: str = "smooth"

    def __post_init__(self) -> None:
        self._normalise()
        self._check_size()

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _normalise(self) -> None:
        """Check each field, and put it in the one form that is stored and hashed."""
        items, warmup = options.run_length(self.items, self.warmup)
        betas = {1.0} | {options.number("beta", beta) for beta in self.betas}
        cvs = {options.number("cv", cv) for cv in self.cvs}
        names = {
            options.choice("distribution", name, distributions.DISTRIBUTION_NAMES)
            for name in self.distributions
        }
        buffers = {options.count("buffers", places) for places in self.buffers}
        self._set(
            betas=tuple(sorted(betas, reverse=True)),
            cvs=tuple(sorted(cvs)),
            distributions=tuple(sorted(names, key=distributions.DISTRIBUTION_NAMES.index)),
            buffers=tuple(sorted(buffers)),
            replications=options.count("replications", self.replications),
            items=items,
            warmup=warmup,
            solver=options.choice("solver", self.solver, options.SOLVERS),
            time_limit=options.number("time limit", self.time_limit),
            seed=options.count("seed", self.seed),
            ties=options.choice("ties", self.ties, options.TIES),
        )
        if self.buffers == (0,):
            self._set(items=self.fixed_length.items, warmup=self.fixed_length.warmup)

    def _check_size(self) -> None:
        if not 2 <= len(self.betas) <= limits.DEPTHS:
            raise OptionError(f"betas must have from 1 to {limits.DEPTHS - 1} values below 1.", "betas")
        combinations = len(self.cvs) * len(self.distributions) * len(self.buffers)
        if not 1 <= combinations <= limits.CONDITIONS:
            raise OptionError(
                f"cv, distribution and buffers must make from 1 to {limits.CONDITIONS} combinations.",
                "cv",
                "distribution",
                "buffers",
            )
        replications = self.simulations * self.replications
        if replications > limits.RESPONSES_PER_INSTANCE:
            raise BowlineError(
                f"These settings make {replications:,} replications of each instance, and the limit is "
                f"{limits.RESPONSES_PER_INSTANCE:,}."
            )

    @property
    def fixed_length(self) -> FixedLength:
        """The items and warm-up of lines without buffers: as given, or else the paper's."""
        return FixedLength(
            items=options.ITEMS if self.items is None else self.items,
            warmup=options.WARMUP if self.warmup is None else self.warmup,
        )

    @property
    def conditions(self) -> list[Condition]:
        """Every different combination of distribution, variability and buffers. Their ids count from 1."""
        conditions = []
        for name, cv, places in itertools.product(self.distributions, self.cvs, self.buffers):
            conditions.append(Condition(distributions.named(name).cv(cv), name, places))
        return list(dict.fromkeys(conditions))

    @property
    def simulated_cvs(self) -> list[float]:
        """The variabilities of the conditions. Exponential times have 1, whatever was asked for."""
        return sorted({condition.cv for condition in self.conditions})

    @property
    def simulations(self) -> int:
        """The simulations of one case: each experiment's depths and confirming pair, and the placebo's."""
        conditions = self.conditions
        experiments = sum(len(condition.experiments) for condition in conditions)
        return experiments * (len(self.betas) + _CONFIRMING_SIMULATIONS) + self.placebos * len(conditions)

    @property
    def placebos(self) -> int:
        """How many further optima of the balanced problem stand in for the bowls."""
        return len(self.betas) - 1 if self.ties == "any" else 0

    @property
    def with_other_ties(self) -> "Settings":
        """The same settings under the other of the two tie rules."""
        return replace(self, ties="any" if self.ties == "smooth" else "smooth")
