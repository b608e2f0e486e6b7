"""The distributions of a task's time. `simulation/times/distributions.py` draws from each.

Commands, pages and checks all take their choices from `ALL`.
"""

from dataclasses import dataclass

from engine import options


@dataclass(frozen=True, slots=True)
class Distribution:
    """A family of distributions, from which a task's mean and standard deviation pick one."""

    name: str
    """What users type and stores keep. It also seeds a study's random numbers, so it must never change."""
    fixed_cv: float | None = None
    """The deviation over the mean, where the family leaves no choice of that."""
    is_normal: bool = False
    """Normal times are symmetric and can be negative, and a station's sum of them needs only one draw."""
    sum_of_many: "Distribution | None" = None
    """The family that fits the sum of many such times, if not this one."""

    def __str__(self) -> str:
        return self.name

    @property
    def of_a_sum(self) -> "Distribution":
        """The family to use for a station that has many tasks of this one."""
        return self.sum_of_many or self

    def cv(self, asked: float) -> float:
        """The variability that times really have when this one is asked for."""
        if self.fixed_cv is None:
            return asked
        return self.fixed_cv

    def deviation(self, mean: float, asked: float) -> float:
        """The standard deviation that a time with this mean really has when this one is asked for."""
        if self.fixed_cv is None:
            return asked
        return self.fixed_cv * mean


NORMAL = Distribution("normal", is_normal=True)
LOGNORMAL = Distribution("lognormal")
GAMMA = Distribution("gamma")
EXPONENTIAL = Distribution("exponential", fixed_cv=1.0, sum_of_many=GAMMA)

ALL = (NORMAL, LOGNORMAL, GAMMA, EXPONENTIAL)
"""A study's conditions are numbered in this order, so a new distribution goes last."""

DISTRIBUTION_NAMES = tuple(distribution.name for distribution in ALL)


def named(name: object) -> Distribution:
    """The distribution that a user names, or an error that lists the choices."""
    return ALL[DISTRIBUTION_NAMES.index(options.choice("distribution", name, DISTRIBUTION_NAMES))]
