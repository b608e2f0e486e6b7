"""What a study does with each instance."""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine import limits, options
from engine.errors import BowlineError, OptionError
from engine.model import distributions


class Condition(NamedTuple):
    """The circumstances in which a line is simulated. A sweep has several."""

    cv: float
    distribution: str
    buffer: int

    @property
    def experiments(self) -> tuple[str, ...]:
        """An exponential time's deviation is its mean, so it cannot be lowered by itself."""
        if distributions.named(self.distribution).fixed_cv is not None:
            return ("mean",)
        return ("mean", "deviation")


PAPER_CONDITION = Condition(options.CV, "normal", 0)


def _or_the_papers(items: int | None, warmup: int | None) -> dict[str, int]:
    return {"items": items or options.ITEMS, "warmup": options.WARMUP if warmup is None else warmup}


@dataclass(frozen=True)
class Settings:
    """But for the ties, the defaults are the paper's. Lists are sorted, so that equal studies are equal."""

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
        items, warmup = options.run_length(self.items, self.warmup)
        checked = {
            "betas": tuple(
                sorted({1.0, *(options.number("beta", beta) for beta in self.betas)}, reverse=True)
            ),
            "cvs": tuple(sorted({options.number("cv", cv) for cv in self.cvs})),
            "distributions": tuple(
                sorted(
                    {
                        options.choice("distribution", name, distributions.NAMES)
                        for name in self.distributions
                    },
                    key=distributions.NAMES.index,
                )
            ),
            "buffers": tuple(sorted({options.count("buffers", places) for places in self.buffers})),
            "replications": options.count("replications", self.replications),
            "items": items,
            "warmup": warmup,
            "solver": options.choice("solver", self.solver, options.SOLVERS),
            "time_limit": options.number("time limit", self.time_limit),
            "seed": options.count("seed", self.seed),
            "ties": options.choice("ties", self.ties, options.TIES),
        }
        if checked["buffers"] == (0,):
            checked |= _or_the_papers(items, warmup)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not 2 <= len(self.betas) <= limits.DEPTHS:
            raise OptionError(f"betas must have from 1 to {limits.DEPTHS - 1} values below 1.", "betas")
        if not 1 <= len(self.cvs) * len(self.distributions) * len(self.buffers) <= limits.CONDITIONS:
            raise OptionError(
                f"cv, distribution and buffers must make from 1 to {limits.CONDITIONS} combinations.",
                "cv",
                "distribution",
                "buffers",
            )
        if self.simulations * self.replications > limits.RESPONSES_PER_INSTANCE:
            raise BowlineError(
                f"These settings make {self.simulations * self.replications:,} replications of each "
                f"instance, and the limit is {limits.RESPONSES_PER_INSTANCE:,}."
            )

    @property
    def fixed_length(self) -> dict[str, int]:
        """The items and warm-up of lines without buffers: as given, or else the paper's."""
        return _or_the_papers(self.items, self.warmup)

    @property
    def conditions(self) -> list[Condition]:
        combined = itertools.product(self.distributions, self.cvs, self.buffers)
        return list(dict.fromkeys(Condition(distributions.named(d).cv(cv), d, b) for d, cv, b in combined))

    @property
    def simulated_cvs(self) -> list[float]:
        """The variabilities of the conditions. Exponential times have 1, whatever was asked for."""
        return sorted({condition.cv for condition in self.conditions})

    @property
    def simulations(self) -> int:
        """For each instance: every depth, and the confirming pair, in each experiment; and the placebo."""
        experiments = sum(len(condition.experiments) for condition in self.conditions)
        return experiments * (len(self.betas) + 2) + self.placebos * len(self.conditions)

    @property
    def placebos(self) -> int:
        """The further optima of the balanced problem that stand in for the bowls."""
        return len(self.betas) - 1 if self.ties == "any" else 0

    @property
    def with_other_ties(self) -> "Settings":
        return replace(self, ties=next(rule for rule in options.TIES if rule != self.ties))
