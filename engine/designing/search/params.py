"""The values that steer the search. None decides whether a line is valid, only how good a one is found."""

import math
from dataclasses import dataclass
from typing import NamedTuple

Range = tuple[float, float]
"""The ends between which a value is drawn afresh for each use."""


class StepOdds(NamedTuple):
    """How the annealer chooses its steps."""

    whole_station: float = 0.08
    """The chance of a step with whole stations. Otherwise one task goes to another station."""
    any_back: float = 0.7
    two_back: float = 0.15
    """The chances that it sends any task back, and that it sends two. A tight line accepts little else."""
    home: float = 0.0
    """The chance that a task which has left today's station tries that one."""
    workers: float = 0.0
    """The chance that two whole stations trade their workers."""
    join_or_workers_only: float = 0.45
    """The chance that they do not trade their tasks too. If no worker moves, one station then
    joins the other."""


class Persistence(NamedTuple):
    """How long a search goes on: for so many generations at most, and for `patience` of them
    without a gain."""

    generations: int
    patience: int
    reach: float = math.inf
    """A search for a target ends once a generation leaves it further away than this factor."""
    explorations: int = 3
    """The most anneals in a round that explores parallel workplaces. A good split of the people
    can be rare."""


@dataclass(frozen=True)
class SearchParams:
    """How much work a design does, and how it spends it. Work is counted, so that a seed's result repeats."""

    balancing_work: float = 40_000_000
    """For each balanced line or bowl that is reported, in the solver's own steps."""
    starting_work: float = 2_000_000
    """For a balanced line that only starts a search."""
    finalists: int = 6
    """The best lines of a search, among which an exact simulation chooses."""

    chains: int = 4
    """The rounds that run side by side in one generation. It is fixed, whatever the number of cores."""
    thorough: Persistence = Persistence(generations=40, patience=6, reach=1.15, explorations=24)  # noqa: RUF009 (a named tuple cannot change)
    """For the recommended line."""
    brief: Persistence = Persistence(generations=8, patience=3, reach=1.1)  # noqa: RUF009
    """For a line that starts from a good one, with a person, a place or a move more or fewer."""
    glance: Persistence = Persistence(generations=3, patience=1, reach=1.04)  # noqa: RUF009
    least_gain: float = 1e-4
    least_approach: float = 0.15
    """A gain must shorten the cycle by the first share, and close the second of any gap to a target."""
    most_effort: int = 4
    tasks_for_an_effort: int = 20
    """The first generation is brief. The n-th takes n times as many steps: up to the most, and on a small
    line only up to one for so many tasks."""
    elite: int = 6
    """A round starts from one of this many best lines, the better ones more often."""
    outsider_odds: float = 0.3
    """The chance that a round which explores starts outside the scope, as from the best with a
    person more."""

    quick_size: int = 60_000
    ranking_size: int = 250_000
    """The station times in a sample: for slopes and walks, and for ranking what the rounds return."""

    explorations: int = 3
    """With one workplace at each station."""
    exploring_steps_per_task: int = 500
    exploring_heat: Range = (-1.4, 0.3)
    """An anneal starts at a temperature of one person's share of the cycle, times 10 to such a power."""
    steady_odds: float = 0.2
    steady_softness: float = 0.01
    """Some guesses take times as fixed, with this share of the cycle as softness. That suits
    buffered lines."""
    guessed_risk: Range = (0.0, 1.2)
    guessed_spread: Range = (-0.3, 0.5)
    guessed_unevenness: Range = (-2.0, 0.5)
    """The slots' offsets differ at random, by about one slot's share of the cycle times 10 to
    such a power."""
    guessed_softness: Range = (-1.7, 0.4)
    """The natural logarithm of the factor by which the softness differs from the usual one."""

    refinements: int = 4
    refining_steps_per_task: int = 150
    refining_heat: Range = (-3.5, -0.5)
    fitted_softness: Range = (-1.5, 0.7)
    least_softness: float = 2e-3
    """As a share of the heaviest load, for times that hardly vary."""
    prior_slope: float = 0.1
    """How much all stations together are believed to hold the line up, before their slopes are measured."""

    final_heat: float = -3.5
    fault_price: Range = (0.3, 4.0)
    """At the start of an anneal, in one person's share of the cycle. It doubles with each stretch."""
    idle_price: float = 0.2
    """In the same unit. It is not asked under a limit on moves, where using everyone may cost moves."""
    stretches: int = 8
    move_price: Range = (-4.5, -2.0)
    """With a limit on moves, each costs the cycle times 10 to such a power. Some anneals thus give up a poor
    move for a better one."""

    worth_a_walk: float = 0.5
    """A fresh line takes a walk only if it trails the best by less than this much of one person's share."""
    stations_for_a_section: int = 5
    """A line with so many for each chain is walked in sections, side by side."""
    walk_steps_per_task: int = 20
    walk_stretches: int = 8
    """Each has a fresh sample and a lower temperature, and its line is ranked."""
    walk_heat: Range = (-2.7, -1.7)
    walk_filter_heat: Range = (-0.9, -0.3)
    """The surrogate passes steps on to the simulation at this temperature."""
    walk_slack: float = 0.1
    """In cycles. See `Stretch.slack`."""


USUAL_PARAMS = SearchParams()
